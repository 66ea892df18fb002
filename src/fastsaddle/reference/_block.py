"""Block preconditioners. The functions `a` and `s` apply the inverses of A and of S."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from .._base.types import Array

Apply: TypeAlias = Callable[[Array], Array]


def block_diagonal(system: Any, a: Apply, s: Apply) -> Apply:
    """The function that applies the inverse of ``[[A, 0], [0, S]]``.

    Examples
    --------
    >>> from fastsaddle import SaddleSystem, reference
    >>> system = SaddleSystem([[2]], [[1]])
    >>> reference.block_diagonal(system, lambda f: f / 2, lambda g: 2 * g)([2, 1])
    array([1., 2.])
    """

    def apply(x: Array) -> Array:
        f, g = np.split(x, [system.A.shape[0]])
        return np.concatenate([a(f), s(g)])

    return apply


def block_triangular(
    system: Any, a: Apply, s: Apply, lower: bool = False, sign: float = -1
) -> Apply:
    """The same for ``[[A, Bᴴ], [0, sign * S]]``, or for ``[[A, 0], [B, sign * S]]`` if `lower`.

    Examples
    --------
    >>> from fastsaddle import SaddleSystem, reference
    >>> system = SaddleSystem([[2]], [[1]])
    >>> reference.block_triangular(system, lambda f: f / 2, lambda g: 2 * g)([2, 1])
    array([ 2., -2.])
    """

    def apply(x: Array) -> Array:
        f, g = np.split(x, [system.A.shape[0]])
        if lower:
            u = a(f)
            p = s(g - system.B @ u) / sign
        else:
            p = s(g) / sign
            u = a(f - system.Bt @ p)
        return np.concatenate([u, p])

    return apply


def block_factorized(system: Any, a: Apply, s: Apply, *, sign: float = -1) -> Apply:
    """The same for ``[[A, 0], [B, sign * S]] [[I, A⁻¹ Bᴴ], [0, I]]``.

    Examples
    --------
    >>> from fastsaddle import SaddleSystem, reference
    >>> system = SaddleSystem([[2]], [[1]])
    >>> reference.block_factorized(system, lambda f: f / 2, lambda g: 2 * g)([4, 1])
    array([1., 2.])
    """
    forward = block_triangular(system, a, s, lower=True, sign=sign)

    def apply(x: Array) -> Array:
        u, p = np.split(forward(x), [system.A.shape[0]])
        return np.concatenate([u - a(system.Bt @ p), p])

    return apply
