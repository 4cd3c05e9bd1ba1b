"""Section 3: the matrices M and N of each family, and the generators of M − ξN."""

import math
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from exactqsv.bases.normal_form import dense_m
from exactqsv.fields.contract import Array
from exactqsv.proofs.paper.definitions import A_BASIS, HIGHER, System, above, general_polynomials, system
from exactqsv.proofs.prover.claims import claim
from exactqsv.proofs.prover.proof import Workshop

Printed = Callable[[Any, Any], tuple[Any, Any]]  # (j, tⱼ) ↦ gⱼ and bⱼ

SEMISEPARABLE_START = "G₀ = β₀Q₀; a basis has β₀ = 1, and an associated system another value"


def _prove_entries(p: Workshop, s: System) -> None:
    """The library's recurrence is the general one with the printed entries. A basis has only one such."""
    x, entries = p.symbol("x"), s.entries

    def step(k: Any, state: Any) -> Any:
        return s.r.step(k, state[0], lambda Q: Q * x), entries.step(k, state[1], x)

    def invariant(k: Any, state: Any) -> Any:
        own, (Q, H) = state
        return [(own[0], Q), (s.memory(k, own, x), H)]

    p.induction((s.r.start(s.r.q0), (s.r.q0, entries.begun(1) * 0)), step, invariant)


def _check_entries(p: Workshop, n: int, s: System, printed: Callable[[int, int], Any]) -> None:
    """`printed` is aⱼₖ for j < k − 1, letter for letter."""
    M, N = s.matrices(n)
    for j, k in above(n, 2):
        p.equal(M[j, k], printed(j, k), f"a[{j},{k}]")
    p.equal(general_polynomials(p.K, s.r.q0, M, N), s.S(n), "the coefficients of Q")
    p.equal(dense_m(p.K, s.sized(n).normal_form()), M, "the library's M")


def _generators(s: System, r: Any, j: Any, t: Any) -> Any:
    """Return the library's generators at j, with the ξ that makes entry (j, j + 1) equal to t."""
    return r.generators(j, (s.entries.near(j) - t) / s.entries.tau(j))


def _prove_generators(p: Workshop, s: System, printed: Printed | None) -> None:
    """Follow row j of M̃(t), counted from 1, along k."""
    entries, t, j = s.entries, p.symbol("t"), p.index("j", 1)
    d, g, b, h = _generators(s, s.r, j, t)
    p.equal((d, g @ s.r.generators(j + 1, t).h), (1, t), "the first two entries")
    if printed:
        for ours, theirs in zip((g, b, h), (*printed(j, t), [1, 0]), strict=True):
            p.equal(ours, theirs, "a generator")

    def step(k: Any, state: Any) -> Any:
        return state[0] @ s.r.generators(k, p.sequence("xi")[k]).b, entries.extended(state[1], k)

    def invariant(k: Any, state: Any) -> Any:
        return state[0][1:] * -s.weight(k), state[1]

    def entry_is_right(k: Any, before: Any, after: Any) -> Any:
        return after[0] @ s.r.generators(k + 1, t).h, entries.ended(before[1], k)

    p.induction((g, entries.begun(j - 1)), step, invariant, first=j, law=entry_is_right)


def _check_generators(p: Workshop, n: int, s: System, g_and_b: Printed | None = None) -> None:
    """Multiply out the library's generators, or else the given ones."""
    t, r, expected, found = p.sequence("t"), s.sized(n), s.matrices(n)[0], p.identity(n)
    for j in range(1, n):
        expected[j - 1, j] = t[j]
    parts = {j: g_and_b(j, t[j]) if g_and_b else _generators(s, r, j, t[j])[1:3] for j in range(1, n)}
    for j, k in above(n, 1):
        row: Array = reduce(np.dot, (parts[i + 1][1] for i in range(j + 1, k)), p.K.array(parts[j + 1][0]))
        found[j, k] = row[0] if g_and_b else row @ r.generators(k + 1, t[1]).h
    p.equal(found, expected, "M̃(t)")


# Quasiseparable polynomials


@claim(
    "lemma-3.1",
    "A quasiseparable system has τₖ = δₖ, aₖ₋₁,ₖ = −θₖ and aⱼₖ = −βⱼ₊₁αⱼ₊₂⋯αₖ₋₁γₖ.",
    hypotheses=[A_BASIS, "G₀ = 0"],
)
def lemma_3_1(p: Workshop) -> None:
    _prove_entries(p, system(p, "quasiseparable"))


