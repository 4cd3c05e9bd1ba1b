"""The tuned exact path against dense FLINT, and the bound that makes it a proof."""

import math
import pickle
import random
from fractions import Fraction as F

import numpy as np
import pytest
import sympy
from flint import fmpq, fmpq_mat
from gmpy2 import mpz
from reference import FAMILIES, distinct, exact, fractions, random_case, random_generators
from sympy.solvers.diophantine.diophantine import prime_as_sum_of_two_squares

import exactqsv as qsv
from exactqsv.engines import choice
from exactqsv.engines.rational import multimodular
from exactqsv.engines.rational.chinese_remainders import Combiner
from exactqsv.engines.rational.exact import IntegerTraub, ModuloPrimes
from exactqsv.engines.rational.heights import integer_scaling
from exactqsv.engines.rational.integer_rows import exact_quotients
from exactqsv.engines.rational.primes import primes
from exactqsv.scalars.integers import GaussianInteger

pytestmark = pytest.mark.xdist_group("residues")


class AtAnySize(ModuloPrimes):
    def pays(self, job):
        return not job.problem.plain


@pytest.fixture(params=[pytest.param("compiled", marks=pytest.mark.slow), "interpreted"])
def modular(request, monkeypatch):
    """Every Vandermonde-like matrix goes to the multimodular engine."""
    engine = AtAnySize()
    engine.compiled = request.param == "compiled"
    monkeypatch.setattr(choice, "ENGINES", (engine, *choice.ENGINES))


@pytest.fixture
def in_integers(monkeypatch):
    """Every plain matrix goes to the integer Traub engine."""
    engine = IntegerTraub()
    engine.pays = lambda job: True
    monkeypatch.setattr(choice, "ENGINES", (engine, *choice.ENGINES))


def flint_of(A):
    return fmpq_mat([[fmpq(a.numerator, a.denominator) for a in row] for row in fractions(A)])


def check(R, A):
    """A is the dense matrix."""
    n = A.nrows()
    assert R.plan("solve").engine == "multimodular"
    inverse, b = A.inv(), fmpq_mat(n, 2, [fmpq(k - 5, k % 7 + 1) for k in range(2 * n)])
    assert R.det() == A.det()
    assert R.inverse().to_flint() == inverse
    assert R.solve(b).to_flint() == inverse * b
    assert R.solve(b, transpose=True).to_flint() == inverse.transpose() * b
    C = R.compressed_inverse()
    assert C[3, 5] == inverse[3, 5]
    assert C[2] == inverse.tolist()[2]
    assert C[:, 1] == inverse.transpose().tolist()[1]
    assert (C @ b).to_flint() == inverse * b
    assert (b.transpose().tolist() @ C).to_flint() == b.transpose() * inverse
    if R.form == "sylvester":
        assert C.X.to_flint() == inverse * R.G.to_flint()
        assert C.Y.to_flint() == R.B.to_flint() * inverse


@pytest.mark.parametrize("alpha", [1, 2, 3, 4])
@pytest.mark.parametrize("form", ["sylvester", "pencil"])
@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.slow
@pytest.mark.usefixtures("modular")
def test_multimodular_agrees_with_the_definition(family, form, alpha):
    n = 8 + alpha
    case, x = random_case(family, n, alpha, zero=0.2), distinct(random.Random(alpha), n)
    x[0] = x[0] if form == "sylvester" else 0
    x[1] = x[2] if alpha > 1 else x[1]
    G, B = random_generators(n, alpha, zero=0.1 * (alpha > 2))
    check(qsv.vandermonde_like(x, case.basis, G, B, form=form), flint_of(case.R(x, G, B, form)))


def wild(draw):
    """Numbers of very different sizes and denominators."""
    top = draw.choice([1, 1, 3, 40, 10**30]) * draw.choice([-1, 1]) * draw.randint(1, 9)
    return F(top, draw.choice([1, 1, 2, 6, 7, 2**70, 10**25 + 13]))


