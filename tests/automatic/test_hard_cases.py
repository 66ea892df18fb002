"""Odd units, singular matrices and unsuitable methods: the right answer, or the cause."""

import re
import warnings
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse as sp
from automatic.answers import assert_close, direct_solution, iterated, model, residual

import fastsaddle as fs
from fastsaddle import _core
from fastsaddle._base.matrix import as_native

pytestmark = pytest.mark.usefixtures("iterating")

both_paths = pytest.mark.parametrize("cells", [6, 48])


def rational_residual(K, b, x):
    r = [Fraction(value) for value in b]
    entries = sp.coo_array(K)
    for i, j, value in zip(entries.row, entries.col, entries.data, strict=True):
        r[i] -= Fraction(value) * Fraction(x[j])
    return np.array(r, float)


def inflow(problem):
    return problem.b + 1e-3 * (np.arange(len(problem.b)) >= problem.system.A.shape[0])


def refusal(K, b, match, **options):
    with pytest.raises(fs.ConvergenceError, match=match) as caught:
        fs.solve(K, b, **options)
    return str(caught.value), caught.value.result


@both_paths
@pytest.mark.parametrize("size", [1e-20, 1e20])
def test_x_scales_with_b(cells, size):
    problem = model(cells=cells)
    assert_close(fs.solve(problem.K, size * problem.b).x / size, direct_solution(problem))


@pytest.mark.filterwarnings("ignore:rounding holds")
@pytest.mark.parametrize("factor", [1e21, 1e-12])
@pytest.mark.parametrize("method", ["auto", "direct"])
@pytest.mark.parametrize(("name", "cells"), [("darcy", 64), ("elasticity", 20), ("oseen", 48)])
def test_the_units_of_a_do_not_matter(name, cells, method, factor):
    problem = model(name, cells if method == "auto" else 12)
    system, n = problem.system, problem.system.A.shape[0]
    K = fs.SaddleSystem(factor * system.A, system.B, system.C / factor)
    result = fs.solve(K, (factor * problem.b[:n], problem.b[n:]), method=method)
    expected = direct_solution(problem)
    assert_close(result.primal, expected[:n])
    assert_close(result.dual / factor, expected[n:])
    assert iterated(result) == (method == "auto")


@pytest.mark.parametrize("method", ["gmres", "minres", "bicgstab"])
@pytest.mark.parametrize("factors", [(1e8, 1e8), (1e-8, 1e-8), (1, 1e8), (1, 1e-8)])
def test_a_scaled_preconditioner_fakes_nothing(method, factors):
    problem = model(cells=6)
    weights = np.where(problem.K.diagonal() != 0, *factors)
    options = {"method": method, "preconditioner": lambda r: weights * r, "check": False}
    result = fs.solve(problem.K, problem.b, **options)
    # Success needs the scaled residual too, which this preconditioner can hold up by itself.
    system, r = problem.system, problem.b - problem.K @ result.x
    schur = system.B.power(2) @ (1 / system.A.diagonal())
    units = np.r_[system.A.diagonal(), schur] ** -0.5
    plain = residual(problem.K, problem.b, result.x)
    scaled = np.linalg.norm(units * r) / np.linalg.norm(units * problem.b)
    assert result.residual == pytest.approx(plain, rel=1e-3, abs=1e-14)
    assert result.converged == (max(plain, scaled) <= 1e-8)
    assert result.converged or factors[0] != factors[1]


@both_paths
@pytest.mark.parametrize("leak", [1e-8, 1e-13, 1e-18])
def test_a_huge_x_is_no_false_success(cells, leak):
    problem = model(cells=cells)
    A, B, b = problem.system.A, problem.system.B, inflow(problem)
    K = fs.SaddleSystem(A, B, leak * sp.eye_array(B.shape[0])).to_sparse()
    if leak < 1e-8:
        refusal(K, b, "nearly singular|inconsistent")
    else:
        r = rational_residual(K, b, fs.solve(K, b).x)
        assert np.linalg.norm(r) <= 1e-8 * np.linalg.norm(b)


