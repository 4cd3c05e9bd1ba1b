"""A user's own field works in every operation. Expected values come from the definitions, in plain bytes."""

import decimal
import pickle
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq, nmod_mat
from own_fields import Bits, Byte, Polynomials, Seven, in_t

import exactqsv as qsv
from exactqsv.fields import check_conformance, selection

NODES = [0, 1, 2, 87, 200]
FIELDS = {"bits": (Bits(), int), "polynomials": (Polynomials(), in_t), "built in": ("gf:2^8", int)}


class Written:
    """Goes between bytes and the numbers that one field's users write."""

    def __init__(self, field, write):
        self.field, self.write = field, write
        self.bytes = {str(write(bits)): Byte(bits) for bits in range(256)}

    def __call__(self, values):
        return np.frompyfunc(lambda a: self.write(getattr(a, "bits", a)), 1, 1)(values).tolist()

    def read(self, result):
        values = np.array(result.tolist() if isinstance(result, qsv.Result) else [result], object)
        return np.frompyfunc(lambda a: self.bytes[str(a)], 1, 1)(values)


@pytest.fixture(scope="module", params=FIELDS)
def w(request):
    return Written(*FIELDS[request.param])


def as_bytes(values):
    return np.frompyfunc(Byte, 1, 1)(np.array(values, object))


def hermite_rows(nodes, n):
    """Heₖ = x·Heₖ₋₁ − (k − 1)·Heₖ₋₂, where k − 1 counts ones."""
    x = as_bytes(nodes)
    columns = [as_bytes([1] * len(x)), x]
    for k in range(2, n):
        columns.append(x * columns[-1] - columns[-2] * Byte((k - 1) % 2))
    return np.stack(columns, axis=1)


def same(A, B):
    return A.shape == B.shape and (A == B).all()


def leibniz(A):
    if len(A) == 1:
        return A[0, 0]
    return sum((A[0, j] * leibniz(np.delete(A[1:], j, axis=1)) for j in range(len(A))), Byte(0))


def matrices(w):
    yield qsv.vandermonde(w(NODES), "hermite_e", w.field)
    G, B = [[3, 1], [7, 9], [1, 0], [250, 4], [6, 6]], [[1, 2, 3, 4, 5], [90, 0, 17, 1, 8]]
    yield qsv.vandermonde_like(w(NODES), "hermite_e", w(G), w(B), w.field, "pencil")


def test_a_named_basis_counts_in_ones(w):
    assert same(w.read(next(matrices(w)).dense()), hermite_rows(NODES, 5))


def test_the_points_of_a_newton_basis_are_elements(w):
    V = w.read(qsv.vandermonde(w(NODES), qsv.bases.newton(w(NODES)), w.field).dense())
    assert V[2, 3] == Byte(0)
    assert V[3, 3] == Byte(87) * Byte(87 ^ 1) * Byte(87 ^ 2)


@pytest.mark.parametrize("method", ["auto", "direct", "paper", "dense", "traub", "bjorck-pereyra"])
def test_each_method(w, method):
    b = [5, 0, 255, 16, 3]
    for R in list(matrices(w))[: 1 if method in ("traub", "bjorck-pereyra") else 2]:
        A = w.read(R.dense())
        assert same(A @ w.read(R.inverse(method)), as_bytes(np.eye(5, dtype=int)))
        assert same(A @ w.read(R.solve(w(b), method=method)), as_bytes(b))
        assert same(A.T @ w.read(R.solve(w(b), True, method=method)), as_bytes(b))


