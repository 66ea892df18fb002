"""The solvers of `fastsaddle.krylov` by name, in double precision, and what each must be given."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from ... import _core, krylov
from ..._base.operator import Operator, matrix_operator, wrapped
from ..._base.types import Array, DType, OperatorLike
from ..._result import Status
from ..._system import SaddleSystem
from ...krylov._bramble_pasciak import estimate_scale
from ...krylov._deflation_vectors import is_wanted
from ...krylov._schur_factors import inverse_of_a
from ...precond._constraint import constraint
from ...spectrum._intervals import find_intervals
from ..inner.deflation import Deflation
from ..inner.gcrodr import Recycler
from ..inner.protocol import Iterate, Run, Runner, Watch
from ..spec import Block, Constraint
from ..structure.system import ScaledSystem, in_units
from .native import Native

# A method that takes its inverse of A for exact gains about this much in a run.
_INNER_RTOL = 1e-9


class NamedMethod:
    """`matrix` is ``diag(left) K[order][:, order] diag(right)``."""

    def __init__(
        self, name: str, matrix: Any, order: Array, left: Array, right: Array, **keywords: Any
    ) -> None:
        self._method, self._matrix, self._keywords = getattr(krylov, name), matrix, keywords
        self._map = _core.refinement.ScaledPermutation(order, left, right)
        self.nbytes, self.recycler = sum(map(_bytes_of, [matrix, *keywords.values()])), Recycler()
        self.recycler.given_count = keywords["deflate"].shape[1] if "deflate" in keywords else 0

    def runner(self, dtype: DType) -> Runner:
        return self._run

    def _run(self, now: Iterate, reduction: float, most: int, watch: Watch | None) -> Run:
        start = self._map.gathered(now.r, 1 / now.length, False)
        callback = None if watch is None else lambda _, estimate: watch(estimate)
        limits = {"rtol": reduction, "maxiter": most, "callback": callback, "check": False}
        result = self._method(self._matrix, start, **limits, **self._keywords)
        is_final = result.status not in (Status.CONVERGED, Status.STAGNATED)
        x = self._map.corrected(now.x, result.x, now.length)
        return Run(x, result.history[1:], result.status if is_final else None)


def on_matrix(
    name: str, system: ScaledSystem, inverse: Operator | None, deflation: Deflation
) -> NamedMethod:
    """A method on the scaled K. `inverse` approximates that of K as it was given."""
    units, extras = system.units, dict[str, Any]()
    K, M = matrix_operator(system.matrix, units), inverse and in_units(units, inverse)
    if name in ("legendre", "chebyshev"):
        extras["intervals"] = find_intervals("lanczos", K, K, _blind_to_nullspace(system, M))
    if name == "chebyshev":
        extras["interval"], *others = extras.pop("intervals")
        if others:
            raise ValueError("method='chebyshev' needs a definite K: use 'legendre' or 'minres'")
    if is_wanted(deflation.option) and (vectors := deflation.vectors(inverse)).size:
        extras["deflate"] = vectors / units[:, None]
    order = np.arange(len(units), dtype=np.int32)
    return NamedMethod(name, K, order, units, units, M=M, **extras)


def on_system(name: str, spec: Block | Constraint, native: Native) -> NamedMethod:
    """A method on the blocks, scaled to unit diagonals of A and of the Schur approximation."""
    blocks, n, unscaled = native.blocks, native.n, native.system()
    scale = 1 / np.sqrt(np.concatenate([blocks.a_diagonal, blocks.schur_diagonal]))
    scaled = sp.diags_array(scale) @ unscaled.to_sparse() @ sp.diags_array(scale)
    system = SaddleSystem.from_matrix(scaled, np.arange(len(scale)) >= n)
    keywords: dict[str, Any] = {}
    if isinstance(spec, Constraint):  # scaling would hide a free constant in the dual unknowns
        keywords["M"] = in_units(scale, constraint(unscaled, projection=spec.projection))
    else:
        s = native.schur_inverse(spec.s, spec.a).at(scale[n:], single=False)
        keywords["M"] = wrapped(s, "the Schur approximation")
    if name == "lsqr":
        keywords["solve_a"] = inverse_of_a(system.A, "auto", _INNER_RTOL) or "auto"
    elif name == "bramble_pasciak" and isinstance(spec, Block):
        a = wrapped(native.primal_inverse(spec.a).at(scale[:n], single=False), "an inverse of A")
        keywords |= {"a": a, "scale": estimate_scale(system.A, a)}
    return NamedMethod(name, system, blocks.order, blocks.row_factors * scale, scale, **keywords)


def _blind_to_nullspace(system: ScaledSystem, M: Operator | None) -> OperatorLike | None:
    """M, such that an estimate of the spectrum of M K leaves out the eigenvalue zero."""
    nullspace, units = system.nullspace, system.units
    if nullspace is None:
        return M

    def apply(r: Array) -> Array:
        r = r - units * nullspace.share_of(r / units)
        z = r if M is None else M @ r
        return np.asarray(z - nullspace.share_of(z * units) / units)

    return apply


def _bytes_of(held: object) -> int:
    if isinstance(held, SaddleSystem):
        blocks = (held.A, held.B, held.Bt, held.C)
        return sum(part.nbytes for b in blocks for part in (b.data, b.indices, b.indptr))
    return getattr(held, "nbytes", 0)
