"""Sparing a test the start of a process for each upload."""

from turnpoint.runtime import uploads


def check_uploads_here(monkeypatch):
    monkeypatch.setattr(uploads, "_in_child", lambda arguments, _: uploads._verdict(*arguments))
