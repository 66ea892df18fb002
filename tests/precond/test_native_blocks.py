"""The native compositions against dense algebra, in all four scalar types."""

import numpy as np
import pytest
from scipy.linalg import block_diag, inv

from fastsaddle import _core
from fastsaddle._base.matrix import as_native

block = _core.block
N, M = 7, 3


@pytest.fixture(params=[np.float64, np.complex128, np.float32, np.complex64])
def dtype(request):
    return np.dtype(request.param)


def random(shape, dtype, seed):
    real, imaginary = np.random.default_rng(seed).standard_normal((2, *shape))
    return real + 1j * imaginary if dtype.kind == "c" else real


def native(matrix, dtype):
    single = dtype in (np.float32, np.complex64)
    return _core.sparse.sliced(as_native(matrix, "M"), single_values=single, single_vectors=single)


def assert_acts_as(operator, matrix, dtype):
    """Alone, and as either term of nested sums, which reaches its fused form."""
    nested = block.weighted_sum(2, operator, 3, block.weighted_sum(-4, operator, 5, operator))
    x = random(matrix.shape[1:], dtype, 9).astype(dtype)
    for candidate, expected in [(operator, matrix @ x), (nested, 5 * matrix @ x)]:
        y = candidate.apply(x)
        assert y.dtype == dtype
        assert np.linalg.norm(y - expected) < 200 * np.finfo(dtype).eps * np.linalg.norm(expected)


@pytest.fixture
def blocks(dtype):
    shapes = [(N, N), (M, N), (N, M), (M, M)]
    A, B, Bt, S = (random(shape, dtype, seed) for seed, shape in enumerate(shapes))
    return A + 6 * np.eye(N), B, Bt, S + 6 * np.eye(M)


def test_algebra(blocks, dtype):
    A, B, Bt, S = blocks
    a, b, bt, s = (native(part, dtype) for part in blocks)
    assert_acts_as(block.diagonal(A[0].astype(dtype)), np.diag(A[0]), dtype)
    assert_acts_as(block.chain([s, b, a]), S @ B @ A, dtype)
    assert_acts_as(block.stack([b, a, bt]), block_diag(B, A, Bt), dtype)
    assert_acts_as(block.block_diagonal(a, s), block_diag(A, S), dtype)
    assert_acts_as(block.saddle(a, b, bt, s), np.block([[A, Bt], [B, -S]]), dtype)
    assert_acts_as(block.saddle(a, b, bt, None), np.block([[A, Bt], [B, 0 * S]]), dtype)


@pytest.mark.parametrize("sign", [1, -1, 0.5])
def test_eliminations(blocks, dtype, sign):
    A, B, Bt, S = blocks
    a, b, bt, s = (native(part, dtype) for part in (inv(A), B, Bt, inv(S)))
    for operator, matrix in [
        (block.block_triangular(a, s, bt, False, sign), [[A, Bt], [0 * B, sign * S]]),
        (block.block_triangular(a, s, b, True, sign), [[A, 0 * Bt], [B, sign * S]]),
        (block.block_factorized(a, s, b, bt, sign), [[A, Bt], [B, sign * S + B @ inv(A) @ Bt]]),
    ]:
        assert_acts_as(operator, inv(np.block(matrix)), dtype)


def test_parts_that_do_not_fit_are_refused():
    two, three = block.diagonal(np.ones(2)), block.diagonal(np.ones(3))
    for build, message in [
        (lambda: block.chain([two, three]), "do not fit"),
        (lambda: block.chain([]), "missing"),
        (lambda: block.stack([two, None]), "missing"),
        (lambda: block.weighted_sum(1, two, 1, three), "one shape"),
        (lambda: block.saddle(two, two, two, three), "do not fit"),
        (lambda: block.block_triangular(two, three, two, True, 1), "do not fit"),
        (lambda: block.block_factorized(two, two, two, two, 0), "sign"),
    ]:
        with pytest.raises(ValueError, match=message):
            build()
    with pytest.raises(TypeError, match="scalar type"):
        block.stack([two, block.diagonal(np.ones(2, np.float32))])
