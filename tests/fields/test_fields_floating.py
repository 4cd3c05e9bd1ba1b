"""The rounded fields: mp, ball and the simulated formats."""

import math
import operator
import pickle
import random
import threading
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import pairwise

import gmpy2
import mpmath
import numpy as np
import pytest
import sympy as sp
from flint import acb, arb, ctx, fmpq

from exactqsv.errors import InputError, PrecisionError
from exactqsv.fields import field
from exactqsv.results.result import Result
from exactqsv.scalars.intake import scalar
from exactqsv.scalars.scalar import arb_precision

OPERATIONS = [operator.add, operator.sub, operator.mul, operator.truediv]


def exact(K, a):
    value = K.export(a)
    return value if isinstance(value, float) else Fraction(int(value.p), int(value.q))


def neighbours(q, precision, emax=None):
    """The definition: the multiples of the spacing at q that lie next below and next above it."""
    e = abs(q.numerator).bit_length() - q.denominator.bit_length()
    e -= abs(q) < Fraction(2) ** e
    spacing = Fraction(2) ** ((e if emax is None else max(e, 1 - emax)) + 1 - precision)
    return math.floor(q / spacing) * spacing, math.ceil(q / spacing) * spacing, round(q / spacing) * spacing


def rounded(q, precision, emax=None, mode="nearest"):
    down, up, nearest = neighbours(q, precision, emax)
    x = {"down": down, "up": up, "nearest": nearest, "zero": min(down, up, key=abs)}[mode]
    if emax is None or abs(x) < 2 ** (emax + 1):
        return x
    stops = mode in ("zero", "down" if q > 0 else "up")
    return (1 if q > 0 else -1) * ((2 - Fraction(2) ** (1 - precision)) * 2**emax if stops else math.inf)


# mp


@pytest.mark.parametrize("bits", [2, 24, 53, 64, 256])
def test_mpfr_and_mpmath_round_alike_and_correctly(bits):
    rng, fields = random.Random(bits), [field(f"mp:{bits}"), field(f"mp:{bits}:mpmath")]
    values = [Fraction(rng.randint(-(10**90), 10**90), rng.randint(1, 10**90)) for _ in range(40)]
    outcomes = []
    for K in fields:
        with K.arithmetic():
            v = K.array(values)
            assert [exact(K, a) for a in v] == [rounded(q, bits) for q in values]
            for operation in OPERATIONS:
                for a, b in zip(v[:20], v[20:], strict=True):
                    assert exact(K, operation(a, b)) == rounded(operation(exact(K, a), exact(K, b)), bits)
            u, w = v[:20].copy(), K.zeros(20)
            for a in (v[3], K.one, -K.one, K.zero, v[4]):
                K.axpy(u, a, v[20:])
                K.scale(w, a, u)
                K.axpy(u, v[5], w)
            outcomes.append([K.pivot(u), K.pivot(v), *(exact(K, a) for a in (*u, K.dot(u, v[20:])))])
    assert outcomes[0] == outcomes[1]


@pytest.mark.parametrize("name", ["mp:300", "mp:300:mpmath", "binary:300"])
def test_users_get_ordinary_mpmath_numbers_with_every_bit(name):
    K = field(name)
    third, z = K.present(K.element("1/3")), K.present(K.element(sp.sqrt(2) + sp.I / 3))
    assert (type(third), type(z), mpmath.mp.prec) == (mpmath.mpf, mpmath.mpc, 53)
    with mpmath.workprec(300):
        assert third == mpmath.mpf(1) / 3
        assert z == mpmath.mpc(mpmath.sqrt(2), third)


def test_mp_has_a_wide_range_and_leaves_gmpy2_alone():
    K = field("mp:64")
    with K.arithmetic():
        huge = K.element("1e100000")
        assert exact(K, (huge * huge * huge) / huge / huge / huge) == pytest.approx(1)
    assert gmpy2.get_context().precision == 53


