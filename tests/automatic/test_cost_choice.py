"""The choice between iterating and factorising, and what an update keeps of the factors."""

import math

import numpy as np
import pytest
import scipy.sparse as sp
from automatic.answers import model, residual

import fastsaddle as fs
from fastsaddle._auto.build import native
from fastsaddle._auto.driver import factorizer
from fastsaddle._auto.driver.stage import CostMonitor, Stage
from fastsaddle._base.matrix import as_native
from fastsaddle._direct import analysis, last_resort


def stage(solver):
    return solver._driver.plan.stage


def solved(K, b, **options):
    solver = fs.Solver(K, **options)
    result = solver.solve(b)
    assert residual(K, b, result.x) <= 1e-8
    return solver, result


def loads(K, count):
    return K @ np.random.default_rng(0).standard_normal((K.shape[0], count))


def assert_each_column_solved(K, b, x):
    assert np.all(np.linalg.norm(b - K @ x, axis=0) <= 1e-8 * np.linalg.norm(b, axis=0))


def spy(monkeypatch, owner, name):
    calls, real = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *a, **k: calls.append(k) or real(*a, **k))
    return calls


def indefinite(cells=96):
    problem = model(cells=cells)
    A, B = problem.system.A, problem.system.B
    return fs.SaddleSystem(A - 0.01 * sp.diags_array(A.diagonal()), B).to_sparse(), problem.b


def disguised(K, b, how):
    dual = K.diagonal() == 0
    if how == "numbering":
        order = np.random.default_rng(0).permutation(len(b))
        return K[order][:, order], b[order]
    units = sp.diags_array(np.where(dual, 1e-2, 30) if how == "units" else np.ones(len(b)))
    return units @ K @ units, units @ b


each_disguise = pytest.mark.parametrize("how", ["as it is", "numbering", "units"])


@each_disguise
@pytest.mark.parametrize("options", [{"cells": 160}, {"cells": 20, "dim": 3}])
def test_an_easy_solve_pays_for_no_analysis(monkeypatch, options, how):
    problem, analyses = model(**options), spy(monkeypatch, factorizer, "analyse")
    solver, _ = solved(*disguised(problem.K, problem.b, how))
    assert stage(solver).factors is None
    assert not analyses


def test_a_close_forecast_is_no_reason_for_an_analysis(monkeypatch):
    analyses = spy(monkeypatch, factorizer, "analyse")
    assert stage(fs.Solver(model("elasticity", 7, dim=3).K)).factors is None
    assert not analyses


@each_disguise
def test_a_thin_domain_is_factorised_at_once(how):
    line = [sp.diags_array([-1.0, 2, -1], offsets=[-1, 0, 1], shape=(n, n)) for n in (3, 1000)]
    A = sp.kron(sp.kronsum(*line), np.eye(6) + 1)
    K = fs.SaddleSystem(A, sp.eye_array(6, A.shape[0])).to_sparse()
    K, _ = disguised(K, np.ones(K.shape[0]), how)
    assert stage(fs.Solver(K)).factors is not None


@each_disguise
def test_a_slow_iteration_is_left_early(how):
    K, b = disguised(*indefinite(), how)
    assert stage(fs.Solver(K)).factors is None
    solver, result = solved(K, b)
    assert stage(solver).factors is not None
    assert result.iterations < 25
    assert np.array_equal(result.x, fs.solve(K, b).x)


@each_disguise
def test_no_dear_set_up_is_begun_where_factors_cost_less(monkeypatch, how):
    problem, set_ups = model("sinkers", 96), spy(monkeypatch, native, "build_hierarchy")
    K, b = disguised(problem.K, problem.b, how)
    assert not factorizer.Factorizer(as_native(K, "K"), None).beats()
    assert stage(solved(K, b)[0]).factors is not None
    assert not set_ups


def test_many_right_hand_sides_favour_the_factors():
    problem = model(cells=160)
    solver, _ = solved(problem.K, loads(problem.K, 24))
    assert stage(solver).factors is not None


@each_disguise
def test_columns_that_wait_count_as_work_ahead_and_not_as_work_done(monkeypatch, how):
    problem, analyses = model("darcy", 20, dim=3), spy(monkeypatch, factorizer, "analyse")
    K, _ = disguised(problem.K, problem.b, how)
    solver, _ = solved(K, loads(K, 8))
    assert stage(solver).factors is None
    assert not analyses


def test_columns_that_are_solved_no_longer_wait(monkeypatch):
    K, waiting = model(cells=24).K, []
    monkeypatch.setattr(factorizer.Factorizer, "beats", lambda *_: False)
    monkeypatch.setattr(factorizer.Factorizer, "is_cheaper", lambda *a: waiting.append(a[-1]))
    solved(K, loads(K, 10))
    assert list(dict.fromkeys(waiting)) == list(range(10, 0, -1))


@each_disguise
@pytest.mark.parametrize(("shift", "is_factorised"), [(0, False), (0.03, True)])
def test_shared_runs_give_way_to_factors_only_if_they_are_slow(
    monkeypatch, shift, is_factorised, how
):
    system = model("elasticity", 12, dim=3).system
    A = system.A - shift * sp.diags_array(system.A.diagonal())
    K = fs.SaddleSystem(A, system.B, system.C).to_sparse()
    K, _ = disguised(K, np.ones(K.shape[0]), how)
    monkeypatch.setattr(factorizer.Factorizer, "beats", lambda *_: False)
    iterative = stage(solver := fs.Solver(K))
    shared = spy(monkeypatch, Stage, "shared_monitor")
    result = solver.solve(b := loads(K, 8))
    assert len(shared) == 1
    assert (stage(solver).factors is not None) == is_factorised
    assert not is_factorised or (iterative.iterations == 0 and result.iterations < 40)
    assert_each_column_solved(K, b, result.x)