@lemma_3_1.check(up_to=6)
def _(p: Workshop, n: int) -> None:
    s = system(p, "quasiseparable")
    r = s.r
    _check_entries(
        p, n, s, lambda j, k: -r.beta[j + 1] * math.prod(r.alpha[i] for i in range(j + 2, k)) * r.gamma[k]
    )


@claim("lemma-3.1-proof", "Qₖ = (δₖx + θₖ)Qₖ₋₁ + Σⱼ γₖαₖ₋₁⋯αⱼ₊₂βⱼ₊₁Qⱼ.", hypotheses=["G₀ = 0"])
def lemma_3_1_proof(p: Workshop) -> None:
    r, x = system(p, "quasiseparable").r, p.symbol("x")

    def step(k: Any, state: Any) -> Any:
        own, total = state
        return r.step(k, own, lambda Q: Q * x), r.alpha[k] * total + r.beta[k] * own[0]

    def expansion(k: Any, before: Any, after: Any) -> Any:
        return after[0][0], (r.delta[k] * x + r.theta[k]) * before[0][0] + r.gamma[k] * before[1]

    p.induction((r.start(r.q0), 0), step, lambda k, state: (state[0][1], state[1]), law=expansion)


@lemma_3_1_proof.check(up_to=5)
def _(p: Workshop, n: int) -> None:
    r, x = p.basis("quasiseparable"), p.symbol("x")
    Q = r.values(n + 1, x)
    lower = (math.prod(r.alpha[i] for i in range(j + 2, n)) * r.beta[j + 1] * Q[j] for j in range(n - 1))
    p.equal(Q[n], (r.delta[n] * x + r.theta[n]) * Q[n - 1] + r.gamma[n] * sum(lower), "Qₙ")


def _quasiseparable_generators(r: Any) -> Printed:
    return lambda j, t: ([t, -r.beta[j]], [[0, 0], [r.gamma[j], r.alpha[j]]])


@claim(
    "lemma-3.2",
    "With any t above the diagonal, that M has the generators gⱼ = [tⱼ −βⱼ] and bᵢ = [0 0; γᵢ αᵢ].",
    uses=["lemma-3.1"],
)
def lemma_3_2(p: Workshop) -> None:
    s = system(p, "quasiseparable")
    _prove_generators(p, s, _quasiseparable_generators(s.r))


@lemma_3_2.check(up_to=6)
def _(p: Workshop, n: int) -> None:
    _check_generators(p, n, system(p, "quasiseparable"))


@claim("lemma-3.2-proof", "bⱼ₊₁⋯bₖ = [0 0; αⱼ₊₁⋯αₖ₋₁γₖ  αⱼ₊₁⋯αₖ].")
def lemma_3_2_proof(p: Workshop) -> None:
    r, j = system(p, "quasiseparable").r, p.index("j", 1)
    p.induction(
        (r.generators(j + 1, 0).b, 1),
        lambda k, state: (state[0] @ r.generators(k, 0).b, state[1] * r.alpha[k - 1]),
        lambda k, state: (state[0], [[0, 0], [state[1] * r.gamma[k], state[1] * r.alpha[k]]]),
        first=j + 1,
    )


@lemma_3_2_proof.check(up_to=5)
def _(p: Workshop, n: int) -> None:
    r = system(p, "quasiseparable").sized(n + 2)
    alphas, b = math.prod(r.alpha[2 : n + 1]), [r.generators(i, 0).b for i in range(2, n + 2)]
    p.equal(reduce(np.dot, b), [[0, 0], [alphas * r.gamma[n + 1], alphas * r.alpha[n + 1]]], "the product")


# Semiseparable polynomials


@claim(
    "lemma-3.3",
    "A semiseparable system has τₖ = δₖ, aₖ₋₁,ₖ = −(θₖ + γₖβₖ₋₁) and aⱼₖ = −βⱼ·(α − βγ)ˣⱼ,ₖ·γₖ.",
    hypotheses=[A_BASIS, SEMISEPARABLE_START],
)
def lemma_3_3(p: Workshop) -> None:
    s = system(p, "semiseparable")
    s.r.beta[0] = p.symbol("beta0")
    _prove_entries(p, s)


@lemma_3_3.check(up_to=6)
def _(p: Workshop, n: int) -> None:
    s = system(p, "semiseparable")
    r = s.r
    p.equal(r.beta[0], 1, "β₀")
    _check_entries(p, n, s, lambda j, k: -r.beta[j] * math.prod(map(s.factor, range(j + 1, k))) * r.gamma[k])


