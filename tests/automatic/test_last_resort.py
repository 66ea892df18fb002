"""Where the blocks are hidden or memory is short, `solve` does what it can and says why."""

import sys

import numpy as np
import pytest
import scipy.sparse as sp
from automatic.answers import model, residual

import fastsaddle as fs
from fastsaddle._base import capacity as _capacity
from fastsaddle._direct import analysis

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="reads Linux's limits")


@pytest.fixture
def little_memory(monkeypatch):
    monkeypatch.setattr(analysis, "available_memory", lambda: 1e6)


def shuffled():
    problem = model()
    rows = np.roll(np.arange(len(problem.b)), len(problem.b) // 2)
    return problem.K[rows], problem.b[rows]


def test_hidden_blocks_are_no_obstacle():
    K, b = shuffled()
    assert residual(K, b, fs.solve(K, b).x) <= 1e-8


def test_a_failure_without_blocks_asks_for_split(little_memory):
    K, b = shuffled()
    with pytest.raises(MemoryError, match=r"would need about .* GB.*pass split"):
        fs.solve(K, b)
    with pytest.raises(fs.ConvergenceError, match="pass split"):
        fs.solve(K, b, preconditioner=None)


def test_a_stall_without_memory_keeps_the_best_iterate(little_memory):
    problem = model()
    A, B = problem.system.A, problem.system.B
    K = fs.SaddleSystem(A - 0.3 * sp.diags_array(A.diagonal()), B).to_sparse()
    solver = fs.Solver(K)
    for _ in range(2):
        with pytest.raises(fs.ConvergenceError, match="factorisation would need") as caught:
            solver.solve(problem.b)
        result = caught.value.result
        assert result.residual == pytest.approx(residual(K, problem.b, result.x))


@on_linux
@pytest.mark.parametrize(
    ("line", "file"), [("0::/a/b", "a/memory.max"), ("4:memory:/a", "memory/memory.limit_in_bytes")]
)
def test_the_limit_of_a_container(line, file, tmp_path, monkeypatch):
    for name, text in {"self/cgroup": line, "self/status": "VmRSS:\t 1 kB", file: "5024\n"}.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(_capacity, "_PROC", tmp_path)
    monkeypatch.setattr(_capacity, "_CGROUPS", tmp_path)
    assert _capacity.available_memory() == 4000


@on_linux
def test_the_limit_on_addresses(monkeypatch):
    limit = _capacity._field("self/status", "VmSize") + 10**8
    monkeypatch.setattr("resource.getrlimit", lambda _: (limit, limit))
    assert _capacity.available_memory() == pytest.approx(1e8, rel=0.1)
