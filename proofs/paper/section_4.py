"""Section 4: the associated system of each family. Its â is defined by âⱼₖ = (τₙ₋ₖ/τₙ₋ⱼ)·aₙ₋ₖ,ₙ₋ⱼ."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from exactqsv.bases import families
from exactqsv.proofs.paper.definitions import (
    A_BASIS,
    HIGHER,
    Quasiseparable,
    Semiseparable,
    System,
    WellFree,
    above,
    associated_matrices,
    associated_polynomials,
    system,
)
from exactqsv.proofs.prover.claims import claim
from exactqsv.proofs.prover.proof import Workshop
from exactqsv.proofs.prover.values.bases import with_coefficients

START = "Q̂₀ = τₙ; the coefficients at k = n are free, with τₙ nonzero"
Hat = Callable[[Any, Any, Any], Any]  # (r, n, k) ↦ the coefficients of the associated system


def _hatted(s: System, kind: Any, hat: Hat, n: Any) -> Any:
    """Return the system of this kind whose coefficients are given by `hat`."""
    family = families.WellFree if kind is WellFree else type(s.r)
    return kind(with_coefficients(family, s.K, s.entries.tau(n), lambda k: hat(s.r, n, k)))


def _prove_associated(
    p: Workshop, s: System, kind: Any, hat: Hat, printed: Hat | None, factor: Callable[[Any], Any]
) -> Any:
    """Show that the entries of the hatted system, by Section 3, are the âⱼₖ. Return n.

    As k grows, âⱼₖ's product gains a factor on the right, and that of aₙ₋ₖ,ₙ₋ⱼ one on the left.
    The first is factor(n − k)/τₙ₋ⱼ times the second.
    """
    j = p.index("j")
    n = p.index("n", j + 2)
    a, hatted = s.entries, _hatted(s, kind, hat, n).entries
    if printed:
        p.equal(hat(s.r, n, j + 1), printed(s.r, n, j + 1), "the hatted coefficients")
    p.equal(hatted.tau(j + 1), a.tau(n - j - 1), "τ̂")
    p.equal(hatted.near(j + 1), a.tau(n - j - 1) / a.tau(n - j) * a.near(n - j), "â next to the diagonal")

    def step(k: Any, state: Any) -> Any:
        return hatted.extended(state[0], k - 1), np.atleast_2d(a.link(n - k + 2)) @ state[1]

    def invariant(k: Any, state: Any) -> Any:
        row, column = state
        defined = a.tau(n - k) / a.tau(n - j) * (a.begun(n - k) @ column)
        return [(row, column * (factor(n - k + 1) / a.tau(n - j))), (hatted.ended(row, k), defined)]

    start = hatted.begun(j), np.atleast_1d(a.tail(n - j))
    p.induction(start, step, invariant, first=j + 2, last=n - 1)
    return n


def _check_library(p: Workshop, n: int, s: System) -> Any:
    hatted = s.sized(n + 2).associated(n)
    p.equal(hatted.transformation(), associated_polynomials(s, n), "the coefficients of Q̂")
    return hatted


# Lemma 4.1


def _printed_4_1(r: Any, n: Any, k: Any) -> Any:
    return (
        r.alpha[n - k + 1],
        r.gamma[n - k + 1] / r.delta[n - k + 1],
        r.beta[n - k + 1] * r.delta[n - k],
        r.delta[n - k],
        r.delta[n - k] / r.delta[n - k + 1] * r.theta[n - k + 1],
    )


@claim(
    "lemma-4.1",
    "The associated system of a quasiseparable one is quasiseparable, with the printed coefficients.",
    hypotheses=[A_BASIS, START, "Ĝ₀ = 0"],
    uses=["lemma-3.1"],
)
def lemma_4_1(p: Workshop) -> None:
    s = system(p, "quasiseparable")
    _prove_associated(p, s, Quasiseparable, type(s.r).hat, _printed_4_1, s.weight)


@lemma_4_1.check(up_to=5)
def _(p: Workshop, n: int) -> None:
    _check_library(p, n, system(p, "quasiseparable"))


def _check_near(p: Workshop, s: System, n: Any, k: Any, sign: int) -> None:
    r = s.r
    defined = r.delta[n - k] / r.delta[n - k + 1] * s.entries.near(n - k + 1)
    p.equal(defined, sign * r.delta[n - k] / r.delta[n - k + 1] * r.theta[n - k + 1], f"â[{k - 1},{k}]")
    p.equal(defined, -_printed_4_1(r, n, k)[4], f"â[{k - 1},{k}]")


@claim(
    "lemma-4.1-proof",
    "âⱼₖ = −β̂ⱼ₊₁α̂ⱼ₊₂⋯α̂ₖ₋₁γ̂ₖ for j < k − 1, and âₖ₋₁,ₖ = −(δₙ₋ₖ/δₙ₋ₖ₊₁)θₙ₋ₖ₊₁ = −θ̂ₖ.",
    hypotheses=[A_BASIS],
)
def lemma_4_1_proof(p: Workshop) -> None:
    s = system(p, "quasiseparable")
    n = _prove_associated(p, s, Quasiseparable, _printed_4_1, None, s.weight)
    _check_near(p, s, n, p.index("i", 1), -1)


@lemma_4_1_proof.check(up_to=5)
def _(p: Workshop, n: int) -> None:
    s = system(p, "quasiseparable")
    r, M = s.r, associated_matrices(p.K, *s.matrices(n + 1))[0]
    p.equal(M, _hatted(s, Quasiseparable, _printed_4_1, n).matrices(n)[0], "M̂")
    for j, k in above(n, 2):
        alphas = math.prod(r.alpha[i] for i in range(n - k + 2, n - j))
        middle = -r.gamma[n - j] / r.delta[n - j] * alphas * r.beta[n - k + 1] * r.delta[n - k]
        p.equal(M[j, k], middle, f"â[{j},{k}]")


@lemma_4_1_proof.printed(
    "âₖ₋₁,ₖ = (δₙ₋ₖ/δₙ₋ₖ₊₁)·θₙ₋ₖ₊₁ = −θ̂ₖ.",
    "The middle term needs a minus sign. The conclusion, and the lemma, stand.",
    up_to=3,
    erratum="misprint",
)
def _(p: Workshop, n: int) -> None:
    s = system(p, "quasiseparable")
    for k in range(1, n):
        _check_near(p, s, n, k, 1)


# Lemma 4.2


def _printed_4_2(r: Any, n: Any, k: Any) -> Any:
    return (
        r.alpha[n - k],
        r.gamma[n - k] / r.delta[n - k],
        r.beta[n - k] * r.delta[n - k],
        r.delta[n - k],
        r.delta[n - k] / r.delta[n - k + 1] * r.theta[n - k + 1],
    )


def _with_the_convention(r: Any, n: int, k: Any) -> Any:
    """The printed coefficients from k = 1 on, and Section 3.2's β₀ = 1."""
    return _printed_4_2(r, n, k) if k > 0 else (None, r.K.one)


