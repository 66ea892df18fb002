"""The spectra of A and of the Schur complement under the automatic choice's preconditioners."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from .._auto.build.native import Native
from .._auto.spec import Block
from .._base.types import Array
from ..spectrum._arguments import Interval
from ..spectrum._estimate import inf_sup_range, schur_product
from ..spectrum._ritz import (
    Cluster,
    NotDefiniteError,
    Pencil,
    arnoldi_values,
    cluster,
    extremes,
)
from .prediction import points, resolved_points

_LANCZOS_STEPS, _ARNOLDI_STEPS = 100, 30
# So few steps find where most of a vector lies in the spectrum, and not its far ends.
_COUPLING_STEPS = 3


@dataclass(frozen=True)
class Spectra:
    """The points stand for the eigenvalues; `coupled_points` for those of A that a force ``Bᴴ p``
    excites. Unless `real`, the clusters hold moduli.
    """

    primal: Cluster
    schur: Cluster | None
    primal_points: Array
    coupled_points: Array
    schur_points: Array
    real: bool
    inf_sup: Interval | None = None


def measure(native: Native, spec: Block, *, hermitian: bool, closed: bool) -> Spectra:
    """In double precision. `closed` says that a constant in the dual unknowns is a null vector."""
    primal, forced, schur = _pencils(native, spec, closed)
    if hermitian:
        with suppress(NotDefiniteError):
            first = extremes(primal, _LANCZOS_STEPS)
            gamma = resolved_points(first)
            if schur is None:
                return Spectra(first, None, gamma, gamma, np.empty(0), True)
            second = cluster(schur, _LANCZOS_STEPS, accuracy=0.1)
            inf_sup = None
            if min(first.ends[0], second.ends[0]) > 0:
                inf_sup = inf_sup_range(first, second, stabilised=bool(native.blocks.C.nnz))
            coupled = points(extremes(forced, _COUPLING_STEPS), 12)
            return Spectra(first, second, gamma, coupled, points(second, 80), True, inf_sup)
    gamma = arnoldi_values(primal, _ARNOLDI_STEPS)
    theta = np.empty(0) if schur is None else arnoldi_values(schur, _ARNOLDI_STEPS)
    coupled = arnoldi_values(forced, _COUPLING_STEPS)
    return Spectra(
        _moduli(gamma), _moduli(theta) if len(theta) else None, gamma, coupled, theta, False
    )


def _pencils(native: Native, spec: Block, closed: bool) -> tuple[Pencil, Pencil, Pencil | None]:
    """A from a random start, A from a force ``Bᴴ p``, and the Schur complement."""
    dtype, a = native.dtype, native.primal_inverse(spec.a)
    A = native.product("A", a.scale, a.scale).apply
    primal = Pencil(A, a.operator.apply, "a", np.ones(native.n, dtype))
    if native.m <= closed:
        return primal, primal, None
    s = native.schur_inverse(spec.s, spec.a)
    sides = {"B": (s.scale, a.scale), "Bt": (a.scale, s.scale), "C": (s.scale, s.scale)}
    B, Bt, C = (native.product(block, *each).apply for block, each in sides.items())
    S = schur_product(a.operator.apply, B, Bt, C)
    constant = s.scale.min() / s.scale
    null = (constant / np.linalg.norm(constant))[None] if closed else None
    schur = Pencil(S, s.operator.apply, "s", np.ones(native.m, dtype), null)
    force = Bt(schur.M(schur.start(0)))
    return primal, replace(primal, origin=force if force.any() else None), schur


def _moduli(values: Array) -> Cluster:
    ends = float(abs(values).min()), float(abs(values).max())
    return Cluster(ends, np.empty(0), np.empty((0, 0)), settled=True)
