"""Reading, checking and fitting an archive's vintages, a stretch of them to each process.

A vintage is checked against the accepted ones before it, which another process is still judging.
So a stretch assumes that the last sound files before it were accepted, and is done again in the
rare case that they were not. The results are those of one pass in order.
"""

import contextlib
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Generic, TypeVar

from turnpoint.economies.economy import Economy
from turnpoint.errors import SourceError
from turnpoint.files.tables import Vintage
from turnpoint.pipeline.parallel import in_parallel
from turnpoint.pipeline.screening import compare, fetch, screen, sound, take_label, weigh
from turnpoint.sources.base import Offer
from turnpoint.sources.checks import USUAL_LAG_MONTHS

_T = TypeVar("_T")
_Labels = Sequence[Sequence[Offer]]

_LENGTH = 40


@dataclass(frozen=True)
class Accepted:
    """A label's last good file, and the vintage that was accepted before it."""

    offer: Offer
    vintage: Vintage
    doubt: str | None
    previous: Vintage | None


@dataclass(frozen=True)
class _Stretch(Generic[_T]):
    results: list[_T]
    warnings: list[str]
    before: list[Offer]
    """The accepted files that it took to come before it."""
    after: list[Offer]


@contextlib.contextmanager
def in_stretches(
    labels: _Labels,
    economy: Economy | None,
    work: Callable[[Iterable[Accepted]], Iterable[_T]],
    warnings: list[str],
    jobs: int,
    expected: int,
) -> Iterator[Iterator[_T]]:
    """What ``work`` makes of the accepted vintages, in order. Refusals are added to ``warnings``.

    The labels after the first ``expected`` are taken one at a time, since few will be wanted.
    """
    firsts = [*range(0, expected, _LENGTH), *range(expected, len(labels))]
    tasks = [
        partial(_stretch, labels[: end + 2], range(first, end), economy, work)
        for first, end in zip(firsts, [*firsts[1:], len(labels)], strict=False)
    ]

    def results(stretches: Iterator[_Stretch[_T]]) -> Iterator[_T]:
        recent: list[Offer] = []
        for task, guessed in zip(tasks, stretches, strict=True):
            stretch = guessed if guessed.before == recent else task(recent)
            recent = stretch.after
            warnings.extend(stretch.warnings)
            yield from stretch.results

    with in_parallel(tasks, jobs if expected > _LENGTH else 1) as stretches:
        yield results(stretches)


def _stretch(
    labels: _Labels,
    positions: range,
    economy: Economy | None,
    work: Callable[[Iterable[Accepted]], Iterable[_T]],
    known: Sequence[Offer] | None = None,
) -> _Stretch[_T]:
    earlier = labels[: positions.start] if known is None else [[offer] for offer in known]
    newest_first = list(islice(sound(reversed(earlier), economy), USUAL_LAG_MONTHS))
    recent = deque(reversed(newest_first), maxlen=USUAL_LAG_MONTHS)
    before = [offer for offer, _ in recent]
    good: list[Accepted] = []
    warnings: list[str] = []

    def take(position: int, offer: Offer) -> bool:
        try:
            file = fetch(offer)
        except SourceError as error:  # one dead link must not cost the whole replay
            warnings.append(str(error))
            return False
        if file is None:
            return False
        file, others = screen(file, economy), [vintage for _, vintage in recent]
        if others:
            file = compare(file, others[-1], others[:-1])
        elif file.vintage:  # with none before it, the two after it are its judges
            judges = sound(labels[position + 1 : position + 3], economy)
            file = weigh(file, [vintage for _, vintage in judges])
        if file.vintage is None:
            warnings.append(f"refused: {file.reason}")
            return False
        warnings.extend(file.vintage.warnings)
        good[:] = [Accepted(offer, file.vintage, file.doubt, others[-1] if others else None)]
        return True

    def accepted() -> Iterator[Accepted]:
        for position in positions:
            if take_label(labels[position], partial(take, position)):
                recent.append((good[0].offer, good[0].vintage))
                yield good[0]

    results = list(work(accepted()))
    return _Stretch(results, warnings, before, [offer for offer, _ in recent])
