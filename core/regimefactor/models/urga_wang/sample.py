"""A panel laid out for EM: zeros in its gaps, and its periods grouped by which series they lack."""

from functools import cached_property

import numpy as np

from regimefactor.arrays import Floats, Ints
from regimefactor.models.gaussian import Gaps


class Sample:
    """What EM needs of the data that does not change between iterations. G periods have gaps."""

    def __init__(self, values: Floats) -> None:
        self.n_periods, self.n_series = values.shape
        self.values: Floats = np.array(values, order="C")
        """(T, N), with zeros for missing cells."""
        self.squares: Floats = np.einsum("ti,ti->t", values, values)
        """(T,): each period's sum of squares."""
        self.ragged: Ints = np.flatnonzero(np.isnan(self.squares))
        """(G,): the periods with a gap."""
        self.complete_squares = self.squares.copy()
        """``squares``, but zero in those periods."""
        self.missing = np.zeros((0, self.n_series), np.bool_)
        """(G, N)."""
        self.pattern: Ints = np.zeros(0, np.int64)
        """(G,): which of the P distinct patterns of gaps each of those periods has."""
        self.absent: Ints = np.zeros(0, np.int64)
        """The series that each pattern lacks, one pattern after another."""
        self.bounds: Ints = np.zeros(1, np.int64)
        """(P + 1,): pattern p lacks ``absent[bounds[p]:bounds[p + 1]]``."""
        if len(self.ragged):
            self._group_gaps()
        self.n_observed = values.size - int(np.count_nonzero(self.missing))

    @cached_property
    def series_variance(self) -> Floats:
        """(N,): each series' mean square over its observed cells."""
        counts = self.n_periods - self.missing.sum(axis=0)
        variance: Floats = np.einsum("ti,ti->i", self.values, self.values) / counts
        return variance

    @cached_property
    def complete_sum(self) -> Floats:
        """(N, N): the sum of x_t x_t' over the periods without gaps."""
        rows = np.delete(self.values, self.ragged, axis=0) if len(self.ragged) else self.values
        return rows.T @ rows

    @cached_property
    def scratch(self) -> Floats:
        """(T, N) of working space. Fresh memory each iteration would cost as much as filling it."""
        return np.empty(self.values.shape)

    def without_workspace(self) -> "Sample":
        """Drop what only EM needs, before a result keeps this for its standard errors."""
        for name in ("scratch", "complete_sum"):
            vars(self).pop(name, None)
        return self

    def _group_gaps(self) -> None:
        rows = self.values[self.ragged]
        gaps = Gaps.of(rows)
        self.missing, self.pattern = ~gaps.observed, gaps.pattern_of
        self.absent = np.flatnonzero(~gaps.patterns) % self.n_series
        self.bounds = np.concatenate(([0], (~gaps.patterns).sum(axis=1).cumsum()))
        rows[self.missing] = 0.0
        self.values[self.ragged] = rows
        self.squares[self.ragged] = np.einsum("ti,ti->t", rows, rows)
        self.complete_squares[self.ragged] = 0.0
