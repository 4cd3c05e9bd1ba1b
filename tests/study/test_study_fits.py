"""A study of least squares."""

import numpy as np
import pytest

import exactqsv as qsv


def by_qr(V, b):
    Q, R = np.linalg.qr(V.dense().to_numpy())
    return np.linalg.solve(R, Q.T @ b.to_numpy())


def test_the_normal_equations_square_the_condition_number():
    rows = qsv.study.run(
        tasks="fit",
        basis="monomial",
        sizes=32,
        precisions="float64",
        orders="random",
        methods=["paper", "auto", "dense", "lapack", by_qr],
        pivoting="partial,none",
    ).rows
    errors = {row["method"]: row["forward_error"] for row in rows}
    assert [row["method"] for row in rows] == ["auto", "dense", "lapack", "by_qr"]
    kappa = np.linalg.cond(np.vander(np.polynomial.chebyshev.chebpts1(32), 16))
    assert [row["condition"] for row in rows] == pytest.approx([kappa] * 4, rel=1e-5)
    assert errors["auto"] <= 2.0**-53
    assert max(errors["lapack"], errors["by_qr"]) < 1e-14 * kappa < errors["dense"] < 1e-14 * kappa**2


@pytest.mark.slow
def test_a_study_of_fits_is_saved_and_searched(tmp_path):
    results = qsv.study.run(tasks="fit:2", sizes=6, precisions=30, methods="dense", digits=9, out=tmp_path)
    assert qsv.study.load(tmp_path).rows == results.rows
    assert 29 <= results.required_bits[0]["bits"] <= 36


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"tasks": "fit", "ranks": 2}, "plain nodes"),
        ({"tasks": "fit", "methods": "paper"}, "none of these methods can fit"),
        ({"tasks": "solve,fit:4", "sizes": "8,4"}, "needs more than 4 nodes"),
        ({"tasks": "solve:2"}, "has no degree"),
        ({"tasks": "fit:x"}, "degree of a fit"),
    ],
)
def test_bad_settings(settings, message):
    with pytest.raises(qsv.InputError, match=message):
        qsv.study.run(**settings)
