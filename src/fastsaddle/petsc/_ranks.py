"""What the ranks of a solve do together: sums, errors and freeing, all through PETSc's vectors."""

import builtins
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np

from .._base.types import Array
from ._library import PETSc, Vec


class Ranks(ExitStack):
    """Every method is collective. Leaving the context destroys the PETSc objects that were `held`,
    which Python's collector would do at a different time on each rank.
    """

    def __init__(self, comm: Any) -> None:
        super().__init__()
        self.comm, self.rank = comm, comm.getRank()
        self._one_each = self.vector(np.zeros(1))

    def held(self, made: Any) -> Any:
        self.callback(made.destroy)
        return made

    def vector(self, owned: Array) -> Vec:
        return self.held(new_vector(owned, self.comm))

    def sum(self, value: Any) -> float:
        self._one_each.setArray(float(value))
        return float(self._one_each.sum())

    def max(self, value: Any) -> float:
        self._one_each.setArray(float(value))
        return float(self._one_each.max()[1])

    def count(self, mask: Array) -> int:
        return int(self.sum(np.count_nonzero(mask)))

    def any(self, flag: Any) -> bool:
        return self.sum(bool(flag)) > 0

    def all(self, flag: Any) -> bool:
        return not self.any(not flag)

    def hypot(self, length: float) -> float:
        """The norm of a vector, from that of each part, safe from overflow."""
        largest = self.max(np.inf if np.isnan(length) else length)
        if not 0 < largest < np.inf:
            return largest
        return largest * self.sum((length / largest) ** 2) ** 0.5

    def before(self, count: int) -> int:
        """The sum over the lower ranks."""
        return int(self.joined(np.array([count]))[: self.rank].sum())

    def joined(self, few: Array) -> Array:
        """The values of all ranks, one after another, on each."""
        with ExitStack() as stack:
            parts = new_vector(few.ravel(), self.comm)
            scatter, whole = PETSc.Scatter.toAll(parts)
            for each in (parts, scatter, whole):
                stack.callback(each.destroy)
            scatter.scatter(parts, whole)
            return np.array(whole.array_r).real.reshape(-1, *few.shape[1:])

    @contextmanager
    def failing_together(self) -> Iterator[None]:
        """For work with no collective call: if it raises on any rank, it does on all."""
        try:
            yield
        except BaseException as error:
            self._first_failure(error)
            raise
        if failure := self._first_failure(None):
            raise failure

    def _first_failure(self, error: BaseException | None) -> BaseException | None:
        """A likeness of the error of the lowest rank that has one."""
        first = -self.max(-np.inf if error is None else -self.rank)
        if first == np.inf:
            return None
        text = ""
        if first == self.rank:
            kind = next(each for each in type(error).__mro__ if each.__module__ == "builtins")
            text = f"{kind.__name__} {error}"
        codes = self.joined(np.frombuffer(text.encode(errors="replace"), np.uint8))
        name, _, message = codes.astype(np.uint8).tobytes().decode().partition(" ")
        message = f"{message} (on rank {first:.0f})"
        try:
            return getattr(builtins, name)(message)
        except (AttributeError, TypeError):  # it takes other arguments
            return RuntimeError(f"{name}: {message}")


def new_vector(owned: Array, comm: Any) -> Vec:
    vector = PETSc.Vec().create(comm)
    vector.setSizes((len(owned), PETSc.DECIDE))
    vector.setType(PETSc.Vec.Type.STANDARD)
    vector.setArray(owned.astype(PETSc.ScalarType, copy=False))
    return vector
