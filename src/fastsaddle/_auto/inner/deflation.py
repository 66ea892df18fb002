"""The `deflate` option of Solver, in the unknowns of each inner solver."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base.operator import Operator
from ..._base.types import Array, Sparse
from ...krylov._deflation_vectors import deflation_vectors, is_wanted
from .gcrodr import Recycler


@dataclass(frozen=True)
class Deflation:
    option: Any
    K: Sparse
    dual: Array | None

    def vectors(self, inverse: Operator | None) -> Array:
        """Whole columns in the caller's unknowns, real if K is. `inverse` lifts dual ones."""
        columns = deflation_vectors(self.option, self.K.shape[0], self.K, self.dual, inverse)
        if columns.dtype.kind == "c" and self.K.dtype.kind != "c":
            columns = np.hstack([columns.real, columns.imag])
        return columns

    def recycler(
        self,
        order: Array,
        scale: Array,
        inverse: Callable[[], Operator | None],
        earlier: Recycler | None,
    ) -> Recycler:
        """For a cycle whose unknowns are ``x[order] / scale``."""
        given = None
        if is_wanted(self.option):
            given = self.vectors(inverse())[order].T / scale
            sizes = np.abs(given).max(axis=1, initial=0)
            given = given[sizes > 0] / sizes[sizes > 0, None]  # within reach of single precision
        inherited = None if earlier is None else earlier.vectors
        if inherited is not None and inherited.shape[1] != len(order):
            inherited = None
        return Recycler(given, inherited, recycles=self.option is not False)
