"""The sparse factorisation and its orderings, on dense arrays."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._base.types import Array


def filled_pattern(K: Array, order: Array) -> Array:
    """Where L has entries, its diagonal included, if the unknowns are eliminated in that order."""
    pattern = ((K != 0) | (K.T != 0) | np.eye(len(K), dtype=bool))[np.ix_(order, order)]
    for k in range(len(K)):
        later = k + 1 + np.flatnonzero(pattern[k + 1 :, k])
        pattern[np.ix_(later, later)] = True
    return np.tril(pattern)


def minimum_fill(K: Array) -> Array:
    """Each step takes the unknown whose elimination adds the fewest entries, counted exactly."""
    joined = (K != 0) | (K.T != 0) | np.eye(len(K), dtype=bool)
    left, order = list(range(len(K))), []

    def clique(i: int) -> tuple[Array, ...]:
        return np.ix_(np.flatnonzero(joined[i]), np.flatnonzero(joined[i]))

    while left:
        best = min(left, key=lambda i: (np.count_nonzero(~joined[clique(i)]), joined[i].sum()))
        joined[clique(best)] = True
        joined[best] = joined[:, best] = False
        left.remove(best)
        order.append(best)
    return np.array(order)


def nested_dissection(K: Array, leaf: int = 16) -> Array:
    """Two halves come first and their separator last (George 1973). The Fiedler vector halves."""
    if len(K) <= leaf:
        return minimum_fill(K)
    joined = ((K != 0) | (K.T != 0)).astype(float)
    fiedler = np.linalg.eigh(np.diag(joined.sum(axis=1)) - joined)[1][:, 1]
    first, rest = np.split(np.argsort(fiedler), [len(K) // 2])
    touches = joined[np.ix_(rest, first)].any(axis=1)
    halves = [
        half[nested_dissection(K[np.ix_(half, half)], leaf)] for half in (first, rest[~touches])
    ]
    return np.concatenate([*halves, rest[touches]]).astype(int)


class Step(NamedTuple):
    """One pivot of order 1 or 2, with its columns and rows as they stood."""

    rows: list[int]
    columns: list[int]
    pivot: Array
    below: Array
    beside: Array


class Elimination(NamedTuple):
    steps: list[Step]
    delayed: int

    def solve(self, b: Array) -> Array:
        r = b.astype(np.result_type(b, self.steps[0].pivot))
        for step in self.steps:
            r -= step.below @ np.linalg.solve(step.pivot, r[step.rows])
        x = np.zeros_like(r)
        for step in reversed(self.steps):
            x[step.columns] = np.linalg.solve(step.pivot, r[step.rows] - step.beside @ x)
        return x

    def inertia(self) -> tuple[int, int]:
        """The positive and the negative eigenvalues of a Hermitian matrix, by Sylvester's law."""
        values = np.concatenate([np.linalg.eigvalsh(step.pivot) for step in self.steps])
        return int(np.sum(values > 0)), int(np.sum(values < 0))


def multifrontal(
    K: Array, order: Array, firsts: Sequence[int], *, symmetric: bool, threshold: float = 0.01
) -> Elimination:
    """Eliminate a nonsingular matrix front by front (Duff and Reid 1983).

    Front f has the unknowns ``order[firsts[f] : firsts[f + 1]]``. Those for which it finds no
    stable pivot are delayed: they join the front that holds the first of its other rows.
    """
    rest, filled = K.astype(np.result_type(K, float)), filled_pattern(K, order)
    rows = [list(order[first:last]) for first, last in pairwise(firsts)]
    columns = [each.copy() for each in rows]
    steps, delayed = [], 0
    for front, (first, last) in enumerate(pairwise(firsts)):
        own_rows, own_columns = rows[front], columns[front]
        while choice := _stable_pivot(rest, own_rows, own_columns, symmetric, threshold):
            i, j = choice
            pivot, below, beside = rest[np.ix_(i, j)], rest[:, j], rest[i]
            below[i] = beside[:, j] = rest[i] = rest[:, j] = 0
            rest -= below @ np.linalg.solve(pivot, beside)
            steps.append(Step(i, j, pivot, below, beside))
            own_rows = [k for k in own_rows if k not in i]
            own_columns = [k for k in own_columns if k not in j]
        if own_rows:
            border = last + np.flatnonzero(filled[last:, first:last].any(axis=1))
            parent = int(np.searchsorted(firsts, border[0], side="right")) - 1
            rows[parent] += own_rows
            columns[parent] += own_columns
            delayed += len(own_rows)
    return Elimination(steps, delayed)


def _stable_pivot(
    rest: Array, rows: list[int], columns: list[int], symmetric: bool, threshold: float
) -> tuple[list[int], list[int]] | None:
    """The first under which no entry of L passes 1 / threshold, on the diagonal if possible."""
    for diagonal, j in zip(rows, columns, strict=True):
        heaviest = max(rows, key=lambda i: abs(rest[i, j]) * (i != diagonal))
        other = ([j, heaviest],) * 2 if symmetric else ([heaviest], [j])
        for i, k in (([diagonal], [j]), other):
            pivot, below = rest[np.ix_(i, k)], np.delete(rest[:, k], i, axis=0)
            if len(set(i)) == len(i) and np.linalg.det(pivot) != 0:
                largest = np.abs(below).max(axis=0, initial=0)
                if np.all(threshold * largest @ np.abs(np.linalg.inv(pivot)) <= 1):
                    return i, k
    return None
