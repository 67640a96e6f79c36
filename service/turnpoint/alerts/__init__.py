"""Webhooks: where they may go, what they say, and how they are signed, sent and retried."""
