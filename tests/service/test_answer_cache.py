"""The cache before the public routes, on a clock that the test moves."""

import asyncio
from types import SimpleNamespace

import httpx
import pytest
from starlette.responses import PlainTextResponse

from turnpoint.api import cache


@pytest.fixture
def served(monkeypatch):
    """A route that gives the record's revision, behind the cache."""
    state = SimpleNamespace(now=0.0, number=1, changes=0, status=200, builds=0)
    state.revision = lambda: state.number
    monkeypatch.setattr(cache, "time", SimpleNamespace(monotonic=lambda: state.now))

    async def route(scope, receive, send):
        state.builds += 1
        await PlainTextResponse(str(state.number), state.status)(scope, receive, send)

    transport = httpx.ASGITransport(cache.AnswerCache(route, state, {"/"}))
    client = httpx.AsyncClient(transport=transport, base_url="http://local")

    async def ask(after=0.0, path="/"):
        state.now += after
        return (await client.get(path)).text

    state.ask = ask
    return state


def test_overlapping_requests_share_one_build_until_the_record_changes(served):
    async def story():
        assert await asyncio.gather(*(served.ask() for _ in range(8))) == ["1"] * 8
        assert (await served.ask(after=5), served.builds) == ("1", 1)
        served.number = 2
        assert (await served.ask(after=0.06), served.builds) == ("2", 2)
        assert (await served.ask(after=11), served.builds) == ("2", 3)

    asyncio.run(story())


def test_under_load_the_last_answer_stands_in_for_a_second_at_most(served):
    async def story():
        await served.ask()
        served.number = served.changes = 2
        answers = [await served.ask(after=0.03) for _ in range(35)]
        assert (answers[0], answers[-1]) == ("1", "2")

    asyncio.run(story())


def test_failures_and_other_paths_are_never_kept(served):
    async def story():
        served.status = 503
        await served.ask()
        served.status, served.number = 200, 2
        assert await served.ask() == "2"
        for _ in range(2):
            await served.ask(path="/v1/webhooks")
        assert served.builds == 4

    asyncio.run(story())


def test_odd_addresses_cannot_fill_the_memory_or_push_out_a_popular_answer(served):
    async def story():
        for number in range(200):
            await served.ask()
            await served.ask(path=f"/?n={number}")
        assert served.builds == 201
        await served.ask(path="/?n=0")
        assert served.builds == 202

    asyncio.run(story())
