"""The automatic preconditioner by itself, for another library's Krylov method."""

import enum
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .. import _core
from .._choice import Character, Kind
from .._direct.exact import generalized_factors
from .._matrix import as_native
from .._operator import Operator, wrapped
from .._types import Array, Sparse
from .analysis import Analysis
from .blocks import Blocks, cut
from .classify import classify, obstacle
from .correctors import as_inverse_of_k
from .nullspace import constant_pressure
from .options import Options
from .paired import precondition_pairs
from .preconditioned import Reusable, precondition
from .survey import Survey, survey
from .taken_out import _as_border
from .untidy import fixed_unknowns, mean_constraint


class Demand(enum.Enum):
    """What the method asks of its preconditioner."""

    DEFINITE = enum.auto()
    LINEAR = enum.auto()  # to double precision, or the method's residual parts from the true one
    FLEXIBLE = enum.auto()


def automatic_inverse(K: Sparse, demand: Demand) -> Operator:
    """Rows that would hide the structure of `K` are taken out, and met by themselves."""
    whole = survey(K)
    fixed, border = fixed_unknowns(whole)[0], mean_constraint(whole)
    weights = np.zeros(whole.size, whole.K.dtype)
    weights[fixed], weights[whole.empty] = 1 / whole.diagonal[fixed], 1
    is_kept = weights == 0
    if border is not None:
        is_kept[border] = False
    kept, definite = np.flatnonzero(is_kept), demand is Demand.DEFINITE
    if len(kept) == whole.size:
        return _of_tidy(_analysis(whole, demand), demand)
    if not len(kept):
        return scaling(np.abs(weights) if definite else weights)

    rows = whole.K[kept]
    found = _analysis(survey(rows[:, kept]), demand)
    inner = _of_tidy(found, demand)
    if border is not None:
        size = np.linalg.norm(whole.K[[border]][:, kept].toarray() * found.problem.units)
        weights[border] = 1 / size**2 if size else 1
    if definite:
        weights, fixed = np.abs(weights), fixed[:0]
    couplings = rows[:, fixed]
    mean = None if border is None or definite else _as_border(whole.K, border, kept, found)

    def apply(r: Array) -> Array:
        x = weights * r
        if mean:  # eliminated exactly, or its dense row would magnify rounding errors
            x[mean.number] = r[mean.pressures].sum() / mean.column_total
            r = r - x[mean.number] * mean.column
        x[kept] = inner @ (r[kept] - couplings @ x[fixed])
        if mean:
            missed = _core.automatic.residual(mean.row, r[[mean.number]], x)
            x[mean.pressures] += missed / mean.row_total
        return x

    return _operator(apply, whole.K, inner.description)


def multigrid(K: Sparse) -> Operator:
    """A cycle in double precision, for a matrix with a positive diagonal."""
    found = survey(K)
    blocks = cut(found.K, found.matrix, found.diagonal, np.zeros(found.size, bool), None, None)
    return _block_inverse(blocks, Character(Kind.STIFFNESS, 0.0), definite=True)


def factorisation(K: Sparse, dual: Array | None = None) -> Operator:
    """A free constant is only scaled, since factors would magnify the rounding errors along it."""
    factors = generalized_factors(K, "K", dual)
    inverse = factors.inverse()
    floating = dual if dual is not None and dual.any() else np.ones(K.shape[0], bool)
    constant = constant_pressure(as_native(K, "K"), floating)
    if constant is None:
        return inverse
    scaled = factors.analysed.scaled
    weight = np.mean(np.abs(scaled.left * scaled.right)[floating])

    def apply(r: Array) -> Array:
        share = constant.share_of(r)
        x = inverse @ (r - share)
        constant.remove_from(x)
        return x + weight * share

    return _operator(apply, K, factors.description)


def scaling(weights: Array) -> Operator:
    return wrapped(_core.block.diagonal(weights), "a diagonal")


def _analysis(found: Survey, demand: Demand) -> Analysis:
    method = "minres" if demand is Demand.DEFINITE else "auto"
    return Analysis(found, None, Options(None, method, "auto", None, None, None, None, False))


def _of_tidy(found: Analysis, demand: Demand) -> Operator:
    K, matrix, definite = found.K, found.problem.matrix, demand is Demand.DEFINITE
    if definite:
        if reason := obstacle(found.blocks) if found.blocks else "its diagonal is zero":
            raise ValueError(
                f"the matrix has no definite preconditioner, since {reason}: use GMRES"
            )
    elif found.why_direct():
        return factorisation(K, found.dual)
    if found.pairs and demand is Demand.FLEXIBLE:  # it exists in single precision only
        return as_inverse_of_k(precondition_pairs(matrix, found.pairs), signed=True)
    assert found.dual is not None
    blocks = found.blocks or cut(K, matrix, K.diagonal(), found.dual, None, None)
    return _block_inverse(blocks, classify(blocks), definite=definite)


def _block_inverse(blocks: Blocks, character: Character, *, definite: bool) -> Operator:
    form, blocks = "block_diagonal" if definite else None, replace(blocks, single=False)
    system = precondition(blocks, character, form, None, Reusable({}, {}))
    if not blocks.m:
        cycle = system.inverses.get("A")
        system = replace(system, description=cycle.description if cycle else "a diagonal")
    return as_inverse_of_k(system, signed=not definite)


def _operator(apply: Callable[[Array], Array], K: Sparse, description: str) -> Operator:
    size = K.shape[0]
    return wrapped(_core.python_operator(apply, size, size, K.dtype.kind == "c"), description)
