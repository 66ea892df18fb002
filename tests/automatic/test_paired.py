"""The form [[A, Bᴴ], [B, -A]] is recognised from the matrix alone."""

import numpy as np
import pytest
import scipy.sparse as sp
from automatic.answers import assert_close, assert_iterated, parts_of, plan_of
from scipy.sparse.linalg import spsolve

import fastsaddle as fs
from fastsaddle import _core
from fastsaddle._auto.inner.protocol import Iterate
from fastsaddle._auto.spec import PRESB
from fastsaddle._auto.structure.pairs import find_pairs
from fastsaddle._base.matrix import as_native, to_scipy

pytestmark = pytest.mark.usefixtures("iterating")


def blocks(cells=40):
    """Bilinear elements on a square."""
    line = sp.diags_array([1, 4, 1], offsets=[-1, 0, 1], shape=(cells, cells), dtype=float) / (
        6 * cells
    )
    second = (
        sp.diags_array([-1, 2, -1], offsets=[-1, 0, 1], shape=(cells, cells), dtype=float) * cells
    )
    return sp.kron(line, line), sp.kron(line, second) + sp.kron(second, line)


def whole_of(M, B, ratio=1.0):
    return sp.block_array([[M, B.conj().T], [B, -ratio * M]], format="csr")


def pairs_of(K):
    return find_pairs(as_native(K, "K"), K.diagonal(), K.diagonal().real < 0)


def shuffled(size):
    return np.random.default_rng(1).permutation(size)


def solved(M, B, ratio=1.0, order=None):
    K = whole_of(M, B, ratio)
    b = np.r_[M @ np.random.default_rng(0).random(M.shape[0]), np.zeros(M.shape[0])]
    if order is not None:
        K, b = K[order][:, order], b[order]
    result = fs.solve(K, b)
    assert_iterated(K, b, result)
    assert parts_of(result, PRESB)
    return K, b, result


@pytest.mark.parametrize("nu", [1e-8, 1e-4, 1, 1e6])
@pytest.mark.parametrize("omega", [0, 1e-2, 1e2, 1e8])
def test_steps_are_bounded_for_all_parameters(nu, omega):
    M, K = blocks()
    B = np.sqrt(nu) * (K + 1j * omega * M if omega else K)
    assert solved(M, B)[2].iterations <= 20


def test_steps_are_flat_under_refinement():
    coarse, fine = (solved(M, 0.01 * (K + 1j * M))[2] for M, K in (blocks(40), blocks(120)))
    assert fine.iterations <= coarse.iterations + 3


@pytest.mark.parametrize("nu", [1, 1e6])
def test_convection_at_a_low_frequency_takes_few_steps(nu):
    M, K = blocks()
    wind = sp.diags_array([-1.0, 1.0], offsets=[-1, 1], shape=M.shape) / 20
    assert solved(M, np.sqrt(nu) * (K + wind + 1j * M))[2].iterations <= 20


FORMS = "plain unscaled negated interleaved shuffled convective damped lumped hermitian stiff"


@pytest.mark.parametrize("form", FORMS.split())
def test_other_forms_match_the_direct_solution(form):
    M, K = blocks()
    n = M.shape[0]
    wind = sp.diags_array([-1.0, 1.0], offsets=[-1, 1], shape=M.shape) / 20
    arguments = {
        "plain": (0.01 * (K + 3j * M),),
        "unscaled": (K + 3j * M, 1e4),
        "negated": (-0.01 * (K - 3j * M),),
        "interleaved": (0.01 * (K + 3j * M), 1.0, np.arange(2 * n).reshape(2, n).T.ravel()),
        "shuffled": (0.01 * (K + 3j * M), 3.0, shuffled(2 * n)),
        "convective": (0.01 * (K + wind),),
        "damped": (0.01 * (K + 3j * sp.diags_array(M.diagonal())),),
    }.get(form, (0.01 * K,))
    A = {
        "lumped": sp.diags_array(M.diagonal()),
        "hermitian": M + 1j * M.diagonal()[0] * wind,
        "stiff": M + 0.1 * K,
    }.get(form, M)
    whole, b, result = solved(A, *arguments)
    assert result.iterations <= 30
    assert_close(result.x, spsolve(sp.csc_matrix(whole), b.astype(whole.dtype)))