def _as_quasiseparable(s: Any, k: Any, state: Any, x: Any) -> Any:
    """The recurrence in the proof of Lemma 3.3, on (Q, G̃)."""
    r, (Q, G), factor = s.r, state, s.factor(k - 1)
    diagonal = r.delta[k] * x + r.theta[k] + r.gamma[k] * r.beta[k - 1]
    return r.gamma[k] * factor * G + diagonal * Q, factor * G + r.beta[k - 1] * Q


@claim(
    "lemma-3.3-proof",
    "Qₖ and G̃ₖ = Gₖ₋₁, from G̃₀ = 0, follow the displayed quasiseparable recurrence, whatever α₀ and γ₀ are.",
    hypotheses=["G₀ = Q₀"],
)
def lemma_3_3_proof(p: Workshop) -> None:
    s, x = system(p, "semiseparable"), p.symbol("x")

    def step(k: Any, state: Any) -> Any:
        return s.r.step(k, state[0], lambda Q: Q * x), _as_quasiseparable(s, k, state[1], x)

    def invariant(k: Any, state: Any) -> Any:
        (Q, G), (displayed, earlier) = state
        return [(Q, displayed), (G, s.r.beta[k] * Q + s.factor(k) * earlier)]

    start = s.r.start(s.r.q0), (s.r.q0, 0)
    p.induction(start, step, invariant, law=lambda k, before, after: (after[1][1], before[0][1]))


@lemma_3_3_proof.check(up_to=5)
def _(p: Workshop, n: int) -> None:
    s, x = system(p, "semiseparable"), p.symbol("x")
    state = reduce(lambda state, k: _as_quasiseparable(s, k, state, x), range(1, n + 1), (s.r.q0, 0))
    p.equal(state[0], s.V(p.K.array([x]), n + 1)[0, n], "Qₙ")


def _semiseparable_generators(s: Any) -> Printed:
    r = s.r
    return lambda j, t: ([t, -r.beta[j - 1]], [[0, 0], [r.gamma[j] * s.factor(j - 1), s.factor(j - 1)]])


@claim(
    "corollary-3.4",
    "With any t above the diagonal, the semiseparable M has the printed generators.",
    uses=["lemma-3.3"],
)
def corollary_3_4(p: Workshop) -> None:
    s = system(p, "semiseparable")
    _prove_generators(p, s, _semiseparable_generators(s))


@corollary_3_4.check(up_to=6)
def _(p: Workshop, n: int) -> None:
    _check_generators(p, n, system(p, "semiseparable"))


# Well-free polynomials


@claim(
    "lemma-3.5",
    "A well-free system has τₖ = αₖ, aₖ₋₁,ₖ = δₖ + βₖ/αₖ₋₁, and the printed aⱼₖ.",
    hypotheses=[A_BASIS, "Q₋₁ = 0, α₀ = 1 and β₁ = 0"],
)
def lemma_3_5(p: Workshop) -> None:
    _prove_entries(p, system(p, "well_free"))


@lemma_3_5.check(up_to=6)
def _(p: Workshop, n: int) -> None:
    s = system(p, "well_free")
    alpha, beta, gamma, delta = s.r.alpha, s.r.beta, s.r.gamma, s.r.delta

    def printed(j: int, k: int) -> Any:
        inner = delta[j + 1] / alpha[j + 1] + beta[j + 1] / (alpha[j] * alpha[j + 1])
        ratios = math.prod(beta[i + 1] / alpha[i + 1] for i in range(j + 2, k))
        return alpha[k] / alpha[j + 2] * (inner * beta[j + 2] + gamma[j + 2]) * ratios

    _check_entries(p, n, s, printed)


def _leading_terms(s: Any, k: Any, x: Any, Q: Any) -> Any:
    r = s.r
    return r.alpha[k] * x * Q - (r.delta[k] + r.beta[k] / r.alpha[k - 1]) * Q


