"""Model problems, built once, and independent judges of an answer."""

from functools import cache
from weakref import WeakKeyDictionary

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

import fastsaddle as fs
from fastsaddle._auto.spec import Given, walk


@cache
def model(name="stokes_mac", cells=48, **options):
    return getattr(fs.gallery, name)(cells, **options)


def residual(K, b, x):
    return np.linalg.norm(b - K @ x) / np.linalg.norm(b)


SPECS = WeakKeyDictionary()  # for each Result, those of the stages that ran; conftest.py fills it


def iterated(result):
    """Whether the answer came from a strategy's preconditioner."""
    return not isinstance(getattr(SPECS[result][-1], "preconditioner", None), Given | None)


def fell_back(result):
    return len(SPECS[result]) > 1


def parts_of(result, kind):
    """The nodes of that class in the spec that gave the answer."""
    return [part for part in walk(SPECS[result][-1]) if isinstance(part, kind)]


def plan_of(solver):
    return solver._driver.plan


def assert_iterated(K, b, result, rtol=1e-8):
    assert result.converged
    assert iterated(result), result.method
    assert residual(K, b, result.x) <= rtol


def assert_close(x, expected, tolerance=1e-5):
    assert np.linalg.norm(x - expected) <= tolerance * np.linalg.norm(expected)


def direct_solution(problem):
    """By SuperLU; a free pressure is pinned, and then shifted to a mean of zero."""
    size = len(problem.b) - problem.singular
    x = np.zeros(len(problem.b))
    x[:size] = splu(sp.csc_matrix(problem.K[:size, :size])).solve(problem.b[:size])
    if problem.singular:
        pressure = x[problem.system.A.shape[0] :]
        pressure -= pressure.mean()
    return x
