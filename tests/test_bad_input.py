"""Each kind of bad input has its own error, which names the cause and the remedy."""

import numpy as np
import pytest
import sympy

import exactqsv as qsv
from exactqsv import bases

x = sympy.Symbol("x")
V = qsv.vandermonde([1, 2, 3])


def like(nodes=(1, 2, 3), G=(1, 1, 1), B=(1, 0, 0), **more):
    return qsv.vandermonde_like(nodes, "monomial", G, B, **more)


CASES = {
    r"nodes\[0\] = 1/2 and nodes\[2\] = 1/2 are equal.*multiplicity": lambda: qsv.vandermonde(
        ["0.5", 1, "1/2"]
    ),
    r"nodes\[1\] = 1 and nodes\[2\] = 8 are equal in gf:7.*another prime": lambda: qsv.vandermonde(
        [0, 1, 8], field="gf:7"
    ),
    "are equal in float32.*more precision": lambda: qsv.vandermonde([1, 1 + 1e-12], field="float32"),
    r"nodes\[0\].*nodes\[1\].*are equal": lambda: qsv.vandermonde([(x + 1) ** 2, x * x + 2 * x + 1]),
    r'nodes\[1\] = 0 is zero.*form="pencil"': lambda: like([1, 0, 2]),
    r"nodes\[2\] = 7 is zero in gf:7": lambda: like([1, 2, 7], field="gf:7"),
    "leading coefficient delta is zero at k = 2": lambda: qsv.vandermonde(
        [1, 2, 3], bases.quasiseparable(1, 1, 1, [1, 0], 1)
    ),
    "leading coefficient alpha is zero at k = 2 in gf:2": lambda: qsv.vandermonde(
        [0, 1], "chebyshev_t", "gf:2", multiplicities=[2, 1]
    ),
    "q0 is zero": lambda: qsv.vandermonde([1], bases.three_term(1, 1, 1, q0=0)),
    "too few coefficients: gamma has 1, but degree 2 needs 2": lambda: qsv.vandermonde(
        [1, 2, 3], bases.three_term(1, [1], 0)
    ),
    "matrices in alpha are empty": lambda: bases.quasiseparable([[[]]] * 2, [[]] * 2, [[]] * 2, 1, 0),
    "shapes disagree.*G is 2×1 and B is 1×3": lambda: like(G=[1, 1]),
    "shapes disagree.*G is 3×1 and B is 2×3": lambda: like(B=[[1, 2, 3], [4, 5, 6]]),
    "row 1 of G has 1 entries": lambda: like(G=[[1, 2], [1], [1, 2]]),
    "right-hand side has 2 entries, but the matrix is 3×3": lambda: V.solve([1, 2]),
    "right factor has shape 2×3": lambda: V @ np.ones((2, 3)),
    "cannot multiply shapes": lambda: [1, 2] @ V,
    r"nodes\[1\]: nan is not a finite number": lambda: qsv.vandermonde(np.array([1, np.nan])),
    r"B\[2\]: inf is not a finite number": lambda: like(B=[1, 2, np.inf]),
    "modulus 91 is not prime": lambda: qsv.vandermonde([1], field="gf:91"),
    "modulus 7 divides the denominator of 1/14": lambda: qsv.vandermonde(["1/14"], field="gf:7"),
    r"rational cannot hold sqrt\(2\); use symbolic": lambda: qsv.vandermonde(
        [sympy.sqrt(2)], field="rational"
    ),
    "float64 cannot hold x, which has symbols; use symbolic": lambda: qsv.vandermonde([x], field="float64"),
    "gf:7 cannot hold the complex number.*use rational": lambda: qsv.vandermonde([1j], field="gf:7"),
    "outside the range of float32; use mp:53": lambda: qsv.vandermonde([1e60], field="float32"),
    "rational cannot hold x": lambda: qsv.vandermonde([1], field="rational").solve([x]),
    "there are no nodes": lambda: qsv.vandermonde([]),
    "nodes must be a list": lambda: qsv.vandermonde(5),
    "unknown basis 'legendr'. Did you mean 'legendre'": lambda: qsv.vandermonde([1], "legendr"),
    "parameters that jacobi takes": lambda: qsv.vandermonde([1], "jacobi"),
    "unknown method 'trab'. Did you mean 'traub'": lambda: V.inverse("trab"),
    "traub is for a plain Vandermonde matrix": lambda: like().inverse("traub"),
    "unknown form": lambda: like(form="stein"),
    "unknown norm": lambda: V.cond(3),
    "gf:7 have no size": lambda: qsv.vandermonde([1], field="gf:7").cond(1),
    "2-norm of a matrix with symbols": lambda: qsv.vandermonde([x, 1]).cond(2),
    "3 nodes but 2 multiplicities": lambda: qsv.vandermonde([1, 2, 3], multiplicities=[1, 2]),
    "multiplicity must be a whole number of at least 1, not 0": lambda: qsv.vandermonde(
        [1], multiplicities=[0]
    ),
    "gf:3 cannot support the multiplicity 4": lambda: qsv.vandermonde([1], field="gf:3", multiplicities=[4]),
    "derivative rows has no displacement equation": lambda: qsv.vandermonde(
        [1], multiplicities=[2]
    ).compressed_inverse(),
    "order 3 is too high for 3 nodes": lambda: qsv.derivative_weights([0, 1, 2], 3),
    "order of a derivative must be a whole number": lambda: qsv.derivative_weights([0, 1, 2], -1),
    "3 nodes but 2 values": lambda: qsv.interpolate([0, 1, 2], [1, 2]),
    "an interval or moments, not both": lambda: qsv.quadrature_weights([0], (0, 1), moments=[1]),
    "interval from 1 to 1 is empty": lambda: qsv.quadrature_weights([0, 1], (1, 1)),
    "no least and greatest": lambda: qsv.quadrature_weights([0, 1j]),
    r"not upper Hessenberg: A\[2, 0\]": lambda: bases.from_hessenberg([[1, 2, 3], [4, 5, 6], [7, 8, 9]]),
    r"A\[2, 1\] on the subdiagonal is zero": lambda: bases.from_hessenberg([[1, 2, 3], [4, 5, 6], [0, 0, 9]]),
    "A must be a square matrix": lambda: bases.from_hessenberg([[1, 2, 3], [4, 5, 6]]),
    "polynomial 1 has degree 2": lambda: bases.from_polynomials([1, x * x]),
    "not a polynomial": lambda: bases.from_polynomials([1, 1 / x]),
    "tau is zero at k = 1": lambda: bases.general([0], [[1, 2], [0, 1]]),
    "in float64 takes an explicit tolerance": lambda: qsv.from_dense(np.eye(2), [1, 2]),
    "takes an explicit tolerance": lambda: bases.from_hessenberg(np.ones((2, 2))),
    "rational takes no tolerance": lambda: qsv.from_dense([[1, 0], [0, 1]], [1, 2], tolerance=1e-9),
    "2 nodes, but R has 1 rows": lambda: qsv.from_dense([[1]], [1, 2]),
    "M is 1×1, but R needs it 2×2": lambda: qsv.displacement([[1, 2]], M=[[1]]),
    "rho. exceeds 1": lambda: qsv.vandermonde([1, 2], bases.szego([2])),
}


