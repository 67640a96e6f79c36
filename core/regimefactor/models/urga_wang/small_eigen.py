"""The few leading eigenpairs of a small symmetric matrix.

At 50 x 50, LAPACK's driver for this takes longer than the rest of an EM iteration. This is the same
method (Householder reduction, bisection, inverse iteration) without the provisions for clustered
eigenvalues. It reports when it meets a cluster, and LAPACK takes over.
"""

import math

import numpy as np

from regimefactor.arrays import Floats, compiled

_BISECTIONS = 31
_LEAST_GAP = 1e-5
"""Relative to the trace: above it, the refined eigenvectors are right to about 1e-9."""
_REFINEMENTS = 2


def leading_eigenpairs(matrix: Floats, values: Floats, vectors: Floats) -> None:
    """Fill (k,) falling eigenvalues and (k, N) eigenvectors of a semi-definite matrix, k < N."""
    size, count = len(matrix), len(values)
    reflectors, band, work = np.empty((size, size)), np.empty((2, size)), np.empty((3, size))
    trace = _tridiagonalise(matrix, reflectors, band, work)
    if trace > 0.0 and _bisect(band, count + 1, work):
        _eigenvectors(reflectors, band, trace, work, values, vectors)
    else:
        all_values, all_vectors = np.linalg.eigh(matrix)
        values[:], vectors[:] = all_values[::-1][:count], all_vectors.T[::-1][:count]


@compiled
def _tridiagonalise(source: Floats, matrix: Floats, band: Floats, work: Floats) -> float:
    """Reduce ``source`` over its trace by reflections I - u u', last row first. Returns the trace.

    Row m of ``matrix`` keeps its u. ``band[0]`` gets the diagonal, and ``band[1, m]`` the entry
    that joins m to m - 1.
    """
    trace = 0.0
    for i in range(len(source)):
        trace += source[i, i]
    for k in range(len(source)):
        for i in range(len(source)):
            matrix[k, i] = source[k, i] * (1.0 / trace)
    image = work[0]
    for m in range(len(matrix) - 1, 0, -1):
        u = matrix[m]
        squares = 0.0
        for i in range(m):
            squares += u[i] * u[i]
        length = math.copysign(math.sqrt(squares), u[m - 1])
        band[0, m], band[1, m] = u[m], -length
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
    band[0, 0], band[1, 0] = matrix[0, 0], 0.0
    return trace


@compiled
def _bisect(band: Floats, count: int, work: Floats) -> bool:
    """Put the leading eigenvalues in ``work[2]``, by Sturm counts. False if two are too close."""
    values = work[2]
    for k in range(count):
        values[k] = 0.5
    step = 0.25
    for _ in range(_BISECTIONS):
        for k in range(count):
            work[0, k], work[1, k] = 1.0, 0.0
        for i in range(band.shape[1]):
            # A zero pivot gives an infinite one, which counts rightly, but 0 / 0 would not.
            diagonal, coupling = band[0, i], band[1, i] * band[1, i] + 1e-300
            for k in range(count):
                pivot = diagonal - values[k] - coupling / work[0, k]
                work[0, k] = pivot
                work[1, k] += pivot >= 0.0
        for k in range(count):
            values[k] += step if work[1, k] > k else -step
        step *= 0.5
    apart = True
    for k in range(1, count):
        apart &= values[k - 1] - values[k] > _LEAST_GAP
    return apart


@compiled
def _eigenvectors(
    reflectors: Floats, band: Floats, trace: float, work: Floats, values: Floats, vectors: Floats
) -> None:
    """Rayleigh-quotient steps by twisted factorisation (Dhillon and Parlett), reflected back."""
    size = len(reflectors)
    down, up = work[0], work[1]
    for k in range(len(vectors)):
        vector, squares, shift = vectors[k], 1.0, work[2, k]
        for _ in range(_REFINEMENTS):
            down[0], up[size - 1] = band[0, 0] - shift, band[0, size - 1] - shift
            for i in range(1, size):
                m = size - 1 - i
                if abs(down[i - 1]) < 1e-100:
                    down[i - 1] = 1e-100
                if abs(up[m + 1]) < 1e-100:
                    up[m + 1] = 1e-100
                down[i] = band[0, i] - shift - band[1, i] * band[1, i] / down[i - 1]
                up[m] = band[0, m] - shift - band[1, m + 1] * band[1, m + 1] / up[m + 1]
            twist, residual = 0, math.inf
            for i in range(size):
                candidate = down[i] + up[i] - (band[0, i] - shift)
                if abs(candidate) < abs(residual):
                    twist, residual = i, candidate
            vector[twist] = squares = 1.0
            for i in range(twist - 1, -1, -1):
                vector[i] = -band[1, i + 1] / down[i] * vector[i + 1]
                squares += vector[i] * vector[i]
            for i in range(twist + 1, size):
                vector[i] = -band[1, i] / up[i] * vector[i - 1]
                squares += vector[i] * vector[i]
            shift += residual / squares
        values[k], scale = shift * trace, 1.0 / math.sqrt(squares)
        for i in range(size):
            vector[i] *= scale
    for m in range(1, size):
        for k in range(len(vectors)):
            overlap = 0.0
            for i in range(m):
                overlap += reflectors[m, i] * vectors[k, i]
            for i in range(m):
                vectors[k, i] -= overlap * reflectors[m, i]
