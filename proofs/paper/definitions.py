"""The paper's definitions, transcribed. The library's code is compared with these.

A System pairs one of the library's recurrences with what the paper prints about that family: the
recurrence itself, and the entries of M. It also states the invariant that ties the two together.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

import numpy as np

from exactqsv.bases.basis import Basis, from_recurrence
from exactqsv.bases.families import State, TimesX
from exactqsv.bases.normal_form import NormalForm, normal_form
from exactqsv.fields.contract import Array
from exactqsv.proofs.prover.proof import Workshop
from exactqsv.proofs.prover.values.arithmetic import Arithmetic
from exactqsv.proofs.prover.values.bases import sized

Formula = Callable[[Any], Any]

FAMILIES = ("quasiseparable", "semiseparable", "well_free")
HIGHER = ("order 2", "order 3")
NORMAL = ("quasiseparable", *HIGHER)  # Any family's normal form is a special case of one of these.

NONZERO_NODES = "every node is nonzero"
A_BASIS = "Q₀ and every leading coefficient τₖ are nonzero"


@dataclass(frozen=True)
class Entries:
    """τₖ, aₖ₋₁,ₖ = near(k), and aⱼₖ = head(j)·link(j + 2)⋯link(k − 1)·tail(k) for j < k − 1.

    For order m the head is a row, each link a matrix, and the tail a column.
    """

    tau: Formula
    near: Formula
    head: Formula
    link: Formula
    tail: Formula

    def begun(self, j: Any) -> Array:
        return np.atleast_1d(self.head(j))

    def extended(self, row: Array, i: Any) -> Any:
        return row @ np.atleast_2d(self.link(i))

    def ended(self, row: Array, k: Any) -> Any:
        return row @ np.atleast_1d(self.tail(k))

    def step(self, k: Any, state: State, x: Any) -> State:
        """The general recurrence, on Qₖ and the running sum Hₖ = Σⱼ<ₖ Qⱼ·head(j)·link(j + 2)⋯link(k)."""
        Q, H = state
        return (
            self.tau(k) * x * Q - self.near(k) * Q - self.ended(H, k),
            self.extended(H, k) + self.begun(k - 1) * Q,
        )

    def matrices(self, K: Arithmetic, n: int) -> tuple[Array, Array]:
        """Return M and N."""
        M, N = K.identity(n), K.zeros((n, n))
        links = [np.atleast_2d(self.link(i)) for i in range(2, n - 1)]
        tails = [np.atleast_1d(self.tail(k)) for k in range(2, n)]
        for j in range(n - 1):
            M[j, j + 1], N[j, j + 1] = self.near(j + 1), self.tau(j + 1)
        for j in range(n - 2):
            rows = accumulate(links[j:], np.matmul, initial=self.begun(j))
            M[j, j + 2 :] = [row @ tail for row, tail in zip(rows, tails[j:], strict=True)]
        return M, N


class System(ABC):
    def __init__(self, r: Any) -> None:
        self.r = r
        self.K: Arithmetic = r.K

    def start(self, Q: Any) -> State:
        return Q, Q * 0

    @abstractmethod
    def step(self, k: Any, state: State, times_x: TimesX) -> State:
        """The recurrence, as printed."""

    @property
    @abstractmethod
    def entries(self) -> Entries:
        """M and N, as printed."""

    @abstractmethod
    def memory(self, k: Any, state: State, x: Any) -> Array:
        """The running sum Hₖ of `entries`, in terms of the family's own state."""

    @abstractmethod
    def weight(self, k: Any) -> Any:
        """Hₖ over the Gₖ of the normal form."""

    def sized(self, n: int) -> Any:
        return sized(self.r, n)

    def basis(self, n: int) -> Basis:
        """Return Q₀ … Qₙ₋₁ as a user would hold them."""
        return from_recurrence(self.sized(n), "generic", np.size(self.r.beta[1]))

    def window(self, k: Any, length: int = 1) -> NormalForm:
        """Return the library's normal form, cut down to the indices from k on, which it calls 1, 2, …"""
        columns = zip(*(self.r.normal(k + i) for i in range(length)), strict=True)
        return normal_form(self.K, self.r.q0, *map(self.K.array, columns))

    def swept(self, n: int, one: Array, times_x: TimesX) -> Array:
        states = [self.start(one * self.r.q0)]
        for k in range(1, n):
            states.append(self.step(k, states[-1], times_x))
        return np.stack([Q for Q, _ in states], axis=1)

    def S(self, n: int) -> Array:
        """Return the monomial coefficients of Q₀ … Qₙ₋₁, in columns."""
        return self.swept(n, self.K.identity(n)[0], lambda s: np.concatenate([[self.K.zero], s[:-1]]))

    def V(self, x: Array, n: int | None = None) -> Array:
        return self.swept(n or len(x), self.K.zeros(len(x)) + 1, lambda Q: Q * x)

    def matrices(self, n: int) -> tuple[Array, Array]:
        return self.entries.matrices(self.K, n)

    def W(self, p: Workshop, n: int) -> Any:
        M, N = self.matrices(n)
        return self.K.product(N, p.inverse(M))

    def R(self, x: Array, G: Array, B: Array, form: str = "sylvester") -> Array:
        """Solve a displacement equation, column by column, with the dense M."""
        K, (M, N) = self.K, self.matrices(len(x))
        R: Array = K.product(G, B) if form == "pencil" else K.product(G * x[:, None], K.product(B, M))
        for k in range(1, len(x)):
            R[:, k] += x * R[:, k - 1] * N[k - 1, k] - K.product(R[:, :k], M[:k, k : k + 1])[:, 0]
        return R


