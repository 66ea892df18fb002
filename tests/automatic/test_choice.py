"""With nothing but K, the choice is iterative, right, and about as good on every mesh."""

import numpy as np
import pytest
import scipy.sparse as sp
from automatic.answers import (
    SPECS,
    assert_close,
    assert_iterated,
    direct_solution,
    iterated,
    model,
    parts_of,
    residual,
)

import fastsaddle as fs
from fastsaddle._auto.spec import FGMRES, Direct, Laplacian

pytestmark = pytest.mark.usefixtures("iterating")


@pytest.mark.parametrize(
    ("name", "cells", "dim"),
    [
        ("stokes_mac", 48, 2),
        ("stokes_mac", 11, 3),
        ("stokes", 20, 2),
        ("stokes", 5, 3),
        ("darcy", 40, 2),
        ("darcy", 7, 3),
        ("elasticity", 16, 2),
        ("elasticity", 4, 3),
        ("sinkers", 24, 2),
        ("sinkers", 5, 3),
    ],
)
def test_gallery_matches_the_direct_solution(name, cells, dim):
    problem = model(name, cells, dim=dim)
    result = fs.solve(problem.K, problem.b, rtol=1e-10)
    assert_iterated(problem.K, problem.b, result, 1e-10)
    expected, n = direct_solution(problem), problem.system.A.shape[0]
    assert_close(result.primal, expected[:n])
    assert_close(result.dual, expected[n:])


@pytest.mark.parametrize("dt", [1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1, 1.0])
@pytest.mark.parametrize(("name", "cells"), [("stokes", 24), ("stokes_mac", 48)])
def test_unsteady_flow_at_every_time_step(name, cells, dt):
    problem = model(name, cells, dt=dt)
    result = fs.solve(problem.K, problem.b)
    assert_iterated(problem.K, problem.b, result)
    assert result.iterations <= 50


@pytest.mark.parametrize(
    ("name", "cells"), [("stokes_mac", 48), ("stokes", 20), ("darcy", 40), ("elasticity", 16)]
)
def test_steps_stay_nearly_flat_under_refinement(name, cells):
    coarse, fine = (fs.solve(p.K, p.b) for p in (model(name, cells), model(name, 3 * cells)))
    assert iterated(coarse)
    assert iterated(fine)
    assert fine.iterations <= 1.4 * coarse.iterations


def test_shuffled_unknowns_come_back_in_the_callers_order():
    problem = model()
    order = np.random.default_rng(0).permutation(len(problem.b))
    K, b = problem.K[order][:, order], problem.b[order]
    result = fs.solve(K, b)
    assert_iterated(K, b, result)
    assert_close(result.x, direct_solution(problem)[order])


def test_a_stall_goes_to_the_factorisation():
    problem = model()
    system = problem.system
    indefinite = system.A - 0.4 * sp.diags(system.A.diagonal())
    K = fs.SaddleSystem(indefinite, system.B)
    solver = fs.Solver(K)
    result = solver.solve(problem.b)
    assert (type(SPECS[result][0]), type(SPECS[result][-1])) == (FGMRES, Direct)
    assert residual(K, problem.b, result.x) <= 1e-8
    assert solver.solve(problem.b).iterations < 10


def test_what_has_no_recipe_goes_to_the_factorisation():
    K = sp.diags([np.ones(19999), np.ones(19999)], [-1, 1], format="csr")
    result = fs.solve(K, np.ones(20000))
    assert parts_of(result, Direct)
    assert residual(K, np.ones(20000), result.x) <= 1e-8


@pytest.mark.parametrize("cells", [4, 48])
@pytest.mark.parametrize("method", ["auto", "minres", "direct"])
def test_complex_values(cells, method):
    problem = model(cells=cells)
    x = direct_solution(problem)
    assert_close(fs.solve(problem.K, (1 + 2j) * problem.b, method=method).x, (1 + 2j) * x)
    assert_close(fs.solve(problem.K.astype(complex), problem.b, method=method).x, x)


