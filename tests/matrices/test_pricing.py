"""A hopeless job is refused before it starts, and one that only looks hopeless runs."""

import pytest
import sympy
from click.testing import CliRunner

import exactqsv as qsv
from exactqsv.cli import main
from exactqsv.progress import listening


def symbols(letter, n):
    return list(sympy.symbols(f"{letter}:{n}"))


def like(nodes, G=None):
    n = len(nodes)
    B = [[1 + k * k % 7 for k in range(n)], [2 + k % 2 for k in range(n)]]
    return qsv.vandermonde_like(nodes, "monomial", G or [[k % 5 + 1, k % 3 - 4] for k in range(n)], B)


HOPELESS = {
    "symbols": lambda: qsv.vandermonde(symbols("x", 30)).inverse(),
    "symbols after numbers": lambda: qsv.vandermonde([*range(20), *symbols("x", 30)], "legendre").inverse(),
    "factors": lambda: qsv.vandermonde(symbols("x", 40)).lu(),
    "derivatives": lambda: qsv.vandermonde(symbols("x", 30), multiplicities=2).inverse(),
    "infinity": lambda: qsv.vandermonde(["inf", *symbols("x", 30)]).inverse(),
    "interpolation": lambda: qsv.interpolate(symbols("x", 16), symbols("y", 16)),
    "basis": lambda: qsv.vandermonde(
        range(40), qsv.bases.three_term(1, symbols("g", 40), symbols("d", 40))
    ).inverse(),
    "like": lambda: like(symbols("x", 10)).det(),
    "generators": lambda: like(range(1, 25), [[g, 1] for g in symbols("g", 24)]).compressed_inverse(),
    "radicals": lambda: qsv.vandermonde([f"sqrt({sympy.prime(k)})" for k in range(1, 31)]).det(),
    "gauss": lambda: qsv.vandermonde("gauss-legendre:200").solve([1] * 200),
    "moved gauss": lambda: qsv.vandermonde(
        qsv.nodes("gauss-lobatto:90", interval=(0, 1)), field="symbolic"
    ).lu(),
    "chebyshev": lambda: qsv.vandermonde("chebyshev:1000").inverse(),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", HOPELESS)
def test_a_hopeless_exact_job_names_the_cheap_way(name):
    with pytest.raises(qsv.LimitError, match=r"past the work limit.*--digits 20"):
        HOPELESS[name]()


@pytest.mark.parametrize(
    "job",
    [
        lambda V: V.inverse(digits=10**6),
        lambda V: V.solve([1] * 500, digits=10**6),
        lambda V: V.det(digits=10**6),
        lambda V: V.cond(digits=10**6),
    ],
)
def test_digits_are_priced_before_a_node_is_computed(job):
    with pytest.raises(qsv.LimitError, match="fewer digits"):
        job(qsv.vandermonde("chebyshev:500"))


def test_a_result_of_100_gigabytes_is_refused_on_the_command_line():
    done = CliRunner().invoke(main, ["invert", "--nodes", "chebyshev:500", "--digits", "1000000"])
    assert done.exit_code == 2
    assert "fewer digits" in done.stderr


@pytest.mark.slow
def test_what_only_looks_hopeless_runs():
    x, scales = symbols("x", 30), symbols("s", 30)
    assert len(qsv.vandermonde(x).det().args) in (435, 436)
    assert qsv.vandermonde(x).dense()[29, 29] == x[29] ** 29
    scaled = qsv.vandermonde(range(30), qsv.bases.three_term(scales, 0, 0))
    assert scaled.inverse()[1, 1] == 29 / scales[0]
    rows = qsv.vandermonde_like(range(30), "monomial", scales, [1] + [0] * 29, form="pencil")
    assert rows.inverse()[0, 0] == 1 / scales[0]
    assert qsv.vandermonde([*x[:7], *range(25)], "legendre:orthonormal").solve([1] * 32, True).shape == (32,)
    assert qsv.vandermonde(range(30), "hermite_e:orthonormal").inverse().shape == (30, 30)


@pytest.mark.slow
def test_the_limit_can_be_moved():
    V = qsv.vandermonde(symbols("x", 14))
    with qsv.limits(work=1), pytest.raises(qsv.LimitError, match="--limit work=N"):
        V.inverse()
    assert V.inverse().shape == (14, 14)


def test_symbolic_work_reports_each_step():
    heard = []
    with listening(lambda *report: heard.append(report)):
        qsv.vandermonde(symbols("x", 5)).inverse()
        like(symbols("x", 3)).det()
    assert {("Inverting", k, 5) for k in range(1, 6)} | {("Eliminating", 1, 3)} <= set(heard)


def test_a_huge_rounded_determinant_is_refused():
    with pytest.raises(qsv.LimitError, match=r"determinant for n = 200,000.*fewer nodes"):
        qsv.vandermonde(range(200_000), field="float64").det()
