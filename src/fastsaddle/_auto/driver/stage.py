"""One way to solve with a matrix, set up, and the watch on what it costs."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from ..._base.operator import Operator
from ..._direct.factors import Factors
from ..build.reuse import SetUp
from ..inner.protocol import InnerSolver
from ..spec import Levels, Spec
from ..thresholds import (
    LEAST_ITERATIONS,
    LEAST_ITERATIONS_WITH_FACTORS,
    LEAST_TRIAL,
    RATE_SPAN,
    SHARED_COST,
)

# rival(spent, remaining, columns) says whether to factorise, given what one column has cost so far
# and the cost predicted for the remainder of them all.
Rival = Callable[[float, float, int], bool]


@dataclass(eq=False)
class Stage:
    """`cost` is that of one iteration, and `rival` says when to leave for a factorisation."""

    spec: Spec
    solver: InnerSolver
    why: str = ""
    inverse: Operator | None = None  # if it comes from factorising this K
    factors: Factors | None = None
    strategy: object = None
    set_up: SetUp | None = None  # if it is kept for an update
    reused: str | None = None  # "coarsening", "preconditioner" or "factors"
    levels: Levels = field(default_factory=dict)
    cost: float = 0.0
    rival: Rival | None = None
    most_ahead: float = math.inf  # iterations, or it gives way to a strategy in reserve
    iterations: int = 0  # in all its solves
    solves: int = 0

    @property
    def is_exact(self) -> bool:
        """Whether it factorises this K in double precision."""
        return self.inverse is not None and not (self.factors and self.factors.single)

    def monitor(self, columns: int) -> "CostMonitor | None":
        least = LEAST_ITERATIONS_WITH_FACTORS if self.factors else LEAST_ITERATIONS
        monitor = CostMonitor(self.rival, self.cost, least, columns, self.most_ahead)
        return monitor if self.rival or self.most_ahead < math.inf else None

    def shared_monitor(self, columns: int, sharing: int) -> "CostMonitor":
        """For runs that so many of the columns share."""
        cost = SHARED_COST * self.cost
        return CostMonitor(self.rival, cost, LEAST_ITERATIONS, columns, sharing=sharing)


class CostMonitor:
    """Follows one solve, and predicts its remainder from its latest rate.

    Of the `columns` that are not yet solved, `sharing` are under way. No rate is trusted before
    `least` iterations.
    """

    def __init__(
        self,
        rival: Rival | None,
        cost: float,
        least: int,
        columns: int,
        most_ahead: float = math.inf,
        sharing: int = 1,
    ) -> None:
        self._rival, self._cost, self._least, self._columns = rival, cost, least, columns
        self._sharing = sharing
        self._logs: list[float] = []
        self._most_ahead, self.has_objected, self.is_slow = most_ahead, False, False

    def objects(self, residual: float, shortfall: float) -> bool:
        """Call after each iteration. The residual must yet fall by the factor `shortfall`."""
        if not (0 < residual < math.inf and shortfall > 1):
            return False
        logs, cost, columns = self._logs, self._cost, self._columns
        logs.append(math.log(residual))
        if (done := len(logs)) < self._least:
            return False
        span = int(RATE_SPAN * done) if done > 3 else 1
        rate = (logs[-1 - span] - logs[-1]) / span
        ahead = math.log(shortfall) / rate if rate > 0 else math.inf
        remaining = columns * (done + ahead) - self._sharing * done
        is_outbid = self._rival is not None and self._rival(done * cost, remaining * cost, columns)
        self.is_slow = not is_outbid and done >= LEAST_TRIAL and ahead > self._most_ahead
        self.has_objected = is_outbid or self.is_slow
        return self.has_objected
