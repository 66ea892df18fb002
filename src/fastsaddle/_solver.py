"""`solve` and `Solver`: the automatic choice behind the public interface."""

import time
import warnings
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator

from ._auto.driver.columns import WIDTH
from ._auto.driver.driver import Driver
from ._auto.driver.refinement import Observer, Request, Task
from ._auto.options import Options
from ._base.checks import as_choice, as_number
from ._base.matrix import as_view
from ._base.pool import memory_pool
from ._base.progress import Progress
from ._base.types import Array, MatrixLike
from ._iteration.request import Callback, RightSides, check_callback, step_limit
from ._result import Result, raise_if_failed
from ._system import SaddleSystem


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
        driver = self._driver
        options = driver.options if schur is None else replace(driver.options, schur=schur)
        self._set_up(K, options, driver)

    def _set_up(self, K: MatrixLike, options: Options, earlier: Driver | None) -> None:
        began = time.perf_counter()
        with memory_pool():
            driver = Driver(K, options, earlier, lasts=self._outlives_call)
        self._driver, self._setup_seconds = driver, time.perf_counter() - began

    def solve(
        self,
        b: Any,
        *,
        trans: str = "N",
        x0: Any = None,
        rtol: float = 1e-8,
        atol: float = 0.0,
        maxiter: int | None = None,
        callback: Callback | None = None,
        progress: bool | None = None,
        check: bool = True,
    ) -> Result:
        """Solve ``K x = b``.

        It succeeds when ``‖b − Kx‖ ≤ max(rtol ‖b‖, atol)``, and the scaled residual, which does
        not depend on the units of the blocks, meets the same relative figure. Where only rounding
        holds the first back, it succeeds with a RuntimeWarning.

        Parameters
        ----------
        b : vector, matrix of columns, or (f, g)
        trans : {"N", "T", "H"}
            Whether to solve with `K`, its transpose or its adjoint, on the same set-up.
        x0 : optional
            The first iterate, in the same forms.
        rtol, atol : float
        maxiter : int, optional
            The most iterations for each column. By default a solve goes on while it makes progress.
        callback : callable, optional
            ``callback(iteration, residual)`` follows each iteration, and may return True to stop.
        progress : bool, optional
            Whether to show a bar. By default only on a terminal or in a notebook, after a while.
        check : bool
            Whether a failure raises `ConvergenceError`.
        """
        result, note = self._attempt(b, trans, x0, rtol, atol, maxiter, callback, progress)
        if note and result.converged:
            warnings.warn(note, RuntimeWarning, stacklevel=2 if self._outlives_call else 3)
        return raise_if_failed(result, check, note)

    def _attempt(
        self,
        b: Any,
        trans: str,
        x0: Any,
        rtol: float,
        atol: float,
        maxiter: int | None,
        callback: Callback | None,
        progress: bool | None,
    ) -> tuple[Result, str | None]:
        """The result, with a warning on its success or advice on its failure."""
        began, driver = time.perf_counter(), self._driver
        size, dtype = driver.matrix.shape[0], driver.matrix.dtype
        rtol, atol = as_number(rtol, "rtol", least=0), as_number(atol, "atol", least=0)
        limit = step_limit(maxiter, size)
        sides = RightSides(b, x0, size, driver.dual, driver.guessed)
        check_callback(callback)
        as_choice(trans, "trans", ("N", "T", "H"))
        if isinstance(progress, str):
            raise TypeError(f"progress must be True, False or None, not {progress!r}")
        if not self._outlives_call and sides.count == 1:
            driver.plan.stage.solver.recycler.expects_more = False
        with memory_pool(), Progress(progress, rtol) as bar:
            observer = _observer(callback, bar)
            tasks = (
                Task(*pair, Request(rtol, atol, limit, observer, sides.count - k))
                for k, pair in enumerate(sides.pairs(dtype))
            )
            # A callback follows one column at a time, and may stop it alone.
            width, outcomes = WIDTH if callback is None else 1, []
            while group := list(islice(tasks, width)):
                outcomes += driver.solve(group, trans)
        result = sides.result(outcomes, self._setup_seconds, time.perf_counter() - began)
        return result, next(
            (o.note for o in outcomes if o.note and o.status is result.status), None
        )

    def inverse(self, rtol: float = 1e-10) -> LinearOperator:
        """An operator that applies ``K⁻¹`` and its adjoint, each time by a verified solve.

        It keeps the present matrix through later updates.

        Examples
        --------
        >>> import fastsaddle as fs
        >>> fs.Solver([[2, 1], [1, 0]]).inverse() @ [3, 1]
        array([1., 1.])
        """
        rtol, present = as_number(rtol, "rtol", least=0), Solver.__new__(Solver)
        present._driver, present._setup_seconds = self._driver, self._setup_seconds

        def solve(b: Array, trans: str = "N") -> Array:
            return present.solve(b, trans=trans, rtol=rtol, progress=False).x

        matrix, adjoint = self._driver.matrix, partial(solve, trans="H")
        return LinearOperator(matrix.shape, solve, adjoint, solve, matrix.dtype, adjoint)

    def inertia(self) -> tuple[int, int, int]:
        """The counts of the positive, negative and zero eigenvalues of a Hermitian `K`.

        It factorises `K`, unless it has factors that serve. An eigenvalue counts as zero if it is
        so to working precision.

        Raises
        ------
        ValueError
            If `K` is not Hermitian, or if rounding could have changed a count.

        Examples
        --------
        >>> import fastsaddle as fs
        >>> fs.Solver(fs.gallery.stokes_mac(4).K).inertia()
        (24, 15, 1)
        """
        with memory_pool():
            return self._driver.inertia()

    def __getstate__(self) -> dict[str, Any]:
        """Plain arrays and public options alone, so that every later release can load it."""
        K = as_view(self._driver.matrix)
        return {"csr": (K.data, K.indices, K.indptr), "options": dict(vars(self._driver.options))}

    def __setstate__(self, state: dict[str, Any]) -> None:
        order = len(state["csr"][2]) - 1
        K = sp.csr_array(state["csr"], shape=(order, order))
        self._set_up(K, Options(**state["options"]), None)

    def __str__(self) -> str:
        return self._driver.describe(self._setup_seconds)

    __repr__ = __str__