def test_partners_are_found_where_a_neighbour_couples_more_strongly():
    M, K = blocks(10)
    D = sp.diags_array(np.random.default_rng(0).uniform(1, 100, 100))
    order = shuffled(200)
    pairs = pairs_of(whole_of(D @ M @ D, D @ K @ D, 2.0)[order][:, order])
    primal, dual = np.split(order[pairs.order], 2)
    np.testing.assert_array_equal(dual, primal + 100)


def test_blocks_without_partners_are_refused():
    M, K = blocks(10)
    assert pairs_of(whole_of(M, sp.diags_array((-1.0) ** np.arange(100)) @ K)) is None
    unlike = M + sp.diags_array(np.linspace(0, 1, 100))
    assert pairs_of(sp.block_array([[M, K], [K, -unlike]], format="csr")) is None


@pytest.mark.parametrize("spoilt", [None, (3, 4), (3, 104), (103, 4), (103, 104), (3, 150)])
def test_one_entry_decides_whether_the_form_is_exact(spoilt):
    M, K = blocks(10)
    whole = whole_of(M, K + 2j * M)
    if spoilt:
        whole = whole + sp.csr_array(([1e-9], np.transpose([spoilt])), shape=whole.shape)
    weight, order = 1 / np.sqrt(5), np.arange(200, dtype=np.int32)
    cut = _core.paired.cut(as_native(whole, "K"), order, weight, 2 * weight, weight**2)
    assert cut.is_exact == (spoilt is None)
    if cut.is_exact:
        for block, expected in [(cut.A, M), (cut.R, weight * K), (cut.H, M + weight * K)]:
            assert block.dtype == float
            np.testing.assert_allclose(to_scipy(block).toarray(), expected.toarray(), atol=1e-14)


def test_faint_entries_of_the_mass_matrix_are_lumped_for_multigrid():
    problem = fs.gallery.control(40, nu=1.0, omega=0)
    order = np.arange(len(problem.b), dtype=np.int32)
    H = to_scipy(_core.paired.cut(as_native(problem.K, "K"), order, 1.0, 0.0, 1.0).H)
    assert H.nnz == problem.stiffness.nnz < problem.mass.nnz
    expected = (problem.mass + problem.stiffness).sum(axis=1)
    np.testing.assert_allclose(H.sum(axis=1), expected, atol=1e-13)


# At a very high frequency, any load on the first block is within 1e-6 of the real form at first.
@pytest.mark.parametrize(
    ("omega", "load", "general_runs"), [(3, 1, 0), (-1e9, 1, 0), (3, 1 + 1j, 2), (-1e9, 1 + 1j, 1)]
)
def test_a_real_load_takes_real_runs(omega, load, general_runs):
    M, S = blocks(20)
    K = whole_of(M, 0.01 * (S + 1j * omega * M), 3.0)
    solver = fs.Solver(K, method="gmres", deflate=False)
    real_runs = plan_of(solver).stage.solver
    general = real_runs._general
    calls, inner = [], general.runner(K.dtype)
    general.runner = lambda _: lambda *arguments: calls.append(1) or inner(*arguments)
    run = real_runs.runner(K.dtype)
    b = np.r_[load * (M @ np.ones(400)), np.zeros(400, complex)]
    x = np.zeros_like(b)
    for _ in range(2):
        r = b - K @ x
        x = run(
            Iterate(x, r, np.linalg.norm(general.map.gathered(r, 1.0, False))), 1e-5, 30, None
        ).x
    assert len(calls) == general_runs
    assert np.linalg.norm(b - K @ x) <= 1e-9 * np.linalg.norm(b)
