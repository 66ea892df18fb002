"""Meshes of the unit square and cube: uniform, graded or unstructured."""

from typing import Any

import numpy as np

from .._base.checks import as_choice
from ._elements import skfem
from ._problem import Array

_GRADING = 3.0  # the middle cells tend to cosh²(3) = 101 times the width of those at a wall
_JITTER = 0.35  # of a cell: below a half, so that vertices stay apart
_FLAT = 1e-9  # of a cell's volume


def box_mesh(kind: str, cells: int, dim: int, *, simplices: bool = True) -> Any:
    as_choice(kind, "mesh", ("uniform", "graded", "unstructured"))
    ticks = np.linspace(0.0, 1.0, cells + 1)
    if kind == "graded":
        stretched = np.tanh(_GRADING * (2 * ticks - 1))
        ticks = (stretched - stretched[0]) / (stretched[-1] - stretched[0])
    shape = {2: ("Quad", "Tri"), 3: ("Hex", "Tet")}[dim][simplices]
    mesh_type = getattr(skfem(), f"Mesh{shape}")
    if kind != "unstructured":
        return mesh_type.init_tensor(*[ticks] * dim)
    if not simplices:
        raise ValueError("mesh='unstructured' has triangles or tetrahedra, so it suits no 'q2-q1'")
    return mesh_type(*map(np.ascontiguousarray, _delaunay(ticks, dim)))


def unit_box(cells: int, dim: int) -> Any:
    """Cut the unit square into equal triangles, or the unit cube into tetrahedra."""
    return box_mesh("uniform", cells, dim)


def _delaunay(ticks: Array, dim: int) -> tuple[Array, Any]:
    """Triangulate a lattice whose points have moved at random, those on a wall within it."""
    from scipy.spatial import Delaunay, KDTree  # slow to import, and needed nowhere else

    width = ticks[1]
    points = np.stack(np.meshgrid(*[ticks] * dim)).reshape(dim, -1).T
    shifts = np.random.default_rng(0).uniform(-_JITTER, _JITTER, points.shape)
    points = points + width * shifts * ((points > 0) & (points < 1))
    points = points[KDTree(points).indices]  # numbered in patches, not along the lattice
    corners = Delaunay(points).simplices
    # Points in one wall may give an element with no volume.
    volumes = np.abs(np.linalg.det(points[corners[:, 1:]] - points[corners[:, :1]]))
    return _with_inner_vertices(points, corners[volumes > _FLAT * width**dim])


def _with_inner_vertices(points: Array, corners: Any) -> tuple[Array, Any]:
    """Split each element with all its vertices on walls, where a pressure could be left free."""
    on_wall = ((points == 0) | (points == 1)).any(axis=1)
    cornered = on_wall[corners].all(axis=1)
    split = corners[cornered]
    centres = len(points) + np.arange(len(split))[:, np.newaxis]
    places = np.arange(corners.shape[1])
    parts = [np.where(places == replaced, centres, split) for replaced in places]
    points = np.vstack([points, points[split].mean(axis=1)])
    return points.T, np.vstack([corners[~cornered], *parts]).T
