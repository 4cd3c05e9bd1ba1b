"""What a release pickled still loads, and is the object that the same call makes today."""

import importlib.util
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import exactqsv as qsv

FOLDER = Path(__file__).parent / "samples" / "pickles-e8d26b2"
spec = importlib.util.spec_from_file_location("recipes", FOLDER / "recipes.py")
recipes = importlib.util.module_from_spec(spec)
spec.loader.exec_module(recipes)

SLOW = ("verdicts", "study", "compressed multimodular", "result in words")
NAMES = [pytest.param(name, marks=[pytest.mark.slow] * (name in SLOW)) for name in recipes.OBJECTS]


def assert_same_entries(old, new):
    assert (old.field, old.shape) == (new.field, new.shape)
    if old.field.precision is None:
        assert old == new
    else:  # Today's answer may be the more accurate one.
        bits = min(old.field.precision, 53)
        assert np.abs(old.to_numpy() - new.to_numpy()).max() <= 2.0 ** (8 - bits) * abs(new.to_numpy()).max()


@pytest.mark.parametrize("name", NAMES)
def test_a_released_pickle_loads(name):
    old, new = pickle.loads(recipes.path_of(name).read_bytes()), recipes.OBJECTS[name]()
    assert isinstance(new, type(old))
    if isinstance(old, qsv.Result):
        assert_same_entries(old, new)
    elif isinstance(old, qsv.StructuredMatrix | qsv.CompressedInverse):
        assert_same_entries(old.dense(), new.dense())
    elif isinstance(old, qsv.Polynomial):
        assert_same_entries(old([0, 3]), new([0, 3]))
        assert_same_entries(old.derivative().coefficients, new.derivative().coefficients)
    elif isinstance(old, qsv.bases.Basis):
        assert old.name == new.name
        assert_same_entries(old.transformation(3), new.transformation(3))
    elif isinstance(old, Exception):
        assert "singular" in str(old)
    elif name == "verdicts":
        assert [(a.id, a.scope) for a in old] == [(a.id, a.scope) for a in new]
        assert all(str(verdict) for verdict in old)
    elif name == "study":
        assert [row["method"] for row in old.rows] == [row["method"] for row in new.rows]
        assert "direct" in repr(old)
    else:
        assert old == new


@pytest.mark.slow
@pytest.mark.parametrize("name", ["entry gaussian", "polynomial rational", "field symbolic", "verdicts"])
def test_a_released_pickle_loads_before_the_package_is_imported(name):
    script = "import pickle, sys; print(type(pickle.load(sys.stdin.buffer)).__name__)"
    data = recipes.path_of(name).read_bytes()
    done = subprocess.run([sys.executable, "-c", script], input=data, capture_output=True, check=True)
    assert done.stdout.decode().strip() == type(pickle.loads(data)).__name__
