"""HTTP replies that no retry can mend, each with what is at fault and its remedy.

A reply's own text is only matched against known codes, and never shown. A reply that is not listed
is retried: Discord's 403, for one, may come from its firewall and pass.
"""

import json
from dataclasses import dataclass


@dataclass(frozen=True)
class Refusal:
    is_of_endpoint: bool
    """Otherwise only this message is refused, and the next may arrive."""
    advice: str | None


_TEST = "then run `turnpoint webhooks test`"
_REPLACE = "subscribe a new URL with `turnpoint webhooks add --catch-up` and remove this one"

_SLACK_REVOKED = Refusal(True, f"Slack no longer knows the webhook or its channel; {_REPLACE}")
_SLACK_BARRED = Refusal(
    True,
    f"Slack forbids this webhook to post; have an administrator allow it, {_TEST}, or {_REPLACE}",
)
_SLACK_ARCHIVED = Refusal(
    True, f"the Slack channel is archived; restore it, {_TEST}, or {_REPLACE}"
)
_DISCORD_REVOKED = Refusal(True, f"Discord no longer knows the webhook or its token; {_REPLACE}")
_DISCORD_THREAD = Refusal(
    True, f"the Discord URL needs the thread_id of a thread that is open; {_REPLACE}"
)
_TEAMS_OFF = Refusal(
    True,
    "the Teams workflow is turned off, as happens after 90 idle days; turn it on in Workflows, "
    f"{_TEST}, or if it was deleted, {_REPLACE}",
)
_TEAMS_DELETED = Refusal(True, f"the Teams workflow no longer exists; {_REPLACE}")
_TEAMS_BARRED = Refusal(
    True,
    f"Teams does not accept the URL's signature; let anyone trigger the workflow, {_TEST}, "
    f"or {_REPLACE}",
)
_UNREADABLE = Refusal(
    False,
    "the chat service rejects this message; check that the subscription's kind suits its URL and "
    "that no rule there blocks the text, then run `turnpoint webhooks redeliver`",
)

_BY_CODE: dict[str, dict[str, Refusal]] = {
    "slack": dict.fromkeys(
        (
            *("invalid_token", "no_service", "no_service_id", "no_active_hooks"),
            *("no_team", "team_disabled", "channel_not_found", "user_not_found"),
        ),
        _SLACK_REVOKED,
    ),
    # An unknown channel, a locked thread, and a forum with no thread named.
    "discord": dict.fromkeys(("10003", "160005", "220001"), _DISCORD_THREAD),
    "teams": {
        "WorkflowTriggerIsNotEnabled": _TEAMS_OFF,
        "WorkflowNotFound": _TEAMS_DELETED,
        "InvalidRequestContent": _UNREADABLE,
        "TriggerInputSchemaMismatch": _UNREADABLE,
    },
}
_BY_STATUS: dict[str, dict[int, Refusal]] = {
    "standard": {410: Refusal(True, None)},
    "slack": {400: _UNREADABLE, 403: _SLACK_BARRED, 404: _SLACK_REVOKED, 410: _SLACK_ARCHIVED},
    "discord": {400: _UNREADABLE, **dict.fromkeys((401, 404, 410), _DISCORD_REVOKED)},
    "teams": {401: _TEAMS_BARRED, 410: _TEAMS_DELETED},
}


def refusal_in(kind: str, status: int, body: bytes) -> Refusal | None:
    """None when another attempt may work."""
    if not 400 <= status < 500 or status == 429:
        return None
    return _BY_CODE.get(kind, {}).get(_code(kind, body)) or _BY_STATUS[kind].get(status)


def _code(kind: str, body: bytes) -> str:
    if kind == "slack":
        return body.decode(errors="replace").strip()
    try:
        reply = json.loads(body)
        return str((reply["error"] if kind == "teams" else reply)["code"])
    except (ValueError, TypeError, LookupError, RecursionError):
        return ""
