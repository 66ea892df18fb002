"""The choice between going on iterating and factorising, by their predicted costs."""

import math
from collections.abc import Callable

# rival(spent, remaining, columns) says whether to factorise, given the cost of the iteration so far
# and the cost predicted for its remainder.
Rival = Callable[[float, float, int], bool]


class Referee:
    """Follows one iteration, and predicts its remainder from its rate since the first quarter.

    `cost` is that of one iteration, and `columns` the number of right-hand sides that wait. No
    rate is trusted before `least` iterations.
    """

    def __init__(self, rival: Rival, cost: float, least: int, columns: int) -> None:
        self._rival, self._cost, self._least, self._columns = rival, cost, least, columns
        self._logs: list[float] = []
        self.has_objected = False

    def objects(self, residual: float, shortfall: float) -> bool:
        """Call after each iteration. The residual must yet fall by the factor `shortfall`."""
        if not (0 < residual < math.inf and shortfall > 1):
            return False
        logs = self._logs
        logs.append(math.log(residual))
        if (done := len(logs)) < self._least:
            return False
        span = 3 * done // 4 if done > 3 else 1
        rate = (logs[-1 - span] - logs[-1]) / span
        ahead = math.log(shortfall) / rate if rate > 0 else math.inf
        iterations = self._columns * (done + ahead) - done
        self.has_objected = self._rival(
            done * self._cost * self._columns, iterations * self._cost, self._columns
        )
        return self.has_objected
