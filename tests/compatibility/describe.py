"""Run on any release's code: print its routes, flags, settings, gauges and library signatures."""

import enum
import importlib
import inspect
import json
import pkgutil
import tempfile
import typing

import typer.main

import regimefactor
import turnpoint
from turnpoint.api.app import create_app
from turnpoint.cli import app
from turnpoint.installation import Installation
from turnpoint.settings import Settings

try:
    from turnpoint.health import metrics
except ImportError:  # the releases kept it among the answers
    from turnpoint.answers import metrics

SERVICE_MODULES = ["turnpoint.errors", "turnpoint.sources.reader"]
SERVICE_FUNCTIONS = [("turnpoint.sources.chronology_file", "read_chronology")]


def signature(function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in parameters
    ]


def described(name, value):
    yield name, signature(value) if callable(value) else None
    if inspect.isclass(value):
        own = [c for c in value.__mro__ if c.__module__.startswith(("regimefactor", "turnpoint"))]
        for member in {m for c in own for m in (*vars(c), *inspect.get_annotations(c))}:
            found = getattr(value, member, None)
            if not member.startswith("_"):
                yield f"{name}.{member}", signature(found) if inspect.isroutine(found) else None


def library():
    names = [
        module.name for module in pkgutil.walk_packages(regimefactor.__path__, "regimefactor.")
    ]
    for name in ["regimefactor", *names, *SERVICE_MODULES]:
        module = importlib.import_module(name)
        for member in dir(module):
            value = getattr(module, member)
            home = getattr(value, "__module__", None) or ""
            is_ours = home.startswith(("regimefactor", "turnpoint")) or member.isupper()
            if is_ours and not member.startswith("_") and not inspect.ismodule(value):
                yield from described(f"{name}:{member}", value)
    for name, member in SERVICE_FUNCTIONS:
        yield from described(f"{name}:{member}", getattr(importlib.import_module(name), member))


def choices(kind):
    words = typing.get_args(kind) if typing.get_origin(kind) is typing.Literal else ()
    is_listed = inspect.isclass(kind) and issubclass(kind, enum.Enum)
    return {each.value: True for each in kind} if is_listed else dict.fromkeys(words, True)


def commands(command, path):
    yield (
        path,
        {
            flag: {
                "required": option.required,
                "default": repr(getattr(option.default, "value", option.default)),
                "choices": choices(option.type_descriptor.annotation),
            }
            for position, option in enumerate(command.params)
            for flag in (option.opts + option.secondary_opts)
            for flag in [flag if flag.startswith("-") else f"argument {position}"]
        },
    )
    for name, below in getattr(command, "commands", {}).items():
        yield from commands(below, f"{path} {name}")


def interface():
    with tempfile.TemporaryDirectory() as folder:
        settings = Settings(database_url=f"sqlite:///{folder}/db", source=folder)
        with Installation.open(settings) as installation:
            return {
                "code": turnpoint.__file__,
                "openapi": create_app(installation).openapi(),
                "commands": dict(commands(typer.main.get_command(app), "turnpoint")),
                "settings": {n: repr(f.default) for n, f in Settings.model_fields.items()},
                "default monitor": installation.monitor().settings(),
                "gauges": dict.fromkeys(metrics._HELP, True),
                "library": dict(library()),
            }


if __name__ == "__main__":
    print(json.dumps(interface()))
