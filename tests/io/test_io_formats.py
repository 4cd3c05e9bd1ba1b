"""What we write, other programs read as the same numbers; and JSON comes back exactly."""

import json
import random
import re
import struct
import warnings
from fractions import Fraction as F
from io import BytesIO
from pathlib import Path

import mpmath
import numpy as np
import pytest
import scipy.io
import sympy
from flint import arb, fmpq, fmpz
from sympy.parsing.mathematica import parse_mathematica

import exactqsv as qsv
from exactqsv.errors import Error, InputError, LimitError
from exactqsv.fields.selection import field_for
from exactqsv.io import formats
from exactqsv.io.atomic import replacing
from exactqsv.io.reading.cells import Reading, Source
from exactqsv.io.reading.reader import read
from exactqsv.io.stored.results import load
from exactqsv.io.writing.decimals import certain, shortest
from exactqsv.scalars.gaussian import to_fraction
from exactqsv.scalars.intake import scalar, table
from exactqsv.scalars.scalar import arb_precision, dyadic

SAMPLES = Path(__file__).parents[1] / "samples"
FLOATING = ["float64", "float32", "float16", "bfloat16", "mp:200", "mp:30d", "mp:60:mpmath", "binary:7:30"]
HUGE = fmpq(fmpz(10) ** 100_000 + 1, 3)


def result(values, field=None):
    given = table(values, "values")
    K = field_for(field, given)
    with K.arithmetic():
        return qsv.Result(K, K.array(given.values))


def written(r, format, name="inverse", digits=None):
    formats.write(file := BytesIO(), {name: r}, format, digits)
    return file.getvalue()


def text(values, format, field=None):
    return written(result(values, field), format).decode().rstrip("\n")


@pytest.fixture
def loaded(tmp_path):
    def loaded(content):
        (tmp_path / "result.json").write_bytes(content)
        return load(tmp_path / "result.json")

    return loaded


@pytest.mark.parametrize(
    ("format", "matrix", "vector"),
    [
        ("table", "-1/3  2\n  10  0", "1/2\n  3"),
        ("csv", "-1/3,2\n10,0", "1/2\n3"),
        (
            "latex",
            "\\left(\\begin{array}{cc}\n-\\frac{1}{3} & 2 \\\\\n10 & 0\n\\end{array}\\right)",
            "\\left(\\begin{array}{c}\n\\frac{1}{2} \\\\\n3\n\\end{array}\\right)",
        ),
        ("matlab", "[sym('-1/3'), sym('2');\n sym('10'), sym('0')]", "[sym('1/2');\n sym('3')]"),
        ("mathematica", "{{-1/3, 2},\n {10, 0}}", "{1/2,\n 3}"),
        ("julia", "[big(-1)//3 big(2)//1;\n big(10)//1 big(0)//1]", "[big(1)//2,\n big(3)//1]"),
    ],
)
def test_layouts(format, matrix, vector):
    assert text([["-1/3", 2], [10, 0]], format) == matrix
    assert text(["1/2", 3], format) == vector


@pytest.mark.parametrize(
    ("format", "field", "value", "expected"),
    [
        ("csv", "float32", "0.1", "0.1"),
        ("csv", "mp:200", "0.1-2e-400i", "0.1-2e-400i"),
        ("csv", "gf:7", "1/2", "4"),
        ("csv", None, "-A1", "(-A1)"),
        ("csv", None, "E*exp(1)", "exp(1)*E"),
        ("matlab", "float32", "0.1", "[0.10000000149011612]"),
        ("matlab", "float64", "1-2i", "[complex(1.0,-2.0)]"),
        ("matlab", "mp:53", "1e400", "[vpa('1e+400',16)]"),
        ("matlab", "gf:2^61-1", "-1", "[sym('2305843009213693950')]"),
        ("matlab", None, "i*x^2/sqrt(y)", "[str2sym('1i*x^2/sqrt(y)')]"),
        ("julia", "mp:100", "0.1", '[BigFloat("0.1";precision=100)]'),
        ("julia", None, "x^(2/3)+1/3", "[(x^(2//3) + 1//3)]"),
        ("mathematica", "float64", "1e-30-2i", "{1`*^-30 - 2.0`*I}"),
        ("mathematica", "ball:100", "0.5", "{0.5`31}"),
        ("mathematica", "mp:100", "0.1", "{0.1`31}"),
        ("mathematica", None, "E*x_1*acos(y)", "{Global`E*x$1*ArcCos[y]}"),
    ],
)
def test_entries(format, field, value, expected):
    assert text([value], format, field) == expected


