"""The machinery proves what is true, refutes what is false, and refuses what proves nothing."""

import json
import math
import sys
from fractions import Fraction
from random import Random

import numpy as np
import pytest
import sympy

from exactqsv.errors import InputError
from exactqsv.fields import field
from exactqsv.progress import listening
from exactqsv.proofs import ClaimError, claim, prove
from exactqsv.proofs.prover.ledger import Ledger
from exactqsv.proofs.prover.runs import arguments
from exactqsv.proofs.prover.values.arithmetic import Arithmetic
from exactqsv.proofs.prover.values.linear import det, inverse, rank


def judged(function, **options):
    return prove(claim("mine", "A statement.", **options)(function))[0]


def outcome(function, **options):
    found = judged(function, **options)
    return found.verdict, found.scope


def rationals():
    return Arithmetic(field("rational"), lambda name: 1)


# Induction


def test_an_index_serves_as_a_number():
    def squares(p):
        p.induction(0, lambda k, s: s + k * k, lambda k, s: (s, k * (k + 1) * (2 * k + 1) / 6))

    assert outcome(squares) == ("holds", "every n")


def test_an_invariant_may_be_quadratic_in_the_state():
    def cassini(p):
        T, x = p.basis("three_term", alpha=2, gamma=1, delta=0, q0=1), p.symbol("x")
        p.induction(
            T.start(),
            lambda k, s: T.step(k, s, x),
            lambda k, s: (s[0] ** 2 - 2 * x * s[0] * s[1] + s[1] ** 2, 1),
        )

    assert outcome(cassini) == ("holds", "every n")


def test_a_true_step_needs_its_base_case():
    found = judged(lambda p: p.induction(1, lambda k, s: s + 1, lambda k, s: (s, k)))
    assert (found.verdict, found.counterexample.left, found.counterexample.right) == ("refuted", "1", "0")


def test_a_statement_that_first_fails_at_k_9_is_refuted_there():
    def late(p):
        p.induction(0, lambda k, s: s + math.prod(k - i for i in range(1, 9)), lambda k, s: (s, 0))

    found = judged(late)
    assert (found.verdict, found.scope, found.counterexample.left) == (
        "refuted",
        "n <= 9",
        str(math.factorial(8)),
    )


def test_a_statement_that_fails_beyond_the_search_is_undecided():
    def later(p):
        p.induction(0, lambda k, s: s + math.prod(k - i for i in range(1, 70)), lambda k, s: (s, 0))

    found = judged(later)
    assert (found.verdict, found.passed) == ("undecided", False)
    assert found.scope != "every n"


def test_a_true_invariant_that_is_too_weak_is_undecided():
    found = judged(lambda p: p.induction((0, 0), lambda k, s: (s[1], s[0]), lambda k, s: (s[0], 0)))
    assert found.verdict == "undecided"
    assert "leaves state[2] unexplained; it may need another equation" in found.notes[0]


def test_the_step_may_not_divide_by_something_that_vanishes_at_one_k():
    """From s·(98 − k) = 0, nothing follows about s at k = 98."""
    found = judged(lambda p: p.induction(0, lambda k, s: s, lambda k, s: (s * (98 - k), 0)))
    assert found.verdict == "undecided"
    assert "k - 99 to be nonzero" in found.notes[0]


def test_a_hypothesis_lets_the_step_divide_and_is_reported():
    def scaled(p):
        a = p.sequence("a", nonzero=True)
        p.induction(0, lambda k, s: s, lambda k, s: (s * a[k], 0))

    found = judged(scaled)
    assert (found.verdict, found.denominators) == ("holds", ("a[k-1]",))


def test_denominators_are_reported():
    def multiples(p):
        x = p.symbol("x")
        p.induction(0, lambda k, s: s + 1 / (x * x - 1), lambda k, s: (s, k / (x * x - 1)))

    assert set(judged(multiples).denominators) == {"x - 1", "x + 1"}


def test_a_branch_at_a_fixed_size_is_checked_both_ways():
    def skipping_zeros(p, n):
        x = p.array("x", n)
        p.equal(sum(a * a for a in x if a != 0), x @ x)

    found = judged(skipping_zeros, up_to=3)
    assert (found.verdict, found.denominators) == ("holds", ())


