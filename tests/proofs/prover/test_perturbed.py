"""Seeded property tests: true inductions are perturbed into false ones, and divisors are drawn at random."""

import itertools
import math
import random
from fractions import Fraction

import pytest

from exactqsv.proofs import ClaimError, claim, prove

pytestmark = pytest.mark.slow

# True inductions, and false ones beside them. `e` holds the perturbations, which are all zero if it is true.


def cubes(p, e):
    p.induction(e[0](0), lambda k, s: s + k**3 + e[1](k), lambda k, s: (s, (k * (k + 1) / 2) ** 2 + e[2](k)))


def geometric(p, e):
    x = p.symbol("x")
    p.induction(
        (e[0](0), 1),
        lambda k, s: (s[0] + s[1], s[1] * (x + e[1](k))),
        lambda k, s: (s[0] * (x - 1), s[1] - 1 + e[2](k)),
    )


def cassini(p, e):
    p.induction(
        (1, e[0](0), 1),
        lambda k, s: (s[0] + s[1] + e[1](k), s[0], -s[2]),
        lambda k, s: (s[0] ** 2 - s[0] * s[1] - s[1] ** 2, s[2] + e[2](k)),
    )


def pivots(p, e):
    p.induction(
        2 + e[0](1), lambda k, d: 2 - 1 / d + e[1](k), lambda k, d: (d, (k + 1) / k + e[2](k)), first=1
    )


def powers_of_a_block(p, e):
    A, v = p.blocks("A v")
    p.induction(
        (v * (1 + e[0](0)), A**0),
        lambda k, s: (A @ s[0] + v * e[1](k), A @ s[1]),
        lambda k, s: (s[0], s[1] @ v * (1 + e[2](k))),
    )


def unperturbed(k):
    return 0


@pytest.mark.parametrize("induction", [cubes, geometric, cassini, pivots, powers_of_a_block])
def test_an_induction_holds_until_it_is_perturbed(induction):
    """One perturbation is a polynomial in k that is zero at first, for a few steps or for very many."""

    def verdict(e):
        return prove(claim("mine", "A statement.")(lambda p: induction(p, e)))[0]

    assert verdict([unperturbed] * 3).scope == "every n"
    draw = random.Random(induction.__name__)
    for place, zeros in [(0, 0), *itertools.product((1, 2), (0, 2, draw.randint(5, 60), 70))]:
        size, e = Fraction(draw.choice((-1, 1)) * draw.randint(1, 9), 11), [unperturbed] * 3
        e[place] = lambda k, size=size, zeros=zeros: size * math.prod(k - i for i in range(zeros))
        assert not verdict(e).passed, (place, zeros)


def test_a_divisor_is_refused_just_when_it_is_zero_in_range():
    """a·i + b·j + c, or the difference of two entries, for i ≥ 1 and j ≥ i + 2"""
    draw, points = random.Random(0), [(i, j) for i in range(1, 60) for j in range(i + 2, 130)]
    refusals = 0
    for _ in range(80):
        a, b, c, as_subscript = (
            draw.randint(-3, 3),
            draw.choice((-2, -1, 1, 2)),
            draw.randint(-9, 9),
            draw.random(),
        )

        def lemma(p, a=a, b=b, c=c, as_subscript=as_subscript):
            x, i = p.sequence("x"), p.index("i", 1)
            j = p.index("j", i + 2)
            divisor = x[a * i + c] - x[-b * j] if as_subscript < 0.5 else a * i + b * j + c
            p.equal(divisor / divisor, 1)

        made = claim("mine", "A statement.")(lemma)
        if any(a * i + b * j + c == 0 for i, j in points):
            refusals += 1
            with pytest.raises(ClaimError, match="is zero"):
                prove(made)
        else:
            assert prove(made)[0].scope == "every n", (a, b, c)
    assert 20 < refusals < 60
