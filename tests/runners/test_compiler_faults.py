"""The cache of compiled code, and what happens when it is damaged or when Numba does not work."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from exactqsv.runners import cache

ROUND_TRIP = """
import exactqsv as qsv
from exactqsv.runners import compiled, words
from exactqsv.runners.numba import compiler
print(compiled.code_state(words.rescale, "residues"))
run = compiled.ResidueRunner(qsv.fields.field("gf:257"))
assert list(run.unload(run.load(run.K.array([5, 256])))) == [5, 256]
print(sum(compiler.compiled(words.rescale, "residues").stats.cache_hits.values()), "hits")
print(compiled.code_state(words.rescale, "residues"))
"""


def output_of(script, **environment):
    done = subprocess.run(
        [sys.executable, "-W", "error::RuntimeWarning", "-c", script],
        env=os.environ | environment,
        cwd=Path(__file__).parent,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return " ".join(done.stdout.split())


DAMAGE = {
    "emptied": lambda data: b"",
    "cut short": lambda data: data[: len(data) // 2],
    "a block of zeros": lambda data: data[:500] + bytes(100) + data[600:],
    "one bit": lambda data: data[:-1] + bytes([data[-1] ^ 1]),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_damaged_code_is_never_loaded(damage, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    code = bytes(range(1, 256)) * 8
    cache.save("kernel", "one processor", code)
    assert (cache.load("kernel", "one processor"), cache.load("kernel", "another")) == (code, None)
    (path,) = tmp_path.glob("*/*")
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert cache.load("kernel", "one processor") is None


@pytest.mark.slow
def test_compiled_code_is_cached_and_mended(tmp_path):
    def run():
        return output_of(ROUND_TRIP, NUMBA_CACHE_DIR=str(tmp_path))

    assert run() == "cold 0 hits loaded"
    for path in tmp_path.glob("*/*"):
        path.write_bytes(DAMAGE["cut short"](path.read_bytes()))
    assert [run(), run()] == ["cached 0 hits loaded", "cached 1 hits loaded"]


@pytest.mark.slow
def test_nothing_writable_is_no_obstacle(tmp_path):
    (tmp_path / "file").touch()
    assert output_of(ROUND_TRIP, NUMBA_CACHE_DIR=str(tmp_path / "file")) == "cold 0 hits loaded"


EVERY_PATH = """
import sys, warnings
sys.path.append("..")
import numpy as np
import exactqsv as qsv
import test_compiled as t
from exactqsv.engines import choice
from exactqsv.engines.rational.exact import ModuloPrimes

class Always(ModuloPrimes):
    pays = lambda self, job: True

with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always", RuntimeWarning)
    choice.ENGINES = (Always(), *choice.ENGINES)
    R = qsv.vandermonde_like(range(1, 10), "legendre", *t.random_generators(9, 2))
    assert R.inverse().to_flint() == R.dense().to_flint().inv()
    t.test_residues_agree_with_flints(2**64 - 59, "well_free")
    t.test_strict_floats_agree_bit_for_bit("order-2")
    t.test_double_words_give_residuals_to_twice_the_precision(23)
print(*(warning.message for warning in caught if warning.category is RuntimeWarning), sep="|")
"""
FAULTS = {
    "NUMBA_DISABLE_JIT": "import os; os.environ['NUMBA_DISABLE_JIT'] = '1'",
    "ModuleNotFoundError": "import sys; sys.modules['numba'] = None",
    "NumbaError: planted": """
import numba.core.compiler
def refuse(*arguments): raise numba.NumbaError("planted")
numba.core.compiler.Compiler.compile_extra = refuse
""",
}


@pytest.mark.slow
@pytest.mark.parametrize("cause", FAULTS)
def test_without_numba_every_path_warns_once_and_is_interpreted(cause, tmp_path):
    (warning,) = output_of(FAULTS[cause] + EVERY_PATH, NUMBA_CACHE_DIR=str(tmp_path)).split("|")
    assert cause in warning.replace("\x1b[1m", "")
    assert "interpreted" in warning