@claim(
    "lemma-4.2",
    "The associated system of a semiseparable one is semiseparable, with the printed coefficients.",
    hypotheses=[A_BASIS, START, "Ĝ₀ = β̂₀Q̂₀, with β̂₀ = γₙ/δₙ"],
    uses=["lemma-3.3"],
)
def lemma_4_2(p: Workshop) -> None:
    s = system(p, "semiseparable")
    n = _prove_associated(p, s, Semiseparable, type(s.r).hat, _printed_4_2, s.weight)
    p.equal(s.r.hat(n, 0)[1], s.r.gamma[n] / s.r.delta[n], "β̂₀")


@lemma_4_2.check(up_to=5)
def _(p: Workshop, n: int) -> None:
    _check_library(p, n, system(p, "semiseparable"))


@lemma_4_2.printed(
    "The lemma gives no starting value. Section 3.2's β₀ = 1 might be taken to carry over, as Ĝ₀ = Q̂₀.",
    "It starts from Ĝ₀ = β̂₀Q̂₀ with β̂₀ = γₙ/δₙ, which is the printed formula for β̂ₖ at k = 0.",
    up_to=3,
    erratum="convention",
)
def _(p: Workshop, n: int) -> None:
    s = system(p, "semiseparable")
    hatted = _hatted(s, Semiseparable, _with_the_convention, n)
    p.equal(hatted.S(n), associated_polynomials(s, n), "the coefficients of Q̂")


