"""The stages that factorise all of K, and whether they would cost less than an iteration."""

import threading
from dataclasses import replace

from ..._base.matrix import Csr
from ..._base.types import Array
from ..._direct import cost
from ..._direct.analysis import Analysed, analyse
from ..._direct.factors import Factors, factorize
from ..._direct.last_resort import last_resort
from .. import thresholds
from ..inner.gmres import refined
from ..spec import FGMRES, Direct, EarlierFactors
from ..structure.system import ScaledSystem
from .stage import Stage

_WHY = "since the method before it was too slow"


class Factorizer:
    """Analyses K only when a forecast leaves the choice open.

    `sides` is 1 if K is thought to be symmetric, and 2 if not. `earlier` was for other values.
    `patience` multiplies the cost of a factorisation wherever an iteration is weighed against it.
    """

    def __init__(
        self,
        matrix: Csr,
        dual: Array | None,
        sides: int = 1,
        patience: float = 1.0,
        earlier: "Factorizer | None" = None,
    ) -> None:
        self._matrix, self._dual, self._patience = matrix, dual, patience
        self._forecast = cost.Forecast(matrix, sides)
        self._earlier: Analysed | None = (
            (earlier._analysed or earlier._earlier) if earlier else None
        )
        self._analysed: Analysed | None = None
        self._needs_double: bool = earlier is not None and earlier._needs_double
        change = abs(matrix.nnz - earlier._matrix.nnz) if earlier else matrix.nnz + 1
        self.is_like_earlier = change <= thresholds.ALIKE_ENTRIES * matrix.nnz
        self._lock = threading.Lock()

    @property
    def analysed(self) -> Analysed:
        with self._lock:
            if self._analysed is None:
                self._analysed = analyse(self._matrix, self._dual, self._earlier)
                self._earlier = None
        return self._analysed

    def beats(self, effort: float = 1.0) -> bool:
        """Whether a factorisation costs less than that many solves of an easy matrix this size."""
        order, entries = self._matrix.shape[0], self._matrix.nnz
        easy = thresholds.EASY_SOLVE + thresholds.EASY_ENTRY * entries
        easy += thresholds.EASY_UNKNOWN * order
        forecast = self._forecast
        sure = forecast.analysis + thresholds.SAFE_FORECAST * (effort * easy - forecast.analysis)
        # The analysis of a small matrix costs little more than a close look at the forecast.
        is_open = forecast.analysis < thresholds.EASY_SOLVE or forecast.is_within(sure, 1)
        return is_open and self._is_within(effort * easy, 1)

    def is_cheaper(self, spent: float, remaining: float, columns: int) -> bool:
        """Whether to factorise, in place of an iteration with these costs."""
        budget, forecast = _budget(spent, remaining, columns) / self._patience, self._forecast
        if self._analysed is None:
            # On a graph that is no mesh a forecast can be several times too high, so it is trusted
            # less for each analysis that has been spent.
            doubt = max(thresholds.USUAL_FORECAST, spent / forecast.analysis)
            if not forecast.is_within(doubt * budget, columns):
                return False
        return self._is_within(budget, columns)

    def double_is_cheaper(self, spent: float, remaining: float, columns: int) -> bool:
        return self._is_within(_budget(spent, remaining, columns), columns, single=False)

    def first_stage(self, system: ScaledSystem) -> Stage:
        """In single precision if that pays and does not prove hopeless on the way."""
        if self._takes_single() and (factors := factorize(self.analysed, single=True)):
            return self._stage(system, factors)
        return self.in_double(system)

    def in_double(self, system: ScaledSystem) -> Stage:
        factors = factorize(self.analysed)
        self._needs_double = True
        return self._stage(system, factors) if factors else self.last_resort(system)

    def last_resort(self, system: ScaledSystem) -> Stage:
        inverse = last_resort(self._matrix, self.analysed)
        return Stage(Direct(inverse.description), refined(system, inverse), _WHY, inverse)

    def with_old_factors(self, system: ScaledSystem, earlier: Stage) -> Stage | None:
        """GMRES on the factors of earlier values, unless new ones would cost less.

        They are given up once the iterations that they have added cost as much as new factors.
        """
        if (factors := earlier.factors) is None:
            return None
        old = factors.analysed.scaled.matrix
        if (old.dtype, old.shape) != (self._matrix.dtype, self._matrix.shape):
            return None
        work = factors.analysed.work(single=factors.single)
        iterations, solves = (earlier.iterations, earlier.solves) if earlier.reused else (0, 0)
        added = max(0.0, iterations - work.solves * solves) + thresholds.ITERATIONS_ON_OLD_FACTORS
        if (added - work.solves) * work.iterate > work.factorise:
            return None
        return Stage(
            FGMRES(EarlierFactors(factors.description), single=False),
            refined(system, factors.inverse()),
            factors=factors,
            reused="factors",
            cost=work.iterate,
            rival=lambda _, remaining, columns: remaining > work.total(columns),
            iterations=iterations,
            solves=solves,
        )

    def adjoint_stage(self, system: ScaledSystem, other: Stage) -> Stage:
        """On the factors that the `other` stage has for the adjoint of this matrix."""
        if other.factors is None:
            assert other.inverse is not None
            return Stage(other.spec, refined(system, other.inverse.H), _WHY, other.inverse.H)
        stage = self._stage(system, other.factors.adjoint())
        # Factors of earlier values are no inverse of this K.
        return replace(stage, spec=other.spec, inverse=other.inverse and stage.inverse)

    def _takes_single(self) -> bool:
        single, double = (self.analysed.work(single=each).total() for each in (True, False))
        return not self._needs_double and single < (1 - thresholds.LEAST_SAVING) * double

    def _is_within(self, budget: float, columns: int, *, single: bool = True) -> bool:
        single = single and self._takes_single()
        if not self.analysed.work(single=single).total(columns) < budget:
            return False
        try:
            self.analysed.room(single=single)
        except MemoryError:
            return False
        return True

    def _stage(self, system: ScaledSystem, factors: Factors) -> Stage:
        inverse = factors.inverse()
        return Stage(
            Direct(factors.description),
            refined(system, inverse),
            _WHY,
            inverse,
            factors,
            cost=factors.analysed.work(single=factors.single).iterate,
            rival=self.double_is_cheaper if factors.single else None,
        )


def _budget(spent: float, remaining: float, columns: int) -> float:
    """What a factorisation may cost, to take the place of an iteration."""
    return min(remaining, columns * spent / thresholds.TRIAL_SHARE)
