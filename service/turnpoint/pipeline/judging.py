"""Judging a file by the vintages that are stored."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from turnpoint.errors import InputError
from turnpoint.files.labels import is_reissue
from turnpoint.files.tables import Vintage
from turnpoint.pipeline.screening import Screened, compare, weigh
from turnpoint.pipeline.steps import stored_vintage
from turnpoint.record.arrival import Arrival, counting
from turnpoint.sources import checks
from turnpoint.sources.base import Offer
from turnpoint.sources.copies import same_values
from turnpoint.store.database import Database

_WITNESSES = 3


class Judgement(NamedTuple):
    file: Screened
    overruled: Arrival | None = None
    """The stored vintage that this file shows to be wrong."""


@dataclass(frozen=True)
class Judge:
    database: Database
    stored: Sequence[Arrival]
    may_overrule: bool

    def verdict(self, file: Screened, neighbours: Sequence[Vintage]) -> Judgement:
        """On a file that has been screened. Its ``neighbours`` judge it if nothing is stored."""
        label, standing = file.offer.label, list(counting(self.stored).values())
        if (vintage := file.vintage) is None or not standing:
            return Judgement(weigh(file, neighbours))
        before = [arrival for arrival in standing if arrival.label < label]
        nearest = before[-1] if before else standing[0]
        if (reference := self._read(nearest)) is None:
            others = [arrival for arrival in self.stored if arrival is not nearest]
            return replace(self, stored=others).verdict(file, neighbours)
        last_month = str(vintage.frame.index[-1])
        alike = (self._read(a) for a in before[:-1] if (a.last_month or "") >= last_month)
        verdict = compare(file, reference, filter(None, alike))
        if verdict.agrees_with == label:  # a label cannot confirm itself
            verdict = replace(verdict, agrees_with=nearest.agrees_with)
        fault = verdict.reason and checks.fault_beside(vintage, reference)
        if not (fault and fault.is_mutual) or len(standing) > 1 or nearest.agrees_with:
            return Judgement(verdict)
        if self.may_overrule and self._overrules(file.offer, vintage, reference):
            return Judgement(file, nearest)
        remedy = (
            f". No other vintage confirms {nearest.label}: if that is the wrong one, "
            f"run `turnpoint vintages withdraw {nearest.label}`"
        )
        return Judgement(file.refused(f"{verdict.reason}{remedy}"))

    def twin(self, vintage: Vintage) -> Arrival | None:
        """The label's last accepted file with the same values."""
        theirs = (a for a in self.stored if a.label == vintage.label and a.status == "accepted")
        distinct = {arrival.values: arrival for arrival in theirs}.values()
        return next((a for a in distinct if (b := self._read(a)) and same_values(vintage, b)), None)

    def _overrules(self, offer: Offer, vintage: Vintage, lone: Vintage) -> bool:
        """Whether the evidence favours a file over the one vintage held, which none confirms."""
        if winner := checks.sounder(vintage, lone):
            return winner is vintage
        if offer.label == lone.label and is_reissue(offer.name):
            return True
        refused = [a for a in self.stored if a.reason and a.label != offer.label][-_WITNESSES:]
        witnesses = filter(None, map(self._read, refused))
        return any(not checks.fault_beside(vintage, witness) for witness in witnesses)

    def _read(self, arrival: Arrival) -> Vintage | None:
        """None for a file that cannot be read, as one that an older reader let in may be."""
        try:
            return stored_vintage(self.database, arrival)
        except InputError:
            return None
