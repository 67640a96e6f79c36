"""A monitors file as editors save it."""

import pytest

from turnpoint.errors import InputError
from turnpoint.files.monitors_file import parse_monitors_file

TEXT = "[monitors.a]\r\ndescription = \"Für später\"\r\nchronology = 'C:\\new\\dates.csv'\r\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_notepads_encodings(encoding):
    expected = {"description": "Für später", "chronology": "C:\\new\\dates.csv"}
    assert parse_monitors_file(TEXT.encode(encoding)) == {"monitors": {"a": expected}}


@pytest.mark.parametrize(
    ("data", "advice"),
    [
        (rb'chronology = "C:\Users\dates.csv"', "single quotes or with forward slashes"),
        (rb'chronology = "C:\temp\new.csv"', "single quotes or with forward slashes"),
        ("recipe = “paper”".encode(), "curly quotation marks"),
        (b"recession = 0,9\n", "decimals with a point"),
        (b"start = 1985-01\n", "need quotation marks"),
        ('chronology = "données.csv"'.encode("cp1252"), "save it as UTF-8"),
        ('description = "Осторожный"'.encode("cp1251"), "save it as UTF-8"),
        ('description = "Für '.encode() + b'sp\xe4ter"', "save it as UTF-8"),
        (rb"{\rtf1 a}", "plain text"),
    ],
)
def test_a_refusal_gives_the_remedy(data, advice):
    with pytest.raises(InputError, match=advice):
        parse_monitors_file(data)
