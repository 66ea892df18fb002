"""The other elements, meshes, time steps, lengths and media, against known solutions."""

import math

import numpy as np
import pytest
from automatic.answers import assert_iterated
from gallery.test_physics import bump, places, solve, velocity_mass
from scipy.linalg import eigh

import fastsaddle as fs
from fastsaddle import gallery
from fastsaddle.gallery._meshes import box_mesh

pytestmark = pytest.mark.usefixtures("iterating")

ELEMENTS = ["p2-p1", "p1-p1", "q2-q1", "mini", "crouzeix-raviart"]
MESHES = ["uniform", "graded", "unstructured"]
FLOWS = [(e, m) for e in ELEMENTS for m in MESHES if (e, m) != ("q2-q1", "unstructured")]


@pytest.mark.parametrize("kind", MESHES)
@pytest.mark.parametrize(("cells", "dim"), [(2, 2), (23, 2), (2, 3), (7, 3)])
def test_mesh_fills_the_box_without_gaps(kind, cells, dim):
    mesh = box_mesh(kind, cells, dim)
    volumes = abs(np.linalg.det((mesh.p[:, mesh.t[1:]] - mesh.p[:, mesh.t[:1]]).T))
    assert volumes.min() > 0
    assert volumes.sum() == pytest.approx(math.factorial(dim))
    outer = mesh.p[:, mesh.facets[:, mesh.boundary_facets()]]
    assert ((outer == 0).all(axis=1) | (outer == 1).all(axis=1)).any(axis=0).all()
    assert len(np.unique(mesh.t)) == mesh.p.shape[1] >= (cells + 1) ** dim


def test_meshes_are_what_they_are_called():
    widths = np.diff(np.unique(box_mesh("graded", 200, 2).p[0]))
    assert widths.max() / widths[0] == pytest.approx(100, rel=0.05)
    mesh = box_mesh("unstructured", 20, 2)
    assert set(np.bincount(mesh.t.ravel())[mesh.interior_nodes()]) >= {4, 5, 6, 7, 8}


@pytest.mark.parametrize(("element", "mesh"), FLOWS)
@pytest.mark.parametrize("dim", [2, 3])
def test_only_the_constant_pressure_is_free(element, mesh, dim):
    problem = gallery.stokes(
        6 - dim if element != "q2-q1" else 2, dim=dim, element=element, mesh=mesh
    )
    K, n = problem.K.toarray(), problem.system.A.shape[0]
    A, B, C = K[:n, :n], K[n:, :n], -K[n:, n:]
    np.testing.assert_allclose(K, K.T, atol=1e-12 * abs(K).max())
    assert np.linalg.eigvalsh(A)[0] > 0
    ratios = eigh(C + B @ np.linalg.solve(A, B.T), problem.pressure_mass.toarray())[0]
    assert abs(ratios[0]) < 1e-10
    assert ratios[1] > 1e-4
    assert ratios[-1] <= (dim if element == "crouzeix-raviart" else 1) + 1e-10
    assert abs(B.sum(axis=0)).max() < 1e-13
    assert abs(problem.b[n:].sum()) < 1e-13
    assert np.isfinite(problem.coordinates).all()


def velocity_error(cells, element, mesh):
    """In the L² norm, for u = curl ψ and p = 10 ψ, with ψ = bump(x) bump(y)."""

    def build(cells, **options):
        return gallery.stokes(cells, element=element, mesh=mesh, **options)

    problem, M = build(cells), velocity_mass(build, cells, 2)
    (x, y), centres = places(problem)
    vertical = np.arange(len(x)) % 2 == 1
    nodal = np.arange(len(x)) < (2 * (cells - 1) ** 2 if element == "mini" else len(x))

    def field(first, second):  # the interpolant has no bubbles
        return nodal * np.where(vertical, second, first)

    def psi(i, j):
        return bump(x, i) * bump(y, j)

    force = field(10 * psi(1, 0) - psi(2, 1) - psi(0, 3), 10 * psi(0, 1) + psi(3, 0) + psi(1, 2))
    exact = field(psi(0, 1), -psi(1, 0))
    error = solve(problem, np.r_[M @ force, 0 * centres[0]])[0] - exact
    return math.sqrt(error @ M @ error / (exact @ M @ exact))


