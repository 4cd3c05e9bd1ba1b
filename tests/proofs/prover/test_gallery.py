"""Lemmas from the literature, proved for every n with the public interface alone."""

import numpy as np
import pytest

from exactqsv.proofs import claim, prove


@claim("woodbury", "(A + UCV)⁻¹ = A⁻¹ − A⁻¹U(C⁻¹ + VA⁻¹U)⁻¹VA⁻¹.")
def woodbury(p):
    A, U, C, V = p.blocks("A U C V")
    inverse = A.inverse()
    p.equal(
        (A + U @ C @ V).inverse(),
        inverse - inverse @ U @ (C.inverse() + V @ inverse @ U).inverse() @ V @ inverse,
    )


@claim("push-through", "(I + AB)⁻¹A = A(I + BA)⁻¹.")
def push_through(p):
    A, B = p.blocks("A B")
    p.equal((1 + A @ B).inverse() @ A, A @ (1 + B @ A).inverse())


@claim("resolvent", "R(x) − R(y) = (x − y)·A·R(x)R(y), for R(x) = (I − xA)⁻¹.")
def resolvent(p):
    [A], x, y = p.blocks("A"), p.symbol("x"), p.symbol("y")
    at_x, at_y = (1 - x * A).inverse(), (1 - y * A).inverse()
    p.equal(at_x - at_y, (x - y) * at_x @ A @ at_y)


@claim("projection", "P = A(AᵀA)⁻¹Aᵀ is symmetric, and P² = P.")
def projection(p):
    [A] = p.blocks("A")
    P = A @ (A.T @ A).inverse() @ A.T
    p.equal([P.T, P @ P], [P, P])


@claim("cayley", "The Cayley transform of a skew-symmetric matrix is orthogonal.")
def cayley(p):
    [S] = p.blocks("S")
    p.assume(S.T, -S)
    Q = (1 - S) @ (1 + S).inverse()
    p.equal(Q.T @ Q, 1)


@claim("neumann", "(I − A)(I + A + … + Aᵏ⁻¹) = I − Aᵏ.")
def neumann(p):
    [A] = p.blocks("A")
    p.induction((0 * A, A**0), lambda k, s: (s[0] + s[1], A @ s[1]), lambda k, s: ((1 - A) @ s[0], 1 - s[1]))


@claim("newton-schulz", "Xₖ = Xₖ₋₁(2I − AXₖ₋₁) squares the residual I − AX at each step.")
def newton_schulz(p):
    A, X = p.blocks("A X")
    p.induction(
        (X, 1 - A @ X), lambda k, s: (s[0] @ (2 - A @ s[0]), s[1] @ s[1]), lambda k, s: (s[1], 1 - A @ s[0])
    )


@claim("szego-christoffel-darboux", "φₖ(z)φₖ(w)* − φₖ#(z)φₖ#(w)* = (1 − z·w*)·Σⱼ (hₖ/hⱼ)·φⱼ#(z)φⱼ#(w)*.")
def szego_christoffel_darboux(p):
    """for the monic φ#, with hₖ = Π(1 − |ρⱼ|²), and the sum over j < k"""
    basis, z, w = p.basis("szego"), p.symbol("z"), p.symbol("w")

    def step(k, state):
        at_z, at_w, total = state
        shrink = 1 - basis.rho[k] * basis.rho[k].conjugate()
        return basis.step(k, at_z, z), basis.step(k, at_w, w), shrink * (total + at_z[0] * np.conj(at_w[0]))

    def invariant(k, state):
        (sharp_z, phi_z), (sharp_w, phi_w), total = state
        return phi_z * phi_w.conjugate() - sharp_z * sharp_w.conjugate(), (1 - z * w.conjugate()) * total

    p.induction((basis.start(), basis.start(), 0), step, invariant)


@claim("szego-on-the-circle", "|φₖ(z)| = |φₖ#(z)| where |z| = 1.")
def szego_on_the_circle(p):
    basis, u = p.basis("szego"), p.symbol("u")
    z = u / u.conjugate()
    p.induction(
        basis.start(), lambda k, s: basis.step(k, s, z), lambda k, s: (s[0] * s[0].conj(), s[1] * s[1].conj())
    )


@claim("clenshaw", "bₖ = cₖ + (αₖ₊₁x − δₖ₊₁)bₖ₊₁ − γₖ₊₂bₖ₊₂ gives Σ cₖQₖ = b₀Q₀.")
def clenshaw(p):
    """the terms before k add up to b₀Q₀ − bₖQₖ + γₖ₊₁bₖ₊₁Qₖ₋₁, and the b beyond the last term are zero"""
    Q, x, b, c = p.basis("three_term"), p.symbol("x"), p.sequence("b"), p.sequence("c")

    def step(k, state):
        own, total = state
        p.assume(c[k - 1], b[k - 1] - (Q.alpha[k] * x - Q.delta[k]) * b[k] + Q.gamma[k + 1] * b[k + 1])
        return Q.step(k, own, x), total + c[k - 1] * own[0]

    def invariant(k, state):
        (now, before), total = state
        return total, b[0] * Q.q0 - b[k] * now + Q.gamma[k + 1] * b[k + 1] * before

    p.induction((Q.start(), 0), step, invariant)


@claim("turan-chebyshev", "Tₖ² − Tₖ₋₁Tₖ₊₁ = 1 − x².")
def turan_chebyshev(p):
    T, x = p.basis("chebyshev_t"), p.symbol("x")
    p.induction(
        T.step(1, T.start(), x),
        lambda k, s: T.step(k, s, x),
        lambda k, s: (s[0] ** 2 - s[1] * T.step(k + 1, s, x)[0], 1 - x * x),
        first=1,
    )


