"""One way to solve with a matrix, set up and with its cost."""

from dataclasses import dataclass, field

from .._direct.factors import Factors
from .._operator import Operator
from .correctors import Corrector
from .groundwork import Groundwork
from .referee import Referee, Rival

# The iterations before a rate is trusted. With factors it is steady from the first.
_LEAST_ITERATIONS, _LEAST_WITH_FACTORS = 8, 3


@dataclass
class Tally:
    """The solves that a stage has made, and their iterations."""

    iterations: int = 0
    solves: int = 0

    def add(self, iterations: int, solves: int = 1) -> None:
        self.iterations += iterations
        self.solves += solves

    def excess(self, usual: float) -> float:
        return max(0.0, self.iterations - usual * self.solves)


@dataclass(frozen=True)
class Stage:
    """`cost` is that of one iteration, and `rival` says when to leave for a factorisation."""

    corrector: Corrector
    inverse: Operator | None = None  # if it comes from factorising this K
    factors: Factors | None = None
    groundwork: Groundwork | None = None  # if it is kept for an update
    cost: float = 0.0
    rival: Rival | None = None
    is_stale: bool = False  # the factors are those of earlier values
    tally: Tally = field(default_factory=Tally)

    @property
    def is_exact(self) -> bool:
        """Whether it factorises this K in double precision."""
        return self.inverse is not None and not (self.factors and self.factors.single)

    def referee(self, columns: int) -> Referee | None:
        if self.rival is None:
            return None
        least = _LEAST_WITH_FACTORS if self.factors else _LEAST_ITERATIONS
        return Referee(self.rival, self.cost, least, columns)
