"""Estimates of the spectra that decide how a block preconditioner performs."""

from dataclasses import dataclass
from math import inf, sqrt
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.linalg import qr

from .._base.checks import as_count
from .._base.operator import as_operator
from .._base.types import Array, OperatorLike
from .._iteration.symmetry import require_hermitian_inverses
from .._system import as_system
from ._arguments import Interval, _is_adjoint
from ._ritz import Cluster, Pencil, Product, both_signs, cluster, extremes


@dataclass(frozen=True)
class Estimate:
    """What `estimate` returns."""

    primal: Interval
    schur: Interval
    whole: tuple[Interval, ...]
    outliers: Array
    cluster: Interval
    nullity: int
    inf_sup: Interval
    settled: bool


def estimate(
    system: Any, a: OperatorLike | None = None, s: OperatorLike | None = None, *, steps: int = 300
) -> Estimate:
    """Estimate the eigenvalues of a preconditioned Hermitian system by Lanczos steps.

    The ends are approached from within, so they are estimates and not bounds. Eigenvalues of the
    Schur complement below 1e-11 of its largest count as zero, and are left out.

    Parameters
    ----------
    system : SaddleSystem
        Hermitian, with ``A`` positive definite and ``C`` semidefinite.
    a, s : LinearOperator or callable, optional
        Positive definite approximate inverses of ``A`` and of the Schur complement, by default
        the identity.
    steps : int
        The most steps in one run on a block; the whole matrix gets twice as many. Each step on
        the Schur complement keeps two dual vectors.

    Returns
    -------
    primal : (low, high)
        The extreme eigenvalues of ``a A``.
    schur : (low, high)
        Those of ``s (C + B a Bᴴ)``, which is the true Schur complement if `a` is exact.
    whole : tuple of (low, high)
        The negative and the positive eigenvalues of ``diag(a, s) K``.
    outliers : ndarray
        The smallest eigenvalues of the Schur complement, each as often as it occurs, where a
        factor of three or more parts them from the rest.
    cluster : (low, high)
        The rest.
    nullity : int
        The number of its eigenvalues at zero.
    inf_sup : (low, high)
        The inf-sup constant in the norms of ``A`` and ``s⁻¹``: the root of the smallest nonzero
        eigenvalue of ``s (C + B A⁻¹ Bᴴ)``. The range is that of Lemma 2.1 of Olshanskii and
        Simoncini (2010), and closes if `a` is exact.
    settled : bool
        False if `steps` ran out, or a repeated outlier may have further copies.

    Examples
    --------
    >>> from fastsaddle import gallery, precond, spectrum
    >>> problem = gallery.stokes_mac(16)
    >>> a, s = precond.direct(problem.system.A), precond.jacobi(problem.pressure_mass)
    >>> found = spectrum.estimate(problem.system, a, s)
    >>> found.nullity, len(found.outliers), round(found.inf_sup[0], 2)
    (1, 0, 0.52)
    """
    blocks, steps = as_system(system), as_count(steps, "steps", least=2)
    A, B, Bt, C = blocks.A, blocks.B, blocks.Bt, blocks.C
    m, n = B.shape
    if not (m and n):
        raise ValueError("system must have both primal and dual unknowns")
    if not (_is_adjoint(A, A) and _is_adjoint(B, Bt) and _is_adjoint(C, C)):
        raise ValueError("system must be Hermitian for these estimates")
    first = as_operator(sp.identity(n) if a is None else a, "a", n)
    second = as_operator(sp.identity(m) if s is None else s, "s", m)
    diagonal = A.diagonal().real
    if diagonal.min() <= 0:
        raise ValueError("system must have a positive definite A")
    sizes = np.append(diagonal, abs(B).power(2) @ (1 / diagonal) + abs(C.diagonal()))
    weights = np.sqrt(np.where(sizes > 0, sizes, sizes[n:].max() or 1.0))
    weights = weights.astype(np.result_type(blocks.dtype, first.dtype, second.dtype))
    require_hermitian_inverses(weights.dtype, a=first, s=second)

    primal = extremes(Pencil(A.dot, first.matvec, "a", weights[:n]), steps)
    if primal.interval[0] <= 0:
        raise ValueError("system must have a positive definite A")
    product = schur_product(first.matvec, B.dot, Bt.dot, C.dot)
    schur = cluster(Pencil(product, second.matvec, "s", weights[n:]), steps, accuracy=0.02)
    if schur.ends[0] < -1e-8 * abs(schur.ends[1]):
        raise ValueError("system has an indefinite Schur complement: check the sign of C")

    def both(v: Array) -> Array:
        return np.concatenate([first.matvec(v[:n]), second.matvec(v[n:])])

    null = None
    if len(schur.null):
        null = np.pad(qr(schur.null.T, mode="economic")[0].T, [(0, 0), (n, 0)])
    whole, settled = both_signs(Pencil(blocks.matvec, both, "diag(a, s)", weights, null), 2 * steps)
    return Estimate(
        primal=primal.interval,
        schur=schur.ends,
        whole=whole,
        outliers=schur.outliers,
        cluster=schur.interval,
        nullity=len(schur.null),
        inf_sup=inf_sup_range(primal, schur, stabilised=bool(C.count_nonzero())),
        settled=primal.settled and schur.settled and settled,
    )


def schur_product(a: Product, B: Product, Bt: Product, C: Product) -> Product:
    return lambda p: B(a(Bt(p))) + C(p)


def inf_sup_range(primal: Cluster, schur: Cluster, *, stabilised: bool) -> Interval:
    low, high = primal.ends
    if stabilised:  # C is not multiplied by `a`
        low, high = min(low, 1.0), max(high, 1.0)
    least = max(schur.ends[0], 0.0)
    return sqrt(least / high), sqrt(least / low) if low > 0 else inf