def test_threads_at_different_precisions_do_not_disturb_each_other():
    names = ["mp:20", "mp:500", "mp:90:mpmath", "mp:30:mpmath", "ball:30", "ball:400", "float16:up"]
    barrier = threading.Barrier(len(names))

    def harmonic(name, wait=lambda: None):
        K = field(name)
        wait()
        with K.arithmetic():
            total = K.zeros(2)
            for k in range(1, 1000):
                K.axpy(total, K.one / K.element(k), K.array([1, 3]))
        return Result(K, total)

    before = ctx.prec
    with ThreadPoolExecutor(len(names)) as pool:
        together = list(pool.map(lambda name: harmonic(name, barrier.wait), names))
    assert together == [harmonic(name) for name in names]
    assert ctx.prec == before


# ball


def test_balls_enclose_irrationals_tightly_despite_cancellation():
    K = field("ball:100")
    ball = K.element(sp.exp(sp.pi * sp.sqrt(163)) - 640320**3 - 744)
    with arb_precision(400):
        assert ball.contains((arb.pi() * arb(163).sqrt()).exp() - 640320**3 - 744)
    assert ball.rel_accuracy_bits() >= 97


def test_ball_decisions():
    K = field("ball:64")
    vague = [arb(0, 1), arb(1, 2), acb(arb(0, 1), arb(0, 1)), arb("nan"), arb("inf")]
    assert K.pivot(np.array([*vague, arb(100, 99), acb(0, 3), arb(-2), K.zero])) == 6
    assert K.pivot(np.array([K.zero, acb(0)])) == -1
    assert not K.is_zero(acb(arb(0, 1), 1))
    for ball in vague:
        with pytest.raises(PrecisionError, match="ball:128"):
            K.pivot(np.array([K.zero, ball]))
        with pytest.raises(PrecisionError, match="ball:128"):
            K.is_zero(ball)


def test_a_pole_has_no_ball():
    with pytest.raises(PrecisionError):
        field("ball:64").element(1 / (sp.sin(1) ** 2 + sp.cos(1) ** 2 - 1))


# Simulated formats


@pytest.mark.parametrize(
    ("name", "dtype"),
    [("float16", np.float16), ("binary:24:127", np.float32), ("binary:53:1023", np.float64)],
)
def test_formats_agree_with_numpy(name, dtype):
    K, rng = field(name), np.random.default_rng(0)
    numbers = np.frombuffer(rng.bytes(1500 * np.dtype(dtype).itemsize), dtype)
    info = np.finfo(dtype)
    edges = np.array([0, 1, -1, 0.5, 1.5, info.max, info.tiny, info.smallest_subnormal, info.eps / 2], dtype)
    numbers = numbers[np.isfinite(numbers)]
    pairs = [*pairwise(numbers), *((a, b) for a in edges for b in edges)]
    for operation in OPERATIONS:
        with np.errstate(all="ignore"):
            expected = [float(operation(a, b)) for a, b in pairs]
        got = [K.present(operation(K.element(a), K.element(b))) for a, b in pairs]
        np.testing.assert_array_equal(got, expected)


@pytest.mark.parametrize("mode", ["nearest", "zero", "up", "down"])
@pytest.mark.parametrize(("precision", "emax"), [(2, 1), (3, 3), (8, 127), (11, 15), (7, None)])
@pytest.mark.slow
def test_each_mode_rounds_as_defined(precision, emax, mode):
    K = field(f"binary:{precision}:{emax}:{mode}" if emax else f"binary:{precision}:{mode}")
    rng, top = random.Random(precision), emax or 2000

    def draw():
        q = Fraction(rng.randint(1000, 1499), 1000) * Fraction(2) ** rng.randint(2 - top - precision, top)
        q *= rng.choice([-1, 1])
        a = K.element(q)
        assert exact(K, a) == rounded(q, precision, emax, mode)
        return a

    for _ in range(300):
        a, b = draw(), draw()
        for operation in OPERATIONS:
            truth = operation(exact(K, a), exact(K, b))
            assert exact(K, operation(a, b)) == rounded(truth, precision, emax, mode)


