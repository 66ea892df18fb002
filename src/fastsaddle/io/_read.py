"""From a path to one checked matrix or vector."""

import bz2
import gzip
import lzma
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from .._base.checks import as_dense
from .._base.matrix import as_csr
from .._base.types import Array, Sparse
from . import _harwell_boeing, _market, _matlab, _numpy, _petsc, _table
from ._contents import Contents, check_shape, choose_matrix, choose_vector
from ._text import decode

_COMPRESSIONS = {b"\x1f\x8b": gzip.decompress, b"BZh": bz2.decompress, b"\xfd7zXZ": lzma.decompress}
_REFUSED = {
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): (
        "it is a pickle, which could run code when loaded; use scipy.sparse.save_npz or numpy.save"
    ),
    (b"\x89HDF",): "it is an HDF5 file; load it with h5py and save it with scipy.sparse.save_npz",
    (b"# Created by Octave", b"Octave-1-"): "it is in Octave's own format; use save -v7 instead",
}


def read_matrix(path: str | os.PathLike[str], *, name: str | None = None) -> Sparse:
    """Read a matrix from a file.

    Parameters
    ----------
    path : str or path-like
        A Matrix Market, Harwell-Boeing, Rutherford-Boeing, ``.npz``, ``.npy``, MATLAB (up to
        version 7) or PETSc binary file, compressed or not. The suffix plays no part.
    name : str, optional
        Which object to read, if the file holds several matrices.

    Returns
    -------
    scipy.sparse.csr_array
        Finite float64 or complex128 values, with both triangles of a symmetric matrix.

    Raises
    ------
    ValueError
        If the file is corrupt, ambiguous or of another format.
    OSError
        If it cannot be opened.

    Examples
    --------
    >>> import scipy.sparse as sp
    >>> from fastsaddle.io import read_matrix
    >>> sp.save_npz("K.npz", sp.csr_array([[2, 1], [1, 0]]))
    >>> read_matrix("K.npz").toarray()
    array([[2., 1.],
           [1., 0.]])
    """
    with _opened(path, name) as data:
        matrix = choose_matrix(_parse(data, tables=False), name)
        check_shape(matrix.shape, matrix.size)
        return as_csr(matrix, "the matrix")


def read_vector(path: str | os.PathLike[str], *, name: str | None = None) -> Array:
    """Read a vector from a file; from a file with a whole system, its right-hand side.

    Parameters
    ----------
    path : str or path-like
        A file that `read_matrix` understands, or plain text or CSV with one row or one column.
    name : str, optional
        Which object, or which headed column, to read. By default it is the only vector, or
        else the one called ``b`` or ``rhs``.

    Returns
    -------
    ndarray
        One-dimensional, with finite float64 or complex128 values.

    Raises
    ------
    ValueError
        If the file is corrupt, ambiguous or of another format.
    OSError
        If it cannot be opened.

    Examples
    --------
    >>> import numpy as np
    >>> from fastsaddle.io import read_vector
    >>> np.savez("system.npz", K=np.eye(2), b=[3, 4], x0=[0, 0])
    >>> read_vector("system.npz")
    array([3., 4.])
    """
    with _opened(path, name) as data:
        vector = choose_vector(_parse(data, tables=True), name)
        check_shape(vector.shape, vector.size)
        if sp.issparse(vector) and vector.ndim == 2:
            vector = as_csr(vector, "the vector")  # toarray trusts the indices
        return np.array(as_dense(vector, "the vector")).ravel()


@contextmanager
def _opened(path: str | os.PathLike[str], name: str | None) -> Iterator[bytes]:
    """The file's bytes, decompressed; whatever fails in reading them names the file."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a string or a path, not {type(path).__name__}")
    if not isinstance(name, str | None):
        raise TypeError(f"name must be a string, not {type(name).__name__}")
    data = Path(path).read_bytes()
    try:
        for magic, decompress in _COMPRESSIONS.items():
            if data.startswith(magic):
                data = decompress(data)
        yield data
    except MemoryError:
        raise
    except Exception as error:  # the libraries' decoders raise a dozen types on damaged input
        cause = " ".join(str(error).split())
        if not isinstance(error, ValueError | TypeError):
            cause = f"it is corrupt or truncated ({cause or type(error).__name__})"
        raise ValueError(f"cannot read {os.fspath(path)}: {cause}") from None


def _parse(data: bytes, *, tables: bool) -> Contents:
    for magic, reason in _REFUSED.items():
        if data.startswith(magic):
            raise ValueError(reason)
    for binary in (_numpy, _petsc, _matlab):
        if binary.recognises(data):
            return binary.parse(data)
    text = decode(data)
    if not text or text.isspace():
        raise ValueError("it is empty")
    for textual in (_market, _harwell_boeing):
        if textual.recognises(text):
            return textual.parse(text)
    if not tables:
        raise ValueError(
            "it is text without a Matrix Market banner; begin it with a line such as "
            "'%%MatrixMarket matrix coordinate real general', or write it with scipy.io.mmwrite"
        )
    return _table.parse(text)