def test_a_residual_that_rounds_to_zero_is_no_success():
    K = sp.csr_array([[0.1, -0.1], [0.1, -0.1 * (1 + 2**-40)]])
    x0 = np.array([1e12 + 1 / 3, 1e12])
    b = K @ x0
    true = np.linalg.norm(rational_residual(K, b, x0)) / np.linalg.norm(b)
    assert true > 1e-6
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        result = fs.solve(K, b, x0=x0, maxiter=0, check=False)
    assert not result.converged
    assert result.residual == pytest.approx(true, rel=1e-3)


def test_the_exact_residual_against_fractions():
    rng = np.random.default_rng(0)
    real, imaginary = (sp.csr_array(sp.random(30, 30, 0.1, random_state=s)) for s in (0, 1))
    x = rng.normal(size=30) + 1j * rng.normal(size=30)
    K = real + 1j * imaginary
    b, r = K @ x, _core.refinement.exact_residual(as_native(K, "K"), K @ x, x)
    as_real = sp.block_array([[real, -imaginary], [imaginary, real]])
    expected = rational_residual(as_real, np.r_[b.real, b.imag], np.r_[x.real, x.imag])
    assert_close(np.r_[r.real, r.imag], expected)


def contradictory(kind, cells):
    """K, b and the vector that is orthogonal to the range of K."""
    problem = model(cells=cells)
    A, B, size = problem.system.A, problem.system.B, len(problem.b)
    if kind == "repeated constraint":
        y = np.zeros(size)
        y[[A.shape[0] + 4, -1]] = 1, -1
        K = fs.SaddleSystem(A, sp.vstack([B[1:], B[[5]]])).to_sparse()
        return K, np.r_[problem.b[:-1], 1], y
    left = np.random.default_rng(0).uniform(1, 2, size)
    right = left if kind == "rescaled cavity" else np.ones(size)
    K = sp.diags_array(left) @ problem.K @ sp.diags_array(right)
    return K, left * inflow(problem), (problem.K.diagonal() == 0) / left


@both_paths
@pytest.mark.parametrize("factor", [1, 1e-20j])
@pytest.mark.parametrize("kind", ["repeated constraint", "rescaled cavity", "rescaled rows"])
def test_an_inconsistency_is_named_with_its_size(kind, cells, factor):
    K, b, y = contradictory(kind, cells)
    least = abs(y @ b) / np.linalg.norm(y) / np.linalg.norm(b)
    message, result = refusal(K, factor * b, "constraints .* depend on each other")
    assert result.status is fs.Status.INCONSISTENT
    assert float(re.search(r"at least (\S+)", message)[1]) == pytest.approx(least, rel=0.06)
    assert result.residual == pytest.approx(residual(K, factor * b, result.x))
    assert result.residual < 1.5 * least
    if cells == 48 and kind != "rescaled rows":
        assert iterated(result)


@both_paths
def test_a_singular_system_with_a_solution_is_solved(cells):
    K = contradictory("repeated constraint", cells)[0]
    b = K @ np.random.default_rng(0).normal(size=K.shape[0])
    assert residual(K, b, fs.solve(K, b).x) <= 1e-8
    assert fs.solve(K, b, rtol=1e-20, check=False).status is not fs.Status.INCONSISTENT


@pytest.mark.parametrize("cells", [16, 48])
def test_an_unsuitable_method_names_the_cause(cells):
    problem = model(cells=cells)
    A, B = problem.system.A, problem.system.B
    skewed = A + 0.5 * sp.triu(A, 1)
    for method, good, bad in [("cg", A, skewed), ("minres", problem.K, fs.SaddleSystem(skewed, B))]:
        b = problem.b[: good.shape[0]]
        refusal(bad, b, "not symmetric", method=method, preconditioner=None)
        indefinite = sp.diags_array((-1.0) ** np.arange(len(b)))
        refusal(good, b, "preconditioner is not positive", method=method, preconditioner=indefinite)
    refusal(problem.K, problem.b, "matrix is not positive definite", method="cg")
