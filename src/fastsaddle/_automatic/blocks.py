"""The blocks of K as native matrices, in the order and with the signs that the recipes expect."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .. import _core
from .._matrix import Csr
from .._mirror import MirrorSample
from .._multigrid.components import Components, find_components, may_be_laplacians
from .._multigrid.vector import Field, field_order, goes_by_node, keeps_order
from .._ordering import by_rank, is_scattered, locality_rank
from .._sample import RowSample, Submatrix
from .._types import Array, DType, Sparse


@dataclass(frozen=True)
class Layout:
    """The working order for a mask of the dual unknowns. `modes` are in that order."""

    dual: Array
    order: Array
    components: Components
    modes: Array | None


@dataclass(frozen=True)
class Blocks:
    """``diag(row_factors) K[order][:, order]`` is ``[[A, Bt], [B, -C]]``, with the diagonal of A
    positive and B as like ``Btᴴ`` as one factor can make it.
    """

    A: Field
    B: Csr
    Bt: Csr
    C: Csr
    layout: Layout
    row_factors: Array
    a_diagonal: Array
    schur_diagonal: Array  # of C + B diag(A)⁻¹ Bᴴ
    units: Array  # the reciprocal roots of both, in the order of K; zero where they are
    a_sample: RowSample  # with the signs of K
    mirror: MirrorSample  # of K
    single: bool = True  # the precision of the preconditioner and of the iteration

    @property
    def order(self) -> Array:
        return self.layout.order

    @property
    def working_dtype(self) -> DType:
        narrow = np.complex64 if self.B.dtype.kind == "c" else np.float32
        return np.dtype(narrow) if self.single else self.B.dtype

    @property
    def n(self) -> int:
        return self.Bt.shape[0]

    @property
    def m(self) -> int:
        return self.B.shape[0]


class Partition:
    """What the dual mask makes of K before any block is cut.

    `diagonals` and `units` are those of Blocks, both in the order of K.
    """

    def __init__(
        self, K: Sparse, matrix: Csr, diagonal: Array, dual: Array, *, has_zeros: bool = True
    ) -> None:
        self._matrix, self._diagonal, self._has_zeros = matrix, diagonal, has_zeros
        self.dual, self.m = dual, int(np.count_nonzero(dual))
        self.n = len(dual) - self.m
        self._mirror = mirror = MirrorSample(K)
        self.convective = mirror.is_convective(diagonal, ~dual[mirror.rows] & ~dual[mirror.columns])
        self._dual_factor = _dual_factor(mirror, dual, diagonal)
        self.diagonals, self.units = _core.automatic.block_scales(
            matrix, diagonal, dual, self._dual_factor
        )

    @cached_property
    def _is_scattered(self) -> bool:
        return is_scattered(self._matrix)

    def cut(self, block_size: int | None, modes: Array | None) -> Blocks:
        order = _core.automatic.primal_first(self.dual)
        primal = Submatrix(self._matrix, order[: self.n])
        components = find_components(
            primal, block_size, by_node=modes is not None, convective=self.convective
        )
        sample = primal.sample()
        del primal
        is_open = components.count == 1 and block_size is None and modes is None
        blocks = self._cut_as_twins(sample) if is_open else None
        if blocks is not None:
            return blocks
        rank = locality_rank(self._matrix)
        if components.repeated and modes is None:
            blocks = self._cut(self._layout(order, components, modes, rank), sample)
        if blocks is None:
            components = replace(components, repeated=False)
            blocks = self._cut(self._layout(order, components, modes, rank), sample)
        assert blocks is not None
        return blocks

    def cut_as(self, layout: Layout) -> Blocks | None:
        """None if the components are no longer repeated."""
        primal = _core.automatic.primal_first(self.dual)[: self.n]
        return self._cut(layout, Submatrix(self._matrix, primal).sample())

    def _cut_as_twins(self, sample: RowSample) -> Blocks | None:
        """Seeks repeated components whose nodes lie in any order."""
        if not (self._is_scattered and may_be_laplacians(sample)):
            return None
        twins = _core.ordering.match_twins(self._matrix, self._diagonal, self.dual)
        if twins is None:
            return None
        copies, order = twins
        return self._cut(Layout(self.dual, order, Components(copies, repeated=True), None), sample)

    def _layout(
        self, order: Array, components: Components, modes: Array | None, rank: Array | None
    ) -> Layout:
        n = self.n
        if rank is None and keeps_order(components, modes):
            return Layout(self.dual, order, components, modes)
        primal, dual = order[:n], order[n:]
        within = field_order(n, components, modes, None if rank is None else rank[primal])
        primal = within if primal[-1] == n - 1 else primal[within]
        order = np.concatenate([primal, dual if rank is None else dual[by_rank(rank[dual])]])
        return Layout(self.dual, order, components, None if modes is None else modes[within])

    def _cut(self, layout: Layout, sample: RowSample) -> Blocks | None:
        """None if the components turn out not to be repeated."""
        components, n = layout.components, self.n
        matrix, order = self._matrix, layout.order
        diagonal, diagonals = self._diagonal, self.diagonals
        if self._is_scattered:
            # One pass that jumps about costs less than the several of a cut.
            matrix = _core.ordering.permuted(matrix, order, n, components.repeated)
            diagonal, diagonals = (_core.ordering.take(d, order) for d in (diagonal, diagonals))
            order = np.arange(len(order), dtype=np.int32)
        copies = components.count if components.repeated else 1
        parts = _core.automatic.cut_blocks(
            matrix, diagonal, diagonals, order, n, copies, self._dual_factor, not self._has_zeros
        )
        if parts is None:
            return None
        a, bt, b, c, row_factors, diagonals = parts
        if self._is_scattered:
            b = _core.ordering.copy(b)  # it may be a view, which would keep the whole alive
        by_node = goes_by_node(components, layout.modes)
        return Blocks(
            A=Field(a, components, layout.modes, self.convective, by_node),
            B=b,
            Bt=bt,
            C=c,
            layout=layout,
            row_factors=row_factors,
            a_diagonal=diagonals[:n],
            schur_diagonal=diagonals[n:],
            units=self.units,
            a_sample=sample,
            mirror=self._mirror,
        )


def cut(
    K: Sparse,
    matrix: Csr,
    diagonal: Array,
    dual: Array,
    block_size: int | None,
    modes: Array | None,
) -> Blocks:
    return Partition(K, matrix, diagonal, dual).cut(block_size, modes)


def _dual_factor(mirror: MirrorSample, dual: Array, diagonal: Array) -> float:
    """The factor for the dual rows that makes B mirror Bt, once A has a positive diagonal."""
    in_b = dual[mirror.rows]
    crossing = (in_b != dual[mirror.columns]) & (mirror.values != 0) & (mirror.mirrored != 0)
    if not crossing.any():
        return 1.0
    upper = np.where(in_b, mirror.mirrored, mirror.values)[crossing]
    lower = np.where(in_b, mirror.values, mirror.mirrored)[crossing]
    negated = diagonal[np.where(in_b, mirror.columns, mirror.rows)[crossing]].real < 0
    factor = float(np.median((np.where(negated, -upper, upper) / np.conj(lower)).real))
    if abs(abs(factor) - 1) < 1e-6 or factor == 0:
        return -1.0 if factor < 0 else 1.0
    return factor
