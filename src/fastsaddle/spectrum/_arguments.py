"""Checks of the assumptions that the bounds share."""

from typing import Any, TypeAlias

from .._base.checks import as_number
from .._base.types import Sparse
from .._system import SaddleSystem, as_system

Interval: TypeAlias = tuple[float, float]

# What assembly in floating point may leave of an asymmetry, relative to the entries.
ASYMMETRY = 1e-12


def as_positive_interval(pair: Any, name: str) -> Interval:
    try:
        low, high = pair
    except (TypeError, ValueError) as error:
        raise type(error)(f"{name} must be a pair (low, high), not {pair!r}") from None
    low = as_number(low, f"{name}[0]", least=0, strict=True)
    return low, as_number(high, f"{name}[1]", least=low)


def as_hermitian_system_without_c(system: Any) -> SaddleSystem:
    blocks = as_system(system)
    if blocks.C.count_nonzero():
        raise ValueError("system must have C = 0 for this bound")
    if not (_is_adjoint(blocks.A, blocks.A) and _is_adjoint(blocks.B, blocks.Bt)):
        raise ValueError("system must be Hermitian for this bound")
    return blocks


def _is_adjoint(left: Sparse, right: Sparse) -> bool:
    return bool(abs(left - right.conj().T).max() <= ASYMMETRY * abs(left).max())
