"""Hooks for MkDocs: the README is the home page, and formulas need no script from another host."""

import html
import re
from pathlib import Path
from typing import Any

from latex2mathml.converter import convert
from mkdocs.structure.files import File

_FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)


def on_files(files: Any, config: Any) -> None:
    root = Path(config.docs_dir).parent
    home = (root / "README.md").read_text(encoding="utf-8").replace("](docs/", "](")
    files.append(
        File.generated(config, "index.md", content=home.replace("(LICENSE", "(LICENSE.txt"))
    )
    files.append(File.generated(config, "LICENSE.txt", abs_src_path=str(root / "LICENSE")))


def on_page_markdown(markdown: str, **_: Any) -> str:
    return markdown.replace("](../README.md", "](index.md")


def on_page_content(page_html: str, **_: Any) -> str:
    def mathml(found: re.Match[str]) -> str:
        return convert(html.unescape(found[2]), display="block" if found[1] == "div" else "inline")

    return _FORMULA.sub(mathml, page_html)
