"""The PARDISO direct solver of Intel's MKL."""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp
from pypardiso import PyPardisoSolver

from .case import Answer, Case

REAL_SYMMETRIC_INDEFINITE, REAL_GENERAL = -2, 11


def with_matching(case: Case) -> Callable[[], Answer]:
    return _prepare(case, matching=True)


def plain(case: Case) -> Callable[[], Answer]:
    """Faster where the zero block does not ruin the pivots."""
    return _prepare(case, matching=False)


def _prepare(case: Case, *, matching: bool) -> Callable[[], Answer]:
    matrix = case.regular_matrix()
    if case.hermitian:
        matrix = _upper_with_diagonal(matrix)
    pardiso = PyPardisoSolver(mtype=REAL_SYMMETRIC_INDEFINITE if case.hermitian else REAL_GENERAL)
    settings = {  # entries of iparm, counted from 1
        1: 1,  # use these settings instead of the defaults
        2: 3,  # threaded nested dissection
        8: 2,  # at most two steps of refinement
        10: 8 if case.hermitian else 13,  # perturb pivots below ten to the minus this
        11: int(matching),  # scaling
        13: int(matching),  # weighted matching
        21: 1,  # Bunch-Kaufman pivots
    }
    for setting in settings.items():
        pardiso.set_iparm(*setting)
    return lambda: Answer(pardiso.solve(matrix, case.b))


def _upper_with_diagonal(matrix: sp.csr_matrix) -> sp.csr_matrix:
    """Return the upper triangle with the zeros of the diagonal stored, as PARDISO demands."""
    upper = sp.csr_matrix(sp.triu(matrix, k=1) + sp.identity(matrix.shape[0]))
    upper.sort_indices()
    upper.data[upper.indptr[:-1]] = np.asarray(matrix.diagonal())
    return upper
