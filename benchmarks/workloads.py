"""The matrices that the benchmarks use. Each function returns the arguments that build one."""

import random
from fractions import Fraction

import numpy as np

from exactqsv import bases, vandermonde_like

DIGITS = [digit for digit in range(-9, 10) if digit]


def plain(n):
    """V for chebyshev_t at the nodes (2i + 1 − n)/n."""
    return [Fraction(2 * i + 1 - n, n) for i in range(n)], "chebyshev_t"


def like(n):
    """α = 2 on the same basis and nodes, with seeded nonzero digits in G and B."""
    draw = random.Random(n)
    G = [[draw.choice(DIGITS) for _ in range(2)] for _ in range(n)]
    B = [[draw.choice(DIGITS) for _ in range(n)] for _ in range(2)]
    return *plain(n), G, B


def generic(n):
    """As `like`, on a seeded quasiseparable basis with one-digit numerators and denominators."""
    draw = random.Random(-n)
    letters = [[Fraction(draw.choice(DIGITS), draw.randint(1, 9)) for _ in range(n - 1)] for _ in range(5)]
    nodes, _, G, B = like(n)
    return nodes, bases.quasiseparable(*letters), G, B


def floating(n):
    """α = 2 and chebyshev_t at Chebyshev points. B is seeded normal, and G seeded normal over the node."""
    draw = np.random.default_rng(n)
    nodes = np.cos((2 * np.arange(n) + 1) * np.pi / (2 * n))
    return nodes, "chebyshev_t", draw.standard_normal((n, 2)) / nodes[:, None], draw.standard_normal((2, n))


def unrelated(n):
    """Seeded fractions whose numerators and denominators have up to three digits."""
    draw, nodes = random.Random(n), {}
    while len(nodes) < n:
        nodes[Fraction(draw.choice([-1, 1]) * draw.randint(1, 999), draw.randint(1, 999))] = None
    return list(nodes)


NODES = {
    "evenly spaced": lambda n: plain(n)[0],
    "evenly spaced, one-sided": lambda n: [Fraction(i + 3, 7) for i in range(n)],
    "unrelated denominators": unrelated,
    "1/k": lambda n: [Fraction(1, k) for k in range(1, n + 1)],
}


def gaussian(n):
    """As `like`, where node i gains the imaginary part (7i mod n − n/2)/n."""
    nodes, *rest = like(n)
    return [f"{x} + {7 * i % n - n // 2}i/{n}" for i, x in enumerate(nodes)], *rest


def scattered(n):
    """As `like`, in the Legendre basis at nodes with unrelated denominators, and with α = 3."""
    draw = random.Random(n)
    G = [[draw.choice(DIGITS) for _ in range(3)] for _ in range(n)]
    return unrelated(n), "legendre", G, [[draw.choice(DIGITS) for _ in range(n)] for _ in range(3)]


def start_compiled_code():
    """Do exact jobs until they have lost enough time, without the compiled code, for it to be loaded."""
    while (R := vandermonde_like(*like(128))).plan("det").engine != "multimodular":
        R.det()
    R.det()
