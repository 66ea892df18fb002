"""The matrix ``[[G, Bᴴ], [B, -G]]`` and its preconditioners, composed natively.

Here ``G = weight M``, which `mass` applies, and ``B = S + i shift M``.
"""

import math

from .. import _core
from .._base.algebra import Inner, made_by, multiple, product, times, total
from .._base.operator import Operator
from .._base.types import COMPLEX, DType, Sparse
from ..precond import direct
from ..precond._presb import presb

_NEAR = 0.1  # an inner solver serves any multiple of M that is this close to its own


class Pencil:
    """The matrices ``zM + S``. It keeps the inner solver that it made last."""

    def __init__(self, mass: Sparse, stiffness: Sparse, inner: Inner) -> None:
        self.mass, self.stiffness, self._inner = mass, stiffness, inner
        self.times_mass, self.times_stiffness = times(mass), times(stiffness)
        self._kept: tuple[complex, Operator] | None = None

    def at(self, z: complex) -> Sparse:
        return (z if z.imag else z.real) * self.mass + self.stiffness

    def inverse(self, z: complex) -> Operator:
        """An approximate inverse of ``zM + S``, real if `z` is."""
        kept = self._kept
        if kept is None or abs(z - kept[0]) > _NEAR * abs(z) or (kept[0].imag and not z.imag):
            self._kept = kept = (z, made_by(self._inner, self.at(z)))
        return kept[1]

    def inverses(self, z: complex) -> tuple[Operator, Operator]:
        """The same, and one of the adjoint."""
        if not z.imag:
            return self.inverse(z), self.inverse(z)
        if self._inner is direct:
            return self.inverse(z), self.inverse(z).H
        return self._from_real(z), self._from_real(z.conjugate())

    def _from_real(self, z: complex) -> Operator:
        """Two Chebyshev steps on the segment from 1 to ``z/|z|``, which holds the spectrum against
        ``|z|M + S``. Multigrid on the complex matrix itself is not robust for large frequencies.
        """
        real, end = self.inverse(abs(z)), z / abs(z)
        roots_sum, roots_product = 1 + end, (1 + end) ** 2 / 4 - (1 - end) ** 2 / 8
        words = real.description
        correction = product(words, times(self.at(z) / -roots_product), real)
        first = multiple(roots_sum / roots_product, real.shape[0])
        return product(words, real, total(words, first, correction))


def optimality_matrix(pencil: Pencil, mass: Operator, shift: float) -> Operator:
    lower = times(pencil.at(1j * shift)) if shift else pencil.times_stiffness
    blocks = (mass, lower, lower.H if shift else lower, mass)
    return Operator(
        lambda dtype: _core.block.saddle(*(block._native(dtype) for block in blocks)),
        lower.dtype,
        "optimality system",
    )


def diagonal(pencil: Pencil, mass: Operator, weight: float, shift: float) -> Operator:
    """Both blocks are ``G + |shift| M + S``."""
    block = pencil.inverse(weight + abs(shift))
    return Operator(
        lambda dtype: _core.block.block_diagonal(block._native(dtype), block._native(dtype)),
        block.dtype,
        f"the block diagonal preconditioner ({block.description})",
    )


def indefinite(pencil: Pencil, mass: Operator, weight: float, shift: float) -> Operator:
    """``[[0, G + Bᴴ], [G + B, -G]]``."""
    lower, upper = pencil.inverses(complex(weight, shift))

    def build(dtype: DType) -> _core.Operator:
        parts = (upper._native(dtype), mass._native(dtype), lower._native(dtype))
        return _core.paired.two_solves([[-1, 0], [0, 1]], *parts, [[0, 1], [-1, 0]])

    return Operator(build, upper.dtype, f"the indefinite preconditioner ({upper.description})")


def paired(pencil: Pencil, mass: Operator, weight: float, shift: float) -> Operator:
    """PRESB, which is ``[[G + 2S, S], [S, -G]]``, for the real form of the matrix."""
    length = math.hypot(weight, shift)
    block = pencil.inverse(length)
    coupling = times(length * pencil.mass) if shift else mass

    def build(dtype: DType) -> _core.Operator:
        return presb(block._native(dtype), coupling._native(dtype), math.atan2(shift, weight))

    words = f"the paired preconditioner ({block.description})"
    return Operator(build, COMPLEX if shift else block.dtype, words)


PRECONDITIONERS = {"paired": paired, "diagonal": diagonal, "indefinite": indefinite}
