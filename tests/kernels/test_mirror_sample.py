"""The sample of entries with their mirror images, against dense arithmetic."""

import numpy as np
import pytest
import scipy.sparse as sp

from fastsaddle import _core
from fastsaddle._base.matrix import as_csr
from fastsaddle._base.mirror import MirrorSample

each_type = pytest.mark.parametrize("unit", [1.0, 0.6 + 0.8j])


def scattered(order, unit):
    rng = np.random.default_rng(0)
    dense = unit * rng.standard_normal((order, order)) * (rng.random((order, order)) < 0.2)
    dense[3] = 0
    return dense


@each_type
@pytest.mark.parametrize("order", [30, 500])
def test_mirror_sample(unit, order):
    dense = scattered(order, unit)
    backwards = np.arange(order)[::-1]
    sample = MirrorSample(sp.csr_array(dense[:, backwards])[:, backwards])  # columns descend
    assert len(sample.rows) == np.count_nonzero(dense[np.unique(sample.rows)]) > order
    assert np.array_equal(sample.values, dense[sample.rows, sample.columns])
    assert np.array_equal(sample.mirrored, dense[sample.columns, sample.rows])


def test_mirror_sample_skips_dense_rows():
    dense = np.eye(1200)
    dense[0] = 1
    assert MirrorSample(as_csr(dense, "K")).rows.min() > 0


@pytest.mark.parametrize(("starts", "columns"), [([0, 1, 2], [0, 2]), ([0, 1, 3], [1, 1])])
def test_mirror_sample_checks_what_it_reads(starts, columns):
    starts, columns, chosen = (np.array(each, np.int32) for each in (starts, columns, [0, 1]))
    with pytest.raises(ValueError, match="out of range"):
        _core.factor.mirror_sample(2, starts, columns, np.ones(2), chosen, 10)
