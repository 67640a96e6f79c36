"""Kill a worker with SIGKILL many times, and check that no reading, call or alert is lost.

    python -m benchmarks.crashes --postgres postgresql://user@localhost/postgres

It makes and drops databases of its own on that server; without one it uses SQLite. The vintages
are simulated. tests/support/crashes.py has the method, and a loss ends the run with an error.
"""

import argparse
import contextlib
import random
import sys
import tempfile
from collections import Counter
from pathlib import Path

from benchmarks.report import table
from tests.support.crashes import IDLE, crash_trial
from tests.support.postgres import scratch_database

KILLS_A_DATABASE = 6  # few, so that many fall on the vintages that make a call


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--postgres", help="a server's URL")
    parser.add_argument("--kills", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()

    rng = random.Random(options.seed)
    places: Counter[str] = Counter()
    messages = repeats = 0
    while (left := options.kills - places.total() + places[IDLE]) > 0:
        with contextlib.ExitStack() as stack:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            url = f"sqlite:///{folder / 'crashes.db'}"
            if options.postgres:
                url = stack.enter_context(scratch_database(options.postgres))
            landed, sent, repeated = crash_trial(folder, url, rng, min(left, KILLS_A_DATABASE))
        places += landed
        messages += sent
        repeats += repeated
        print(f"{places.total() - places[IDLE]} of {options.kills} kills", file=sys.stderr)

    print(table(["where the kill landed", "kills"], sorted(places.items())))
    print(
        f"\nNo reading, call or alert was lost. All {messages} messages arrived in order, "
        f"with {repeats} repeats, each under its first id."
    )


if __name__ == "__main__":
    main()
