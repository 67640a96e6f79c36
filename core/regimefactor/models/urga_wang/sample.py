"""A panel laid out for EM: zeros in its gaps, and its periods grouped by which series they lack."""

import numpy as np

from regimefactor.arrays import Floats, Ints


class Sample:
    """What EM needs of the data that does not change between iterations. G periods have gaps."""

    def __init__(self, values: Floats) -> None:
        missing = np.isnan(values)
        self.n_periods, self.n_series = values.shape
        self.n_observed = values.size - int(np.count_nonzero(missing))
        self.ragged: Ints = np.flatnonzero(missing.any(axis=1))
        """(G,): the periods with a gap."""
        self.values: Floats = np.where(missing, 0.0, values)
        """(T, N), with zeros for missing cells."""
        self.squares: Floats = np.einsum("ti,ti->t", self.values, self.values)
        """(T,): each period's sum of squares."""
        self.series_variance: Floats = np.einsum("ti,ti->i", self.values, self.values)
        """(N,): each series' mean square over its observed cells."""
        self.series_variance /= np.maximum(self.n_periods - missing[self.ragged].sum(axis=0), 1)

        numbers: dict[bytes, int] = {}
        self.pattern: Ints = np.array(
            [numbers.setdefault(missing[t].tobytes(), len(numbers)) for t in self.ragged], np.int64
        )
        """(G,): which of the P distinct patterns of gaps each such period has."""
        patterns = np.frombuffer(b"".join(numbers), np.bool_).reshape(-1, self.n_series)
        self.absent: Ints = np.flatnonzero(patterns) % self.n_series
        """The series that each pattern lacks, one pattern after another."""
        self.bounds: Ints = np.concatenate(([0], patterns.sum(axis=1).cumsum()))
        """(P + 1,): pattern p lacks ``absent[bounds[p]:bounds[p + 1]]``."""
