"""The stages that factorise all of K, and whether they would cost less than an iteration."""

import threading

from .._direct import cost
from .._direct.analysis import Analysed, analyse
from .._direct.factors import Factors, factorize
from .._direct.last_resort import last_resort
from .._matrix import Csr
from .._types import Array
from .correctors import refined
from .problem import Problem
from .referee import Rival
from .stage import Stage

# Set-up and iterations together, on the gallery's Stokes problems: a fixed part, and the parts for
# each entry and for each unknown.
_EASY_SOLVE, _EASY_ENTRY, _EASY_UNKNOWN = 5e7, 1000.0, 4000.0
# GMRES may start on a plateau, so it gets this share of its rival's cost to show its rate.
_TRIAL_SHARE = 0.08
# A forecast is usually about this share of the true cost. But on a graph that is no mesh it can be
# several times too high, so it is trusted less for each analysis that has been spent.
_USUAL_FORECAST = 0.8
# Single precision must save this share of the cost, since it may have to be given up.
_LEAST_SAVING = 0.05
# Factors of earlier values take at least this many iterations, unless hardly anything has changed.
_ITERATIONS_ON_OLD_FACTORS = 6


class Factorizer:
    """Analyses K only when a forecast leaves the choice open.

    `sides` is 1 if K is thought to be symmetric, and 2 if not. `earlier` was for other values.
    `patience` multiplies the cost of a factorisation wherever an iteration is weighed against it.
    """

    def __init__(
        self,
        matrix: Csr,
        dual: Array | None,
        sides: int,
        patience: float,
        earlier: "Factorizer | None",
    ) -> None:
        self._matrix, self._dual, self._patience = matrix, dual, patience
        self._forecast = cost.Forecast(matrix, sides)
        self._earlier: Analysed | None = (
            (earlier._analysed or earlier._earlier) if earlier else None
        )
        self._analysed: Analysed | None = None
        self._needs_double: bool = earlier is not None and earlier._needs_double
        is_alike = earlier is not None and earlier._matrix.nnz == matrix.nnz
        self._verdict: bool | None = earlier._verdict if earlier and is_alike else None
        self._lock = threading.Lock()

    @property
    def analysed(self) -> Analysed:
        with self._lock:
            if self._analysed is None:
                self._analysed = analyse(self._matrix, self._dual, self._earlier)
                self._earlier = None
        return self._analysed

    def beats_any_iteration(self) -> bool:
        """Whether a factorisation costs less than multigrid does on an easy matrix of this size."""
        if self._verdict is None:
            order, entries = self._matrix.shape[0], self._matrix.nnz
            budget = _EASY_SOLVE + _EASY_ENTRY * entries + _EASY_UNKNOWN * order
            self._verdict = self._forecast.is_within(budget, 1) and self._is_within(budget, 1)
        return self._verdict

    def is_cheaper(self, spent: float, remaining: float, columns: int) -> bool:
        """Whether to factorise, in place of an iteration with these costs."""
        budget, forecast = _budget(spent, remaining) / self._patience, self._forecast
        if self._analysed is None:
            doubt = max(_USUAL_FORECAST, spent / forecast.analysis)
            if not forecast.is_within(doubt * budget, columns):
                return False
        return self._is_within(budget, columns)

    def double_is_cheaper(self, spent: float, remaining: float, columns: int) -> bool:
        return self._is_within(_budget(spent, remaining), columns, single=False)

    def first_stage(self, problem: Problem) -> Stage:
        """In single precision if that pays and does not prove hopeless on the way."""
        if self._takes_single() and (factors := factorize(self.analysed, single=True)):
            return self._stage(problem, factors)
        return self.in_double_precision(problem)

    def in_double_precision(self, problem: Problem) -> Stage:
        factors = factorize(self.analysed)
        self._needs_double = True
        return self._stage(problem, factors) if factors else self.last_resort(problem)

    def last_resort(self, problem: Problem) -> Stage:
        inverse = last_resort(self._matrix, self.analysed)
        return Stage(refined(problem, inverse, _direct(inverse.description)), inverse)

    def with_old_factors(self, problem: Problem, earlier: Stage) -> Stage | None:
        """GMRES on the factors of earlier values, unless new ones would cost less.

        They are given up once the iterations that they have added cost as much as new factors.
        """
        factors = earlier.factors
        if factors is None or factors.analysed.scaled.matrix.dtype != self._matrix.dtype:
            return None
        work = factors.analysed.work(single=factors.single)
        added = earlier.tally.excess(work.solves) if earlier.is_stale else 0.0
        if (added + _ITERATIONS_ON_OLD_FACTORS - work.solves) * work.iterate > work.factorise:
            return None
        words = f"GMRES with the factors of an earlier K ({factors.description})"
        stage = Stage(
            refined(problem, factors.inverse(), words),
            factors=factors,
            cost=work.iterate,
            rival=self._refactorising_is_cheaper(work),
            is_stale=True,
        )
        if earlier.is_stale:
            stage.tally.add(earlier.tally.iterations, earlier.tally.solves)
        return stage

    def _takes_single(self) -> bool:
        single, double = (self.analysed.work(single=each).total() for each in (True, False))
        return not self._needs_double and single < (1 - _LEAST_SAVING) * double

    def _is_within(self, budget: float, columns: int, *, single: bool = True) -> bool:
        single = single and self._takes_single()
        if not self.analysed.work(single=single).total(columns) < budget:
            return False
        try:
            self.analysed.room(single=single)
        except MemoryError:
            return False
        return True

    @staticmethod
    def _refactorising_is_cheaper(work: cost.Work) -> Rival:
        return lambda _, remaining, columns: remaining > work.total(columns)

    def _stage(self, problem: Problem, factors: Factors) -> Stage:
        inverse = factors.inverse()
        return Stage(
            refined(problem, inverse, _direct(factors.description)),
            inverse,
            factors,
            cost=factors.analysed.work(single=factors.single).iterate,
            rival=self.double_is_cheaper if factors.single else None,
        )


def _budget(spent: float, remaining: float) -> float:
    """What a factorisation may cost, to take the place of an iteration."""
    return min(remaining, spent / _TRIAL_SHARE)


def _direct(kind: str) -> str:
    return f"a direct factorisation ({kind}) with refinement"
