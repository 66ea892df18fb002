"""The numeric factorisation and its solves, against dense arithmetic and the NumPy reference."""

import numpy as np
import pytest
import scipy.sparse as sp
from direct.matrices import KINDS, backward_error, factors_of, grid, indefinite, normal
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from fastsaddle import gallery, solve
from fastsaddle._base.matrix import as_native
from fastsaddle._direct.analysis import analyse
from fastsaddle._direct.factors import factorize
from fastsaddle._direct.last_resort import last_resort
from fastsaddle.reference._direct import multifrontal

each_kind = pytest.mark.parametrize("kind", KINDS)
hermitian_kinds = pytest.mark.parametrize("kind", ["symmetric", "hermitian"])
seeds = st.integers(0, 2**32).map(np.random.default_rng)


def transposed(K, trans):
    return {"N": K, "T": K.T, "H": K.conj().T}[trans]


def assert_solves(K, factors, b, tolerance=1e-11):
    for trans in "NTH":
        x = factors.solve(b, trans)
        assert backward_error(transposed(K, trans), x.T, b.T) < tolerance


@each_kind
@given(seeds, st.integers(1, 90), st.floats(0, 8), st.floats(0, 1), st.integers(1, 11))
def test_solves_whatever_the_diagonal(kind, rng, order, per_row, zero_share, columns):
    K = indefinite(rng, kind, order, per_row, zero_share)
    assert_solves(K, factors_of(K), normal(rng, kind, columns, order))


@each_kind
@pytest.mark.parametrize(("order", "per_row"), [(420, 2), (420, 400)])
def test_large_fronts_on_every_instruction_set(simd, kind, order, per_row):
    rng = np.random.default_rng(0)
    K, b = indefinite(rng, kind, order, per_row, 0.7), normal(rng, kind, 3, order)
    double, single = factors_of(K), factors_of(K, single=True)
    assert double.kind == KINDS[kind][0]
    assert_solves(K, double, b)
    assert_solves(K, single, b, 3e-3)
    assert single.nbytes < 0.7 * double.nbytes
    assert_allclose(double.inverse() @ b.T, np.linalg.solve(K, b.T), atol=1e-7)
    assert_allclose(double.inverse().H @ b[0], np.linalg.solve(K.conj().T, b[0]), atol=1e-7)


@each_kind
@given(seeds, st.integers(2, 50))
def test_agrees_with_the_reference(kind, rng, order):
    K, b = indefinite(rng, kind, order, 1.5), normal(rng, kind, order)
    factors = factors_of(K)
    fronts = factors.analysed.symbolic
    plain = multifrontal(K, fronts.order, fronts.firsts, symmetric=KINDS[kind][2] is not None)
    x = plain.solve(b)
    assert backward_error(K, x, b) < 1e-11
    assert_allclose(factors.solve(b[None])[0], x, atol=1e-7 * abs(x).max())
    if kind in ("symmetric", "hermitian"):
        assert factors.inertia() == (*plain.inertia(), 0)


def test_a_constraint_that_comes_before_its_unknowns_is_delayed():
    system = gallery.stokes_mac(10).system
    K = sp.block_array([[system.A, system.B[1:].T], [system.B[1:], None]]).toarray()
    factors, b = factors_of(K), np.ones((1, len(K)))
    fronts = factors.analysed.symbolic
    plain = multifrontal(K, fronts.order, fronts.firsts, symmetric=True)
    assert_allclose(factors.solve(b)[0], plain.solve(b[0]), rtol=1e-6, atol=1e-9)
    rng = np.random.default_rng(0)
    hollow = indefinite(rng, "symmetric", 300, 0.3, 1)
    pivots = factors_of(hollow).pivots
    assert min(pivots.delayed, pivots.pairs) > 0


