"""A target given as samples over one period: split into harmonics, solved, and joined again."""

import math
import time
from typing import Any

import numpy as np

from .. import _core
from .._base.checks import as_dense, as_number
from .._base.pool import memory_pool
from .._base.types import Array, MatrixLike
from .._result import Status, raise_if_failed
from ._arguments import as_nu, as_symmetric
from ._parabolic import ParabolicSolver
from ._result import ControlResult


def solve_periodic(
    M: MatrixLike,
    K: MatrixLike,
    samples: Any,
    *,
    nu: float,
    period: float,
    rtol: float = 1e-8,
    maxiter: int | None = None,
    check: bool = True,
    **options: Any,
) -> ControlResult:
    """Steer ``M y' + K y = M u`` towards a periodic target, at the least cost.

    The target is the trigonometric polynomial through the samples. Each of its harmonics is solved
    as by `solve_parabolic`, unless it is too small to matter at `rtol`. All share the set-up of
    `M` and `K`, and close frequencies share their multigrid too.

    Parameters
    ----------
    M, K, nu
        As in `solve_parabolic`.
    samples : (steps, n) array
        Row j is the target at time ``j · period / steps``.
    period : float
    rtol, check
        For the residual of all harmonics together.
    maxiter : int, optional
        For each harmonic.
    **options
        The `preconditioner`, `formulation`, `method`, `ell` and `inner` of `solve_parabolic`.

    Returns
    -------
    ControlResult
        Its `state`, `control` and `adjoint` have a row for each sample, and are real if the samples
        are; `x` has a column for each. `iterations` and `history` are the longest solve's.

    Examples
    --------
    >>> import numpy as np
    >>> from fastsaddle import control
    >>> result = control.solve_periodic([[1]], [[1]], [[3], [0], [-3], [0]], nu=1, period=2 * np.pi)
    >>> result.state.ravel().round(6) + 0
    array([ 1.,  0., -1.,  0.])
    """
    began = time.perf_counter()
    base = 2 * math.pi / as_number(period, "period", least=0, strict=True)
    rtol, root = as_number(rtol, "rtol", least=0), math.sqrt(as_nu(nu))
    mass, given = as_symmetric(M, "M"), as_dense(samples, "samples")
    n = mass.shape[0]
    if given.ndim != 2 or given.shape[1] != n or not len(given):
        raise ValueError(f"samples must have shape (steps, {n}), not {given.shape}")
    # Solving real and imaginary parts apart treats both signs of each frequency alike.
    parts = (
        np.stack([given.real, given.imag], axis=1) if given.dtype.kind == "c" else given[:, None]
    )
    harmonics = np.fft.rfft(parts, axis=0)
    shares = _shares(mass, harmonics, len(given))
    x = np.zeros((*harmonics.shape[:2], 2 * n), complex)
    residuals, solved = np.ones(shares.shape), []
    with memory_pool():
        solver = ParabolicSolver(mass, K, nu, **options)
        for k, part in np.argwhere(shares > rtol / math.sqrt(4 * shares.size)):
            result = solver.solve(
                k * base, harmonics[k, part], rtol=rtol / 2, maxiter=maxiter, check=False
            )
            x[k, part], residuals[k, part] = result.x, result.residual
            solved.append((result.status, result.history, result.method, result.setup_seconds))

    in_time = np.fft.irfft(x, len(given), axis=0)
    whole = in_time[:, 0] + 1j * in_time[:, 1] if given.dtype.kind == "c" else in_time[:, 0]
    residual = float(np.sqrt(np.sum((shares * residuals) ** 2)))
    statuses, histories, methods, setups = zip(
        *solved or [(Status.CONVERGED, np.zeros(1), "none", 0.0)], strict=True
    )
    failure = next((each for each in statuses if each is not Status.CONVERGED), Status.STAGNATED)
    answer = ControlResult(
        x=whole.T,
        state=whole[:, :n],
        control=whole[:, n:] / root,
        adjoint=whole[:, n:] * root,
        status=Status.CONVERGED if residual <= rtol else failure,
        iterations=max(map(len, histories)) - 1,
        residual=residual,
        history=max(histories, key=len),
        method=f"{len(solved)} harmonics by {methods[-1]}",
        setup_seconds=sum(setups),
        solve_seconds=time.perf_counter() - began - sum(setups),
        _dual_mask=np.arange(2 * n) >= n,
    )
    raise_if_failed(answer, check)
    return answer


def _shares(mass: MatrixLike, harmonics: Array, steps: int) -> Array:
    """The norm of each harmonic's right-hand side, over that of all."""
    sizes = np.array([[_core.kernels.norm(mass @ part) for part in each] for each in harmonics])
    sizes[1 : (steps + 1) // 2] *= math.sqrt(2)  # these stand for their negative frequency too
    return sizes / (_core.kernels.norm(sizes) or 1.0)
