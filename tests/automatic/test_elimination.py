"""A diagonal A is eliminated."""

import numpy as np
import pytest
import scipy.sparse as sp
from automatic.answers import assert_close, assert_iterated, direct_solution, model, parts_of

import fastsaddle as fs
from fastsaddle._auto.spec import SchurReduction

pytestmark = pytest.mark.usefixtures("iterating")


@pytest.mark.parametrize(
    ("element", "cells", "dim"), [("mac", 70, 2), ("mac", 15, 3), ("vavasis", 50, 2)]
)
@pytest.mark.parametrize("factor", [1, 1 + 2j])
def test_matches_the_direct_solution(element, cells, dim, factor):
    problem = model("groundwater", cells, dim=dim, element=element)
    result = fs.solve(problem.K, factor * problem.b, rtol=1e-10)
    assert_iterated(problem.K, factor * problem.b, result, 1e-10)
    assert parts_of(result, SchurReduction)
    assert result.iterations <= 20
    assert_close(result.x, factor * direct_solution(problem))


def test_with_signs_a_block_c_and_any_right_side():
    system = model("groundwater", 70, element="mac").system
    C = 1e-3 * sp.eye_array(system.B.shape[0])
    K = sp.block_array([[-system.A, -system.Bt], [system.B, -C]], format="csr")
    b = np.random.default_rng(0).normal(size=K.shape[0])
    result = fs.solve(K, b, split=system.A.shape[0])
    assert_iterated(K, b, result)
    assert parts_of(result, SchurReduction)


def test_a_right_side_that_needs_no_step():
    system = model("groundwater", 70, element="mac").system
    K = system.to_sparse()
    x = np.r_[np.ones(system.A.shape[0]), np.zeros(system.B.shape[0])]
    assert_close(fs.solve(K, K @ x).x, x)
