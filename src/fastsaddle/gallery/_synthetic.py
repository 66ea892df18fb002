"""Systems whose blocks have prescribed eigenvalues and singular values."""

import numpy as np
import scipy.sparse as sp

from .._base.checks import as_count
from .._system import SaddleSystem
from ._arguments import check_integer
from ._problem import Array, Problem

# n, m, the smallest singular value of B, and the density of both blocks (0: diagonal).
_EXAMPLES = {1: (200, 50, 200, 0.0), 2: (200, 50, 200, 0.2), 3: (1000, 500, 100, 0.005)}


def synthetic(example: int, *, scale: int = 1, seed: int = 0) -> Problem:
    """A system with its spectrum in three distant intervals (Benbow 1997, section 2.8).

    The eigenvalues of ``A`` run from 10 to 20, and the singular values of ``B`` from 200 (100 in
    example 3) to 300; the ends are attained. ``f`` is all ones and ``g`` is zero. There is no
    mesh, so `coordinates` has no columns.

    Parameters
    ----------
    example : {1, 2, 3}
        1 has ``n = 200``, ``m = 50`` and diagonal blocks with evenly spaced values. 2 has the same
        size, random values and a density of 0.2. 3 has ``n = 1000``, ``m = 500``, random values
        and a density of 0.005.
    scale : int
        Multiplies ``n`` and ``m``, and keeps the number of entries in a row.
    seed : int
        Chooses the random values and patterns.

    Returns
    -------
    Problem

    Examples
    --------
    >>> from fastsaddle import gallery
    >>> gallery.synthetic(3).system
    <SaddleSystem: 1000 primal and 500 dual unknowns, float64>
    """
    n, m, weakest, density = _EXAMPLES[as_count(example, "example", least=1, most=3)]
    check_integer("scale", scale, 1)
    check_integer("seed", seed, 0)
    n, m, density = n * int(scale), m * int(scale), density / scale
    rng = np.random.default_rng(seed)

    def diagonal(low: float, high: float, rows: int) -> sp.csr_array:
        values: Array = np.linspace(low, high, rows)
        if density:
            values[1:-1] = rng.uniform(low, high, rows - 2)
        return sp.csr_array(sp.diags_array(values, shape=(rows, n)))

    A, B = diagonal(10, 20, n), diagonal(weakest, 300, m)
    while A.nnz < density * n * n:
        rotation = _rotations(n, rng)
        A = rotation @ A @ rotation.T
    while B.nnz < density * m * n:
        B = _rotations(m, rng) @ B @ _rotations(n, rng)
    return Problem(
        system=SaddleSystem((A + A.T) / 2, B),
        b=np.concatenate([np.ones(n), np.zeros(m)]),
        coordinates=np.empty((n + m, 0)),
    )


def _rotations(size: int, rng: np.random.Generator) -> sp.csr_array:
    """An orthogonal matrix that turns a few disjoint planes, and so adds a little fill."""
    planes = rng.choice(size, (2, size // 50), replace=False)
    angles = rng.uniform(0, 2 * np.pi, planes.shape[1])
    cosines = np.ones(size)
    cosines[planes] = np.cos(angles)
    sines = sp.csr_array((np.sin(angles), tuple(planes)), shape=(size, size))
    return sp.csr_array(sp.diags_array(cosines) + sines - sines.T)
