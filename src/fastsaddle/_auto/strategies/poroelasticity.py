"""A solid whose pressure has a term of its own: Biot's equations, or a compressible material."""

from ..features import Features
from ..spec import BlockTriangular, Laplacian, Spec
from .fit import Fit, Rank
from .parts import PRESSURE_FACTORS, VERTEX_MULTIGRID

NAME, NEEDS = "poroelasticity or mixed elasticity", "blocks"


def fit(features: Features) -> Fit | None:
    if not (features.m and features.backend.has_vertices and features.backend.has_c):
        return None
    return Fit(Rank.GOOD, "A is a stiffness matrix in a hierarchical basis, and C is not zero")


def spec(features: Features) -> Spec:
    """The shift is the solid's resistance to smooth pressures, as in a fixed-stress split."""
    return BlockTriangular(VERTEX_MULTIGRID, Laplacian(PRESSURE_FACTORS, shift=0.3))
