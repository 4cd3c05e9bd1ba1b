"""A user's own method runs at the study's precision, and the study says when it has not."""

import gmpy2
import mpmath
import numpy as np
import pytest
from flint import ctx
from own_methods import gauss_jordan

from exactqsv import study


def on_entries(R):
    return gauss_jordan(R.dense().tolist())


def on_elements(R):
    return gauss_jordan(R.dense().elements())


def by_lapack(R):
    return np.linalg.inv(R.dense().to_numpy())


def run(method, precisions, **settings):
    return study.run(sizes=6, precisions=precisions, methods=method, stages=False, **settings)


@pytest.mark.parametrize("method", [on_entries, on_elements])
def test_it_runs_at_113_bits_and_restores_the_precisions(method):
    before = mpmath.mp.prec, gmpy2.get_context().precision, ctx.prec
    (row,) = run(method, 113).rows
    assert 1e-36 < row["forward_error"] < 1e-32
    assert row["note"] is None
    assert (mpmath.mp.prec, gmpy2.get_context().precision, ctx.prec) == before


@pytest.mark.parametrize("nodes", ["chebyshev", "roots-of-unity"])
def test_elements_round_in_every_format(nodes):
    formats = "float16,bfloat16:stochastic,float16:up,float32,float64,mp:70:mpmath,24,binary:30"
    for row in run(on_elements, formats, nodes=nodes, basis="monomial").rows:
        assert (row["status"], row["note"]) == ("ok", None)
        assert 0.05 < row["forward_error"] * 2 ** row["bits"] < 200


@pytest.mark.parametrize(
    ("method", "precision", "found"),
    [
        (by_lapack, 113, "53 bits"),
        (by_lapack, 24, "53 bits"),
        (on_entries, "float16", "53 bits"),
        (lambda R: by_lapack(R).astype(np.float32), "float64", "24 bits"),
        (lambda R: mpmath.matrix(by_lapack(R).tolist()), 113, "53 bits"),
    ],
)
def test_another_precision_is_reported(method, precision, found):
    results = run(method, precision)
    assert f"another precision: the answer has {found}" in results.rows[0]["note"]
    assert results.rows[0]["note"] in str(results)


def test_a_search_says_why_more_bits_do_not_help():
    (search,) = run(by_lapack, 53, digits=30).required_bits
    assert search["status"] == "not reached"
    assert "53 bits" in search["note"]


@pytest.mark.slow
def test_an_exception_is_shown_with_its_line(tmp_path):
    def broken(R):
        return R.dense().elements()[0, 0] + {}["<key>"]

    before = mpmath.mp.prec
    results = run(broken, 113, out=tmp_path)
    line = broken.__code__.co_firstlineno + 1
    assert f"failed: KeyError: '<key>' (test_study_own_methods.py, line {line})" in str(results)
    assert "KeyError: &#x27;&lt;key&gt;" in (tmp_path / "report.html").read_text().partition("<details>")[0]
    assert mpmath.mp.prec == before


def test_an_overflow_in_the_users_code_is_an_overflow():
    (row,) = run(lambda R: R.dense().elements() * 6e4 * 6e4, "float16").rows
    assert row["status"] == "overflow"