def test_latex_of_floats_and_symbols():
    assert r"1.5 \times 10^{-30}" in text(["1.5e-30"], "latex", "float64")
    assert r"- \frac{\beta}{3} - \frac{1}{2}" in text(["-beta/3-1/2"], "latex")


def test_a_symbol_that_would_change_its_meaning_is_refused():
    with pytest.raises(InputError, match="constant in Julia"):
        text(["im"], "julia")


def test_mathematica_text_is_the_same_matrix_to_sympys_parser():
    r = qsv.vandermonde(["a", "1/3+2i", "sqrt(2)/b"], "legendre").inverse()
    parsed = parse_mathematica(written(r, "mathematica").decode().replace("\n", ""))
    assert (sympy.Matrix(list(map(list, parsed))) - r.to_sympy()).subs({"a": 5, "b": 7}).n(30).norm() < 1e-25


@pytest.mark.parametrize("format", ["table", "csv"])
@pytest.mark.parametrize("field", ["rational", "symbolic", *FLOATING])
def test_our_reader_gets_the_same_matrix_from_plain_text(field, format):
    r = qsv.vandermonde(["1/3", "-2+i", "-a" if field == "symbolic" else 5], field=field).dense()
    assert result(read(written(r, format).decode(), Source("it", Reading(), flat=False)), field) == r


@pytest.mark.parametrize("field", ["rational", "float32", "mp:200", "ball:200"])
@pytest.mark.parametrize("corner", ["1/3", "1/3+2i"])
def test_numpy_and_scipy_read_our_arrays(field, corner):
    values = [[corner, 2, "1e-20"], [-4, "0.1", 6]]
    expected = np.array([[1 / 3 + 2j if "i" in corner else 1 / 3, 2, 1e-20], [-4, 0.1, 6]])
    expected = expected.astype("F" if "i" in corner else "f") if field == "float32" else expected
    assert np.array_equal(np.load(BytesIO(written(result(values, field).T, "npy"))), expected.T)
    assert np.array_equal(scipy.io.mmread(BytesIO(written(result(values, field), "mtx"))), expected)


def test_arrays_of_residues_and_what_they_cannot_hold():
    assert scipy.io.mmread(BytesIO(written(result([-1, 2], "gf:7"), "mtx"))).tolist() == [[6], [2]]
    assert np.load(BytesIO(written(result([-1], "gf:7"), "npy", "det"))).tolist() == 6
    for r, format in [(result([-1], "gf:2^127-1"), "npy"), (result(["x"]), "npy"), (result(["x"]), "mtx")]:
        with pytest.raises(InputError, match="CSV or JSON"):
            written(r, format)


def test_decimals_read_back_to_the_same_float():
    rng = random.Random(6)
    for _ in range(400):
        bits = rng.choice([2, 8, 11, 24, 53, 64, 300])
        m, e = rng.getrandbits(bits) * rng.choice([-1, 1]), rng.randint(-4000, 4000) // rng.choice([1, 100])
        with mpmath.workprec(bits):
            assert mpmath.mpf(shortest(dyadic(m, e), bits).text) == mpmath.ldexp(m, e)


def test_the_certain_digits_of_a_ball_are_within_one_unit_of_all_of_it():
    rng = random.Random(7)
    for _ in range(400):
        with arb_precision(200):
            ball = arb(
                (rng.randint(-(2**99), 2**99), rng.randint(-160, 0)),
                (rng.randint(1, 999), rng.randint(-150, 0)),
            )
        printed = certain(ball, most := rng.randint(1, 30))
        mantissa, _, exponent = printed.text.partition("e")
        unit = F(10) ** (int(exponent or 0) - len(mantissa.partition(".")[2]))
        centre, radius = (to_fraction(dyadic(*part.man_exp())) for part in (ball.mid(), ball.rad()))
        assert abs(F(printed.text) - centre) + radius <= unit
        assert unit <= max(20 * radius, abs(centre) / 10 ** (most - 1))


