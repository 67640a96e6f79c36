"""The cache before the public routes, on a clock that the test moves."""

import asyncio
import threading
from types import SimpleNamespace

import httpx
import pytest
from starlette.responses import PlainTextResponse
from starlette.routing import Route

from turnpoint.api import cache, work_queue
from turnpoint.api.endpoints import Endpoints


@pytest.fixture
def served(monkeypatch):
    """Routes that give the record's revision, behind the cache. `/metrics` is not kept."""
    state = SimpleNamespace(now=0.0, number=1, status=200, builds=0, order=[], gate=None)
    state.revision = lambda: state.number
    monkeypatch.setattr(cache, "time", SimpleNamespace(monotonic=lambda: state.now))

    async def route(scope, receive, send):
        state.builds += 1
        state.order.append(scope["query_string"].decode() or scope["path"])
        response = PlainTextResponse(str(state.number), state.status)
        if state.gate:
            await state.gate.wait()
        await response(scope, receive, send)

    endpoints = Endpoints(Route(path, lambda _: None) for path in ("/", "/metrics"))
    monitors = {"main": SimpleNamespace(chronology_file=None)}
    installation = SimpleNamespace(database=state, monitors=monitors)
    app = cache.AnswerCache(route, installation, endpoints, {"/"}, {})
    client = httpx.AsyncClient(transport=httpx.ASGITransport(app), base_url="http://local")

    async def ask(after=0.0, path="/"):
        state.now += after
        return (await client.get(path)).text

    state.ask = ask
    return state


async def begun(served, *requests):
    """Their tasks, once each has had its inputs read and has got as far as it can."""
    tasks = [asyncio.create_task(request) for request in requests]
    for _ in range(50):
        await asyncio.sleep(0)
    await served.ask(path="/?monitor=main")  # it is kept, and its check comes after theirs
    for _ in range(50):
        await asyncio.sleep(0)
    return tasks


def test_overlapping_requests_share_one_build_until_the_record_changes(served):
    async def story():
        assert await asyncio.gather(*(served.ask() for _ in range(8))) == ["1"] * 8
        assert (await served.ask(after=5), served.builds) == ("1", 1)
        served.number = 2
        assert (await served.ask(), served.builds) == ("2", 2)
        assert (await served.ask(after=11), served.builds) == ("2", 3)

    asyncio.run(story())


def test_no_request_joins_an_answer_that_was_begun_before_a_change(served):
    async def story():
        await served.ask(path="/?monitor=main")
        served.gate = asyncio.Event()
        early = await begun(served, served.ask(), served.ask(path="/metrics"))
        served.number, gate, served.gate = 2, served.gate, None
        late = await begun(served, served.ask(), served.ask(path="/metrics"))
        gate.set()
        assert await asyncio.gather(*early, *late) == ["1", "1", "2", "2"]
        assert await served.ask() == "2"

    asyncio.run(story())


def test_no_request_joins_a_check_that_was_begun_before_a_change(served):
    has_read, may_return = threading.Event(), threading.Event()

    def slow():
        number = served.number
        has_read.set()
        assert may_return.wait(60)
        return number

    async def story():
        await served.ask()
        served.revision = slow
        early = asyncio.create_task(served.ask())
        assert await asyncio.to_thread(has_read.wait, 60)
        served.number = 2
        late = asyncio.create_task(served.ask())
        await asyncio.sleep(0.01)
        may_return.set()
        assert await asyncio.gather(early, late) == ["1", "2"]

    asyncio.run(story())


def test_failures_and_other_paths_are_never_kept(served):
    async def story():
        served.status = 503
        await served.ask()
        served.status, served.number = 200, 2
        assert await served.ask() == "2"
        for _ in range(2):
            await served.ask(path="/v1/webhooks")
            await served.ask(path="/metrics")
        assert served.builds == 6

    asyncio.run(story())


def test_varied_addresses_cannot_fill_the_memory_or_push_out_a_plain_one(served):
    served.number = "1" * 2**15  # so that 128 replies would fill the memory

    async def story():
        plain = ("/", "/?monitor=main")
        for path in (*plain, *(f"/?n={number}" for number in range(200)), *plain):
            await served.ask(path=path)
        await served.ask(path="/?n=199")
        assert served.builds == 202
        await served.ask(path="/?n=0")
        assert served.builds == 203

    asyncio.run(story())


def test_a_crowd_does_not_delay_a_plain_address_and_its_excess_is_refused(served):
    async def story():
        await served.ask(path="/?monitor=main")
        gate = served.gate = asyncio.Event()
        crowd = await begun(served, *(served.ask(path=f"/?n={number}") for number in range(135)))
        served.gate = None
        others = [served.ask(), *(served.ask(path="/metrics") for _ in range(9))]
        assert await asyncio.gather(*others) == ["1"] * 10
        assert served.order[1:] == ["n=0", "/", "/metrics"]
        elsewhere = await begun(served, served.ask(path="/metrics?n=0"))
        gate.set()
        answers = await asyncio.gather(*elsewhere, *crowd)
        assert answers[:130] == ["1"] * 130
        assert all("too many requests" in answer for answer in answers[130:])
        assert await served.ask(path="/?n=134") == "1"

    asyncio.run(story())


def test_a_stuck_answer_is_given_up_on_and_does_not_replace_a_newer_one(served, monkeypatch):
    monkeypatch.setattr(work_queue, "_STUCK_SECONDS", 0.3)

    async def story():
        gate = served.gate = asyncio.Event()
        answers = await asyncio.gather(*(served.ask(path=f"/?n={n}") for n in range(5)))
        assert all("gave no answer" in answer for answer in answers)
        assert served.builds == 1
        monkeypatch.setattr(work_queue, "_STUCK_SECONDS", 60)
        served.gate, served.number = None, 2
        assert await served.ask(path="/?n=0") == "2"
        gate.set()
        await begun(served)
        assert await served.ask(path="/?n=0") == "2"

    asyncio.run(story())


def test_a_stalled_database_takes_few_threads_and_answers_return_with_it(served, monkeypatch):
    monkeypatch.setattr(work_queue, "_STUCK_SECONDS", 0.02)
    back, waiting = threading.Event(), []

    def stalled():
        waiting.append(threading.get_ident())
        assert back.wait(60)
        return 1

    async def story():
        served.revision = stalled
        for _ in range(12):
            served.now += 1
            answers = await asyncio.gather(*(served.ask(path=f"/?n={n}") for n in range(5)))
            assert all("gave no answer" in answer for answer in answers)
        assert 1 < len(waiting) <= 8
        assert served.builds == 0
        back.set()
        while await served.ask(after=1) != "1":
            assert served.now < 10_000
            await asyncio.sleep(0.01)

    try:
        asyncio.run(story())
    finally:
        back.set()
