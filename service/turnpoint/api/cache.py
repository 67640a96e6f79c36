"""Public answers, made once for all who ask together, and kept while their inputs are unchanged."""

import time
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Mapping
from functools import partial
from pathlib import Path
from typing import NamedTuple

from cachetools import TTLCache
from sqlalchemy.exc import SQLAlchemyError
from starlette.concurrency import run_in_threadpool
from starlette.types import ASGIApp, Receive, Scope, Send

from turnpoint import clock
from turnpoint.api.endpoints import Endpoints
from turnpoint.api.problems import problem
from turnpoint.api.replies import Reply
from turnpoint.api.work_queue import NoAnswerError, WorkQueue
from turnpoint.installation import Installation
from turnpoint.monitors.definitions import RECOMMENDED

_KEEP_SECONDS = 10.0  # the page shows health, which can change while the record does not
_MOST_BYTES = 4 * 2**20
_ENTRY_BYTES = 1024  # what a kept reply takes beside its body and its address
_MOST_WAITING = 128

_Address = tuple[str, bytes]


class _Inputs(NamedTuple):
    """All that a kept answer depends on, apart from its address."""

    revision: int
    month: str
    chronology_files: tuple[tuple[int, bytes] | None, ...]


def _memory() -> TTLCache[tuple[_Address, _Inputs | None], tuple[Reply, int]]:
    """Replies with their sizes. When it is full, the one that was used longest ago is dropped."""
    return TTLCache(_MOST_BYTES, _KEEP_SECONDS, time.monotonic, lambda kept: kept[1])


class AnswerCache:
    """Middleware for every public GET that needs a thread. Its reply must depend on the URL alone.

    Each request first has the inputs read afresh, and a reply for one of the ``kept`` paths is
    reused if they are the same. For a path in ``stand_ins``, that function makes the response to
    a request that is given up on, from the reason.
    """

    def __init__(
        self,
        app: ASGIApp,
        installation: Installation,
        endpoints: Endpoints,
        kept: Collection[str],
        stand_ins: Mapping[str, Callable[[str], ASGIApp]],
    ) -> None:
        self._app, self._endpoints, self._kept, self._stand_ins = app, endpoints, kept, stand_ins
        self._read_inputs = partial(run_in_threadpool, _inputs, installation)
        self._checks: WorkQueue[_Inputs | None] = WorkQueue()
        # A plain address names at most a monitor. There are few, and each has its own queue. The
        # others are countless, and share one queue and one memory, so they delay only each other.
        names = [*installation.monitors, RECOMMENDED]
        self._plain_queries = {b"", *(f"monitor={name}".encode() for name in names)}
        self._queues: defaultdict[_Address | None, WorkQueue[Reply]] = defaultdict(WorkQueue)
        self._plain, self._varied = _memory(), _memory()
        self._waiting: Counter[str] = Counter()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_get = scope.get("method") == "GET"
        endpoint = self._endpoints.find("GET", scope["path"]) if is_get else None
        if not (endpoint and endpoint.is_public and endpoint.needs_thread):
            return await self._app(scope, receive, send)
        try:
            reply: ASGIApp = await self._reply(scope, endpoint.template)
        except NoAnswerError as error:
            reply = self._stand_ins.get(scope["path"], partial(problem, 503))(str(error))
        await reply(scope, receive, send)

    async def _reply(self, scope: Scope, route: str) -> Reply:
        address = path, query = scope["path"], scope["query_string"]
        is_plain = path == route and query in self._plain_queries
        replies = self._plain if is_plain else self._varied
        inputs = await self._checks.run(None, self._read_inputs)
        key, queue = (address, inputs), self._queues[address if is_plain else None]

        async def make() -> Reply:
            if kept := replies.get(key):  # made while this request waited
                return kept[0]
            reply = await Reply.of(self._app, dict(scope))
            if reply.status == 200:
                reply, size = reply.tagged(), _ENTRY_BYTES + len(query) + len(reply.body)
                if inputs and path in self._kept and size <= _MOST_BYTES:
                    replies[key] = reply, size
            return reply

        if kept := replies.get(key):
            return kept[0]
        if is_plain or key in queue.waiting:
            return await queue.run(key, make)
        if self._waiting[route] > _MOST_WAITING:
            raise NoAnswerError("too many requests like this one are waiting")
        self._waiting[route] += 1
        try:
            return await queue.run(key, make)
        finally:
            self._waiting[route] -= 1


def _inputs(installation: Installation) -> _Inputs | None:
    """None if the database fails. The route then meets the failure, and reports it."""
    try:
        revision = installation.database.revision()
    except SQLAlchemyError:
        return None
    files = dict.fromkeys(monitor.chronology_file for monitor in installation.monitors.values())
    return _Inputs(revision, clock.this_month(), tuple(map(_version, filter(None, files))))


def _version(file: Path) -> tuple[int, bytes] | None:
    try:
        return file.stat().st_mtime_ns, file.read_bytes()
    except OSError:
        return None