@pytest.mark.parametrize(
    "field", ["rational", "symbolic", "ball:100", "float16:up", "float32:stochastic:3", *FLOATING]
)
@pytest.mark.parametrize("node", ["-2", "-2+i/7"])
@pytest.mark.filterwarnings("ignore::exactqsv.AccuracyWarning")
def test_json_loads_back_exactly(field, node, loaded):
    V = qsv.vandermonde(["1/3", node, "sqrt(2)*N" if field == "symbolic" else 1], "legendre", field)
    for r in (V.inverse(), V.solve([1, 2, 3])):
        back = loaded(written(r, "json"))
        assert (back.field, back.shape) == (r.field, r.shape)
        assert back == r
        assert written(back, "json") == written(r, "json")
    factors = V.lu()
    formats.write(file := BytesIO(), dict(zip("PLU", factors, strict=True)), "json")
    assert loaded(file.getvalue()) == factors


@pytest.mark.parametrize("field", ["gf:101", "gf:2^61-1", "gf:2^127-1"])
def test_json_of_residues(field, loaded):
    back = loaded(written(result([[-1, "1/3"]], field), "json"))
    p = back.field.characteristic
    assert (back.field, back.tolist()) == (qsv.fields.field(field), [[p - 1, pow(3, -1, p)]])


@pytest.mark.parametrize("nodes", ["gauss-legendre:4", "gauss-legendre:6", "roots-of-unity:5", "chebyshev:5"])
def test_json_of_algebraic_numbers(nodes, loaded):
    r = result(qsv.nodes(nodes))
    assert loaded(written(r, "json")) == r


def test_json_keeps_every_bit_of_machine_floats(loaded):
    bits = random.Random(8).getrandbits
    values = np.array(
        [
            np.inf,
            -np.inf,
            -0.0,
            5e-324,
            *(struct.unpack("d", struct.pack("Q", bits(62)))[0] for _ in range(200)),
        ]
    )
    assert (
        loaded(written(qsv.Result(qsv.fields.field("float64"), values), "json")).to_numpy().tobytes()
        == values.tobytes()
    )


@pytest.mark.parametrize("node", ["300", "300+i"])
@pytest.mark.filterwarnings("ignore::exactqsv.AccuracyWarning")
def test_an_overflowed_result_is_written_and_loaded(node, loaded):
    r = qsv.vandermonde([1, 2, node], field="float16").dense()
    assert written(loaded(written(r, "json")), "csv") == written(r, "csv")
    assert b"inf" in written(r, "csv")
    assert b"Infinity" in written(r, "mathematica")


@pytest.mark.parametrize("field", ["rational", "symbolic", "mp:340000", "ball:340000"])
def test_entries_of_100_000_digits_print_save_and_load(field, loaded):
    r = result(
        [HUGE, sympy.Symbol("x") * sympy.Rational(int(HUGE.p), 3) if field == "symbolic" else 1], field
    )
    assert loaded(written(r, "json")) == r
    for format in ("table", "csv", "latex", "matlab", "mathematica", "julia"):
        assert len(re.findall(rb"\d{99990,}", written(r, format))) >= 1 + (field == "symbolic")


@pytest.mark.parametrize(
    ("name", "field", "error"),
    [
        ("rational", "rational", 0),
        ("float64", "float64", 1e-15),
        ("float32", "float32", 1e-6),
        ("bfloat16", "bfloat16", 1e-2),
        ("mp", "mp:100", 1e-29),
        ("ball", "ball:100", 1e-29),
    ],
)
def test_version_1_of_an_inverse(name, field, error):
    r = load(SAMPLES / f"result-v1-{name}.json")
    exact = sympy.Matrix([[1, 1], [1, 1 + 3 * sympy.I]]).inv()
    assert r.field.name == field
    assert (
        r.to_sympy().applyfunc(lambda a: a.xreplace({f: sympy.Rational(f) for f in a.atoms(sympy.Float)}))
        - exact
    ).expand().norm() <= error


