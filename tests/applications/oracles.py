"""Interpolants, weights and fits from their definitions, in FLINT's exact polynomials and matrices."""

import math
from fractions import Fraction

import numpy as np
from flint import fmpq, fmpq_mat, fmpq_poly

import exactqsv as qsv


def q(number):
    if hasattr(number, "_mpf_"):
        return qsv.fields.field("rational").element(number)
    return fmpq(*Fraction(number).as_integer_ratio())


def derivative(p, order):
    for _ in range(order):
        p = p.derivative()
    return p


def through(nodes, values, counts=None):
    """Return the interpolant, by solving its conditions."""
    counts = counts or [1] * len(nodes)
    conditions = [(q(x), r) for x, mu in zip(nodes, counts, strict=True) for r in range(mu)]
    n = len(conditions)
    V = fmpq_mat([[math.perm(k, r) * x ** max(k - r, 0) for k in range(n)] for x, r in conditions])
    return fmpq_poly(V.solve(fmpq_mat([[q(y)] for y in values])).entries())


def lagrange(nodes):
    x = list(map(q, nodes))
    master = math.prod(fmpq_poly([-a, 1]) for a in x)
    quotients = [master // fmpq_poly([-a, 1]) for a in x]
    return [p / p(a) for p, a in zip(quotients, x, strict=True)]


def fitted(nodes, values, degree, weights=None):
    """Return the minimiser, from the normal equations."""
    w = [q(a) for a in ([1] * len(nodes) if weights is None else weights)]
    V = fmpq_mat([[s * q(x) ** k for k in range(degree + 1)] for x, s in zip(nodes, w, strict=True)])
    y = fmpq_mat([[s * q(a)] for a, s in zip(values, w, strict=True)])
    return fmpq_poly((V.transpose() * V).solve(V.transpose() * y).entries())


def floats(rationals):
    return np.array([int(a.p) / int(a.q) for a in rationals])


def values(p, points):
    return floats(p(q(t)) for t in points)
