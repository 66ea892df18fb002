"""Solver's `deflate`, and the vectors it carries from solve to solve."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.sparse as sp
from automatic.answers import (
    assert_close,
    assert_iterated,
    direct_solution,
    fell_back,
    model,
    parts_of,
    plan_of,
)

import fastsaddle as fs
from fastsaddle._auto.inner.gcrodr import MOST_VECTORS
from fastsaddle._auto.spec import SchurReduction
from fastsaddle.gallery._bingham import bingham

pytestmark = pytest.mark.usefixtures("iterating")


def deflated(solver):
    return recycler(solver).given_count


def recycler(solver):
    return plan_of(solver).stage.solver.recycler


def loads(problem, count):
    b = np.tile(problem.b, (count, 1))
    n = problem.system.A.shape[0]
    b[:, :n] *= np.random.default_rng(0).standard_normal((count, n))
    return b


def recycled(solver):
    return 0 if (vectors := recycler(solver).vectors) is None else len(vectors)


def megabytes(solver):
    return plan_of(solver).nbytes / 1e6


def steps(solver, K, b):
    result = solver.solve(b)
    assert_iterated(K, b, result)
    assert not fell_back(result)
    return result.iterations


@pytest.fixture(scope="module")
def sinkers():
    return model("sinkers", 24, count=8)


@pytest.fixture(scope="module")
def plain_steps(sinkers):
    return fs.solve(sinkers.K, sinkers.b, method="gmres", deflate=False).iterations


def test_later_solves_take_fewer_steps_in_bounded_memory(sinkers, plain_steps):
    solver = fs.Solver(sinkers.K)
    before = megabytes(solver)
    counts = [steps(solver, sinkers.K, b) for b in loads(sinkers, 4)]
    assert max(counts[1:]) < 0.7 * plain_steps
    assert 0 < recycled(solver) <= MOST_VECTORS
    expected = recycled(solver) * 3 * 4 * len(sinkers.b) / 1e6
    assert megabytes(solver) - before == pytest.approx(expected, abs=0.02)
    assert_close(solver.solve(sinkers.b).x, direct_solution(sinkers))


def test_false_keeps_nothing(sinkers):
    solver = fs.Solver(sinkers.K, deflate=False)
    assert np.array_equal(solver.solve(sinkers.b).x, solver.solve(sinkers.b).x)
    assert not recycler(solver).recycles


def test_within_one_call(sinkers, plain_steps):
    assert fs.solve(sinkers.K, sinkers.b).iterations < 0.9 * plain_steps
    seen = []
    fs.solve(sinkers.K, loads(sinkers, 2).T, callback=lambda step, _: seen.append(step))
    assert seen[-1] < 0.7 * plain_steps


@pytest.mark.parametrize("name", ["stokes_mac", "groundwater"])
def test_nothing_is_kept_without_outliers(name):
    problem = model(name, 64)
    solver = fs.Solver(problem.K)
    solver.solve(problem.b)
    assert recycled(solver) == 0
    plain = fs.solve(problem.K, problem.b, deflate=False)
    assert np.array_equal(solver.solve(problem.b).x, plain.x)


def test_vectors_outlive_an_update(sinkers):
    solver, changed = fs.Solver(sinkers.K), model("sinkers", 24, count=8, contrast=1.1e4)
    solver.solve(sinkers.b)
    solver.update(changed.K)
    assert recycled(solver) > 0
    assert steps(solver, changed.K, changed.b) < 0.9 * fs.solve(changed.K, changed.b).iterations
    unlike = model("sinkers", 24, seed=7, contrast=10.0)
    solver.update(unlike.K)
    assert_close(solver.solve(unlike.b).x, direct_solution(unlike))


def test_complex_values(sinkers, plain_steps):
    phases = sp.diags_array(np.where(sinkers.K.diagonal() == 0, np.exp(0.7j), 1))
    for K in (sinkers.K, sp.csr_array(phases @ sinkers.K @ phases.conj())):
        solver, (first, second) = fs.Solver(K), loads(sinkers, 2)
        counts = [steps(solver, K, b) for b in (first + 1j * second, first, second - 2j * first)]
        assert counts[-1] < 0.75 * plain_steps


def test_threads_share_a_solver(sinkers):
    solver = fs.Solver(sinkers.K)
    with ThreadPoolExecutor(3) as pool:
        counts = list(pool.map(lambda b: steps(solver, sinkers.K, b), loads(sinkers, 6)))
    assert counts[-1] < counts[0]


@pytest.mark.parametrize("method", ["auto", "minres"])
def test_auto_and_dual_and_whole_vectors(method):
    channel = bingham(40)  # the mesh follows the edges of the plug
    plain = steps(fs.Solver(channel.K, method=method, deflate=False), channel.K, channel.b)
    answer = direct_solution(channel)
    auto = fs.Solver(channel.K, method=method, deflate="auto")
    steps(auto, channel.K, channel.b)
    # Nearer to 1e-8, rounding decides when MINRES restarts, and with that a tenth of its count.
    rtol = 1e-6 if method == "minres" else 1e-8
    counts = [
        fs.solve(channel.K, channel.b, method=method, rtol=rtol, deflate=how).iterations
        for how in ("auto", False)
    ]
    assert counts[0] < 0.85 * counts[1]
    assert deflated(auto) > 0
    whole = fs.Solver(channel.K, method=method, deflate=np.column_stack([answer, 1j * answer]))
    assert steps(whole, channel.K, channel.b) < 0.6 * plain
    dual = fs.Solver(channel.K, method=method, deflate=answer[channel.system.A.shape[0] :])
    steps(dual, channel.K, channel.b)
    assert deflated(dual) == 1


def test_fixed_and_recycled_vectors_together(sinkers, plain_steps):
    solver = fs.Solver(sinkers.K, deflate="auto")
    counts = [steps(solver, sinkers.K, b) for b in loads(sinkers, 3)]
    assert counts[-1] < 0.7 * plain_steps
    assert recycler(solver).given_count > 0


def test_a_dual_vector_where_a_is_eliminated():
    flow = model("groundwater", 64)
    result = fs.solve(flow.K, flow.b, deflate=direct_solution(flow)[flow.system.A.shape[0] :])
    assert parts_of(result, SchurReduction)
    assert result.iterations < fs.solve(flow.K, flow.b).iterations
    assert_close(result.x, direct_solution(flow))


@pytest.mark.parametrize("element", ["vavasis", "mac", "raviart-thomas"])
def test_floating_regions_of_high_permeability(element):
    permeability = np.ones((64, 64))
    permeability[8:24, 8:24] = permeability[36:56, 10:20] = permeability[20:50, 40:52] = 1e5
    flow = fs.gallery.groundwater(64, element=element, permeability=permeability)
    solver = fs.Solver(flow.K, deflate="auto")
    assert recycler(solver).given_count == 3
    assert steps(solver, flow.K, flow.b) <= fs.solve(flow.K, flow.b, deflate=False).iterations + 2
    assert_close(solver.solve(flow.b).x, direct_solution(flow))


def test_the_null_vector_does_no_harm():
    flow = model()
    result = fs.solve(flow.K, flow.b, deflate=np.ones(flow.system.B.shape[0]))
    assert_iterated(flow.K, flow.b, result)
    assert result.iterations <= fs.solve(flow.K, flow.b).iterations + 1
    assert_close(result.x, direct_solution(flow))


def test_with_a_preconditioner_of_your_own():
    flow = model(cells=6)
    result = fs.solve(flow.K, flow.b, preconditioner=None, deflate=direct_solution(flow))
    assert result.iterations == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "bicgstab", "deflate": "auto"}, "method='bicgstab' cannot deflate"),
        ({"method": "direct", "deflate": "auto"}, "method='direct' cannot deflate"),
        ({"preconditioner": "constraint", "deflate": "auto"}, "deflate cannot be used"),
        ({"deflate": True}, "deflate must be"),
        ({"deflate": np.ones(5)}, "deflate must hold columns"),
        ({"deflate": np.full(36, np.nan)}, "deflate"),
    ],
)
def test_what_cannot_be_deflated(options, message):
    with pytest.raises(ValueError, match=message):
        fs.Solver(model(cells=6).K, **options)
