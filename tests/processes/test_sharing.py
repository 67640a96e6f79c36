"""Several processes on one database."""

import json

from tests.support.forked import ForkedProcess
from tests.support.processes import until
from tests.support.receiver import Receiver
from tests.support.webhooks import pending, subscribe
from tests.support.world import World
from turnpoint.store import runs
from turnpoint.store.database import Database
from turnpoint.store.locks import lock


def runs_made(world):
    with world.installation.database.reading() as connection:
        return sorted((run.monitor, run.vintage, run.status) for run in runs.listing(connection))


def test_three_workers_racing_from_an_empty_database_do_each_thing_once(
    start, tmp_path, database_url
):
    world = World(tmp_path, f"sqlite:///{tmp_path / 'unused.db'}", "main,second")
    world.publish("2020-03")
    environment = world.environment | {"TURNPOINT_DATABASE_URL": database_url}
    empty = Database(database_url)
    # Held as a starting gate: each worker has seen that there is no schema before any makes it.
    with lock(empty, "migration"):
        workers = [start(environment, "worker", kind=ForkedProcess) for _ in range(3)]
        for worker in workers:
            worker.logged("Waiting for another process's migration")
    empty.close()
    for worker in workers:
        worker.logged("Poll finished")

    world.restart(database_url=database_url)
    with world, Receiver() as receiver:
        subscribe(world, receiver.url)
        # Each polls as it starts, so a restart of all three makes them race for the new vintage.
        assert [worker.stop() for worker in workers] == [0, 0, 0]
        world.publish("2020-04")
        with lock(world.installation.database, "poll"):
            again = [start(environment, "worker", kind=ForkedProcess) for _ in range(3)]
            for worker in again:
                worker.logged("Waiting for another process's poll")
        for worker in again:
            worker.logged("Poll finished")
        until(lambda: not pending(world))
        assert [worker.stop() for worker in again] == [0, 0, 0]

        assert runs_made(world) == [
            (name, label, "ok") for name in ("main", "second") for label in ("2020-03", "2020-04")
        ]
        calls = [e for e in world.events("recession.started") if e.data["monitor"] == "main"]
        assert len(calls) == 1
        assert receiver.ids == [calls[0].message_id]
    lines = [line for worker in workers + again for line in worker.logs]
    assert {line["level"] for line in lines} == {"info"}
    assert sum(line["message"] == "Published a reading" for line in lines) == 4


def test_update_is_safe_beside_a_running_server_on_sqlite(start, world):
    world.poll("2020-03")
    labels = [f"2020-{month:02}" for month in range(3, 10)]
    with Receiver() as receiver:
        subscribe(world, receiver.url)
        server = start(world.environment, "serve", "--port", 0, kind=ForkedProcess)
        server.logged("Poll finished")
        # The command alone takes the first; then the server is asked to poll all the while.
        for new, is_race in [(labels[1:2], False), (labels[2:], True)]:
            world.publish(*new)
            update = start(world.environment, "update", "--format", "json", kind=ForkedProcess)
            while update.is_running:
                assert server.api.get("/v1/history").status_code == 200
                assert not is_race or server.api.post("/v1/refits").status_code == 202
            assert update.wait() == 0
            assert json.loads(update.stdout)["vintage"] == new[-1]
            server.answer("/v1/current", lambda now, last=new[-1]: now["vintage"] == last)
        until(lambda: not pending(world))
        assert server.stop() == 0
    assert [payload["type"] for payload in receiver.payloads] == [
        "recession.started",
        "expansion.started",
    ]
    assert runs_made(world) == [("main", label, "ok") for label in labels]
    assert {line["level"] for line in server.logs} == {"info"}
