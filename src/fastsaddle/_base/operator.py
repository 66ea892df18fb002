"""Native operators as SciPy LinearOperators, and anything a user passes as a native operator."""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator

from .. import _core
from .checks import contiguous, working_dtype
from .matrix import Csr, as_native
from .types import COMPLEX, REAL, Array, DType, OperatorLike


class Operator(LinearOperator):
    """A LinearOperator that native loops apply without Python.

    `build(dtype)` makes the native operator. It is called for the operator's own dtype, and once
    more if a real operator meets a complex vector; it may then return the real one again.
    `adjoint()` makes the conjugate transpose, where there is one.
    """

    def __init__(
        self,
        build: Callable[[DType], _core.Operator],
        dtype: DType,
        description: str,
        adjoint: Callable[[], "Operator"] | None = None,
    ) -> None:
        self._build, self._make_adjoint = build, adjoint
        self._natives = {dtype: build(dtype)}
        self._known_adjoint: Operator | None = None
        self.description = description
        super().__init__(dtype, self._natives[dtype].shape)

    def _native(self, dtype: DType) -> _core.Operator:
        """The native operator for vectors of `dtype`, which is at least as wide as its own."""
        if dtype not in self._natives:
            self._natives[dtype] = _core.complexified(self._build(dtype))
        return self._natives[dtype]

    @property
    def nbytes(self) -> int:
        """The memory held."""
        return self._natives[self.dtype].nbytes

    def _matvec(self, x: Array) -> Array:
        dtype = np.result_type(self.dtype, working_dtype(x.dtype, "x"))
        return self._native(dtype).apply(contiguous(x, dtype))

    def _adjoint(self) -> "Operator":
        if self._known_adjoint is None:
            if self._make_adjoint is None:
                raise NotImplementedError(f"{self.description} has no adjoint")
            self._known_adjoint = self._make_adjoint()
        return self._known_adjoint

    def _rmatvec(self, x: Array) -> Array:
        return self._adjoint()._matvec(x)

    def __repr__(self) -> str:
        rows, cols = self.shape
        return f"<{self.description}: {rows}x{cols}, {self.dtype}, {self.nbytes / 1e6:.3g} MB>"


def wrapped(
    native: _core.Operator, description: str, adjoint: Callable[[], Operator] | None = None
) -> Operator:
    return Operator(lambda _: native, native.dtype, description, adjoint)


def matrix_operator(matrix: Csr, scale: Array | None = None) -> Operator:
    """Products with a matrix, scaled on both sides if asked, in the sliced layout."""
    return wrapped(
        _core.sparse.sliced(matrix, scale, scale),
        "sparse matrix",
        lambda: matrix_operator(_core.sparse.adjoint(matrix), scale),
    )


def as_operator(value: OperatorLike, name: str, size: int | None = None) -> Operator:
    """A square operator, of order `size` if given. A bare callable needs `size`, and counts as
    real: it is handed complex vectors only when the rest of the problem is complex.
    """
    if isinstance(value, Operator):
        operator = value
    elif sp.issparse(value) or hasattr(value, "to_sparse") or not callable(value):
        operator = matrix_operator(as_native(value, name, square=True))
    elif isinstance(value, LinearOperator):
        operator = _linear_operator(value, name)
    elif size is None:
        raise TypeError(f"{name} must be a matrix or a LinearOperator: a function has no shape")
    else:
        operator = Operator(
            lambda dtype: _calling(value, name, (size, size), dtype), REAL, "function"
        )
    order = operator.shape[0] if size is None else size
    if operator.shape != (order, order):
        raise ValueError(f"{name} must have shape {(order, order)}, not {operator.shape}")
    return operator


def require_adjoint(operator: LinearOperator, message: str) -> None:
    """By applying it, since SciPy finds an adjoint missing only when it is called."""
    try:
        operator.H.matvec(np.zeros(operator.shape[0]))
    except (NotImplementedError, TypeError) as error:
        raise TypeError(message) from error


def _linear_operator(value: LinearOperator, name: str) -> Operator:
    own = REAL if value.dtype is None else working_dtype(value.dtype, name)
    # A real one gets real and imaginary parts in turn: many cannot take a complex vector.
    native = _calling(value.matvec, name, value.shape, own)
    return wrapped(native, "LinearOperator", lambda: _linear_operator(value.H, name))


def _calling(
    function: Callable[[Array], Array], name: str, shape: tuple[int, int], dtype: DType
) -> _core.Operator:
    def call(x: Array) -> Array:
        y = np.asarray(function(x))
        if y.shape not in ((shape[0],), (shape[0], 1)):
            raise ValueError(
                f"{name} must return a vector of length {shape[0]}, not shape {y.shape}"
            )
        if working_dtype(y.dtype, f"the result of {name}") == COMPLEX and dtype == REAL:
            raise TypeError(
                f"{name} returned complex values for a real vector: "
                "pass it as a LinearOperator with a complex dtype"
            )
        return contiguous(y, dtype)

    return _core.python_operator(call, *shape, dtype == COMPLEX)