def test_the_other_operations(w):
    v = [9, 8, 0, 130, 1]
    for R in matrices(w):
        A, inverse, compressed = w.read(R.dense()), R.inverse(), R.compressed_inverse()
        assert w.read(R.det())[0] == leibniz(A)
        P, L, U = R.lu()
        assert same(w.read(P @ L @ U), A)
        assert compressed.dense() == inverse != R.dense()
        assert same(A @ w.read(compressed @ w(v)), as_bytes(v))
        assert same(w.read(R @ w(v)), A @ as_bytes(v))
        assert same(w.read(w(v) @ R), as_bytes(v) @ A)
        assert R @ inverse == np.eye(5, dtype=int)
        recovered = qsv.from_dense(R.dense(), R.nodes, "hermite_e")  # The results bring their field along.
        assert recovered.field == R.field
        assert recovered.G.shape == R.G.shape
        assert recovered.inverse() == inverse
        assert str(inverse[4, 4])[:9] in repr(inverse)
        for held in (R, compressed):
            assert pickle.loads(pickle.dumps(held)).dense() == held.dense()
        assert pickle.loads(pickle.dumps(inverse)) == inverse


def test_saving(w, tmp_path):
    inverse, path = next(matrices(w)).inverse(), tmp_path / "inverse.json"
    qsv.save(path, inverse)
    assert qsv.load(path, field=inverse.field) == inverse
    for wrong in [Seven()] if isinstance(w.field, str) else [Seven(), None]:
        with pytest.raises(qsv.InputError, match="give that field itself"):
            qsv.load(path, field=wrong)


def test_derivatives_count_in_ones(w):
    x, a = Byte(87), as_bytes([7, 3, 200, 19])
    value, slope = a[0] + x * (a[1] + x * (a[2] + x * a[3])), a[1] + x * x * a[3]
    data = [a[0], a[1], value, slope]
    p = qsv.interpolate(w([0, 87]), w(data), multiplicities=2, field=w.field)
    assert same(w.read(p.coefficients), a)
    assert w.read(p(w.write(87)))[0] == value
    assert same(w.read(p.derivative().coefficients), as_bytes([3, 0, 19]))

    nodes = as_bytes([1, 5, 6, 30])
    weights = w.read(qsv.derivative_weights(w(nodes), 1, at=w.write(87), field=w.field))
    assert weights @ (((nodes * a[3] + a[2]) * nodes + a[1]) * nodes + a[0]) == slope


def test_an_integral_that_divides_by_the_characteristic_is_refused(w):
    with pytest.raises(qsv.InputError, match=r"x\^1 has no integral"):
        qsv.quadrature_weights(w([0, 9]), w([0, 1]), field=w.field)
    with pytest.raises(qsv.InputError, match=r"x\^1 has no integral"):
        qsv.interpolate(w([0, 9]), w([0, 1]), field=w.field).integral()


def test_a_basis_that_breaks_down_is_refused(w):
    for basis, message in (("chebyshev_t", "leading coefficient"), ("legendre", "breaks down")):
        with pytest.raises(qsv.InputError, match=message):
            qsv.vandermonde(w(NODES), basis, w.field)


@pytest.mark.parametrize("nodes", [[0, 1], [0, 1, 214, 215]])
def test_a_shift_is_found_outside_a_subfield_of_nodes(w, nodes):
    V = qsv.vandermonde(w(nodes), field=w.field)
    assert w.read(V.compressed_inverse().shift)[0].bits not in nodes
    assert V.inverse("direct") == V.inverse("traub")


def test_spare_elements_come_from_the_nodes_alone():
    K = type("Secretive", (Bits,), {"generators": lambda self: iter(())})()
    assert sorted(a.bits for a in K.spare_elements(K.array([2]))) == list(range(256))


def test_elements_are_never_taken_for_residues():
    inverse = qsv.vandermonde([1, 2, 3], field=Bits()).inverse()
    assert inverse.to_numpy().tolist() == [[1, 1, 1], [122, 245, 143], [122, 244, 142]]
    assert inverse == qsv.vandermonde([1, 2, 3], field="gf:2^8").inverse()
    for other in ("gf:2", "gf:2^8:0x11B", "rational"):
        with pytest.raises(qsv.InputError, match="cannot hold elements of bytes"):
            qsv.vandermonde(inverse[1], field=other)
    for result in (inverse, qsv.vandermonde([1, in_t(2)], field=Polynomials()).inverse()):
        with pytest.raises(qsv.InputError, match="tolist"):
            result.to_flint()


