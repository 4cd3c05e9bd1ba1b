"""Each method by its name, and the choices behind "auto". Call these inside the field's arithmetic."""

from collections.abc import Callable
from functools import partial

from exactqsv.engines import plain, refinement
from exactqsv.engines.elimination import factor, factor_dense, factor_sylvester, required_shift
from exactqsv.engines.generators import InverseGenerators
from exactqsv.engines.planning import exact_shift, is_monomial
from exactqsv.engines.rational import exact
from exactqsv.engines.rational.integer_rows import lagrange
from exactqsv.errors import InputError, choose
from exactqsv.fields.contract import Array
from exactqsv.fields.machine import MachineField
from exactqsv.kernels import paper
from exactqsv.problem import Options, Problem
from exactqsv.results.storage import Storage

METHODS = ("auto", "direct", "paper", "dense", "traub", "bjorck-pereyra")

Solver = Callable[[Array, bool], Storage]  # from rows b and whether to transpose, the rows R⁻¹b or R⁻ᵀb


def checked(method: str, problem: Problem) -> str:
    """Return the method's own name, if it suits the matrix."""
    method = choose(method, METHODS, "method")
    if method in ("traub", "bjorck-pereyra") and not problem.plain:
        raise InputError(
            f"the method {method} is for a plain Vandermonde matrix; use auto, direct, paper or dense"
        )
    return method


def inverse(problem: Problem, method: str, options: Options) -> Storage:
    K = problem.K
    if method == "auto" and problem.plain:
        if exact.suits(problem):
            return lagrange(problem).full()
        if not K.rigorous and is_monomial(problem):
            return plain.two_sided_inverse(problem, options)
        method = "traub"
    elif method == "auto" and K.characteristic and exact_shift(problem) is None:
        method = "dense"

    if method == "traub":
        return plain.traub_inverse(problem, options).full()
    if method == "bjorck-pereyra":
        return plain.NewtonSolver(problem, options).solve(K.identity(problem.n), False).T
    if method == "dense":
        factored = factor_dense(problem, options)
        return problem.run.store(factored.solve_in_place(problem.run.load(K.identity(problem.n)), False)).T
    if method == "paper":
        return _algorithm_2(problem, options)
    return compressed(problem, method, options).inverse().full()


def compressed(problem: Problem, method: str, options: Options) -> InverseGenerators:
    sigma = required_shift(problem, options)
    shifted = problem.in_sylvester_form(sigma)
    found = partial(InverseGenerators, problem.K, sigma, shifted.c, shifted.x)
    if method == "auto" and problem.plain and problem.K.precision is None:
        solve = solver(problem, method, options)
        return found(solve(shifted.G, False).T, solve(shifted.B, True))
    if method == "auto" and (engine := exact.multimodular(problem, shifted)):
        return found(*engine.generators())
    factored = factor_sylvester(shifted, options)
    X, Y = factored.generators()
    if method == "auto" and isinstance(problem.K, MachineField):
        X, Y = refinement.refined_generators(shifted, factored, X, Y)
    options.show("X and Y", (X, Y))
    return found(X.T, Y)


def solver(problem: Problem, method: str, options: Options) -> Solver:
    K = problem.K
    if method == "auto" and problem.plain:
        if exact.suits(problem):
            return exact.by_parts(lagrange(problem).times)
        method = "bjorck-pereyra" if K.precision else "traub"  # An exact field divides slowly.

    if method == "traub":
        return plain.traub_inverse(problem, options).times
    if method == "bjorck-pereyra":
        return plain.NewtonSolver(problem, options).solve
    if method == "dense":
        return factor_dense(problem, options).solve
    if method == "paper":
        A = _algorithm_2(problem, options)
        return lambda rows, transposed: K.matmul(rows, A if transposed else A.T)
    if method == "auto" and (engine := exact.multimodular(problem)):
        return exact.by_parts(engine.solve)
    solve = factor(problem, options).solve
    if method == "auto" and isinstance(K, MachineField):
        return partial(refinement.refined_solution, problem, solve)
    return solve


def _algorithm_2(problem: Problem, options: Options) -> Array:
    """As the paper has it: the variable is shifted only if a node is zero."""
    shifted = problem.in_sylvester_form(required_shift(problem, options, only_if_needed=True))
    X, Y = factor_sylvester(shifted, options).generators()
    options.show("X and Y", (X, Y))
    return paper.invert(problem.K, shifted.basis, shifted.x, X, Y, options.show)
