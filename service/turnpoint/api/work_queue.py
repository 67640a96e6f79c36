"""A queue for work that needs the database, which requests can share and never wait on for ever."""

import asyncio
from collections.abc import Callable, Coroutine, Hashable
from typing import Any, Generic, TypeVar

from turnpoint.errors import TurnpointError

_STUCK_SECONDS = 5.0
_MOST_THREADS = 8  # of the server's 40. All but one of them would be stuck.

_Result = TypeVar("_Result")
_Work = Callable[[], Coroutine[Any, Any, _Result]]


class NoAnswerError(TurnpointError):
    """The request was given up on, because the database is stalled or the server too busy."""


class WorkQueue(Generic[_Result]):
    """It runs one piece of work at a time, since more threads would only compete for Python."""

    def __init__(self) -> None:
        self.waiting: dict[Hashable, asyncio.Task[_Result]] = {}
        self._running: set[asyncio.Task[_Result]] = set()
        self._turn, self._stalls = asyncio.Lock(), 0

    async def run(self, key: Hashable, work: _Work[_Result]) -> _Result:
        """Callers with one key share work that has not yet begun, so no result predates a call."""
        if key not in self.waiting:
            self.waiting[key] = asyncio.create_task(self._in_turn(key, work, self._stalls))
        return await asyncio.shield(self.waiting[key])

    async def _in_turn(self, key: Hashable, work: _Work[_Result], stalls: int) -> _Result:
        """Work that sticks fails along with all that waited behind it. Its thread cannot be
        stopped, but later work may begin, since another connection may succeed."""
        async with self._turn:
            del self.waiting[key]
            if stalls == self._stalls and len(self._running) < _MOST_THREADS:
                task = asyncio.create_task(work())
                self._running.add(task)
                task.add_done_callback(self._running.discard)
                await asyncio.wait([task], timeout=_STUCK_SECONDS)
                if task.done():
                    return task.result()
                self._stalls += 1
        raise NoAnswerError(f"the database gave no answer within {_STUCK_SECONDS:g} seconds")
