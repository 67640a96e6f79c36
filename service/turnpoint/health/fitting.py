"""What could keep a monitor from reading the newest month, or from reading it rightly."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import timedelta

from sqlalchemy import Connection

from regimefactor.cycle.months import between
from turnpoint import clock
from turnpoint.errors import InputError
from turnpoint.installation import Installation
from turnpoint.record.arrival import Arrival, counting, held_back
from turnpoint.record.health import Finding
from turnpoint.record.reading import is_stale
from turnpoint.record.run import RunEntry
from turnpoint.store import arrivals, chronologies, runs
from turnpoint.wording import counted, sentence

_QUIET = timedelta(days=70)  # two monthly vintages, and their slack
_USUAL_LAG = 2  # months by which FRED-MD's slowest series trail the rest


def findings(connection: Connection, installation: Installation) -> Iterator[Finding]:
    yield from _misnamed(installation)
    yield from _readings(installation)
    yield from _chronologies(connection, installation)


def _misnamed(installation: Installation) -> Iterator[Finding]:
    files, held = installation.database.kept(arrivals.listing), defaultdict(list)
    for name in installation.monitors:
        if found := held_back(files, installation.database.kept(runs.standing, name)):
            held[found.message, found.remedy].append(name)
    for (message, remedy), names in held.items():
        yield Finding("misnamed_vintage", message, remedy, monitors=names)


def _readings(installation: Installation) -> Iterator[Finding]:
    files = installation.database.kept(arrivals.listing)
    by_id, stale = {file.id: file for file in files}, defaultdict(list)
    for name in installation.monitors:
        if not (made := installation.database.kept(runs.standing, name)):
            continue
        if stopped := _stopped(made, by_id[made[-1].vintage_id]):
            yield stopped
        if is_stale(
            month := made[-1].last_month or "", clock.this_month(), installation.economy.lag
        ):
            stale[month].append(name)
    # Old files that have only just been put there show nothing yet about the source.
    newest = max(counting(files), default=None)
    came = min((file.received_at for file in files if file.label == newest), default=clock.now())
    quiet = clock.now() - came
    remedy = "Check that the source is still being published to, or name another with --source."
    for month, names in stale.items():
        age = between(month, clock.this_month())
        message = f"The newest data of {', '.join(names)}, for {month}, are {age} months old"
        if quiet > _QUIET:
            message += f", and no newer vintage has come in {quiet.days} days."
            yield Finding("source_quiet", message, remedy, monitors=names)
        else:
            yield Finding("stale", f"{message}.", remedy)


def _stopped(made: Sequence[RunEntry], file: Arrival) -> Finding | None:
    """Whether the file of the monitor's newest run has gone on without the monitor's series.

    Series that always come late are no fault. One vintage without them may be a delayed release.
    """
    name, month = made[-1].monitor, made[-1].last_month or ""
    behind = between(month, file.last_month or month)
    idle = sum((run.last_month or "") >= month for run in made[:-1])
    lags = [between(run.last_month or "", run.vintage) for run in made[-2:]]
    is_steady = len(lags) == 2 and lags[1] <= lags[0]
    if behind <= 0 or is_steady or (not idle and behind <= _USUAL_LAG):
        return None
    return Finding(
        "monitor_stopped",
        f"The newest reading of {name} is for {month}, {counted(behind, 'month')} behind vintage "
        f"{file.label}: none of its series has a later value there.",
        "Put a file that has those values at the source, and run `turnpoint update`. If the series "
        "have ended, give the monitor others in the monitors file, and restart the service. It "
        "then reads the months that it missed from the next vintage.",
        subject=name,
        monitors=[name],
        is_passing=idle == 1 and behind <= _USUAL_LAG,
    )


def _chronologies(connection: Connection, installation: Installation) -> Iterator[Finding]:
    """Monitors that share a file share its findings."""
    faulty, guessed = defaultdict(list), dict[str, None]()
    for monitor in installation.monitors.values():
        if (path := monitor.chronology_file) is None:
            continue
        try:
            guessed |= dict.fromkeys(chronologies.checked_dates(connection, monitor)[1])
        except InputError as error:
            faulty[path.name, sentence(f"the chronology: {error}")].append(monitor.name)
    for (file, message), names in faulty.items():
        remedy = "Correct the file. Until then its last good dates are used, if it had any."
        yield Finding("chronology", message, remedy, file, monitors=names)
    for guess in guessed:
        remedy = "Check that the file was read as you meant it."
        yield Finding("chronology_guess", sentence(f"the chronology: {guess}"), remedy)
