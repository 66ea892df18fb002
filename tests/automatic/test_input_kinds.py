"""However a system is stored, `solve` gives the same answer and leaves it as it was."""

import pickle
from functools import cache

import numpy as np
import pytest
import scipy.sparse as sp
from automatic.answers import assert_close, iterated, model, residual

import fastsaddle as fs

pytestmark = [pytest.mark.parametrize("cells", [6, 42]), pytest.mark.usefixtures("iterating")]


@cache
def whole_numbers(cells):
    K = sp.csr_array(model(cells=cells).K, copy=True)
    K.data = np.sign(K.data) * np.ceil(np.abs(K.data) / np.abs(K.data).min() - 1e-6)
    return K, K @ np.random.default_rng(0).integers(-3, 4, K.shape[0])


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


def arrays_changed(change, fields=("data", "indices", "indptr")):
    def apply(K, b):
        K = K.copy()
        for field in fields:
            setattr(K, field, change(getattr(K, field)))
        return K, change(b) if "data" in fields else b

    return apply


def unsorted_halves(K, b):
    rows = np.repeat(np.arange(len(b)), np.diff(K.indptr))
    order = np.repeat(np.lexsort((-K.indices, rows)), 2)
    return sp.csr_array((K.data[order] / 2, K.indices[order], 2 * K.indptr), shape=K.shape), b


LAYOUTS = ["csc", "coo", "bsr", "dia", "lil", "dok"]
KINDS = {
    "int64 indices": arrays_changed(np.int64, ["indices", "indptr"]),
    "mixed indices": arrays_changed(np.int64, ["indptr"]),
    "unsigned indices": arrays_changed(np.uint32, ["indices"]),
    "integers": arrays_changed(np.int64, ["data"]),
    "float32": arrays_changed(np.float32, ["data"]),
    "long double": arrays_changed(np.longdouble, ["data"]),
    "read-only": arrays_changed(read_only),
    "strided": arrays_changed(lambda a: np.repeat(a, 2)[::2]),
    "big-endian": arrays_changed(lambda a: a.astype(a.dtype.newbyteorder(">"))),
    "unsorted and repeated": unsorted_halves,
    "column": lambda K, b: (K, b[:, None]),
    "list": lambda K, b: (K, b.tolist()),
    **{
        name: lambda K, b, name=name: (getattr(sp, name)(K), b)
        for name in [
            "csr_matrix",
            *(f"{f}_array" for f in ["csc", "coo", "bsr", "dia", "lil", "dok"]),
        ]
    },
}


@pytest.mark.filterwarnings("ignore::scipy.sparse.SparseEfficiencyWarning")
@pytest.mark.parametrize("kind", KINDS)
def test_the_same_answer(cells, kind):
    K, b = whole_numbers(cells)
    given = KINDS[kind](K, b)
    before = pickle.dumps(given)
    result = fs.solve(*given)
    assert pickle.dumps(given) == before
    assert result.x.shape == np.shape(given[1])
    assert iterated(result) == (cells == 42)
    assert_close(result.x.ravel(), fs.solve(K, b).x, 1e-7)
    assert residual(K, b, result.x.ravel()) <= 1e-8


def test_no_constraints(cells):
    A = model(cells=2 * cells).system.A
    b = np.ones(A.shape[0])
    result = fs.solve(fs.SaddleSystem(A, sp.csr_array((0, len(b)))), (b, np.empty(0)))
    assert result.dual.size == 0
    assert residual(A, b, result.x) <= 1e-8


def test_an_empty_row(cells):
    problem = model(cells=cells)
    K = sp.block_diag([problem.K, sp.csr_array((1, 1))], format="csr")
    b = np.r_[problem.b, 0]
    assert residual(K, b, fs.solve(K, b).x) <= 1e-8
    with pytest.raises(fs.ConvergenceError, match="no solution"):
        fs.solve(K, np.r_[problem.b, 1])
