"""The test of Simoncini (2010) that GMRES cannot stagnate on an indefinite matrix."""

import warnings
from dataclasses import dataclass, field

import numpy as np
import scipy.linalg as la
from scipy.sparse.linalg import LinearOperator, aslinearoperator, eigs, lobpcg

from .._base.checks import as_count
from .._base.operator import as_operator, require_adjoint
from .._base.types import Array, OperatorLike
from .._iteration.lanczos import tridiagonalize
from ._minimax import least_maxima

_MOST_DENSE = 3500
_LANCZOS_STEPS = 150
_SAME_EIGENVALUE = 1e-12  # relative to the norm of the matrix
_MOST_NULL_SPACES = 10


@dataclass(frozen=True)
class _Nonstagnation:
    alpha: float
    value: float
    value_alpha0: float
    lambda_min: float
    holds: bool
    rate: float
    is_estimate: bool
    bounds: Array | None = field(default=None, compare=False)


def nonstagnation(
    K: OperatorLike,
    M: OperatorLike | None = None,
    *,
    dense: bool | None = None,
    steps: int | None = None,
) -> _Nonstagnation:
    """Test whether GMRES on ``K M`` gains something in every two iterations.

    Let ``H`` and ``S`` be the Hermitian and skew parts of ``K M``, and ``φ(λ) = λ(λ − α)``. If
    ``SᴴS < φ(H)``, then ``φ(K M)`` is positive definite, and GMRES cannot stagnate. The test is
    sufficient, not necessary.

    Parameters
    ----------
    K : matrix, SaddleSystem or LinearOperator
    M : matrix, LinearOperator or callable, optional
        The preconditioner, applied on the right. An estimate needs its adjoint too.
    dense : bool, optional
        Whether to form ``K M``; by default up to 3,500 unknowns. Otherwise the figures are
        estimated from about a thousand products.
    steps : int, optional
        Asks for `bounds` up to this many iterations. They need the dense ``K M``.

    Returns
    -------
    alpha
        ``max(0, λ₊ + λ₋)``, from the eigenvalues of ``H`` on either side of zero.
    value, value_alpha0
        The largest eigenvalue of the pencil ``(SᴴS, φ(H))``, with `alpha` and with 0.
    lambda_min
        The smallest eigenvalue of ``H``.
    holds
        Whether `value` is below 1, or ``H`` is definite (Elman's condition).
    rate
        The radius of the disc about 1 that holds the eigenvalues of ``φ(K M)``. If it is below 1,
        the residual falls by about this factor in every two iterations (Proposition 3.2).
    is_estimate
        True without `dense`. An estimated `value` errs low, so `holds` is then no proof.
    bounds
        None without `steps`. Otherwise ``bounds[k]`` limits ``‖r_k‖ / ‖r_0‖`` in GMRES without
        restarts, for any right-hand side, whether or not the test holds (Proposition 3.1). It is
        the condition number of the eigenvectors, times the least maximum of a residual polynomial
        in ``φ`` on the eigenvalues, with the better of `alpha` and 0. It never exceeds 1, and says
        little where the eigenvectors are nearly dependent.

    References
    ----------
    Simoncini (2010), On a non-stagnation condition for GMRES and application to saddle point
    matrices.

    Examples
    --------
    >>> from fastsaddle import spectrum
    >>> test = spectrum.nonstagnation([[2, 1], [-1, -1]])
    >>> test.alpha, round(test.value, 6), round(test.value_alpha0, 6), test.holds
    (1.0, 0.5, 1.0, True)
    >>> spectrum.nonstagnation([[2, 1], [-1, -1]], steps=2).bounds.round(6)
    array([1., 1., 0.])
    """
    matrix = as_operator(K, "K")
    size = matrix.shape[0]
    if size == 0:
        raise ValueError("K has no rows")
    if steps is not None:
        steps = as_count(steps, "steps")
    product = matrix if M is None else matrix @ as_operator(M, "M", size)
    if size <= _MOST_DENSE if dense is None else dense or size < 10:
        return _exact(product @ np.eye(size), steps)
    if steps is not None:
        raise ValueError("steps needs all the eigenvectors of K M: pass dense=True")
    require_adjoint(
        product,
        "an estimate needs the adjoints of K and M: give them an rmatvec, or pass dense=True",
    )
    return _estimated(aslinearoperator(product))


def _shift(eigenvalues: Array) -> tuple[float, bool]:
    """α, and whether the eigenvalues are of one sign."""
    below, above = eigenvalues[eigenvalues <= 0], eigenvalues[eigenvalues >= 0]
    if not below.size or not above.size:
        return 0.0, True
    return max(0.0, float(below.max() + above.min())), False