@pytest.mark.parametrize(
    ("element", "mesh", "order"),
    [
        ("p2-p1", "graded", 3),
        ("p2-p1", "unstructured", 3),
        ("p1-p1", "unstructured", 2),
        ("q2-q1", "uniform", 3),
        ("mini", "uniform", 2),
        ("crouzeix-raviart", "unstructured", 2),
    ],
)
def test_stokes_converges_to_a_manufactured_solution(element, mesh, order):
    cells = 16
    coarse, fine = (velocity_error(n, element, mesh) for n in (cells, 2 * cells))
    assert math.log2(coarse / fine) > order - 0.3
    assert fine < 0.05


@pytest.mark.parametrize("dim", [2, 3])
def test_mass_of_a_bubble_is_exact(dim):
    """The integral of ∏ λ² over a simplex is d! 2^(d+1) / (3d + 2)! of its volume."""
    M = velocity_mass(lambda *a, **k: gallery.stokes(*a, element="mini", **k), 2, dim)
    height = (dim + 1) ** (dim + 1)
    expected = height**2 * 2 ** (dim + 1) / math.factorial(3 * dim + 2) / 2**dim
    np.testing.assert_allclose(M.diagonal()[dim:], expected, rtol=1e-9)


def test_long_channel_has_poiseuille_flow():
    problem = gallery.channel(2, length=50)
    (u, p), (nodes, vertices) = solve(problem), places(problem)
    assert np.ptp(vertices, axis=1) == pytest.approx([100, 2])
    np.testing.assert_allclose(u[::2], 1 - nodes[1, ::2] ** 2, atol=1e-9)
    np.testing.assert_allclose(u[1::2], 0, atol=1e-9)
    np.testing.assert_allclose(p, 2 * (99 - vertices[0]), atol=1e-8)


@pytest.mark.parametrize("anisotropy", [0.1, 3.0])
@pytest.mark.parametrize(("dim", "cells"), [(2, 12), (3, 4)])
def test_anisotropic_darcy_converges_to_a_manufactured_solution(anisotropy, dim, cells):
    def error(cells):
        problem = gallery.darcy(cells, dim=dim, spread=0, anisotropy=anisotropy)
        facets, centres = places(problem)
        exact = np.sin(np.pi * centres[0]) * np.cos(np.pi * centres[-1])
        source = np.pi**2 * (1 + 1 / anisotropy) * exact / len(exact)
        return abs(solve(problem, np.r_[0 * facets[0], -source])[1] - exact).max()

    assert error(2 * cells) < min(0.6 * error(cells), 0.1)


@pytest.mark.parametrize("mesh", MESHES)
@pytest.mark.parametrize("dim", [2, 3])
def test_darcy_pressure_is_linear_on_every_mesh(mesh, dim):
    problem = gallery.darcy(3, dim=dim, spread=0, anisotropy=100, mesh=mesh)
    np.testing.assert_allclose(solve(problem)[1], 1 - places(problem)[1][0], atol=1e-9)


CASES = [
    *[(gallery.stokes, 32, {"mesh": mesh}) for mesh in MESHES[1:]],
    *[(gallery.stokes, 32, {"element": element}) for element in ELEMENTS[2:]],
    *[(gallery.stokes, 32, {"dt": dt}) for dt in (1e-6, 1e-4, 1e-2, 1.0)],
    (gallery.channel, 3, {"length": 50}),
    (gallery.darcy, 48, {"anisotropy": 100}),
]


@pytest.mark.parametrize(
    ("build", "cells", "options"), CASES, ids=lambda v: getattr(v, "__name__", str(v))
)
def test_converges_iteratively_from_the_matrix_alone(build, cells, options):
    problem = build(cells, **options)
    result = fs.solve(problem.K, problem.b)
    assert_iterated(problem.K, problem.b, result)
    assert result.iterations < 200


@pytest.mark.parametrize(
    ("build", "options", "error", "name"),
    [
        (gallery.stokes, {"mesh": "random"}, ValueError, "mesh"),
        (gallery.stokes, {"mesh": "unstructured", "element": "q2-q1"}, ValueError, "mesh"),
        (gallery.darcy, {"anisotropy": 0}, ValueError, "anisotropy"),
        (gallery.darcy, {"anisotropy": 1e13}, ValueError, "anisotropy"),
        (gallery.darcy, {"anisotropy": "1"}, TypeError, "anisotropy"),
        (gallery.channel, {"length": 0}, ValueError, "length"),
        (gallery.channel, {"length": 2.5}, TypeError, "length"),
    ],
)
def test_bad_parameter_is_named(build, options, error, name):
    with pytest.raises(error, match=name):
        build(4, **options)
