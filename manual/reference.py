"""Write docs/reference/ from the code: python -m manual.reference."""

import ast
import dataclasses
import inspect
import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any, get_type_hints

from typer.main import get_command

import regimefactor
from benchmarks.report import table
from turnpoint.cli import app
from turnpoint.economies import ECONOMIES
from turnpoint.settings import Settings
from turnpoint.wording import sentence

FOLDER = Path(__file__).parents[1] / "docs" / "reference"

_MARK = "<!-- `make docs` writes this page from the code. -->"


def pages() -> dict[str, str]:
    parts = {"commands.md": _commands(), "settings.md": _settings(), "library.md": _library()}
    parts["series.md"] = _series()
    return {name: "\n\n".join([_MARK, *filter(None, each)]) + "\n" for name, each in parts.items()}


def commands(group: Any = None, path: str = "turnpoint") -> Iterator[tuple[str, Any]]:
    """Each command that can be run, with the words that lead to it."""
    for name, command in (group or get_command(app)).commands.items():
        if hasattr(command, "commands"):
            yield from commands(command, f"{path} {name}")
        else:
            yield f"{path} {name}", command


def _commands() -> Iterator[str]:
    yield "# Every command"
    yield "[Commands](../commands.md) shows what they are for."
    for path, command in commands():
        yield f"## `{path}`"
        yield _prose(command.help)
        context = command.make_context(path, [], resilient_parsing=True)
        records = (each.get_help_record(context) for each in command.params)
        rows = [
            [f"`{name}`".replace("|", ", "), _cell(text)] for name, text in filter(None, records)
        ]
        yield table(["argument", "meaning"], rows) if rows else ""


def _settings() -> Iterator[str]:
    yield "# Every setting"
    yield "Each is an environment variable. An empty one counts as unset."
    texts, rows = _attribute_docs(Settings), []
    for name, field in Settings.model_fields.items():
        default = str(field.default).lower() if isinstance(field.default, bool) else field.default
        shown = (
            ""
            if field.default_factory or default in (None, "")
            else f" The default is `{default}`."
        )
        rows.append([f"`TURNPOINT_{name.upper()}`", _cell(texts[name]) + shown])
    yield table(["variable", "meaning"], rows)


def _series() -> Iterator[str]:
    yield "# Every series"
    yield (
        "These are the series of activity behind each built-in economy's index. "
        "[The monitors](../monitors.md#composite) lists the leading series."
    )
    for economy in ECONOMIES.values():
        yield f"## {sentence(economy.title).rstrip('.')}, from {economy.publisher.name}"
        known = ((name, economy.describe(name)) for name in economy.series)
        rows = [[f"`{name}`", info.name, info.group] for name, info in known if info]
        yield table(["series", "what it is", "group"], rows)


def _library() -> Iterator[str]:
    yield "# Every estimator"
    yield (
        "These are the names that `regimefactor` exports, and the results that they return. "
        "[The library's pages](../library/README.md) explain the models. In a shape, T counts "
        "periods, N series and J regimes."
    )
    things = [getattr(regimefactor, name) for name in regimefactor.__all__]
    results = [get_type_hints(getattr(each, "fit", each)).get("return") for each in things]
    makers = [each for each in [*things, *results] if dataclasses.is_dataclass(each)]
    classes = [kind for maker in makers for kind in maker.mro()]
    for thing in dict.fromkeys([*things, *filter(dataclasses.is_dataclass, classes)]):
        yield f"## `{thing.__name__}`"
        yield from _class(thing) if inspect.isclass(thing) else _function(thing, thing.__name__)


def _class(kind: type) -> Iterator[str]:
    own, texts = inspect.get_annotations(kind), _attribute_docs(kind)
    yield _prose(ast.get_docstring(_tree(kind)))
    if dataclasses.is_dataclass(base := kind.__mro__[1]):
        yield f"It also has the members of [`{base.__name__}`](#{base.__name__.lower()})."
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    rows = [
        [f"`{each.name}{_default(each)}`", _cell(texts.get(each.name))]
        for each in fields
        if each.name in own and not each.name.startswith("_")
    ]
    members = {name: each for name, each in vars(kind).items() if not name.startswith("_")}
    rows += [[f"`{n}`", _cell(m.__doc__)] for n, m in members.items() if isinstance(m, property)]
    yield table(["member", "meaning"], rows) if rows else ""
    for name, member in members.items():
        if inspect.isfunction(member):
            yield from _function(member, f"{kind.__name__}.{name}")


def _function(function: Any, name: str) -> Iterator[str]:
    given = inspect.signature(function).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in given if each.name != "self"]
    # A long default, such as a grid of constants, is for the function's own page to describe.
    bare = [each.replace(default=...) if len(repr(each.default)) > 60 else each for each in bare]
    yield f"**`{name}{inspect.Signature(bare)}`**".replace("Ellipsis", "...")
    yield _prose(function.__doc__)


def _default(field: dataclasses.Field[Any]) -> str:
    return "" if field.default is dataclasses.MISSING else f"={field.default!r}"


def _tree(kind: type) -> Any:
    return ast.parse(inspect.getsource(kind)).body[0]


def _attribute_docs(kind: type) -> dict[str, str]:
    return {
        one.target.id: after.value.value
        for one, after in pairwise(_tree(kind).body)
        if isinstance(one, ast.AnnAssign) and isinstance(after, ast.Expr)
    }


def _prose(text: str | None) -> str:
    """A docstring as Markdown, with its list of arguments as bullets."""
    text = inspect.cleandoc(text or "").replace("``", "`").replace("<", "&lt;")
    head, _, arguments = text.partition("Args:\n")
    return head + re.sub(r"^    (\w[\w, ]*):", r"- `\1`:", arguments, flags=re.MULTILINE)


def _cell(text: str | None) -> str:
    return " ".join(_prose(text).split()).replace("|", "\\|")


if __name__ == "__main__":
    for name, page in pages().items():
        (FOLDER / name).write_text(page, encoding="utf-8")
