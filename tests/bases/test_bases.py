"""Bases against SymPy's polynomials and against the definitions of sections 3 to 5."""

import functools
import operator
from fractions import Fraction

import flint
import numpy as np
import pytest
import sympy
from reference import FAMILIES, exact, random_case
from sympy import Matrix, Rational

import exactqsv as qsv
from exactqsv import bases

x, N = sympy.Symbol("x"), 7
a, b = Rational(1, 3), Rational(5, 2)
CLASSICAL = {
    "monomial": (bases.monomial, lambda k: x**k, None, None),
    "chebyshev_t": (
        bases.chebyshev_t,
        lambda k: sympy.chebyshevt(k, x),
        (1 - x * x) ** -sympy.S.Half,
        (-1, 1),
    ),
    "chebyshev_u": (bases.chebyshev_u, lambda k: sympy.chebyshevu(k, x), sympy.sqrt(1 - x * x), (-1, 1)),
    "legendre": (bases.legendre, lambda k: sympy.legendre(k, x), sympy.S.One, (-1, 1)),
    "hermite": (bases.hermite, lambda k: sympy.hermite(k, x), sympy.exp(-x * x), (-np.inf, np.inf)),
    "hermite_e": (
        bases.hermite_e,
        lambda k: sympy.hermite_prob(k, x),
        sympy.exp(-x * x / 2),
        (-np.inf, np.inf),
    ),
    "laguerre": (bases.laguerre, lambda k: sympy.laguerre(k, x), sympy.exp(-x), (0, np.inf)),
    "jacobi:1/3,5/2": (
        functools.partial(bases.jacobi, a, b),
        lambda k: sympy.jacobi_poly(k, a, b, x),
        (1 - x) ** a * (1 + x) ** b,
        (-1, 1),
    ),
    "gegenbauer:5/2": (
        functools.partial(bases.gegenbauer, b),
        lambda k: sympy.gegenbauer(k, b, x),
        (1 - x * x) ** 2,
        (-1, 1),
    ),
    "newton:0,1,2,3,4,5": (functools.partial(bases.newton, range(6)), lambda k: sympy.ff(x, k), None, None),
}


@pytest.mark.parametrize("name", CLASSICAL)
def test_named_bases_are_sympys(name):
    make, polynomial, _, _ = CLASSICAL[name]
    assert make().polynomials(N) == [sympy.expand(polynomial(k)) for k in range(N)]
    assert qsv.vandermonde(range(N), name.upper()).dense()[3] == [polynomial(k).subs(x, 3) for k in range(N)]


@pytest.mark.parametrize("name", [name for name, entry in CLASSICAL.items() if entry[2] is not None])
def test_orthonormal_bases(name):
    from scipy.integrate import quad

    make, _, weight, interval = CLASSICAL[name]
    S, w = make(orthonormal=True).transformation(4, "float64").to_numpy(), sympy.lambdify(x, weight)
    moments = [quad(lambda t, k=k: t**k * w(t), *interval)[0] for k in range(7)]
    gram = S.T @ np.array([moments[i : i + 4] for i in range(4)]) @ S
    assert gram == pytest.approx(np.eye(4), abs=1e-6)


def test_symbolic_parameters():
    p, q = sympy.symbols("p q")
    found = bases.jacobi(p, q).polynomials(4)
    assert all(sympy.cancel(Q - sympy.jacobi_poly(k, p, q, x)) == 0 for k, Q in enumerate(found))


@pytest.mark.parametrize("normalized", [False, True])
def test_szego_polynomials(normalized):
    rho = [Rational(1, 2), sympy.I / 3, Rational(-1, 4) + sympy.I / 5]
    wanted, phi = [sympy.S.One], sympy.S.One
    for r in rho:
        mu = sympy.sqrt(1 - abs(r) ** 2) if normalized else 1
        wanted, phi = [*wanted, (x * wanted[-1] - r * phi) / mu], (phi - r.conjugate() * x * wanted[-1]) / mu
    basis = bases.szego(rho, normalized=normalized)
    assert all(sympy.expand(p - q) == 0 for p, q in zip(basis.polynomials(4), wanted, strict=True))
    assert qsv.vandermonde([1, 2, 3, 4], basis).field.name == ("symbolic" if normalized else "rational")
    assert qsv.vandermonde([1.0, 2, 3, 4], basis).field.name == "float64"


def test_a_sequence_a_function_and_a_constant_are_the_same_coefficients():
    forms = ([2, 2, 2], lambda k: 2, 2, np.array([2, 2, 2]), "2", flint.fmpq(2))
    assert all(
        bases.three_term(alpha, 1, 0).transformation(4) == bases.chebyshev_u().transformation(4)
        for alpha in forms
    )


