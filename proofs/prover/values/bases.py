"""Bases whose coefficients are symbols. Their recurrences are the library's own classes."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from exactqsv.bases.families import OrderM, Quasiseparable, Recurrence, Semiseparable, WellFree
from exactqsv.bases.normal_form import dense_m
from exactqsv.fields.contract import Array
from exactqsv.proofs.prover.values.arithmetic import Arithmetic
from exactqsv.proofs.prover.values.indices import Indexed

FAMILIES: dict[str, type[Recurrence]] = {
    "quasiseparable": Quasiseparable,
    "semiseparable": Semiseparable,
    "well_free": WellFree,
    "three_term": WellFree,
}


class GenericBasis:
    """A basis of no fixed size. `q0` is Q₀, and `alpha[k]`, `beta[k]`, … are its coefficients at any k."""

    def __init__(self, recurrence: Any) -> None:
        self._recurrence = recurrence
        self.q0 = recurrence.q0

    def __getattr__(self, letter: str) -> Any:
        if letter not in self._recurrence.letters:
            raise AttributeError(f"this basis has the coefficients {', '.join(self._recurrence.letters)}")
        return getattr(self._recurrence, letter)

    def start(self) -> Any:
        """Return the state at k = 0. A state is (Qₖ, Gₖ), or (Qₖ, Qₖ₋₁) for a three-term recurrence."""
        return sized(self._recurrence, 1).start(self.q0)

    def step(self, k: Any, state: Any, x: Any) -> Any:
        """Return the state at k from the state at k − 1, at the point x."""
        return self._recurrence.step(k, state, lambda Q: Q * x)

    def vandermonde(self, nodes: Any) -> Array:
        """Return V, with V[i, j] = Qⱼ(xᵢ)."""
        K = self._recurrence.K
        x = K.array(nodes)
        columns = sized(self._recurrence, len(x)).sweep(K.zeros(len(x)) + K.one, lambda Q: Q * x)
        return np.stack(list(columns), axis=1)

    def values(self, n: int, x: Any) -> Any:
        """Return Q₀(x) … Qₙ₋₁(x)."""
        r = sized(self._recurrence, n)
        return r.K.array(list(r.sweep(r.K.one, lambda Q: Q * x)))

    def M(self, n: int) -> Array:
        """Return the unit upper triangular M, with M[j, k] = aⱼₖ."""
        return dense_m(self._recurrence.K, sized(self._recurrence, n).normal_form())

    def N(self, n: int) -> Array:
        """Return N, which has τ₁ … τₙ₋₁ above its diagonal."""
        r = sized(self._recurrence, n)
        N: Array = r.K.zeros((n, n))
        N[range(n - 1), range(1, n)] = getattr(r, r.leading)[1:n]
        return N


def unbounded(
    K: Arithmetic,
    family: type[Recurrence],
    order: int,
    q0: Any,
    free: Callable[..., Any],
    given: dict[str, Any],
) -> Any:
    """Return a recurrence whose arrays take symbolic indices. Letters that are not `given` are free."""
    shapes = {"alpha": (order, order), "beta": (order,), "gamma": (order,)} if order > 1 else {}
    cls: Any = OrderM if order > 1 else family
    letters = {name: free(name, *shapes.get(name, ()), nonzero=name == cls.leading) for name in cls.letters}
    letters[cls.leading][0] = 1
    r = cls(K, 0, q0, **letters)
    r.set_conventions()
    return replace(r, **given)


def with_coefficients(family: Any, K: Any, q0: Any, coefficients: Callable[[Any], Any]) -> Any:
    """Return the unbounded recurrence whose letters at k are `coefficients(k)`."""

    def letter(position: int) -> Indexed:
        return Indexed(K, lambda k: coefficients(k)[position])

    return family(K, 0, q0, *map(letter, range(len(family.letters))))


def sized(r: Any, n: int) -> Any:
    """Return Q₀ … Qₙ₋₁ of an unbounded recurrence, built as the library builds every basis."""
    # Reading k = 1 at least gives each array its shape, even when it is empty.
    columns = (r.K.array([getattr(r, name)[k] for k in range(1, max(n, 2))]) for name in r.letters)
    return type(r).of(r.K, r.q0, *(column[: n - 1] for column in columns))
