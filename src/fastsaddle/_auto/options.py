"""The set-up options of Solver, checked."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from .._amg.hints import as_block_size, as_modes
from .._base.checks import as_choice, as_dense
from .._base.matrix import as_csr
from .._base.operator import Operator, as_operator, require_adjoint
from .._base.types import Array, DType
from .._iteration.driver import refuse_indefinite
from ..krylov._deflation_vectors import is_wanted
from ..precond import amg
from .spec import FORMS

# The solvers of `fastsaddle.krylov`: those on (K, b) whose preconditioner must be definite, the
# others on (K, b), and those on (system, b), which set up their own.
DEFINITE = ("cg", "minres", "symmlq", "cgnr", "legendre", "chebyshev")
ON_SYSTEM = ("lsqr", "bramble_pasciak", "projected_cg")
METHODS = (*DEFINITE, "gmres", "gcgmr", "bicgstab", *ON_SYSTEM)


@dataclass(frozen=True)
class Options:
    """As the user gave them."""

    split: Any = None
    method: Any = "auto"
    preconditioner: Any = "auto"
    schur: Any = None
    block_size: Any = None
    near_nullspace: Any = None
    nullspace: Any = "auto"
    deflate: Any = None

    def __post_init__(self) -> None:
        as_choice(self.method, "method", ("auto", "direct", *METHODS))
        if isinstance(self.preconditioner, str):
            as_choice(self.preconditioner, "preconditioner", ("auto", *FORMS, "constraint"))
        if isinstance(self.nullspace, str):
            as_choice(self.nullspace, "nullspace", ("auto",))
        if is_wanted(self.deflate):
            if self.method not in ("auto", "gmres", "minres"):
                raise ValueError(
                    f"method={self.method!r} cannot deflate: use 'auto', 'gmres' or 'minres'"
                )
            if isinstance(self.preconditioner, str) and self.form == "constraint":
                raise ValueError("deflate cannot be used with preconditioner='constraint'")
        has_own = self.method in ("direct", *ON_SYSTEM)
        if has_own and not self.chooses_preconditioner:
            raise ValueError(f"preconditioner has no use with method={self.method!r}")
        if isinstance(self.preconditioner, str) and self.form == "constraint" and self.definite:
            raise ValueError(
                f"preconditioner='constraint' is indefinite, which method={self.method!r} cannot "
                "take: use 'gmres'"
            )
        if self.method == "direct" and self.schur is not None:
            raise ValueError("schur has no use with method='direct'")
        if self.schur is not None and not isinstance(self.preconditioner, str):
            raise ValueError("schur has no use with a preconditioner of your own")

    @property
    def chooses_preconditioner(self) -> bool:
        return isinstance(self.preconditioner, str) and self.preconditioner == "auto"

    @property
    def may_fall_back(self) -> bool:
        return self.method == "auto" and self.chooses_preconditioner

    @property
    def may_augment(self) -> bool:
        return self.method not in ON_SYSTEM and self.form != "constraint" and self.schur is None

    @property
    def chooses_all(self) -> bool:
        return self.chooses_preconditioner and not self.has_hints

    @property
    def has_hints(self) -> bool:
        return self.schur is not None or self.near_nullspace is not None or self.gives_vectors

    @property
    def is_sized(self) -> bool:
        """Whether an option holds vectors or operators for the unknowns as they were given."""
        vectors = not (isinstance(self.nullspace, str | bool) or self.nullspace is None)
        return self.has_hints or vectors or not isinstance(self.preconditioner, str | None)

    def is_sized_for(self, n: int, m: int) -> bool:
        """Whether an option fits that many primal or dual unknowns. A function fits any."""
        if self.schur is not None and not hasattr(self.schur, "shape"):
            return True
        given = ((self.near_nullspace, n), (self.schur, m), (self.deflate, m))
        return any(
            (len(each) if isinstance(each, list) else getattr(each, "shape", [0])[0]) == size
            for each, size in given
            if each is not None and getattr(each, "shape", True)
        )

    @property
    def gives_vectors(self) -> bool:
        return is_wanted(self.deflate) and not isinstance(self.deflate, str)

    @property
    def form(self) -> str | None:
        if not self.chooses_preconditioner:
            return str(self.preconditioner)
        return "block_diagonal" if self.definite else None

    @property
    def definite(self) -> bool:
        return self.method in DEFINITE

    @property
    def krylov_method(self) -> str:
        return "gmres" if self.method == "auto" else str(self.method)

    @property
    def allowed(self) -> tuple[str, ...]:
        """What a strategy may need, with these options."""
        presb = not (self.has_hints or self.form or self.method in ON_SYSTEM)
        reduction = self.may_fall_back and self.schur is None
        return ("blocks",) + ("presb",) * presb + ("reduction",) * reduction

    def for_adjoint(self, size: int) -> "Options":
        """Null vectors of K need not be any of its adjoint's, and hints serve both as they are."""
        inverse = self.preconditioner
        if not isinstance(inverse, str | None):
            given = as_operator(inverse, "preconditioner", size)
            require_adjoint(
                given,
                "a solve with the transpose needs that of the preconditioner: "
                "pass a matrix, or a LinearOperator with rmatvec",
            )
            inverse = given.H
        is_given = not (isinstance(self.nullspace, str | bool) or self.nullspace is None)
        return replace(
            self, preconditioner=inverse, nullspace="auto" if is_given else self.nullspace
        )

    def multigrid_hints(self, dual: Array, dtype: DType) -> tuple[int | None, Array | None]:
        n = len(dual) - int(np.count_nonzero(dual))
        modes = self.near_nullspace
        if modes is not None:
            modes = as_dense(modes, "near_nullspace")
            modes = modes[~dual] if modes.shape[:1] == dual.shape else modes
        return as_block_size(self.block_size, n), as_modes(modes, n, dtype)

    def schur_inverse(self, m: int, dtype: DType) -> Operator | None:
        if self.schur is None:
            return None
        if sp.issparse(self.schur) or not callable(self.schur):
            matrix = as_csr(self.schur, "schur", square=True)
            if matrix.shape != (m, m):
                raise ValueError(f"schur must have shape {(m, m)}, not {matrix.shape}")
            diagonal = matrix.diagonal().real
            if not (np.all(diagonal > 0) or np.all(diagonal < 0)):
                raise ValueError("schur must be definite, but its diagonal is not of one sign")
            inverse: Operator = amg(matrix if diagonal.sum() > 0 else -matrix, block_size=1)
        else:
            inverse = as_operator(self.schur, "schur", m)
        return _no_wider(inverse, "schur", dtype)

    def own_preconditioner(self, size: int, dtype: DType) -> Operator | None:
        if self.preconditioner is None:
            return None
        if self.definite:
            refuse_indefinite(self.preconditioner)
        return _no_wider(
            as_operator(self.preconditioner, "preconditioner", size), "preconditioner", dtype
        )


def _no_wider(operator: Operator, name: str, dtype: DType) -> Operator:
    if operator.dtype.kind == "c" and dtype.kind != "c":
        raise TypeError(f"{name} must be real, since K is")
    return operator
