"""A matrix that is examined before it is solved with."""

import time
from dataclasses import replace
from typing import Any

from .._base.operator import Operator, as_operator
from .._base.types import OperatorLike
from .._result import Result
from .._system import as_right_side
from .driver import Loop, dual_mask, run


class ExaminedMatrix:
    """`K` converted once, for finding intervals and for solving. It remembers the blocks."""

    def __init__(self, K: OperatorLike) -> None:
        self.began = time.perf_counter()
        self.matrix: Operator = as_operator(K, "K")
        self._size = self.matrix.shape[0]
        self._dual = dual_mask(K)

    def run(
        self, loop: Loop, words: str, b: Any, M: OperatorLike | None, x0: Any, *rest: Any
    ) -> Result:
        """The driver's `run`, for this matrix."""
        right = as_right_side(b, self._size, self._dual)
        start = None if x0 is None else as_right_side(x0, self._size, self._dual, "x0")
        result = run(loop, words, self.matrix, right, M, start, *rest)
        return replace(result, _dual_mask=self._dual)
