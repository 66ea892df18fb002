"""Columns that share their GMRES runs get the answers and verdicts of single ones."""

import numpy as np
import pytest
import scipy.sparse as sp
from automatic.answers import assert_close, model, residual

import fastsaddle as fs
from fastsaddle._auto.inner import gmres

pytestmark = pytest.mark.usefixtures("iterating")


@pytest.fixture
def single_runs(monkeypatch):
    """Counts the columns that need a run of their own."""
    calls, runner = [], gmres.Cycles.runner
    monkeypatch.setattr(gmres.Cycles, "runner", lambda *a: calls.append(1) or runner(*a))
    return calls


def loads(K, count):
    return K @ np.random.default_rng(0).standard_normal((K.shape[0], count))


@pytest.mark.parametrize("count", [5, 8, 11])
@pytest.mark.parametrize(
    ("name", "cells", "options"),
    [("elasticity", 4, {}), ("stokes", 10, {"dt": 1e-2}), ("oseen", 5, {"viscosity": 0.1})],
)
def test_each_column_meets_the_tolerance(name, cells, options, count, single_runs):
    K = model(name, cells, dim=3, **options).K
    b = loads(K, count) * np.logspace(-30, 30, count)
    result = fs.solve(K, b)
    assert all(residual(K, b[:, j], result.x[:, j]) <= 1e-8 for j in range(count))
    assert len(single_runs) < count


def test_the_answers_are_those_of_single_solves():
    K = model("elasticity", 4, dim=3).K
    b, solver = loads(K, 8), fs.Solver(K)
    b[:, 2] = 0
    x0 = np.zeros_like(b)
    x0[:, 3] = solver.solve(b[:, 3], rtol=1e-4).x
    result = solver.solve(b, x0=x0, rtol=1e-11)
    for j in range(8):
        assert_close(result.x[:, j], solver.solve(b[:, j], rtol=1e-11).x, 1e-6)


def test_an_inconsistent_column_is_reported_and_spares_the_others():
    K = model("stokes", 10, dim=3, dt=1e-2).K
    b = loads(K, 6)
    b[-1, 4] += np.linalg.norm(b[:, 4])
    result = fs.solve(K, b, check=False)
    assert result.status is fs.Status.INCONSISTENT
    assert [residual(K, b[:, j], result.x[:, j]) <= 1e-8 for j in range(6)] == [1, 1, 1, 1, 0, 1]


def test_maxiter_and_rows_taken_out(single_runs):
    K = sp.block_diag([sp.eye_array(3), model("elasticity", 4, dim=3).K], format="csr")
    b = loads(K, 8)
    assert residual(K, b, fs.solve(K, b).x) <= 1e-8
    assert len(single_runs) < 8
    result = fs.solve(K, b, maxiter=4, check=False)
    assert (result.status, result.iterations) == (fs.Status.MAX_ITERATIONS, 4)
