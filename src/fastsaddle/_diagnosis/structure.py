"""What the entries of K show: its blocks, symmetry and scaling."""

import numpy as np

from .._auto.structure.blocks import Blocks
from .._base.types import Array, Sparse
from .report import Diagnosis

_ROUNDING = 1e-10
_WIDE = 1e8


def describe_blocks(
    report: Diagnosis, diagonal: Array, dual: Array | None, blocks: Blocks | None, about_a: str
) -> None:
    """`diagonal` and `dual` are of the whole matrix, and `blocks` of the part that is kept."""
    if blocks is None or dual is None:
        report.findings["blocks"] = "not found"
        return
    m = int(np.count_nonzero(dual))
    report.blocks = len(dual) - m, m
    has_c = bool(blocks.C.nnz or diagonal[dual].any())
    report.findings["blocks"] = (
        f"{len(dual) - m:,} primal and {m:,} dual unknowns; {about_a}; C is {'not ' * has_c}zero"
    )


def describe_symmetry(report: Diagnosis, K: Sparse, blocks: Blocks | None, units: Array) -> bool:
    """Returns whether K is Hermitian once its rows have the signs and factors of `blocks`."""
    factors = np.ones(K.shape[0])
    report.hermitian = mended = _asymmetry(K, factors, units) <= _ROUNDING
    word = "Hermitian" if K.dtype.kind == "c" else "symmetric"
    if blocks is not None:
        factors[blocks.order] = blocks.row_factors
    if not report.hermitian:
        asymmetry = _asymmetry(K, factors, units)
        mended = asymmetry <= _ROUNDING
        word = (
            f"{word} once some rows are multiplied by a constant, which solve does itself"
            if mended
            else f"not {word}: K and its adjoint differ by {asymmetry:.2g} of their size"
        )
    report.findings["symmetry"] = word
    return mended


def _asymmetry(K: Sparse, factors: Array, units: Array) -> float:
    x = units * np.random.default_rng(0).standard_normal(len(units))
    forward, backward = units * factors * (K @ x), units * (K.T @ (factors * x)).conj()
    size = max(abs(forward).max(), abs(backward).max())
    return float(abs(forward - backward).max() / size) if size else 0.0


def describe_scaling(report: Diagnosis, blocks: Blocks | None, units: Array) -> None:
    report.scaling = _spread(units) * _spread(units)
    words = f"the equations differ in size by a factor of {report.scaling:.2g}"
    if blocks is not None and blocks.a_diagonal.all():
        words += f", the diagonal of A by {_spread(blocks.a_diagonal):.2g}"
    report.findings["scaling"] = words
    if report.scaling > _WIDE:
        report.advice.append(
            "solve evens out the scaling itself, but rounding may hold up the unscaled residual. "
            "If it warns of that, choose units that bring the coefficients nearer to 1."
        )


def _spread(sizes: Array) -> float:
    return float(sizes.max()) / float(sizes.min())
