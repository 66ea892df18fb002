"""Eigenvalues over the intervals predicted for them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import as_dense
from .._base.types import REAL, Array
from ._axes import as_axes, finish, shade

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_EPSILON = float(np.finfo(float).eps)
# Relative errors put down to an eigensolver's rounding.
_ROUNDING = 1e-8
_TICKS_A_SIDE = 3


def spectrum(
    eigenvalues: ArrayLike,
    ax: Axes | None = None,
    *,
    intervals: ArrayLike | None = None,
    log: bool = False,
) -> Axes:
    """Draw eigenvalues over the intervals predicted for them.

    A real spectrum is drawn against its rank, so that the height of a cluster counts its members.
    Any other is drawn in the complex plane. Real eigenvalues that miss every interval are red
    crosses.

    Parameters
    ----------
    eigenvalues : array_like of shape (k,)
    ax : matplotlib.axes.Axes, optional
    intervals : (low, high) pairs, optional
        Such as the functions of `fastsaddle.spectrum` return.
    log : bool
        Make the real axis logarithmic on both sides of zero, which shows small outliers.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import fastsaddle as fs
    >>> from matplotlib.figure import Figure
    >>> intervals = fs.spectrum.two_intervals((6, 6), (4, 4))
    >>> ax = fs.plot.spectrum([-2, 6, 8, 9], Figure().subplots(), intervals=intervals)
    >>> ax.get_legend_handles_labels()[1]
    ['intervals', 'eigenvalues', '1 outside']
    """
    values = as_dense(eigenvalues, "eigenvalues")
    if values.ndim != 1 or not len(values):
        raise ValueError(f"eigenvalues must be a non-empty vector, not of shape {values.shape}")
    bands = np.empty((0, 2)) if intervals is None else _as_bands(intervals)
    values = np.sort(values)
    x = values.real
    noise = len(values) * _EPSILON * abs(values).max()
    slack = _ROUNDING * abs(values) + noise
    real = abs(values.imag) <= slack
    y = np.arange(1, len(x) + 1) if real.all() else values.imag
    missed = real & (intervals is not None)
    for low, high in bands:
        missed &= (x + slack < low) | (x - slack > high)

    ax = as_axes(ax)
    if log:
        _scale_by_decades(ax, abs(np.append(x, bands)), noise)
    shade(ax, bands)
    ax.axvline(0, color="0.4", linewidth=0.8)
    ax.plot(x[~missed], y[~missed], ".", markersize=4, label="eigenvalues")
    if missed.any():
        ax.plot(x[missed], y[missed], "x", color="tab:red", label=f"{missed.sum()} outside")
    if real.all():
        return finish(ax, "eigenvalue", "rank")
    return finish(ax, "real part", "imaginary part")


def _as_bands(intervals: ArrayLike) -> Array:
    """Rows ``(low, high)``. Unlike those of a polynomial, they may be points or contain zero."""
    bands = np.atleast_2d(as_dense(intervals, "intervals"))
    if bands.dtype != REAL:
        raise TypeError("intervals must be real")
    if bands.shape[1:] != (2,) or (bands[:, 0] > bands[:, 1]).any():
        raise ValueError("intervals must hold (low, high) pairs with low <= high")
    return bands


def _scale_by_decades(ax: Axes, sizes: Array, noise: float) -> None:
    """Logarithmic down to the least size above `noise`, with few enough ticks to be legible."""
    largest = sizes.max() or 1.0
    bottom, top = np.floor(np.log10([sizes[sizes > noise].min(initial=largest), largest]))
    stride = np.ceil((top - bottom + 1) / _TICKS_A_SIDE)
    ticks = 10 ** np.arange(top, bottom - 1, -stride)
    ax.set_xscale("symlog", linthresh=10**bottom, linscale=stride)
    # Unlike set_xticks, a locator leaves the limits to the data.
    from matplotlib.ticker import FixedLocator

    ax.xaxis.set_major_locator(FixedLocator([*-ticks, 0, *ticks[::-1]]))
