"""`solve` and `Solver`: the automatic choice behind the public interface."""

import time
import warnings
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from ._automatic.options import Options
from ._automatic.reduction import Reduction
from ._automatic.refinement import Observer, Request, Task
from ._automatic.together import WIDTH
from ._checks import as_number
from ._memory import recycling_memory
from ._progress import Progress
from ._request import Callback, RightSides, check_callback, step_limit
from ._result import Result, raise_if_failed
from ._system import SaddleSystem
from ._types import MatrixLike


class Solver:
    """Sets up once for a matrix ``[[A, Bᴴ], [B, -C]]``, and then solves for many right-hand sides.

    ``print(solver)`` shows what was found, what was chosen and why, and the memory held.

    Parameters
    ----------
    K : sparse or dense matrix, or SaddleSystem
        It is copied, so it may be changed afterwards.
    split : int, mask or indices, optional
        The order of ``A``, or the dual unknowns. By default those whose diagonal entry is zero or
        has the rarer sign.
    method : str
        "auto", "direct", or the name of a solver in `fastsaddle.krylov`. Only "auto" falls back on
        a factorisation when the iteration stalls.
    preconditioner : str, LinearOperator, callable or None
        "auto", "block_diagonal", "block_triangular", "block_factorized", "constraint", or your own
        approximate inverse of `K`.
    schur : matrix or LinearOperator, optional
        A matrix close to ``C + B A⁻¹ Bᴴ``, such as a weighted pressure mass matrix, or an operator
        that applies its approximate inverse.
    block_size, near_nullspace : optional
        Hints on ``A`` for `fastsaddle.precond.amg`.
    nullspace : "auto", None or array
        Null vectors of `K`, as columns; the answer has no component along them. "auto" looks for
        a constant in the dual unknowns.
    deflate : array, "auto", False or None
        Vectors near the eigenvectors that delay the solve, as columns: whole ones, or their dual
        parts. "auto" takes one for each region of low viscosity or high permeability. Unless this
        is False, GMRES also keeps vectors for the outliers it meets, and later solves use them.

    Examples
    --------
    >>> import fastsaddle as fs
    >>> problem = fs.gallery.stokes_mac(64)
    >>> solver = fs.Solver(problem.K)
    >>> solver.solve(problem.b).converged
    True
    >>> solver.update(2 * problem.K)
    >>> solver.solve(problem.b).residual <= 1e-8
    True
    """

    _outlives_call = True

    def __init__(
        self,
        K: MatrixLike,
        *,
        split: Any = None,
        method: str = "auto",
        preconditioner: Any = "auto",
        schur: Any = None,
        block_size: int | None = None,
        near_nullspace: Any = None,
        nullspace: Any = "auto",
        deflate: Any = None,
    ) -> None:
        if split is None and isinstance(K, SaddleSystem):
            split = K.A.shape[0] or None
        options = Options(
            split, method, preconditioner, schur, block_size, near_nullspace, nullspace, deflate
        )
        self._set_up(K, options, None)

    def update(self, K: MatrixLike, *, schur: Any = None) -> None:
        """Take new values for the same unknowns, and reuse as much of the set-up as still serves.

        If this raises, the solver is as it was.

        Parameters
        ----------
        K : sparse or dense matrix, or SaddleSystem
            It is quickest if its pattern is the same.
        schur : matrix or LinearOperator, optional
            Takes the place of the one given so far, if any.
        """
        system = self._system
        options = system.options if schur is None else replace(system.options, schur=schur)
        self._set_up(K, options, system)

    def _set_up(self, K: MatrixLike, options: Options, earlier: Reduction | None) -> None:
        began = time.perf_counter()
        with recycling_memory():
            system = Reduction(K, options, earlier, lasts=self._outlives_call)
        self._system, self._setup_seconds = system, time.perf_counter() - began

    def solve(
        self,
        b: Any,
        *,
        x0: Any = None,
        rtol: float = 1e-8,
        atol: float = 0.0,
        maxiter: int | None = None,
        callback: Callback | None = None,
        progress: bool | None = None,
        check: bool = True,
    ) -> Result:
        """Solve ``K x = b``.

        It succeeds when ``‖b − Kx‖ ≤ max(rtol ‖b‖, atol)``, and the same relative figure is met
        with each block in its own units. Where only rounding holds the first back, it succeeds
        with a RuntimeWarning.

        Parameters
        ----------
        b : vector, matrix of columns, or (f, g)
        x0 : optional
            The first iterate, in the same forms.
        rtol, atol : float
        maxiter : int, optional
            The most steps for each column. By default a solve goes on while it makes progress.
        callback : callable, optional
            ``callback(iteration, residual)`` follows each step, and may return True to stop.
        progress : bool, optional
            Whether to show a bar. By default only on a terminal or in a notebook, after a while.
        check : bool
            Whether a failure raises `ConvergenceError`.
        """
        began, system = time.perf_counter(), self._system
        size, dtype = system.matrix.shape[0], system.matrix.dtype
        rtol, atol = as_number(rtol, "rtol", least=0), as_number(atol, "atol", least=0)
        limit = step_limit(maxiter, size)
        sides = RightSides(b, x0, size, system.dual)
        check_callback(callback)
        if isinstance(progress, str):
            raise TypeError(f"progress must be True, False or None, not {progress!r}")
        if not self._outlives_call and (isinstance(b, tuple) or np.ndim(b) == 1):
            system.plan.recycler.expects_more = False
        with recycling_memory(), Progress(progress, rtol) as bar:
            request = Request(rtol, atol, limit, _observer(callback, bar), sides.count)
            tasks = (Task(*pair, request) for pair in sides.pairs(dtype))
            # A callback follows one column at a time, and may stop it alone.
            width, outcomes = WIDTH if callback is None else 1, []
            while group := list(islice(tasks, width)):
                outcomes += system.solve(group)
        result = sides.result(outcomes, self._setup_seconds, time.perf_counter() - began)
        note = next((o.note for o in outcomes if o.note and o.status is result.status), None)
        if note and result.converged:
            warnings.warn(note, RuntimeWarning, stacklevel=2 if self._outlives_call else 3)
        return raise_if_failed(result, check, note)

    def __str__(self) -> str:
        system = self._system
        plan = system.plan
        matrix, nullspace = system.matrix, plan.problem.nullspace
        blocks = "not found"
        if system.dual is not None:
            m = int(np.count_nonzero(system.dual))
            blocks = f"{matrix.shape[0] - m:,} primal and {m:,} dual unknowns"
        lines = {
            "blocks": blocks,
            "taken out": str(system.taken),
            "null space": "none found" if nullspace is None else nullspace.description,
            "method": plan.description,
            "why": plan.reason,
            "deflation": str(plan.recycler),
            "memory": f"{system.nbytes / 1e6:.3g} MB",
            "set-up": f"{self._setup_seconds:.3g} s",
        }
        head = f"Solver for {matrix.shape[0]:,} unknowns, {matrix.nnz:,} entries, {matrix.dtype}"
        return "\n".join(
            [head, *(f"  {key + ':':12}{value}" for key, value in lines.items() if value)]
        )

    __repr__ = __str__


