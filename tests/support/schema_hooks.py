"""Schemathesis' hooks: whatever it invents that could be a URL becomes the test's own receiver."""

import os

import schemathesis


@schemathesis.hook
def before_call(context, case, kwargs):
    url = case.body.get("url") if isinstance(case.body, dict) else None
    if isinstance(url, str) and ":" in url:
        case.body = case.body | {"url": os.environ["RECEIVER_URL"]}
