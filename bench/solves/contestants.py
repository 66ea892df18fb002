"""Who takes part.

An entry names a function of this package as "module:function". It takes a `Case`, converts it to
the contestant's own format, and returns the function that is timed, which sets up, solves and
returns an `Answer`.
"""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Contestant:
    title: str
    entry: str
    needs: str  # the module that must import
    mpi: bool = False
    real_only: bool = False
    cores: int | None = None  # instead of all
    busy: bool = False  # whether other processes compete for every core
    size_step: int = 0  # from the size that the others get


OURS, HYPRE, DISTRIBUTED = "fastsaddle", "petsc-hypre", "distributed"

PEERS = {
    HYPRE: Contestant(
        "PETSc, hypre", "with_petsc:hypre", "petsc4py.PETSc", mpi=True, real_only=True
    ),
    "pardiso": Contestant("PARDISO", "with_pardiso:plain", "pypardiso", real_only=True),
    "pardiso-matching": Contestant(
        "PARDISO, matching", "with_pardiso:with_matching", "pypardiso", real_only=True
    ),
    "petsc-mumps": Contestant(
        "PETSc, MUMPS", "with_petsc:mumps", "petsc4py.PETSc", mpi=True, real_only=True
    ),
    "pyamg": Contestant("SciPy GMRES, PyAMG", "with_pyamg:prepare", "pyamg"),
    "splu": Contestant("SciPy splu", "with_splu:prepare", "scipy"),
}

ONE_THREAD, PERMUTED, BUSY, SMALLER, LARGER = "one-thread", "permuted", "busy", "smaller", "larger"
_OURS = Contestant("fastsaddle", "with_fastsaddle:prepare", "fastsaddle")

# This library under other conditions, by the study that asks for them.
VARIANTS = {
    "threads": {ONE_THREAD: replace(_OURS, cores=1)},
    "permuted": {PERMUTED: replace(_OURS, entry="with_fastsaddle:permuted")},
    "busy": {BUSY: replace(_OURS, busy=True)},
    "scaling": {SMALLER: replace(_OURS, size_step=-1), LARGER: replace(_OURS, size_step=1)},
    "distributed": {
        DISTRIBUTED: replace(
            PEERS[HYPRE],
            title="fastsaddle.petsc",
            entry="with_petsc:automatic",
            needs="petsc4py.PETSc, fastsaddle.petsc",
        )
    },
}

CONTESTANTS = {OURS: _OURS} | PEERS | {name: c for v in VARIANTS.values() for name, c in v.items()}
