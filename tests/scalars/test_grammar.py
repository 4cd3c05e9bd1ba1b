"""Text becomes exact numbers through our own grammar, and is never evaluated."""

import random
from fractions import Fraction

import pytest
import sympy
from flint import fmpq, fmpz

from exactqsv.errors import Error, InputError, LimitError
from exactqsv.limiting import limits
from exactqsv.scalars.grammar import parse
from exactqsv.scalars.scalar import to_sympy

I, R, pi = sympy.I, sympy.Rational, sympy.pi
x, y = sympy.symbols("x y")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1/3", R(1, 3)),
        ("0.1", R(1, 10)),
        (".5", R(1, 2)),
        ("5.", 5),
        ("007", 7),
        ("1e-3", R(1, 1000)),
        ("1D-3", R(1, 1000)),
        ("1.5*^3", 1500),
        ("0.25`30.", R(1, 4)),
        ("+2", 2),
        ("−2", -2),
        ("2×10⁻³", R(1, 500)),
        ("1+2i", 1 + 2 * I),
        ("(1-2j)", 1 - 2 * I),
        ("1 + 2im", 1 + 2 * I),
        ("1/2+3i/4", R(1, 2) + 3 * I / 4),
        ("2^-10", R(1, 1024)),
        ("2**3**2", 512),
        ("-2^2", -4),
        ("1-2-3", -4),
        ("8/4/2", 1),
        ("1//3", R(1, 3)),
        ("Fraction(1, 3)", R(1, 3)),
        ("np.float64(0.1)", R(1, 10)),
        ("sqrt(-4)", 2 * I),
        ("sqrt(2)/2", sympy.sqrt(2) / 2),
        ("√2", sympy.sqrt(2)),
        ("cos(pi/7)", sympy.cos(pi / 7)),
        ("Cos[Pi/3]", R(1, 2)),
        ("(x+1)^2/y", (x + 1) ** 2 / y),
    ],
)
def test_value(text, value):
    assert to_sympy(parse(text)) == value


@pytest.mark.parametrize("name", ["beta", "gamma", "lambda", "N", "S", "E", "Q", "x_1", "α"])
def test_names_that_sympy_reserves_are_ordinary_symbols(name):
    assert parse(name) == sympy.Symbol(name)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "a number is missing"),
        ("1/0", "divides by zero"),
        ("0^-1", "divides by zero"),
        ("tan(pi/2)", "not finite"),
        ("nan", "not a finite number"),
        ("-Inf", "not a finite number"),
        ("None", "where a number belongs"),
        ("1 2", "out of place"),
        ("1,5", "decimal mark"),
        ("2x", "write a product"),
        ("3/4i", "two readings"),
        ("(1", "closing"),
        ("sqr(2)", "Did you mean 'sqrt'"),
        ("__import__('os').getcwd()", "unknown function"),
        ("x.real", "out of place"),
    ],
)
def test_refusal(text, cause):
    with pytest.raises(InputError, match=cause):
        parse(text)


@pytest.mark.parametrize(
    "text",
    [
        "1e999999999",
        "9^9^9",
        "(10^999999)^999999",
        "(x+y+1)^100000",
        "exp(exp(exp(9)))",
        "sqrt(10^5000+1)",
        "2^(1/10^9)",
        "cos(10^99999)",
        pytest.param("(" * 100_000 + "1" + ")" * 100_000, id="brackets"),
        pytest.param("1" * 2_000_001, id="digits"),
    ],
)
def test_hopeless_text_is_refused_with_the_remedy(text):
    with pytest.raises(LimitError, match="--limit"):
        parse(text)


def test_a_limit_can_be_raised():
    with limits(exponent=2_000_000):
        assert parse("1e1000001") == fmpz(10) ** 1_000_001


def test_long_numbers_pass_pythons_own_limit():
    assert parse("9" * 100_000 + "/7") == fmpq(fmpz(10) ** 100_000 - 1, 7)


def test_arithmetic_agrees_with_fractions():
    rng = random.Random(1)

    def tree(depth):
        if not depth:
            n = rng.randint(1, 999)
            return rng.choice([(str(n), Fraction(n)), (f"{n}e-2", Fraction(n, 100))])
        (s, a), (t, b) = tree(depth - 1), tree(rng.randrange(depth))
        choices = [
            (f"({s})+{t}", a + b),
            (f"({s})-({t})", a - b),
            (f"({s})*({t})", a * b),
            (f"-({s})^2", -a * a),
        ]
        return rng.choice(choices + ([(f"({s})/({t})", a / b)] if b else []))

    for _ in range(300):
        text, value = tree(4)
        assert parse(text) == fmpq(value.numerator, value.denominator)


def test_any_text_gives_a_value_that_reads_back_or_one_of_our_errors():
    rng = random.Random(2)
    pieces = [*"0129+-*/^().,eij ", "x", "pi", "sqrt(", "cos(", "log(", ")", "½", "²", "٣", "99"]
    read = 0
    for _ in range(3000):
        try:
            value = parse("".join(rng.choices(pieces, k=rng.randint(1, 7))))
        except Error:
            continue
        read += 1
        if isinstance(value, fmpq):
            assert parse(str(value)) == value
    assert read > 100
