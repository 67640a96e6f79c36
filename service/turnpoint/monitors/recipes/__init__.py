"""The registry of recipes. Each is a file here, and is also a built-in monitor of its name.

A recipe's file imports the numerical libraries only when it fits, so that `status` stays quick.
"""

from turnpoint.monitors.recipes import anchored, coincident, composite, paper
from turnpoint.monitors.recipes.recipe import Recipe

RECIPES: dict[str, Recipe] = {
    "anchored": anchored.RECIPE,
    "paper": paper.RECIPE,
    "coincident": coincident.RECIPE,
    "composite": composite.RECIPE,
}
