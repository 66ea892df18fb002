"""What the figures share: their axes, bands and labels."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .._base.types import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def as_axes(ax: Axes | None) -> Axes:
    """Call this after the other checks, so that an error leaves no empty figure open."""
    try:
        from matplotlib.axes import Axes
    except ImportError as error:
        raise ImportError(
            "fastsaddle.plot needs matplotlib: pip install 'fastsaddle[plot]'"
        ) from error
    if ax is None:
        from matplotlib import pyplot  # only here, since it chooses a backend

        return pyplot.figure(layout="constrained").add_subplot()
    if not isinstance(ax, Axes):
        raise TypeError(f"ax must be matplotlib axes, not {type(ax).__name__}")
    return ax


def shade(ax: Axes, bands: Array) -> None:
    for index, (low, high) in enumerate(bands):
        # The edge keeps a point visible, and the translucence an overlap.
        label = None if index else "intervals"
        ax.axvspan(low, high, color="0.5", alpha=0.25, linewidth=1, zorder=0, label=label)


def finish(ax: Axes, xlabel: str, ylabel: str) -> Axes:
    ax.set(xlabel=xlabel, ylabel=ylabel)
    ax.legend(fontsize="small")
    return ax
