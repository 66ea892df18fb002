"""Names for the types that annotations share."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
DType: TypeAlias = np.dtype[Any]
Sparse: TypeAlias = Any  # a SciPy sparse array; SciPy ships no types
MatrixLike: TypeAlias = Any  # a sparse or dense matrix
OperatorLike: TypeAlias = Any  # a matrix, a LinearOperator or a callable

REAL: DType = np.dtype(np.float64)
COMPLEX: DType = np.dtype(np.complex128)
