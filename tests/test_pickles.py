"""Pickles name the modules of their classes, so those of a release must stay where they are."""

import pickle
import pickletools

import pytest

import fastsaddle as fs

PROBLEM = fs.gallery.stokes_mac(4)


@pytest.mark.parametrize(
    ("stored", "modules"),
    [
        (lambda: fs.solve(PROBLEM.K, PROBLEM.b), {"_result"}),
        (lambda: PROBLEM.system, {"_system"}),
        (lambda: PROBLEM, {"gallery._problem", "_system"}),
        (lambda: fs.gallery.control(3), {"gallery._control", "_system"}),
        (lambda: fs.diagnose(PROBLEM.K), {"_diagnosis.report"}),
    ],
)
def test_a_pickle_names_the_modules_of_the_first_release(stored, modules):
    data = pickle.dumps(stored())
    texts = {text for _, text, _ in pickletools.genops(data) if isinstance(text, str)}
    assert {text for text in texts if text.startswith("fastsaddle")} == {
        f"fastsaddle.{m}" for m in modules
    }
    assert type(pickle.loads(data)) is type(stored())
