"""The chain of fall-backs, with inner solvers whose worth is known."""

import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import scipy.sparse as sp

from fastsaddle._auto.driver.chain import Chain, Fallback
from fastsaddle._auto.driver.refinement import Refinement, Request
from fastsaddle._auto.driver.stage import Stage
from fastsaddle._auto.inner.protocol import Run
from fastsaddle._auto.structure.system import ScaledSystem
from fastsaddle._base.matrix import as_native

PROBLEM = ScaledSystem(as_native(sp.eye_array(4), "K"), np.ones(4), None)


class Damped:
    """Takes this share off the residual."""

    def __init__(self, share):
        self.share = share

    def runner(self, dtype):
        return lambda now, *_: Run(now.x + self.share * now.r, np.array([1.0 - self.share]), None)


def slow_to_build(share, **options):
    def build(log):
        log.append(share)
        time.sleep(0.02)
        return Stage(share, Damped(share))

    return Fallback(build, **options)


def test_threads_build_each_stage_once_and_all_reach_the_last():
    links = [slow_to_build(0.01), slow_to_build(0.5, helps=lambda _: False), slow_to_build(1.0)]
    chain, log = Chain(PROBLEM, None, Stage(0.0, Damped(0.0)), links, None), []

    def solve(delay):
        time.sleep(delay)
        return chain.solve(log, Refinement(PROBLEM, np.ones(4), None, Request(1e-8, 0, 99, None)))

    with ThreadPoolExecutor(8) as pool:
        outcomes = list(pool.map(solve, np.linspace(0, 0.05, 8)))
    assert log == [0.01, 1.0]
    assert all(each.residual == 0 and each.specs[-1] == 1.0 for each in outcomes)
    assert solve(0).specs == (1.0,)


def test_a_stage_that_is_outbid_hands_on_its_iterate():
    class Halving(Damped):
        def runner(self, dtype):
            def run(now, reduction, steps, watch):
                done = next(k for k in range(1, steps) if watch(0.5**k))
                return Run(now.x + (1 - 0.5**done) * now.r, 0.5 ** np.arange(1, done + 1), None)

            return run

    starts = []

    class Exact(Damped):
        def runner(self, dtype):
            return lambda now, *rest: starts.append(now.x) or Damped.runner(self, dtype)(now)

    first = Stage(0.5, Halving(0.5), cost=1.0, rival=lambda spent, *_: spent >= 10)
    chain = Chain(PROBLEM, None, first, [Fallback(lambda _: Stage(1.0, Exact(1.0)))], None)
    outcome = chain.solve(None, Refinement(PROBLEM, np.ones(4), None, Request(1e-8, 0, 99, None)))
    assert np.array_equal(starts, [np.full(4, 1 - 0.5**10)])
    assert (outcome.residual, len(outcome.history)) == (0, 12)
