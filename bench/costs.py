#!/usr/bin/env python3
"""Compare the costs that decide between iterating and factorising with the clock.

    python costs.py FOLDER ...

Each folder holds K.npz and b.npy. A figure is a counted cost over the seconds measured, in GB/s:
the counts serve where the figures of a row are alike. The last is the forecast over the count.
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import scipy.sparse as sp

import fastsaddle as fs
from fastsaddle._base.matrix import as_native
from fastsaddle._direct.analysis import analyse
from fastsaddle._direct.cost import Forecast, iteration
from fastsaddle._direct.factors import factorize

ITERATIONS = 12


def rate(cost: float, call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return cost / (time.perf_counter() - start) / 1e9


def iteration_rate(K: sp.csr_array, b: np.ndarray) -> float:
    try:
        solver = fs.Solver(K, method="gmres")
    except ValueError:  # there is no block preconditioner
        return np.nan
    plan = solver._driver.plan
    cost = ITERATIONS * iteration(plan.system.matrix, plan.stage.solver.nbytes)
    return rate(cost, lambda: solver.solve(b, rtol=1e-30, maxiter=ITERATIONS, check=False))


def figures(K: sp.csr_array, b: np.ndarray) -> list[float]:
    matrix = as_native(K, "K")
    analysed = analyse(matrix)
    forecast, work = Forecast(matrix, analysed.scaled.sides), analysed.work(single=False)
    forecast.is_within(np.inf, 1)
    whole = forecast.analysis + analysed.work(single=True).total()
    return [
        rate(forecast.analysis, lambda: analyse(matrix)),
        rate(work.factorise, lambda: factorize(analysed)),
        iteration_rate(K, b),
        forecast.total(1) / whole,
    ]


if __name__ == "__main__":
    print(f"{'':26}  analysis    factors  iteration   forecast")
    for folder in map(Path, sys.argv[1:]):
        row = figures(sp.csr_array(sp.load_npz(folder / "K.npz")), np.load(folder / "b.npy"))
        print(f"{folder.name:25}" + "".join(f"{figure:11.2f}" for figure in row), flush=True)
