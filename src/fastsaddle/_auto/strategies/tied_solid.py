"""Solids with multipliers on a surface, which may be all that holds a part in place."""

from .. import thresholds
from ..features import Features
from ..spec import Augmented, BlockTriangular, Jacobi, Spec
from .fit import Fit, Rank
from .parts import VERTEX_MULTIGRID

NAME, NEEDS = "a solid with ties or supports", "blocks"


def fit(features: Features) -> Fit | None:
    backend = features.backend
    if features.m and backend.has_vertices and backend.constrained_share < thresholds.SURFACE_SHARE:
        return Fit(Rank.GOOD, "the constraints touch few of the unknowns")
    return None


def spec(features: Features) -> Spec:
    """Augmenting adds the inverse diagonal to the inverse of the Schur complement."""
    return BlockTriangular(Augmented(VERTEX_MULTIGRID), Jacobi(1 + thresholds.VISCOUS_WEIGHT))
