"""Every way to read an unreduced result gives what Python's own fractions do."""

import json
import pickle
import random
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq
from gmpy2 import mpz

import exactqsv as qsv
from exactqsv.io.formats import text
from exactqsv.results.storage import Unreduced, only_row

LONG_PRIMES = [2**521 - 1, 2**607 - 1, 2**1279 - 1, 2**3217 - 1]


def unreduced(seed, shape, long):
    """Entries share random primes, short and long, with the denominator and with each other's factors."""
    draw = random.Random(seed)

    def smooth(primes, most):
        return int(np.prod([p ** draw.randint(0, most) for p in primes], dtype=object))

    def factor():
        rare = LONG_PRIMES[0] if long and draw.random() < 0.1 else 1
        return Fraction(draw.choice([-1, 1]) * rare * smooth([2, 3, 7], 4), smooth([2, 5, 7], 4))

    def integer():
        rare = draw.choice(LONG_PRIMES[1:3]) if long and draw.random() < 0.02 else 1
        return (
            draw.choice([0, 1, 1, -1, -1]) * rare * smooth([2, 3, 5], 30) * draw.getrandbits(40 + 5200 * long)
        )

    D = 2**40 * 3**9 * (int(np.prod(LONG_PRIMES, dtype=object)) if long else 11)
    rows = np.array([[factor() / D * (draw.random() < 0.9)] for _ in range(shape[0])])
    columns = np.array([[factor() for _ in range(shape[1])]])
    integers = np.array([[integer() for _ in range(shape[1])] for _ in range(shape[0])], object)
    if seed % 2:  # a mirror image, up to signs
        half = shape[1] // 2
        integers[:, ::-1][:, :half], columns[:, ::-1][:, :half] = -integers[:, :half], columns[:, :half]
    flints = np.frompyfunc(lambda a: fmpq(a.numerator, a.denominator), 1, 1)
    return Unreduced(
        np.frompyfunc(mpz, 1, 1)(integers), flints(rows), flints(columns)
    ), integers * rows * columns


def pairs(entries):
    return [(a.numerator, a.denominator) for a in np.array(entries, object).flat]


@pytest.mark.parametrize("long", [False, pytest.param(True, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    ("seed", "shape"), list(enumerate([(1, 1), (1, 70), (70, 1), (14, 11), (3, 66), (2, 2)]))
)
def test_every_reading_is_in_lowest_terms(seed, shape, long):
    stored, wanted = unreduced(seed, shape, long)
    for storage, values in ((stored, wanted), (stored.T, wanted.T), (only_row(stored), wanted[0])):
        A = pickle.loads(pickle.dumps(qsv.Result(qsv.fields.field("rational"), storage)))
        assert np.shape(A.tolist()) == np.shape(A.to_fractions()) == values.shape
        assert pairs(A.to_fractions()) == pairs(A.tolist()) == pairs(values)
        assert {type(part) for pair in pairs(A.to_fractions()) for part in pair} == {int}
        assert [(a.p, a.q) for a in A.to_flint().entries()] == pairs(values)
        lines = [[str(a) for a in row] for row in values.reshape(len(values), -1)]
        assert "".join(text({"A": A}, "csv")) == "".join(",".join(line) + "\n" for line in lines)
        entries = json.loads("".join(text({"A": A}, "json")))["results"]["A"]["entries"]
        assert np.ravel(entries).tolist() == np.ravel(lines).tolist()


@pytest.mark.parametrize("format", ["table", "latex", "mtx", "matlab", "mathematica", "julia"])
def test_each_format_writes_what_it_would_for_reduced_entries(format):
    storage, _ = unreduced(3, (4, 5), long=False)
    lazy, reduced = (qsv.Result(qsv.fields.field("rational"), part) for part in (storage, storage[...]))
    assert "".join(text({"A": lazy}, format)) == "".join(text({"A": reduced}, format))
    assert np.array_equal(lazy.to_numpy(), reduced.to_numpy())
