"""Bytes as characters, in the encodings that editors and spreadsheets save."""

import codecs

from turnpoint.errors import InputError

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def characters(data: bytes) -> tuple[str, bool]:
    """The text in the encoding that it shows, and whether Windows-1252 had to be assumed."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None:
        # Digits and separators in UTF-16 leave every other byte zero.
        even, odd = data[0:4000:2], data[1:4000:2]
        if odd.count(0) > len(odd) / 2 > even.count(0):
            encoding = "utf-16-le"
        elif even.count(0) > len(even) / 2 > odd.count(0):
            encoding = "utf-16-be"
    try:
        return data.decode(encoding or "utf-8"), False
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"the {encoding.upper()} text is damaged or cut short at byte {error.start}"
            ) from None
    # Windows code pages agree on digits and separators, so a wrong guess touches only names.
    return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace"), True
