"""Headless Chromium, which reaches loopback and nothing else."""

import contextlib
import os
import shutil

from tests.support.needs import unavailable

_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@contextlib.contextmanager
def chromium():
    """The browser of TURNPOINT_TEST_BROWSER, or else the first on PATH."""
    named = os.environ.get("TURNPOINT_TEST_BROWSER")
    path = next(filter(None, map(shutil.which, [named] if named else _NAMES)), None)
    if path is None:
        unavailable("Chromium: put it on PATH, or set TURNPOINT_TEST_BROWSER")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        unavailable("playwright: install the dev extra")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_QUIET)
        try:
            yield browser
        finally:
            browser.close()
