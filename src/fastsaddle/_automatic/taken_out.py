"""The rows that would hide the structure of the caller's matrix, or swamp its norms."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .. import _core
from .._checks import contiguous
from .._matrix import Csr, as_native, as_view
from .._types import Array, Sparse
from .analysis import Analysis
from .options import Options
from .plan import Plan
from .survey import Survey, survey
from .untidy import fixed_unknowns, mean_constraint, off_diagonal_rows


class Border(NamedTuple):
    """The row and the column of an unknown that only fixes the mean of the `pressures`."""

    number: int
    pressures: Array
    row: Csr
    column: Array
    row_total: complex
    column_total: complex


@dataclass(frozen=True)
class TakenOut:
    fixed: Array  # the unknowns that their own rows determine
    pivots: Array  # the diagonal of those rows
    couplings: Csr | None  # and the rest of them
    takes_fixed: bool  # whether they are left out of the kept ones
    empty: Array
    border: Border | None
    kept: Array | None  # None if all are

    def whole_dual(self, kept_dual: Array | None, size: int) -> Array | None:
        """A fixed unknown counts as dual only where it stands among dual ones."""
        if kept_dual is None or self.kept is None:
            return kept_dual
        after, last = np.searchsorted(self.kept, np.arange(size)), len(self.kept) - 1
        dual = kept_dual[np.clip(after - 1, 0, last)] & kept_dual[np.minimum(after, last)]
        dual[self.kept] = kept_dual
        dual[self.empty] = True
        if self.border is not None:
            dual[self.border.number] = True
        return dual

    def __str__(self) -> str:
        found = {
            f"{len(self.fixed):,} unknowns fixed by their own rows": len(self.fixed),
            f"{len(self.empty):,} empty row{'s' * (len(self.empty) > 1)}": len(self.empty),
            "a constraint on the mean": self.border,
        }
        return ", ".join(words for words, is_there in found.items() if is_there)


def take_out(
    whole: Survey,
    options: Options,
    split: Array | None,
    earlier: Plan | None = None,
    *,
    takes_empty: bool = True,
) -> tuple[TakenOut, Analysis]:
    """What goes, and the analysis of the rest. `split` is the mask of the dual unknowns."""
    fixed, exactly = fixed_unknowns(whole)
    none = fixed[:0]
    empty = whole.empty if takes_empty and not options.is_sized else none
    gone = np.append(fixed if exactly and not options.is_sized else none, empty)

    kept, border = None, None
    may_close = not options.is_sized and isinstance(options.nullspace, str)
    if may_close and (number := mean_constraint(whole)) is not None:
        kept = _kept(whole.size, np.append(gone, number), split)
        found = _analysis(whole, kept, options, split, earlier)
        border = _as_border(whole.K, number, kept, found)
    if border is None:
        kept = _kept(whole.size, gone, split)
        found = _analysis(whole, kept, options, split, earlier)
    taken = TakenOut(
        fixed=fixed,
        pivots=whole.diagonal[fixed],
        couplings=as_native(off_diagonal_rows(whole.K, fixed), "K") if len(fixed) else None,
        takes_fixed=kept is not None and exactly,
        empty=none if kept is None else empty,
        border=border,
        kept=kept,
    )
    return taken, found


def _analysis(
    whole: Survey, kept: Array | None, options: Options, split: Array | None, earlier: Plan | None
) -> Analysis:
    layout = None if earlier is None else earlier.layout
    factorizer = None if earlier is None else earlier.factorizer
    if kept is None:
        return Analysis(whole, split, options, layout, earlier=factorizer)
    places = _core.automatic.places_of(kept, whole.size)
    part = as_view(_core.sparse.submatrix(whole.matrix, kept, places, 0, len(kept)))
    return Analysis(
        survey(part, earlier=None if earlier is None else earlier.problem.matrix),
        None if split is None else split[kept],
        replace(options, block_size=None),  # the kept unknowns need not be whole nodes
        layout,
        kept,
        factorizer,
    )


def _as_border(K: Sparse, number: int, kept: Array | None, rest: Analysis) -> Border | None:
    """None unless it does no more than fix the constant that the rest leaves free."""
    if kept is None or rest.problem.nullspace is None or rest.dual is None:
        return None
    pressures, row = kept[rest.dual], K[[number]]
    unit = np.zeros(K.shape[0], K.dtype)
    unit[number] = 1
    column = K @ unit
    totals = row.toarray()[0, pressures].sum(), column[pressures].sum()
    return Border(number, pressures, as_native(row, "K"), column, *totals) if all(totals) else None


def _kept(size: int, gone: Array, split: Array | None) -> Array | None:
    """None if all are, which includes the case that no primal unknown would be left."""
    if not len(gone):
        return None
    keep = np.ones(size, bool)
    keep[gone] = False
    is_left = keep.any() if split is None else np.any(keep & ~split)
    return contiguous(np.flatnonzero(keep), np.int32) if is_left else None