class Quasiseparable(System):
    def step(self, k: Any, state: State, times_x: TimesX) -> State:
        r, (Q, G) = self.r, state
        return r.gamma[k] * G + r.delta[k] * times_x(Q) + r.theta[k] * Q, r.alpha[k] * G + r.beta[k] * Q

    @property
    def entries(self) -> Entries:
        """Lemma 3.1. For order m, aⱼₖ = −γₖαₖ₋₁⋯αⱼ₊₂βⱼ₊₁, which is transposed here."""
        r = self.r
        return Entries(
            tau=lambda k: r.delta[k],
            near=lambda k: -r.theta[k],
            head=lambda j: -r.beta[j + 1],
            link=lambda i: np.transpose(r.alpha[i]),
            tail=lambda k: r.gamma[k],
        )

    def memory(self, k: Any, state: State, x: Any) -> Array:
        return -np.atleast_1d(state[1])

    def weight(self, k: Any) -> Any:
        return -1


class OrderM(Quasiseparable):
    """The same recurrence with a vector G, whose entries are the rows of the state's second part."""

    def start(self, Q: Any) -> State:
        return Q, [Q * 0 for _ in self.r.beta[1]]

    def step(self, k: Any, state: State, times_x: TimesX) -> State:
        r, Q, G = self.r, state[0], np.array(state[1])
        new = r.gamma[k] @ G + r.delta[k] * times_x(Q) + r.theta[k] * Q
        return new, list(r.alpha[k] @ G + np.array([beta * Q for beta in r.beta[k]]))


class Semiseparable(System):
    def start(self, Q: Any) -> State:
        return Q, self.r.beta[0] * Q

    def step(self, k: Any, state: State, times_x: TimesX) -> State:
        r, (Q, G) = self.r, state
        T = r.delta[k] * times_x(Q) + r.theta[k] * Q
        return r.gamma[k] * G + T, r.alpha[k] * G + r.beta[k] * T

    def factor(self, i: Any) -> Any:
        """(α − βγ)ᵢ"""
        return self.r.alpha[i] - self.r.beta[i] * self.r.gamma[i]

    @property
    def entries(self) -> Entries:
        """Lemma 3.3. Its product starts at i = j + 1, so the head has the first factor."""
        r = self.r
        return Entries(
            tau=lambda k: r.delta[k],
            near=lambda k: -(r.theta[k] + r.gamma[k] * r.beta[k - 1]),
            head=lambda j: -r.beta[j] * self.factor(j + 1),
            link=self.factor,
            tail=lambda k: r.gamma[k],
        )

    def memory(self, k: Any, state: State, x: Any) -> Array:
        Q, G = state
        return np.atleast_1d(self.r.beta[k] * Q - G)

    def weight(self, k: Any) -> Any:
        return -self.factor(k)