@pytest.mark.parametrize("seed", range(1, 25))
@pytest.mark.slow
@pytest.mark.usefixtures("modular")
def test_the_scaled_matrix_is_whole_and_within_its_bound(seed):
    draw, n = random.Random(seed), 8
    pick = wild if seed % 2 else lambda draw: F(draw.choice([-2, -1, 1, 3]), draw.randint(1, 3))
    basis = qsv.bases.quasiseparable(*([pick(draw) for _ in range(n)] for _ in range(5)))
    G, B = ([[pick(draw) for _ in range(b)] for _ in range(a)] for a, b in ((n, 3), (3, n)))
    x = [pick(draw) + F(i, 1 + seed % 3) for i in range(n)]
    R = qsv.vandermonde_like(x, basis, G, B, form="pencil" if 0 in x or seed % 5 == 0 else "sylvester")
    check_scaling(R)


def check_scaling(R):
    rows, columns, divisor, bits, entry_bits = integer_scaling(R._problem)
    A = R.dense().to_flint()
    scaled = fmpq_mat((np.array(A.tolist()) * rows[:, None] * columns).tolist())
    assert all(a.q == 1 and math.log2(int(abs(a.p)) or 1) <= entry_bits for a in scaled.entries())
    delta = scaled.det() / divisor
    minors = (delta, *(scaled.inv() * delta).entries())
    assert all(a.q == 1 and abs(a).p.bit_length() <= bits for a in minors)
    check(R, A)
    return divisor


@pytest.mark.parametrize("seed", range(36))
@pytest.mark.slow
@pytest.mark.usefixtures("modular")
def test_the_known_divisor_divides_every_large_minor(seed):
    """The nodes crowd into few classes modulo small primes. Some repeat, and some have odd denominators."""
    draw, n, alpha = random.Random(seed), 14, 1 + seed % 3
    step, below = draw.choice([1, 2, 6, 2**70]), draw.choice([1, 4, 9])
    x = [F(1 + step * k, below) for k in draw.sample(range(20), n)]
    x[0] = x[1] if alpha > 1 else x[0]
    x[2] += F(seed % 2, 101)
    G, B = ([[draw.randint(1, 999) for _ in range(b)] for _ in range(a)] for a, b in ((n, alpha), (alpha, n)))
    letters = [[F(draw.randint(1, 9), draw.choice([1, 1, 2, 3])) for _ in range(n)] for _ in range(5)]
    basis = qsv.bases.quasiseparable(*letters) if seed % 4 else "monomial"
    divisor = check_scaling(qsv.vandermonde_like(x, basis, G, B, form=draw.choice(["sylvester", "pencil"])))
    assert divisor > 1 or seed % 2


@pytest.mark.parametrize(
    "where", ["node", "denominator", "leading coefficient", "generator", "determinant", "gap"]
)
@pytest.mark.usefixtures("modular")
def test_unlucky_primes_are_skipped(where):
    bad, n = math.prod(primes(50, 1, 3) + primes(32, 0, 2)), 8
    x, delta = [F(k + 1, 3) for k in range(n)], [1 + k % 2 for k in range(n)]
    G, B = ([[F(int(a.p), int(a.q)) for a in row] for row in part] for part in random_generators(n, 2))
    if where == "node":
        x[2] *= bad
    elif where == "denominator":
        x[2] /= bad
    elif where == "leading coefficient":
        delta[3] = bad
    elif where == "generator":
        B[1][4] /= bad
    elif where == "determinant":
        G[5] = [bad * g for g in G[5]]
    else:  # Three equal nodes make a matrix of displacement rank 2 singular modulo these primes.
        x[1], x[2] = x[0] + bad, x[0] - bad
    R = qsv.vandermonde_like(x, qsv.bases.quasiseparable(2, 1, -1, delta, 3), G, B)
    check(R, R.dense().to_flint())


