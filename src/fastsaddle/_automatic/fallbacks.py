"""The correctors to try on one matrix, in order. Each is set up when it is first needed."""

import threading
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from .. import _core
from .._request import Outcome
from .._result import Status
from .._types import Array
from .correctors import refined
from .problem import Problem
from .refinement import Refinement
from .stage import Stage

# What a run must gain for its corrector to be kept, if there is another and if there is none.
_LEAST_GAIN, _LEAST_GAIN_OF_LAST = 2.0, 1.2


class Setback(NamedTuple):
    """How a stage ended without an answer."""

    stage: Stage
    refinement: Refinement
    was_outbid: bool  # by a factorisation; else it stalled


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
        problem: Problem,
        dual: Array | None,
        first: Stage,
        fallbacks: Sequence[Fallback],
        advice: str | None,
    ) -> None:
        self._problem, self._dual, self._advice = problem, dual, advice
        self._fallbacks = dict(enumerate(fallbacks, 1))
        self._stages, self._preferred = {0: first}, (0, first)
        self._lock = threading.Lock()

    @property
    def preferred(self) -> Stage:
        return self._preferred[1]

    @property
    def built(self) -> list[Stage]:
        return list(self._stages.copy().values())

    def solve(self, owner: Any, refinement: Refinement, columns: int = 1) -> Outcome:
        """`columns` right-hand sides, this one included, share the cost of a factorisation."""
        index, stage = self._preferred
        first, shortage, story = index, None, ""
        while refinement.status is None:
            has_next = index < len(self._fallbacks)
            referee, before = stage.referee(columns), len(refinement.history)
            least_gain = _LEAST_GAIN if has_next and not stage.is_exact else _LEAST_GAIN_OF_LAST
            refinement.improve(stage.corrector, least_gain, referee)
            stage.tally.add(len(refinement.history) - before)
            if refinement.status is not None or refinement.is_inconsistent:
                break
            setback = Setback(stage, refinement, referee is not None and referee.has_objected)
            # Factors in single precision, or of other values, are too rough to judge a matrix.
            is_rough = stage.factors is not None and not stage.is_exact
            if not (is_rough or setback.was_outbid) and self._finds_contradiction(
                stage, refinement
            ):
                break
            try:
                following = self._advance(index, owner, setback)
            except MemoryError as error:
                shortage = f"The fall-back was given up: {str(error) or 'memory ran out'}."
                if setback.was_outbid:
                    refinement.improve(stage.corrector, _LEAST_GAIN_OF_LAST)
                if refinement.status is None and (is_rough or setback.was_outbid):
                    self._finds_contradiction(stage, refinement)
                break
            if following is None:
                break
            ending = "proved slower" if setback.was_outbid else "stalled"
            story = story or f", after {stage.corrector.description} {ending}"
            index, stage = following
        if refinement.status is None:
            refinement.explain_stall(shortage, self._advice)
        if index > first and refinement.status is Status.CONVERGED:
            self._prefer(index, stage)
        return refinement.outcome(stage.corrector.description + story)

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
        adjoint = Problem(_core.sparse.adjoint(self._problem.matrix), self._problem.units, None)
        searched, searcher = self._problem, stage.corrector
        if stage.inverse is not None:
            searched, searcher = adjoint, refined(adjoint, stage.inverse.H, "")
        found = refinement.seek_contradiction(searched, searcher, adjoint, self._dual)
        if found:
            refinement.improve(stage.corrector, _LEAST_GAIN)
        return found
