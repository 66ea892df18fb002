"""Checks of the arguments that the model problems share."""

import math
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import as_dense
from ._problem import Array

_FARTHEST_COEFFICIENT = 1e100  # from 1, which keeps every entry far from overflow


def check_integer(name: str, value: object, least: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}")
    if int(value) < least:
        raise ValueError(f"{name} must be at least {least}, not {value}")


def check_grid(cells: int, dim: int) -> None:
    # With one cell a side, the pressures of a cavity outnumber its velocities.
    check_integer("cells", cells, 2)
    check_integer("dim", dim, 2)
    if dim > 3:
        raise ValueError(f"dim must be 2 or 3, not {dim}")


def check_positive(
    name: str, value: object, *, or_zero: bool = False, most: float = math.inf
) -> None:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a real number, not {type(value).__name__}")
    number = float(value)
    if not math.isfinite(number) or number < 0 or (number == 0 and not or_zero):
        sign = "non-negative" if or_zero else "positive"
        raise ValueError(f"{name} must be finite and {sign}, not {value}")
    if number > most:
        raise ValueError(f"{name} must be at most {most}, not {value}")


def as_real(name: str, given: ArrayLike) -> Array:
    values = as_dense(given, name)
    if np.iscomplexobj(values):
        raise TypeError(f"{name} must be real, not complex")
    return values


def as_coefficients(name: str, given: ArrayLike, place: str, shape: tuple[int, ...]) -> Array:
    """Return a flat array with a positive value for each place of a grid of this shape."""
    values, count = as_real(name, given), math.prod(shape)
    shapes = dict.fromkeys([shape, (count,)])
    if np.shape(given) not in ((), *shapes):
        raise ValueError(
            f"{name} must give one number, or one for each {place} in the shape "
            f"{' or '.join(map(str, shapes))}, not the shape {np.shape(given)}"
        )
    if values.min() < 1 / _FARTHEST_COEFFICIENT or values.max() > _FARTHEST_COEFFICIENT:
        raise ValueError(
            f"{name} must be positive, between 1e-100 and 1e100, "
            f"not from {values.min():g} to {values.max():g}"
        )
    return np.broadcast_to(values.ravel(), count)
