"""The systems of the comparison, built by the gallery and kept on disk."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from fastsaddle import gallery

from .case import Case

# The first two have about 1,000 and 10,000 unknowns.
SIZES = ("tiny", "modest", "small", "usual", "large")
TWIN_CELLS = 4

# The likeliest winner comes first, because the best time so far limits those that follow.
HYPRE_FIRST = ("petsc-hypre", "pardiso", "pardiso-matching", "petsc-mumps", "pyamg", "splu")
DIRECT_FIRST = ("pardiso", "pardiso-matching", "petsc-mumps", "petsc-hypre", "pyamg", "splu")


@dataclass(frozen=True)
class System:
    build: Callable[[int], gallery.Problem]
    cells: tuple[int, ...]  # for each of SIZES
    primal_block: str  # this and the next two are explained in Case
    coarsening: str
    pressure_laplacian: Callable[[gallery.Problem, int], sp.csr_array] | None = None
    peers: tuple[str, ...] = ("pyamg",)

    @property
    def is_complex(self) -> bool:
        return self.primal_block == "paired"


def _of_suite(build, dim, cells, primal_block, coarsening, peers=HYPRE_FIRST) -> System:
    return System(partial(build, dim=dim), cells, primal_block, coarsening, peers=peers)


def _cavity(cells=(11, 34, 56, 176, 560), coarsening="second pass", **options) -> System:
    def inertia(_: gallery.Problem, cells: int) -> sp.csr_array:
        """The Laplacian of Cahouet and Chabard, which also stabilises the P1-P1 pair."""
        return options["dt"] * cells**2 * gallery.stokes(cells, element="p1-p1").system.C

    build = partial(gallery.stokes, **options)
    return System(build, cells, "laplacian", coarsening, inertia if "dt" in options else None)


def _lubrication(channel: gallery.Problem, cells: int) -> sp.csr_array:
    """Long waves of pressure drive Poiseuille flow, of mobility width² / 12."""
    B, mobility, area_of_node = channel.system.B, 2**2 / 12, 1 / (2 * cells) ** 2
    return mobility / area_of_node * (B @ B.T)


SUITE = {
    "stokes2d": _of_suite(gallery.stokes, 2, (11, 34, 80, 256, 800), "laplacian", "classical"),
    "stokes3d": _of_suite(gallery.stokes, 3, (4, 8, 10, 22, 35), "laplacian", "classical"),
    "sinkers2d": _of_suite(
        gallery.sinkers, 2, (11, 33, 60, 192, 600), "strain", "aggregation", DIRECT_FIRST
    ),
    "darcy2d": _of_suite(gallery.darcy, 2, (14, 45, 128, 384, 1216), "mass", "classical"),
    "darcy3d": _of_suite(gallery.darcy, 3, (4, 8, 15, 32, 52), "mass", "classical"),
    "oseen2d": _of_suite(
        gallery.oseen, 2, (11, 34, 60, 192, 600), "laplacian", "aggregation", DIRECT_FIRST
    ),
    "elasticity3d": _of_suite(gallery.elasticity, 3, (3, 7, 8, 16, 26), "strain", "aggregation"),
    "control2d": _of_suite(gallery.control, 2, (23, 72, 160, 512, 1600), "paired", "classical"),
}
GALLERY = {
    "unstructured": _cavity(mesh="unstructured"),
    "graded": _cavity(mesh="graded", coarsening="classical"),
    "q2-q1": _cavity(element="q2-q1", coarsening="classical"),
    "mini": _cavity((12, 38, 64, 200, 640), element="mini"),
    "crouzeix-raviart": _cavity((11, 36, 60, 188, 600), "classical", element="crouzeix-raviart"),
    "dt=1e-6": _cavity(dt=1e-6, coarsening="none"),
    "dt=1e-4": _cavity(dt=1e-4, coarsening="classical"),
    "dt=1e-2": _cavity(dt=1e-2, coarsening="classical"),
    "dt=1": _cavity(dt=1.0, coarsening="classical"),
    "channel": System(
        partial(gallery.channel, length=50),
        (2, 3, 4, 12, 38),
        "laplacian",
        "classical",
        _lubrication,
    ),
    "anisotropic": System(
        partial(gallery.darcy, anisotropy=100), (14, 45, 76, 240, 760), "mass", "second pass"
    ),
}
SYSTEMS = SUITE | GALLERY


def stored(name: str, size: str, cache: Path) -> tuple[Path, Path]:
    """Return the folders of a system and of its tiny twin for warming up, building them if due.

    A system is rebuilt when its twin, which is made afresh, has changed. After a change to the
    gallery that shows only on finer meshes, empty the cache.
    """
    system = SYSTEMS[name]
    twin_cells = min(TWIN_CELLS, system.cells[0])
    version = _digest(_build(system, twin_cells))

    def folder(cells: int) -> Path:
        path = cache / f"{name}-{cells}"
        stamp = path / "version"
        if not stamp.exists() or stamp.read_text() != version:
            stamp.unlink(missing_ok=True)
            _build(system, cells).save(path)
            stamp.write_text(version)  # last, so that an interrupted build is not taken for whole
        return path

    return folder(system.cells[SIZES.index(size)]), folder(twin_cells)


def _digest(case: Case) -> str:
    digest = hashlib.sha256()
    for name, value in vars(case).items():
        digest.update(name.encode())
        if sp.issparse(value):
            value = np.concatenate(sp.find(value))
        digest.update(value.tobytes() if isinstance(value, np.ndarray) else repr(value).encode())
    return digest.hexdigest()


def _build(system: System, cells: int) -> Case:
    problem = system.build(cells)
    K, mass, points = sp.csr_matrix(problem.K), problem.pressure_mass, problem.coordinates
    laplacian = system.pressure_laplacian
    return Case(
        K=K,
        b=problem.b,
        pressure_mass=None if mass is None else sp.csr_matrix(mass),
        pressure_laplacian=laplacian and sp.csr_matrix(laplacian(problem, cells)),
        wave=np.cos(2 * np.pi * points).prod(axis=1).astype(np.float32),
        split=problem.system.A.shape[0],
        block_size=problem.block_size,
        dim=points.shape[1],
        primal_block=system.primal_block,
        coarsening=system.coarsening,
        hermitian=bool(abs(K - K.conj().T).max() <= 1e-12 * abs(K).max()),
        singular=problem.singular,
    )
