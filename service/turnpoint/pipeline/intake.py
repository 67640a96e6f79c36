"""Taking files into the store: each arrival is checked once, and kept with its verdict."""

import logging
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from turnpoint import clock
from turnpoint.economies.economy import Economy
from turnpoint.errors import InputError
from turnpoint.files.tables import Vintage
from turnpoint.pipeline.events import Announcer
from turnpoint.pipeline.judging import Judge
from turnpoint.pipeline.progress import Outcome
from turnpoint.pipeline.screening import (
    Screened,
    by_label,
    fetch,
    screen,
    sound,
    take_label,
)
from turnpoint.record.arrival import UPLOAD, Arrival, already_received, counting
from turnpoint.sources.base import Offer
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

    def label(self, offers: Sequence[Offer], neighbours: Sequence[Vintage] = ()) -> bool:
        """Take one label's files. True if one of them stands, now or from before."""
        return take_label(offers, lambda offer: self._take(offer, offers, neighbours))

    def first(self, offers: Sequence[Offer]) -> None:
        """Take the newest good label alone. With nothing stored, the others are its judges."""
        labels = by_label(offers)
        with self.database.reading() as connection:
            withdrawn = {file.label for file in arrivals.listing(connection) if file.withdrawn_at}
        judges = (group for group in reversed(labels) if group[0].label not in withdrawn)
        readable = [vintage for _, vintage in sound(judges, self.economy)]
        while labels:
            group = labels.pop()
            others = [vintage for vintage in readable if vintage.label != group[0].label]
            if self.label(group, others):
                # Its rivals are kept too, so that the next vintage can side with them.
                for older in labels if self.last and self.last.doubt else ():
                    replace(self).label(older)
                return

    def _take(self, offer: Offer, group: Sequence[Offer], neighbours: Sequence[Vintage]) -> bool:
        if (file := fetch(offer)) is None:
            return False
        with self.database.reading() as connection:
            earlier = arrivals.of_label(connection, offer.label)
        beside = [other.origin for other in group if other.name == offer.name and other != offer]
        held = already_received(earlier, file.sha256, offer.name, offer.origin, beside)
        if held is None or self._deserves_another_look(held, earlier):
            with self.database.reading() as connection:
                judge = Judge(self.database, arrivals.listing(connection), bool(self.announcer))
            is_trusted = offer.label in self.trusted
            file, overruled = screen(file, self.economy, trusted=is_trusted), None
            if not is_trusted:
                file, overruled = judge.verdict(file, neighbours)
            again = held if held and held == earlier[-1] and held.status == "refused" else None
            held = self._keep(self._arrival(file, judge), file.content, earlier, again, overruled)
            if held is None:  # another process has taken a file for this label meanwhile
                return self._take(offer, group, neighbours)
        self.last = held
        return held.stands

    def _deserves_another_look(self, held: Arrival, earlier: Sequence[Arrival]) -> bool:
        if held.label in self.trusted:
            newest = counting(earlier).get(held.label)
            return not held.stands or newest is None or newest.values != held.values
        if held.status != "refused" or held != earlier[-1]:
            return False
        if held.origin == UPLOAD:
            return True
        # It may have been refused for disagreeing with a file that has since been withdrawn.
        with self.database.reading() as connection:
            return arrivals.withdrawn_since(connection, held.received_at)

    def _keep(
        self,
        arrival: Arrival,
        content: bytes,
        earlier: list[Arrival],
        again: Arrival | None,
        overruled: Arrival | None,
    ) -> Arrival | None:
        """Store the file, or its new verdict. None if the label's arrivals are no longer these."""
        packed = arrivals.pack(content)
        with self.database.recording() as connection:
            if facts.get(connection, "economy") != self.economy.name:
                raise InputError("the database has since been given to another economy: restart")
            if arrivals.of_label(connection, arrival.label) != earlier:
                return None
            if again:
                arrival = arrivals.judge_again(connection, again, arrival)
            else:
                arrival = arrivals.add(connection, arrival, packed)
            if self.announcer and arrival.reason:
                self.announcer.refusal(connection, arrival)
            elif self.announcer and overruled:
                why = f"it disagrees with {arrival.name}, and the evidence is against it"
                its = arrivals.of_label(connection, overruled.label)
                wrong = [each.id for each in its if each.stands and each.id != arrival.id]
                arrivals.withdraw(connection, wrong, why)
                self.announcer.withdrawal(connection, overruled, why)
                log.warning("Withdrew vintage %s: %s", overruled.label, why)
        for warning in arrival.warnings:
            log.warning("%s", warning, extra={"vintage": arrival.label})
        if arrival.reason:
            self.outcome.problems.append(refusal(arrival))
        else:
            self.outcome.accepted.append(arrival.label)
        return arrival

    def _arrival(self, file: Screened, judge: Judge) -> Arrival:
        offer, vintage = file.offer, file.vintage
        arrival = Arrival(
            label=offer.label,
            sha256=file.sha256,
            name=offer.name,
            origin=offer.origin,
            received_at=clock.now(),
            status="refused",
            reason=file.reason,
            warnings=[],
        )
        if vintage is None:
            return arrival
        twin = judge.twin(vintage)
        if (
            twin
            and twin.withdrawn_at
            and offer.origin != UPLOAD
            and offer.label not in self.trusted
        ):
            reason = (
                f"vintage {offer.label} has the values of a file that was withdrawn; "
                f"to bring them back, run `turnpoint update --trust {offer.label}`"
            )
            return replace(arrival, reason=reason)
        return replace(
            arrival,
            status="accepted",
            warnings=[*vintage.warnings, *([file.doubt] if file.doubt else [])],
            last_month=str(vintage.frame.index[-1]),
            n_series=len(vintage.codes),
            values_of=twin.values if twin else file.sha256,
            agrees_with=file.agrees_with,
            doubt=file.doubt,
        )


def refusal(file: Arrival) -> str:
    return f"refused {file.name}: {(file.reason or '').removeprefix(f'{file.name}: ')}"
