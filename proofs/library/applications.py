"""Interpolation, weights and least squares, each against the equations that define it."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from exactqsv.applications import lagrange
from exactqsv.applications.barycentric import Barycentric
from exactqsv.applications.differentiation import derivative_weights
from exactqsv.applications.interpolation import fit
from exactqsv.applications.quadrature import quadrature_weights
from exactqsv.bases.variables import at_points, in_powers, with_derivatives
from exactqsv.engines.rounded.double_double import DoubleDouble
from exactqsv.fields.contract import Array
from exactqsv.matrices.constructors import vandermonde
from exactqsv.matrices.fitting import floating
from exactqsv.proofs.library.methods import elements, mixed
from exactqsv.proofs.paper.definitions import powers
from exactqsv.proofs.prover.claims import Method, claim, measured
from exactqsv.proofs.prover.proof import Workshop
from exactqsv.scalars.intake import table

DISTINCT = "the nodes are distinct"
BITS_LOST = 8  # at most, by a float64 formula on the well-conditioned inputs below


def _derivatives(p: Workshop, t: Any, n: int, order: int) -> Array:
    """Return this derivative of 1, x, …, xⁿ⁻¹, in a row for each point."""
    return p.K.array([[math.perm(j, order) * point ** max(j - order, 0) for j in range(n)] for point in t])


@claim(
    "weight-matrices",
    "Each row of a differentiation matrix, or of a matrix of quadrature weights, is exact below degree n.",
    up_to=4,
    sample=12,
    hypotheses=[DISTINCT],
)
def weight_matrices(p: Workshop, n: int) -> None:
    """at a node and away from the nodes, up to the third derivative"""
    K, x, ends = p.K, p.array("x", n), p.array("a", 2, 2)
    V, points = powers(K, x, n), K.array([x[0], p.symbol("t")])
    for order in range(min(n, 4)):
        weights = derivative_weights(K.exported(x), order, K.exported(points), field=K)
        p.equal(K.product(elements(p, weights), V), _derivatives(p, points, n, order), f"derivative {order}")
    weights = quadrature_weights(K.exported(x), intervals=K.exported(ends), field=K)
    integrals = [[(b**j - a**j) / j for j in range(1, n + 1)] for a, b in ends]
    p.equal(K.product(elements(p, weights), V), integrals, "the integrals")


@claim(
    "barycentric-evaluation",
    "The barycentric form of Hermite's interpolant gives back any polynomial of degree below n.",
    up_to=4,
    sample=15,
    hypotheses=[DISTINCT, "the multiplicities are 1, 2, 3, …, as far as n allows"],
)
def barycentric_evaluation(p: Workshop, n: int) -> None:
    """its coefficients, and its value and derivative at a point"""
    K, counts, c, t = p.K, mixed(n), p.array("c", n), p.array("t", 1)
    x = p.array("x", len(counts))
    data = [
        (_derivatives(p, [node], n, r) @ c)[0]
        for node, count in zip(x, counts, strict=True)
        for r in range(count)
    ]
    numerators = lagrange.partial_fractions(K, x, np.array(counts), K.array(data))
    p.equal(lagrange.interpolant(x, numerators, in_powers(K, n)), c, "the coefficients")
    found = lagrange.interpolant(x, numerators, with_derivatives(K, at_points(K, t), 1))
    p.equal(found, [_derivatives(p, t, n, r) @ c for r in (0, 1)], "the value and the derivative")


def _check_fit(p: Workshop, x: Array, y: Array, w: Array, degree: int, field: Any) -> None:
    K, V = p.K, powers(p.K, x, degree + 1)
    nodes, values, weights = map(K.exported, (x, y, w))
    c = elements(p, fit(nodes, values, degree, weights=weights, field=field).coefficients)
    p.equal((V @ c - y) * w * w @ V, 0, "the weighted residual against each column")
    matrix = vandermonde(nodes, "monomial", field, degree=degree)
    pseudo_inverse = elements(p, matrix.pinv())
    p.equal(V.T @ V @ pseudo_inverse, V.T, "VᵀVV⁺")
    p.equal(elements(p, matrix.lstsq(values)), pseudo_inverse @ y, "lstsq")
    order = min(degree, 1)
    smoothing = elements(p, derivative_weights(nodes, order, nodes[:1], degree=degree, field=field))
    p.equal(smoothing, _derivatives(p, x[:1], degree + 1, order) @ pseudo_inverse, "Savitzky–Golay weights")


@claim(
    "least-squares",
    "A fit's weighted residual is orthogonal to V's columns, so it is least. V⁺ and smoothing agree.",
    up_to=3,
    hypotheses=["the data are real", "V has independent columns", "the degree is n − 2, or 0"],
    uses=["Pythagoras's theorem: a residual that is orthogonal to the columns is least"],
)
def least_squares(p: Workshop, n: int) -> None:
    x, y, w = (p.array(name, n, real=True) for name in "xyw")
    _check_fit(p, x, y, w, max(n - 2, 0), p.K)


def _data(n: int) -> tuple[list[Fraction], list[Fraction], list[Fraction]]:
    """Return nodes between −1 and 1, values and weights, which float64 holds exactly."""
    x = [Fraction(round(math.cos(math.pi * i / (n - 1)) * 1024), 1024) for i in range(n)]
    return x, [Fraction(i * i % 17 + 16, 32) for i in range(n)], [Fraction(i % 3 + 2, 4) for i in range(n)]


@measured(
    "rational-fit",
    "A fit to rationals, whose normal equations are summed in integers, is least too.",
    Method.EXPERIMENT,
    20,
    (),
)
def rational_fit(p: Workshop, n: int) -> None:
    x, y, w = map(p.K.array, _data(n))
    _check_fit(p, x, y, w, 7, "rational")


def _check_close(p: Workshop, found: Array, wanted: Array, what: str) -> None:
    found, wanted = p.K.exported(found), p.K.exported(wanted)
    roundoffs = abs(found - wanted).max() / abs(wanted).max() * 2**53
    p.at_most(roundoffs.ceil().bit_length(), BITS_LOST, f"the bits that {what} loses")


@measured(
    "floating-formulas",
    f"In float64, the fit in Newton's basis and the barycentric formula lose at most {BITS_LOST} bits.",
    Method.EXPERIMENT,
    12,
    (),
    ["the nodes are near Chebyshev's"],
)
def floating_formulas(p: Workshop, n: int) -> None:
    K, data, degree = p.K, _data(n), 5
    x, y, w = map(K.array, data)
    nodes, values, weights = (np.array(column, float) for column in data)

    weighted = powers(K, x, degree + 1) * w[:, None]
    exact = p.inverse(weighted.T @ weighted) @ (weighted.T @ (y * w))
    found = floating.fit(table(nodes, "x"), table(values[:, None], "y"), table(weights, "w"), degree)
    assert found is not None
    _check_close(p, K.array(found.powers(K.base))[:, 0], exact, "the fit")

    points = [Fraction(i, 8) for i in range(-8, 9)]
    exact = powers(K, K.array(points), n) @ (p.inverse(powers(K, x, n)) @ y)
    with np.errstate(all="ignore"):  # Some of the points are nodes.
        rounded = Barycentric(DoubleDouble(nodes), values).at(DoubleDouble(np.array(points, float)))
    _check_close(p, K.array(list(map(Fraction, rounded))), exact, "the barycentric formula")
