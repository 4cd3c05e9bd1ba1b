"""The paper's three families of recurrences, and quasiseparable ones of order m, over a field.

A recurrence of size n defines Q₀ … Qₙ₋₁, by its coefficients for k = 1 … n − 1. Arrays are indexed
by k. Index 0 holds the family's starting convention, so that no formula has a special first case.
Indices n and n + 1 are free: no inverse depends on them, and we repeat the last coefficients there.

Each family has one `step`, which takes a "multiply by x" operation. With multiplication by the
nodes it evaluates V; with the shift Z₀ it gives the columns of S (Lemmas 5.1–5.3); with the rule
of Lemma 6.2 it gives V_F·S (Lemmas 6.3–6.5).

The formulas that take `k` accept one index or an array of them.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from exactqsv.bases.normal_form import NormalForm, normal_form
from exactqsv.fields.contract import Array, Element, Field

Vector = Any
State = tuple[Vector, Any]  # Qₖ, and whatever else the next step needs
TimesX = Callable[[Vector], Vector]
Coefficients = tuple[Any, ...]  # in the order of the family's letters


class Generators(NamedTuple):
    """Entry (i, j) of M − ξN, counted from 1, is dᵢ on the diagonal and gᵢbᵢ₊₁⋯bⱼ₋₁hⱼ above it."""

    d: Any
    g: Any
    b: Any
    h: Any


@dataclass(frozen=True, eq=False)
class Recurrence(ABC):
    K: Field
    n: int
    q0: Element

    letters: ClassVar[tuple[str, ...]]
    leading: ClassVar[str]  # the letter that is τₖ

    @classmethod
    def of(cls, K: Field, q0: Element, *coefficients: Array) -> Self:
        """Make the recurrence from one array for each letter, holding k = 1 … n − 1."""
        n, padded = len(coefficients[0]) + 1, {}
        for letter, given in zip(cls.letters, coefficients, strict=True):
            padded[letter] = column = K.zeros((n + 2, *given.shape[1:]))
            if letter == cls.leading:
                column.fill(K.one)
            column[1:n], column[n:] = given, given[-1:] if n > 1 else column[:1]
        recurrence = cls(K, n, q0, **padded)
        recurrence.set_conventions()
        return recurrence

    def set_conventions(self) -> None:  # noqa: B027 (only some families have any)
        """Write the starting convention into the coefficients."""

    def start(self, Q: Vector) -> State:
        """Return the state at k = 0, given the vector that stands for Q₀."""
        return Q, Q * self.K.zero

    @abstractmethod
    def step(self, k: int, state: State, times_x: TimesX) -> State:
        """Return the state at k from the state at k − 1."""

    @abstractmethod
    def normal(self, k: Any) -> Coefficients:
        """Return α, β, γ, δ and θ at k of the same polynomials as a quasiseparable system."""

    @abstractmethod
    def associated(self, n: int) -> "Recurrence":
        """Return the associated system Q̂₀ … Q̂ₙ₋₁, which starts from Q̂₀ = τₙ."""

    @abstractmethod
    def shifted(self, sigma: Element) -> Self:
        """Return the same polynomials in the variable x − σ."""

    def sweep(self, one: Vector, times_x: TimesX) -> Iterator[Vector]:
        """Yield Q₀ … Qₙ₋₁, given the vector that stands for the polynomial 1."""
        state = self.start(one * self.q0)
        yield state[0]
        for k in range(1, self.n):
            state = self.step(k, state, times_x)
            yield state[0]

    def shift_down(self, s: Array) -> Array:
        """Return Z₀s: multiplication by x in the monomial basis."""
        out = self.K.zeros(len(s))
        out[1:] = s[:-1]
        return out

    def transformation(self) -> Array:
        """Return S, whose column k holds the monomial coefficients of Qₖ (Lemmas 5.1–5.3)."""
        e1 = self.K.zeros(self.n)
        e1[0] = self.K.one
        return np.stack(list(self.sweep(e1, self.shift_down)), axis=1)

    def normal_form(self) -> NormalForm:
        return normal_form(self.K, self.q0, *self.normal(np.arange(1, self.n + 1)))

    def generators(self, k: int, xi: Element) -> Generators:
        """Return the generators of M − ξN at k (Lemma 3.2, Corollaries 3.4 and 3.6).

        Corollary 3.6 puts the shift into both entries of g. It belongs in the first alone.
        """
        alpha, beta, gamma, delta, theta = (np.asarray(a, self.K.dtype) for a in self.normal(k))
        m = beta.size
        g, b, h = self.K.zeros(m + 1), self.K.zeros((m + 1, m + 1)), self.K.zeros(m + 1)
        g[0], g[1:] = -theta[()] - xi * delta[()], -beta.reshape(m)
        b[1:, 0], b[1:, 1:] = gamma.reshape(m), alpha.reshape(m, m).T
        h[0] = self.K.one
        return Generators(self.K.one, g, b, h)


@dataclass(frozen=True, eq=False)
class TwoTerm(Recurrence):
    """What the recurrences on the pair (Q, G) have in common."""

    alpha: Array
    beta: Array
    gamma: Array
    delta: Array
    theta: Array

    letters = ("alpha", "beta", "gamma", "delta", "theta")
    leading = "delta"

    @abstractmethod
    def hat(self, n: Any, k: Any) -> Coefficients:
        """Return α̂, β̂, γ̂, δ̂ and θ̂ at k, for the associated system of size n."""

    def associated(self, n: int) -> Self:
        return self.of(self.K, self.delta[n], *self.hat(n, np.arange(1, n)))

    def shifted(self, sigma: Element) -> Self:
        return replace(self, theta=self.theta + self.delta * sigma)


class Quasiseparable(TwoTerm):
    """Gₖ = αₖGₖ₋₁ + βₖQₖ₋₁ and Qₖ = γₖGₖ₋₁ + (δₖx + θₖ)Qₖ₋₁, from G₀ = 0."""

    def step(self, k: int, state: State, times_x: TimesX) -> State:
        Q, G = state
        return (
            G * self.gamma[k] + times_x(Q) * self.delta[k] + Q * self.theta[k],
            G * self.alpha[k] + Q * self.beta[k],
        )

    def normal(self, k: Any) -> Coefficients:
        return self.alpha[k], self.beta[k], self.gamma[k], self.delta[k], self.theta[k]

    def hat(self, n: Any, k: Any) -> Coefficients:
        """Lemma 4.1."""
        alpha, beta, gamma, delta, theta = self.normal(n - k + 1)
        tau = self.delta[n - k]
        return alpha, gamma / delta, beta * tau, tau, tau * theta / delta

    def well_free_hat(self, n: Any, k: Any) -> Coefficients:
        """Lemma 4.3: α̂, β̂, γ̂ and δ̂ at k, of the associated system as a well-free one.

        It needs αₙ₊₁ = 0, and β₂ … βₙ₊₁ nonzero.
        """
        _, beta1, _, delta1, theta1 = self.normal(n - k + 1)
        alpha2, beta2, gamma2, delta2, theta2 = self.normal(n - k + 2)
        tau, ratio = self.delta[n - k], beta1 / beta2
        return (
            tau,
            tau * alpha2 * ratio,
            tau / delta2 * ratio * (theta2 * alpha2 - beta2 * gamma2),
            -tau / delta1 * (theta1 + alpha2 * ratio),
        )


class Semiseparable(TwoTerm):
    """With T = (δₖx + θₖ)Qₖ₋₁: Gₖ = αₖGₖ₋₁ + βₖT and Qₖ = γₖGₖ₋₁ + T, from G₀ = β₀Q₀.

    A basis has β₀ = 1. Its associated system needs another value.
    """

    def set_conventions(self) -> None:
        self.beta[0] = self.K.one

    def start(self, Q: Vector) -> State:
        return Q, Q * self.beta[0]

    def step(self, k: int, state: State, times_x: TimesX) -> State:
        Q, G = state
        T = times_x(Q) * self.delta[k] + Q * self.theta[k]
        return G * self.gamma[k] + T, G * self.alpha[k] + T * self.beta[k]

    def normal(self, k: Any) -> Coefficients:
        """Lemma 3.3. The new G at k is the old one at k − 1."""
        beta, gamma = self.beta[k - 1], self.gamma[k]
        alpha = self.alpha[k - 1] - beta * self.gamma[k - 1]
        return alpha, beta, gamma * alpha, self.delta[k], self.theta[k] + gamma * beta

    def hat(self, n: Any, k: Any) -> Coefficients:
        """Lemma 4.2. Its formula for β̂ holds at k = 0 too: β̂₀ is γₙ/δₙ, not 1."""
        j = n - k
        tau = self.delta[j]
        theta = tau * self.theta[j + 1] / self.delta[j + 1]
        return self.alpha[j], self.gamma[j] / tau, self.beta[j] * tau, tau, theta

    def associated(self, n: int) -> Self:
        system = super().associated(n)
        system.beta[0] = self.hat(n, 0)[1]
        return system


@dataclass(frozen=True, eq=False)
class WellFree(Recurrence):
    """Qₖ = (αₖx − δₖ)Qₖ₋₁ − (βₖx + γₖ)Qₖ₋₂, from Q₋₁ = 0, with α₀ = 1 and β₁ = 0."""

    alpha: Array
    beta: Array
    gamma: Array
    delta: Array

    letters = ("alpha", "beta", "gamma", "delta")
    leading = "alpha"

    def set_conventions(self) -> None:
        self.beta[1] = self.K.zero

    def step(self, k: int, state: State, times_x: TimesX) -> State:
        Q, P = state
        return times_x(Q * self.alpha[k] - P * self.beta[k]) - Q * self.delta[k] - P * self.gamma[k], Q

    def normal(self, k: Any) -> Coefficients:
        """Lemma 3.5."""
        t = self.delta[k] + self.beta[k] / self.alpha[k - 1]
        ratio = self.beta[k + 1] / self.alpha[k]
        return ratio, -(t * ratio + self.gamma[k + 1]), t * self.K.zero + self.K.one, self.alpha[k], -t

    def associated(self, n: int) -> Recurrence:
        """Lemma 4.3 takes a quasiseparable system and divides by its β. Where it cannot, Lemma 4.1 serves."""
        K = self.K
        system = Quasiseparable.of(K, self.q0, *self.normal(np.arange(1, n + 1)))
        if any(map(K.is_zero, system.beta[2 : n + 1])):
            return system.associated(n)
        system.alpha[n + 1] = K.zero
        return self.of(K, self.alpha[n], *system.well_free_hat(n, np.arange(1, n)))

    def shifted(self, sigma: Element) -> Self:
        return replace(self, gamma=self.gamma + self.beta * sigma, delta=self.delta - self.alpha * sigma)


class OrderM(TwoTerm):
    """The quasiseparable recurrence with G an m-vector: αₖ is m×m, βₖ a column and γₖ a row."""

    def start(self, Q: Vector) -> State:
        return Q, [Q * self.K.zero] * len(self.beta[0])

    def step(self, k: int, state: State, times_x: TimesX) -> State:
        Q, G = state

        def plus_G(total: Vector, row: Array) -> Vector:
            return sum((g * a for g, a in zip(G, row, strict=True)), total)

        return (
            plus_G(times_x(Q) * self.delta[k] + Q * self.theta[k], self.gamma[k]),
            [plus_G(Q * beta, alpha) for beta, alpha in zip(self.beta[k], self.alpha[k], strict=True)],
        )

    def normal(self, k: Any) -> Coefficients:
        return self.alpha[k], self.beta[k], self.gamma[k], self.delta[k], self.theta[k]

    def hat(self, n: Any, k: Any) -> Coefficients:
        """Lemma 4.1, with α transposed."""
        alpha, beta, gamma, delta, theta = self.normal(n - k + 1)
        tau = self.delta[n - k]
        return np.swapaxes(alpha, -1, -2), (gamma.T / delta).T, (beta.T * tau).T, tau, tau * theta / delta