def _exact(product: Array, steps: int | None) -> _Nonstagnation:
    if not np.isfinite(product).all():
        raise ValueError("K M holds NaN or infinity")
    eigenvalues, vectors = la.eigh((product + product.conj().T) / 2)
    skew = (product - product.conj().T) / 2 @ vectors
    gram = skew.conj().T @ skew
    alpha, definite = _shift(eigenvalues)

    def pencil(shift: float) -> float:
        if np.abs(eigenvalues).min() <= len(gram) * np.finfo(float).eps * np.abs(eigenvalues).max():
            return np.inf
        scale = 1 / np.sqrt(eigenvalues * (eigenvalues - shift))
        last = [len(gram) - 1] * 2
        return float(la.eigvalsh(scale[:, None] * gram * scale, subset_by_index=last)[0])

    spectrum, value = la.eigvals(product), pencil(alpha)
    rate = float(np.abs(spectrum * (spectrum - alpha) - 1).max())
    holds = value < 1 or (definite and np.isfinite(value).item())
    unshifted = pencil(0.0) if alpha else value
    bounds = None if steps is None else _residual_bounds(product, alpha, steps)
    lowest = float(eigenvalues[0])
    return _Nonstagnation(alpha, value, unshifted, lowest, holds, rate, False, bounds)


def _residual_bounds(product: Array, alpha: float, steps: int) -> Array:
    unit = np.abs(product).max() or 1
    spectrum, vectors = _eigenpairs(product / unit)
    singular = la.svdvals(vectors)
    maxima = np.min(
        [least_maxima(spectrum * (spectrum - shift), steps // 2) for shift in {0, alpha / unit}],
        axis=0,
    )
    inverse_condition = singular[-1] / singular[0]
    return np.asarray(np.repeat(maxima / np.maximum(maxima, inverse_condition), 2)[: steps + 1])


def _eigenpairs(matrix: Array) -> tuple[Array, Array]:
    """Eigenvalues and eigenvectors, with an orthonormal basis for each multiple eigenvalue.

    LAPACK's basis for one is arbitrary, and often nearly dependent.
    """
    values, vectors = la.eig(matrix)
    vectors, size = vectors.astype(complex), len(matrix)
    tolerance = _SAME_EIGENVALUE * la.norm(matrix, 1)
    is_left = np.ones(size, bool)
    for value in values:
        group = np.flatnonzero(is_left & (abs(values - value) <= tolerance))
        is_left[group] = False
        if len(group) < 2:
            continue
        if len(group) * _MOST_NULL_SPACES >= size:  # accurate, but each costs a whole SVD
            basis = la.svd(matrix - value * np.eye(size))[2][-len(group) :].conj().T
        else:
            basis = la.qr(vectors[:, group], mode="economic")[0]
        if la.norm(matrix @ basis - value * basis, 2) <= tolerance:  # else it is defective
            vectors[:, group] = basis
    return values, vectors


def _estimated(product: LinearOperator) -> _Nonstagnation:
    hermitian, skew = 0.5 * (product + product.H), 0.5 * (product - product.H)
    start = np.random.default_rng(0).standard_normal((product.shape[0], 1)).astype(product.dtype)
    ritz, harmonic = _ritz_values(hermitian, start)
    alpha, definite = _shift(harmonic)

    def pencil(shift: float) -> float:
        with warnings.catch_warnings():  # of too few iterations: only an estimate is promised
            warnings.simplefilter("ignore", UserWarning)
            phi = hermitian @ hermitian - shift * hermitian
            return float(
                lobpcg(-(skew @ skew), start.copy(), B=phi, tol=1e-4, maxiter=60)[0][0].real
            )

    offset = LinearOperator(
        product.shape, lambda x: product @ (product @ x - alpha * x) - x, dtype=product.dtype
    )
    farthest = eigs(offset, 1, v0=start[:, 0], tol=1e-2, return_eigenvectors=False)
    value = pencil(alpha)
    unshifted = pencil(0.0) if alpha else value
    return _Nonstagnation(
        alpha,
        value,
        unshifted,
        float(ritz[0]),
        value < 1 or definite,
        float(abs(farthest[0])),
        True,
    )


def _ritz_values(hermitian: LinearOperator, start: Array) -> tuple[Array, Array]:
    """Plain ones for the ends of the spectrum, and harmonic ones, which keep out of its gap."""
    diagonal, beside, _ = tridiagonalize(
        as_operator(hermitian, "K"), start[:, 0], min(_LANCZOS_STEPS, len(start))
    )
    steps = len(diagonal)
    tridiagonal = np.diag(diagonal) + np.diag(beside[-steps:-1], 1) + np.diag(beside[-steps:-1], -1)
    square = tridiagonal @ tridiagonal
    square[-1, -1] += beside[-1] ** 2
    return la.eigvalsh(tridiagonal), 1 / la.eigvalsh(tridiagonal, square)