def test_the_index_of_an_induction_is_independent_of_one_that_is_called_k():
    def confused(p):
        a, k = p.sequence("a"), p.index("k", 1)
        p.induction(0, lambda i, s: s + (a[i] - a[k]) * (i - 1) * (i - 2) * (i - 3), lambda i, s: (s, 0))

    assert judged(confused).verdict == "refuted"


def test_a_law_ties_consecutive_states():
    def doubling(factor):
        return lambda p: p.induction(
            (1, 1),
            lambda k, s: (s[0] + s[1], 2 * s[1]),
            lambda k, s: s,
            law=lambda k, a, b: (b[0], factor * a[0]),
        )

    assert (judged(doubling(2)).verdict, judged(doubling(3)).verdict) == ("holds", "refuted")


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (lambda k, s: s if k == 50 else s + 0, "cannot be compared"),
        (lambda k, s: s + 1 if s == 50 or k * k == 2500 else s, "cannot branch"),
        (lambda k, s: s * 2**k, "exponent"),
        (lambda k, s: s * len(range(k)), "count a loop"),
        (lambda k, s: (s, s), "laid out"),
        (lambda k, s: s * 0.5, "not an exact rational"),
    ],
)
def test_a_step_that_is_not_the_same_for_every_k_is_an_error(step, message):
    with pytest.raises(ClaimError, match=message):
        judged(lambda p: p.induction(0, step, lambda k, s: (s, 0)))


def test_index_comparisons_agree_with_integers():
    random, ledger = Random(1), Ledger(rationals())
    j = ledger.index("j", 1)
    n = ledger.index("n", j + 2)
    points = [(a, a + 2 + b) for a in (1, 2, 50) for b in (0, 1, 50)]
    decided = 0
    for _ in range(300):
        a, b, c = (random.randint(-3, 3) for _ in range(3))
        truths = {a * j_value + b * n_value + c >= 0 for j_value, n_value in points}
        if len(truths) == 1:
            assert {j * a + n * b + c >= 0} == truths
            decided += 1
        else:
            with pytest.raises(ClaimError):
                _ = j * a + n * b + c >= 0
    assert 100 < decided < 300


# Fixed sizes, samples and counterexamples


def vandermonde_determinant(p, n):
    x = p.array("x", n)
    V = p.basis("three_term", alpha=1, gamma=0, delta=p.sequence("d"), q0=1).vandermonde(x)
    p.equal(p.det(V), math.prod(x[j] - x[i] for j in range(n) for i in range(j)))


def test_the_scope_is_the_strongest_that_was_checked():
    assert outcome(vandermonde_determinant, up_to=4, sample=6) == ("holds", "n <= 4")
    sampled = judged(vandermonde_determinant, sample=6)
    assert sampled.scope == "sampled"
    assert 0 < sampled.failure_probability < 1e-18


@pytest.mark.parametrize("family", ["quasiseparable", "semiseparable", "well_free", "three_term"])
def test_generic_bases_satisfy_the_displacement_equation(family):
    def displacement(p, n):
        basis, x = p.basis(family), p.array("x", n)
        V = basis.vandermonde(x)
        p.equal(V @ basis.M(n) - np.diag(x) @ V @ basis.N(n), np.outer([basis.q0] * n, p.identity(n)[0]))
        p.equal(basis.values(n, x[0]), V[0])

    assert outcome(displacement, up_to=4) == ("holds", "n <= 4")


def test_a_counterexample_is_small_real_and_within_the_hypotheses():
    def commute(p, n):
        A, B = p.array("A", n, n, nonzero=True), p.array("B", n, n)
        p.equal(A @ B, B @ A)

    wrong = judged(commute, up_to=4).counterexample
    A, B = (sympy.Matrix(2, 2, lambda i, j, M=M: wrong.values[f"{M}[{i + 1},{j + 1}]"]) for M in "AB")
    assert wrong.n == 2
    assert A * B != B * A
    assert 0 not in A
    assert max(map(abs, [*A, *B])) <= 1


def test_symbols_decide_where_the_first_numbers_mislead():
    first = Random(0).randint(2, 9999)
    assert judged(lambda p, n: p.equal(p.symbol("x"), first), up_to=1).verdict == "refuted"


