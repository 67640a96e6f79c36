"""From vintages to readings and calls: the recipes, replay, the pipeline and its schedule."""
