"""Both eigensolvers against LAPACK, on spectra chosen to be awkward."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from regimefactor.models.urga_wang.large_eigen import refine_eigenpairs
from regimefactor.models.urga_wang.small_eigen import SmallEigen

SIZE = 40
SPECTRA = {
    "even": np.linspace(1, 2, SIZE),
    "dominated": np.r_[1e9, np.linspace(1, 3, SIZE - 1)],
    "graded": 0.5 ** np.arange(SIZE),
    "repeated": np.r_[5, 5, 5, 2, 2, np.ones(SIZE - 5)],
    "nearly repeated": np.r_[5, 5.001, 4, 3.0008, 3, np.linspace(0, 1, SIZE - 5)],
    "rank two": np.r_[3, 1, np.zeros(SIZE - 2)],
    "zero": np.zeros(SIZE),
    "tiny": 1e-90 * np.linspace(1, 2, SIZE),
    "huge": 1e90 * np.linspace(1, 2, SIZE),
}


def rotation(kind, rng):
    if kind == "diagonal":
        return rng.permutation(np.eye(SIZE))
    block = SIZE if kind == "dense" else SIZE // 2
    return np.kron(np.eye(SIZE // block), np.linalg.qr(rng.normal(size=(block, block)))[0])


def assert_leading(matrix, values, vectors):
    expected = np.linalg.eigvalsh(matrix)[::-1][: len(values)]
    assert_allclose(values, expected, atol=1e-12 * expected[0])
    assert_allclose(vectors @ vectors.T, np.eye(len(values)), atol=1e-8)
    assert_allclose(vectors @ matrix, values[:, None] * vectors, atol=2e-9 * expected[0])


@pytest.mark.parametrize("kind", ["dense", "blocks", "diagonal"])
@pytest.mark.parametrize("spectrum", SPECTRA)
def test_awkward_spectra(spectrum, kind):
    rng = np.random.default_rng(0)
    basis = rotation(kind, rng)
    matrix = basis * rng.permutation(SPECTRA[spectrum]) @ basis.T
    values, vectors = SmallEigen(SIZE, (4,)).solve(matrix[None])
    assert_leading(matrix, values[0], vectors[0])
    guess = np.linalg.qr(rng.normal(size=(SIZE, 6)))[0].T
    values, vectors = refine_eigenpairs(lambda rows: rows @ matrix, guess, 4)
    assert_leading(matrix, values[:4], vectors[:4])


@pytest.mark.parametrize("size", [2, 3, 7, 50, 256])
def test_sample_covariances_of_any_size(size):
    counts = (min(8, size - 1), 1, min(3, size - 1))
    draws = np.random.default_rng(size).normal(size=(3, size + 5, size))
    matrices = draws.transpose(0, 2, 1) @ draws
    values, vectors = SmallEigen(size, counts).solve(matrices)
    for j, count in enumerate(counts):
        assert_leading(matrices[j], values[j, :count], vectors[j, :count])
        assert not values[j, count:].any()
        assert not vectors[j, count:].any()