def test_a_hypothesis_gives_a_symbol_a_value():
    def symmetric(p, n):
        A = p.array("A", 2, 2)
        p.assume(A[1, 0], A[0, 1])
        p.equal(A, A.T * Fraction(1))

    assert outcome(symmetric, up_to=1) == ("holds", "n <= 1")


def test_an_erratum_needs_a_counterexample():
    def with_printed(right_side):
        mine = claim("mine", "x + x = 2x")(lambda p: p.equal((i := p.index("i")) + i, 2 * i))
        mine.printed("As printed.", "Corrected.", up_to=2)(
            lambda p, n: p.equal(p.symbol("x") * 2, right_side(p))
        )
        found = prove(mine)[0]
        return found.verdict, found.scope

    assert with_printed(lambda p: p.symbol("x") ** 2) == ("corrected", "every n")
    assert with_printed(lambda p: p.symbol("x") + p.symbol("x")) == ("holds", "n <= 2")


# Blocks


def test_blocks_do_not_commute_unless_assumed_to():
    def square(p, commute):
        A, B = p.blocks("A B")
        if commute:
            p.assume(B @ A, A @ B)
        p.equal((A + B) @ (A - B), A @ A - B @ B)

    assert outcome(square, cases=[True]) == ("holds", "every n")
    assert judged(square, cases=[False]).verdict == "refuted"


def test_a_wrong_step_on_blocks_is_not_proved():
    def late(p):
        A, v = p.blocks("A v")
        p.induction(
            (v, A @ v),
            lambda k, s: (s[0], s[1] + v * (k - 1) * (k - 2) * (k - 3)),
            lambda k, s: (s[1], A @ s[0]),
        )

    assert judged(late).verdict == "refuted"


def test_what_a_run_assumes_is_listed():
    def sherman_morrison(p):
        (A, u, v), c = p.blocks("A u v"), p.symbol("c")
        p.assume(v.T @ A.inverse() @ u, c)
        p.equal((A + u @ v.T).inverse(), A.inverse() - A.inverse() @ u @ v.T @ A.inverse() / (1 + c))

    found = judged(sherman_morrison)
    assert found.assumed == ("vᵀ·A⁻¹·u = c", "A is invertible", "A + u·vᵀ is invertible")
    assert found.denominators == ("c + 1",)


def test_hypotheses_on_blocks_without_a_model_are_pointed_out():
    def commutator(p):
        A, B = p.blocks("A B")
        p.assume(A @ B, B @ A + 1)
        p.equal(A @ A @ B - B @ A @ A, 2 * A)

    assert "not shown to have a solution" in judged(commutator).notes[0]


def test_a_counterexample_on_blocks_is_real():
    wrong = judged(lambda p: p.equal(*(lambda A, B: (A @ B, B @ A))(*p.blocks("A B")))).counterexample
    A, B = (sympy.Matrix(json.loads(wrong.values[name])) for name in "AB")
    assert (sympy.Matrix(json.loads(wrong.left)), sympy.Matrix(json.loads(wrong.right))) == (A * B, B * A)
    assert A * B != B * A


# Names, conjugates and scopes


def test_bases_share_their_symbols_by_name():
    def same(p, n):
        P, Q, x = p.basis("three_term", name="P"), p.basis("three_term", name="P"), p.symbol("x")
        p.equal(P.values(n, x), Q.values(n, x))

    assert outcome(same, up_to=3) == ("holds", "n <= 3")


def test_a_real_symbol_is_its_conjugate_and_a_counterexample_is_complex():
    def hermitian(p, n, real):
        z = p.symbol("z", real=real)
        p.equal((z * z).conjugate(), z * z)

    assert outcome(hermitian, up_to=1, cases=[True]) == ("holds", "n <= 1")
    wrong = judged(hermitian, up_to=1, cases=[False]).counterexample
    z, left = (complex(text.replace("i", "j")) for text in (wrong.values["z"], wrong.left))
    assert left == (z * z).conjugate() != z * z


def test_only_the_determinant_of_an_inverted_matrix_is_taken_as_nonzero():
    def inverted(p, n):
        A = p.array("A", 2, 2)
        p.equal(A @ p.inverse(A), p.identity(2))

    assert judged(inverted, up_to=1).denominators == ("A[1,1]*A[2,2] - A[1,2]*A[2,1]",)