def test_complex_arithmetic_rounds_each_real_operation():
    K, rng = field("float16"), np.random.default_rng(1)
    for a, b, c, d in rng.normal(size=(100, 4)).astype(np.float16):
        z, w = K.element(complex(a, b)), K.element(complex(c, d))
        assert K.present(z * w) == complex(a * c - b * d, a * d + b * c)
        assert K.present(z / w) == pytest.approx(complex(a, b) / complex(c, d), rel=4e-3)
    assert K.present(K.element(600j) / K.element(300 + 300j)) == 1 + 1j


@pytest.mark.parametrize(
    ("a", "operation", "b", "low", "high", "chance"),
    [
        (1, operator.add, 2**-12, 1, 1 + 2**-10, 1 / 4),
        (-1, operator.sub, 3 * 2**-12, -1 - 2**-10, -1, 1 / 4),
        (2**-24, operator.truediv, 3, 0, 2**-24, 1 / 3),
        (65504, operator.add, 8, 65504, math.inf, 1 / 4),
        (65504, operator.mul, 2, math.inf, math.inf, 1),
        (3, operator.mul, 5, 15, 15, 1),
    ],
)
def test_stochastic_rounding_is_unbiased(a, operation, b, low, high, chance):
    K = field("float16:stochastic:3")
    a, b = K.element(a), K.element(b)
    outcomes = [K.present(operation(a, b)) for _ in range(3000)]
    assert set(outcomes) == {low, high}
    assert outcomes.count(high) / 3000 == pytest.approx(chance, abs=0.03)


def test_each_fitted_stochastic_field_starts_its_stream_again():
    def run(field):
        K = field.fitted([])
        return [K.present(K.one / K.element(3)) for _ in range(50)]

    seven = field("bfloat16:stochastic:7")
    assert run(seven) == run(seven) != run(field("bfloat16:stochastic:8"))


@pytest.mark.parametrize("name", ["float16", "float16:stochastic", "binary:70", "mp:70"])
def test_division_by_zero_is_exported_as_a_float(name):
    K = field(name)
    with K.arithmetic():
        entries = np.array([K.one / K.zero, -K.one / K.zero, K.zero / K.zero, K.element(1 + 1j) / K.zero])
    loaded = pickle.loads(pickle.dumps(Result(K, entries)))
    for values in ([K.export(a) for a in entries], loaded.tolist()):
        np.testing.assert_array_equal(
            list(map(complex, values)), [math.inf, -math.inf, math.nan, complex(math.inf, math.inf)]
        )
    assert type(K.export(entries[0])) is float
    assert K.pivot(np.array([K.zero, entries[2]])) == 1


@pytest.mark.parametrize("name", ["float16", "float16:zero", "float16:up", "float16:stochastic"])
@pytest.mark.parametrize("value", [65520, -1e9, 2**-25, 1e9j])
def test_input_outside_the_range_is_refused(name, value):
    with pytest.raises(InputError, match=r"outside the range.*binary:11"):
        field(name).element(value)


@pytest.mark.parametrize(
    "name", ["mp:70", "mp:70:mpmath", "ball:70", "bfloat16:down", "float16:stochastic:1"]
)
def test_results_pickle(name):
    K = field(name)
    result = Result(K, K.array([["1/3", 0], [sp.pi, "2-i/7"]]))
    loaded = pickle.loads(pickle.dumps(result))
    assert loaded == result
    assert loaded.field == K
    np.testing.assert_allclose(loaded.to_numpy(), [[1 / 3, 0], [math.pi, 2 - 1j / 7]], rtol=0.01)
    assert K.export(K.convert(scalar("5/4"))) == fmpq(5, 4)


@pytest.mark.parametrize("name", ["mp:70", "mp:70:mpmath", "ball:70", "float16"])
def test_symbols_are_refused_with_the_remedy(name):
    with pytest.raises(InputError, match="use symbolic"):
        field(name).element(sp.Symbol("x"))
