"""A step of the Legendre iteration against one of our own matrix-vector products."""

import timeit

import numpy as np
import pytest

from fastsaddle import _core, gallery
from fastsaddle._base.operator import as_operator
from fastsaddle.gallery._synthetic import synthetic
from fastsaddle.krylov._polynomial import legendre

STEPS, PRODUCTS = 192, 48
MATRICES = {
    "stokes_mac": lambda: gallery.stokes_mac(580).K,
    "example_1": lambda: synthetic(1, scale=4000).K,
}


@pytest.mark.parametrize("name", MATRICES)
def test_a_step_costs_at_most_one_and_a_half_products(name, benchmark, capsys):
    K = MATRICES[name]()
    assert K.shape[0] >= 10**6
    matrix = as_operator(K, "K")
    b = np.random.default_rng(0).normal(size=K.shape[0])
    # So close to zero that the run takes all its steps; the cost of one does not depend on that.
    radius = abs(K).sum(axis=1).max()
    intervals = radius * np.array([(-1, -1e-9), (1e-9, 0.1), (0.1, 1)])
    products, whole, overhead = [], [], []

    def seconds(steps):
        result = legendre(matrix, b, intervals, maxiter=steps, check=False)
        assert result.iterations == steps
        return result.solve_seconds

    def race():
        products.append(min(timeit.repeat(lambda: matrix @ b, number=PRODUCTS, repeat=2)))
        whole.append(seconds(1 + STEPS))
        overhead.append(seconds(1))  # the start and the end: the first step takes no product

    _core.open_pool()  # or each product would be charged for its result's fresh pages
    try:
        benchmark.pedantic(race, rounds=5)
    finally:
        _core.close_pool()
    product = min(products) / PRODUCTS
    step = (min(whole) - min(overhead)) / STEPS  # with its share of the looks at the residual
    benchmark.extra_info.update(step_seconds=step, product_seconds=product)
    with capsys.disabled():
        print(
            f"\n{name}: a step takes {1e3 * step:.2f} ms, {step / product:.2f} products; "
            f"the start and the end take {min(overhead) / product:.0f} products"
        )
    assert step <= 1.5 * product
