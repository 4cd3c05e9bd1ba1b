"""Entries and results in format strings, in SymPy's printers and in a notebook."""

import pickle
import random
from xml.etree import ElementTree

import flint
import mpmath
import pytest
import sympy

import exactqsv as qsv
from exactqsv.scalars.gaussian import Rational

FIELDS = ["rational", "symbolic", "float64", "float16", "binary:70", "mp:100", "ball:100"]


def entry(value, field=None):
    return qsv.vandermonde([0, value], field=field).det()


def test_a_rational_is_formatted_as_the_equal_float():
    rng = random.Random(0)
    for _ in range(1500):
        x = rng.choice([rng.uniform(-1, 1) * 10 ** rng.randint(-9, 12), rng.randint(1, 9999) / 8, 9.9999996])
        pieces = (
            ["", ">", "*<", "^", "="],
            ["", "+", " "],
            ["", "14"],
            ["", ",", "_"],
            ["", ".0", ".2", ".9"],
            "efgEG%",
        )
        spec = "".join(map(rng.choice, pieces))
        if spec.endswith("%"):  # Python multiplies the float by 100, which rounds.
            x = rng.randint(1, 999) / 64
        assert format(Rational(x), spec) == format(x, spec), spec


def test_rationals_of_any_length():
    huge = entry("1e5000")
    assert f"{huge}" == f"{huge:d}" == sympy.latex(huge) == sympy.sstr(huge) == "1" + "0" * 5000
    assert f"{huge:.2e} {entry('1/3'):.30f} {entry('-1/3'):>6} {entry('-1/8'):07.2f}" == (
        f"1.00e+5000 0.{'3' * 30}   -1/3 -000.12"
    )
    with pytest.raises(ValueError, match="format"):
        f"{entry('1/3'):d}"


@pytest.mark.parametrize("field", FIELDS)
def test_every_field_prints(field):
    A = qsv.vandermonde([0, 4], field=field).inverse()
    assert f"{A:.2f}".split() == ["[", "1.00", "0.00]", "[-0.25", "0.25]"]
    assert f"{A}" == repr(A)
    assert f"{A[1, 0]:.2f}" == "-0.25"
    assert f"{qsv.vandermonde([0, '1+i/2'], field=field).nodes:.1f}".endswith("1.0+0.5j]")
    assert sympy.latex(A) == sympy.latex(A.to_sympy())
    assert sympy.pretty(A) == sympy.pretty(A.to_sympy())
    assert "text" not in sympy.latex(A[1, 0])
    assert "4" in sympy.pretty(A[1, 0]) or "0.25" in sympy.pretty(A[1, 0])
    assert A._repr_latex_().count("&") == 2


def test_long_floats_keep_their_digits_and_their_class():
    for field, kind in (("mp:200", mpmath.mpf), ("ball:200", flint.arb)):
        third = entry("1/3", field)
        assert isinstance(third, kind)
        assert f"{third:.50f}" == "0." + "3" * 50
    for value in ("1/3", "1/3+i"):
        assert pickle.loads(pickle.dumps(entry(value, "mp:200"))) == entry(value, "mp:200")
    assert f"{qsv.vandermonde([0, 'sqrt(2)']).nodes:.20f}".endswith("1.41421356237309504880]")


@pytest.mark.parametrize("value", ["1/2", "-7", "1/2-3i/4"])
def test_exact_entries_print_as_sympys_own(value):
    ours = entry(value)
    for printer in (sympy.latex, sympy.pretty):
        assert printer(ours) == printer(sympy.sympify(ours))
    assert ours._repr_latex_().startswith("$")


def test_a_notebook_gets_mathematics():
    A = qsv.vandermonde([0, 2, "a"]).inverse()
    assert r"\frac{1}{2 a}" in A._repr_latex_()
    assert ElementTree.fromstring(A._repr_html_().replace("&Invisible", "")).findall(".//math//mfrac")
    large = qsv.vandermonde(range(40)).inverse()._repr_latex_()
    assert r"\cdots" in large
    assert len(large) < 8000


def test_symbols_that_differ_look_different_in_a_notebook():
    nodes = qsv.vandermonde(["a_1", "a1", "alpha", "α"]).nodes
    cells = nodes._repr_html_().split("<td>")[1:]
    assert len({cell.partition("</td>")[0] for cell in cells}) == 4
    assert len(set(nodes._repr_latex_().partition("matrix}")[2].partition(r"\end")[0].split(r" \\ "))) == 4
    assert "<mo>·</mo>" in qsv.vandermonde(["ab*c", 0]).nodes._repr_html_()
    assert "<b>" not in qsv.vandermonde([sympy.Function("<b>")(sympy.Symbol("t")), 1]).nodes._repr_html_()


def test_a_ball_shows_the_digits_that_were_asked_for():
    V = qsv.vandermonde([0, "sqrt(2)"])
    digits = str(sympy.sqrt(2).n(60))
    assert digits[:50] in str(V.det(digits=50)) == repr(V.det(digits=50))
    assert digits[:29] in repr(V.solve([0, 2], digits=50))
    assert digits[:50] in str(qsv.vandermonde([0, "sqrt(2)*i"]).det(digits=50))


def test_symbols_have_no_floats():
    with pytest.raises(qsv.InputError, match=r"subs\(\)"):
        qsv.vandermonde([0, "a"]).inverse().to_numpy()
