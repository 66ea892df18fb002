"""A Solver over time: new values, the caller's arrays, and its memory."""

import gc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.sparse as sp
from automatic.answers import assert_iterated, model, residual

import fastsaddle as fs

pytestmark = pytest.mark.usefixtures("iterating")


@pytest.mark.parametrize(
    ("name", "cells", "before", "after"),
    [
        ("stokes_mac", 48, {"dt": 1e-2}, {"dt": 2e-2}),
        ("stokes_mac", 48, {}, {"dt": 1e-6}),
        ("stokes_mac", 48, {"dt": 1e-6}, {}),
        ("darcy", 40, {}, {"spread": 2.1}),
        ("darcy", 40, {}, {"spread": 3.0, "seed": 5}),
        ("sinkers", 24, {"contrast": 2.0}, {}),
    ],
)
def test_update(name, cells, before, after):
    solver, problem = fs.Solver(model(name, cells, **before).K), model(name, cells, **after)
    solver.update(problem.K)
    assert_iterated(problem.K, problem.b, solver.solve(problem.b))


def test_a_failed_update_changes_nothing():
    problem = model()
    solver = fs.Solver(problem.K)
    before = solver.solve(problem.b).x
    for wrong in (model(cells=4).K, np.nan * problem.K, "K"):
        with pytest.raises((ValueError, TypeError), match="K"):
            solver.update(wrong)
        assert np.array_equal(solver.solve(problem.b).x, before)


@pytest.mark.parametrize("method", ["auto", "direct"])
def test_the_solver_keeps_its_own_matrix(method):
    problem = model()
    K = problem.K.copy()
    solver = fs.Solver(K, method=method)
    K.data[:] = 0
    assert residual(problem.K, problem.b, solver.solve(problem.b).x) <= 1e-8


@pytest.mark.parametrize("method", ["auto", "minres", "direct"])
def test_inputs_are_unchanged(method):
    problem = model()
    K, b, x0 = problem.K.copy(), problem.b.copy(), np.ones(len(problem.b))
    for row in range(9):
        part = slice(*K.indptr[row : row + 2])
        K.data[part], K.indices[part] = K.data[part][::-1].copy(), K.indices[part][::-1].copy()
    K = sp.csr_array((K.data, K.indices, K.indptr))
    arrays = [K.data, K.indices, K.indptr, b, x0]
    copies = [array.copy() for array in arrays]
    fs.solve(K, b, x0=x0, method=method)
    assert all(map(np.array_equal, arrays, copies))


def test_threads_share_a_solver():
    problem = model()
    sides = [k * problem.b for k in range(1, 5)]
    with ThreadPoolExecutor(2) as pool:
        for b, result in zip(sides, pool.map(fs.Solver(problem.K).solve, sides), strict=True):
            assert_iterated(problem.K, b, result)


@pytest.mark.parametrize("method", ["auto", "minres", "direct"])
def test_memory_goes_without_the_garbage_collector(method):
    problem = model()
    gc.collect()
    gc.disable()
    gc.set_debug(gc.DEBUG_SAVEALL)
    try:
        fs.solve(problem.K, problem.b, method=method, callback=lambda *_: None)
        solver = fs.Solver(problem.K, method=method)
        solver.update(problem.K)
        del solver
        gc.collect()
        ours = [kind for kind in map(type, gc.garbage) if "fastsaddle" in str(kind)]
        assert not ours
    finally:
        gc.set_debug(0)
        gc.garbage.clear()
        gc.enable()
