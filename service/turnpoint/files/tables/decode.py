"""Bytes to text, turning away what is not a table at all."""

import codecs
import re

from turnpoint.errors import InputError
from turnpoint.files.encodings import characters

_OTHER_FORMATS = {
    b"\x1f\x8b": "a gzip archive; unpack it first",
    b"%PDF": "a PDF document, not a table",
    b"version https://git-lfs": "a Git LFS pointer; fetch the file it stands for",
}
_HTML = re.compile(
    rb"\s*+(?=<).{0,2000}?(?<=<)(?:!doctype\s+html|html|head|body|table|div|script|meta|title|h1)\b",
    re.IGNORECASE | re.DOTALL,
)
_XML_OR_JSON = re.compile(rb"""\s*+(?:<\?xml|\{\s*"|\[\s*[\[{])""")
_CONFLICT = re.compile(rb'\n"?(?:<{7}|>{7})(?![<>])')


def decode(data: bytes) -> tuple[bytes, bool]:
    """The text in UTF-8 with ``\\n`` line ends, and whether its code page had to be guessed.

    It stays in bytes because one rare character would make a string four times the size.
    """
    for signature, what in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise InputError(f"this is {what}")
    letters, guessed = characters(data)
    text = letters.encode()
    # Marks pile up when files are joined or re-saved; DOS tools end a file with Ctrl-Z.
    text = text.replace(codecs.BOM_UTF8, b"").removeprefix("ï»¿".encode()).rstrip(b"\x1a")
    text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if b"\0" in text:
        raise InputError("this is a binary or damaged file, not CSV or .xlsx")
    if _HTML.match(text):
        raise InputError("this is an HTML page, not a data file")
    if _XML_OR_JSON.match(text):
        raise InputError("this is XML or JSON; save the table as CSV or .xlsx")
    if (b"<" * 7 in text or b">" * 7 in text) and (marker := _CONFLICT.search(b"\n" + text)):
        number = text.count(b"\n", 0, marker.start()) + 1
        raise InputError(
            f"row {number}, column 1: a merge conflict marker; the file holds two versions, "
            "so resolve the conflict or fetch it again"
        )
    return text, guessed
