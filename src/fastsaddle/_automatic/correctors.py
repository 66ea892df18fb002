"""The ways to improve an iterate from its residual."""

from collections.abc import Callable, Iterable
from typing import NamedTuple, Protocol

import numpy as np

from .. import _core
from .._deflation import is_wanted
from .._direct.cost import ITERATION
from .._operator import Operator, matrix_operator, wrapped
from .._result import Result, Status
from .._system import SaddleSystem
from .._types import Array, DType, OperatorLike
from .deflation import Deflation
from .methods import Keywords, OnMatrix
from .parts import Parts
from .preconditioned import Preconditioned, Widen
from .problem import Problem, in_units
from .recycling import Recycler, RecyclingCycle

Watch = Callable[[float], bool]

RESTART = 60
# Convection needs many steps, and loses much by a restart.
_CONVECTIVE_RESTART = 150
# An iteration streams about twice what its operators hold, and some vectors besides.
_PASSES_OVER_OPERATORS, _PASSES_OVER_VECTORS = 2.0, 6.0


class Iterate(NamedTuple):
    x: Array
    r: Array
    length: float  # of r, in the problem's units


class Run(NamedTuple):
    x: Array
    estimates: Array  # after each step, relative to the start
    status: Status | None  # set if another run is pointless


# run(iterate, reduction, steps, watch)
Runner = Callable[[Iterate, float, int, Watch | None], Run]


class Corrector(Protocol):
    description: str
    nbytes: int  # without that of the recycler
    recycler: Recycler

    def runner(self, dtype: DType) -> Runner:
        """What one solve calls; it holds that solve's working memory."""


def iteration_cost(corrector: Corrector, problem: Problem) -> float:
    """In bytes streamed, as `_direct.cost` counts."""
    vector = problem.order * problem.matrix.dtype.itemsize / 2
    return ITERATION + _PASSES_OVER_OPERATORS * corrector.nbytes + _PASSES_OVER_VECTORS * vector


def for_dtype(operators: Iterable[_core.Operator], dtype: DType) -> Iterable[_core.Operator]:
    return map(_core.complexified, operators) if dtype.kind == "c" else operators


class Cycles:
    """GMRES, one cycle a run, on a reordered and scaled system in either precision."""

    def __init__(
        self,
        matrix: _core.Operator,
        inverse: _core.Operator,
        frame: _core.automatic.Frame,
        description: str,
        nbytes: int,
        restart: int = RESTART,
        recycler: Recycler | None = None,
        widen: Widen | None = None,
        noise: float = 0.0,
    ) -> None:
        self._operators, self.frame, self._restart = (matrix, inverse), frame, restart
        self._single = matrix.dtype in (np.float32, np.complex64)
        self.description, self.nbytes = description, nbytes
        self.recycler, self.widen, self.noise = recycler or Recycler(), widen, noise

    def runner(self, dtype: DType) -> Runner:
        matrix, inverse = for_dtype(self._operators, dtype)
        cycle = RecyclingCycle(matrix, inverse, self._restart, self.recycler, self.noise)

        def run(now: Iterate, reduction: float, steps: int, watch: Watch | None) -> Run:
            start = self.frame.inward(now.r, 1 / now.length, self._single)
            change, estimates, stopped = cycle.run(start, reduction, steps, watch)
            return Run(
                self.frame.corrected(now.x, change, now.length),
                estimates,
                Status.STOPPED if stopped else None,
            )

        return run


def mixed_precision(
    system: Preconditioned, deflation: Deflation, earlier: Recycler | None, *, convective: bool
) -> Cycles:
    left = _core.automatic.products(system.row_factors, system.scale)
    frame = _core.automatic.Frame(system.order, left, system.scale)
    held = (
        system.matrix.nbytes + system.inverse.nbytes - system.shared_bytes + 20 * len(system.order)
    )
    restart = _CONVECTIVE_RESTART if convective else RESTART
    recycler = deflation.recycler(
        system.order, system.scale, lambda: as_inverse_of_k(system, signed=True), earlier
    )
    words = f"GMRES with {system.description}"
    return Cycles(
        system.matrix,
        system.inverse,
        frame,
        words,
        held,
        restart,
        recycler,
        system.widen,
        system.noise,
    )


