"""The tuned exact path against dense FLINT, and the bound that makes it a proof."""

import math
import random
from fractions import Fraction as F

import numpy as np
import pytest
from flint import fmpq, fmpq_mat, fmpz
from reference import FAMILIES, distinct, fractions, random_case, random_generators

import exactqsv as qsv
from exactqsv.engines import choice
from exactqsv.engines.rational import chinese_remainders as remainders
from exactqsv.engines.rational.exact import ModuloPrimes
from exactqsv.engines.rational.heights import integer_scaling
from exactqsv.engines.rational.integer_rows import _exact_quotients

pytestmark = [pytest.mark.xdist_group("residues"), pytest.mark.slow]


class AtAnySize(ModuloPrimes):
    def pays(self, job):
        return not job.problem.plain


@pytest.fixture(autouse=True)
def always_multimodular(monkeypatch):
    monkeypatch.setattr(choice, "ENGINES", (AtAnySize(), *choice.ENGINES))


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
def test_the_scaled_matrix_is_whole_and_within_its_bound(seed):
    draw, n = random.Random(seed), 8
    pick = wild if seed % 2 else lambda draw: F(draw.choice([-2, -1, 1, 3]), draw.randint(1, 3))
    basis = qsv.bases.quasiseparable(*([pick(draw) for _ in range(n)] for _ in range(5)))
    G, B = ([[pick(draw) for _ in range(b)] for _ in range(a)] for a, b in ((n, 3), (3, n)))
    x = [pick(draw) + F(i, 1 + seed % 3) for i in range(n)]
    R = qsv.vandermonde_like(x, basis, G, B, form="pencil" if 0 in x or seed % 5 == 0 else "sylvester")
    check_scaling(R)


def check_scaling(R):
    rows, columns, divisor, bits = integer_scaling(R._problem)
    A = R.dense().to_flint()
    scaled = fmpq_mat((np.array(A.tolist()) * rows[:, None] * columns).tolist())
    assert all(a.q == 1 for a in scaled.entries())
    delta = scaled.det() / divisor
    minors = (delta, *(scaled.inv() * delta).entries())
    assert all(a.q == 1 and abs(a).p.bit_length() <= bits for a in minors)
    check(R, A)
    return divisor


@pytest.mark.parametrize("seed", range(36))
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
def test_unlucky_primes_are_skipped(where):
    bad, n = math.prod(remainders.primes(0, 3)), 8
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
def test_the_integer_traub_method_is_the_kernels(nodes, basis):
    basis = qsv.bases.newton("1/2") if basis.startswith("newton") else basis
    V = qsv.vandermonde(qsv.nodes(nodes), basis)
    inverse = V.dense().to_flint().inv()
    assert V.inverse().to_flint() == V.inverse("traub").to_flint() == inverse
    assert V.inverse().T.to_flint() == inverse.transpose()
    assert np.array_equal(
        V.inverse().to_numpy(), [[int(a.p) / int(a.q) for a in row] for row in inverse.tolist()]
    )
    assert V.det() == V.dense().to_flint().det()


def test_a_size_that_needs_many_primes():
    n, draw = 40, random.Random(0)
    G, B = (
        [[draw.choice([-9, -4, 1, 2, 7]) for _ in range(b)] for _ in range(a)] for a, b in ((n, 2), (2, n))
    )
    R = qsv.vandermonde_like([F(2 * i + 1 - n, n) for i in range(n)], "chebyshev_t", G, B)
    check(R, R.dense().to_flint())


def test_remainders_give_back_integers_of_both_signs():
    draw, moduli = random.Random(0), remainders.primes(0, 120)
    half = math.prod(moduli) // 2
    wanted = [0, 1, -1, half, -half, *(draw.randrange(-half, half) for _ in range(200))]
    found = remainders.integers_from(moduli, [np.array([a % p for a in wanted]) for p in moduli])
    assert list(found) == wanted
    assert math.log2(moduli[-1]) > remainders.PRIME_BITS


@pytest.mark.parametrize("alpha", [1, 2, 3, 4, 5])
def test_fixed_point_division_is_exact(alpha):
    draw, divisor = random.Random(alpha), 10**40 + 121
    X = np.array([[fmpz(draw.randrange(-(10**60), 10**60)) for _ in range(alpha)] for _ in range(20)])
    Y = np.array([[fmpz(draw.randrange(-(10**9), 10**9) * divisor) for _ in range(20)] for _ in range(alpha)])
    assert np.array_equal(list(_exact_quotients(X, Y, fmpz(divisor))), X.dot(Y) // divisor)
