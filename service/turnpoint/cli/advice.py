"""What `status` adds under the state: the things that this installation could also do."""

from collections.abc import Iterator

from turnpoint.installation import Installation
from turnpoint.monitors.definitions import RECOMMENDED
from turnpoint.store import histories
from turnpoint.wording import probability


def advice(installation: Installation) -> Iterator[str]:
    monitors = installation.monitors
    best = installation.monitor(RECOMMENDED).name
    if best != installation.monitor().name:
        says = "has no reading yet"
        history = installation.database.kept(histories.stored, best).as_of(None)
        if history.readings:
            now = history.readings[-1]
            says = (
                f"says {history.state}, at {probability(now.probability, 'decimal')} in {now.month}"
            )
        yield (
            f"The recommended monitor, {best}, {says}.\n"
            f"  To see its outlook:      turnpoint status --monitor {RECOMMENDED}\n"
            f"  To get its alerts:       turnpoint webhooks add URL --monitor {RECOMMENDED}\n"
            f"  To make it the default:  export TURNPOINT_MONITORS="
            + ",".join(dict.fromkeys([best, *monitors]))
        )
    economy = installation.economy
    uses_its_series = any(
        economy.describe(s) for each in monitors.values() for s in each.series or ()
    )
    if economy.has_early_releases and uses_its_series and not installation.makes_early_readings:
        yield (
            "With a free FRED key in TURNPOINT_FRED_API_KEY, you would also get early readings\n"
            "from the jobs and production reports, two to three weeks before each vintage."
        )
