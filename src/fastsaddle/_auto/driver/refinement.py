"""Iterative refinement of one right-hand side, and the verdict on it.

Success is declared here alone, and only on a residual recomputed from the caller's matrix.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ... import _core
from ..._base.types import Array
from ..._iteration.request import Outcome
from ..._result import Status
from ..inner.protocol import InnerSolver, Iterate, Run, Watch
from ..structure.system import ScaledSystem, Sizes
from ..thresholds import RESTART
from .inconsistency import describe, find_null_vector, is_null_vector
from .stage import CostMonitor

Observer = Callable[[int, float], bool]

# A run aims a little past the tolerance, since its own norm is not quite the one that is judged.
_MARGIN = 0.7
_BLIND_MARGINS = (1e-2, 1e-4)
# A smaller share of b along a computed null vector may be the error of that vector.
_LEAST_INCONSISTENCY = 1e-10
_ROUNDING_UNIT = float(np.finfo(float).eps)
HELD_BY_ROUNDING = "rounding holds the relative residual at {:.1e}"


@dataclass(frozen=True)
class Request:
    rtol: float
    atol: float
    maxiter: int
    observer: Observer | None
    columns: int = 1  # this one, and those after it in the call


class Task(NamedTuple):
    """One column to solve for."""

    b: Array
    x0: Array | None
    request: Request


class Refinement:
    """Holds the best iterate. `status` is None while another solver may yet do better."""

    def __init__(self, system: ScaledSystem, b: Array, x0: Array | None, request: Request) -> None:
        self._system, self._request, self._given = system, request, b
        self._b_sizes = system.sizes(b)
        self.status: Status | None = None
        self.note: str | None = None  # a warning on success, advice on failure
        self._contradiction: str | None = None
        if self._b_sizes.plain == 0:
            self.x, self.error, self.history = np.zeros_like(b), Sizes(0.0, 0.0), [0.0]
            self.status = Status.CONVERGED
            return
        if not (np.isfinite(self._b_sizes).all() and self._b_sizes.scaled > 0):
            raise ValueError("b is too large or too small: its norm lies outside double precision")
        self._tolerance = max(request.rtol, request.atol / self._b_sizes.plain)
        self._b, self._unreachable = self._reachable_part(b, 0.01 * self._tolerance)
        self._goal = self._tolerance - self._unreachable * (self._unreachable < self._tolerance)
        if x0 is None:
            self.x, self._r = _core.refinement.zeros_like(b), self._b
            self.error = (
                system.sizes(self._b).over(self._b_sizes) if self._unreachable else Sizes(1.0, 1.0)
            )
        else:
            self.x, self._r, self.error = self._measured(x0.copy())
        self.history = [self.error.plain]
        self._check()

    def improve(
        self, solver: InnerSolver, least_gain: float, monitor: CostMonitor | None = None
    ) -> None:
        """Run the solver until the solve ends, a run gains less than `least_gain`, or the
        monitor objects.
        """
        run = solver.runner(self._b.dtype)
        margins, most_reduction = list(_BLIND_MARGINS), 1.0
        while self.status is None:
            before = self.error
            start, reduction = self.next_run(margins[0])
            reduction = min(reduction, most_reduction)
            outcome = run(start, reduction, self.iterations_left, self.watch(monitor))
            if monitor and monitor.has_objected:
                self.take(outcome._replace(status=None))
                return
            self.take(outcome)
            watched = 0 if before.scaled <= self._goal else 1
            # A short run need gain less, but each must gain something.
            share = min(1.0, len(outcome.estimates) / RESTART)
            wanted = before[watched] / max(least_gain**share, min(least_gain, 2.0))
            on_course = self.error[watched] < wanted or self.error[watched] <= self._goal
            if self.status is None and not on_course:
                self._judge_stall()
                del margins[0]
                # If the run did all that was asked, the fault may lie with the asking.
                was_modest = watched == 0 or reduction > _BLIND_MARGINS[0]
                if not (margins and was_modest and np.any(outcome.estimates <= reduction)):
                    return
                most_reduction = _BLIND_MARGINS[0]

    def take(self, outcome: Run) -> None:
        """Measure the iterate of a run, and keep it if it is the best."""
        self.history.extend(outcome.estimates * self.error.plain)
        x, r, error = self._measured(outcome.x)
        if len(outcome.estimates):
            self.history[-1] = error.plain
        if self._rank(error) < self._rank(self.error):
            self.x, self._r, self.error = x, r, error
        self._check()
        if self.status is not Status.CONVERGED:  # the method may know better why it ran out
            self.status = outcome.status or self.status

    @property
    def iterations_left(self) -> int:
        return self._request.maxiter + 1 - len(self.history)

    @property
    def is_far(self) -> bool:
        """Whether even the scaled residual, which a run minimises, misses the goal."""
        return self.status is None and self.error.scaled > self._goal

    @property
    def is_inconsistent(self) -> bool:
        return self._unreachable >= self._tolerance and self._unreachable > 0

    def seek_contradiction(
        self, searched: ScaledSystem, solver: InnerSolver, adjoint: ScaledSystem, dual: Array | None
    ) -> bool:
        """After a stall, look for equations that contradict each other, and set that part aside.

        `solver` is for `searched`: the adjoint, or K in the hope that they share null vectors.
        """
        least = 0.01 * max(self._tolerance, _LEAST_INCONSISTENCY)
        if not self.error.scaled > least:
            return False
        y = find_null_vector(searched, solver, self._r, least / self.error.scaled)
        if y is None or not is_null_vector(adjoint, y):
            return False
        units, norm = self._system.units, _core.kernels.norm
        y = y / norm(y / units)
        gap = float(min(abs(np.vdot(y, self._b)), abs(np.vdot(y, self._r))))
        bound = Sizes(gap / norm(y), gap).over(self._b_sizes)
        if bound.scaled <= _LEAST_INCONSISTENCY or max(bound) <= self._tolerance:
            return False
        size = f"{bound.plain:.1e} of the whole"
        if bound.plain <= self._tolerance:
            size = f"{bound.scaled:.1e} of the whole in the scaled norm"
        fault, cure = describe(y, self._system, dual)
        self._contradiction = (
            f"{fault}, and a part of b, at least {size}, is inconsistent with that. {cure}"
        )
        self._b, self._unreachable = self._b - np.vdot(y, self._b) * (y / units / units), max(bound)
        # The stalled iterate may have run far along the null space.
        self.x, self._r, self.error = self._measured(np.zeros_like(self.x))
        self._check()
        return True

    def next_run(self, blind_margin: float = 1.0) -> tuple[Iterate, float]:
        """Where a run should start, and the reduction that it should aim at."""
        reduction = _MARGIN * self._goal / max(self.error)
        if self.error.scaled <= self._goal:
            # A run minimises the scaled norm, which is met and may be all rounding by now. So it
            # gets only the entries that hold the plain norm up, and must go further than they need.
            harmless = 0.3 * self._goal * self._b_sizes.plain / np.sqrt(self._system.order)
            r = self._system.outstanding(self._b, self.x, self._r, harmless)
            aim, size = blind_margin * reduction, self._system.sizes(r).scaled
            # If K is singular, the entries that are left need not be consistent by themselves.
            r, _ = self._reachable_part(r, aim * size / self._b_sizes.scaled)
            if length := self._system.sizes(r).scaled:
                return Iterate(self.x, r, length), aim
        return Iterate(self.x, self._r, self.error.scaled * self._b_sizes.scaled), reduction

    def outcome(self, method: str, *specs: object) -> Outcome:
        status = self._verdict()
        return Outcome(
            self.x, status, self.error.plain, np.array(self.history), method, self.note, specs
        )

    def _verdict(self) -> Status:
        status = self.status or Status.STAGNATED
        if self._b_sizes.plain and self._unreachable:
            self.error = self._relative(self._system.residual(self._given, self.x))
            if self._contradiction:
                self.note = self._contradiction
                return Status.INCONSISTENT
            if self.is_inconsistent and max(self.error) > self._tolerance:
                assert self._system.nullspace is not None
                plain, scaled = self._relative(self._given - self._b)
                size = f"{plain:.1e} of the whole"
                if plain <= self._tolerance:
                    size = f"{scaled:.1e} of the whole in the scaled norm"
                self.note = (
                    f"The null space is {self._system.nullspace.description}, and the part of b "
                    f"along it, {size}, cannot be matched. "
                    "In a closed flow, that is a net inflow: check the boundary values."
                )
                return Status.INCONSISTENT
        if (
            status is not Status.CONVERGED
            and self.note is None
            and self.error.plain <= self._tolerance
        ):
            self.note = (
                f"The scaled residual, in which all blocks count alike, is {self.error.scaled:.1e}."
            )
        return status

    def _reachable_part(self, b: Array, negligible: float) -> tuple[Array, float]:
        """b without what no product with K can match, and the relative size of that."""
        if self._system.nullspace is None:
            return b, 0.0
        share = self._system.nullspace.share_of(b)
        size = max(self._relative(share))
        if size <= negligible or not self._system.is_out_of_range(share):
            return b, 0.0
        return b - share, size

    def _measured(self, x: Array) -> tuple[Array, Array, Sizes]:
        if self._system.nullspace is not None:
            self._system.nullspace.remove_from(x)
        goal = Sizes(*(self._goal * size for size in self._b_sizes))
        with np.errstate(all="ignore"):  # a diverged iterate is measured, and then discarded
            r, sizes = trusted_residual(self._system, self._b, x, goal)
            return x, r, sizes.over(self._b_sizes)

    def _relative(self, r: Array) -> Sizes:
        return self._system.sizes(r).over(self._b_sizes)

    def _rank(self, error: Sizes) -> tuple[float, float]:
        if not np.isfinite(error).all():
            return np.inf, np.inf
        return max(error.scaled, self._goal), error.plain

    def _check(self) -> None:
        if self.error.plain <= self._goal and self.error.scaled <= self._goal:
            self.status = Status.CONVERGED
        elif len(self.history) > self._request.maxiter:
            self.status = Status.MAX_ITERATIONS

    def _judge_stall(self) -> None:
        """End the solve if rounding, not the solver, is what holds the residual up."""
        floor = self._relative(self._system.rounding(self._b, self.x))
        if self.error.scaled <= self._goal and self.error.plain <= floor.plain:
            self.status = Status.CONVERGED
            self.note = (
                f"{HELD_BY_ROUNDING.format(self.error.plain)}; the scaled residual "
                f"is {self.error.scaled:.1e}, which meets the tolerance"
            )
        elif self._goal < self.error.scaled <= min(floor.scaled, 1e-10):
            self.status = Status.STAGNATED
            self.note = "That is as low as rounding allows: raise rtol."

    def explain_stall(self, *advice: str | None) -> None:
        """Give the causes of a stall that no solver is left to end."""
        floor = self._relative(self._system.rounding(self._b, self.x)).scaled
        causes = [words for words in advice if words]
        if self._goal < self.error.scaled <= floor:
            causes.insert(
                0,
                f"K is nearly singular: x is so large that rounding alone may leave {floor:.1e}. "
                "Check b and the boundary conditions, or raise rtol.",
            )
        self.note = " ".join(causes) or None

    @property
    def is_held_by_rounding(self) -> bool:
        """Whether the residual is no more than rounding leaves with an x of this size."""
        return self.error.scaled <= self._relative(self._system.rounding(self._b, self.x)).scaled

    def watch(self, monitor: CostMonitor | None = None) -> Watch | None:
        """For the next run."""
        observer, error, count = self._request.observer, self.error, len(self.history) - 1
        if observer is None and monitor is None:
            return None
        shortfall = max(error) / max(self._goal, _ROUNDING_UNIT)

        def watch(estimate: float) -> bool:
            nonlocal count
            count += 1
            if observer is not None and observer(count, estimate * error.plain):
                return True
            return monitor is not None and monitor.objects(
                estimate * error.scaled, estimate * shortfall
            )

        return watch


def trusted_residual(system: ScaledSystem, b: Array, x: Array, goal: Sizes) -> tuple[Array, Sizes]:
    """Recomputed more exactly if it meets a goal that its rounding errors could exceed."""
    r, sizes, bound = system.measure(b, x)
    if not sizes.scaled <= goal.scaled or (
        bound.plain <= goal.plain and bound.scaled <= goal.scaled
    ):
        return r, sizes
    floor = system.sizes(system.rounding(b, x))
    if floor.scaled > goal.scaled or sizes.plain <= goal.plain < floor.plain:
        exact = system.exact_residual(b, x)
        checked = system.sizes(exact)
        if any(seen <= most < true for seen, most, true in zip(sizes, goal, checked, strict=True)):
            return exact, Sizes(*map(max, sizes, checked))
    return r, sizes
