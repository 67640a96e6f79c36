"""Answers kept until the record changes, which is about once a month."""

import asyncio
import hashlib
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass

from fastapi import Request, Response
from pydantic import BaseModel
from starlette.concurrency import run_in_threadpool

from turnpoint.store.database import Database

_LOOK_SECONDS = 0.05  # how long another process's change can go unseen
_KEEP_SECONDS = 10.0  # answers also depend on the date, and on the chronology file
_MOST_ENTRIES = 128


@dataclass(frozen=True)
class _Entry:
    body: bytes
    headers: dict[str, str]
    expires: float


class AnswerCache:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._entries: dict[Hashable, asyncio.Future[_Entry]] = {}
        self._looking = asyncio.Lock()
        self._revision = self._changes = -1
        self._look_at = 0.0

    async def respond(
        self, request: Request, key: Hashable, build: Callable[[], BaseModel | str]
    ) -> Response:
        """A model goes out as JSON and text as CSV. Requests that overlap share one build."""
        if self._must_look():
            await self._look()
        future = self._entries.get(key)
        if future is None or (future.done() and _outdated(future)):
            if len(self._entries) >= _MOST_ENTRIES:
                del self._entries[next(iter(self._entries))]
            future = self._entries[key] = asyncio.ensure_future(run_in_threadpool(_entry, build))
        entry = future.result() if future.done() else await asyncio.shield(future)
        if entry.headers["etag"] in request.headers.get("if-none-match", ""):
            return Response(status_code=304, headers=entry.headers)
        return Response(entry.body, headers=entry.headers)

    def _must_look(self) -> bool:
        return time.monotonic() > self._look_at or self._changes != self._database.changes

    async def _look(self) -> None:
        async with self._looking:
            if self._must_look():
                changes = self._database.changes
                revision = await run_in_threadpool(self._database.revision)
                if revision != self._revision:
                    self._entries = {}
                self._revision, self._changes = revision, changes
                self._look_at = time.monotonic() + _LOOK_SECONDS


def _outdated(future: asyncio.Future[_Entry]) -> bool:
    return (
        bool(future.cancelled() or future.exception()) or future.result().expires < time.monotonic()
    )


def _entry(build: Callable[[], BaseModel | str]) -> _Entry:
    answer = build()
    if isinstance(answer, str):
        body, media_type = answer.encode(), "text/csv; charset=utf-8"
    else:
        body, media_type = answer.model_dump_json().encode(), "application/json"
    headers = {
        "content-type": media_type,
        "etag": f'"{hashlib.sha256(body).hexdigest()[:32]}"',
        "cache-control": "no-cache",
    }
    return _Entry(body, headers, time.monotonic() + _KEEP_SECONDS)
