"""The stages to try on one matrix: the ranked strategies, and then the factorisations."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..._direct.cost import iteration
from ..._iteration.request import Outcome
from ..build.named import on_matrix
from ..build.native import Native
from ..build.reuse import SetUp, Snapshot
from ..build.solvers import as_asked, build
from ..features import Features
from ..inner.deflation import Deflation
from ..spec import FGMRES, Given, Krylov
from ..strategies import Candidate, ranked
from ..strategies.fit import Rank
from ..structure.blocks import Layout
from ..structure.structure import Structure
from ..structure.survey import survey
from ..thresholds import MOST_ITERATIONS_AHEAD, NEAR_ENOUGH, PATIENCE_WITH_HINTS
from .chain import Chain, Fallback, Setback
from .columns import share_factors, share_runs
from .factorizer import Factorizer
from .refinement import Refinement, Task
from .stage import Stage

_IS_CHEAPER = "since factorising is predicted to cost less than iterating"


class Plan:
    """`earlier` is the plan for other values on the same unknowns. Only one that `lasts` keeps what
    a later one can reuse. With `is_adjoint`, those values are the adjoint of these.
    """

    def __init__(
        self, found: Structure, earlier: "Plan | None", *, lasts: bool, is_adjoint: bool = False
    ) -> None:
        self._K, self._options, self._dual, self._lasts = found.K, found.options, found.dual, lasts
        self._deflation = Deflation(found.options.deflate, found.K, found.dual)
        self._favourite: object = earlier._favourite if earlier else None
        sides = 2 if found.partition and found.partition.convective else 1
        patience = PATIENCE_WITH_HINTS if found.options.has_hints else 1.0
        before = earlier.factorizer if earlier else None
        self.factorizer: Factorizer = Factorizer(found.matrix, found.dual, sides, patience, before)
        last = earlier.stage if earlier else None
        if is_adjoint and last and (last.factors or last.inverse):
            first = replace(self.factorizer.adjoint_stage(found.system, last), why=last.why)
            fallbacks = _FACTORISATIONS[bool(last.inverse) :]
        else:
            first, fallbacks = self._choose(found, last)
        self.system, self.field_sizes = found.system, found.field_sizes
        self.chain: Chain = Chain(self.system, found.dual, first, fallbacks, found.advice)

    @property
    def stage(self) -> Stage:
        """The one with which the next solve starts."""
        return self.chain.preferred

    @property
    def layout(self) -> Layout | None:
        return self.stage.set_up.layout if self.stage.set_up else None

    @property
    def nbytes(self) -> int:
        parts: list[Any] = [self.system.matrix, self.system.units, self.system.nullspace]
        for stage in self.chain.built:
            parts += [stage.solver, stage.solver.recycler, stage.set_up]
        return sum(part.nbytes for part in parts if part is not None)

    def solve(self, tasks: Sequence[Task]) -> list[Outcome]:
        """Whenever one column brings another stage into use, those that wait share that."""
        refinements, outcomes = [Refinement(self.system, *task) for task in tasks], []
        shared, outbid = None, None
        for k, each in enumerate(refinements):
            columns = tasks[k].request.columns
            if shared is not self.stage:
                shared = self.stage
                if shared.factors:
                    share_factors(refinements[k:], shared.factors)
                elif share_runs(refinements[k:], shared, self.system.matrix, columns):
                    outbid = shared
            outcomes.append(self.chain.solve(self, each, columns, outbid))
        return outcomes

    def _choose(self, found: Structure, earlier: Stage | None) -> tuple[Stage, list[Fallback]]:
        options = self._options
        if not isinstance(options.preconditioner, str):
            inverse = options.own_preconditioner(found.matrix.shape[0], found.matrix.dtype)
            spec = Krylov(None if inverse is None else Given(), options.krylov_method)
            solver = on_matrix(spec.method, found.system, inverse, self._deflation)
            return Stage(spec, solver, "as asked"), []
        if why := self._why_direct(found, earlier):
            return self._direct(found, earlier, why)
        may_choose = options.may_fall_back and not options.has_hints
        # An earlier matrix of the same size and class has made the choice for both.
        is_alike = self.factorizer.is_like_earlier
        if may_choose and not is_alike and self.factorizer.beats():
            with suppress(MemoryError):  # with less room, iterating would have been chosen
                return self._direct(found, earlier, _IS_CHEAPER)
            may_choose = False
        features = Features(native := Native(found))
        candidates = ranked(features, options.allowed)
        # If the ranking is as it was, a strategy that has won over better ranked ones goes first.
        before, self._favourite = self._favourite, candidates[0].strategy
        last = earlier and before is self._favourite and earlier.strategy
        best, *others = sorted(candidates, key=lambda c: c.strategy != last)
        may_choose &= not (is_alike and before is self._favourite)
        if may_choose and best.fit.effort > 1 and self.factorizer.beats(best.fit.effort):
            del features, native
            found.drop_blocks()
            with suppress(MemoryError):
                return self._direct(found, earlier, _IS_CHEAPER)
            features = Features(native := Native(found))
        if not best.fit.single:
            features = Features(native := Native(found, single=False))
        stage = self._iterative(best, features, native, earlier)
        again = [Fallback(partial(Plan._afresh, chosen=best), _has_stalled)] * bool(stage.reused)
        for each in others:
            if each.fit.rank is not Rank.RESERVE:
                again.append(Fallback(partial(Plan._afresh, chosen=each), _has_stalled_early))
            elif each is others[0] and options.chooses_all and isinstance(stage.spec, FGMRES):
                stage.most_ahead = MOST_ITERATIONS_AHEAD
                again.append(Fallback(partial(Plan._afresh, chosen=each), _is_slow))
                in_double = partial(Plan._afresh, chosen=each, single=False)
                again.append(Fallback(in_double, partial(_has_stalled_with, each.strategy)))
        if getattr(stage.spec, "single", False) and best.strategy.NEEDS != "presb":
            helps = _has_stalled_late if options.may_fall_back else _has_stalled
            again.append(Fallback(partial(Plan._afresh, chosen=best, single=False), helps))
        return stage, again + _FACTORISATIONS * options.may_fall_back

    def _why_direct(self, found: Structure, earlier: Stage | None) -> str | None:
        options = self._options
        if options.method == "direct":
            return "as asked"
        if found.obstacle and not options.may_fall_back:
            raise ValueError(
                f"K has no block preconditioner, since {found.obstacle}: "
                "pass split, a preconditioner or method='auto'"
            )
        if found.obstacle:
            return f"since {found.obstacle}"
        was_direct = (
            earlier and (earlier.factors or earlier.inverse) and self.factorizer.is_like_earlier
        )
        return "since the earlier K was factorised" if was_direct else None

    def _direct(
        self, found: Structure, earlier: Stage | None, why: str
    ) -> tuple[Stage, list[Fallback]]:
        if earlier and (stage := self.factorizer.with_old_factors(found.system, earlier)):
            return replace(stage, why=why), _FACTORISATIONS
        if self._options.gives_vectors:
            self._deflation.vectors(None)  # of no use here, but wrong ones are still refused
        try:
            stage = self.factorizer.first_stage(found.system)
        except MemoryError as error:
            advice = found.advice or "Use method='auto' or a preconditioner of your own."
            raise MemoryError(
                f"K was to be factorised, {why}, but {str(error) or 'memory ran out'}. {advice}"
            ) from None
        return replace(stage, why=why), _FACTORISATIONS[1:]

    def _iterative(
        self, chosen: Candidate, features: Features, native: Native, earlier: Stage | None
    ) -> Stage:
        found, options = native.structure, self._options
        snapshot = Snapshot(native.partition, features) if self._lasts else None
        why = f"treated as {chosen.strategy.NAME}, since {chosen.fit.why}"
        before = earlier.set_up if earlier and _fits(earlier.set_up, found) else None
        if earlier and before and snapshot:
            may_keep = earlier.strategy is chosen.strategy and getattr(earlier.spec, "single", True)
            native.earlier = before.reusable_for(found.matrix, snapshot, may_keep=may_keep)
        kept = before if native.earlier.inverses else None
        proposal = kept.proposal if kept else chosen.strategy.spec(features)
        spec = as_asked(proposal, native, chosen.fit.restart)
        recycler = earlier.solver.recycler if earlier and before else None
        solver, made = build(spec, native, self._deflation, recycler), native.made
        stage = Stage(spec, solver, why, strategy=chosen.strategy)
        stage.levels = native.earlier.levels | made.levels
        if kept:  # changes add up, so they are measured from where the preconditioner was made
            parts = replace(kept.parts, couplings=native.earlier.couplings)
            stage.set_up = replace(kept, matrix=found.matrix, layout=found.layout, parts=parts)
            stage.reused = "preconditioner"
        elif snapshot:
            stage.set_up = SetUp(found.matrix, found.layout, proposal, made, snapshot)
            if native.earlier.transfers.keys() & made.transfers:
                stage.reused = "coarsening"
        if options.may_fall_back:
            stage.cost = iteration(found.matrix, solver.nbytes)
            stage.rival = self.factorizer.is_cheaper
        return stage

    def _afresh(self, chosen: Candidate, *, single: bool = True) -> Stage:
        found = Structure(survey(self._K), self._dual, self._options)
        native = Native(found, single=single and chosen.fit.single)
        return self._iterative(chosen, Features(native), native, None)


def _fits(before: SetUp | None, found: Structure) -> bool:
    """Whether the working unknowns are the same."""
    if not before or before.matrix.dtype != found.matrix.dtype:
        return False
    if found.dual is None or not np.array_equal(before.snapshot.dual, found.dual):
        return False
    if (old := before.layout) is None:
        return found.same_pattern
    new = found.blocks.layout
    return old is new or (old.components == new.components and np.array_equal(old.order, new.order))


def _has_stalled(setback: Setback) -> bool:
    return not (setback.was_outbid or setback.was_slow)


def _is_slow(setback: Setback) -> bool:
    return setback.was_slow


def _has_stalled_late(setback: Setback) -> bool:
    return _has_stalled(setback) and setback.refinement.error.scaled <= NEAR_ENOUGH


def _has_stalled_with(strategy: object, setback: Setback) -> bool:
    return setback.stage.strategy is strategy and _has_stalled_late(setback)


def _has_stalled_early(setback: Setback) -> bool:
    return _has_stalled(setback) and not _has_stalled_late(setback)


def _may_be_unstable(setback: Setback) -> bool:
    """No other factors can do better than rounding, and SuperLU is not tried twice."""
    return setback.stage.factors is not None and not setback.refinement.is_held_by_rounding


_FACTORISATIONS = [
    Fallback(lambda plan: plan.factorizer.first_stage(plan.system)),
    Fallback(lambda plan: plan.factorizer.in_double(plan.system), lambda s: not s.stage.is_exact),
    Fallback(lambda plan: plan.factorizer.last_resort(plan.system), _may_be_unstable),
]
