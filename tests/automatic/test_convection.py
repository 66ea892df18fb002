"""Nonsymmetric flow converges iteratively from K alone, and multigrid stays stable."""

import numpy as np
import pytest
import scipy.sparse as sp
from automatic.answers import assert_close, assert_iterated, direct_solution, model

import fastsaddle as fs
from fastsaddle import _core
from fastsaddle._base.matrix import as_native, to_scipy

pytestmark = pytest.mark.usefixtures("iterating")


@pytest.mark.parametrize(
    ("cells", "dim", "viscosity", "most_steps"),
    [(32, 2, 1.0, 35), (32, 2, 0.01, 80), (64, 2, 0.002, 280), (6, 3, 0.01, 160)],
)
def test_the_oseen_cavity(cells, dim, viscosity, most_steps):
    problem = model("oseen", cells, dim=dim, viscosity=viscosity)
    result = fs.solve(problem.K, problem.b)
    assert_iterated(problem.K, problem.b, result)
    assert result.iterations <= most_steps


def test_oseen_matches_the_direct_solution():
    problem = model("oseen", 32)
    assert_close(fs.solve(problem.K, problem.b, rtol=1e-11).x, direct_solution(problem))


def test_oseen_steps_do_not_grow_under_refinement():
    coarse, fine = (fs.solve(p.K, p.b) for p in (model("oseen", 32), model("oseen", 64)))
    assert fine.iterations <= coarse.iterations + 3


def convection_diffusion(cells, peclet):
    """Central differences, with the wind along the diagonal of the square."""
    line = sp.diags_array([-1 - peclet, 2, -1 + peclet], offsets=[-1, 0, 1], shape=(cells, cells))
    return sp.csr_array(sp.kronsum(line, line))


@pytest.mark.parametrize("peclet", [0.01, 0.1, 0.5, 1.0])
def test_the_cycle_alone_converges_under_convection(peclet):
    A = convection_diffusion(100, peclet)
    cycle, r = fs.precond.amg(A), np.ones(A.shape[0])
    for _ in range(40):
        r = r - A @ (cycle @ r)
    assert np.linalg.norm(r) < 1e-3 * np.sqrt(len(r))


@pytest.mark.parametrize("peclet", [0.5, 4.0])
def test_upwinding_adds_the_least_diffusion(peclet):
    A = convection_diffusion(9, peclet).toarray()
    diffusion = np.maximum(0, np.maximum(A, A.T))
    np.fill_diagonal(diffusion, 0)
    expected = A - diffusion + np.diag(diffusion.sum(axis=1))
    np.testing.assert_allclose(to_scipy(_core.amg.upwinded(as_native(A, "A"))).toarray(), expected)


@pytest.mark.parametrize("sign", [1, -1])
def test_mirrored_parts(sign):
    rng = np.random.default_rng(0)
    A = (rng.normal(size=(30, 30)) + 1j * rng.normal(size=(30, 30))) * (rng.random((30, 30)) < 0.2)
    part = to_scipy(_core.amg.mirrored_part(as_native(A, "A"), sign))
    np.testing.assert_allclose(part.toarray(), (A + sign * A.conj().T) / 2)