@claim(
    "lemma-4.2-proof",
    "âⱼₖ = −β̂ⱼ·Π(α̂ᵢ − β̂ᵢγ̂ᵢ)·γ̂ₖ for j < k − 1, and âₖ₋₁,ₖ = −(θ̂ₖ + γ̂ₖβ̂ₖ₋₁).",
    hypotheses=[A_BASIS, "β̂₀ = γₙ/δₙ"],
)
def lemma_4_2_proof(p: Workshop) -> None:
    s = system(p, "semiseparable")
    _prove_associated(p, s, Semiseparable, _printed_4_2, None, s.weight)


@lemma_4_2_proof.check(up_to=5)
def _(p: Workshop, n: int) -> None:
    s = system(p, "semiseparable")
    r, M = s.r, associated_matrices(p.K, *s.matrices(n + 1))[0]
    for j, k in above(n, 2):
        factors = math.prod(map(s.factor, range(n - k + 1, n - j)))
        middle = -r.gamma[n - j] / r.delta[n - j] * factors * r.delta[n - k] * r.beta[n - k]
        p.equal(M[j, k], middle, f"â[{j},{k}]")
    p.equal(M, _hatted(s, Semiseparable, _printed_4_2, n).matrices(n)[0], "M̂")


# Lemma 4.3


def _printed_4_3(r: Any, n: Any, k: Any) -> Any:
    """In the order α̂, β̂, γ̂, δ̂."""
    alpha, beta, gamma, delta, theta, i = r.alpha, r.beta, r.gamma, r.delta, r.theta, n - k
    ratio = beta[i + 1] / beta[i + 2]
    return (
        delta[i],
        delta[i] * alpha[i + 2] * ratio,
        delta[i] / delta[i + 2] * ratio * (theta[i + 2] * alpha[i + 2] - beta[i + 2] * gamma[i + 2]),
        -delta[i] / delta[i + 1] * (theta[i + 1] + alpha[i + 2] * ratio),
    )


@claim(
    "lemma-4.3",
    "The associated system of a quasiseparable one is well-free, with the printed coefficients.",
    hypotheses=[A_BASIS, START, "every βₖ is nonzero", "αₙ₊₁ = 0"],
    uses=["lemma-3.1", "lemma-3.5"],
)
def lemma_4_3(p: Workshop) -> None:
    s = system(p, "quasiseparable")
    _prove_associated(p, s, WellFree, type(s.r).well_free_hat, _printed_4_3, lambda i: -s.r.beta[i])


@lemma_4_3.check()
def _(p: Workshop) -> None:
    """αₙ₊₁ = 0 gives the β̂₁ = 0 that Lemma 3.5 needs"""
    r, n = system(p, "quasiseparable").r, p.index("n", 2)
    p.assume(r.alpha[n + 1], 0)
    p.equal(r.well_free_hat(n, 1)[1], 0, "β̂₁")


def _check_4_3(p: Workshop, n: int, s: System, hat: Hat) -> None:
    p.nonzero([s.r.beta[k] for k in range(1, n + 2)])
    p.equal(_hatted(s, WellFree, hat, n).S(n), associated_polynomials(s, n), "the coefficients of Q̂")


@lemma_4_3.check(up_to=5)
def _(p: Workshop, n: int) -> None:
    s = system(p, "quasiseparable")
    p.assume(s.r.alpha[n + 1], 0)
    _check_4_3(p, n, s, type(s.r).well_free_hat)


@lemma_4_3.check(up_to=4)
def _(p: Workshop, n: int) -> None:
    """the library on a well-free basis: by its normal form, or by Lemma 4.1 where a β of that is zero"""
    _check_library(p, n, system(p, "well_free"))
    _check_library(p, n, system(p, "well_free", beta=0, gamma=0))


@lemma_4_3.printed(
    "The formulas hold for any quasiseparable system with βₖ ≠ 0. At k = 1 they refer to αₙ₊₁ and βₙ₊₁.",
    "Those lie beyond the system, and the formulas need αₙ₊₁ = 0; that is, δ̂₁ = −(δₙ₋₁/δₙ)θₙ.",
    up_to=3,
    erratum="convention",
)
def _(p: Workshop, n: int) -> None:
    _check_4_3(p, n, system(p, "quasiseparable"), _printed_4_3)


