"""The few leading eigenpairs of several small symmetric matrices.

At 50 x 50, LAPACK's driver for this takes longer than the rest of an EM iteration. This is the same
method (Householder reduction, bisection, inverse iteration) without the provisions for clustered
eigenvalues: where it meets a cluster, LAPACK takes over. Each eigenvalue sought, of whichever
matrix, has a lane, and the inner loops run across lanes so that the compiler can vectorise them.
"""

import math

import numpy as np

from regimefactor.arrays import Floats, compiled

_BISECTIONS = 31
_LEAST_GAP = 1e-5
"""Relative to the trace: above it, the refined eigenvectors are right to about 1e-9."""
_REFINEMENTS = 2


class SmallEigen:
    """For J semi-definite N x N matrices, of which the jth has ``counts[j]`` < N pairs wanted."""

    def __init__(self, size: int, counts: tuple[int, ...]) -> None:
        self._counts, self._shape = counts, (len(counts), max(counts), size)
        # A lane for the next eigenvalue too, to see the gap; and whole vector registers.
        self._width = max(counts) + 1
        lanes = -(-len(counts) * self._width // 8) * 8
        self._ranks = np.arange(lanes, dtype=np.float64) % self._width
        self._reflectors, self._traces = np.empty((len(counts), size, size)), np.empty(len(counts))
        self._band, self._pivots = np.zeros((2, size, lanes)), np.empty((3, size, lanes))
        self._image, self._shifts, self._work = (
            np.empty(size),
            np.empty(lanes),
            np.empty((2, lanes)),
        )

    def solve(self, matrices: Floats) -> tuple[Floats, Floats]:
        """(J, R) falling eigenvalues and (J, R, N) eigenvectors, zero past each count."""
        values, vectors = np.empty(self._shape[:2]), np.empty(self._shape)
        band, shifts = self._band, self._shifts
        _tridiagonalise(matrices, self._width, self._image, self._reflectors, self._traces, band)
        _bisect(band, self._ranks, self._work, shifts)
        rough = shifts.tolist()
        _refine(band, shifts, self._pivots)
        _reflect_back(self._reflectors, self._traces, shifts, self._pivots, values, vectors)
        for j, count in enumerate(self._counts):
            lanes = range(j * self._width, j * self._width + count)
            if not min([rough[lane] - rough[lane + 1] for lane in lanes]) > _LEAST_GAP:
                all_values, all_vectors = np.linalg.eigh(matrices[j])
                values[j, :count] = all_values[::-1][:count]
                vectors[j, :count] = all_vectors.T[::-1][:count]
            if count < self._shape[1]:
                values[j, count:] = vectors[j, count:] = 0.0
        return values, vectors


@compiled
def _tridiagonalise(
    matrices: Floats, width: int, image: Floats, reflectors: Floats, traces: Floats, band: Floats
) -> None:
    """Reduce each matrix over its trace by reflections I - u u', last row first.

    Row m of ``reflectors`` keeps its u. In the matrix's ``width`` lanes, ``band[0]`` gets the
    diagonal, and ``band[1, m]`` the entry that joins m to m - 1.
    """
    size = len(image)
    for j in range(len(matrices)):
        matrix, trace = reflectors[j], 1e-300
        for i in range(size):
            trace += matrices[j, i, i]
        traces[j] = trace
        for k in range(size):
            for i in range(size):
                matrix[k, i] = matrices[j, k, i] * (1.0 / trace)
        for m in range(size - 1, -1, -1):
            u, squares = matrix[m], 0.0
            for i in range(m):
                squares += u[i] * u[i]
            length = math.copysign(math.sqrt(squares), u[m - 1])
            for lane in range(j * width, (j + 1) * width):
                band[0, m, lane], band[1, m, lane] = u[m], -length
            scale = 1.0 / math.sqrt(squares + length * u[m - 1]) if squares > 1e-200 else 0.0
            u[m - 1] += length
            for i in range(m):
                u[i] *= scale
                image[i] = 0.0
            for k in range(m):
                weight = u[k]
                for i in range(m):
                    image[i] += weight * matrix[k, i]
            half = 0.0
            for i in range(m):
                half += 0.5 * image[i] * u[i]
            for i in range(m):
                image[i] -= half * u[i]
            for k in range(m):
                one, other = u[k], image[k]
                for i in range(m):
                    matrix[k, i] -= one * image[i] + other * u[i]


@compiled
def _bisect(band: Floats, ranks: Floats, work: Floats, shifts: Floats) -> None:
    """Find each lane's eigenvalue in [0, 1], the one with ``ranks`` above it, by Sturm counts."""
    pivot, above, step = work[0], work[1], 0.25
    for lane in range(len(shifts)):
        shifts[lane] = 0.5
    for _ in range(_BISECTIONS):
        for lane in range(len(shifts)):
            pivot[lane], above[lane] = 1.0, 0.0
        for i in range(band.shape[1]):
            for lane in range(len(shifts)):
                # A zero pivot gives an infinite one, which counts rightly, but 0 / 0 would not.
                coupling = band[1, i, lane] * band[1, i, lane] + 1e-300
                value = band[0, i, lane] - shifts[lane] - coupling / pivot[lane]
                pivot[lane] = value
                above[lane] += 1.0 if value >= 0.0 else 0.0
        for lane in range(len(shifts)):
            shifts[lane] += step if above[lane] > ranks[lane] else -step
        step *= 0.5


@compiled
def _refine(band: Floats, shifts: Floats, pivots: Floats) -> None:
    """Rayleigh-quotient steps by twisted factorisation (Dhillon and Parlett).

    Leaves the tridiagonal matrices' eigenvectors, not yet of unit length, in ``pivots[2]``.
    """
    size, lanes = band.shape[1], len(shifts)
    down, up, vector = pivots[0], pivots[1], pivots[2]
    for _ in range(_REFINEMENTS):
        for i in range(size):
            m = size - 1 - i
            for lane in range(lanes):
                falling, rising = band[0, i, lane] - shifts[lane], band[0, m, lane] - shifts[lane]
                if i > 0:
                    falling -= band[1, i, lane] * band[1, i, lane] / down[i - 1, lane]
                    rising -= band[1, m + 1, lane] * band[1, m + 1, lane] / up[m + 1, lane]
                down[i, lane] = falling if abs(falling) > 1e-100 else 1e-100
                up[m, lane] = rising if abs(rising) > 1e-100 else 1e-100
        for lane in range(lanes):
            twist, residual = 0, math.inf
            for i in range(size):
                candidate = down[i, lane] + up[i, lane] - (band[0, i, lane] - shifts[lane])
                if abs(candidate) < abs(residual):
                    twist, residual = i, candidate
            vector[twist, lane] = squares = entry = 1.0
            for i in range(twist - 1, -1, -1):
                entry *= -band[1, i + 1, lane] / down[i, lane]
                vector[i, lane] = entry
                squares += entry * entry
            entry = 1.0
            for i in range(twist + 1, size):
                entry *= -band[1, i, lane] / up[i, lane]
                vector[i, lane] = entry
                squares += entry * entry
            shifts[lane] += residual / squares


@compiled
def _reflect_back(
    reflectors: Floats,
    traces: Floats,
    shifts: Floats,
    pivots: Floats,
    values: Floats,
    vectors: Floats,
) -> None:
    n_matrices, count, size = vectors.shape
    for j in range(n_matrices):
        for k in range(count):
            lane, squares = j * (count + 1) + k, 0.0
            values[j, k] = shifts[lane] * traces[j]
            for i in range(size):
                squares += pivots[2, i, lane] * pivots[2, i, lane]
            for i in range(size):
                vectors[j, k, i] = pivots[2, i, lane] * (1.0 / math.sqrt(squares))
        for m in range(1, size):
            for k in range(count):
                overlap = 0.0
                for i in range(m):
                    overlap += reflectors[j, m, i] * vectors[j, k, i]
                for i in range(m):
                    vectors[j, k, i] -= overlap * reflectors[j, m, i]