@pytest.mark.parametrize("message", CASES)
def test_bad_input(message):
    with pytest.raises(qsv.InputError, match=message):
        CASES[message]()


def test_repeated_nodes_are_also_a_singular_matrix():
    with pytest.raises(qsv.SingularMatrixError):
        qsv.vandermonde([1, 1])


@pytest.mark.parametrize("field", ["rational", "symbolic", "gf:101", "float64", "mp:100", "ball:100"])
@pytest.mark.parametrize("method", ["auto", "direct", "paper", "dense"])
def test_a_singular_matrix(field, method):
    R = like(G=[1, 0, 1], field=field)
    with pytest.raises(qsv.SingularMatrixError, match="singular"):
        R.inverse(method)
    with pytest.raises(qsv.SingularMatrixError, match="singular"):
        R.solve([1, 2, 3], method=method)


@pytest.mark.parametrize("field", ["rational", "symbolic", "gf:101"])
def test_a_singular_matrix_has_determinant_zero(field):
    assert like([1, 1, 2], field=field).det() == 0


def test_results_that_cannot_fit_are_refused():
    with qsv.limits(memory=10**6):
        for job in ("inverse", "lu", "dense"):
            with pytest.raises(qsv.LimitError, match=r"exactly.*memory limit.*float64"):
                getattr(qsv.vandermonde(qsv.nodes("equispaced", 200)), job)()
        assert qsv.vandermonde(qsv.nodes("equispaced", 20)).inverse().shape == (20, 20)


def test_the_users_arrays_are_neither_changed_nor_kept():
    nodes, G, B, b = (
        np.array([3.0, 1, 2]),
        np.array([[0.0], [1], [2]]) + 1,
        np.array([[1.0, 2, 3]]),
        np.ones(3),
    )
    R, before = like(nodes, G, B), [a.copy() for a in (nodes, G, B, b)]
    first = R.inverse(), R.solve(b), R.lu()[2]
    assert all(map(np.array_equal, (nodes, G, B, b), before))
    nodes[0] = G[0, 0] = 99
    first[0].to_numpy()[0, 0] = 99
    assert (R.inverse(), R.solve(b), R.lu()[2]) == first
    assert first[0][0, 0] != 99
