"""What the solvers of control problems return."""

from dataclasses import dataclass, fields
from typing import Any

from .._base.types import Array
from .._result import Result


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ControlResult(Result):
    """A `Result` of the scaled optimality system, with the fields of the control problem.

    Attributes
    ----------
    state : ndarray
        The amplitude ``y`` of the optimal state ``y exp(iωt)``.
    control : ndarray
        That of the force ``u`` that brings it about.
    adjoint : ndarray
        That of the multiplier of the state equation, ``p = νu``.

    Examples
    --------
    >>> from fastsaddle import Result, control
    >>> issubclass(control.ControlResult, Result)
    True
    """

    state: Array
    control: Array
    adjoint: Array


def fields_of(result: Result) -> dict[str, Any]:
    """The keywords that build a subclass of Result from this one."""
    return {field.name: getattr(result, field.name) for field in fields(Result)}
