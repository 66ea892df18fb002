"""One matrix as the caller gave it: preprocessed, planned for, and described."""

from collections.abc import Sequence

import numpy as np

from ... import _core
from ..._base.matrix import Csr, as_view
from ..._base.split import as_dual_mask
from ..._base.types import Array, MatrixLike
from ..._iteration.request import Outcome
from ..._result import Status
from ..options import Options
from ..preprocess.elimination import preprocess
from ..spec import tree
from ..structure.survey import survey
from .plan import Plan
from .refinement import Task


class Driver:
    """One that `lasts` copies K, and may be the `earlier` of the next."""

    def __init__(
        self,
        K: MatrixLike,
        options: Options,
        earlier: "Driver | None" = None,
        *,
        lasts: bool = False,
        takes_empty: bool = True,
    ) -> None:
        whole = survey(K, copy=lasts, earlier=earlier.matrix if earlier else None)
        self.matrix: Csr = whole.matrix
        if not whole.size:
            raise ValueError("K has no rows")
        if earlier and (shape := earlier.matrix.shape) != self.matrix.shape:
            raise ValueError(f"K must keep its shape {shape}, not take {self.matrix.shape}")
        self.options, previous = options, earlier.plan if earlier else None
        self._split: Array | None = earlier._split if earlier else None
        if self._split is None and options.split is not None:
            self._split = as_dual_mask(options.split, whole.size)
        before = (previous.system.matrix, previous.layout) if previous else None
        self.elimination, rest = preprocess(
            whole, options, self._split, before, takes_empty=takes_empty
        )
        del whole
        self.plan: Plan = Plan(rest, previous, lasts=lasts)
        self.dual = self.elimination.whole_dual(rest.dual) if self._split is None else self._split

    def solve(self, tasks: Sequence[Task]) -> list[Outcome]:
        outcomes = self.elimination.solve(tasks, self.plan.system, self.plan.solve)
        for k, outcome in enumerate(outcomes):
            if outcome.status in (Status.STAGNATED, Status.INCONSISTENT) and self._needs_empty():
                with_empty = Driver(as_view(self.matrix), self.options, takes_empty=False)
                outcomes[k] = with_empty.solve([tasks[k]])[0]
        return outcomes

    def describe(self, seconds: float) -> str:
        plan, matrix, kept = self.plan, self.matrix, self.elimination.kept
        stage, size, nullspace = plan.stage, matrix.shape[0], plan.system.nullspace
        m = 0 if self.dual is None else int(np.count_nonzero(self.dual))
        blocks = f"{size - m:,} primal and {m:,} dual unknowns" if m else "no dual unknowns"
        if len(plan.field_sizes) > 2:
            blocks += f", in fields of {', '.join(f'{count:,}' for count in plan.field_sizes)}"
        held = plan.nbytes + (0 if kept is None else matrix.nbytes + kept.nbytes)
        lines = {
            "blocks": "not found" if self.dual is None else blocks,
            "components": plan.layout and str(plan.layout.components),
            "eliminated": str(self.elimination),
            "null space": "none found" if nullspace is None else nullspace.description,
            "why": stage.why.removeprefix("since "),
            "method": ("\n" + " " * 14).join(tree(stage.spec, stage.levels)),
            "reused": stage.reused and f"the {stage.reused} of an earlier K",
            "deflation": str(stage.solver.recycler),
            "memory": f"{held / 1e6:.3g} MB",
            "set-up": f"{seconds:.3g} s",
        }
        rows = (f"\n  {key + ':':12}{value}" for key, value in lines.items() if value)
        return (
            f"Solver for {size:,} unknowns, {matrix.nnz:,} entries, {matrix.dtype}{''.join(rows)}"
        )

    def _needs_empty(self) -> bool:
        """Whether an unknown with an empty row appears in others, where zero may not do for it."""
        chosen = np.zeros(self.matrix.shape[0])
        chosen[self.elimination.empty] = 1
        return bool(chosen.any() and _core.automatic.row_squares(self.matrix, chosen).any())