class WellFree(System):
    def step(self, k: Any, state: State, times_x: TimesX) -> State:
        r, (Q, P) = self.r, state
        return (r.alpha[k] * times_x(Q) - r.delta[k] * Q) - (r.beta[k] * times_x(P) + r.gamma[k] * P), Q

    def d(self, k: Any) -> Any:
        r = self.r
        return r.delta[k] / r.alpha[k] + r.beta[k] / (r.alpha[k - 1] * r.alpha[k])

    def g(self, k: Any) -> Any:
        r = self.r
        return (self.d(k) * r.beta[k + 1] + r.gamma[k + 1]) / r.alpha[k + 1]

    def b(self, k: Any) -> Any:
        return self.r.beta[k + 1] / self.r.alpha[k + 1]

    @property
    def entries(self) -> Entries:
        """Lemma 3.5, in the letters d, g and b of its proof."""
        r = self.r
        return Entries(
            tau=lambda k: r.alpha[k],
            near=lambda k: r.delta[k] + r.beta[k] / r.alpha[k - 1],
            head=lambda j: self.g(j + 1),
            link=self.b,
            tail=lambda k: r.alpha[k],
        )

    def memory(self, k: Any, state: State, x: Any) -> Array:
        r, (Q, P) = self.r, state
        lower = (r.beta[k + 1] * x + r.gamma[k + 1]) * P - r.beta[k + 1] / r.alpha[k] * Q
        return np.atleast_1d(lower / r.alpha[k + 1])

    def weight(self, k: Any) -> Any:
        return -1 / self.r.alpha[k + 1]


def system(p: Workshop, family: str, **coefficients: Any) -> Any:
    """Return a new generic system of one of the FAMILIES, or of "order 2" and so on."""
    if family.startswith("order"):
        return OrderM(p.basis("quasiseparable", order=int(family.split()[1]), **coefficients).recurrence)
    kind: Any = {"quasiseparable": Quasiseparable, "semiseparable": Semiseparable}.get(family, WellFree)
    return kind(p.basis(family, **coefficients).recurrence)


def generators(p: Workshop, n: int, rank: int = 2) -> tuple[Array, Array, Array]:
    """Return generic nonzero nodes x, and G and B."""
    return p.array("x", n, nonzero=True), p.array("G", n, rank), p.array("B", rank, n)


def above(n: int, diagonal: int) -> list[tuple[int, int]]:
    """Return the positions (j, k) in an n×n matrix with k − j ≥ `diagonal`."""
    return [(j, k) for j in range(n) for k in range(j + diagonal, n)]


def shift(K: Arithmetic, n: int) -> Array:
    """Return Z₀."""
    return K.array(np.eye(n, k=-1, dtype=int).tolist())


def associated_matrices(K: Arithmetic, M: Array, N: Array) -> tuple[Array, Array]:
    """Return M̂ and N̂ of size n by their definition, from M and N of size n + 1."""
    n = len(M) - 1
    hat_M, hat_N = K.identity(n), K.zeros((n, n))
    for k in range(1, n):
        hat_N[k - 1, k] = tau = N[n - k - 1, n - k]
        for j in range(k):
            hat_M[j, k] = tau / N[n - j - 1, n - j] * M[n - k, n - j]
    return hat_M, hat_N


def general_polynomials(K: Arithmetic, q0: Any, M: Array, N: Array) -> Array:
    """Return the S of the general recurrence Qₖ = τₖxQₖ₋₁ − Σ aⱼₖQⱼ."""
    S = K.zeros(M.shape)
    S[0, 0] = q0
    for k in range(1, len(M)):
        S[1:, k] = S[:-1, k - 1] * N[k - 1, k]
        S[:, k] -= S[:, :k] @ M[:k, k]
    return S


def associated_polynomials(s: System, n: int) -> Array:
    """Return Ŝ by its definition, from Q̂₀ = τₙ."""
    M, N = s.matrices(n + 1)
    return general_polynomials(s.K, N[n - 1, n], *associated_matrices(s.K, M, N))


def powers(K: Arithmetic, x: Array, n: int) -> Array:
    """Return the classical Vandermonde matrix, with n columns."""
    return K.array([[node**j for j in range(n)] for node in x])


def polynomial_at(K: Arithmetic, d: Array, A: Array) -> Array:
    """Return Σ dₖAᵏ⁻¹."""
    total, power = K.zeros(A.shape), K.identity(len(A))
    for coefficient in d:
        total, power = total + power * coefficient, K.product(power, A)
    return total


# Sums along a row or a column of M − ξN, by the generators of Lemma 3.2. Indices count from 0.


def along_row(s: System, k: Any, xi: Any, total: Array, entry: Any) -> tuple[Array, Any]:
    """Take in entry k − 1 of a row u. Return the new running total, and (u·(M − ξN))ₖ less uₖ."""
    _, g, b, _ = s.r.generators(k, xi)
    total = total @ b + g * entry
    return total, total @ s.r.generators(k + 1, xi).h


def along_column(s: System, k: Any, xi: Any, total: Array, entry: Any) -> tuple[Array, Any]:
    """Take in entry k of a column v. Return the new running total, and ((M − ξN)·v)ₖ less vₖ."""
    _, g, b, h = s.r.generators(k + 1, xi)
    return b @ total + h * entry, g @ total