def _displayed_4_3(r: Any, n: Any, j: Any, k: Any, products: Any) -> list[Any]:
    """Return the lines of the long display. The products run over j + 2 ≤ i < k, with the `_factors_4_3`."""
    alpha, beta, gamma, delta, theta, m = r.alpha, r.beta, r.gamma, r.delta, r.theta, n - j
    hatted, alphas, ratios = products
    front, telescoped = delta[n - k] / delta[m - 2], beta[n - k + 1] / beta[m - 1]
    inner = theta[m] + alpha[m + 1] * beta[m] / beta[m + 1]
    hat_beta = delta[m - 2] * alpha[m] * beta[m - 1] / beta[m]
    scale = delta[m - 2] * beta[m - 1] / (delta[m] * beta[m])
    hat_gamma = scale * (theta[m] * alpha[m] - beta[m] * gamma[m])
    second = -delta[m - 1] / (delta[m - 1] * delta[m]) * inner
    second += delta[m - 1] * alpha[m + 1] * beta[m] / (delta[m] * delta[m - 1] * beta[m + 1])
    third = -inner / delta[m] + alpha[m + 1] * beta[m] / (delta[m] * beta[m + 1])
    return [
        front * (second * hat_beta + hat_gamma) * hatted,
        front * (third * hat_beta + hat_gamma) * alphas * ratios,
        front * (-theta[m] / delta[m] * hat_beta + hat_gamma) * alphas * telescoped,
        front * (-scale * beta[m] * gamma[m]) * alphas * telescoped,
        -gamma[m] / delta[m] * alphas * beta[n - k + 1] * delta[n - k],
    ]


def _factors_4_3(r: Any, n: Any, i: Any) -> Any:
    alpha, beta, delta = r.alpha[n - i + 1], r.beta, r.delta[n - i - 1]
    return np.array(
        [delta * alpha * beta[n - i] / (delta * beta[n - i + 1]), alpha, beta[n - i] / beta[n - i + 1]]
    )


@claim(
    "lemma-4.3-proof",
    "The lines of the displayed computation of âⱼₖ are equal, and δ̂ₖ + β̂ₖ/α̂ₖ₋₁ = −(δₙ₋ₖ/δₙ₋ₖ₊₁)θₙ₋ₖ₊₁.",
    hypotheses=[A_BASIS, "every βₖ is nonzero"],
)
def lemma_4_3_proof(p: Workshop) -> None:
    s, j = system(p, "quasiseparable"), p.index("j")
    r, n = s.r, p.index("n", j + 2)
    hatted = _hatted(s, WellFree, _printed_4_3, n).entries
    p.equal(
        hatted.near(j + 1), -r.delta[n - j - 1] / r.delta[n - j] * r.theta[n - j], "â next to the diagonal"
    )

    def step(k: Any, state: Any) -> Any:
        return hatted.extended(state[0], k - 1), state[1] * _factors_4_3(r, n, k - 1)

    def invariant(k: Any, state: Any) -> Any:
        row, products = state
        return _displayed_4_3(r, n, j, k, products), [hatted.ended(row, k)] * 5

    p.induction((hatted.begun(j), np.array([1, 1, 1], object)), step, invariant, first=j + 2, last=n - 1)


@lemma_4_3_proof.check(up_to=5)
def _(p: Workshop, n: int) -> None:
    s = system(p, "quasiseparable")
    M = associated_matrices(p.K, *s.matrices(n + 1))[0]
    for j, k in above(n, 2):
        products = math.prod((_factors_4_3(s.r, n, i) for i in range(j + 2, k)), start=np.ones(3, object))
        p.equal(_displayed_4_3(s.r, n, j, k, products), [M[j, k]] * 5, f"the lines for â[{j},{k}]")


# Order m


@claim(
    "order-m-associated",
    "Lemma 4.1 holds for orders 2 and 3, with α, β and γ transposed.",
    cases=HIGHER,
    hypotheses=[A_BASIS, START, "Ĝ₀ = 0"],
    uses=["order-m-entries"],
)
def order_m_associated(p: Workshop, order: str) -> None:
    s = system(p, order)
    _prove_associated(p, s, type(s), type(s.r).hat, None, s.weight)


@order_m_associated.check(up_to=4, cases=HIGHER)
def _(p: Workshop, n: int, order: str) -> None:
    _check_library(p, n, system(p, order))
