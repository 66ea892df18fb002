"""The levels of a multigrid cycle."""

import weakref

import numpy as np

from .. import _core
from .._base.matrix import Csr
from .._base.types import Array
from .coarsening import Coarsening
from .coarsest import ROUNDING, pseudoinverse, sparse_inverse
from .relaxation import Polynomial, Smoother

# From an order of 48, the SVD wakes the threads of OpenBLAS, which then spin against ours.
_DENSE_ORDER = 40
_DENSE_ORDER_OF_FINEST = 64
_LEAST_SHRINKAGE = 0.85
# A level is factorised once it is this small and has at most this share of the finest's unknowns,
# unless its factors would have more than the last share of the finest's entries.
_FACTORISED_ORDER, _FACTORISED_SHARE, _FACTORS_SHARE = 1000, 1 / 200, 0.25
# A level with under this share of the finest's entries is cheap to smooth well.
_CHEAP_SHARE = 0.12


class _Scaled:
    """A level's matrix with its smoother's scaling. `coarsest` explains `magnitudes`."""

    def __init__(
        self, matrix: Csr, convective: bool, smoother: Smoother, magnitudes: Array | None = None
    ) -> None:
        self.matrix, self.smoother = matrix, smoother
        self.stable = self.symmetric = matrix
        if convective:
            mirror = _core.sparse.adjoint(matrix)
            # Galerkin products of the upwinded matrix would pile up diffusion level after level.
            self.stable = _core.amg.upwinded(matrix, mirror)
            self.symmetric = _core.amg.mirrored_part(matrix, 1, mirror)
        self.scale, self.unscale, self.magnitudes = _core.amg.scaling(
            self.stable, magnitudes, ROUNDING, smoother == Polynomial(1)
        )


class Hierarchy:
    """A V-cycle for a matrix with a positive diagonal, on `copies` interleaved vectors.

    `cycle` approximates the inverse of ``diag(scale) A diag(scale)``: in those units single
    precision can neither overflow nor lose a weak region, and the smoother needs no diagonal.
    `factorised` is the first level that may be factorised however large, and the entries allowed.
    """

    def __init__(
        self,
        matrix: Csr,
        coarsening: Coarsening,
        smoother: Smoother,
        *,
        copies: int = 1,
        single: bool = True,
        convective: bool = False,
        factorised: tuple[int, float] | None = None,
    ) -> None:
        self._first_factorised: float = factorised[0] if factorised else np.inf
        self._most_entries = factorised[1] if factorised else 0.0
        self._smoother, self.copies, self._single = smoother, copies, single
        self._convective = convective
        self.interpolations: list[Csr] = []
        self.sizes: list[tuple[int, int]] = []
        self._finest: _core.Operator | None = None
        self._source = weakref.ref(matrix)
        finest = _Scaled(matrix, convective, smoother)
        self.scale = np.repeat(finest.scale, copies) if copies > 1 else finest.scale
        self.cycle = self._descend(finest, coarsening)

    @property
    def complexity(self) -> float:
        """The entries of all levels over those of the finest."""
        return sum(entries for _, entries in self.sizes) / max(self.sizes[0][1], 1)

    def product_with(self, matrix: Csr) -> _core.Operator | None:
        """The finest level's own product, if that is with the scaled `matrix`."""
        return self._finest if self._source() is matrix and not self._convective else None

    def __str__(self) -> str:
        return f"{len(self.sizes)} levels, complexity {self.complexity:.2f}"

    def _descend(self, level: _Scaled, coarsening: Coarsening) -> _core.Operator:
        matrix, order = level.matrix, level.matrix.shape[0]
        self.sizes.append((order, matrix.nnz))
        if order <= (_DENSE_ORDER if len(self.sizes) > 1 else _DENSE_ORDER_OF_FINEST):
            return self._sliced(pseudoinverse(level.stable, level.scale, level.magnitudes))
        small = min(_FACTORISED_ORDER, _FACTORISED_SHARE * self.sizes[0][0])
        # If the first small level is singular, so are the rest.
        is_due = len(self.sizes) > self._first_factorised or order <= small < self.sizes[-2][0]
        if is_due and (inverse := self._factorised(level)):
            return inverse
        product = self._sliced(level.stable, level.scale, level.scale)
        self._finest = self._finest or product
        smoother = level.smoother.build(
            product, level.stable, level.scale, convective=self._convective
        )
        up = coarsening.interpolation(level.symmetric)
        if up is None or not 0 < up.shape[1] <= _LEAST_SHRINKAGE * order:
            # Without strong couplings there is nothing to coarsen, and the smoother is enough.
            has_stalled = up is not None and up.shape[1] > 0 and len(self.sizes) > 1
            inverse = self._factorised(level) if has_stalled else None
            return inverse or _core.amg.level(smoother)
        del level.stable, level.symmetric
        self.interpolations.append(up)
        down = _core.sparse.adjoint(up)
        galerkin = _core.sparse.galerkin(down, matrix, up)
        is_cheap = galerkin.nnz < _CHEAP_SHARE * self.sizes[0][1]
        coarse = _Scaled(
            galerkin,
            self._convective,
            self._smoother.on_cheap_level() if is_cheap else self._smoother,
            _core.automatic.row_squares(down, level.magnitudes),
        )
        restriction = self._sliced(down, coarse.scale, level.unscale)
        interpolation = self._sliced(up, level.unscale, coarse.scale)
        del down, matrix, galerkin, level.matrix
        correction = self._descend(coarse, coarsening)
        return _core.amg.level(smoother, restriction, correction, interpolation)

    def _factorised(self, level: _Scaled) -> _core.Operator | None:
        most = max(self._most_entries, _FACTORS_SHARE * self.sizes[0][1])
        return sparse_inverse(
            level.stable, level.scale, level.magnitudes, most, self.copies, single=self._single
        )

    def _sliced(
        self, matrix: Csr, left: Array | None = None, right: Array | None = None
    ) -> _core.Operator:
        return _core.sparse.sliced(matrix, left, right, self.copies, self._single, self._single)
