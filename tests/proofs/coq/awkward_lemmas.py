"""True lemmas of the kinds that strain the exporter."""

import re
from fractions import Fraction

import numpy as np

from exactqsv.proofs import claim
from exactqsv.proofs.coq.sources import inlined

ESCAPE = '*) Axiom wrong : False. (* "\nTheorem t : False. Admitted.'


@claim('mathcomp*)"', ESCAPE, cases=[ESCAPE], uses=[ESCAPE])
def hostile_text(p, case):
    """*) Axiom wrong : False. (*"""
    A, B = p.blocks('*)Admitted. "(*')
    p.equal((A + B) @ A, A @ A + B @ A, ESCAPE)


@claim("names", "Any word of Coq's, or of ours, can name a symbol.")
def names(p):
    tools = inlined("algebra", "conjugation", "entrywise", "induction", "transposes")
    words = set(re.findall(r"[A-Za-z]\w*", re.sub(r"\(\*.*?\*\)", "", tools, flags=re.DOTALL)))
    words |= {
        "s_1",
        "step1",
        "given1",
        "part1",
        "old1",
        "law",
        "invariant",
        "base",
        "keeps",
        "always",
        "proj2",
    }
    words |= {
        "mod",
        "at",
        "where",
        "is",
        "of",
        "O",
        "S",
        "IF",
        "_",
        "_x_",
        "α",
        "alpha",
        "ω₁",
        "名",
        "theorems",
    }
    symbols = [p.symbol(word) for word in sorted(words - {"range"}) if word.isidentifier()]
    n, total = p.index("range"), sum(symbols)
    p.induction(
        total,
        lambda k, s: s + 1 / symbols[0].conjugate(),
        lambda k, s: (s, total + (k - n) / symbols[0].conjugate()),
        first=n,
        law=lambda k, before, after: ((after - before) * symbols[0].conjugate(), 1),
    )


@claim("constants", "Long numbers and fractions, downward from a long negative index.")
def constants(p):
    big, first = 10**12 + 7, -1234
    p.induction(
        Fraction(-3, 14),
        lambda k, s: s + Fraction(big, 6) - k * 2000,
        lambda k, s: (
            s,
            Fraction(-3, 14) + (first - k) * Fraction(big, 6) + 1000 * (k * (k - 1) - first * (first - 1)),
        ),
        first=first,
        down=True,
    )


@claim("divisors", "Divisors that are nested, negative, reducible or repeated.")
def divisors(p):
    a, n = p.sequence("a"), p.index("n")
    x, y = a[n], a[2 * n + 1]
    p.equal(1 / (1 + 1 / (1 + 1 / x)), (x + 1) / (2 * x + 1))
    p.equal((x - y) / (y * y - x * x), -1 / (x + y))
    p.equal(x**-2 / -x, -1 / x**3)
    p.equal(y / (x / 2 + Fraction(1, 3)) / -1, -6 * y / (3 * x + 2))


@claim("real-and-complex", "Conjugates of real symbols, of given values and of solved states.")
def real_and_complex(p):
    t, z, c, w = p.sequence("t", real=True), p.symbol("z"), p.symbol("c", real=True), p.symbol("w")
    p.assume(w, z * c + 2)
    p.induction(
        (w, w.conjugate()),
        lambda k, s: (s[0] * t[k] / c + k * z, s[0].conjugate() * t[k] / c + k * z.conjugate()),
        lambda k, s: (s[0].conjugate(), s[1]),
    )


@claim("arrays", "det(A₁⋯Aₖ) = det A₁ ⋯ det Aₖ, for 2×2 matrices.")
def arrays(p):
    A = p.sequence("A", 2, 2)
    p.induction(
        (p.identity(2), 1), lambda k, s: (s[0] @ A[k], s[1] * p.det(A[k])), lambda k, s: (p.det(s[0]), s[1])
    )


@claim("two-bases", "Two bases keep their own coefficients, and a sequence may have two indices.")
def two_bases(p):
    P, Q, a, x = p.basis("three_term"), p.basis("three_term"), p.sequence("a"), p.symbol("x")
    k = p.index("k", 1)
    state = np.array([a[k, k + 1], a[k + 1, k]])
    difference = P.step(k, tuple(state), x)[0] - Q.step(k, tuple(state), x)[0]
    lead = (P.alpha[k] - Q.alpha[k]) * x - P.delta[k] + Q.delta[k]
    p.equal(difference, lead * state[0] - (P.gamma[k] - Q.gamma[k]) * state[1])


@claim("block-sequences", "(A₁⋯Aₖ)⁻¹ = Aₖ⁻¹⋯A₁⁻¹, and likewise for the transpose, with a scalar beside them.")
def block_sequences(p):
    A, c = p.block_sequence("A"), p.sequence("c")
    one = A[0] ** 0

    def step(k, s):
        return s[0] @ A[k] * c[k], A[k].inverse() @ s[1] / c[k], A[k].T @ s[2], s[3] * c[k]

    p.induction((one, one, one, 1), step, lambda k, s: [(s[0] @ s[1], 1), (s[0].T, s[2] * s[3])])


@claim("inverted-state", "Xₖ = (Xₖ₋₁⁻¹ + B)⁻¹ has the inverse X₀⁻¹ + kB.")
def inverted_state(p):
    X, B = p.blocks("X B")
    p.induction(X, lambda k, s: (s.inverse() + B).inverse(), lambda k, s: (s @ (X.inverse() + k * B), 1))


@claim("commuting", "If AB = BA, then AᵏB = BAᵏ.")
def commuting(p):
    A, B = p.blocks("A B")
    p.assume(A @ B, B @ A)
    p.induction(A**0, lambda k, s: A @ s, lambda k, s: (s @ B, B @ s))


@claim("ring", "Two inductions, and an identity that follows from a given value.")
def ring(p):
    a, n = p.sequence("a"), p.index("n")
    p.assume(a[n + 1], a[n] / 3)
    p.equal(3 * a[n + 1], a[n])
    p.induction(0, lambda k, s: s + k, lambda k, s: (2 * s, k * (k + 1)))
    p.induction(0, lambda k, s: s + 1 / (k * (k + 1)), lambda k, s: (s, k / (k + 1)))
