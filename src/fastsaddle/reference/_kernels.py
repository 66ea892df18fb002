"""Products and vector kernels, written to be read."""

import numpy as np
import scipy.sparse as sp

from .._base.types import Array, MatrixLike, Sparse

_SLICE_ROWS = 16
_WINDOW_ROWS = 256


def _row_of_each_entry(a: Sparse) -> Array:
    return np.repeat(np.arange(a.shape[0]), np.diff(a.indptr))


def _sum_by_index(index: Array, terms: Array, size: int) -> Array:
    sums = np.zeros(size, terms.dtype)
    np.add.at(sums, index, terms)
    return sums


def _from_sorted_entries(
    rows: Array, columns: Array, values: Array, shape: tuple[int, int]
) -> Sparse:
    return sp.csr_array((values, columns, np.searchsorted(rows, np.arange(shape[0] + 1))), shape)


def csr_product(A: MatrixLike, x: Array) -> Array:
    """``A x``, from compressed rows.

    Examples
    --------
    >>> from fastsaddle import reference
    >>> reference.csr_product([[1.0, 2.0], [0.0, 3.0]], [1.0, 1.0])
    array([3., 3.])
    """
    a = sp.csr_array(A)
    return _sum_by_index(_row_of_each_entry(a), a.data * np.asarray(x)[a.indices], a.shape[0])


def sliced_product(A: MatrixLike, x: Array) -> Array:
    """``A x``, in the SELL-C-σ layout of Kreutzer et al. (2014).

    Rows are sorted by length within windows of 256. Each slice of 16 rows is padded to its longest
    row, and then summed one entry of every row at a time.

    Examples
    --------
    >>> from fastsaddle import reference
    >>> reference.sliced_product([[1.0, 2.0], [0.0, 3.0]], [1.0, 1.0])
    array([3., 3.])
    """
    a, x = sp.csr_array(A), np.asarray(x)
    lengths = np.diff(a.indptr)
    order = np.lexsort((lengths, np.arange(len(lengths)) // _WINDOW_ROWS))
    y = np.zeros(a.shape[0], np.result_type(a.dtype, x.dtype))
    for first in range(0, len(order), _SLICE_ROWS):
        rows = order[first : first + _SLICE_ROWS]
        steps = np.arange(lengths[rows].max())[:, None]
        filled = steps < lengths[rows]
        at = np.where(filled, a.indptr[rows] + steps, 0)
        y[rows] = (np.where(filled, a.data[at], 0) * x[a.indices[at]]).sum(axis=0)
    return y


def multiply(A: MatrixLike, B: MatrixLike) -> Sparse:
    """The sparse product ``A B``: row i sums the rows of `B` that row i of `A` names.

    Examples
    --------
    >>> from fastsaddle import reference
    >>> reference.multiply([[1.0, 2.0]], [[1.0, 0.0], [1.0, 1.0]]).toarray()
    array([[3., 2.]])
    """
    a, b = sp.csr_array(A), sp.csr_array(B)
    counts = np.diff(b.indptr)[a.indices]
    left = np.repeat(np.arange(len(counts)), counts)
    right = np.arange(len(left)) + (b.indptr[a.indices] - np.cumsum(counts) + counts)[left]
    width = max(b.shape[1], 1)
    places, index = np.unique(
        _row_of_each_entry(a)[left] * width + b.indices[right], return_inverse=True
    )
    values = _sum_by_index(index, a.data[left] * b.data[right], len(places))
    places, values = places[values != 0], values[values != 0]
    return _from_sorted_entries(places // width, places % width, values, (a.shape[0], b.shape[1]))


def adjoint(A: MatrixLike) -> Sparse:
    """The conjugate transpose, by a stable sort of the entries on their columns.

    Examples
    --------
    >>> from fastsaddle import reference
    >>> reference.adjoint([[1.0, 2.0]]).toarray()
    array([[1.],
           [2.]])
    """
    a = sp.csr_array(A)
    order = np.argsort(a.indices, kind="stable")
    return _from_sorted_entries(
        a.indices[order], _row_of_each_entry(a)[order], a.data[order].conj(), a.shape[::-1]
    )


def dots(vectors: Array, w: Array) -> Array:
    """``vᴴ w`` for each row ``v`` of `vectors`.

    Examples
    --------
    >>> from fastsaddle import reference
    >>> reference.dots([[1.0, 0.0], [1.0, 1.0]], [2.0, 3.0])
    array([2., 5.])
    """
    return (np.conj(vectors) * w).sum(axis=1)


def combine(vectors: Array, weights: Array, keep: float, y: Array) -> Array:
    """``keep y + Σ weights[j] vectors[j]``, as a new vector. `y` is not read if `keep` is 0.

    Examples
    --------
    >>> from fastsaddle import reference
    >>> reference.combine([[1.0, 0.0], [1.0, 1.0]], [2.0, 3.0], 0.5, [2.0, 2.0])
    array([6., 4.])
    """
    total = (np.asarray(weights)[:, None] * vectors).sum(axis=0)
    return total + keep * np.asarray(y) if keep else total


def norm(x: Array) -> float:
    """The Euclidean norm, safe from overflow and underflow.

    Examples
    --------
    >>> from fastsaddle import reference
    >>> print(f"{reference.norm([3e300, 4e300]):.1e}")
    5.0e+300
    """
    sizes = np.abs(x)
    largest = sizes.max(initial=0)
    if not 0 < largest < np.inf:
        return float(largest)
    return float(largest * np.sqrt(((sizes / largest) ** 2).sum()))