def test_shared_runs_that_gave_way_in_vain_are_finished_one_by_one(monkeypatch):
    def refuse(*_, **__):
        raise MemoryError

    K = model("elasticity", 7, dim=3).K
    monkeypatch.setattr(factorizer.Factorizer, "is_cheaper", lambda *_: True)
    monkeypatch.setattr(factorizer, "factorize", refuse)
    solver, result = solved(K, b := loads(K, 6))
    assert stage(solver).factors is None
    assert_each_column_solved(K, b, result.x)


def test_factors_that_do_not_fit_leave_the_iteration_to_finish(monkeypatch):
    monkeypatch.setattr(analysis, "available_memory", lambda: 1e6)
    problem = model("sinkers", 40)
    solver, _ = solved(problem.K, problem.b)
    assert stage(solver).factors is None


@pytest.mark.parametrize(("factor", "ahead"), [(0.1, 2), (0.5, math.log2(100)), (1, math.inf)])
def test_the_monitor_predicts_a_steady_rate(factor, ahead):
    asked = []
    monitor = CostMonitor(lambda *costs: asked.append(costs), cost=3.0, least=8, columns=1)
    for done in range(8):
        monitor.objects(factor**done, 100)
    assert asked == [(24, pytest.approx(3 * ahead), 1)]


@pytest.mark.parametrize(("sharing", "iterations"), [(1, 2 + 19 * 10), (8, 8 * 2 + 12 * 10)])
def test_the_monitor_adds_the_columns_that_are_not_begun(sharing, iterations):
    asked = []
    monitor = CostMonitor(lambda *costs: asked.append(costs), 3.0, 8, columns=20, sharing=sharing)
    for done in range(8):
        monitor.objects(0.1**done, 100)
    assert asked == [(24, pytest.approx(3 * iterations), 20)]


def test_columns_that_wait_share_the_factors_that_the_first_one_led_to(monkeypatch):
    K = model(cells=16, dim=3).K
    b = loads(K, 4)
    monkeypatch.setattr(factorizer.Factorizer, "beats", lambda *_: False)
    monkeypatch.setattr(factorizer.Factorizer, "is_cheaper", lambda *_: True)
    widths, solve = [], factorizer.Factors.solve
    monkeypatch.setattr(
        factorizer.Factors, "solve", lambda f, r: widths.append(r.shape) or solve(f, r)
    )
    x = fs.solve(K, b).x
    assert (3, K.shape[0]) in widths
    assert_each_column_solved(K, b, x)


def test_an_update_keeps_the_factors_while_that_is_cheaper(monkeypatch):
    problem = model(cells=16, dim=3)
    K, b, rng = problem.K, problem.b, np.random.default_rng(0)
    solver, _ = solved(K, b, method="direct")
    symbolic = stage(solver).factors.analysed.symbolic
    factorisations = spy(monkeypatch, factorizer, "factorize")

    def count_after(change):
        changed = K + sp.diags_array(change * K.diagonal() * rng.random(len(b)))
        solver.update(changed)
        result = solver.solve(b)
        assert residual(changed, b, result.x) <= 1e-8
        assert stage(solver).factors.analysed.symbolic is symbolic
        return len(factorisations)

    assert count_after(1e-3) == 0
    assert count_after(1e3) == 1
    # Each solve on old factors costs some more iterations, and these add up.
    counts = [count_after(1e-2 * (1 + step % 2)) for step in range(16)]
    assert 3 <= counts[-1] < 10


def test_single_precision_is_not_tried_again_after_an_update(monkeypatch):
    K = model(cells=12, dim=3).system.A
    K = sp.block_diag([K, *[[[1, 1], [1, 1 + 1e-9]]] * 100], format="csr")
    b, factorisations = K @ np.ones(K.shape[0]), spy(monkeypatch, factorizer, "factorize")
    solver, _ = solved(K, b, method="direct")
    solver.update(K + sp.diags_array(K.diagonal() * np.logspace(3, -12, len(b))))
    solver.solve(b)
    assert [each.get("single", False) for each in factorisations] == [True, False, False]


def test_superlu_is_the_last_resort(monkeypatch):
    monkeypatch.setattr(factorizer, "factorize", lambda *_, **__: None)
    problem = model(cells=12)
    solver, _ = solved(problem.K, problem.b, method="direct")
    assert isinstance(stage(solver).inverse, last_resort.LastResort)
    monkeypatch.setattr(last_resort, "MOST_ENTRIES", 100)
    with pytest.raises(MemoryError, match="at most 100 entries, however much memory"):
        fs.solve(problem.K, problem.b, method="direct")


def test_an_update_to_another_class_weighs_the_factors_again():
    """As in Newton's method from rest: Stokes flow first, and then convection."""
    creeping, swift = (model("oseen", 96, viscosity=each) for each in (1e6, 0.01))
    solver, _ = solved(creeping.K, creeping.b)
    assert stage(solver).factors is None
    solver.update(swift.K)
    assert stage(solver).factors is not None
    assert residual(swift.K, swift.b, solver.solve(swift.b).x) <= 1e-8
