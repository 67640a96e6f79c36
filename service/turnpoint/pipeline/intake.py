"""Taking files into the store. Each is kept with its verdict, which is never overwritten."""

import logging
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from turnpoint import clock
from turnpoint.economies.economy import Economy
from turnpoint.errors import InputError
from turnpoint.files.tables import Vintage
from turnpoint.pipeline.acceptance import Held, decide
from turnpoint.pipeline.candidates import Candidate, check_alone, fetch, last_month, take_label
from turnpoint.pipeline.events import Announcer
from turnpoint.pipeline.overruling import lone_rival, outweighs, overrule
from turnpoint.pipeline.progress import Outcome
from turnpoint.pipeline.steps import stored_vintage
from turnpoint.record.arrival import TRUSTED, UPLOAD, Arrival, already_received, counting
from turnpoint.sources.base import Offer
from turnpoint.sources.copies import same_values
from turnpoint.store import arrivals, facts
from turnpoint.store.database import Database

log = logging.getLogger(__name__)


@dataclass
class Intake:
    database: Database
    economy: Economy
    outcome: Outcome
    announcer: Announcer | None
    """None for an archive, whose refusals are old news and whose files overrule nothing."""
    trusted: Collection[str] = ()
    """Labels that the operator vouches for: they need not agree with any other vintage."""
    last: Arrival | None = None
    """The file that was looked at last, new or not."""
    refused: list[tuple[Arrival, str]] = field(default_factory=list)
    """The source's refused files that were looked at, new or not, each with its last month."""
    _parsed: dict[int, Vintage] = field(default_factory=dict)
    """The file that was accepted last, by its id. The next file is usually compared with it."""

    def label(self, offers: Sequence[Offer], neighbours: Sequence[Vintage] = ()) -> bool:
        """Take one label's files. True if one of them stands, now or from before."""
        return take_label(offers, lambda offer: self._take(offer, offers, neighbours))

    def _take(self, offer: Offer, group: Sequence[Offer], neighbours: Sequence[Vintage]) -> bool:
        if (file := fetch(offer)) is None:
            return False
        with self.database.reading() as connection:
            earlier = arrivals.of_label(connection, offer.label)
        beside = [other.origin for other in group if other.name == offer.name and other != offer]
        arrival = already_received(earlier, file.sha256, offer.name, offer.origin, beside)
        if arrival is None or self._deserves_another_look(arrival, earlier):
            with self.database.reading() as connection:
                stored = arrivals.listing(connection)
            file, overruled = self._verdict(file, stored, neighbours)
            new = self._arrival(file, earlier)
            if arrival and arrival.reason and new.reason:
                arrival = replace(arrival, reason=new.reason)
            elif (arrival := self._keep(new, file, earlier, overruled)) is None:
                return self._take(offer, group, neighbours)
        self.last = arrival
        if arrival.reason and offer.origin != UPLOAD:
            self.refused.append((arrival, file.data_end(self.economy)))
        return arrival.stands

    def _deserves_another_look(self, seen: Arrival, earlier: Sequence[Arrival]) -> bool:
        if seen.label in self.trusted:
            newest = counting(earlier).get(seen.label)
            return not seen.stands or newest is None or newest.values != seen.values
        # The file that it disagreed with may have been withdrawn since.
        return seen.status == "refused" and seen == earlier[-1]

    def _verdict(
        self, file: Candidate, stored: Sequence[Arrival], neighbours: Sequence[Vintage]
    ) -> tuple[Candidate, Arrival | None]:
        """Judge the file. The second value is a stored vintage that it shows to be wrong."""
        if file.offer.label in self.trusted:
            return check_alone(file, self.economy), None
        counts = counting(stored)
        held = [Held(a.label, a.last_month or "", partial(self._read, a)) for a in counts.values()]
        file = decide(file, self.economy, held, neighbours)
        if file.agrees_with == file.offer.label:  # a label cannot confirm itself
            file = replace(file, agrees_with=counts[file.offer.label].agrees_with)
        if (rival := lone_rival(file, stored, self._read)) is None:
            return file, None
        if self.announcer and outweighs(file, rival, stored, self._read):
            return replace(file, reason=None), rival
        remedy = (
            f". No other vintage confirms {rival.label}: if that is the wrong one, "
            f"run `turnpoint vintages withdraw {rival.label}`"
        )
        return replace(file, reason=f"{file.reason}{remedy}"), None

    def _arrival(self, file: Candidate, earlier: Sequence[Arrival]) -> Arrival:
        offer, vintage = file.offer, file.vintage
        refused = Arrival(
            label=offer.label,
            sha256=file.sha256,
            name=offer.name,
            origin=offer.origin,
            received_at=clock.now(),
            status="refused",
            reason=file.reason,
            warnings=[],
        )
        if file.reason or vintage is None:
            return refused
        twin, is_trusted = self._twin(vintage, earlier), offer.label in self.trusted
        if twin and twin.withdrawn_at and offer.origin != UPLOAD and not is_trusted:
            reason = (
                f"vintage {offer.label} has the values of a file that was withdrawn; "
                f"to bring them back, run `turnpoint update --trust {offer.label}`"
            )
            return replace(refused, reason=reason)
        notes = [*vintage.warnings, file.doubt, TRUSTED if is_trusted else None]
        return replace(
            refused,
            status="accepted",
            warnings=[note for note in notes if note],
            last_month=last_month(vintage),
            n_series=len(vintage.codes),
            values_of=twin.values if twin else file.sha256,
            agrees_with=file.agrees_with,
            doubt=file.doubt,
        )

    def _keep(
        self, arrival: Arrival, file: Candidate, earlier: list[Arrival], overruled: Arrival | None
    ) -> Arrival | None:
        """Store the file. None if another process has taken one for this label meanwhile."""
        packed = arrivals.pack(file.content)
        with self.database.recording() as connection:
            if facts.get(connection, "economy") != self.economy.name:
                raise InputError("the database has since been given to another economy: restart")
            if arrivals.of_label(connection, arrival.label) != earlier:
                return None
            arrival = arrivals.add(connection, arrival, packed)
            if self.announcer and arrival.reason:
                self.announcer.refusal(connection, arrival)
            elif self.announcer and overruled:
                why = f"it disagrees with {arrival.name}, and the evidence is against it"
                overrule(connection, self.announcer, overruled, why)
        for warning in arrival.warnings:
            log.warning("%s", warning, extra={"vintage": arrival.label})
        if arrival.reason:
            self.outcome.problems.append(refusal(arrival))
        elif file.vintage:
            self.outcome.accepted.append(arrival.label)
            self._parsed = {arrival.id: file.vintage}
        return arrival

    def _twin(self, vintage: Vintage, earlier: Sequence[Arrival]) -> Arrival | None:
        """The label's last accepted file with the same values."""
        distinct = {a.values: a for a in earlier if a.status == "accepted"}.values()
        return next((a for a in distinct if (b := self._read(a)) and same_values(vintage, b)), None)

    def _read(self, arrival: Arrival) -> Vintage | None:
        try:
            return self._parsed.get(arrival.id) or stored_vintage(
                self.database, arrival, self.economy
            )
        except InputError:
            return None


def refusal(file: Arrival) -> str:
    return f"refused {file.name}: {(file.reason or '').removeprefix(f'{file.name}: ')}"