def refined(problem: Problem, inverse: Operator, description: str) -> Cycles:
    """An approximate inverse of K itself, refined by GMRES in the problem's units."""
    units = _core.block.diagonal(problem.units.astype(problem.matrix.dtype))
    matrix = _core.block.chain([units, _core.sparse.csr_operator(problem.matrix), units])
    frame = _plain_frame(problem)
    return Cycles(
        matrix,
        in_units(problem.units, inverse)._native(matrix.dtype),
        frame,
        description,
        inverse.nbytes,
    )


class NamedMethod:
    """A function of `fastsaddle.krylov`, in double precision, on a scaled `matrix`."""

    def __init__(
        self,
        method: Callable[..., Result],
        matrix: Operator | SaddleSystem,
        frame: _core.automatic.Frame,
        keywords: Keywords,
        description: str,
    ) -> None:
        self._method, self._matrix, self._frame = method, matrix, frame
        self._keywords, self.description = keywords, description
        self.nbytes = sum(map(_bytes_of, [matrix, *keywords.values()]))
        self.recycler = Recycler()

    def runner(self, dtype: DType) -> Runner:
        return self._run

    def _run(self, now: Iterate, reduction: float, steps: int, watch: Watch | None) -> Run:
        start = self._frame.inward(now.r, 1 / now.length, False)
        callback = None if watch is None else lambda _, estimate: watch(estimate)
        result = self._method(
            self._matrix,
            start,
            rtol=reduction,
            maxiter=steps,
            callback=callback,
            check=False,
            **self._keywords,
        )
        final = result.status not in (Status.CONVERGED, Status.STAGNATED)
        return Run(
            self._frame.corrected(now.x, result.x, now.length),
            result.history[1:],
            result.status if final else None,
        )


def on_matrix(
    problem: Problem,
    method: Callable[..., Result],
    needs: OnMatrix,
    inverse: Operator | None,
    description: str,
    deflation: Deflation,
) -> NamedMethod:
    """A method on K in the problem's units. `inverse` approximates that of K as it was given."""
    matrix = matrix_operator(problem.matrix, problem.units)
    M = None if inverse is None else in_units(problem.units, inverse)
    extras = needs.extras(matrix, _blind_to_nullspace(problem, M))
    if is_wanted(deflation.option) and (vectors := deflation.vectors(inverse)).size:
        extras["deflate"] = vectors / problem.units[:, None]
        description += f", deflating {vectors.shape[1]} vector{'s' * (vectors.shape[1] > 1)}"
    return NamedMethod(method, matrix, _plain_frame(problem), {"M": M, **extras}, description)


def on_system(
    parts: Parts, method: Callable[..., Result], keywords: Keywords, name: str
) -> NamedMethod:
    words = f"{name} with {keywords['M'].description}"
    return NamedMethod(method, parts.system, parts.frame, keywords, words)


def _blind_to_nullspace(problem: Problem, M: Operator | None) -> OperatorLike | None:
    """M, such that an estimate of the spectrum of M K leaves out the eigenvalue zero."""
    nullspace, units = problem.nullspace, problem.units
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


def as_inverse_of_k(system: Preconditioned, *, signed: bool) -> Operator:
    """The block preconditioner in the caller's unknowns; without the rows' signs it is definite."""
    native = _core.reframed(system.inverse, system.order, system.scale, single=False)
    if signed:
        factors = np.empty(len(system.order), native.dtype)
        factors[system.order] = system.row_factors
        native = _core.block.chain([native, _core.block.diagonal(factors)])
    return wrapped(native, system.description)


def _plain_frame(problem: Problem) -> _core.automatic.Frame:
    return _core.automatic.Frame(
        np.arange(len(problem.units), dtype=np.int32), problem.units, problem.units
    )
