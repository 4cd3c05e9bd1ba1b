"""The proofs can fail: a wrong sign or index, planted in the library's real code, is refuted."""

import ast
import inspect
import types
from dataclasses import replace

import pytest

from exactqsv.applications import lagrange
from exactqsv.bases import families, named, normal_form, variables
from exactqsv.bases.families import OrderM, Quasiseparable, Semiseparable, WellFree
from exactqsv.engines import plain
from exactqsv.fields import Field, Gaussian
from exactqsv.kernels import assembly, bjorck_pereyra, dense, elimination, factors, paper, sweeps, traub
from exactqsv.matrices.fitting import normal_equations
from exactqsv.problem import Problem
from exactqsv.proofs import ClaimError, prove
from exactqsv.proofs.catalogue import paper_claims
from exactqsv.proofs.prover.claims import Method
from exactqsv.runners import stream

pytestmark = pytest.mark.slow

# Each function, and the claims that must notice a fault in it.
TARGETS = [
    (Quasiseparable.step, "lemma-3.1"),
    (Quasiseparable.step, "lemma-5.1"),
    (Quasiseparable.step, "lemma-6.3"),
    (Semiseparable.step, "lemma-3.3"),
    (Semiseparable.step, "lemma-5.2"),
    (Semiseparable.step, "lemma-6.4"),
    (WellFree.step, "lemma-3.5"),
    (WellFree.step, "lemma-5.3"),
    (WellFree.step, "lemma-6.5"),
    (OrderM.step, "order-m-entries"),
    (Quasiseparable.normal, "lemma-3.2"),
    (Semiseparable.normal, "corollary-3.4"),
    (WellFree.normal, "corollary-3.6"),
    (OrderM.normal, "order-m-generators"),
    (families.Recurrence.generators, "lemma-3.2"),
    (Quasiseparable.hat, "lemma-4.1"),
    (Semiseparable.hat, "lemma-4.2"),
    (Semiseparable.associated, "lemma-4.2"),
    (Quasiseparable.well_free_hat, "lemma-4.3"),
    (WellFree.associated, "lemma-4.3"),
    (OrderM.hat, "order-m-associated"),
    (families.TwoTerm.shifted, "shift"),
    (WellFree.shifted, "shift"),
    (normal_form.shifted, "shift"),
    (normal_form.carry, "row-recurrence"),
    (normal_form.m_times, "normal-forms"),
    (normal_form.times_m, "normal-forms"),
    (normal_form.times_linear, "linear-factor"),
    (normal_form.times_linear_transposed, "linear-factor"),
    (normal_form.dense_m, "lemma-3.1"),
    (sweeps.combine, "direct-assembly"),
    (sweeps.advance, "displacement-determines"),
    (sweeps.columns, "confluent-rows displacement-determines"),
    (elimination.eliminate, "algorithm-1"),
    (elimination.solve_row, "row-recurrence"),
    (factors.eliminate_below, "lemma-2.1"),
    (factors.forward_substitute, "algorithm-1"),
    (factors.back_substitute, "algorithm-1"),
    (assembly.inverse_rows, "direct-assembly"),
    (assembly.inverse_row, "direct-assembly"),
    (paper.invert, "inversion-formula"),
    (paper.divide_by_upper, "inversion-formula"),
    (paper.power_sum, "lemma-6.1"),
    (paper.times_x_with_vf, "lemma-6.2"),
    (dense.eliminate_dense, "dense-method"),
    (sweeps.block_times, "products"),
    (sweeps.times_block, "products"),
    (sweeps.to_pencil, "products"),
    (traub.master_polynomial, "scales-cancel"),
    (traub.barycentric_weights, "scales-cancel"),
    (traub.quotient_rows, "scales-cancel"),
    (traub.quotient_row, "traub-division"),
    (bjorck_pereyra.interpolate, "scales-cancel"),
    (bjorck_pereyra.interpolate_transposed, "scales-cancel"),
    (plain.determinant_factors, "confluent-methods"),
    (bjorck_pereyra.neighbour, "scales-cancel"),
    (lagrange.lagrange_rows, "weight-matrices"),
    (lagrange.interpolant, "barycentric-evaluation"),
    (variables.with_derivatives, "barycentric-evaluation"),
    (normal_equations.solved, "least-squares"),
    (Problem.in_sylvester_form, "direct-method"),
]