@pytest.mark.parametrize("n", [1, 2, 6])
@pytest.mark.parametrize("family", FAMILIES)
def test_the_matrices_of_a_basis(family, n):
    case, xi = random_case(family, n, zero=0.2), Rational(2, 7)
    M, N = case.M_and_N()
    assert case.basis.transformation(n) == case.S
    assert (case.basis.M(n), case.basis.N(n)) == (M, N)
    d, g, b, h = zip(*case.basis.generators(n, xi), strict=True)

    def entry(i, j):
        return functools.reduce(operator.matmul, [g[i], *b[i + 1 : j], h[j]]) if i < j else d[i] * (i == j)

    assert Matrix(n, n, entry) == M - xi * N


@pytest.mark.parametrize("zero", [0, 0.4])
@pytest.mark.parametrize("family", FAMILIES)
def test_the_associated_system_divides_the_last_polynomial(family, zero):
    """Its defining property: (Qₙ(x) − Qₙ(y))/(x − y) = Σ Qₖ(x)·Q̂ₙ₋₁₋ₖ(y)."""
    n, y, case = 5, sympy.Symbol("y"), random_case(family, 6, zero=zero)
    Q, hat = list(Matrix([[x**k for k in range(6)]]) * case.S), case.basis.associated(n).polynomials(n, y)
    total = sum(Q[k] * hat[n - 1 - k] for k in range(n))
    assert sympy.expand(total * (x - y) - Q[n] + Q[n].subs(x, y)) == 0


@pytest.mark.parametrize("family", FAMILIES)
def test_the_confederate_matrix_and_the_change_of_basis(family):
    case, other = random_case(family, 6), random_case("semiseparable", 6, seed=1)
    last = sympy.Poly(list(case.S[:, 5])[::-1], x).monic()
    assert case.basis.confederate(5).to_sympy().charpoly(x).all_coeffs() == last.all_coeffs()
    assert case.basis.change_to(other.basis, 6) == other.S.inv() * case.S


@pytest.mark.parametrize("field", [None, "gf:10007", "symbolic"])
@pytest.mark.parametrize("family", FAMILIES)
def test_the_least_order_is_found(family, field):
    n, case = 9, random_case(family, 9)
    M, N = case.M_and_N()
    order = max(exact(M[:k, k + 1 :]).rank() for k in range(1, n - 1))
    assert order == (int(family[-1]) if family[-1].isdigit() else 1)
    lists = [list(case.S[: k + 1, k]) for k in range(n)]
    found = [
        bases.from_polynomials(lists, field=field),
        bases.from_polynomials([sympy.Poly(p[::-1], x).as_expr() for p in lists], field=field),
        bases.from_polynomials(
            [flint.fmpq_poly([flint.fmpq(c.p, c.q) for c in p]) for p in lists], field=field
        ),
        bases.general(list(N.diagonal(1)), M, q0=case.S[0, 0], field=field),
    ]
    for basis in found:
        assert basis.order == order
        assert basis.transformation(n) == case.S


def test_from_a_hessenberg_matrix():
    A = Matrix(7, 7, lambda i, j: (i + 2 * j) ** 2 % 5 + 1 if i <= j + 1 else 0)
    basis = bases.from_hessenberg(A)
    assert basis.confederate(7) == A
    assert basis.order == max(A[:k, k:].rank() for k in range(1, 7))
    for k, Q in enumerate(basis.polynomials(8)[1:], 1):
        assert sympy.Poly(Q, x).monic().all_coeffs() == A[:k, :k].charpoly(x).all_coeffs()


def test_an_order_in_floating_point():
    H = np.linalg.qr(np.triu(np.random.default_rng(0).normal(size=(8, 8)), -1))[0]  # unitary and Hessenberg
    basis = bases.from_hessenberg(np.triu(H, -1), tolerance=1e-12)
    assert basis.order == 1
    assert basis.confederate(8).to_numpy() == pytest.approx(H, abs=1e-12)


def test_coefficients_come_back():
    found = bases.legendre().coefficients(4)
    assert (found["alpha"], found["q0"]) == ([1, Fraction(3, 2), Fraction(5, 3)], 1)


@pytest.mark.parametrize("field", ["float64", "float32", "mp:100", "rational"])
def test_a_kept_basis_serves_real_and_complex_matrices_in_turn(field):
    real = np.cos(np.arange(0.5, 8) * np.pi / 8)
    for x in (real, real + 0.25j, real, real[:-1]):
        V, expected = qsv.vandermonde(x, "legendre", field), np.polynomial.legendre.legvander(x, len(x) - 1)
        for method in ("auto", "direct", "traub", "bjorck-pereyra"):
            inverse = V.inverse(method).to_numpy(x.dtype)
            assert np.allclose(inverse @ expected, np.eye(len(x)), atol=1e-3)