@pytest.mark.parametrize("cause", ["three equal nodes", "a zero row", "a zero column"])
@pytest.mark.usefixtures("modular")
def test_a_singular_matrix_is_proved_singular(cause):
    x, (G, B) = list(range(1, 13)), random_generators(12, 2)
    if cause == "three equal nodes":
        x[4] = x[7] = x[9]
    elif cause == "a zero row":
        G[3] = [0, 0]
    else:
        B[0][0] = B[1][0] = 0
    R = qsv.vandermonde_like(x, "legendre", G, B)
    assert R.det() == 0
    for job in (R.inverse, R.compressed_inverse, R.lu, lambda: R.solve(x)):
        with pytest.raises(qsv.SingularMatrixError, match="singular"):
            job()


@pytest.mark.usefixtures("modular")
def test_complex_and_zero_right_hand_sides():
    x, (G, B) = list(range(1, 10)), random_generators(9, 2)
    for R in (qsv.vandermonde_like(x, "hermite", G, B), qsv.vandermonde(x, "hermite")):
        b = [f"{k}/3+{k * k}i" for k in x]
        assert R @ R.solve(b) == b
        assert R.solve(b, transpose=True) @ R == b
        assert R.compressed_inverse() @ b == R.solve(b)
        assert R.solve([0] * 9) == [0] * 9


@pytest.mark.parametrize("nodes", ["equispaced:33", "harmonic:20", "random:24", "equispaced:32"])
@pytest.mark.parametrize("basis", ["monomial", "chebyshev_t", "laguerre", "jacobi:1/3,2", "newton:1/2"])
@pytest.mark.slow
def test_the_integer_traub_method_is_the_kernels(nodes, basis):
    basis = qsv.bases.newton("1/2") if basis.startswith("newton") else basis
    V = qsv.vandermonde(qsv.nodes(nodes), basis)
    inverse = V.dense().to_flint().inv()
    assert V.inverse().to_flint() == V.inverse("traub").to_flint() == inverse
    assert V.inverse().T.to_flint() == inverse.transpose()
    assert V.inverse().to_fractions() == fractions(inverse)
    assert pickle.loads(pickle.dumps(V.inverse()))[3, 4] == inverse[3, 4]
    assert np.array_equal(
        V.inverse().to_numpy(), [[int(a.p) / int(a.q) for a in row] for row in inverse.tolist()]
    )
    assert V.det() == V.dense().to_flint().det()


@pytest.mark.slow
@pytest.mark.usefixtures("modular")
def test_a_size_that_needs_many_primes():
    n, draw = 40, random.Random(0)
    G, B = (
        [[draw.choice([-9, -4, 1, 2, 7]) for _ in range(b)] for _ in range(a)] for a, b in ((n, 2), (2, n))
    )
    R = qsv.vandermonde_like([F(2 * i + 1 - n, n) for i in range(n)], "chebyshev_t", G, B)
    check(R, R.dense().to_flint())