def test_a_hypothesis_excludes_the_indices_at_which_a_divisor_vanishes():
    def quotient(p):
        x, i, j = p.sequence("x"), p.index("i"), p.index("j")
        p.nonzero(x[i] - x[j])
        p.equal((x[i] ** 2 - x[j] ** 2) / (x[i] - x[j]), x[i] + x[j])

    found = judged(quotient)
    assert (found.scope, found.assumed) == ("every n", ("x[i] - x[j] ≠ 0",))


def test_a_divisor_that_depends_on_the_state_is_pointed_out():
    def ratios(p):
        p.induction(
            (1, 1, 1), lambda k, s: (1 + 1 / s[0], s[1] + s[2], s[1]), lambda k, s: (s[0] * s[2], s[1])
        )

    found = judged(ratios)
    assert (found.scope, found.denominators) == ("every n", ("state[1]",))
    assert "assumed, not proved" in found.notes[0]


def test_the_scope_ends_where_the_checks_do():
    def until_10(p):
        p.induction(1, lambda k, s: s * (11 - k) / (11 - k), lambda k, s: (s, 1), last=10)

    assert outcome(until_10) == ("holds", "n <= 10")
    assert outcome(lambda p, n: p.equal(n, n) if n < 3 else None, up_to=9) == ("holds", "n <= 2")


def test_an_induction_is_replayed_well_past_its_first_steps():
    log = []

    def step(k, s):
        log.append(str(k))
        return s + 1

    assert outcome(lambda p: p.induction(0, step, lambda k, s: (s, k))) == ("holds", "every n")
    assert (log.count("16"), log.count("64")) == (3, 1)


def test_a_large_sample_is_refuted_modulo_the_prime():
    found = judged(lambda p, n: p.equal(p.symbol("x") * int(n > 30), 0), sample=40)
    assert (found.verdict, found.scope) == ("refuted", "n <= 40")
    assert "modulo" in str(found.counterexample)


def test_a_debugger_is_put_back():
    before = sys.gettrace()
    judged(lambda p, n: p.equal(n, n), up_to=1)
    assert sys.gettrace() is before


# Claims that use others


def doubling(p):
    p.equal((i := p.index("i")) + i, 2 * i)


def test_a_claim_fails_with_one_that_it_uses():
    claim("wrong", "1 = 2", up_to=1)(lambda p, n: p.equal(1, 2))
    middle = claim("middle", "A statement.", uses=["wrong"])(doubling)
    found = judged(doubling, uses=[middle])
    assert (found.verdict, found.notes) == ("undecided", ("it uses middle, which is undecided",))


def test_a_claim_has_no_wider_scope_than_one_that_it_uses():
    assert outcome(doubling, uses=["Lemma 3.1", "the binomial theorem"]) == ("holds", "every n")
    assert outcome(doubling, uses=["example-1.2-rank"]) == ("holds", "n <= 5")


@pytest.mark.parametrize(
    ("uses", "message"),
    [("lemma-3.9", "Did you mean"), ("Lemma 9.9", "unknown claim"), ("hen", "mine uses hen uses mine")],
)
def test_uses_names_real_claims_without_a_cycle(uses, message):
    claim("hen", "A statement.", uses=["mine"])(doubling)
    with pytest.raises(ClaimError, match=message):
        judged(doubling, uses=[uses])


# The record


def test_the_record_of_an_induction_bears_out_its_own_multipliers():
    def rotation(p):
        p.induction(
            (1, 0),
            lambda k, s: (s[0] ** 2 - s[1] ** 2, 2 * s[0] * s[1]),
            lambda k, s: (s[0] ** 2 + s[1] ** 2, 1),
        )

    [argument] = arguments(claim("mine", "A statement.")(rotation))
    [record] = argument.parts
    x, y = (part.expression() for part in record.state)
    assert argument.proved
    assert [part.term.op for part in record.after] == ["-", "*"]
    assert sympy.expand(record.multipliers[0][0].expression()) == x**2 + y**2 + 1


# Ill-formed claims


def twice(p, n):
    x = p.symbol("x")
    p.assume(x, 1)
    p.assume(x, 2)
    p.equal(x, 3)


def zero_and_not(p, n):
    x = p.symbol("x", nonzero=True)
    p.assume(x, 0)
    p.equal(x, 0)


def no_degree(p, n):
    p.equal(p.basis("three_term", alpha=0).values(2, 1)[1], 7)


