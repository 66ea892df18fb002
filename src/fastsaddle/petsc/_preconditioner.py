"""Our preconditioners as a PETSc PC of type python."""

import atexit
from contextlib import ExitStack
from typing import Any

from .._auto.standalone import Requirement
from .._base.checks import as_choice
from ._block_inverse import inverse_of
from ._library import PETSc
from ._local_solves import LOCAL_SOLVERS, Choice, LocalInverse
from ._ranks import Ranks

_REQUIREMENTS = dict.fromkeys(
    ("minres", "symmlq", "cg", "cr", "fcg", "pipecg", "pipecr", "pipefcg", "groppcg"),
    Requirement.DEFINITE,
) | dict.fromkeys(("fgmres", "pipefgmres", "gcr", "pipegcr"), Requirement.FLEXIBLE)


class Preconditioner:
    """For ``-pc_type python -pc_python_type fastsaddle.petsc.Preconditioner``. PETSc calls it.

    On one rank it is the preconditioner that `fastsaddle.solve` would choose. On several it is a
    block preconditioner of the whole matrix, with a local solver on each rank's part of a block.
    It reads these options, after the prefix of its PC:

    ``-pc_fastsaddle_local auto|amg|ilu|ichol|direct``
        The local solver. Any but the default, auto, is used on one rank too.
    ``-pc_fastsaddle_overlap 1``
        The layers of neighbours that each part takes in.
    ``-pc_fastsaddle_definite``
        Whether it is positive definite. By default it is under MINRES, CG and their like.

    Examples
    --------
    >>> import fastsaddle as fs
    >>> from petsc4py import PETSc
    >>> K = fs.gallery.stokes_mac(16).K
    >>> K = PETSc.Mat().createAIJ(K.shape, csr=(K.indptr, K.indices, K.data), comm=PETSc.COMM_SELF)
    >>> ksp = PETSc.KSP().create(K.comm)
    >>> ksp.setOperators(K)
    >>> ksp.getPC().setType("python")
    >>> ksp.getPC().setPythonType("fastsaddle.petsc.Preconditioner")
    >>> x = K.createVecRight()
    >>> x.setRandom()
    >>> ksp.solve(K * x, x)
    >>> ksp.getConvergedReason() > 0
    True
    """

    def __init__(self) -> None:
        self._inverse: LocalInverse | None = None
        self._choice: Choice | None = None
        self._held, self._attached = ExitStack(), ExitStack()

    def create(self, pc: Any) -> None:
        """Joins `pc`."""

        # petsc4py 3.18 crashes if it destroys a Python PC as the interpreter ends. So one that
        # lasts until then is kept for good. Meanwhile our handle must not count, or none would go.
        def keep() -> None:
            pc.incRef()
            pc.incRef()

        pc.decRef()
        self._attached.callback(pc.incRef)
        self._attached.callback(atexit.unregister, atexit.register(keep))

    def setUp(self, pc: Any) -> None:
        """The matrix is new. The work waits for a solve, since a PC is not told its method."""
        self.reset(pc)

    def reset(self, pc: Any) -> None:
        """Frees the set-up."""
        self._inverse = None
        self._held.close()

    def destroy(self, pc: Any) -> None:
        """Leaves `pc`."""
        self.reset(pc)
        self._attached.close()

    def preSolve(self, pc: Any, ksp: Any, b: Any, x: Any) -> None:
        """Sets up for the method of `ksp`, unless that has been done."""
        self._prepared(pc, _read_choice(pc, _REQUIREMENTS.get(ksp.getType(), Requirement.LINEAR)))

    def apply(self, pc: Any, r: Any, x: Any) -> None:
        """Sets `x` to the approximate inverse times `r`."""
        self._prepared(pc, self._choice or _read_choice(pc, Requirement.LINEAR)).apply(r, x)

    def view(self, pc: Any, viewer: Any) -> None:
        """Says what was chosen."""
        if viewer.getType() == "ascii":
            words = self._inverse.description if self._inverse else "chosen at the first solve"
            viewer.printfASCII(f"  fastsaddle: {words}\n")

    def _prepared(self, pc: Any, choice: Choice) -> LocalInverse:
        if self._inverse is None or choice != self._choice:
            self.reset(pc)
            matrix = pc.getOperators()[1]
            ranks = self._held.enter_context(Ranks(matrix.getComm()))
            self._inverse, self._choice = inverse_of(matrix, choice, ranks), choice
        return self._inverse


def _read_choice(pc: Any, requirement: Requirement) -> Choice:
    prefix = f"{pc.getOptionsPrefix() or ''}pc_fastsaddle_"
    options = PETSc.Options(prefix)
    local = as_choice(options.getString("local", "auto"), f"-{prefix}local", LOCAL_SOLVERS)
    overlap = options.getString("overlap", "1")
    if not overlap.isdecimal():
        raise ValueError(f"-{prefix}overlap must be a whole number from 0, not {overlap!r}")
    if options.getBool("definite", requirement is Requirement.DEFINITE):
        requirement = Requirement.DEFINITE
    elif requirement is Requirement.DEFINITE:
        requirement = Requirement.LINEAR
    if local == "ilu" and requirement is Requirement.DEFINITE:
        local = "ichol"  # the same for a symmetric matrix, but sure of its pivots' signs
    return Choice(local, int(overlap), requirement)
