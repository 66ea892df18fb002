"""Measurements of this library that are not one whole solve. Every answer is verified.

Each runs in a fresh process, is given a `Case` and a number of rounds, and returns named figures.
"""

import json
import sys
import time
import timeit
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np

import fastsaddle as fs
from fastsaddle._core import kernels

from .case import RTOL, Case
from .phases import seconds_by_phase

COLUMNS = 8
CHANGES = {"slight": 1.03, "great": 10.0}  # the most that an entry is multiplied or divided by
SMALL_REPEATS = 7  # in each round


def _timed(function, *arguments):
    start = time.perf_counter()
    result = function(*arguments)
    return time.perf_counter() - start, result


def _solving(case: Case, solve=None) -> tuple[float, fs.Result]:
    seconds, result = _timed(solve or partial(fs.solve, case.K), case.b)
    residual = case.residual(result.x)
    if not residual <= RTOL:
        raise RuntimeError(f"the true residual is {residual:.1e}")
    return seconds, result


def streaming(*_) -> dict:
    """Bytes a second: the better of our own kernel and BLAS, reading 320 MB."""
    vectors = np.ones((5, 8_000_000))
    reads = (partial(read, vectors[1:], vectors[0]) for read in (kernels.dots, np.dot))
    return {"rate": vectors.nbytes / min(min(timeit.repeat(r, number=1, repeat=5)) for r in reads)}


def small(case: Case, rounds: int) -> dict:
    threads = {"one": 1, "all": fs.config()["threads"]}
    times = {name: [] for name in threads}
    for _ in range(rounds * SMALL_REPEATS):
        for name, count in threads.items():
            fs.set_threads(count)
            times[name].append(_solving(case)[0])
    return {"unknowns": len(case.b)} | {name: median(times[name]) for name in times}


def update(case: Case, rounds: int) -> dict:
    figures, setups = {}, []
    for name, factor in CHANGES.items():
        changed, updates = _with_coefficient(case, factor ** case.wave.astype(float)), []
        for _ in range(rounds):
            seconds, solver = _timed(fs.Solver, case.K)
            setups.append(seconds)
            updates.append(_timed(solver.update, changed.K)[0])
        # An update that is cheap only because it leaves a poor preconditioner shows here.
        after, updated = _solving(changed, solver.solve)
        afresh, new = _solving(changed)
        figures[name] = {
            "seconds": median(updates),
            "steps": [updated.iterations, new.iterations],
            "with solve": (median(updates) + after) / afresh,
        }
    return figures | {"setup": median(setups)}


def _with_coefficient(case: Case, coefficient: np.ndarray) -> Case:
    """Weight A and C by a smooth field, which keeps their pattern, symmetry and definiteness."""
    K, root = case.K.copy(), np.sqrt(coefficient)
    rows, columns = np.repeat(np.arange(len(root)), np.diff(K.indptr)), K.indices
    on_diagonal_block = (rows < case.split) == (columns < case.split)
    K.data *= np.where(on_diagonal_block, root[rows] * root[columns], 1.0)
    return replace(case, K=K)


def columns(case: Case, rounds: int) -> dict:
    """Independent random loads, which leave a singular system consistent."""
    loads = np.zeros((COLUMNS, len(case.b)), case.b.dtype)
    loads[:, : case.split] = np.random.default_rng(0).standard_normal((COLUMNS, case.split))
    singles = [replace(case, b=b) for b in loads]

    def one_round() -> list[list[float]]:
        solver = fs.Solver(case.K)
        apart = sum(_solving(single, solver.solve)[0] for single in singles)
        del solver
        seconds, result = _solving(replace(case, b=loads.T))
        # Calls of fs.solve share nothing, so one stands for the others.
        anew = COLUMNS * _solving(singles[0])[0]
        return [[seconds - result.setup_seconds, apart], [seconds, anew]]

    on_solver, through_solve = np.median([one_round() for _ in range(rounds)], axis=0).tolist()
    return {"solver": on_solver, "solve": through_solve}


def phases(case: Case, rounds: int) -> dict:
    def profiled(b: np.ndarray) -> fs.Result:
        with seconds_by_phase() as seconds:
            result = fs.solve(case.K, b)
        runs.append(seconds)
        return result

    runs = []
    for _ in range(rounds):
        _solving(case, profiled)
    return {phase: median(run[phase] for run in runs) for phase in runs[0]}


def main(name: str, folder: str, warm_up: str, rounds: str) -> None:
    _solving(Case.load(Path(warm_up)))
    print(json.dumps(globals()[name](Case.load(Path(folder)), int(rounds))))


if __name__ == "__main__":
    main(*sys.argv[1:])
