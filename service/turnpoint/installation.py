"""One running Turnpoint: its settings, economy, monitors and database."""

from dataclasses import dataclass
from typing import Self

from regimefactor.cycle.chronology import Chronology
from turnpoint.economies import ECONOMIES, economy_named, own
from turnpoint.economies.economy import Economy
from turnpoint.errors import InputError
from turnpoint.monitors.chronologies import as_recorded, extended
from turnpoint.monitors.definitions import RECOMMENDED, find_monitor, load_monitors
from turnpoint.monitors.monitor import Monitor
from turnpoint.record.run import up_to
from turnpoint.settings import Settings
from turnpoint.sources.base import Source
from turnpoint.store import arrivals, chronologies, committee_dates, facts, runs
from turnpoint.store.database import Database
from turnpoint.store.migrate import migrate

_NONE = Chronology(())


@dataclass(frozen=True)
class Installation:
    settings: Settings
    monitors: dict[str, Monitor]
    """The default comes first."""
    database: Database
    simulated: bool = False

    @classmethod
    def open(cls, settings: Settings, *, simulated: bool = False) -> Self:
        """Connect, bring the schema up to date, and load the monitors of the database's economy."""
        asked = economy_named(settings.economy) if settings.economy else None
        database = Database(settings.database_url)
        try:
            migrate(database)
            monitors = load_monitors(settings, _economy_of(database, asked))
        except BaseException:
            database.close()
            raise
        return cls(settings, monitors, database, simulated)

    @property
    def economy(self) -> Economy:
        return self.monitor().economy

    @property
    def makes_early_readings(self) -> bool:
        return self.economy.has_early_releases and self.settings.fred_api_key is not None

    @property
    def leading_monitors(self) -> list[str]:
        """The names of the default monitor and of the recommended one, which may be the same."""
        return list(dict.fromkeys(self.monitor(name).name for name in (None, RECOMMENDED)))

    def monitor(self, name: str | None = None) -> Monitor:
        return find_monitor(self.monitors, name)

    def source(self) -> Source:
        from turnpoint.sources.locations import open_source  # it loads pandas

        publisher = self.economy.publisher
        is_given = "source" in self.settings.model_fields_set
        if not (location := self.settings.source if is_given else publisher.default_source):
            if self.economy.is_own:
                raise InputError("pass your file, its folder or its URL as --source")
            raise InputError(
                f"{publisher.name} has no fixed address: download a release from "
                f"{publisher.home_page}, and pass it or its folder as --source"
            )
        return open_source(location, publisher.data_set, self.settings.user_agent)

    def chronology(self, monitor: Monitor, as_of: str | None = None) -> Chronology:
        """The monitor's dates as they stand now, or as they were known in the month ``as_of``.

        Those seen at the committee's site are added. A self-dated monitor's are its newest run's.
        A mistake in its file stops nothing: the last good dates stand in, and health reports it.
        """
        with self.database.one_revision() as connection:
            if monitor.dates_itself:
                good = up_to(as_of, self.database.kept(runs.standing, monitor.name))
                return as_recorded(runs.inputs(connection, good[-1].id)[1] if good else (), _NONE)
            try:
                base, _ = chronologies.checked_dates(connection, monitor)
            except InputError:
                if (kept := chronologies.last_good(connection, monitor)) is None:
                    raise
                base = kept
            seen = {} if monitor.has_own_dates else self.database.kept(committee_dates.load)
        dates = extended(base, seen)
        return dates.known_in(as_of) if as_of else dates

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.database.close()


def _economy_of(database: Database, asked: Economy | None) -> Economy:
    """The one that the database remembers. It can be changed until a vintage is accepted.

    Of an economy that a file describes, it remembers the name and where the file was last seen.
    """
    with database.reading() as connection:
        name, file = facts.get(connection, "economy"), facts.get(connection, "economy file")
    if asked is None:
        try:
            asked = economy_named(file or name)
        except InputError as error:
            raise InputError(
                f"the database {database.shown} holds the record of {name}, but {error}; pass "
                "that file as --economy, or in TURNPOINT_ECONOMY"
            ) from None
    path = str(asked.file) if asked.file else ""
    if (asked.name, path) == (name, file or ""):
        return asked
    with database.recording() as connection:
        is_in_use = any(each.status == "accepted" for each in arrivals.listing(connection))
        name = facts.get(connection, "economy")
        is_being_named = name == own.OWN and asked.is_own
        if is_in_use and name != asked.name and not is_being_named:
            held = ECONOMIES[name].title if name in ECONOMIES else f"the economy {name}"
            raise InputError(
                f"the database {database.shown} holds the record of {held}: give "
                f"{asked.title} a database of its own with TURNPOINT_DATABASE_URL"
            )
        facts.put(connection, "economy", asked.name)
        if path or file:
            facts.put(connection, "economy file", path)
    return asked