def invertible_zero(p):
    A, B = p.blocks("A B")
    p.assume(A @ B, 1)
    p.assume(A, 0)
    p.equal(A, B)


@pytest.mark.parametrize(
    ("function", "options", "message"),
    [
        (lambda p: None, {}, "checks nothing"),
        (lambda p, n: p.equal([], []), {"up_to": 3}, "checks nothing"),
        (lambda p, n: p.equal(p.symbol("x"), p.symbol("x")), {"up_to": 3}, "checks nothing"),
        (lambda p, n, c: p.equal(1, 1) if c else None, {"up_to": 1, "cases": [1, 0]}, "checks nothing"),
        (lambda p: p.induction(0, lambda k, s: s, lambda k, s: []), {}, "checks nothing"),
        (lambda p: p.induction(0, lambda k, s: s, lambda k, s: s == 0), {}, "do not write =="),
        (lambda p, n: p.equal(p.symbol("x") == 1, False), {"up_to": 1}, "without =="),
        (lambda p, n: p.symbol("x") == 1, {"up_to": 1}, "returns is not checked"),
        (lambda p: p.equal(p.symbol("x") * 2, 2 * p.symbol("x")), {}, "neither p.induction nor p.index"),
        (lambda p, n: p.equal([1, 2], [[1, 2]]), {"up_to": 1}, "shapes"),
        (lambda p, n: p.equal(1 / (p.symbol("x") * 0), 1), {"up_to": 1}, "divides by"),
        (lambda p, n: p.basis("wellfree"), {"up_to": 1}, "Did you mean 'well_free'"),
        (lambda p, n: p.basis("well_free", theta=1), {"up_to": 1}, "unknown coefficient"),
        (lambda p, n: p.basis("well_free", alpha=[1, 2]), {"up_to": 1}, "every k"),
        (lambda p, n: p.symbol("a[1]"), {"up_to": 1}, "one word"),
        (lambda p: None, {"up_to": 2}, "takes p and n"),
        (lambda p, n: None, {}, "takes p alone"),
        (lambda p, n: None, {"up_to": 0}, "positive integer"),
        (lambda p, n: np.linalg.det(p.array("A", n, n)), {"up_to": 1}, "not supported on symbols"),
        (lambda p, n: p.symbol("x") ** Fraction(1, 2), {"up_to": 1}, "must be a whole number"),
        (lambda p: p.sequence("a")[p.index("i") ** 2], {}, "an index is a whole number"),
        (lambda p: math.prod(p.blocks("A B")), {}, "multiply blocks with @"),
        (lambda p: p.basis("legendre", a=1), {}, "no parameter a"),
        (twice, {"up_to": 1}, "contradicts"),
        (zero_and_not, {"up_to": 1}, "x must not be zero"),
        (no_degree, {"up_to": 1}, "leading coefficient"),
        (invertible_zero, {}, "contradict"),
    ],
)
def test_an_ill_formed_claim_is_an_error(function, options, message):
    with pytest.raises(ClaimError, match=message):
        judged(function, **options)


def test_the_decorator_needs_its_arguments():
    with pytest.raises(ClaimError, match="needs an id"):
        claim(lambda p: None)
    with pytest.raises(InputError, match="under @claim"):
        prove(lambda p: None)


# The rest


def test_dense_references_agree_with_sympy():
    random, K = Random(2), rationals()
    for _ in range(40):
        n = random.randint(1, 5)
        rows = [[random.choice((0, 0, 1, -1, 2)) for _ in range(n)] for _ in range(n)]
        A, expected = K.array(rows), sympy.Matrix(rows)
        assert (str(det(K, A)), rank(K, A)) == (str(expected.det()), expected.rank())
        if expected.det():
            assert list(map(str, inverse(K, A).flat)) == list(map(str, expected.inv()))


def test_the_field_counts_each_operation():
    K = rationals()
    u, v = K.array([2, 3, 4]), K.array([5, 6, 7])
    K.axpy(u, K.element(2), v)
    K.dot(u, v / u)
    assert K.operations == 6 + 3 + 5


def test_progress_is_reported_once_for_each_claim():
    heard = []
    with listening(lambda *report: heard.append(report)):
        prove("lemma-3.1", "dense-method")
    assert heard == [("Proving", 1, 2), ("Proving", 2, 2)]