@hermitian_kinds
@given(seeds, st.integers(1, 80), st.integers(0, 3))
def test_inertia(kind, rng, order, repeats):
    K = indefinite(rng, kind, order)
    signs = np.sign(np.linalg.eigvalsh(K))
    chosen = rng.permutation(np.r_[np.arange(order), rng.integers(order, size=repeats)])
    factors = factors_of(K[np.ix_(chosen, chosen)])
    try:
        counts = factors.inertia()
    except ValueError:
        assert repeats  # rounding may hide a zero eigenvalue, but must not give it a sign
    else:
        assert counts == (np.sum(signs > 0), np.sum(signs < 0), repeats)


@pytest.mark.parametrize("K", [[[1, 2], [3, 4]], [[1, 1j], [1j, 1]], [[2, 1], [-1, 3]]])
def test_only_a_hermitian_matrix_has_an_inertia(K):
    with pytest.raises(ValueError, match="not Hermitian"):
        factors_of(K).inertia()


def test_an_eigenvalue_near_zero_has_no_certain_sign():
    with pytest.raises(ValueError, match="not certain"):
        factors_of([[1, 1], [1, 1 + 1e-13]]).inertia()


@pytest.mark.parametrize("kind", ["symmetric", "hermitian", "complex symmetric"])
@given(seeds, st.integers(3, 60))
def test_symmetry_is_found_through_signs_and_rounding(kind, rng, order):
    K = indefinite(rng, kind, order) * (1 + 2e-16 * rng.integers(-2, 3, (order, order)))
    K *= rng.choice([-1, 1], (order, 1))
    factors = factors_of(K)
    assert factors.kind != "LU"
    assert_solves(K, factors, normal(rng, kind, 2, order))


@each_kind
def test_shuffled_rows_are_put_back(kind):
    rng = np.random.default_rng(0)
    K = grid(20).toarray() + 0.1 * normal(rng, kind, 400, 400) * (grid(20).toarray() != 0)
    shuffled, b = K[rng.permutation(400)], normal(rng, kind, 2, 400)
    factors = factors_of(shuffled)
    assert_solves(shuffled, factors, b)
    assert factors.native.entries < 1.2 * factors_of(K).native.entries
    for trans in "NTH":
        assert_allclose(factors.inverse(trans) @ b[0], factors.solve(b, trans)[0])


def test_a_shuffled_grid_is_matched():
    K = gallery.stokes_mac(48).K[:-1, :-1]
    shuffled = K[np.random.default_rng(0).permutation(K.shape[0])]
    b = np.ones(K.shape[0])
    assert factors_of(shuffled).analysed.scaled.rows is not None
    assert np.linalg.norm(b - shuffled @ solve(shuffled, b).x) <= 1e-8 * np.linalg.norm(b)


@given(seeds, st.integers(2, 40), st.floats(0.5, 3))
def test_a_singular_matrix_of_any_pattern_solves_what_is_consistent(rng, order, per_row):
    K = rng.choice([-2.0, -1, 1, 2], (order, order)) * (
        rng.random((order, order)) < per_row / order
    )
    factors, x = factors_of(K), rng.standard_normal(order)
    for trans in "NT":
        b = transposed(K, trans) @ x
        assert_allclose(transposed(K, trans) @ factors.solve(b[None], trans)[0], b, atol=1e-8)


def test_real_factors_take_complex_vectors():
    rng = np.random.default_rng(0)
    K, b = indefinite(rng, "general", 30), normal(rng, "hermitian", 3, 30)
    factors = factors_of(K)
    assert_solves(K, factors, b)
    assert backward_error(K, factors.inverse() @ b[0], b[0]) < 1e-11


@pytest.mark.parametrize("single", [False, True])
@pytest.mark.parametrize("unit", [1, 1 + 0.5j])
@pytest.mark.parametrize("skew", [0, 0.3])
def test_the_threads_change_no_bit(on_one_and_two_threads, single, unit, skew):
    K = gallery.stokes_mac(12, dim=3).K[:-1, :-1]
    K, b = unit * (K + skew * sp.triu(K, 1)), np.cos(np.arange(2 * K.shape[0])).reshape(2, -1)
    one, two = on_one_and_two_threads(lambda: factors_of(K, single=single).solve(b))
    assert one.tobytes() == two.tobytes()
    assert backward_error(K, one.T, b.T) < (1e-4 if single else 1e-12)


