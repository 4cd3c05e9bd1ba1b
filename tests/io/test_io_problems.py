"""Problem files: every family, exact numbers, and no key ignored."""

import pickle
import random
import warnings
from pathlib import Path

import pytest
import sympy

import exactqsv as qsv
from exactqsv.errors import Error, InputError, LimitError
from exactqsv.io.stored.problems import read_problem

SAMPLES = Path(__file__).parents[1] / "samples"
R, x = sympy.Rational, sympy.Symbol("x")


@pytest.fixture
def problem(tmp_path):
    def problem(text):
        (tmp_path / "problem.toml").write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_problem(tmp_path / "problem.toml")

    return problem


def test_version_1_of_a_plain_problem():
    p = read_problem(SAMPLES / "problem-v1-plain.toml")
    V = qsv.vandermonde(p.nodes, p.basis, p.field, multiplicities=p.multiplicities)
    assert V.solve(p.rhs).tolist() == [1, 0, -3, 2]


def test_version_1_of_an_order_2_problem_satisfies_its_equation():
    p = pickle.loads(pickle.dumps(read_problem(SAMPLES / "problem-v1-like.toml")))
    Q, state = [sympy.Integer(2)], sympy.zeros(2, 1)
    for k, (beta, theta) in enumerate(zip([[1, 0], [2, 1], [1, 3]], [0, R(1, 2), -1], strict=True), 1):
        Q.append(sympy.expand(state[0] - 2 * state[1] + (R(k + 1, k) * x + theta) * Q[-1]))
        state = sympy.Matrix([[1, 2], [0, -1]]) * state + sympy.Matrix(beta) * Q[-2]
    assert p.basis.polynomials(4) == Q
    dense = qsv.vandermonde_like(p.nodes, p.basis, p.G, p.B, p.field, p.form).dense().to_sympy()
    G = sympy.Matrix([[1, 2], [R(1, 10), -1], [R(1, 3), 4], [2, 5]])
    M, N, D = p.basis.M(4).to_sympy(), p.basis.N(4).to_sympy(), sympy.diag(0, R(1, 2), -2, 3)
    assert dense * M - D * dense * N == G * sympy.Matrix([[1, 0, 2, -1], [3, 1, 1, 2]])


@pytest.mark.parametrize(
    ("basis", "second"),
    [
        ('"Chebyshev-T"', 2 * x**2 - 1),
        ('"jacobi:1/2,3"', sympy.jacobi(2, R(1, 2), 3, x)),
        ('{family = "jacobi", A = 0.5, b = 3}', sympy.jacobi(2, R(1, 2), 3, x)),
        ('{family = "legendre", orthonormal = true}', sympy.sqrt(R(5, 2)) * sympy.legendre(2, x)),
        ('{family = "newton", points = "1, 2"}', (x - 1) * (x - 2)),
        (
            '{family = "three_term", alpha = "(2*k-1)/k", gamma = "(k-1)/k", delta = 0.0}',
            sympy.legendre(2, x),
        ),
        (
            '{family = "three-term", alpha = "lambda", gamma = "2 - 1", delta = 0}',
            (sympy.Symbol("lambda") * x) ** 2 - 1,
        ),
        ('{family = "well_free", alpha = 1, beta = [0, 2], gamma = 3, delta = 0}', x**2 - 2 * x - 3),
        ('{family = "quasiseparable", alpha = 7, beta = 2, gamma = 3, delta = 1, theta = 0}', x**2 + 6),
        (
            '{family = "semiseparable", alpha = 1, beta = 2, gamma = 3, delta = 1, theta = 0}',
            x**2 + 9 * x + 3,
        ),
        ('{family = "szego", rho = [0, 0.5], normalized = false}', x**2 - R(1, 2)),
        ('{family = "general", tau = 1, a = [[1, 0, 5], [0, 1, 4], [0, 0, 1]]}', x**2 - 4 * x - 5),
        ('{family = "from_hessenberg", A = "[1 2; 1 3]"}', (x - 1) * (x - 3) - 2),
        ('{family = "from_polynomials", polynomials = [1, [0, 2], "x^2 + 0.1"]}', x**2 + R(1, 10)),
    ],
)
def test_every_family(basis, second, problem):
    assert sympy.expand(problem(f"nodes = [1, 2, 3]\nbasis = {basis}").basis.polynomials(3)[2] - second) == 0


@pytest.mark.parametrize("alpha", ['"alpha.csv"', '"alphas"', '{file = "alpha.csv"}'])
def test_coefficients_in_a_file_beside_the_problem(alpha, problem, tmp_path):
    for name in ("alpha.csv", "alphas"):
        (tmp_path / name).write_text("2\n3\n")
    p = problem(f'nodes = [1, 2, 3]\n[basis]\nfamily = "three_term"\nalpha = {alpha}\ngamma = 0\ndelta = 0')
    assert p.basis.polynomials(3) == [1, 2 * x, 6 * x**2]


