"""An event as an e-mail, and the addresses that it may go from and to."""

import re
from collections.abc import Mapping
from email.headerregistry import Address
from email.message import EmailMessage
from email.policy import SMTP
from typing import Any
from urllib.parse import unquote

from turnpoint import clock
from turnpoint.alerts.wording import lines_for
from turnpoint.errors import InputError
from turnpoint.record.event import CALL_EVENTS

# No quotes, comments or encoded words, and no % or !, by which old servers route to another host.
_ATOM, _LABEL = r"[\w+'=&#$*/^`{|}~-]+", r"[a-zA-Z0-9]([a-zA-Z0-9-]{0,61}[a-zA-Z0-9])?"
_ADDRESS = re.compile(rf"(?=.{{3,254}}$){_ATOM}(\.{_ATOM})*@{_LABEL}(\.{_LABEL})*", re.ASCII)
_FAULTS = (
    (r"[\x00-\x1f\x7f]", "holds a line break or another control character"),
    (r"\?", "cannot take fields such as ?cc= or ?subject="),
    (r"[,;]|@.*@", "must name one recipient: subscribe each address by itself"),
    (r"[^\0-\x7f]", "must be in ASCII: write an international domain in its xn-- form"),
)
_CAVEAT = "A call is a model's estimate, and not an official dating of the business cycle."


def is_mailto(url: str) -> bool:
    return url.lower().startswith("mailto:")


def recipient(url: str) -> str:
    """The one address in a mailto: URL. No error quotes it."""
    address = unquote(url.partition(":")[2])
    if not _ADDRESS.fullmatch(address):
        faults = (words for mark, words in _FAULTS if re.search(mark, address))
        raise InputError(f"the address {next(faults, 'must look like mailto:name@example.org')}")
    return address


def sender(setting: str) -> Address:
    named = re.fullmatch(r'"?(.*?)"?\s*<(.*)>', setting := setting.strip())
    name, address = named.groups() if named else ("Turnpoint", setting)
    if not (name.isprintable() and _ADDRESS.fullmatch(address)):
        raise InputError("TURNPOINT_MAIL_FROM must be one address, such as alerts@example.org")
    return Address(_literal(name), addr_spec=address)


def letter(origin: Address, to: str, message_id: str, event: Mapping[str, Any]) -> bytes:
    """Plain text, with each paragraph on one line so that a phone can wrap it to its own width."""
    lines = [*lines_for(event), *([_CAVEAT] if event["type"] in CALL_EVENTS else [])]
    message = EmailMessage(SMTP)
    message["From"], message["To"], message["Date"] = origin, to, clock.now()
    message["Subject"] = _literal(lines[0])
    # It names no real domain, so that it stays the same if the operator changes the sender.
    message["Message-ID"] = f"<{message_id}@turnpoint.invalid>"
    message["Auto-Submitted"] = "auto-generated"  # asks for no out-of-office reply
    text = "\n\n".join(lines).replace("\n\n•", "\n•")
    message.set_content(text, cte="quoted-printable")
    return message.as_bytes()


def _literal(text: str) -> str:
    """Python decodes =?...?= in a header, and may write out a line break that was hidden in it."""
    return text.replace("=?", "= ?")
