"""The field of each unknown. Primal and dual are the view of them in two groups."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from ..._base.mirror import MirrorSample
from ..._base.split import find_dual_mask
from ..._base.types import Array
from .survey import Survey


@dataclass(frozen=True)
class Fields:
    dual: Array
    _diagonal: Array

    @cached_property
    def labels(self) -> Array:
        """From 0, primal ones first. In each group, a zero diagonal marks a field of its own."""
        kinds = 2 * self.dual.astype(np.int8) + (self._diagonal == 0)
        return (np.cumsum(np.bincount(kinds) > 0) - 1).astype(np.int8)[kinds]

    @property
    def sizes(self) -> list[int]:
        return np.bincount(self.labels).tolist()


def find_fields(found: Survey, split: Array | None) -> Fields | None:
    """`split` is the mask of the dual unknowns, if the user gave one."""
    dual = _dual_by_signs(found) if split is None else split
    dual = find_dual_mask(found.diagonal) if dual is None else dual
    return None if dual is None else Fields(dual, found.diagonal)


def _dual_by_signs(found: Survey) -> Array | None:
    """The dual unknowns of ``[[A, Bᴴ], [-B, C]]``, whose diagonal is of one sign: the entries of B,
    and no others, are the negatives of their mirror images.
    """
    K, size = found.K, found.size
    if size not in (found.positive, found.negative):
        return None
    sample = MirrorSample(K)
    if np.mean(_opposed(sample.values, sample.mirrored.conj())) < 0.02:
        return None
    entries = K.tocoo()
    mirrored = np.asarray(K[entries.col, entries.row]).ravel().conj()
    crossing = _opposed(entries.data, mirrored)
    # Convection may give an entry either sign, so it tells nothing.
    telling = crossing | _opposed(entries.data, -mirrored)
    rows, columns, shift = entries.row[telling], entries.col[telling], size * crossing[telling]
    # Each unknown stands twice, as primal and as dual; an entry joins the guesses that agree.
    ends = np.r_[rows, rows + size], np.r_[columns + shift, columns + size - shift]
    graph = sp.coo_array((np.ones(len(ends[0]), bool), ends), shape=(2 * size, 2 * size))
    labels = connected_components(graph, directed=False)[1]
    first, second = labels[:size], labels[size:]
    counts = np.bincount(first, minlength=labels.max() + 1)
    dual = (counts[first] < counts[second]) | ((counts[first] == counts[second]) & (first > second))
    return dual if dual.any() and np.all(first != second) else None


def _opposed(values: Array, others: Array) -> Array:
    return (np.abs(values + others) <= 1e-12 * np.abs(values)) & (values != 0)
