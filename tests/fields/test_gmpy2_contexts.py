"""No answer depends on the gmpy2 context that the user has set."""

import pickle

import gmpy2
import pytest

import exactqsv as qsv

TRAPS = dict.fromkeys(("trap_inexact", "trap_underflow", "trap_overflow", "trap_erange"), True)


def answers(nodes, field):
    V = qsv.vandermonde(nodes, field=field)
    R = qsv.vandermonde_like(nodes, "legendre", [1, 2], [1, 0], field, "pencil")
    A = V.inverse()
    results = [
        A,
        R.inverse(),
        V.solve([1, "1/3"]),
        R.lu()[2],
        pickle.loads(pickle.dumps(A)),
        abs(A / 3 - A.T),
    ]
    return [result.tolist() for result in results], V.det(), A.sum(), repr(A), f"{A:.20e}"


@pytest.mark.filterwarnings("ignore::exactqsv.errors.AccuracyWarning")
@pytest.mark.parametrize(
    ("field", "node"),
    [
        *((field, node) for field in ("mp:200", "binary:40:stochastic") for node in ("1e400i", "1e-400")),
        *((field, "1/7+i") for field in ("mp:200", "float16:up", "bfloat16", "float64")),
    ],
)
def test_a_users_context_changes_nothing(field, node):
    expected = answers([0, node], field)
    for context in (gmpy2.ieee(64), gmpy2.ieee(16), gmpy2.context(precision=5, round=gmpy2.RoundUp, **TRAPS)):
        with context:
            found = answers([0, node], field)
        assert found == expected


def test_a_tiny_imaginary_entry_survives():
    with gmpy2.ieee(64):
        entry = qsv.vandermonde([0, "1e400i"], field="mp:200").inverse()[1, 1]
    assert f"{entry:.3e}" == "0.000e+00-1.000e-400j"


def test_exact_engines_ignore_the_context_too():
    def exact():
        V = qsv.vandermonde("equispaced:24", "legendre")
        R = qsv.vandermonde_like(range(1, 25), "hermite", range(1, 25), [1] * 24)
        inverses = V.inverse(), R.inverse()
        return [(A.to_fractions(), A.to_numpy().tolist()) for A in inverses], V.det(), R.det()

    expected = exact()
    with gmpy2.context(precision=5, emax=10, round=gmpy2.RoundUp, rational_division=True, **TRAPS):
        found = exact()
    assert found == expected
