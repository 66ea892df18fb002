"""Every kind of matrix is accepted and left unchanged; a wrong one is refused by name."""

import pickle

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_array_equal
from scipy.sparse.linalg import aslinearoperator

from fastsaddle._base.checks import as_columns, as_vector
from fastsaddle._base.matrix import as_csr
from fastsaddle._base.operator import as_operator

DENSE = np.array([[2, 0, 1], [0, 0, 0], [5, 3, 4]])
FORMATS = ["csr", "csc", "coo", "bsr", "dia", "lil", "dok"]
SPARSE = [getattr(sp, f"{name}_{kind}") for name in FORMATS for kind in ("array", "matrix")]
each_container = pytest.mark.parametrize(
    "container", [*SPARSE, np.array, np.asfortranarray, np.ndarray.tolist]
)


@each_container
@pytest.mark.parametrize("dtype", [bool, "u1", "i8", "f4", "f8", "g", "c8", "c16"])
def test_every_format_and_type(container, dtype):
    dense = DENSE.astype(dtype)
    given = container(dense)
    before = pickle.dumps(given)
    matrix = as_csr(given, "K")
    assert matrix.dtype == (complex if dense.dtype.kind == "c" else float)
    assert_array_equal(matrix.toarray(), dense)
    assert pickle.dumps(given) == before


@each_container
@pytest.mark.parametrize("bad", [np.nan, -np.inf, complex(1, np.nan)])
def test_values_must_be_finite(container, bad):
    with pytest.raises(ValueError, match=r"K holds NaN or infinity, first (in row |at \[)2"):
        as_csr(container(np.where(DENSE == 3, bad, DENSE)), "K")


@pytest.mark.parametrize("container", [sp.csr_array, sp.csc_array])
def test_unsorted_and_repeated_indices_are_tidied_in_a_copy(container):
    given = container(([1.0, 2.0, 4.0], [1, 0, 1], [0, 3, 3]), shape=(2, 2))
    matrix = as_csr(given, "K")
    assert_array_equal(matrix.data, [2, 5])
    assert_array_equal([given.data, given.indices], [[1, 2, 4], [1, 0, 1]])


def test_repeated_entries_are_summed_in_double_precision():
    places = ([0, 0], [0, 0])
    assert as_csr(sp.coo_array((np.int8([100, 100]), places)), "K")[0, 0] == 200
    with pytest.raises(ValueError, match="K holds NaN or infinity"):
        as_csr(sp.coo_array(([1e308, 1e308], places)), "K")


def test_wide_strided_and_read_only_arrays():
    given = sp.csr_array(DENSE, dtype=float)
    given.data = np.repeat(given.data, 2)[::2]
    given.indices = given.indices.astype(np.int64)
    given.indptr.flags.writeable = False
    assert_array_equal(as_operator(given, "K") @ np.eye(3), DENSE)


@pytest.mark.parametrize("bad", [-1, 99, 2**31 - 1, 2**32])
@pytest.mark.parametrize(
    ("layout", "field"),
    [(name, field) for name in ("csr", "csc", "bsr") for field in ("indices", "indptr")]
    + [("coo", "row"), ("coo", "col")],
)
@pytest.mark.parametrize("place", [0, 1, -1])
def test_corrupt_indices(layout, field, bad, place):
    given = sp.coo_array(DENSE).asformat(layout)
    indices = getattr(given, field).astype(np.int64)
    indices[place] = bad
    if layout == "coo" and hasattr(given, "coords"):  # the setters would wrap the index
        given.coords = (indices, given.col) if field == "row" else (given.row, indices)
    else:
        setattr(given, field, indices)
    with pytest.raises(ValueError, match="K is corrupt"):
        as_csr(given, "K")


@pytest.mark.parametrize("layout", ["csr", "csc", "bsr"])
@pytest.mark.parametrize("field", ["data", "indices", "indptr"])
def test_truncated_arrays(layout, field):
    given = sp.coo_array(DENSE).asformat(layout)
    setattr(given, field, getattr(given, field)[:-1])
    with pytest.raises(ValueError, match="K is corrupt"):
        as_csr(given, "K")


@pytest.mark.parametrize("columns", [[0], [0, 99], [-1, 0], [0, 2**40]])
def test_corrupt_lists(columns):
    given = sp.lil_array(DENSE)
    given.rows[0] = columns
    with pytest.raises(ValueError, match="K is corrupt"):
        as_csr(given, "K")


@pytest.mark.parametrize("given", [None, "K", {}, [["1"]], len, aslinearoperator(DENSE)])
def test_what_has_no_entries(given):
    with pytest.raises(TypeError, match="K must"):
        as_csr(given, "K")


@pytest.mark.parametrize("given", [1, [1], [[1, 2]], [[1, 2], [3]], np.ones((2, 2, 2))])
def test_what_is_no_square_matrix(given):
    with pytest.raises(ValueError, match="K must"):
        as_csr(given, "K", square=True)


@pytest.mark.parametrize("check", [as_vector, as_columns])
@pytest.mark.parametrize(
    "given", [1, [1], [[1, 2]], [1, np.nan], np.ones((2, 1, 1)), np.ma.array([1, 2], mask=[0, 1])]
)
def test_wrong_vectors(check, given):
    with pytest.raises(ValueError, match=r"^b "):
        check(given, "b", 2)


@pytest.mark.parametrize("given", [DENSE, aslinearoperator(DENSE), lambda x: DENSE @ x])
def test_a_real_operator_takes_complex_vectors(given):
    x = np.array([1, 2j, 3 - 1j])
    assert_array_equal(as_operator(given, "M", 3) @ x, DENSE @ x)


@pytest.mark.parametrize(
    ("function", "error", "message"),
    [
        (lambda x: x[1:], ValueError, "M must return a vector of length 3"),
        (lambda x: None, ValueError, "M must return a vector"),
        (lambda x: 1j * x, TypeError, "M returned complex values"),
        (lambda x: 1 // 0, ZeroDivisionError, "zero"),
    ],
)
def test_faults_of_a_function_reach_the_caller(function, error, message):
    with pytest.raises(error, match=message):
        as_operator(function, "M", 3) @ np.ones(3)


def test_input_past_the_limit_is_refused_before_it_is_converted():
    with pytest.raises(ValueError, match="the limit is"):
        as_csr(np.broadcast_to(np.int8(1), (2**30, 2**30)), "K")
    entries = sp.coo_array(np.eye(2))
    entries.data = np.broadcast_to(np.int8(1), 2**31)
    with pytest.raises(ValueError, match="the limit is"):
        as_csr(entries, "K")
