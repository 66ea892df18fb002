"""A matrix with no dual unknowns."""

from ..features import Features
from ..spec import Jacobi, Spec
from .fit import Fit, Rank
from .parts import multigrid_for_a

NAME, NEEDS = "a problem without constraints", "blocks"


def fit(features: Features) -> Fit | None:
    return None if features.m else Fit(Rank.GOOD, "the diagonal of K has one sign")


def spec(features: Features) -> Spec:
    return (
        Jacobi()
        if features.is_mass_like and not features.backend.has_vertices
        else multigrid_for_a(features)
    )
