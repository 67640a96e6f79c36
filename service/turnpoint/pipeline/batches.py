"""Reading, checking and fitting an archive's vintages, a batch of them to each process.

A vintage is checked against the accepted ones before it, which another process is still checking.
So a batch assumes that the last readable files before it were accepted, and is done again in the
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
from turnpoint.pipeline.acceptance import Held, decide
from turnpoint.pipeline.candidates import fetch, last_month, readable, take_label
from turnpoint.pipeline.parallel import in_parallel
from turnpoint.sources.base import Offer
from turnpoint.sources.checks import MAX_MONTHS_LOST

_T = TypeVar("_T")
_Labels = Sequence[Sequence[Offer]]

_LENGTH = 40
_REMEMBERED = MAX_MONTHS_LOST + 1  # a copy of an older vintage is refused for ending too early


@dataclass(frozen=True)
class Accepted:
    """A label's last good file, and the vintage that was accepted before it."""

    offer: Offer
    vintage: Vintage
    doubt: str | None
    previous: Vintage | None


@dataclass(frozen=True)
class _Batch(Generic[_T]):
    results: list[_T]
    warnings: list[str]
    before: list[Offer]
    """The accepted files that it took to come before it."""
    after: list[Offer]


@contextlib.contextmanager
def in_batches(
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
        partial(_batch, labels[: end + 2], range(first, end), economy, work)
        for first, end in zip(firsts, [*firsts[1:], len(labels)], strict=False)
    ]

    def results(batches: Iterator[_Batch[_T]]) -> Iterator[_T]:
        recent: list[Offer] = []
        for task, guessed in zip(tasks, batches, strict=True):
            batch = guessed if guessed.before == recent else task(recent)
            recent = batch.after
            warnings.extend(batch.warnings)
            yield from batch.results

    with in_parallel(tasks, jobs if expected > _LENGTH else 1) as batches:
        yield results(batches)


def _batch(
    labels: _Labels,
    positions: range,
    economy: Economy | None,
    work: Callable[[Iterable[Accepted]], Iterable[_T]],
    known: Sequence[Offer] | None = None,
) -> _Batch[_T]:
    earlier = labels[: positions.start] if known is None else [[offer] for offer in known]
    newest_first = list(islice(readable(reversed(earlier), economy), _REMEMBERED))
    recent = deque(reversed(newest_first), maxlen=_REMEMBERED)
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
        following = readable(labels[position + 1 : position + 3], economy)
        file = decide(file, economy, [_held(v) for _, v in recent], (v for _, v in following))
        if file.reason or file.vintage is None:
            warnings.append(f"refused: {file.reason}")
            return False
        warnings.extend(file.vintage.warnings)
        good[:] = [Accepted(offer, file.vintage, file.doubt, recent[-1][1] if recent else None)]
        return True

    def accepted() -> Iterator[Accepted]:
        for position in positions:
            if take_label(labels[position], partial(take, position)):
                recent.append((good[0].offer, good[0].vintage))
                yield good[0]

    results = list(work(accepted()))
    return _Batch(results, warnings, before, [offer for offer, _ in recent])


def _held(vintage: Vintage) -> Held:
    return Held(vintage.label, last_month(vintage), lambda: vintage)