class _OneSolve(Solver):
    """Borrows the caller's matrix, and keeps nothing for later."""

    _outlives_call = False


def solve(
    K: MatrixLike,
    b: Any,
    *,
    split: Any = None,
    method: str = "auto",
    preconditioner: Any = "auto",
    schur: Any = None,
    block_size: int | None = None,
    near_nullspace: Any = None,
    nullspace: Any = "auto",
    deflate: Any = None,
    x0: Any = None,
    rtol: float = 1e-8,
    atol: float = 0.0,
    maxiter: int | None = None,
    callback: Callback | None = None,
    progress: bool | None = None,
    check: bool = True,
) -> Result:
    """Solve the saddle-point system ``K x = b``, choosing the method from `K`.

    Parameters
    ----------
    K : sparse or dense matrix, or SaddleSystem
    b : vector, matrix of columns, or (f, g)
    split, method, preconditioner, schur, block_size, near_nullspace, nullspace, deflate
        As for `Solver`.
    x0, rtol, atol, maxiter, callback, progress, check
        As for `Solver.solve`.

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
    given = locals()
    set_up, run = (each.__kwdefaults__ or {} for each in (Solver.__init__, Solver.solve))
    with memory_pool():
        solver = _OneSolve(K, **{name: given[name] for name in set_up})
        result = solver.solve(b, **{name: given[name] for name in run if name in given})
        del solver
    return result


def spsolve(
    K: MatrixLike, b: Any, permc_spec: Any = None, use_umfpack: Any = True, **options: Any
) -> Any:
    """The `x` of `solve`, in the shapes of `scipy.sparse.linalg.spsolve`.

    One column gives a vector, and a sparse `b` of several gives a sparse matrix. `permc_spec` and
    `use_umfpack` are accepted as SciPy names them, and have no effect. A failure raises
    `ConvergenceError`, where SciPy warns and returns NaN.

    Examples
    --------
    >>> import fastsaddle as fs
    >>> fs.spsolve([[2, 1], [1, 0]], [[3], [1]])
    array([1., 1.])
    """
    x = solve(K, b, **options).x
    if x.shape[1:] in ((), (1,)):
        return x.ravel()
    if not sp.issparse(b):
        return x
    return sp.csc_matrix(x) if sp.isspmatrix(b) else sp.csc_array(x)


def _observer(callback: Callback | None, bar: Progress) -> Observer | None:
    if callback is None and not bar.wanted:
        return None

    def observe(iteration: int, residual: float) -> bool:
        bar.update(iteration, residual)
        return callback is not None and bool(callback(iteration, residual))

    return observe
