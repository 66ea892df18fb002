"""A whole matrix from the entries that a file lists, which may be one triangle."""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

from .._base.types import Array, Sparse

MIRRORS: dict[str, Callable[[Array], Array]] = {
    "symmetric": np.positive,
    "skew-symmetric": np.negative,
    "hermitian": np.conjugate,
}


def assemble(
    values: Array, rows: Array, columns: Array, shape: tuple[int, int], symmetry: str
) -> Sparse:
    """The indices count from 1. The diagonal stays as stored, whatever the symmetry."""
    outside = (rows < 1) | (rows > shape[0]) | (columns < 1) | (columns > shape[1])
    if outside.any():
        first = outside.argmax()
        raise ValueError(
            f"entry ({rows[first]}, {columns[first]}) lies outside shape {shape}; "
            "indices count from 1"
        )
    rows, columns = (rows - 1).astype(np.int32), (columns - 1).astype(np.int32)
    if symmetry != "general":
        _check_one_triangle(rows, columns, shape, symmetry)
        off = rows != columns
        values = np.concatenate([values, MIRRORS[symmetry](values[off])])
        rows, columns = np.concatenate([rows, columns[off]]), np.concatenate([columns, rows[off]])
    return sp.coo_array((values, (rows, columns)), shape=shape)


def _check_one_triangle(rows: Array, columns: Array, shape: tuple[int, int], symmetry: str) -> None:
    if shape[0] != shape[1]:
        raise ValueError(f"it is declared {symmetry}, but shape {shape} is not square")
    below, above = rows > columns, rows < columns
    if below.any() and above.any():
        places = np.maximum(rows, columns).astype(np.int64) * shape[0] + np.minimum(rows, columns)
        if np.isin(places[below], places[above]).any():
            raise ValueError(
                f"it is declared {symmetry} but lists both triangles; declare it general"
            )
