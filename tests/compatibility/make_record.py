"""Run on a release's code: make databases that have been in use, and print all of their answers."""

import copy
import json
import sys
from functools import cache
from pathlib import Path

import turnpoint
from tests.support import world as support
from tests.support.operator import operator_client
from tests.support.webhooks import subscribe
from tests.support.world import World, swapped, with_last_growth
from turnpoint.sources.reader import clean, table

try:
    from turnpoint.pipeline.backfill import backfill
except ImportError:  # the first release
    from turnpoint.monitoring.backfill import backfill

clean.MIN_BYTES = 10**9  # its loop is slow when it is not compiled
parsed = cache(table.parse_any)
table.parse_any = lambda *arguments: copy.deepcopy(parsed(*arguments))
top, receiver, *urls = sys.argv[1:]


def vintage_text(label):
    """The test's own files, which are shorter than the release's and so quicker to fit."""
    return Path(top, f"{label}.txt").read_text()


def record(folder, url):
    with World(folder, url) as world:
        world.poll("2020-01", "2020-02")
        backfill(world.installation)
        world.put("2020-03.csv", swapped(vintage_text("2020-03")))
        world.poll("2020-04")
        world.put("2020-04.csv", with_last_growth("2020-04", 0.002))
        world.poll()
        secret = subscribe(world, receiver).secret
        world.poll("2020-05")
        world.poll()

        client = operator_client(world)
        routes = ["current", "turning-points", "drivers", "scorecard", "vintages", "runs", "events"]
        routes += [f"history?view={view}" for view in ("first", "filtered", "smoothed")]
        paths = [f"/v1/{route}" for route in routes]
        paths += [f"{path}{'&' if '?' in path else '?'}as_of=2020-04" for path in paths]
        paths += [f"/v1/runs/{run['id']}" for run in client.get("/v1/runs").json()["items"]]
        paths += ["/v1/monitors", "/v1/webhooks", "/v1/webhooks/1/deliveries", "/v1/refits/1"]
        answers = {path: client.get(path).raise_for_status().json() for path in paths}
        return {"folder": str(folder), "url": url, "answers": answers, "secret": secret}


support.vintage_text = vintage_text
kinds = zip(("sqlite", "postgres"), urls, strict=False)
made = {kind: record(Path(top, kind), url) for kind, url in kinds}
print(json.dumps({"code": turnpoint.__file__, **made}))
