"""Secrets and signatures of Standard Webhooks 1.0."""

import base64
from collections.abc import Sequence
from datetime import UTC, datetime
from secrets import token_bytes

from standardwebhooks.webhooks import Webhook


def new_secret() -> str:
    return "whsec_" + base64.b64encode(token_bytes(32)).decode()


def signature_headers(secrets: Sequence[str], message_id: str, body: str) -> dict[str, str]:
    """A fresh timestamp and one signature for each secret, so either verifies during a rotation."""
    now = datetime.now(UTC)
    signatures = (Webhook(secret).sign(message_id, now, body) for secret in secrets)
    return {
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": " ".join(signatures),
    }