@claim("turan-hermite", "Heₖ² − Heₖ₋₁Heₖ₊₁ = (k − 1)!·Σ Heⱼ²/j!, over j < k.")
def turan_hermite(p):
    He, x = p.basis("hermite_e"), p.symbol("x")

    def step(k, state):
        own, total, factorial = state  # the sum, and (k − 2)!
        return He.step(k, own, x), total + own[0] ** 2 / (factorial * (k - 1)), factorial * (k - 1)

    def invariant(k, state):
        own, total, factorial = state
        return own[0] ** 2 - own[1] * He.step(k + 1, own, x)[0], factorial * total

    p.induction((He.step(1, He.start(), x), 1, 1), step, invariant, first=1)


@claim("chebyshev-t-and-u", "Tₖ = Uₖ − xUₖ₋₁.")
def chebyshev_t_and_u(p):
    T, U, x = p.basis("chebyshev_t"), p.basis("chebyshev_u"), p.symbol("x")

    def invariant(k, state):
        (t, t_before), (u, u_before) = state
        return [(t, u - x * u_before), (t_before, (1 - 2 * x * x) * u_before + x * u if k > 0 else 0)]

    p.induction((T.start(), U.start()), lambda k, s: (T.step(k, s[0], x), U.step(k, s[1], x)), invariant)


@claim("chebyshev-cosine", "Tₖ((z + 1/z)/2) = (zᵏ + z⁻ᵏ)/2.")
def chebyshev_cosine(p):
    T, z = p.basis("chebyshev_t"), p.symbol("z")

    def invariant(k, state):
        (t, before), up, down = state
        return [(2 * t, up + down), (2 * before, up / z + down * z if k else 0)]

    def step(k, state):
        return T.step(k, state[0], (z + 1 / z) / 2), state[1] * z, state[2] / z

    p.induction((T.start(), 1, 1), step, invariant)


@claim("legendre-christoffel-darboux", "k·(Pₖ(x)Pₖ₋₁(y) − Pₖ₋₁(x)Pₖ(y)) = (x − y)·Σ (2j + 1)Pⱼ(x)Pⱼ(y).")
def legendre_christoffel_darboux(p):
    P, x, y = p.basis("legendre"), p.symbol("x"), p.symbol("y")

    def step(k, state):
        at_x, at_y, total = state
        return P.step(k, at_x, x), P.step(k, at_y, y), total + (2 * k - 1) * at_x[0] * at_y[0]

    def invariant(k, state):
        at_x, at_y, total = state
        return k * (at_x[0] * at_y[1] - at_x[1] * at_y[0]), (x - y) * total

    p.induction((P.start(), P.start(), 0), step, invariant)


@claim("jacobi-at-1", "Pₖ(1) = (a + 1)⋯(a + k)/k!, for Jacobi's polynomials.")
def jacobi_at_1(p):
    P = p.basis("jacobi")
    p.induction(
        (P.start(), 1),
        lambda k, s: (P.step(k, s[0], 1), s[1] * (P.a + k) / k),
        lambda k, s: [(s[0][0], s[1]), (s[0][1] * (P.a + k), s[1] * k)],
    )


@claim("second-difference-pivots", "d₁ = 2 and dₖ = 2 − 1/dₖ₋₁ give dₖ = (k + 1)/k.")
def second_difference_pivots(p):
    p.induction(2, lambda k, d: 2 - 1 / d, lambda k, d: (d, (k + 1) / k), first=1)


@claim("tridiagonal-pivots", "The pivots of a tridiagonal matrix are the ratios of its leading minors.")
def tridiagonal_pivots(p):
    a, b = p.sequence("a"), p.sequence("b")

    def step(k, state):
        pivot, minor, before = state
        return a[k] - b[k] / pivot, a[k] * minor - b[k] * before, minor

    p.induction((a[1], a[1], 1), step, lambda k, s: (s[0] * s[2], s[1]), first=1)


@claim("heron", "Heron's iteration for √a squares (x − √a)/(x + √a).")
def heron(p):
    root, x = p.symbol("root"), p.symbol("x")
    p.induction(
        (x, (x - root) / (x + root)),
        lambda k, s: ((s[0] + root**2 / s[0]) / 2, s[1] ** 2),
        lambda k, s: ((s[0] - root) / (s[0] + root), s[1]),
    )


@claim("pell", "Squaring x + y√2 keeps x² − 2y² = 1.")
def pell(p):
    p.induction(
        (3, 2),
        lambda k, s: (s[0] ** 2 + 2 * s[1] ** 2, 2 * s[0] * s[1]),
        lambda k, s: (s[0] ** 2 - 2 * s[1] ** 2, 1),
    )


@claim("equal-squares", "Two equal numbers stay equal when each is squared.")
def equal_squares(p):
    x = p.symbol("x")
    p.induction((x, x + 0), lambda k, s: (s[0] ** 2, s[1] ** 2), lambda k, s: s)


@claim("binomials", "C(n, k + 1) = C(n, k)·(n − k)/(k + 1) gives Σ (−1)ʲC(n, j) = (−1)ᵏC(n, k)·(n − k)/n.")
def binomials(p):
    n = p.index("n", 1)

    def step(k, state):
        term = -state[0] * (n - k + 1) / k
        return term, state[1] + term

    p.induction((1, 1), step, lambda k, s: (s[1], s[0] * (n - k) / n), last=n)


@pytest.mark.slow
@pytest.mark.parametrize("lemma", __claims__, ids=lambda lemma: lemma.id)  # noqa: F821
def test_a_lemma_holds_for_every_n(lemma):
    [verdict] = prove(lemma)
    assert (verdict.verdict, verdict.scope) == ("holds", "every n"), verdict