@pytest.mark.parametrize(
    ("bits", "count", "used"), [(50, 1, 1), (50, 64, 64), (50, 330, 257), (32, 200, 128)]
)
def test_remainders_give_back_integers_of_both_signs(bits, count, used):
    draw, moduli, divisor = random.Random(0), primes(bits, 0, count), 3**500
    M = math.prod(moduli[:used])
    wanted = [0, 1, -1, M // 2, -(M // 2), *(draw.randrange(-(M // 2), M // 2) for _ in range(70)), 0]
    remainders = np.array([[a * divisor % p - p * (a % 2) for p in moduli[:used]] for a in wanted])
    assert list(Combiner(moduli).integers(remainders, divisor)) == wanted


def test_the_largest_sums_at_a_leaf_are_exact():
    """Every piece of every term is as large as it can be when each vⱼ is pⱼ − 1."""
    moduli = primes(50, 0, 64)
    M = math.prod(moduli)
    remainders = [-(M // p) % p for p in moduli]
    (found,) = Combiner(moduli).integers(np.array([remainders]))
    assert [found % p for p in moduli] == remainders


@pytest.mark.parametrize("complex", [False, True])
@pytest.mark.parametrize("alpha", [1, 2, 3, 4, 5])
def test_fixed_point_division_is_exact(alpha, complex):
    draw = random.Random(alpha)

    def integer(digits):
        real, imag = (mpz(draw.randrange(-(10**digits), 10**digits)) for _ in range(2))
        return GaussianInteger(real, imag) if complex else real

    def parts(rows):
        return [[(a.real, a.imag) for a in row] for row in rows]

    divisor = integer(40)
    X = np.array([[integer(60) for _ in range(alpha)] for _ in range(20)], object)
    Z = np.array([[integer(9) for _ in range(20)] for _ in range(alpha)], object)
    Y = np.array([[z * divisor for z in row] for row in Z], object)
    assert parts(exact_quotients(X, Y, divisor)) == parts(X.dot(Z))


def check_complex(R, A):
    """A is the dense matrix, as SymPy's."""
    n, inverse = A.rows, exact(A).inv()
    b = sympy.Matrix(n, 2, lambda i, j: sympy.Rational(i - 3, 2 + j) + i * j * sympy.I)
    assert R.inverse() == inverse.to_Matrix()
    assert R.solve(b) == (inverse.to_Matrix() * b).expand()
    assert R.solve(b, transpose=True) == (inverse.to_Matrix().T * b).expand()
    assert np.allclose(R.inverse().to_numpy(), np.array(inverse.to_Matrix(), complex), rtol=1e-14, atol=0)
    return inverse.to_Matrix(), b


@pytest.mark.slow
@pytest.mark.usefixtures("modular")
@pytest.mark.parametrize("where", ["nodes", "basis", "generators", "all"])
@pytest.mark.parametrize(("family", "alpha"), [("quasiseparable", 1), ("well_free", 2), ("order-2", 3)])
def test_gaussian_data_agree_with_the_definition(family, alpha, where):
    n, form = 7, "pencil" if alpha == 2 else "sylvester"
    case = random_case(family, n, complex=where in ("basis", "all"))
    x = distinct(random.Random(alpha), n, complex=where in ("nodes", "all"))
    G, B = random_generators(n, alpha, complex=where in ("generators", "all"))
    R, A = qsv.vandermonde_like(x, case.basis, G, B, form=form), case.R(x, G, B, form)
    inverse, b = check_complex(R, A)
    assert sympy.sympify(R.det()) == exact(A).domain.to_sympy(exact(A).det())
    C = pickle.loads(pickle.dumps(R.compressed_inverse()))
    assert (C.dense(), C[2], C[:, 1], C @ b) == (
        inverse,
        list(inverse[2, :]),
        list(inverse[:, 1]),
        R.solve(b),
    )
    assert C.dtype == complex


@pytest.mark.usefixtures("modular")
def test_nodes_on_the_circle_have_gaussian_primes_below_them():
    x = [f"({k * k - 1}+{2 * k}i)/{k * k + 1}" for k in range(1, 9)]
    R = qsv.vandermonde_like(x, "monomial", *random_generators(8, 2))
    assert R.inverse() @ R.dense() == np.eye(8, dtype=int)


@pytest.mark.usefixtures("modular")
def test_a_gaussian_prime_that_divides_the_determinant_is_skipped():
    """Only one of the two images of the determinant is then zero."""
    G, B = random_generators(6, 2)
    for bits in (50, 32):
        a, b = prime_as_sum_of_two_squares(primes(bits, 0, 1)[0])
        G[2] = [g * (a + b * sympy.I) for g in G[2]]
    R = qsv.vandermonde_like(range(1, 7), "legendre", [[g.expand() for g in row] for row in G], B)
    A = exact(R.dense().to_sympy())
    assert R.inverse() == A.inv().to_Matrix()
    assert sympy.sympify(R.det()) == A.domain.to_sympy(A.det())


@pytest.mark.usefixtures("modular")
@pytest.mark.parametrize("fault", ["too large a factor", "too few primes"])
def test_a_wrong_guess_from_the_samples_is_caught(monkeypatch, fault):
    n, real_divisor = 16, multimodular.common_divisor
    if fault == "too few primes":
        monkeypatch.setattr(multimodular, "_SPARE_BITS", -150)
    else:  # The samples come as a list that starts with Δ, and all of Δ is guessed to cancel.

        def guess(values, *start):
            return abs(values[0]) if type(values) is list else real_divisor(values, *start)

        monkeypatch.setattr(multimodular, "common_divisor", guess)
    R = qsv.vandermonde_like([F(2 * k + 1, 64) for k in range(n)], "chebyshev_t", *random_generators(n, 2))
    b = fmpq_mat(n, 1, range(n))
    assert R.solve(b).to_flint() == R.dense().to_flint().solve(b)


@pytest.mark.usefixtures("modular")
def test_one_long_entry_leaves_its_whole_solution_unproved(monkeypatch):
    """The equation proves all of y or none of it, so a wrong entry that looks short must not survive."""
    n, rebuilt = 24, multimodular._rebuilt
    cut_short = []

    def spoiled(combiner, words, *divisor):
        integers = rebuilt(combiner, words, *divisor)
        if words.shape[-1] < len(combiner.primes):
            cut_short.append(words.shape)
            integers[0], integers[1] = mpz(1) << 10**4, mpz(7)
        return integers

    monkeypatch.setattr(multimodular, "_rebuilt", spoiled)
    R = qsv.vandermonde_like([F(2 * k + 1, 64) for k in range(n)], "chebyshev_t", *random_generators(n, 2))
    b = fmpq_mat(n, 2, range(2 * n))
    assert R.solve(b).to_flint() == R.dense().to_flint().solve(b)
    assert cut_short


NODES = {
    "shared denominator": [F(k - 2, 7) for k in range(5)],
    "unrelated denominators": [F(3, 7), F(-50, 11), F(0), F(121, 169), F(5, 1024)],
    "Gaussian": [sympy.Rational(k, k + 2) + sympy.I * (k % 3) / 5 for k in range(5)],
}


@pytest.mark.usefixtures("in_integers")
@pytest.mark.parametrize("multiplicities", [None, [2, 2, 2, 1, 1], [1, 4, 1, 1, 1]])
@pytest.mark.parametrize("nodes", NODES)
@pytest.mark.parametrize(
    ("family", "complex"),
    [("quasiseparable", False), *(pytest.param(family, True, marks=pytest.mark.slow) for family in FAMILIES)],
)
def test_integer_lagrange_polynomials_agree_with_the_definition(family, complex, nodes, multiplicities):
    case = random_case(family, sum(multiplicities or [5]), complex=complex, zero=0.2)
    V = qsv.vandermonde(NODES[nodes], case.basis, multiplicities=multiplicities)
    assert V.plan("inverse").engine == "integer traub"
    check_complex(V, case.V(NODES[nodes], multiplicities))


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("n", [1, 2, 6])
def test_small_jobs_in_flint_agree_with_the_definition(family, n):
    case, x, (G, B) = random_case(family, n), distinct(random.Random(n), n), random_generators(n, 2)
    for R, A in (
        (qsv.vandermonde(x, case.basis), case.V(x)),
        (qsv.vandermonde(x[:1], case.basis, multiplicities=n), case.V(x[:1], [n])),
        (qsv.vandermonde_like(x, case.basis, G, B), case.R(x, G, B)),
    ):
        assert R.plan("inverse").engine == "FLINT"
        inverse, _ = check_complex(R, A)
        assert R.det() == A.det()
    assert R.compressed_inverse().dense() == inverse
