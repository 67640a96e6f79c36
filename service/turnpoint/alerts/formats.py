"""An event as the JSON that each kind of receiver takes.

Series names, file names and reasons come from files, so in a chat every line is inert text.
"""

import html
import re
from collections.abc import Callable, Mapping
from typing import Any

from turnpoint.alerts.wording import lines_for
from turnpoint.sources.fred_api.definitions import NOTICE

DISCORD_CHARACTERS = 2000
SLACK_CHARACTERS = 4000

Payload = dict[str, Any]

# Chat clients link addresses and expand mentions even in plain text. A zero-width space after the
# mark stops that and looks the same: @name, <tag>, x://, a.com, ](target), Teams' {{DATE()}}.
_LIVE_MARK = re.compile(r"[@<]|:(?=\S)|\.(?=[^\W\d])|\](?=\()|\{(?=\{)")
_DISCORD_MARKUP = re.compile(r"[\\*_~`|<>\[\]#]")


def render(kind: str, event: Mapping[str, Any]) -> Payload:
    if kind == "standard":
        return dict(event)
    return _CHATS[kind](_escaped(lines_for(event), _LIVE_MARK, "\\g<0>\u200b"))


def _escaped(lines: list[str], marks: re.Pattern[str], by: str) -> list[str]:
    """FRED's notice is our own text, and its link to the terms must work."""
    return [line if line == NOTICE else marks.sub(by, line) for line in lines]


def _slack(lines: list[str]) -> Payload:
    text = _fit([html.escape(line, quote=False) for line in lines], SLACK_CHARACTERS)
    return {"text": text, "mrkdwn": False, "unfurl_links": False, "unfurl_media": False}


def _discord(lines: list[str]) -> Payload:
    headline, *rest = _escaped(lines, _DISCORD_MARKUP, r"\\\g<0>")
    content = _fit([f"**{headline}**", *rest], DISCORD_CHARACTERS)
    return {"content": content, "allowed_mentions": {"parse": []}}


def _teams(lines: list[str]) -> Payload:
    # A TextRun is never read as Markdown, which a TextBlock always is.
    runs = [{"type": "TextRun", "text": line} for line in lines]
    runs[0]["weight"] = "Bolder"
    card = {
        "type": "AdaptiveCard",
        "version": "1.2",
        "body": [{"type": "RichTextBlock", "inlines": [run]} for run in runs],
    }
    attachment = {"contentType": "application/vnd.microsoft.card.adaptive", "content": card}
    return {"type": "message", "attachments": [attachment]}


def _fit(lines: list[str], limit: int) -> str:
    """Whole lines, so no escape is cut in two; counted in UTF-16, the stricter measure."""
    while len("\n".join(lines).encode("utf-16-le")) > 2 * limit:
        lines = lines[:-1]
    return "\n".join(lines)


_CHATS: dict[str, Callable[[list[str]], Payload]] = {
    "slack": _slack,
    "discord": _discord,
    "teams": _teams,
}
