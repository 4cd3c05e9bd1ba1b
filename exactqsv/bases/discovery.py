"""Bases from what users hold: a general recurrence, a Hessenberg matrix, or the polynomials themselves.

Each finds the least order and its generators, in `field` or else in the field inferred from the input.
In floating point that takes a `tolerance`, relative to the largest coefficient.
"""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from exactqsv.bases.basis import Basis, FieldSpec, from_recurrence
from exactqsv.bases.coefficients import Coefficients, coefficient
from exactqsv.bases.families import OrderM, Quasiseparable
from exactqsv.bases.rank import rank_factors, threshold
from exactqsv.errors import InputError, brief
from exactqsv.fields.contract import Array, Element, Field, first_zero
from exactqsv.fields.selection import field_for
from exactqsv.progress import working
from exactqsv.scalars.containers import is_sequence, listed
from exactqsv.scalars.given import Matrix, Number
from exactqsv.scalars.intake import Table, table, vector
from exactqsv.scalars.scalar import is_sympy

if TYPE_CHECKING:
    import sympy


@working("Finding the recurrence")
def general(
    tau: Coefficients,
    a: Matrix | Callable[[int, int], Number],
    *,
    q0: Number = 1,
    field: FieldSpec = None,
    tolerance: Number | None = None,
) -> Basis:
    """The paper's general recurrence, Qₖ = τₖxQₖ₋₁ − aₖ₋₁,ₖQₖ₋₁ − … − a₀,ₖQ₀.

    `tau` starts at k = 1. `a` is a square matrix with aⱼₖ above its diagonal, as in M; its diagonal
    is ignored. Or it is a function of j and k, if `tau` is a sequence.
    """
    leading = coefficient("tau", tau)
    if callable(a) and not is_sequence(a):
        if leading.length == np.inf:
            raise InputError(
                "when a is a function, tau must be a sequence, which sets the number of polynomials"
            )
        size = int(leading.length) + 1
        a = [[a(j, k) if j < k else 0 for k in range(size)] for j in range(size)]
    upper, start = square(a, "a"), table([q0], "q0")
    taus = leading.first(len(upper.values) - 1)
    K = field_for(field, upper, taus, start)
    with K.arithmetic():
        M = K.array(upper.values)
        if below := _first_nonzero_below(K, M, 1):
            raise InputError(f"a{list(below)} is not zero, but aⱼₖ belongs above the diagonal; transpose a")
        return _realised("general", K, K.array(start.values)[0], K.array(taus.values), M, tolerance)


@working("Finding the recurrence")
def from_hessenberg(
    A: Matrix, *, q0: Number = 1, field: FieldSpec = None, tolerance: Number | None = None
) -> Basis:
    """The polynomials Q₀ … Qₙ with x·Qₖ = Σⱼ A[j, k]·Qⱼ, for an n×n upper Hessenberg matrix A.

    Qₖ is a multiple of the characteristic polynomial of the leading k×k block. A does not fix the
    scale of Qₙ; we take A[n, n − 1] = 1.
    """
    given, start = square(A, "A"), table([q0], "q0")
    K = field_for(field, given, start)
    with K.arithmetic():
        H = K.array(given.values)
        n = len(H)
        if below := _first_nonzero_below(K, H, 2):
            raise InputError(
                f"A is not upper Hessenberg: A{list(below)} is not zero; "
                "if it is lower Hessenberg, transpose it"
            )
        tau, M = K.zeros(n), K.zeros((n + 1, n + 1))
        for k in range(n):
            if k < n - 1 and K.is_zero(H[k + 1, k]):
                raise InputError(
                    f"A[{k + 1}, {k}] on the subdiagonal is zero, so A defines no polynomial of degree "
                    f"{k + 1}; use its leading {k + 1}×{k + 1} block"
                )
            tau[k] = K.one / H[k + 1, k] if k < n - 1 else K.one
        M[:n, 1:] = H * tau
        return _realised("from a Hessenberg matrix", K, K.array(start.values)[0], tau, M, tolerance)