@claim(
    "lemma-3.5-proof",
    "Qₖ has the displayed expansion in d, g and b.",
    hypotheses=[A_BASIS, "dₖ has its formula at k = 1 too, where it gives δ₁/α₁"],
)
def lemma_3_5_proof(p: Workshop) -> None:
    s, x = system(p, "well_free"), p.symbol("x")
    r = s.r

    def step(k: Any, state: Any) -> Any:
        """The total at k is Σ gⱼ₊₁bⱼ₊₂⋯bₖ₋₁Qⱼ over j ≤ k − 2."""
        own, total = state
        return r.step(k, own, lambda Q: Q * x), total * s.b(k - 1) + s.g(k - 1) * own[1]

    def invariant(k: Any, state: Any) -> Any:
        (Q, P), total = state
        return Q, _leading_terms(s, k, x, P) - r.alpha[k] * total

    def expansion(k: Any, before: Any, after: Any) -> Any:
        (Q, P), total = before
        lower = (s.d(k - 1) * r.beta[k] + r.gamma[k]) * P + total * r.beta[k]
        return after[0][0], _leading_terms(s, k, x, Q) - lower

    start = r.step(1, r.start(r.q0), lambda Q: Q * x), 0
    p.induction(start, step, invariant, first=1, law=expansion)


@lemma_3_5_proof.check(up_to=5)
def _(p: Workshop, n: int) -> None:
    s, x, k = system(p, "well_free"), p.symbol("x"), n + 1
    r, Q = s.r, s.V(p.K.array([x]), k + 1)[0]
    far = sum(s.g(j + 1) * math.prod(map(s.b, range(j + 2, k - 1))) * r.beta[k] * Q[j] for j in range(k - 2))
    lower = (s.d(k - 1) * r.beta[k] + r.gamma[k]) * Q[k - 2] + far
    p.equal(Q[k], _leading_terms(s, k, x, Q[k - 1]) - lower, "Qₖ")


def _well_free_generators(r: Any, second: Callable[[Any, Any], Any]) -> Printed:
    """`second` is what stands for tⱼ in the second entry of gⱼ."""
    return lambda j, t: (
        [t, second(j, t) * r.beta[j + 1] / r.alpha[j] + r.gamma[j + 1]],
        [[0, 0], [1, r.beta[j + 1] / r.alpha[j]]],
    )


@claim(
    "corollary-3.6",
    "For any t, the well-free M̃(t) has gⱼ = [tⱼ  (δⱼ + βⱼ/αⱼ₋₁)βⱼ₊₁/αⱼ + γⱼ₊₁], and the printed d, b and h.",
    hypotheses=[A_BASIS],
    uses=["lemma-3.5"],
)
def corollary_3_6(p: Workshop) -> None:
    s = system(p, "well_free")
    _prove_generators(p, s, _well_free_generators(s.r, lambda j, t: s.entries.near(j)))


@corollary_3_6.check(up_to=6)
def _(p: Workshop, n: int) -> None:
    _check_generators(p, n, system(p, "well_free"))


@corollary_3_6.printed(
    "For any t, gⱼ = [tⱼ  tⱼβⱼ₊₁/αⱼ + γⱼ₊₁]; so tⱼ = δⱼ + βⱼ/αⱼ₋₁ − ξαⱼ gives the generators of M − ξN.",
    "Only the first entry of gⱼ takes tⱼ, and with it the shift. The second keeps δⱼ + βⱼ/αⱼ₋₁.",
    up_to=4,
)
def _(p: Workshop, n: int) -> None:
    s = system(p, "well_free")
    _check_generators(p, n, s, _well_free_generators(s.r, lambda j, t: t))


# Order m


@claim(
    "order-m-entries",
    "Lemma 3.1 holds for orders 2 and 3, with aⱼₖ = −γₖαₖ₋₁⋯αⱼ₊₂βⱼ₊₁.",
    cases=HIGHER,
    hypotheses=[A_BASIS, "G₀ = 0"],
)
def order_m_entries(p: Workshop, order: str) -> None:
    _prove_entries(p, system(p, order))


@order_m_entries.check(up_to=5, cases=HIGHER)
def _(p: Workshop, n: int, order: str) -> None:
    s = system(p, order)
    r = s.r

    def entry(j: int, k: int) -> Any:
        return -reduce(np.dot, (r.alpha[i] for i in range(k - 1, j + 1, -1)), r.gamma[k]) @ r.beta[j + 1]

    _check_entries(p, n, s, entry)


@claim(
    "order-m-generators",
    "Lemma 3.2 holds for orders 2 and 3, with gⱼ = [tⱼ −βⱼᵀ] and bᵢ = [0 0; γᵢᵀ αᵢᵀ].",
    cases=HIGHER,
    uses=["order-m-entries"],
)
def order_m_generators(p: Workshop, order: str) -> None:
    _prove_generators(p, system(p, order), None)


@order_m_generators.check(up_to=5, cases=HIGHER)
def _(p: Workshop, n: int, order: str) -> None:
    _check_generators(p, n, system(p, order))