def test_complex_symmetric_flow():
    problem = model()
    A = problem.system.A
    K = fs.SaddleSystem(A + 0.01j * sp.diags(A.diagonal()), problem.system.B)
    assert_iterated(K, problem.b, fs.solve(K, problem.b))


@pytest.mark.parametrize("cells", [3, 64])
@pytest.mark.parametrize("method", ["auto", "cg", "direct"])
def test_no_constraints(cells, method):
    A = model(cells=cells).system.A
    b = A.diagonal()
    for K in (A, fs.SaddleSystem(A, sp.csr_array((0, len(b))))):
        result = fs.solve(K, b, method=method)
        assert residual(A, b, result.x) <= 1e-8
        assert result.dual.size == 0


@pytest.mark.parametrize(
    "K", [[[2]], [[-2]], [[1, 1], [1, 0]], [[0, 1], [1, 0]], [[2, 0, 1], [0, 2, 1], [1, 1, -1]]]
)
def test_tiny_systems(K):
    b = np.arange(1, len(K) + 1)
    assert_close(fs.solve(K, b).x, np.linalg.solve(K, b), 1e-8)


@pytest.mark.parametrize("method", ["gmres", "minres"])
def test_a_tiny_system_iterates_if_asked(method):
    assert_close(fs.solve([[1, 1], [1, 0]], [1, 2], method=method).x, [2, -1])


@pytest.mark.parametrize("element", ["mac", "raviart-thomas"])
@pytest.mark.parametrize("exponent", [-10, 6, 8, 10])
def test_an_inclusion_of_extreme_permeability_stays_iterative(element, exponent):
    def permeability(x):
        return np.where((abs(x[0] - 0.5) < 0.2) & (abs(x[1] - 0.5) < 0.2), 10.0**exponent, 1)

    problem = fs.gallery.groundwater(100, element=element, permeability=permeability)
    assert_iterated(problem.K, problem.b, fs.solve(problem.K, problem.b))


def test_a_long_channel_takes_no_more_steps_than_a_short_one():
    short, long = (fs.gallery.channel(6, length=length) for length in (2, 50))
    results = [fs.solve(p.K, p.b, method="gmres") for p in (short, long)]
    assert_iterated(long.K, long.b, results[1])
    assert results[1].iterations <= 1.2 * results[0].iterations
    assert [bool(parts_of(result, Laplacian)) for result in results] == [False, True]


@pytest.mark.parametrize(
    "options",
    [{"element": "mini"}, {"element": "mini", "dt": 1e-3}, {"mesh": "graded", "dt": 1e-4}],
)
def test_rows_that_differ_in_kind_do_not_mislead(options):
    problem = model("stokes", 40, **options)
    result = fs.solve(problem.K, problem.b)
    assert_iterated(problem.K, problem.b, result)
    assert result.iterations <= 45


@pytest.mark.parametrize("load", ["given", "smooth"])
@pytest.mark.parametrize(("name", "cells", "dim"), [("elasticity", 6, 3), ("stokes", 60, 2)])
def test_single_precision_entries_cost_no_steps(name, cells, dim, load, monkeypatch):
    problem = model(name, cells, dim=dim)
    n, b = problem.system.A.shape[0], problem.b
    if load == "smooth":  # the hardest for them
        b = np.r_[np.linspace(0, 1, n), np.zeros(len(b) - n)]
    single = fs.Solver(problem.K)
    monkeypatch.setattr("fastsaddle._auto.build.native.MOST_SINGLE_GAIN", 0)
    double = fs.Solver(problem.K)
    assert single._driver.plan.nbytes < double._driver.plan.nbytes
    result = single.solve(b)
    assert_iterated(problem.K, b, result)
    assert result.iterations <= 1.1 * double.solve(b).iterations
