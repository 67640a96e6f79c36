"""Headless Chromium, which reaches loopback and nothing else."""

import contextlib
import os
import shutil

from tests.support.needs import unavailable

_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
# The address bar's pop-ups cost each window a second of CPU. Naming them replaces Playwright's own
# list, so the features of that list that use the network or upset automation are named again.
_FEATURES_OFF = (
    "WebUIOmniboxPopup,WebUIOmniboxAimPopup,"
    "AimEnabled,MediaRouter,NetworkTimeServiceQuerying,OptimizationHints,PreconnectToSearch,"
    "DestroyProfileOnBrowserClose,HttpsUpgrades,PaintHolding"
)
_QUIET = [
    f"--disable-features={_FEATURES_OFF}",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-gpu",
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
