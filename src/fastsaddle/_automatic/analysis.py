"""What is found in one matrix before anything is set up for it."""

from functools import cached_property

import numpy as np

from .._choice import NO_BLOCKS
from .._matrix import Csr
from .._split import find_dual_mask
from .._types import Array
from .blocks import Blocks, Layout, Partition
from .classify import obstacle
from .factorizer import Factorizer
from .methods import OnMatrix
from .nullspace import Nullspace, constant_pressure, given_nullspace
from .options import Options
from .paired import Paired, find_pairs
from .problem import Problem, block_units
from .survey import Survey
from .untidy import dual_by_signs

# Whoever gives hints for the iteration expects one, so a factorisation must be this much cheaper.
_PATIENCE_WITH_HINTS = 5.0
_ASK_FOR_SPLIT = "The diagonal of K does not show its blocks: if it has any, pass split."


class Analysis:
    """`split` is the mask of the dual unknowns, if it is known. `layout` was that of an earlier
    matrix, and spares the search for one if the pattern and the blocks are the same. So may the
    `earlier` factorizer spare an ordering.

    `blocks` are cut only if something needs them. `advice` is for the case of a failure.
    """

    def __init__(
        self,
        found: Survey,
        split: Array | None,
        options: Options,
        layout: Layout | None = None,
        row_numbers: Array | None = None,
        earlier: Factorizer | None = None,
    ) -> None:
        self.K, self.options, matrix = found.K, options, found.matrix
        split = dual_by_signs(found) if split is None else split
        self.dual = find_dual_mask(found.diagonal) if split is None else split
        self.pairs: Paired | None = None
        self.blocks: Blocks | None = None
        partition = None if self.dual is None else self._partition(found, self.dual)
        sides = 2 if partition and partition.convective else 1
        patience = _PATIENCE_WITH_HINTS if options.has_hints else 1.0
        self.factorizer = Factorizer(matrix, self.dual, sides, patience, earlier)
        is_regular = False
        if partition and self.dual is not None:
            hints = options.multigrid_hints(self.dual, matrix.dtype)
            is_regular = partition.m <= partition.n and partition.diagonals.min() > 0
            if is_regular and self._may_pair():
                self.pairs = find_pairs(found.K, found.diagonal, self.dual)
            if not is_regular or (self._wants_blocks() and not self.pairs):
                if layout and found.same_pattern and np.array_equal(layout.dual, self.dual):
                    self.blocks = partition.cut_as(layout)
                self.blocks = self.blocks or partition.cut(*hints)
        is_doubtful = not (is_regular and partition and partition.m)
        self.advice = _ASK_FOR_SPLIT if split is None and is_doubtful else None
        self.problem = Problem(
            matrix, block_units(matrix, partition), self._nullspace(matrix), row_numbers
        )

    def why_direct(self) -> str | None:
        """Why K is to be factorised, if it is."""
        if self.options.method == "direct":
            return "as asked"
        reason = None if self.blocks is None else obstacle(self.blocks)
        if self.dual is None:
            reason = NO_BLOCKS
        if reason and not self.options.may_fall_back:
            raise ValueError(
                f"K has no block preconditioner, since {reason}: "
                "pass split, a preconditioner or method='auto'"
            )
        return reason or ("that costs less than an iteration" if self._factorises_cheaply else None)

    def _partition(self, found: Survey, dual: Array) -> Partition:
        partition = Partition(
            found.K, found.matrix, found.diagonal, dual, has_zeros=found.has_zeros
        )
        if self.options.schur is not None and len(empty := found.empty[dual[found.empty]]):
            # They cannot be taken out, and need only a scale to stay out of the way.
            partition.diagonals[empty] = np.median(partition.diagonals[dual])
        return partition

    @cached_property
    def _factorises_cheaply(self) -> bool:
        options = self.options
        return (
            options.may_fall_back
            and not options.has_hints
            and self.factorizer.beats_any_iteration()
        )

    def _wants_blocks(self) -> bool:
        options = self.options
        is_given = not isinstance(options.preconditioner, str)
        return not (is_given or options.method == "direct" or self._factorises_cheaply)

    def _may_pair(self) -> bool:
        options = self.options
        if options.has_hints or not self._wants_blocks():
            return False
        return options.form is None and isinstance(options.needs, OnMatrix)

    def _nullspace(self, matrix: Csr) -> Nullspace | None:
        given = self.options.nullspace
        if given is None or given is False:
            return None
        if not isinstance(given, str):
            return given_nullspace(given, matrix)
        return None if self.dual is None else constant_pressure(self.blocks or matrix, self.dual)