@working("Finding the recurrence")
def from_polynomials(
    polynomials: Iterable[object],
    *,
    x: "str | sympy.Symbol | None" = None,
    field: FieldSpec = None,
    tolerance: Number | None = None,
) -> Basis:
    """The basis Q₀, Q₁, …, given as SymPy or FLINT polynomials, or as coefficient lists from the constant up.

    `x` names the variable of SymPy expressions that have other symbols too.
    """
    if not is_sequence(polynomials) or not (given := listed(polynomials, "the polynomials")):
        raise InputError("give the polynomials as a list: Q₀ first, then Q₁, and so on")
    tables = [vector(p, f"polynomial {k}") for k, p in enumerate(_coefficient_lists(given, x))]
    K, n = field_for(field, *tables), len(tables)
    with K.arithmetic():
        S = K.zeros((n, n))  # Row k is Qₖ.
        for k, (values, _) in enumerate(tables):
            q = K.array(values)
            degree = next((d for d in reversed(range(len(q))) if not K.is_zero(q[d])), None)
            if degree != k:
                found = "is zero" if degree is None else f"has degree {degree}"
                raise InputError(
                    f"polynomial {k} {found}, but a basis needs degrees 0, 1, 2, … in that order"
                )
            S[k, : k + 1] = q[: k + 1]
        tau, M = S.diagonal()[1:] / S.diagonal()[:-1], K.zeros((n, n))
        for k in range(1, n):  # Expand τₖxQₖ₋₁ − Qₖ in the earlier polynomials, from the top.
            rest = -S[k, :k]
            K.axpy(rest[1:], tau[k - 1], S[k - 1, : k - 1])
            for j in reversed(range(k)):
                M[j, k] = rest[j] / S[j, j]
                K.axpy(rest[:j], -M[j, k], S[j, :j])
        return _realised("from polynomials", K, S[0, 0], tau, M, tolerance)


def square(data: Any, name: str) -> Table:
    """Read a square matrix."""
    given = table(data, name)
    if given.values.ndim != 2 or len(set(given.values.shape)) != 1:
        raise InputError(f"{name} must be a square matrix, but has shape {given.values.shape}")
    return given


def _realised(name: str, K: Field, q0: Element, tau: Array, M: Array, tolerance: Number | None) -> Basis:
    """Find the generators of least order for M, whose entries above the diagonal are the aⱼₖ.

    The block of −M in rows up to k − 1 and columns from k + 1 on has the rank of the state Gₖ. `reach`
    is a basis of its rows. Each step drops a column, adds a row and factors again: O(m²n²) in all.
    """
    n = len(M)
    if (k := first_zero(K, tau) + 1) > 0:
        raise InputError(f"the leading coefficient tau is zero at k = {k}, so Q_{k} does not have degree {k}")
    negligible = threshold(K, tolerance, M[np.triu_indices(n, 1)])
    reach, steps = K.zeros((0, n - 1)), []
    for k in range(1, n):
        gamma = reach[:, 0]
        factor, reach = rank_factors(K, np.vstack([reach[:, 1:], -M[k - 1 : k, k + 1 :]]), negligible)
        steps.append((factor[:-1].T, factor[-1], gamma))
    order = max((len(beta) for _, beta, _ in steps), default=0)
    m = max(order, 1)
    alphas, betas, gammas = K.zeros((n - 1, m, m)), K.zeros((n - 1, m)), K.zeros((n - 1, m))
    for k, (alpha, beta, gamma) in enumerate(steps):
        alphas[k, : len(beta), : len(gamma)] = alpha
        betas[k, : len(beta)], gammas[k, : len(gamma)] = beta, gamma
    theta = -M.diagonal(1)
    if m == 1:
        return from_recurrence(
            Quasiseparable.of(K, q0, alphas[:, 0, 0], betas[:, 0], gammas[:, 0], tau, theta), name, order
        )
    return from_recurrence(OrderM.of(K, q0, alphas, betas, gammas, tau, theta), name, order)


def _first_nonzero_below(K: Field, A: Array, depth: int) -> tuple[int, int] | None:
    below = ((i, j) for i in range(len(A)) for j in range(i - depth + 1))
    return next((at for at in below if not K.is_zero(A[at])), None)


def _coefficient_lists(polynomials: list[Any], x: Any) -> list[Any]:
    polynomials = [table([p], "a polynomial").values[0] if isinstance(p, str) else p for p in polynomials]
    expressions = [p for p in polynomials if is_sympy(p) and not is_sequence(p) and not p.is_Poly]
    symbols = set().union(*(p.free_symbols for p in expressions))
    if isinstance(x, str):
        x = next((s for s in symbols if s.name == x), x)
    if x is None and len(symbols) > 1:
        names = ", ".join(sorted(map(str, symbols)))
        raise InputError(f"the polynomials have the symbols {names}; name the variable with x=")
    x = next(iter(symbols), None) if x is None else x

    def coefficients_of(p: Any) -> Any:
        if is_sympy(p):
            if not p.is_Poly and not (p.free_symbols and is_sympy(x)):
                return [p]
            poly = p if p.is_Poly else p.as_poly(x)
            if poly is None or not poly.is_univariate:
                raise InputError(f"{brief(p)} is not a polynomial in one variable")
            return poly.all_coeffs()[::-1]
        if hasattr(p, "coef"):
            return p.convert(kind=np.polynomial.Polynomial).coef
        if hasattr(p, "coeffs"):
            return p.coeffs() or [0]
        return p if is_sequence(p) else [p]

    return [coefficients_of(p) for p in polynomials]
