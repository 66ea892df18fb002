"""The stages to try on one matrix, in order. Each is set up when it is first needed."""

import threading
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ... import _core
from ..._base.types import Array
from ..._iteration.request import Outcome
from ..._result import Status
from ..inner.gmres import refined
from ..spec import Direct, summary
from ..structure.system import ScaledSystem
from ..thresholds import LEAST_GAIN, LEAST_GAIN_OF_LAST
from .refinement import Refinement
from .stage import Stage


class Setback(NamedTuple):
    """How a stage ended without an answer."""

    stage: Stage
    refinement: Refinement
    was_outbid: bool  # by a factorisation
    was_slow: bool  # beside a strategy in reserve. If neither, it stalled


class Fallback(NamedTuple):
    """`build` is passed the chain's owner: to hold that would be a cycle, and delay its freeing."""

    build: Callable[[Any], Stage]
    helps: Callable[[Setback], bool] = lambda _: True


class Chain:
    """Threads may share one: its links never change, and each stage is built once.

    A solve starts with the last stage that succeeded, and those before it are freed. `advice` is
    given if all stall.
    """

    def __init__(
        self,
        system: ScaledSystem,
        dual: Array | None,
        first: Stage,
        fallbacks: Sequence[Fallback],
        advice: str | None,
    ) -> None:
        self._system, self._dual, self._advice = system, dual, advice
        self._fallbacks = dict(enumerate(fallbacks, 1))
        self._stages, self._preferred = {0: first}, (0, first)
        self._lock = threading.Lock()

    @property
    def preferred(self) -> Stage:
        return self._preferred[1]

    @property
    def built(self) -> list[Stage]:
        return list(self._stages.copy().values())

    def solve(
        self, owner: Any, refinement: Refinement, columns: int = 1, outbid: Stage | None = None
    ) -> Outcome:
        """`columns` right-hand sides, this one included, share the cost of a factorisation.

        `outbid` is a stage that their shared runs have shown to cost more than one.
        """
        index, stage = self._preferred
        first, shortage, story, specs = index, None, "", [stage.spec]
        while refinement.status is None:
            has_next = index < len(self._fallbacks)
            monitor, before = stage.monitor(columns), len(refinement.history)
            least_gain = LEAST_GAIN if has_next and not stage.is_exact else LEAST_GAIN_OF_LAST
            if stage is not outbid:
                refinement.improve(stage.solver, least_gain, monitor)
            stage.iterations += len(refinement.history) - before
            stage.solves += 1
            if refinement.status is not None or refinement.is_inconsistent:
                break
            was_left = stage is outbid or (monitor is not None and monitor.has_objected)
            was_slow = monitor is not None and monitor.is_slow
            setback = Setback(stage, refinement, was_left and not was_slow, was_slow)
            # Factors in single precision, or of other values, are too rough to judge a matrix.
            is_rough = stage.factors is not None and not stage.is_exact
            may_judge = not (is_rough or was_left)
            if may_judge and self._finds_contradiction(stage, refinement):
                break
            try:
                following = self._advance(index, owner, setback)
            except MemoryError as error:
                shortage = f"The fall-back was given up: {str(error) or 'memory ran out'}."
                if was_left:
                    refinement.improve(stage.solver, LEAST_GAIN_OF_LAST)
                if refinement.status is None and not may_judge:
                    self._finds_contradiction(stage, refinement)
                break
            if following is None:
                break
            ending = "proved slower" if was_left else "stalled"
            name = "a first one" if isinstance(stage.spec, Direct) else stage.spec
            story = story or f", after {name} {ending}"
            index, stage = following
            specs.append(stage.spec)
        if refinement.status is None:
            refinement.explain_stall(shortage, self._advice)
        if index > first and refinement.status is Status.CONVERGED:
            self._prefer(index, stage)
        return refinement.outcome(summary(stage.spec) + story, *specs)

    def _advance(self, index: int, owner: Any, setback: Setback) -> tuple[int, Stage] | None:
        later = range(index + 1, len(self._fallbacks) + 1)
        chosen = next((each for each in later if self._fallbacks[each].helps(setback)), None)
        if chosen is None:
            return None
        with self._lock:
            if chosen < self._preferred[0]:  # another thread has found a better one
                return self._preferred
            if chosen not in self._stages:
                self._stages[chosen] = self._fallbacks[chosen].build(owner)
            return chosen, self._stages[chosen]

    def _prefer(self, index: int, stage: Stage) -> None:
        with self._lock:
            if index > self._preferred[0]:
                self._preferred = index, stage
                self._stages = {key: each for key, each in self._stages.items() if key >= index}

    def _finds_contradiction(self, stage: Stage, refinement: Refinement) -> bool:
        """If so, the rest of b is solved for, so that the best iterate is of use."""
        adjoint = ScaledSystem(_core.sparse.adjoint(self._system.matrix), self._system.units, None)
        searched, searcher = self._system, stage.solver
        if stage.inverse is not None:
            searched, searcher = adjoint, refined(adjoint, stage.inverse.H)
        found = refinement.seek_contradiction(searched, searcher, adjoint, self._dual)
        if found:
            refinement.improve(stage.solver, LEAST_GAIN)
        return found