# Changes after which the code is still right. Most only take the turns of a loop in another order.
HARMLESS = {
    elimination.eliminate: ["G[a - 1]"],
    factors.forward_substitute: ["rows[a - 1]"],
    sweeps.to_pencil: ["B[a - 1]"],
    paper.power_sum: ["F - d[k]", "d[k - 1]"],  # F₀ enters both terms of Lemma 6.1, and cancels.
    traub.master_polynomial: ["roots[i - 1]", "scales[i - 1]"],
    traub.barycentric_weights: ["ones[j - 1]", "turns[turn - 1]", "scales[turn - 1]"],
    bjorck_pereyra.interpolate: ["rows[a - 1]"],
    bjorck_pereyra.interpolate_transposed: ["rows[a - 1]"],
    plain.determinant_factors: ["j - 1", "out[j - 1]"],
}


def values_in(node):
    """Yield the nodes that compute with the field's elements, and not with indices or types."""
    yield node
    counts = isinstance(node, ast.Call) and ast.unparse(node.func).endswith(("range", "zeros", "normal"))
    for name, child in ast.iter_fields(node):
        if name not in ("slice", "test", "annotation", "returns") and not counts:
            for item in child if isinstance(child, list) else [child]:
                if isinstance(item, ast.AST):
                    yield from values_in(item)


def sign_faults(tree):
    """Yield a way to change each sum, difference, negation, added multiple and returned coefficient."""
    for node in values_in(tree):
        if isinstance(node, ast.BinOp | ast.AugAssign) and isinstance(node.op, ast.Add | ast.Sub):
            yield node, "op", ast.Sub() if isinstance(node.op, ast.Add) else ast.Add()
        elif isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
            yield node, "operand", ast.UnaryOp(ast.USub(), node.operand)
        elif isinstance(node, ast.Call) and ast.unparse(node.func) in ("K.axpy", "K.scale"):
            yield node, "args", [node.args[0], ast.UnaryOp(ast.USub(), node.args[1]), node.args[2]]
        elif isinstance(node, ast.Return) and isinstance(node.value, ast.Tuple):
            parts = node.value.elts
            for i, part in enumerate(parts):
                yield node.value, "elts", [*parts[:i], ast.UnaryOp(ast.USub(), part), *parts[i + 1 :]]


def index_faults(tree):
    """Yield a way to lower each index that is read, and each that a formula for coefficients is given."""
    for node in values_in(tree):
        if isinstance(node, ast.Subscript) and not isinstance(node.slice, ast.Slice | ast.Constant):
            first, *rest = getattr(node.slice, "elts", None) or [node.slice]
            if isinstance(first, ast.Name | ast.BinOp):
                lowered = ast.BinOp(first, ast.Sub(), ast.Constant(1))
                yield node, "slice", ast.Tuple([lowered, *rest], ast.Load()) if rest else lowered
        elif isinstance(node, ast.Call) and ast.unparse(node.func) in ("self.normal", "self.hat"):
            yield node, "args", [*node.args[:-1], ast.BinOp(node.args[-1], ast.Sub(), ast.Constant(1))]


def code_named(code, name):
    if code.co_qualname == name:
        return code
    inner = (code_named(c, name) for c in code.co_consts if isinstance(c, types.CodeType))
    return next(filter(None, inner), None)


def mutants(function, faults):
    """Yield the function's code with one fault at a time, and the text of that fault."""
    module = ast.parse(inspect.getsource(inspect.getmodule(function)))
    [tree] = [
        node
        for node in ast.walk(module)
        if isinstance(node, ast.FunctionDef) and node.lineno == function.__code__.co_firstlineno
    ]
    for node, name, wrong in list(faults(tree)):
        right = getattr(node, name)
        setattr(node, name, wrong)
        code = compile(ast.fix_missing_locations(module), function.__code__.co_filename, "exec")
        yield code_named(code, function.__qualname__), ast.unparse(node)
        setattr(node, name, right)


def outcome(monkeypatch, function, code, claims):
    """Return the first verdict that is a failure, or else the last."""
    with monkeypatch.context() as patch:
        patch.setattr(function, "__code__", code)
        for claim in claims.split():
            try:
                [found] = prove(claim)
            except ClaimError:  # The fault makes the code itself raise.
                return "error"
            if not found.passed:
                break
        return found.verdict


@pytest.mark.parametrize(
    ("function", "claims"), TARGETS, ids=[f"{function.__qualname__}-{claims}" for function, claims in TARGETS]
)
def test_every_planted_fault_is_caught(monkeypatch, function, claims):
    outcomes = [
        (text, outcome(monkeypatch, function, code, claims))
        for faults in (sign_faults, index_faults)
        for code, text in mutants(function, faults)
        if text not in HARMLESS.get(function, ())
    ]
    missed = [(text, found) for text, found in outcomes if found not in ("refuted", "error")]
    assert not missed, "strengthen the claim, or list the change as HARMLESS if the code is still right"
    assert any(found == "refuted" for _, found in outcomes)


