"""The levels of a multigrid cycle."""

import weakref
from typing import NamedTuple

import numpy as np

from .. import _core
from .._matrix import Csr
from .._types import Array
from .coarsening import Coarsening
from .coarsest import ROUNDING, pseudoinverse, sparse_inverse
from .smoother import smoothing_steps

# From an order of 48, the SVD wakes the threads of OpenBLAS, which then spin against ours.
_DENSE_ORDER = 40
_DENSE_ORDER_OF_FINEST = 64
_LEAST_SHRINKAGE = 0.85
# A level is factorised once it is this small and has at most this share of the finest's unknowns,
# unless its factors would have more than the last share of the finest's entries.
_FACTORISED_ORDER, _FACTORISED_SHARE, _FACTORS_SHARE = 1000, 1 / 200, 0.25
# A level with under this share of the finest's entries is cheap to smooth well, and with single
# steps throughout a cycle would weaken with its depth.
_CHEAP_SHARE = 0.12
_CHEAP_DEGREE = 3
_SKETCH_SHARE = 1 / 16


class Sketch(NamedTuple):
    """A level that is cheap to study, and still shows the shape of the domain."""

    matrix: Csr
    scale: Array
    cycle: _core.Operator


class _Scaled:
    """A level's matrix with its smoother's scaling. `coarsest` explains `magnitudes`."""

    def __init__(
        self, matrix: Csr, convective: bool, degree: int, magnitudes: Array | None = None
    ) -> None:
        self.matrix, self.steps = matrix, smoothing_steps(degree, convective)
        self.stable = self.symmetric = matrix
        if convective:
            mirror = _core.sparse.adjoint(matrix)
            # Galerkin products of the upwinded matrix would pile up diffusion level after level.
            self.stable = _core.amg.upwinded(matrix, mirror)
            self.symmetric = _core.amg.mirrored_part(matrix, 1, mirror)
        self.scale, self.unscale, self.magnitudes = _core.amg.scaling(
            self.stable, magnitudes, ROUNDING, degree == 1
        )


class Hierarchy:
    """A V-cycle for a matrix with a positive diagonal, on `copies` interleaved vectors.

    `cycle` approximates the inverse of ``diag(scale) A diag(scale)``: in those units single
    precision can neither overflow nor lose a weak region, and the smoother needs no diagonal.
    """

    def __init__(
        self,
        matrix: Csr,
        coarsening: Coarsening,
        degree: int,
        *,
        copies: int = 1,
        single: bool = True,
        convective: bool = False,
    ) -> None:
        self._degree, self.copies, self._single = degree, copies, single
        self._convective = convective
        self.interpolations: list[Csr] = []
        self.sizes: list[tuple[int, int]] = []
        self.sketch: Sketch | None = None
        self._finest: _core.Operator | None = None
        self._source = weakref.ref(matrix)
        finest = _Scaled(matrix, convective, degree)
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
        if order <= small < self.sizes[-2][0] and (inverse := self._factorised(level)):
            return inverse
        product = self._sliced(level.stable, level.scale, level.scale)
        self._finest = self._finest or product
        up = coarsening.interpolation(level.symmetric)
        if up is None or not 0 < up.shape[1] <= _LEAST_SHRINKAGE * order:
            # Without strong couplings there is nothing to coarsen, and the smoother is enough.
            has_stalled = up is not None and up.shape[1] > 0 and len(self.sizes) > 1
            inverse = self._factorised(level) if has_stalled else None
            return inverse or _core.amg.level(product, 2 * level.steps)
        del level.stable, level.symmetric
        self.interpolations.append(up)
        down = _core.sparse.adjoint(up)
        galerkin = _core.sparse.galerkin(down, matrix, up)
        is_cheap = galerkin.nnz < _CHEAP_SHARE * self.sizes[0][1]
        coarse = _Scaled(
            galerkin,
            self._convective,
            _CHEAP_DEGREE if is_cheap and self._degree == 1 else self._degree,
            _core.automatic.row_squares(down, level.magnitudes),
        )
        restriction = self._sliced(down, coarse.scale, level.unscale)
        interpolation = self._sliced(up, level.unscale, coarse.scale)
        del down, matrix, level.matrix
        correction = self._descend(coarse, coarsening)
        if up.shape[1] <= _SKETCH_SHARE * self.sizes[0][0] < order or self.sketch is None:
            self.sketch = Sketch(galerkin, coarse.scale, correction)
        return _core.amg.level(product, level.steps, restriction, correction, interpolation)

    def _factorised(self, level: _Scaled) -> _core.Operator | None:
        most = _FACTORS_SHARE * self.sizes[0][1]
        return sparse_inverse(
            level.stable, level.scale, level.magnitudes, most, self.copies, single=self._single
        )

    def _sliced(
        self, matrix: Csr, left: Array | None = None, right: Array | None = None
    ) -> _core.Operator:
        return _core.sparse.sliced(matrix, left, right, self.copies, self._single, self._single)
