"""Section 1's examples: Toeplitz, Hankel, tridiagonal and unitary Hessenberg matrices."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from exactqsv import bases
from exactqsv.bases.families import Semiseparable, State
from exactqsv.bases.normal_form import dense_m
from exactqsv.fields.contract import Array
from exactqsv.proofs.paper.definitions import A_BASIS, FAMILIES, HIGHER, shift, system
from exactqsv.proofs.prover.claims import claim
from exactqsv.proofs.prover.proof import Workshop
from exactqsv.proofs.prover.values.bases import with_coefficients
from exactqsv.proofs.prover.values.linear import rank

Entry = Callable[[Any, Any], Any]  # of a matrix, with both indices counted from 0

LAPLACE = "the expansion of a Hessenberg determinant along its last column"


def _matrix(p: Workshop, entry: Entry, rows: int, columns: int) -> Array:
    return p.K.array([[entry(i, j) for j in range(columns)] for i in range(rows)])


def _corner_edges_and_interior(p: Workshop) -> list[tuple[Any, Any]]:
    i, j = p.index("i", 1), p.index("j", 1)
    return [(0, 0), (0, j), (i, 0), (i, j)]


# Example 1.2


def _toeplitz(p: Workshop) -> tuple[Entry, Entry, Entry]:
    """Return T, and the printed G and B."""
    t = p.sequence("t")
    return (
        lambda i, j: t[i - j],
        lambda i, a: ((t[0] / 2, 1) if i == 0 else (t[i], 0))[a],
        lambda a, j: ((1, t[0] / 2) if j == 0 else (0, t[-j]))[a],
    )


def _toeplitz_displacement(p: Workshop, n: int) -> Any:
    T, Z = _matrix(p, _toeplitz(p)[0], n, n), shift(p.K, n)
    return T - Z @ T @ Z.T


@claim(
    "example-1.2",
    "T − Z₀TZ₀ᵀ is the first row and column of a Toeplitz T, and has the printed generators.",
    hypotheses=["the characteristic is not 2"],
)
def example_1_2(p: Workshop) -> None:
    T, G, B = _toeplitz(p)
    for i, j in _corner_edges_and_interior(p):
        inside = i > 0 and j > 0
        displacement = T(i, j) - (T(i - 1, j - 1) if inside else 0)
        p.equal(displacement, 0 if inside else T(i, j))
        p.equal(displacement, G(i, 0) * B(0, j) + G(i, 1) * B(1, j))


@example_1_2.check(up_to=5)
def _(p: Workshop, n: int) -> None:
    _, G, B = _toeplitz(p)
    p.equal(_toeplitz_displacement(p, n), _matrix(p, G, n, 2) @ _matrix(p, B, 2, n))


@claim("example-1.2-rank", "T − Z₀TZ₀ᵀ has rank at most 2.", up_to=5, uses=["example-1.2"])
def example_1_2_rank(p: Workshop, n: int) -> None:
    p.rank_at_most(_toeplitz_displacement(p, n), 2, "the rank")


@example_1_2_rank.printed(
    "The displacement of a Toeplitz matrix has rank 2.",
    "The rank is 2 in general, and lower for special entries.",
    up_to=3,
    erratum="convention",
)
def _(p: Workshop, n: int) -> None:
    if n >= 2:
        p.nonzero(p.det(_matrix(p, _toeplitz(p)[0], n, n)))
        p.equal(rank(p.K, _toeplitz_displacement(p, n)), 2, "the rank")


# Example 1.3


def _hankel(p: Workshop) -> tuple[Entry, Entry, Entry]:
    """Return H, and the printed G and B."""
    h = p.sequence("h")
    return (
        lambda i, j: h[i + j],
        lambda i, a: ((1, 0) if i == 0 else (0, h[i - 1]))[a],
        lambda a, j: ((0, 1) if j == 0 else (-h[j - 1], 0))[a],
    )


def _hankel_displacement(p: Workshop, n: int) -> Any:
    H, Z = _matrix(p, _hankel(p)[0], n, n), shift(p.K, n)
    return Z @ H - H @ Z.T


@claim("example-1.3", "Z₀H − HZ₀ᵀ has the printed generators, for a Hankel H.")
def example_1_3(p: Workshop) -> None:
    H, G, B = _hankel(p)
    for i, j in _corner_edges_and_interior(p):
        displacement = (H(i - 1, j) if i > 0 else 0) - (H(i, j - 1) if j > 0 else 0)
        p.equal(displacement, G(i, 0) * B(0, j) + G(i, 1) * B(1, j))


@example_1_3.check(up_to=5)
def _(p: Workshop, n: int) -> None:
    _, G, B = _hankel(p)
    p.equal(_hankel_displacement(p, n), _matrix(p, G, n, 2) @ _matrix(p, B, 2, n))


@example_1_3.printed(
    "Z₀H − HZ₀ᵀ equals the displayed matrix [hᵢ₊ⱼ₋₂].",
    "The displayed matrix is H itself. The displacement is the product of the generators, which are right.",
    up_to=3,
    erratum="misprint",
)
def _(p: Workshop, n: int) -> None:
    p.equal(_hankel_displacement(p, n), _matrix(p, _hankel(p)[0], n, n), "Z₀H − HZ₀ᵀ")


@claim("example-1.3-rank", "Z₀H − HZ₀ᵀ has rank at most 2.", up_to=5, uses=["example-1.3"])
def example_1_3_rank(p: Workshop, n: int) -> None:
    p.rank_at_most(_hankel_displacement(p, n), 2, "the rank")


@example_1_3_rank.printed(
    "The displacement of a Hankel matrix has rank 2.",
    "The rank is 2 in general, and lower for special entries.",
    up_to=3,
    erratum="convention",
)
def _(p: Workshop, n: int) -> None:
    if n >= 2:
        p.nonzero(p.det(_matrix(p, _hankel(p)[0], n, n)))
        p.equal(rank(p.K, _hankel_displacement(p, n)), 2, "the rank")


# Definition 1.4


def _related(p: Workshop, A: Array, subdiagonal: list[Any], x: Any) -> list[Any]:
    """Return λ₁⋯λₖ·det(xI − A)ₖ×ₖ for k = 0 … n, where 1/λ is the subdiagonal and one number more."""
    pencil = p.identity(len(A)) * x - A
    return [p.det(pencil[:k, :k]) / math.prod(subdiagonal[:k]) for k in range(len(A) + 1)]


def _check_order(p: Workshop, A: Array, m: int) -> None:
    for k in range(1, len(A)):
        p.rank_at_most(A[:k, k:], m, f"the rank of A₁₂ with {k} rows")


def _check_related(p: Workshop, n: int, family: str) -> None:
    s, x = system(p, family), p.symbol("x")
    c = s.sized(n + 1).normal_form()
    A = dense_m(p.K, c)[:n, 1:] / c.delta[1 : n + 1]
    p.equal(s.V(p.K.array([x]), n + 1)[0] / s.r.q0, _related(p, A, list(c.reciprocal[1:]), x), "Q")
    _check_order(p, A, c.forward.shape[1] - 1)


@claim(
    "definition-1.4",
    "A recurrence of order m has an (H, m)-quasiseparable matrix A, with Qₖ = Q₀·λ₁⋯λₖ·det(xI − A)ₖ×ₖ.",
    up_to=4,
    cases=FAMILIES + HIGHER,
    hypotheses=[A_BASIS, "order m means that no A₁₂ has a rank above m"],
)
def definition_1_4(p: Workshop, n: int, family: str) -> None:
    _check_related(p, n, family)


definition_1_4.check(sample=9, cases=FAMILIES + HIGHER)(_check_related)


# Example 1.5


def _tridiagonal(r: Any) -> Entry:
    def entry(i: Any, j: Any) -> Any:
        if j == i + 1:
            return r.gamma[j + 1] / r.alpha[j + 1]
        return r.delta[j + 1] / r.alpha[j + 1] if j == i else 1 / r.alpha[j + 1] if j == i - 1 else 0

    return entry


@claim(
    "example-1.5",
    "Three-term polynomials are Qₖ = α₁⋯αₖ·det(xI − T)ₖ×ₖ, and the tridiagonal T has A₁₂ = (γₖ₊₁/αₖ₊₁)eₖe₁ᵀ.",
    hypotheses=["Q₀ = 1", "every αₖ is nonzero"],
    uses=[LAPLACE],
    left=["That expansion gives the three-term recurrence for det(xI − T)ₖ×ₖ that the induction follows."],
)
def example_1_5(p: Workshop) -> None:
    r, x = system(p, "three_term", q0=1).r, p.symbol("x")
    T = _tridiagonal(r)

    def step(k: Any, state: Any) -> Any:
        polynomials, (det, before), scale = state
        following = (x - T(k - 1, k - 1)) * det - T(k - 2, k - 1) * T(k - 1, k - 2) * before
        return r.step(k, polynomials, lambda Q: Q * x), (following, det), scale * r.alpha[k]

    def invariant(k: Any, state: Any) -> Any:
        (Q, P), (det, before), scale = state
        return [(Q, scale * det), (P * r.alpha[k], scale * before)]

    p.induction((r.start(r.q0), (1, 0), 1), step, invariant)
    i = p.index("i", 1)  # A₁₂ with i rows has one entry next to the diagonal, and the rest further out.
    p.equal([T(i - 1, i), T(i - 1, p.index("j", i + 1))], [r.gamma[i + 1] / r.alpha[i + 1], 0], "A₁₂")


@example_1_5.check(up_to=5)
def _(p: Workshop, n: int) -> None:
    basis, x = p.basis("three_term", q0=1), p.symbol("x")
    T = _matrix(p, _tridiagonal(basis), n, n)
    p.equal(basis.values(n + 1, x), _related(p, T, [1 / basis.alpha[k + 1] for k in range(n)], x), "Q")
    for k in range(1, n):
        corner = np.outer(p.identity(k)[-1], p.identity(n - k)[0])
        p.equal(T[:k, k:], corner * (basis.gamma[k + 1] / basis.alpha[k + 1]), "A₁₂")


# Example 1.6


class _Reflections:
    """Every ρ with |ρ| < 1 is 2u/(1 + uv) with v = ū and |u| < 1, and then μ = (1 − uv)/(1 + uv).

    So ρ, ρ* and μ are rational in two free symbols. A counterexample must be a real one, with 0 < u = v < 1.
    """

    def __init__(self, p: Workshop, real: bool = False) -> None:
        self.p, self.on_the_line = p, real
        self.u, self.v = p.sequence("u"), p.sequence("v")

    def __call__(self, k: Any) -> tuple[Any, Any, Any]:
        """Return ρₖ, ρₖ* and μₖ."""
        if self.on_the_line:
            u = 1 / (2 + self.u[k] ** 2)
            rho = self.p.show(f"rho[{k}]", 2 * u / (1 + u * u))
            return rho, rho, (1 - u * u) / (1 + u * u)
        u, v = self.u[k], self.v[k]
        return 2 * u / (1 + u * v), 2 * v / (1 + u * v), (1 - u * v) / (1 + u * v)

    def hessenberg(self, n: int) -> Array:
        def entry(i: int, j: int) -> Any:
            if i > j:
                return self(i)[2] if i == j + 1 else 0
            conjugate = self(i)[1] if i else -1
            return -conjugate * math.prod(self(k)[2] for k in range(i + 1, j + 1)) * self(j + 1)[0]

        return _matrix(self.p, entry, n, n)

    def step(self, k: Any, state: State, x: Any) -> State:
        """The printed recurrence, on (φ#, φ)."""
        (sharp, phi), (rho, conjugate, mu) = state, self(k)
        return (x * sharp - rho * phi) / mu, (phi - conjugate * x * sharp) / mu


@claim(
    "example-1.6",
    "Szegő polynomials are semiseparable, and φₖ# = det(xI − H)ₖ×ₖ/(μ₁⋯μₖ) for the printed H.",
    hypotheses=["|ρₖ| < 1, as ρ = 2u/(1 + uv) with v = ū; if |ρₙ| = 1, only the scale of φₙ# changes"],
    uses=[LAPLACE],
    left=["That expansion, with its sum kept as a running total, is what the induction follows."],
)
def example_1_6(p: Workshop) -> None:
    at, x = _Reflections(p), p.symbol("x")

    def coefficients(k: Any) -> Any:
        rho, conjugate, mu = at(k)
        return 1 / mu, -conjugate, -rho / mu, 1 / mu, p.K.zero

    r = with_coefficients(Semiseparable, p.K, p.K.one, coefficients)

    def step(k: Any, state: Any) -> Any:
        """The determinant over μ₁⋯μₖ follows the general recurrence with aⱼₖ = H[j, k − 1]/μₖ."""
        szego, semiseparable, (det, total), conjugate = state
        rho, following, mu = at(k)
        det, total = (x * det + rho * (conjugate * det + total)) / mu, mu * (total + conjugate * det)
        return at.step(k, szego, x), r.step(k, semiseparable, lambda Q: Q * x), (det, total), following

    def invariant(k: Any, state: Any) -> Any:
        (sharp, phi), semiseparable, (det, total), conjugate = state
        return [(semiseparable, (sharp, phi)), (det, sharp), (total + conjugate * det, -phi)]

    p.induction(((1, 1), (1, 1), (1, 0), -1), step, invariant)


@example_1_6.check(up_to=3)
def _(p: Workshop, n: int) -> None:
    at, x = _Reflections(p), p.symbol("x")
    states: list[State] = [(1, 1)]
    for k in range(1, n + 1):
        states.append(at.step(k, states[-1], x))
    mu = [at(k + 1)[2] for k in range(n)]
    p.equal([sharp for sharp, _ in states], _related(p, at.hessenberg(n), mu, x), "φ#")


@example_1_6.check(up_to=4)
def _(p: Workshop, n: int) -> None:
    """bases.szego, at rational reflection coefficients"""
    at, x = _Reflections(p, real=True), p.symbol("x")
    for k in range(1, n + 1):
        p.assume(at.u[k], k)
    rho = [Fraction(str(at(k + 1)[0])) for k in range(n)]
    S = p.K.array(bases.szego(rho).transformation(n + 1, "rational").to_fractions())
    expected = _related(p, at.hessenberg(n), [at(k + 1)[2] for k in range(n)], x)
    p.equal([x**j for j in range(n + 1)] @ S, expected, "φ#")


def _upper_block(at: _Reflections, columns: list[int]) -> Array:
    """The displayed A₁₂ with three rows: −ρₖμₖ₋₁⋯μᵢ₊₁ρᵢ*, for each k among `columns`."""

    def entry(i: int, j: int) -> Any:
        mu = math.prod(at(l)[2] for l in range(i + 1, columns[j]))
        return -at(columns[j])[0] * mu * (at(i)[1] if i else -1)

    return _matrix(at.p, entry, 3, len(columns))


@claim(
    "example-1.6-block",
    "The block A₁₂ of H with three rows has the columns k = 4, 5, … n, and no A₁₂ has a rank above 1.",
    up_to=6,
)
def example_1_6_block(p: Workshop, n: int) -> None:
    at = _Reflections(p)
    H = at.hessenberg(n)
    _check_order(p, H, 1)
    if n >= 4:
        p.equal(H[:3, 3:], _upper_block(at, list(range(4, n + 1))), "A₁₂")


@example_1_6_block.printed(
    "A₁₂ is 3×(n − 1), and its columns have the factors ρₖ, ρₖ₋₁, … ρₙ.",
    "A₁₂ is 3×(n − 3), and they are ρₖ, ρₖ₊₁, … ρₙ, with k = 4; the indices of μ rise with them.",
    up_to=6,
    erratum="misprint",
)
def _(p: Workshop, n: int) -> None:
    if n == 6:  # the least size that has the three displayed columns
        at = _Reflections(p, real=True)
        p.equal(at.hessenberg(n)[:3, 3:], _upper_block(at, [4, 3, n]), "A₁₂")


@claim("example-1.6-unitary", "H*H is the identity, except that its last entry is |ρₙ|².", up_to=4)
def example_1_6_unitary(p: Workshop, n: int) -> None:
    at, conjugated = _Reflections(p), _Reflections(p)
    conjugated.u, conjugated.v = at.v, at.u
    expected = p.identity(n)
    expected[-1, -1] = at(n)[0] * at(n)[1]
    p.equal(conjugated.hessenberg(n).T @ at.hessenberg(n), expected, "H*H")


@example_1_6_unitary.printed(
    "H is a unitary Hessenberg matrix, for |ρₙ| ≤ 1.",
    "H is unitary just when |ρₙ| = 1. Otherwise its last column has length |ρₙ|.",
    up_to=2,
    erratum="convention",
)
def _(p: Workshop, n: int) -> None:
    H = _Reflections(p, real=True).hessenberg(n)
    p.equal(H.T @ H, p.identity(n), "H*H")
