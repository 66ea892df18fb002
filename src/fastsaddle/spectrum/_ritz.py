"""The ends and the outliers of the spectrum of ``M K``, from products alone."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import LinAlgError, eigh_tridiagonal, eigvalsh_tridiagonal

from .._base.types import Array
from .._iteration.lanczos import signed_ends
from ._arguments import Interval

Product = Callable[[Array], Array]

_GAP = 3.0  # between the last outlier and the rest
_ZERO = 1e-11  # relative to the largest eigenvalue
_MOST_RUNS = 6


class NotDefiniteError(ValueError):
    """A preconditioner gives no inner product."""


@dataclass(frozen=True)
class Pencil:
    """``M K``, with `name` for M. `weights` are the typical sizes in a product with K, in its
    dtype. The orthonormal rows of `null` are null vectors of Kᴴ, which are left out.
    `origin` takes the place of a random start.
    """

    K: Product
    M: Product
    name: str
    weights: Array
    null: Array | None = None
    origin: Array | None = None

    def start(self, seed: int) -> Array:
        if self.origin is not None:
            return self.origin
        return self.in_range(
            self.weights * np.random.default_rng(seed).standard_normal(len(self.weights))
        )

    def in_range(self, v: Array) -> Array:
        return v if self.null is None else _without(v, self.null, self.null)


@dataclass(frozen=True)
class Cluster:
    """A spectrum as an interval, the `outliers` below it, and eigenvectors for zero, as rows.

    `ritz`, where kept, has two rows: Ritz values, and bounds on their errors.
    """

    interval: Interval
    outliers: Array
    null: Array
    settled: bool
    ritz: Array | None = None

    @property
    def ends(self) -> Interval:
        return float(min([self.interval[0], *self.outliers])), self.interval[1]


def extremes(pencil: Pencil, steps: int) -> Cluster:
    """The two ends alone, which needs no basis."""
    values, settled = np.zeros(1), False
    for alpha, beta in _lanczos(pencil, pencil.start(0), steps):
        values = eigvalsh_tridiagonal(alpha, beta[:-1])
        if settled := beta[-1] == 0 or len(alpha) >= _steps_to_see(values, pencil):
            break
    errors = abs(beta[-1] * eigh_tridiagonal(alpha, beta[:-1])[1][-1])
    interval, nothing = (float(values[0]), float(values[-1])), np.empty((0, len(pencil.weights)))
    return Cluster(interval, np.empty(0), nothing, bool(settled), np.array([values, errors]))


def cluster(pencil: Pencil, steps: int, accuracy: float) -> Cluster:
    """For a semidefinite K. One run sees a repeated eigenvalue once, so the outliers that it
    finds are locked, and runs follow until one finds no more. `accuracy` is that of the interval's
    lower end.
    """
    size = len(pencil.weights)
    room = size - (0 if pencil.null is None else len(pencil.null))
    locked = np.empty((2, 0, size), pencil.weights.dtype)
    found, rest, settled = np.empty(0), np.zeros(1), room == 0
    for run in range(_MOST_RUNS if room else 0):
        most = min(steps, room - len(found))
        values, count, vectors, settled = _run(pencil, locked, most, accuracy, run)
        found, rest = np.append(found, values[:count]), values[count:]
        locked = np.concatenate([locked, vectors], axis=1)
        if not count:
            break
        settled = False
    zero = abs(found) <= _ZERO * abs(rest[-1])
    interval = float(rest[0]), float(rest[-1])
    return Cluster(interval, np.sort(found[~zero]), locked[1, zero], settled)


def both_signs(pencil: Pencil, steps: int) -> tuple[tuple[Interval, ...], bool]:
    """An interval for each sign that occurs, and whether they had stopped moving."""
    ends, earlier, settled = np.empty((0, 2)), np.empty((0, 2)), False
    for alpha, beta in _lanczos(pencil, pencil.start(0), steps):
        if beta[-1] and len(alpha) % 20 and len(alpha) < steps:
            continue
        try:
            earlier, ends = ends, signed_ends(alpha, beta)
        except LinAlgError:
            return tuple((float(low), float(high)) for low, high in np.sort(ends)), False
        still = ends.shape == earlier.shape and np.allclose(ends, earlier, rtol=0.01, atol=0)
        if settled := bool(beta[-1] == 0 or (still and len(alpha) >= steps // 2)):
            break
    return tuple((float(low), float(high)) for low, high in np.sort(ends)), settled


def arnoldi_values(pencil: Pencil, steps: int) -> Array:
    """Ritz values where K or M is not Hermitian."""
    size = len(pencil.weights)
    steps = min(steps, size - (0 if pencil.null is None else len(pencil.null)))
    basis = np.empty((steps, size), pencil.weights.dtype)
    hessenberg = np.zeros((steps + 1, steps), basis.dtype)
    w = pencil.start(0)
    for j in range(steps):
        basis[j] = w / np.linalg.norm(w)
        w = pencil.in_range(pencil.K(pencil.M(basis[j])))
        for _ in range(2):
            shares = (basis[: j + 1] @ w.conj()).conj()
            hessenberg[: j + 1, j] += shares
            w = w - shares @ basis[: j + 1]
        hessenberg[j + 1, j] = np.linalg.norm(w)
        if abs(hessenberg[j + 1, j]) <= 1e-10 * abs(hessenberg).max():
            steps = j + 1
            break
    return np.linalg.eigvals(hessenberg[:steps, :steps])


def _run(
    pencil: Pencil, locked: Array, steps: int, accuracy: float, seed: int
) -> tuple[Array, int, Array, bool]:
    """Ritz values, how many of them lie apart, their vectors, and whether the run was enough."""
    held = locked.shape[1]
    basis = np.empty((2, held + steps, locked.shape[2]), locked.dtype)
    basis[:, :held] = locked
    for alpha, beta in _lanczos(pencil, pencil.start(seed), steps, basis, held):
        values, mixes = eigh_tridiagonal(alpha, beta[:-1])
        zero = _ZERO * abs(values[-1])
        errors = abs(beta[-1] * mixes[-1])
        is_zero = abs(values) <= zero
        sharp = errors <= np.where(is_zero, 100 * zero, 0.01 * values)
        gaps = 1 + np.flatnonzero((values[1:] >= _GAP * values[:-1]) & (values[1:] > zero))
        gaps = gaps[(gaps + held <= locked.shape[2] // 4) | is_zero[gaps - 1]]
        count = int(max((gap for gap in gaps if sharp[:gap].all()), default=0))
        enough = len(alpha) >= _steps_to_see(values[count:], pencil)
        enough &= bool(errors[count] <= accuracy * abs(values[count]))
        if settled := bool(beta[-1] == 0 or (enough and count == max(gaps, default=0))):
            break
    return values, count, mixes[:, :count].T @ basis[:, held : held + len(alpha)], settled


def _steps_to_see(values: Array, pencil: Pencil) -> float:
    """After these, an eigenvalue near zero would have outgrown the rest of a random vector."""
    if values[0] <= 0:
        return 30 if values[0] < -1e-6 * values[-1] else np.inf
    return float(8 + 0.4 * np.sqrt(values[-1] / values[0]) * np.log(4 * len(pencil.weights)))


def _lanczos(
    pencil: Pencil, w: Array, steps: int, basis: Array | None = None, held: int = 0
) -> Iterator[tuple[Array, Array]]:
    """The tridiagonal matrix after each step; `beta` ends in zero once the space is exhausted.

    `basis` takes the vectors v and ``M v`` after the `held` ones, and all are kept orthogonal.
    """
    alpha, beta = np.zeros(steps), np.zeros(steps)
    if basis is not None:
        w = _without(w, basis[0, :held], basis[1, :held])
    z = pencil.M(w)
    length, v = _length(pencil, w, z, 0.0), np.zeros_like(w)
    for j in range(steps):
        previous, v, z = v, w / length, z / length
        w = pencil.K(z)
        alpha[j] = np.vdot(z, w).real
        w = pencil.in_range(w - alpha[j] * v - length * previous)
        if basis is not None:
            top = held + j + 1
            basis[0, top - 1], basis[1, top - 1] = v, z
            w = _without(w, basis[0, :top], basis[1, :top])
        z = pencil.M(w)
        length = beta[j] = _length(pencil, w, z, 1e-10 * max(abs(alpha).max(), beta.max()) or -1)
        yield alpha[: j + 1], beta[: j + 1]
        if not length:
            return


def _length(pencil: Pencil, w: Array, z: Array, negligible: float) -> float:
    square = float(np.vdot(w, z).real)
    if negligible and abs(square) <= max(negligible, 0) ** 2:
        return 0.0
    if not 0 < square < np.inf:
        raise NotDefiniteError(f"{pencil.name} must be Hermitian and positive definite")
    return float(np.sqrt(square))


def _without(w: Array, along: Array, against: Array) -> Array:
    return np.asarray(w - (against @ w.conj()).conj() @ along)
