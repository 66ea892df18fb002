"""Checks of a PETSc binary file, which is never held in memory.

PETSc meets a fault in a file on one rank, while the others wait for ever. So it gets sound ones.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._base.types import Array, DType
from ..io import _petsc


class Stored(NamedTuple):
    kind: str
    shape: tuple[int, ...]


def contents(path: Path, integer: DType, scalar: DType) -> list[Stored]:
    """The objects in a file, if a PETSc with these types can load them."""
    if path.exists() and not path.is_file():
        raise ValueError(f"cannot read {path}: on several ranks it must be a regular file")
    with path.open("rb") as file:
        if not _petsc.recognises(file.read(8)):
            raise ValueError(
                f"cannot read {path}: several ranks read only uncompressed PETSc binary files; "
                "run one process for other formats"
            )
    try:
        return list(_objects(np.memmap(path, mode="r"), integer, scalar))
    except ValueError as error:
        raise ValueError(
            f"cannot read {path}: {error}; this PETSc reads {integer} indices and {scalar} values"
        ) from None


def _objects(data: Array, integer: DType, scalar: DType) -> Iterator[Stored]:
    def take(dtype: DType, count: int) -> Array:
        nonlocal data
        size = count * dtype.itemsize
        if not 0 <= size <= len(data):
            raise ValueError("it is truncated or corrupt, or from another build of PETSc")
        taken, data = data[:size], data[size:]
        return taken.view(dtype.newbyteorder(">"))

    while len(data):
        kind = _petsc._KINDS.get(int(take(integer, 1)[0]))
        if kind is None:
            raise ValueError("it is corrupt, or from another build of PETSc")
        if kind != "matrix":
            length = int(take(integer, 1)[0])
            take(scalar if kind == "vector" else integer, length)
            yield Stored(kind, (length,))
            continue
        rows, columns, count = take(integer, 3).tolist()
        if count == _petsc._DENSE:
            raise ValueError("it holds a dense matrix, where several ranks need a sparse one")
        lengths, indices = take(integer, rows), take(integer, count)
        take(scalar, count)
        if lengths.min(initial=0) < 0 or lengths.sum(dtype=np.int64) != count:
            raise ValueError("it is corrupt, as its rows do not add up")
        if indices.min(initial=0) < 0 or indices.max(initial=-1) >= columns:
            raise ValueError("it is corrupt, as a column is out of range")
        yield Stored(kind, (rows, columns))
