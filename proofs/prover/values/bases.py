"""Bases whose coefficients are symbols, or formulas in k. Their recurrences are the library's own classes."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from exactqsv.bases.families import OrderM, Quasiseparable, Recurrence, Semiseparable, WellFree
from exactqsv.bases.named import TERMS
from exactqsv.bases.normal_form import dense_m
from exactqsv.fields.contract import Array
from exactqsv.proofs.prover.values.arithmetic import Arithmetic
from exactqsv.proofs.prover.values.indices import Index, Indexed

FAMILIES: dict[str, type[Recurrence]] = {
    "quasiseparable": Quasiseparable,
    "semiseparable": Semiseparable,
    "well_free": WellFree,
    "three_term": WellFree,
}

# Each named basis, and its parameters. `points` and `rho` are sequences.
NAMED: dict[str, tuple[str, ...]] = dict.fromkeys(["monomial", *TERMS], ()) | {
    "jacobi": ("a", "b"),
    "gegenbauer": ("a",),
    "newton": ("points",),
    "szego": ("rho",),
}
SEQUENCES = ("points", "rho")


class GenericBasis:
    """A basis of no fixed size. `q0` is Q₀, and `alpha[k]`, `beta[k]`, … are its coefficients at any k.

    A named basis also has its parameters, such as `a` or `rho[k]`.
    """

    def __init__(self, recurrence: Any, parameters: dict[str, Any] | None = None) -> None:
        self.recurrence, self.q0 = recurrence, recurrence.q0
        self._parts = {letter: getattr(recurrence, letter) for letter in recurrence.letters}
        self._parts |= parameters or {}

    def __getattr__(self, letter: str) -> Any:
        parts = vars(self).get("_parts", {})
        if letter not in parts:
            raise AttributeError(f"this basis has the coefficients {', '.join(parts)}")
        return parts[letter]

    def start(self) -> Any:
        """Return the state at k = 0. A state is (Qₖ, Gₖ), or (Qₖ, Qₖ₋₁) for a three-term recurrence."""
        return sized(self.recurrence, 1).start(self.q0)

    def step(self, k: Any, state: Any, x: Any) -> Any:
        """Return the state at k from the state at k − 1, at the point x."""
        return self.recurrence.step(k, state, lambda Q: Q * x)

    def vandermonde(self, nodes: Any) -> Array:
        """Return V, with V[i, j] = Qⱼ(xᵢ)."""
        K = self.recurrence.K
        x = K.array(nodes)
        columns = sized(self.recurrence, len(x)).sweep(K.zeros(len(x)) + K.one, lambda Q: Q * x)
        return np.stack(list(columns), axis=1)

    def values(self, n: int, x: Any) -> Any:
        """Return Q₀(x) … Qₙ₋₁(x)."""
        r = sized(self.recurrence, n)
        return r.K.array(list(r.sweep(r.K.one, lambda Q: Q * x))[:n])

    def M(self, n: int) -> Array:
        """Return the unit upper triangular M, with M[j, k] = aⱼₖ."""
        return dense_m(self.recurrence.K, sized(self.recurrence, n).normal_form())

    def N(self, n: int) -> Array:
        """Return N, which has τ₁ … τₙ₋₁ above its diagonal."""
        r = sized(self.recurrence, n)
        N: Array = r.K.zeros((n, n))
        N[range(n - 1), range(1, n)] = getattr(r, r.leading)[1:n]
        return N


def unbounded(
    K: Arithmetic,
    family: type[Recurrence],
    order: int,
    q0: Any,
    free: Callable[[str, tuple[int, ...], bool], Any],
    given: dict[str, Any],
) -> Any:
    """Return a recurrence whose arrays take symbolic indices.

    A letter that is not `given` is free(its name, its shape, whether it is nonzero).
    """
    shapes = {"alpha": (order, order), "beta": (order,), "gamma": (order,)} if order > 1 else {}
    cls: Any = OrderM if order > 1 else family
    letters: dict[str, Any] = {name: {} for name in given}  # The conventions do not touch what is given.
    for name in cls.letters:
        if name not in given:
            letters[name] = free(name, shapes.get(name, ()), name == cls.leading)
    letters[cls.leading][0] = 1
    r = cls(K, 0, q0, **letters)
    r.set_conventions()
    return replace(r, **given)


def named(K: Arithmetic, name: str, parameters: list[Any]) -> tuple[str, dict[str, Any]]:
    """Return the family of a named basis, and its coefficients, each a constant or a function of k."""
    if name in ("monomial", "newton"):
        return "three_term", {"alpha": 1, "gamma": 0, "delta": parameters[0] if parameters else 0}
    if name == "szego":  # the monic φₖ#, with φₖ for G
        [rho] = parameters
        letters = {"beta": lambda k: -rho[k].conjugate(), "gamma": lambda k: -rho[k]}
        return "semiseparable", letters | {"alpha": 1, "delta": 1, "theta": 0}

    def letter(position: int) -> Callable[[Index], Any]:
        def at(k: Index) -> Any:
            # The library compares only to refuse a division by zero.
            return K.with_shortcuts(TERMS[name], *parameters, k)[position]

        return at

    return "three_term", {"alpha": letter(0), "gamma": letter(1), "delta": letter(2)}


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
