"""The correctors to try on one matrix, chosen from what was found in it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from .._operator import Operator
from .._request import Outcome
from . import correctors, elimination
from .analysis import Analysis
from .blocks import Blocks, Layout
from .classify import classify
from .correctors import Corrector, iteration_cost
from .deflation import Deflation
from .fallbacks import Chain, Fallback, Setback
from .groundwork import Fingerprint, Groundwork
from .methods import OnMatrix, OnSystem
from .paired import precondition_pairs
from .parts import Parts
from .preconditioned import Preconditioned, Reusable, precondition
from .real_runs import with_real_runs
from .recycling import Recycler
from .refinement import Refinement, Task
from .stage import Stage
from .survey import survey
from .together import improve_together, refine_together

# Precision is not what stalled an iteration that never got this far.
_NEAR_ENOUGH = 1e-3


class Plan:
    """`earlier` is the plan for other values on the same unknowns. Only one that `lasts` keeps what
    a later one can reuse.
    """

    def __init__(self, found: Analysis, earlier: "Plan | None", *, lasts: bool) -> None:
        self._K, self._options, self._lasts = found.K, found.options, lasts
        self.dual, self.problem = found.dual, found.problem
        self._deflation = Deflation(found.options.deflate, found.K, self.dual)
        self.reason = "as asked"
        self.factorizer = found.factorizer
        first, fallbacks = self._choose(
            found, None if earlier is None else earlier._chain.preferred
        )
        self._chain: Chain = Chain(self.problem, self.dual, first, fallbacks, found.advice)

    @property
    def description(self) -> str:
        return self._chain.preferred.corrector.description

    @property
    def recycler(self) -> Recycler:
        return self._chain.preferred.corrector.recycler

    @property
    def layout(self) -> Layout | None:
        groundwork = self._chain.preferred.groundwork
        return None if groundwork is None else groundwork.layout

    @property
    def nbytes(self) -> int:
        problem = self.problem
        parts: list[Any] = [problem.matrix, problem.units, problem.nullspace]
        for stage in self._chain.built:
            parts += [stage.corrector, stage.corrector.recycler, stage.groundwork]
        return sum(part.nbytes for part in parts if part is not None)

    def solve(self, tasks: Sequence[Task]) -> list[Outcome]:
        refinements = [Refinement(self.problem, *task) for task in tasks]
        stage, columns = self._chain.preferred, tasks[0].request.columns
        if stage.factors:
            refine_together(refinements, stage.factors)
        else:
            improve_together(refinements, stage.corrector, self.problem.matrix)
        return [self._chain.solve(self, refinement, columns) for refinement in refinements]

    def _choose(self, found: Analysis, earlier: Stage | None) -> tuple[Stage, list[Fallback]]:
        options, matrix = self._options, self.problem.matrix
        if not isinstance(options.preconditioner, str):
            inverse = options.own_preconditioner(matrix.shape[0], matrix.dtype)
            return Stage(self._on_matrix(inverse, "the given preconditioner")), []

        reason = found.why_direct()
        if earlier and earlier.factors and (reason or options.may_fall_back):
            self.reason = reason or "the earlier K was factorised"
            if stage := self.factorizer.with_old_factors(self.problem, earlier):
                return stage, _FACTORISATIONS
            reason = self.reason
        if reason:
            if options.gives_vectors:
                self._deflation.vectors(None)  # of no use here, but wrong ones are still refused
            self.reason = reason
            try:
                return self.factorizer.first_stage(self.problem), _FACTORISATIONS[1:]
            except MemoryError as error:
                why = reason if reason == "as asked" else f"since {reason}"
                advice = found.advice or "Use method='auto' or a preconditioner of your own."
                raise MemoryError(
                    f"K was to be factorised, {why}, but {str(error) or 'memory ran out'}. {advice}"
                ) from None

        direct = _FACTORISATIONS if options.may_fall_back else []
        if found.pairs:
            self.reason = "B is square, and C is a multiple of A"
            system = precondition_pairs(matrix, found.pairs)
            general = self._around(system, None, convective=False)
            return self._refereed(Stage(with_real_runs(general, system))), direct
        assert found.blocks is not None
        if earlier and not (earlier.groundwork and earlier.groundwork.fits(found.blocks)):
            earlier = None
        stage = self._iterative(found.blocks, earlier)
        fallbacks = []
        if earlier and stage.groundwork:
            fallbacks.append(Fallback(Plan._set_up_afresh, _has_stalled))
        if options.method in ("auto", "gmres") and options.form != "constraint":
            fallbacks.append(Fallback(Plan._in_double_precision, self._precision_test()))
        return self._refereed(stage), fallbacks + direct

    def _precision_test(self) -> Callable[[Setback], bool]:
        return _has_stalled_late if self._options.may_fall_back else _has_stalled

    def _refereed(self, stage: Stage) -> Stage:
        if not self._options.may_fall_back:
            return stage
        cost = iteration_cost(stage.corrector, self.problem)
        return replace(stage, cost=cost, rival=self.factorizer.is_cheaper)

    def _iterative(self, blocks: Blocks, earlier: Stage | None) -> Stage:
        options, character = self._options, classify(blocks)
        kind = character.kind.value
        if blocks.A.convective or blocks.B.dtype.kind != "c":  # only the real part was looked at
            kind = f"{'nonsymmetric' if blocks.A.convective else 'symmetric'} and {kind}"
        self.reason = f"A is {kind}, with {blocks.A.components}"
        schur = options.schur_inverse(blocks.m, blocks.B.dtype)
        if isinstance(options.needs, OnSystem) or options.form == "constraint":
            return Stage(self._on_system(Parts(self._K, blocks, character, schur)))
        before = None if earlier is None else earlier.groundwork
        recycled = None if earlier is None else earlier.corrector.recycler
        fingerprint = Fingerprint(blocks, character) if self._lasts else None
        matrix, reusable, couplings = self.problem.matrix, Reusable({}, {}), None
        if before and fingerprint:
            reusable = before.reusable_for(matrix, fingerprint)
            if schur is not None:  # it has its own scale, and may be a new one
                inverses = {key: each for key, each in reusable.inverses.items() if key != "S"}
                reusable = Reusable(reusable.transfers, inverses)
            if reusable.inverses or reusable.transfers:
                kept = "preconditioner" if reusable.inverses else "coarsening"
                self.reason += f"; the {kept} was kept in an update"
        corrector: Corrector
        if options.may_fall_back and schur is None and elimination.applies(blocks):
            eliminated = elimination.Elimination(blocks, reusable, self._deflation, recycled)
            corrector, inverses = eliminated, eliminated.inverses
        else:
            system = precondition(blocks, character, options.form, schur, reusable)
            corrector = self._around(system, recycled, convective=blocks.A.convective)
            inverses, couplings = system.inverses, system.couplings
        if fingerprint is None:
            inverses.clear()  # frees the interpolations
            return Stage(corrector)
        if before and reusable.inverses:
            # Drift adds up, so it is always measured from where the preconditioner was made.
            after = replace(
                before, matrix=matrix, layout=blocks.layout, couplings=reusable.couplings
            )
        else:
            after = Groundwork(
                matrix, blocks.layout, blocks.single, inverses, couplings, fingerprint
            )
        return Stage(corrector, groundwork=after)

    def _around(
        self, system: Preconditioned, recycled: Recycler | None, *, convective: bool
    ) -> Corrector:
        if self._options.method in ("auto", "gmres"):
            return correctors.mixed_precision(
                system, self._deflation, recycled, convective=convective
            )
        inverse = correctors.as_inverse_of_k(system, signed=not self._options.definite)
        return self._on_matrix(inverse, system.description)

    def _on_matrix(self, inverse: Operator | None, about_inverse: str) -> Corrector:
        needs, (method, name) = self._options.needs, self._options.krylov_method()
        assert isinstance(needs, OnMatrix)
        words = name if inverse is None else f"{name} with {about_inverse}"
        return correctors.on_matrix(self.problem, method, needs, inverse, words, self._deflation)

    def _on_system(self, parts: Parts) -> Corrector:
        needs, (method, name) = self._options.needs, self._options.krylov_method()
        keywords = (
            needs.keywords(parts) if isinstance(needs, OnSystem) else {"M": parts.constraint()}
        )
        return correctors.on_system(parts, method, keywords, name)

    def _set_up_afresh(self, *, single: bool = True) -> Stage:
        blocks = Analysis(survey(self._K), self.dual, self._options).blocks
        assert blocks is not None
        return self._refereed(self._iterative(replace(blocks, single=single), None))

    def _in_double_precision(self) -> Stage:
        stage = self._set_up_afresh(single=False)
        stage.corrector.description += ", in double precision"
        return stage


def _has_stalled(setback: Setback) -> bool:
    return not setback.was_outbid


def _has_stalled_late(setback: Setback) -> bool:
    return not setback.was_outbid and setback.refinement.error.scaled <= _NEAR_ENOUGH


def _may_be_unstable(setback: Setback) -> bool:
    """No other factors can do better than rounding, and SuperLU is not tried twice."""
    return setback.stage.factors is not None and not setback.refinement.is_held_by_rounding


_FACTORISATIONS = [
    Fallback(lambda plan: plan.factorizer.first_stage(plan.problem)),
    Fallback(
        lambda plan: plan.factorizer.in_double_precision(plan.problem),
        lambda s: not s.stage.is_exact,
    ),
    Fallback(lambda plan: plan.factorizer.last_resort(plan.problem), _may_be_unstable),
]