@pytest.mark.parametrize("code", ["utf-8-sig", "utf-16", "cp1252"])
def test_keys_in_any_case_and_floats_exactly(code, problem):
    p = problem('# für später\r\nNODES = [0.1, 1_0.5e-1, "1/3"]\r\ng = [1, 2, 3]\r\nb = "4 5 6"'.encode(code))
    assert list(map(str, p.nodes)) == ["1/10", "21/20", "1/3"]
    assert (p.G.tolist(), p.B.tolist(), p.form) == ([[1], [2], [3]], [[4, 5, 6]], "sylvester")


def test_flat_generators_of_one_node(problem):
    p = problem("nodes = 2\nG = [1, 2]\nB = [3, 4]")
    assert (p.G.tolist(), p.B.tolist()) == ([[1, 2]], [[3], [4]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "there are no nodes"),
        ("node = [1]", "Did you mean 'nodes'"),
        ("nodes = [1]\nNodes = [2]", "twice"),
        ("Version = 2\nnovelty = 1", "version 2, but we read up to 1; upgrade"),
        ("nodes = [1/3]", "Put quotes"),
        ("nodes = [1, nan]", "not a finite number"),
        ("nodes = [true, 2]", "not a number"),
        ("nodes = [2024-01-05]", "not a number"),
        ("nodes = []", "holds no numbers"),
        ("nodes = [[1, 2], [3, 4]]", "flat list"),
        ('nodes = "equispace:9"', "Did you mean 'equispaced'"),
        ('nodes = {column = "x"}', "names no file"),
        ('nodes = "missing.csv"', "No such file"),
        ("nodes = [1]\nG = [1]", "both generators"),
        ("nodes = [1, 2]\nG = [[1, 2], [3]]\nB = [1, 2]", "different lengths"),
        ('nodes = [1]\nform = "pencil"', "remove the form"),
        ("nodes = [1]\nG = 1\nB = 1\nmultiplicities = [2]", "plain matrix"),
        ("nodes = [1]\nmultiplicities = [1.5]", "whole number"),
        ("nodes = [1]\n[basis]\nalpha = 1", "needs a family"),
        ('nodes = [1]\n[basis]\nfamily = "three_term"\nalpha = 1', "lacks gamma, delta"),
        ('nodes = [1]\n[basis]\nfamily = "legendre"\nalpha = 1', "unknown key 'alpha'"),
        ('[basis]\nfamily = "legendre"\nnodes = [1]', r"above the line \[basis\]"),
    ],
)
def test_refusals(text, message, problem):
    with pytest.raises(InputError, match=message):
        problem(text)


@pytest.mark.parametrize(
    "text",
    ["nodes = " + "[" * 100_000, "nodes = " + "[" * 200 + "]" * 200, "a." * 100_000 + "a = 1"],
    ids=range(3),
)
def test_deep_nesting_is_refused(text, problem):
    with pytest.raises(LimitError, match="nest"):
        problem(text)


@pytest.mark.slow
def test_any_value_under_any_key_gives_a_matrix_or_one_of_our_errors(problem):
    rng, built = random.Random(5), 0
    values = [
        "1",
        "0",
        "-2.5",
        "true",
        '""',
        '"k"',
        '"1/k"',
        '"1,2"',
        "[]",
        "[[]]",
        "[1, 2]",
        "[[1, 2], [3, 4]]",
    ]
    values += ["[[[1]]]", "[1, [2]]", "{}", "{file = 1}", '{file = "."}', '"."', "07:00:00", '"\\u0000"']
    families = {
        "quasiseparable": "alpha beta gamma delta theta",
        "three_term": "alpha gamma delta q0",
        "szego": "rho",
        "jacobi": "a b",
        "general": "tau a",
        "from_hessenberg": "A",
        "from_polynomials": "polynomials",
    }
    for _ in range(800):
        family = rng.choice(list(families))
        top = {"nodes": "[1, 2]"} | rng.choice([{}, {"G": "[1, 2]", "B": "[3, 4]"}])
        basis = {"family": f'"{family}"'} | dict.fromkeys(families[family].split(), "1")
        keys = rng.choice([basis, top])
        others = ["version", "interval", "multiplicities", "rhs", "field", "form"] * (keys is top)
        keys[rng.choice([*keys, *others])] = rng.choice(values)
        text = "\n[basis]\n".join("\n".join(map(" = ".join, part.items())) for part in (top, basis))
        try:
            with warnings.catch_warnings(action="ignore"):
                p = problem(text)
                if p.G is None:
                    matrix = qsv.vandermonde(p.nodes, p.basis, p.field, multiplicities=p.multiplicities)
                else:
                    matrix = qsv.vandermonde_like(p.nodes, p.basis, p.G, p.B, p.field, p.form)
                built += len(matrix.dense()) >= len(p.nodes)
        except Error:
            continue
    assert built > 50
