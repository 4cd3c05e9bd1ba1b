"""A user's type checker catches a wrong method, a misspelt name and a misused result, and passes the rest."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]

# Strict mypy reports an `ignore` that was not needed, so each one here must meet its error.
PROGRAM = """
from fractions import Fraction
from typing import assert_type

import numpy as np

import exactqsv as qsv

V = qsv.vandermonde([0, "1/2", Fraction(3, 4), 1.5], qsv.bases.legendre(), "mp:100")
assert_type(V, qsv.StructuredMatrix)
assert_type(V.inverse("traub"), qsv.Result)
assert_type(V.solve(np.ones(4), method="bjorck-pereyra"), qsv.Result)
assert_type(V @ [1, 2, 3, 4], qsv.Result)
assert_type(2 * V.inverse() - np.eye(4), qsv.Result)
assert_type(V.plan("det").engine, str)
assert_type(qsv.vandermonde("chebyshev:9", degree=3).lstsq(range(9)), qsv.Result)
assert_type(qsv.fit(range(9), range(9), 2).derivative(), qsv.Polynomial)
assert_type(qsv.study.run(sizes=4), qsv.study.Results)

V.inverse("trub")  # type: ignore[arg-type]
V.plan("invert")  # type: ignore[arg-type]
V.inv()  # type: ignore[attr-defined]
V.solve([1, 2, 3, 4]).to_list()  # type: ignore[attr-defined]
qsv.vandermond([0, 1])  # type: ignore[attr-defined]
qsv.study.ran()  # type: ignore[attr-defined]
"""


@pytest.mark.slow
def test_a_users_program(tmp_path):
    pytest.importorskip("mypy")
    skipped = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "exactqsv", tmp_path / "exactqsv", ignore=skipped)
    shutil.copytree(ROOT / "proofs", tmp_path / "exactqsv" / "proofs", ignore=skipped)
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    (tmp_path / "program.py").write_text(PROGRAM, encoding="utf-8")
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", "program.py"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
