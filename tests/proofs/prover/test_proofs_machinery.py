"""The machinery proves what is true, refutes what is false, and refuses what proves nothing."""

import gc
import math
import operator
from fractions import Fraction
from random import Random

import numpy as np
import pytest
import sympy
from judging import judged, outcome

from exactqsv.errors import InputError
from exactqsv.fields import field
from exactqsv.progress import listening
from exactqsv.proofs import ClaimError, claim, prove
from exactqsv.proofs.prover.ledger import Ledger
from exactqsv.proofs.prover.values.arithmetic import Arithmetic
from exactqsv.proofs.prover.values.linear import det, inverse, rank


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


@pytest.mark.slow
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


def test_a_rational_of_sympys_may_stand_on_either_side():
    half = sympy.Rational(1, 2)
    found = outcome(lambda p: p.induction(0, lambda k, s: half + s, lambda k, s: (s * sympy.S.One, half * k)))
    assert found == ("holds", "every n")


def test_a_state_may_be_a_dict():
    def odd_numbers(p):
        def step(k, s):
            return {"sum": s["sum"] + s["next"], "next": s["next"] + 2}

        p.induction({"next": 1, "sum": 0}, step, lambda k, s: [(s["sum"], k * k), (s["next"], 2 * k + 1)])

    assert outcome(odd_numbers) == ("holds", "every n")


def test_text_may_be_shown_and_a_container_may_be_recognised():
    def counting(p):
        log, n = [], p.index("n")

        def step(k, s):
            print("at", k, f"the state is {s!r}")
            log.append((k, str(s)))
            assert isinstance(2, int), f"{k}"
            return sum(s) if isinstance(s, tuple) else s + 1

        p.induction(0, step, lambda k, s: (s, k))
        label = " + ".join(str(a) for a in (n, n))
        p.equal(n + n, 2 * n, what=f"{label}, for {n}")

    assert outcome(counting) == ("holds", "every n")


def test_hypotheses_of_different_steps_may_agree():
    def sums(p):
        f = p.sequence("f")
        p.assume([f[0], f[1], f[2], f[3]], [0, 1, 1, 2])

        def step(k, s):
            p.assume(f[k + 2], f[k + 1] + f[k])
            return s + f[k]

        p.induction(0, step, lambda k, s: (s, f[k + 2] - 1))

    assert outcome(sums) == ("holds", "every n")


def test_only_what_was_not_shown_is_listed_as_assumed():
    def real_values(p):
        Q, x = p.basis("legendre"), p.symbol("x", real=True)
        p.induction(Q.start(), lambda k, s: Q.step(k, s, x), lambda k, s: (s, np.conj(s)))

    assert judged(real_values).assumed == ("x is real",)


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


def real_and_not(p):
    x, z = p.symbol("x", real=True), p.symbol("z")
    p.assume(x, z)
    x.conjugate()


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
        (lambda p: p.blocks("A").T, {}, "returns a list"),
        (lambda p: np.linalg.inv(*p.blocks("A")), {}, r"write A.inverse\(\)"),
        (lambda p: operator.truediv(*p.blocks("A, B")), {}, "first make it a number"),
        (lambda p: p.symbol("x") * sympy.sqrt(5), {}, r"sqrt\(5\) is not an exact rational"),
        (lambda p: p.assume(p.symbol("x") ** 2, 2), {}, "solve the hypothesis for a symbol"),
        (lambda p: p.assume(x := p.symbol("x"), x * x), {}, "on x comes too late"),
        (lambda p: sympy.sin(p.symbol("x")), {}, "SymPy's functions|key of a dict"),
        (real_and_not, {}, "x is real, but is given a complex value"),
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


def test_the_collector_is_left_as_it_was():
    before = gc.get_threshold()
    with pytest.raises(ClaimError):
        judged(lambda p: None)
    assert gc.get_threshold() == before


def test_progress_is_reported_once_for_each_claim():
    heard = []
    with listening(lambda *report: heard.append(report)):
        prove("lemma-3.1", "dense-method")
    assert heard == [("Proving", 1, 2), ("Proving", 2, 2)]
