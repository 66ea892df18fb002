"""Whether a constant is a null vector, as the pressure of an enclosed flow is."""

from .. import _core
from .matrix import as_native
from .types import Sparse


def annihilate_constants(*matrices: Sparse) -> bool:
    """Whether every row of each sums to zero, but for rounding."""
    return all(_core.automatic.annihilates_constant(as_native(each, "system")) for each in matrices)