def test_an_own_prime_field_converts_to_residues():
    V = qsv.vandermonde([0, 1, 3], "legendre", Seven())
    assert V.inverse().to_flint() == nmod_mat([[1, 0, 3], [1, 1, 1], [1, 3, 13]], 7).inv()
    assert V.inverse().to_numpy().dtype == np.int64
    assert qsv.quadrature_weights([0, 1, 2], (0, 2), field=Seven()) == ["1/3", "4/3", "1/3"]
    with pytest.raises(qsv.InputError, match="every known element"):
        qsv.vandermonde(range(7), field=Seven()).compressed_inverse()


@pytest.mark.parametrize("field", [Bits, Seven, pytest.param(Polynomials, marks=pytest.mark.slow)])
def test_a_right_field_conforms(field):
    assert check_conformance(field()) is None


class Reducible(Byte):
    modulus = 0x11F


class WrongProduct(Byte):
    def __mul__(self, other):
        product = super().__mul__(other)
        return product + WrongProduct(1) if product is not NotImplemented and self.bits > 250 else product


class WrongQuotient(Byte):
    def __truediv__(self, other):
        return self if isinstance(other, Byte) and other.bits == 0x53 else super().__truediv__(other)


@pytest.mark.parametrize("kind", [Reducible, WrongProduct, WrongQuotient])
@pytest.mark.parametrize("base", [Bits, Polynomials])
def test_a_fault_outside_the_prime_field_is_caught(base, kind):
    with pytest.raises(AssertionError, match="field axioms"):
        check_conformance(type("Broken", (base,), {"kind": kind})())


def test_a_field_that_shows_none_of_its_size_is_asked_for_a_generator():
    with pytest.raises(AssertionError, match="yield one from `generators`"):
        check_conformance(type("Broken", (Seven,), {"size": 49})())


class Fractions(qsv.fields.Field):
    name = "fractions"

    def convert(self, value):
        if not isinstance(value, fmpq):
            raise qsv.InputError("real rationals only")
        return Fraction(int(value.p), int(value.q))

    def export(self, a):
        return fmpq(a.numerator, a.denominator)

    def is_zero(self, a):
        return a == 0


class Decimals(Fractions):
    """It rounds, and reads nothing but rationals."""

    name, precision, rigorous = "decimals", 90, False

    def arithmetic(self):
        return decimal.localcontext(prec=28)

    def convert(self, value):
        exact = super().convert(value)
        with self.arithmetic():
            return decimal.Decimal(exact.numerator) / exact.denominator

    def export(self, a):
        return fmpq(*a.as_integer_ratio())

    def pivot(self, column):
        return int(np.argmax(abs(column))) if any(column) else -1


def test_an_own_field_that_rounds(tmp_path):
    K, third = Decimals(), fmpq(3333333333333333333333333333, 10**28)
    check_conformance(K)
    weights = qsv.quadrature_weights([0, 1, 2], field=K)
    assert weights[0] == third
    assert abs(qsv.interpolate([0, 3], [0, 1], field=K)(1) - third) < fmpq(1, 10**27)
    assert abs(qsv.fit([0, 1, 2], [0, 1, 0], 0, field=K)(5) - third) < fmpq(1, 10**27)
    assert abs(qsv.vandermonde([0, 3], field=K).inverse()[1, 1] - third) < fmpq(1, 10**27)
    qsv.save(tmp_path / "weights.json", weights)
    assert qsv.load(tmp_path / "weights.json", field=K) == weights


def test_the_recipe_for_a_built_in_field(monkeypatch):
    """docs/architecture.md: a class, and one line in the table."""
    monkeypatch.setitem(selection.FIELDS, "fractions", selection.without_options(Fractions))
    check_conformance("fractions")
    inverse = qsv.vandermonde([0, 1, 3], field="Fractions").inverse()
    assert (inverse.field, inverse[1, 0]) == (Fractions(), fmpq(-4, 3))
    with pytest.raises(qsv.InputError, match="Did you mean 'fractions'"):
        qsv.fields.field("fraction")
