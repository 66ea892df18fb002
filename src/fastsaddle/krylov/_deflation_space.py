"""Sorts deflation vectors into those that help, null vectors, and those that would do harm.

Vectors are rows here, as the native loop wants them. Products with them use our own kernels, since
the threads of a BLAS would go on spinning against those of the loop.
"""

from typing import NamedTuple

import numpy as np
import scipy.linalg as la

from .. import _core
from .._base.checks import contiguous
from .._base.operator import Operator
from .._base.types import Array

# These three are relative to the norm of M K, for a vector of length 1 in the norm of M⁻¹.
_LEAST_PIVOT = 1e-10
_NULL_IMAGE = 1e-12
_LARGEST_DEFLATED_NORM = 1e6
# Of the Gram matrix, so columns count as dependent at the root of this.
_DEPENDENT = 1e-14


class Space(NamedTuple):
    """``Yᴴ K Y = diag(pivots)`` and ``images = K Y`` for the first `active` rows.

    Orthogonal null vectors follow, each its own image, with its squared length as pivot.
    """

    vectors: Array
    images: Array
    pivots: list[float]
    active: int

    def unreachable(self, b: Array) -> float:
        """The length of the part of `b` that the null vectors show to be out of range."""
        products = _products(self.vectors[self.active :], b[None])[:, 0]
        return float(la.norm(products / np.sqrt(self.pivots[self.active :]), check_finite=False))


def deflation_space(
    K: Operator, M: Operator | None, columns: Array, suspect: Array | None = None
) -> Space:
    """`suspect` is a vector that joins the space only if it is a null vector."""
    Y = _orthonormal(
        np.ascontiguousarray(columns.T, np.result_type(columns, K.dtype, (M or K).dtype))
    )
    W = _apply(K, Y)
    mixture, pivots, size = _useful_directions(K, M, Y, W)
    suspects = np.empty((0, K.shape[0])) if suspect is None else suspect[None]
    if len(pivots) < len(Y) and np.isfinite(W).all():
        # By the SVD, since a Gram matrix would lose half the digits of a null vector.
        triangle = np.linalg.qr(W.T, mode="r")
        weakest = _mixed(la.svd(triangle)[2][len(pivots) :].conj().T, Y)
        suspects = np.vstack([suspects, weakest])
    null = _orthonormal(suspects[[_is_null(K, M, each) for each in suspects]])
    if len(null):
        lengths = np.sqrt(np.abs(_gram(M, _scrambled(K, null)).diagonal())) / size
        null = null / np.where(lengths > 0, lengths, 1)[:, None]
    vectors, images = _mixed(mixture, Y), _mixed(mixture, W)
    if len(null):
        vectors, images = np.vstack([vectors, null]), np.vstack([images, null])
    return Space(vectors, images, [*pivots, *_gram(None, null).diagonal().real], len(pivots))


def _useful_directions(
    K: Operator, M: Operator | None, Y: Array, W: Array
) -> tuple[Array, Array, float]:
    """The mixtures of `Y` that are safe to deflate, their pivots, and about the norm of M K."""
    nothing = np.zeros((len(Y), 0)), np.zeros(0), 1.0
    if not len(Y):
        return nothing
    # M⁻¹ is not at hand. But a vector with scrambled entries is far from the small eigenvalues,
    # so the length of its image, over the norm of M K, stands in for its own.
    rough = _scrambled(K, Y)
    smoothed = _apply(M, rough)
    metric, image_gram = _products(rough, smoothed), _gram(M, W)
    longest = int(np.argmax(metric.diagonal().real))
    before, after = metric[longest, longest].real, _gram(M, _apply(K, smoothed[[longest]]))[0, 0]
    # The loop reports an M that is indefinite or gives NaN.
    if not (before > 0 and after.real > 0 and np.isfinite([metric, image_gram]).all()):
        return nothing
    size = float(np.sqrt(after.real / before))
    squares, axes = la.eigh(metric / size**2)
    whitening = axes / np.sqrt(np.maximum(squares, _DEPENDENT * squares[-1]))
    pivots, turn = la.eigh(whitening.conj().T @ _products(Y, W) @ whitening)
    mixture = whitening @ turn
    # A small pivot with a long image, as of a dual vector not lifted, would make G huge.
    image_squares = np.einsum("ij,ij->j", mixture.conj(), image_gram @ mixture).real
    least = np.maximum(_LEAST_PIVOT * size, image_squares / (_LARGEST_DEFLATED_NORM * size))
    useful = np.abs(pivots) > least
    return mixture[:, useful], pivots[useful], size


def _is_null(K: Operator, M: Operator | None, vector: Array) -> bool:
    pair = np.vstack([K @ vector, _scrambled(K, vector[None])])
    # Most suspects fail without M.
    return all(
        abs(gram[0, 0]) <= _NULL_IMAGE**2 * abs(gram[1, 1])
        for gram in (_gram(metric, pair) for metric in ([None] if M is None else [None, M]))
    )


def _orthonormal(rows: Array) -> Array:
    peaks = np.abs(rows).max(axis=1, initial=0)
    rows = rows[peaks > 0] / peaks[peaks > 0, None]
    if not len(rows):
        return rows
    for _ in range(2):
        gram = _gram(None, rows)
        lengths = np.sqrt(gram.diagonal().real)
        squares, axes = la.eigh(gram / np.outer(lengths, lengths))
        kept = squares > _DEPENDENT * squares[-1]
        rows = _mixed(axes[:, kept] / np.outer(lengths, np.sqrt(squares[kept])), rows)
        if squares[0] > 1e-2:
            break
    return rows


def _scrambled(K: Operator, rows: Array) -> Array:
    """The images that `rows` would have if nothing cancelled."""
    return _apply(K, rows * np.random.default_rng(0).uniform(-2, 2, K.shape[0]))


def _gram(M: Operator | None, rows: Array) -> Array:
    return _products(rows, _apply(M, rows))


def _products(left: Array, right: Array) -> Array:
    """The inner product of each row of `left` with each of `right`."""
    dtype = np.result_type(left, right)
    if not (len(left) and len(right)):
        return np.zeros((len(left), len(right)), dtype)
    left = contiguous(left, dtype)
    return np.column_stack([_core.kernels.dots(left, contiguous(row, dtype)) for row in right])


def _mixed(mixture: Array, rows: Array) -> Array:
    """A combination of `rows` for each column of `mixture`."""
    mixed = np.empty((mixture.shape[1], rows.shape[1]), rows.dtype)
    for weights, row in zip(mixture.T, mixed, strict=True):
        _core.kernels.combine(contiguous(rows, rows.dtype), contiguous(weights, rows.dtype), 0, row)
    return mixed


def _apply(operator: Operator | None, rows: Array) -> Array:
    if operator is None or not len(rows):
        return rows
    return np.stack([operator @ row for row in rows])
