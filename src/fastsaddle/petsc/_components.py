"""The components of a vector problem, with labels on which the ranks agree."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._amg.components import _MOST_ROWS, Components, _foreign_sums, _free_share
from .._base.sample import RowSample
from .._base.types import Array
from ._analysis import Analysis


class Labels(NamedTuple):
    """`of_unknowns` is a local vector, and is given only if the components are coupled."""

    components: int
    of_unknowns: Array | None = None


def find_labels(found: Analysis, sample: RowSample, block_size: int) -> Labels:
    """The first regular layout that the sampled rows bear out; failing that, a given block size."""
    rows, ranks, primal = found.rows, found.rows.ranks, ~found.dual
    sampled = ranks.sum(len(sample.rows))
    counts = [3, 2] if block_size <= 3 else [block_size, 3, 2]
    for count, owned in _layouts(found, counts):
        labels = rows.completed(owned)
        layout = Components(count, labels=labels[primal])
        if ranks.all(not _foreign_sums(sample, layout)[0].any()):
            return Labels(count)
        free_rows = len(sample.rows) and len(sample.rows) * _free_share(sample, layout)
        if ranks.sum(free_rows) > _MOST_ROWS * sampled:
            return Labels(count, labels)
    if block_size > 1:
        return Labels(block_size, rows.completed(rows.numbered(primal) % block_size))
    return Labels(1)


def _layouts(found: Analysis, counts: list[int]) -> Iterator[tuple[int, Array]]:
    """Node by node or one after another, over all ranks or afresh on each."""
    rows = found.rows
    owned = rows.is_own & ~found.dual
    overall, total = rows.numbered(owned), rows.ranks.count(owned)
    yield from ((count, overall % count) for count in counts)
    here, free_here = np.cumsum(owned) - 1, np.cumsum(owned & found.free) - 1
    for count in counts:
        yield count, here % count
        yield count, free_here % count
        yield count, overall * count // total
        yield count, here * count // max(1, np.count_nonzero(owned))