def test_single_precision_is_given_up_where_it_is_hopeless():
    pair = [[1, 1], [1, 1 + 1e-9]]
    K = sp.block_diag([pair] * 100)
    assert factors_of(K, single=True) is None
    assert_solves(K, factors_of(K), np.ones((1, 200)))


def test_an_analysis_serves_new_values_only_where_it_has_room():
    K = grid(12)
    first = analyse(as_native(K, "K"))
    for other, fits in ((sp.triu(K), True), (3j * K, True), (K + sp.eye_array(144, k=77), False)):
        again = analyse(as_native(other, "K"), earlier=first)
        assert (again.symbolic is first.symbolic) == fits
        assert_solves(other, factorize(again), np.ones((1, 144), other.dtype))


@pytest.mark.parametrize("single", [False, True])
@pytest.mark.parametrize("K", [grid(60), grid(14, 3), grid(40) + sp.triu(grid(40))])
def test_the_analysis_knows_the_memory(K, single):
    factors = factors_of(K, single=single)
    held = factors.nbytes - factors.analysed.symbolic.nbytes
    assert 0.3 < held / factors.analysed.peak_bytes(single=single) < 1.1


SYSTEM = gallery.stokes_mac(8).system  # singular: the pressure has a free constant
A, B = SYSTEM.A, SYSTEM.B
OPEN = B[1:]
EMPTY, TWICE = sp.vstack([OPEN, 0 * B[:1]]), sp.vstack([B, B[::3]])
FLOATING = A - sp.diags_array(A.sum(axis=1))
SADDLES = {
    "nonsingular": [[A, OPEN.T], [OPEN, None]],
    "constant pressure": [[A, B.T], [B, None]],
    "empty row": [[A, EMPTY.T], [EMPTY, None]],
    "redundant constraints": [[A, TWICE.T], [TWICE, None]],
    "negative A": [[-A, OPEN.T], [OPEN, None]],
    "singular A": [[FLOATING, OPEN.T], [OPEN, None]],
    "indefinite A": [[A - 0.3 * sp.diags_array(A.diagonal()), OPEN.T], [OPEN, None]],
    "interior point": [[sp.diags_array(np.logspace(-9, 9, A.shape[0])), OPEN.T], [OPEN, None]],
    "-B below": [[A, OPEN.T], [-OPEN, None]],
    "huge A": [[1e21 * A, OPEN.T], [OPEN, None]],
    "tiny A": [[1e-18 * A, OPEN.T], [OPEN, None]],
    "nonsymmetric": [[A + sp.triu(A, 1) / 2, OPEN.T], [OPEN, None]],
    "complex": [[(1 + 1j) * A, -1j * OPEN.T], [1j * OPEN, None]],
}
ODD = [[[3]], [[0, 1], [1, 0]], [[1, 1], [1, 1]], np.roll(np.eye(9), 1, 0)]


@pytest.mark.parametrize("by_superlu", [False, True])
@pytest.mark.parametrize(
    "K", [*map(sp.block_array, SADDLES.values()), *map(sp.csr_array, ODD)], ids=[*SADDLES, *"abcd"]
)
def test_refinement_converges(K, by_superlu):
    matrix = as_native(K, "K")
    analysed = analyse(matrix)
    inverse = last_resort(matrix, analysed) if by_superlu else factorize(analysed).inverse()
    left, right = analysed.scaled.left, analysed.scaled.right
    b = K @ (right * np.random.default_rng(0).standard_normal(K.shape[0]))
    x = np.zeros_like(b)
    for _ in range(4):
        x += inverse @ (b - K @ x)
    assert np.linalg.norm(left * (b - K @ x)) < 1e-12 * np.linalg.norm(left * b)