@pytest.mark.parametrize(
    ("family", "claim"),
    [
        (Quasiseparable, "lemma-3.1"),
        (Semiseparable, "lemma-3.3"),
        (WellFree, "lemma-3.5"),
        (OrderM, "order-m-entries"),
    ],
)
def test_the_proof_for_every_n_fails_without_help_from_small_sizes(monkeypatch, family, claim):
    whole = paper_claims()[claim]
    alone = replace(whole, checks=[check for check in whole.checks if check.method == Method.PROOF])
    for faults in (sign_faults, index_faults):
        monkeypatch.setattr(family.step, "__code__", next(mutants(family.step, faults))[0])
        assert prove(alone)[0].verdict == "refuted"


def test_a_fault_beyond_the_symbolic_sizes_is_found_by_the_sample(monkeypatch):
    right = paper.divide_by_upper

    def wrong_from_size_5(K, row, S):
        return right(K, row if len(row) < 5 else -row, S)

    monkeypatch.setattr(paper, "divide_by_upper", wrong_from_size_5)
    whole = paper_claims()["algorithm-2"]
    [found] = prove(replace(whole, checks=[check for check in whole.checks if check.n == 12]))
    assert (found.verdict, found.scope, found.counterexample.n) == ("refuted", "n <= 5", 5)


@pytest.mark.parametrize("claim", ["theorem-2.3", "theorem-7.1", "methods-cost", "order-m-cost"])
def test_a_cubic_step_refutes_the_cost(monkeypatch, claim):
    right = elimination.solve_row

    def cubic(K, c, first, x, u):
        for _ in range(len(u)):
            K.dot(u, u)
        right(K, c, first, x, u)

    monkeypatch.setattr(elimination, "solve_row", cubic)
    assert prove(claim)[0].verdict == "refuted"


def test_a_cubic_step_refutes_the_confluent_cost(monkeypatch):
    right = traub.advance

    def cubic(K, T, old, new):
        for _ in old[0]:
            K.dot(old[0], old[0])
        right(K, T, old, new)

    monkeypatch.setattr(traub, "advance", cubic)
    assert prove("confluent-cost")[0].verdict == "refuted"


@pytest.mark.filterwarnings("ignore::exactqsv.errors.AccuracyWarning")
def test_a_step_in_double_precision_refutes_the_floating_comparison(monkeypatch):
    right = paper.divide_by_upper
    monkeypatch.setattr(paper, "divide_by_upper", lambda K, *rest: K.array(right(K, *rest).astype(float)))
    [found] = prove("exact-against-floating")
    assert found.verdict == "refuted"
    assert "paper" in found.counterexample.where


# Faults that show only in special cases. Each wraps a function, and acts where its condition holds.


def test_a_fault_at_a_larger_alpha_is_found(monkeypatch):
    right = sweeps.combine
    monkeypatch.setattr(assembly, "combine", lambda K, out, weights, *rest: right(K, out, weights[:2], *rest))
    assert [v.verdict for v in prove("direct-assembly", "displacement-ranks")] == ["holds", "refuted"]


def test_a_fault_at_a_higher_order_is_found(monkeypatch):
    right = sweeps.advance
    monkeypatch.setattr(assembly, "advance", lambda K, T, *rest: right(K, T[:4], *rest))
    assert [v.verdict for v in prove("direct-assembly", "higher-orders")] == ["holds", "refuted"]


def test_a_fault_at_a_zero_coefficient_is_found(monkeypatch):
    right = Field.scale

    def keeps_what_was_there(K, out, a, v):
        if not a == K.zero:  # noqa: SIM201
            right(K, out, a, v)

    monkeypatch.setattr(Field, "scale", keeps_what_was_there)
    assert prove("special-coefficients")[0].verdict == "refuted"


def test_a_fault_past_the_first_block_of_rows_is_found(monkeypatch):
    right = sweeps.block_times
    monkeypatch.setattr(
        stream, "block_times", lambda K, block, first, *rest: right(K, block, first % 64, *rest)
    )
    assert [v.verdict for v in prove("displacement-ranks", "blocks-of-rows")] == ["holds", "refuted"]


@pytest.mark.parametrize("name", named.TERMS)
def test_every_fault_in_a_named_basis_is_found(monkeypatch, name):
    function = getattr(named.TERMS[name], "func", named.TERMS[name])
    for code, text in mutants(function, sign_faults):
        harmless = "-0" in text or text == "a - b"  # The second is in the text of an error.
        assert harmless or outcome(monkeypatch, function, code, "named-bases") != "holds", text


def test_a_missing_conjugate_in_the_szego_basis_is_found(monkeypatch):
    monkeypatch.setattr(Gaussian, "conjugate", lambda self: self)
    assert prove("szego-normalized")[0].verdict == "refuted"