class _OneSolve(Solver):
    """Borrows the caller's matrix, and keeps nothing for later."""

    _outlives_call = False


_SETUP_OPTIONS = Solver.__init__.__kwdefaults__ or {}
_SOLVE_OPTIONS = Solver.solve.__kwdefaults__ or {}


def solve(K: MatrixLike, b: Any, **options: Any) -> Result:
    """Solve the saddle-point system ``K x = b``, choosing the method from `K`.

    Parameters
    ----------
    K : sparse or dense matrix, or SaddleSystem
    b : vector, matrix of columns, or (f, g)
    **options
        Those of `Solver` and of `Solver.solve`.

    Raises
    ------
    ConvergenceError
        If the residual, recomputed from the answer, misses the tolerance.

    Examples
    --------
    >>> import fastsaddle as fs
    >>> problem = fs.gallery.stokes_mac(64)
    >>> fs.solve(problem.K, problem.b).residual <= 1e-8
    True
    """
    for name in options.keys() - _SETUP_OPTIONS.keys() - _SOLVE_OPTIONS.keys():
        known = ", ".join([*_SETUP_OPTIONS, *_SOLVE_OPTIONS])
        raise TypeError(f"solve has no option {name!r}; it takes {known}")
    with recycling_memory():
        solver = _OneSolve(K, **{key: options[key] for key in options.keys() & _SETUP_OPTIONS})
        result = solver.solve(b, **{key: options[key] for key in options.keys() & _SOLVE_OPTIONS})
        del solver
    return result


def _observer(callback: Callback | None, bar: Progress) -> Observer | None:
    if callback is None and not bar.wanted:
        return None

    def observe(iteration: int, residual: float) -> bool:
        bar.update(iteration, residual)
        return callback is not None and bool(callback(iteration, residual))

    return observe