def test_version_1_of_the_other_results():
    assert load(SAMPLES / "result-v1-gf.json").tolist() == [[35, 67], [67, 34]]  # [[4, −1], [−1, 1]]/3
    assert load(SAMPLES / "result-v1-det.json") == F(9, 32768)
    P, L, U = load(SAMPLES / "result-v1-lu.json")
    assert (P @ L @ U).tolist() == [[1, 1, 1], [1, 2, 4], [1, 4, 16]]
    assert load(SAMPLES / "result-v1-symbolic.json") == ["sqrt(2)*cos(pi/7)", "(i-sqrt(2)*cos(pi/7))/beta"]
    with arb_precision(1000):
        assert load(SAMPLES / "result-v1-digits.json")[1].contains(arb(1) / 3)


def test_a_json_result_is_input_too():
    values = read(str(SAMPLES / "result-v1-rational.json"), Source("--rhs", Reading(), flat=False))
    assert scalar(values[1, 1]) == scalar("-i/3")


def document(entry, field="symbolic", **changes):
    results = {"solution": {"shape": [1], "entries": [entry]}}
    return json.dumps(
        {"format": "exactqsv result", "version": 1, "field": field, "results": results} | changes
    ).encode()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (document("1", version=2, results=None), "version 2, but we read up to 1; upgrade"),
        (document("1")[:-3], "not valid JSON"),
        (b"[" * 100_000, "not valid JSON"),
        (b"[1, 2]", "not a result"),
        (document("1", results={"x": {"shape": [2], "entries": ["1"]}}), "shape"),
        (document("1", results={"x": {"shape": [1]}}), "'entries' is missing"),
        (document("1+1"), "not a fraction"),
        (document("1/0"), "not a fraction"),
        (document(["eval", "1"]), "not an operation"),
        (document(["symbol", "a b"]), "not an operation"),
        (document(["pow", "0", "-1"]), "not a finite"),
        (document(["pow", "9", ["pow", "9", "9"]]), "limit"),
        (document(["gamma", "999999999"]), "limit"),
        (document("1e999999999", "mp:53"), "limit"),
        (document({"mid": "1*2^99999999999", "rad": "0*2^0"}, "ball:53"), "limit"),
    ],
    ids=range(15),
)
def test_load_refusals(content, message, loaded):
    with pytest.raises((InputError, LimitError), match=message):
        loaded(content)


def test_damaged_json_gives_a_result_or_one_of_our_errors(loaded):
    rng, refused = random.Random(9), 0
    seeds = [path.read_text() for path in sorted(SAMPLES.glob("result-*.json"))]
    parts = [
        "null",
        "true",
        "0",
        "-1",
        "1.5",
        "[]",
        "{}",
        "[[]]",
        '""',
        '"nan"',
        '"0"',
        '"add"',
        '["i"]',
        '"1e400"',
    ]
    for _ in range(800):
        seed = rng.choice(seeds)
        spot = rng.choice(
            [*re.finditer(r'"[^"]*"(?!:)|\b\d\b(?=[],])', seed), *re.finditer(r"\[[^][]*\]|\{[^{}]*\}", seed)]
        )
        try:
            with warnings.catch_warnings(action="ignore"):
                assert repr(loaded((seed[: spot.start()] + rng.choice(parts) + seed[spot.end() :]).encode()))
        except Error:
            refused += 1
    assert refused > 400


def test_a_file_is_replaced_whole_or_not_at_all(tmp_path):
    path, link = tmp_path / "old.csv", tmp_path / "link.csv"
    path.write_text("old")
    path.chmod(0o600)
    link.symlink_to(path)

    def interrupted():
        with replacing(path) as file:
            file.write(b"half")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert (path.read_text(), len(list(tmp_path.iterdir()))) == ("old", 2)
    with replacing(link) as file:
        file.write(b"new")
    assert (path.read_text(), path.stat().st_mode & 0o777, link.is_symlink()) == ("new", 0o600, True)
