"""Public answers, kept until the record changes, which is about once a month."""

import asyncio
import hashlib
import math
import time
from collections import OrderedDict
from collections.abc import Collection
from dataclasses import dataclass

from sqlalchemy.exc import SQLAlchemyError
from starlette.concurrency import run_in_threadpool
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from turnpoint.store.database import Database

_LOOK_SECONDS = 0.05  # how long another process's change can go unseen
_KEEP_SECONDS = 10.0  # answers also depend on the date, and on the chronology file
# A request waits for a fresh answer, unless others are this close behind one another. They then
# get the last one while the next is made, so that a refit does not stall them all.
_BUSY_SECONDS = 0.04
_OUTDATED_SECONDS = 1.0  # but not for longer than this
_MOST_ENTRIES = 128


@dataclass(frozen=True)
class _Reply:
    status: int
    headers: list[tuple[bytes, bytes]]
    body: bytes
    etag: bytes | None
    """Only a success has one, and only a success is kept."""
    revision: int | None
    made_at: float


@dataclass
class _Entry:
    reply: _Reply | None = None
    checked_at: float = -math.inf
    changes: int = 0
    asked_at: float = -math.inf
    refresh: asyncio.Task[_Reply] | None = None


class AnswerCache:
    """Middleware for GET requests to ``paths``, whose replies depend on the URL alone."""

    def __init__(self, app: ASGIApp, database: Database, paths: Collection[str]) -> None:
        self._app, self._database, self._paths = app, database, paths
        self._entries: OrderedDict[tuple[str, bytes], _Entry] = OrderedDict()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") != "GET" or scope["path"] not in self._paths:
            return await self._app(scope, receive, send)
        reply = await self._reply(scope)
        status, headers, body = reply.status, reply.headers, reply.body
        if reply.etag and any(
            name == b"if-none-match" and reply.etag in value for name, value in scope["headers"]
        ):
            status, headers, body = 304, [h for h in headers if h[0] != b"content-length"], b""
        await send({"type": "http.response.start", "status": status, "headers": headers})
        await send({"type": "http.response.body", "body": body})

    async def _reply(self, scope: Scope) -> _Reply:
        key, now = (scope["path"], scope["query_string"]), time.monotonic()
        entry = self._entries.get(key) or self._entries.setdefault(key, _Entry())
        self._entries.move_to_end(key)
        if len(self._entries) > _MOST_ENTRIES:
            self._entries.popitem(last=False)
        busy, entry.asked_at = now - entry.asked_at < _BUSY_SECONDS, now
        age = now - entry.checked_at
        if entry.reply and age < _LOOK_SECONDS and entry.changes == self._database.changes:
            return entry.reply
        if entry.refresh is None or entry.refresh.done():
            entry.refresh = asyncio.create_task(self._refresh(entry, dict(scope)))
        if entry.reply and busy and age < _OUTDATED_SECONDS:
            return entry.reply
        return await asyncio.shield(entry.refresh)

    async def _refresh(self, entry: _Entry, scope: Scope) -> _Reply:
        started, changes, reply = time.monotonic(), self._database.changes, entry.reply
        try:
            revision = await run_in_threadpool(self._database.revision)
        except SQLAlchemyError:
            revision = None  # the route meets the same failure, and has its own words for it
        if not reply or reply.revision != revision or started - reply.made_at > _KEEP_SECONDS:
            reply = await self._ask(scope, revision)
        entry.reply = reply if reply.etag and revision is not None else None
        entry.checked_at, entry.changes = started, changes
        return reply

    async def _ask(self, scope: Scope, revision: int | None) -> _Reply:
        messages: list[Message] = []

        async def receive() -> Message:
            return {"type": "http.request", "body": b""}

        async def collect(message: Message) -> None:
            messages.append(message)

        await self._app(scope, receive, collect)
        status, headers = messages[0]["status"], dict(messages[0]["headers"])
        body, etag = b"".join(message.get("body", b"") for message in messages[1:]), None
        if status == 200:
            etag = f'"{hashlib.sha256(body).hexdigest()[:32]}"'.encode()
            headers |= {b"etag": etag, b"cache-control": b"no-cache"}
        return _Reply(status, list(headers.items()), body, etag, revision, time.monotonic())
