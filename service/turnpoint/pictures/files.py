"""The file that a picture goes to: checked before the work, and written after it."""

import io
import logging
import os
import warnings
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from turnpoint.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SUFFIXES = (".png", ".svg", ".pdf")
_DOTS_PER_INCH = 150


def check_plot(target: Path | None, *inputs: Path | None) -> None:
    """Refuse now whatever would stop the picture from being written later."""
    if target is None:
        return
    try:
        fault = _fault(target, [path for path in inputs if path is not None])
    except OSError as error:
        fault = f"{error.strerror}: choose another place"
    if fault:
        raise InputError(f"--plot {target}: {fault}")
    # Its remarks on building a font cache would otherwise join the command's own warnings.
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    try:
        import_module("regimefactor.pictures")
    except ImportError as error:
        raise InputError(f"--plot: {error}") from None


def save(figure: "Figure", target: Path) -> None:
    """Draw in memory and then write, so that a failure leaves an older picture as it was."""
    from matplotlib import rc_context

    image = io.BytesIO()
    # Journals refuse the Type 3 fonts that are matplotlib's default in a PDF.
    with rc_context({"pdf.fonttype": 42}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(image, format=target.suffix[1:].lower(), dpi=_DOTS_PER_INCH)
    try:
        target.write_bytes(image.getvalue())
    except OSError as error:
        raise InputError(f"--plot {target} cannot be written: {error.strerror}") from None


def _fault(target: Path, inputs: list[Path]) -> str | None:
    exists = target.exists()
    if target.is_dir():
        return f"this is a folder: name a file, such as {target / 'picture.png'}"
    if exists and any(os.access(path, os.F_OK) and target.samefile(path) for path in inputs):
        return "the picture would overwrite an input file: choose another name"
    if target.suffix.lower() not in _SUFFIXES:
        return "end the name with .png, .svg or .pdf"
    if not target.parent.is_dir():
        return f"there is no folder {target.parent}: create it, or choose another"
    if not os.access(target if exists else target.parent, os.W_OK):
        return "you may not write there: choose another place"
    return None
