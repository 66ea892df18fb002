"""Converged means what a user thinks it means."""

import warnings

import numpy as np
import pytest
import scipy.sparse as sp
from automatic.answers import assert_close, direct_solution, iterated, model, residual

import fastsaddle as fs
from fastsaddle._auto.driver.refinement import Refinement, Request
from fastsaddle._auto.structure.nullspace import constant_pressure
from fastsaddle._auto.structure.system import ScaledSystem
from fastsaddle._base.matrix import as_native

pytestmark = pytest.mark.usefixtures("iterating")

both_paths = pytest.mark.parametrize("cells", [6, 48])


@both_paths
def test_the_residual_is_the_true_one(cells):
    problem = model(cells=cells)
    result = fs.solve(problem.K, problem.b, rtol=1e-5)
    true = residual(problem.K, problem.b, result.x)
    assert result.residual == pytest.approx(true, rel=1e-6, abs=1e-14)
    assert result.history[[0, -1]].tolist() == [1, result.residual]
    assert len(result.history) == result.iterations + 1
    assert min(result.setup_seconds, result.solve_seconds) > 0


@both_paths
def test_the_answer_has_no_constant_pressure(cells):
    problem = model(cells=cells)
    for x0 in (None, np.ones(len(problem.b))):
        pressure = fs.solve(problem.K, problem.b, x0=x0).dual
        assert abs(pressure.mean()) <= 1e-12 * abs(pressure).max()


@both_paths
def test_a_net_inflow_is_reported(cells):
    problem = model(cells=cells)
    b = problem.b.copy()
    b[problem.system.A.shape[0] :] += 1e-3
    with pytest.raises(fs.ConvergenceError, match="inflow") as caught:
        fs.solve(problem.K, b)
    result = caught.value.result
    assert result.status is fs.Status.INCONSISTENT
    assert result.residual == pytest.approx(residual(problem.K, b, result.x))
    assert_close(result.x, direct_solution(problem))


@both_paths
@pytest.mark.parametrize("viscosity", [1e21, 1e-12])
def test_units_hide_nothing(cells, viscosity):
    problem = model(cells=cells)
    system, n = problem.system, problem.system.A.shape[0]
    K = fs.SaddleSystem(viscosity * system.A, system.B)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = fs.solve(K, (viscosity * problem.b[:n], problem.b[n:]))
    expected = direct_solution(problem)
    assert_close(result.primal, expected[:n])
    assert_close(result.dual, viscosity * expected[n:])
    assert iterated(result) == (cells == 48)
    assert bool(caught) == (result.residual > 1e-8) == (viscosity < 1)
    for warning in caught:
        assert f"rounding holds the relative residual at {result.residual:.1e}" in str(warning)
        assert warning.filename == __file__


def test_a_violated_constraint_is_no_success():
    system = model().system
    K = fs.SaddleSystem(1e21 * system.A, system.B)
    x0 = np.zeros(K.shape[0])
    x0[0] = 1
    b = K @ x0
    b[system.A.shape[0] :] = 0
    with pytest.raises(fs.ConvergenceError, match="scaled residual") as caught:
        fs.solve(K, b, x0=x0, maxiter=0)
    assert caught.value.result.residual < 1e-8


@both_paths
def test_an_impossible_tolerance_fails_with_a_good_iterate(cells):
    problem = model(cells=cells)
    with pytest.raises(fs.ConvergenceError, match="rtol") as caught:
        fs.solve(problem.K, problem.b, rtol=1e-20)
    assert caught.value.result.residual < 1e-13


@both_paths
@pytest.mark.parametrize("size", [1e-200, 1e200])
def test_the_size_of_b_does_not_matter(cells, size):
    problem = model(cells=cells)
    assert residual(problem.K, problem.b, fs.solve(problem.K, size * problem.b).x / size) <= 1e-8


@both_paths
def test_a_zero_right_side(cells):
    problem = model(cells=cells)
    result = fs.solve(problem.K, 0 * problem.b, x0=problem.b)
    assert (result.converged, result.iterations, result.x.any()) == (True, 0, False)


@pytest.mark.parametrize("K", [[[1, 1], [1, 1]], [[0, 0], [0, 0]], [[0, 0], [0, 1]]])
def test_a_singular_system_is_no_success(K):
    assert not fs.solve(K, [1, 0], check=False).converged


def test_a_run_on_the_outstanding_entries_is_given_a_consistent_residual():
    problem = model(cells=8)
    dual = np.arange(len(problem.b)) >= problem.system.A.shape[0]
    units = np.where(dual, 1e-2, 1e2)
    K = sp.csr_array(sp.diags_array(units) @ problem.K @ sp.diags_array(units))
    matrix = as_native(K, "K")
    system = ScaledSystem(matrix, 1 / units, constant_pressure(matrix, dual))
    # In the dual rows one entry matters, and harmless ones balance it.
    b, r = np.zeros((2, len(dual)))
    b[-2:], r[0], r[dual], r[-1] = (1, -1), 1e-6, -2e-11, 2e-11 * (dual.sum() - 1)
    x0 = np.linalg.lstsq(problem.K.toarray(), (b - r) / units, rcond=1e-12)[0] / units
    refinement = Refinement(system, b, x0, Request(1e-8, 0, 99, None))
    assert refinement.error.scaled < 1e-8 < refinement.error.plain
    start, _ = refinement.next_run(1e-2)
    assert start.r[-1] > 1e-9
    assert abs(start.r[dual].sum()) < 1e-6 * start.r[-1]
