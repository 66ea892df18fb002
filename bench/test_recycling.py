"""Ten solves with recycling against the same ten without, set-up included."""

import time

import numpy as np
import pytest

import fastsaddle as fs

# Each with the share of the time that recycling should save.
PROBLEMS = {
    "sinkers": (lambda: fs.gallery.sinkers(64), 0.25),
    "sinkers3d": (lambda: fs.gallery.sinkers(8, dim=3), 0.25),
    "stokes": (lambda: fs.gallery.stokes_mac(128), 0.0),
    "groundwater": (lambda: fs.gallery.groundwater(192), 0.0),
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_ten_solves(benchmark, capsys, name):
    build, aim = PROBLEMS[name]
    problem = build()
    K, n = problem.K, problem.system.A.shape[0]
    loads = np.tile(problem.b, (10, 1))
    loads[:, :n] *= 1 + np.random.default_rng(0).standard_normal((10, n))
    # The two take turns, and each stage counts at its quickest, so that noise favours neither.
    stages, steps = {None: np.full(11, np.inf), False: np.full(11, np.inf)}, {}

    def timed(deflate, stage, function, /, *arguments, **options):
        began = time.perf_counter()
        value = function(*arguments, **options)
        stages[deflate][stage] = min(stages[deflate][stage], time.perf_counter() - began)
        return value

    def both():
        # Systems of this size would otherwise be factorised.
        solvers = {
            each: timed(each, 0, fs.Solver, K, method="gmres", deflate=each) for each in stages
        }
        steps.update(dict.fromkeys(stages, 0))
        for stage, b in enumerate(loads, 1):
            for deflate, solver in solvers.items():
                steps[deflate] += timed(deflate, stage, solver.solve, b).iterations

    benchmark.pedantic(both, rounds=2)
    seconds = {deflate: each.sum() for deflate, each in stages.items()}
    saved = benchmark.extra_info["share saved"] = 1 - seconds[None] / seconds[False]
    with capsys.disabled():
        print(f"\n{name}, {K.shape[0]:,} unknowns: {steps[False]} steps in ", end="")
        print(f"{seconds[False]:.2f} s; recycling, {steps[None]} in {seconds[None]:.2f} s", end="")
        print(f"; saved {saved:.0%} (the aim is {aim:.0%})")
