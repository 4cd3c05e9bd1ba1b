"""No false lemma holds. Each is refuted, or undecided, or refused with a message that names the cause.

A lemma that goes wrong only at k = LATE is beyond every replay, so the argument itself must stop it.
"""

import contextlib
import copy
import functools
import itertools
import math
import numbers
import operator
import random
from fractions import Fraction

import numpy as np
import pytest
import sympy

from exactqsv.proofs import ClaimError, claim, prove

LATE = 5000
LEMMAS = []


def false(expected, **options):
    """`expected` is the verdict, or else a part of the error's message."""

    def added(function):
        LEMMAS.append(pytest.param(function, options, expected, id=function.__name__))
        return function

    return added


def stays_zero(p, step, **options):
    p.induction(0, step, lambda k, s: (s, 0), **options)


def something_true(p):
    p.induction(0, lambda k, s: s + 1, lambda k, s: (s, k))


# Shapes


@false("refuted")
def a_pair_of_pairs_is_left_and_right(p):
    p.induction(
        (1, 1, 1),
        lambda k, s: (2 * s[0] + s[1], s[0] + 2 * s[1], 5 * s[2]),
        lambda k, s: ((s[0], s[1]), (s[2], s[2])),
    )


@false("refuted")
def a_law_is_left_and_right_too(p):
    p.induction(0, lambda k, s: s + 1, lambda k, s: (s, k), law=lambda k, a, b: ((b, b + 0), (a, a + 0)))


@false("shapes", up_to=2)
def a_row_is_no_matrix(p, n):
    x = p.array("x", n)
    p.equal([x] * n, x)


@false("without ==", up_to=1)
def false_is_no_zero(p, n):
    p.equal(0, p.symbol("x") == p.symbol("y"))


@false("becomes a block")
def a_state_that_starts_as_a_number_does_not_commute(p):
    A, B = p.blocks("A B")
    p.induction(1, lambda k, s: A @ s, lambda k, s: (s * B, B * s))


# Shared symbols


@false("refuted", up_to=3)
def two_bases_are_equal(p, n):
    P, Q, x = p.basis("three_term"), p.basis("three_term"), p.symbol("x")
    p.equal(P.values(n, x), Q.values(n, x))


@false("refuted")
def two_bases_are_equal_for_every_n(p):
    P, Q, x = p.basis("three_term", q0=1), p.basis("three_term", q0=1), p.symbol("x")
    p.induction((P.start(), Q.start()), lambda k, s: (P.step(k, s[0], x), Q.step(k, s[1], x)), lambda k, s: s)


@false("refuted")
def two_families_share_a_letter(p):
    k = p.index("k", 2)
    p.equal(p.basis("quasiseparable").alpha[k] + 0, p.basis("well_free").alpha[k])


@false("refuted")
def a_sequence_is_a_coefficient_of_a_basis(p):
    k = p.index("k", 1)
    p.equal(p.basis("three_term").gamma[k] + 0, p.sequence("gamma")[k])


@false("refuted", up_to=1)
def a_symbol_is_the_q0_of_a_basis(p, n):
    p.equal(p.symbol("q0") + 0, p.basis("three_term").q0)


@false("refuted", up_to=3)
def two_jacobi_bases_are_equal(p, n):
    x = p.symbol("x")
    p.equal(p.basis("jacobi").values(n, x), p.basis("jacobi").values(n, x))


@false("belongs to an array", up_to=1)
def an_array_is_a_sequence(p, n):
    p.equal(p.array("a", 2)[0] + 0, p.sequence("a")[1])


@false("refuted")
def a_symbol_called_k_is_the_index(p):
    p.induction(0, lambda k, s: s + (k - p.symbol("k")) * (k - 1) * (k - 2) * (k - 3), lambda k, s: (s, 0))


@false("refuted")
def a_letter_is_an_inverse_by_its_name(p):
    A, named = p.blocks("A A⁻¹")
    p.equal(A.inverse(), named)


# Checks that never run


@false("checks nothing")
def the_base_case_is_skipped(p):
    p.equal(1 + 3, 4)
    p.induction(25, lambda k, t: t + 2 * k - 1, lambda k, t: (t, k * k + 7), first=5, last=0)


@false("checks nothing")
def the_base_case_is_skipped_going_down(p):
    something_true(p)
    p.induction(1, lambda k, s: s, lambda k, s: (s, 0), first=0, last=5, down=True)


@false("checks nothing", up_to=3)
def the_range_is_empty_at_every_size(p, n):
    p.equal(n, n)
    p.induction(1, lambda k, s: s, lambda k, s: (s, 0), first=n + 1, last=n)


@false("never reached", up_to=3)
def the_check_is_for_larger_sizes(p, n):
    p.equal(n, n)
    if n > 3:
        p.equal(1, 2)


@false("never reached")
def the_checks_are_in_a_generator(p):
    something_true(p)
    _ = (p.equal(i, i + 1) for i in range(3))


@false("checks nothing", up_to=2)
def the_arrays_are_empty(p, n):
    x = p.array("x", n)
    p.equal(x + x, 2 * x)
    p.equal(x[n:], -x[n:])


@false("has no equation")
def the_invariant_stops_asking(p):
    p.induction(0, lambda k, s: s + k - 1, lambda k, s: [(s, 0)] if k < 2 else [])


# Operations that do nothing on symbols


@false("real or imaginary part", up_to=1)
def every_number_is_its_real_part(p, n):
    p.equal(np.real(p.symbol("z")) + 0, p.symbol("z"))


@false("real or imaginary part", up_to=2)
def every_array_is_its_real_part(p, n):
    z = np.array([p.symbol("z"), p.symbol("w")])
    p.equal((z * 1).real, z)


def imaginary_part(values):
    return np.array(values).imag


@false("real or imaginary part")
def a_helper_takes_the_imaginary_part(p):
    z = p.sequence("z")
    stays_zero(p, lambda k, s: s + imaginary_part([z[k]])[0])


@false("real or imaginary part", up_to=1)
def every_array_is_real(p, n):
    p.equal(int(np.iscomplex(p.array("z", 2)).any()), 0)


@false("refuted", up_to=1)
def every_number_is_its_conjugate(p, n):
    p.equal(np.conj(p.symbol("z")), p.symbol("z"))


@false("refuted", up_to=2)
def the_inner_product_is_symmetric(p, n):
    u, v = p.array("u", n), p.array("v", n)
    p.equal(np.vdot(u, v), np.vdot(v, u))


@false("takes no conjugate", up_to=1)
def a_numpy_matrix_has_a_real_adjoint(p, n):
    A = p.array("A", 2, 2).view(np.matrix)
    p.equal(A.H + 0, A.T)


@false("refuted", sample=3)
def a_sampled_matrix_is_its_conjugate(p, n):
    A = p.array("A", n, n)
    p.equal(A.conj(), A)


@false("refuted")
def the_state_is_real(p):
    z = p.symbol("z")
    late = lambda k: math.prod(k - i for i in range(1, 6))  # noqa: E731
    p.induction(0, lambda k, s: s + z * late(k), lambda k, s: (s, s.conjugate()))


@false("refuted")
def every_block_is_symmetric(p):
    [A] = p.blocks("A")
    p.equal(A.T, A)


@false("refuted")
def transposes_keep_their_order(p):
    A, B = p.blocks("A B")
    p.equal((A @ B).T, A.T @ B.T)


@false("refuted")
def the_inverse_of_a_sum(p):
    A, B = p.blocks("A B")
    p.equal((A + B).inverse(), A.inverse() + B.inverse())


@false("undecided")
def a_left_inverse_is_a_right_inverse(p):
    A, B = p.blocks("A B")
    p.assume(A @ B, 1)
    p.equal(B @ A, 1)


@false("branch on a block")
def blocks_are_compared(p):
    A, B = p.blocks("A B")
    p.equal(A if A @ B == B @ A else B, B)


@false("refuted")
def numpy_transposes_a_block_to_itself(p):
    [A] = p.blocks("A")
    p.equal(np.transpose(A) * 1, A)


@false("does not transpose each")
def an_array_of_blocks_is_symmetric(p):
    A, B = p.blocks("A B")
    M = np.array([[A, B], [B, A]])
    p.equal(M.T * 1, M)


@false("does not transpose each")
def numpy_transposes_an_array_of_blocks(p):
    A, B = p.blocks("A B")
    p.equal(np.transpose(np.array([[A, B], [B, A]])) * 1, [[A, B], [B, A]])


@false("real or imaginary part", up_to=1)
def the_real_part_is_asked_for_by_name(p, n):
    z = p.array("z", 2)
    p.equal(getattr(z * 1, "real"), z)  # noqa: B009


@false("real or imaginary part", up_to=1)
def the_imaginary_part_is_asked_for_by_name(p, n):
    p.equal(operator.attrgetter("imag")(p.array("z", 2)), 0)


# The text or the type of a value


def through_a_variable(k):
    text = f"step {k}"
    print(text)
    return int(text.endswith(str(LATE)))


def matched(k):
    match k:
        case int():
            return k // LATE
    return 0


dispatched = functools.singledispatch(lambda k: 0)
dispatched.register(int, lambda k: k // LATE)

for name, term, message in [
    ("str", lambda k: int(str(k) == str(LATE)), "is its name"),
    ("repr", lambda k: len(repr(k * 3 - 2 * k)) // 4, "is its name"),
    ("an_f_string", lambda k: int(f"{k}" == f"{LATE}"), "is its name"),
    ("a_format", lambda k: {"k5000": 1}.get("k%s" % k, 0), "is its name"),  # noqa: UP031
    ("the_text_of_an_array", lambda k: str(np.array([k / 1])).count(str(LATE)), "is its name"),
    ("a_variable", through_a_variable, "is its name"),
    ("isinstance", lambda k: k // LATE if isinstance(k, int) else 0, "ask for its type"),
    ("an_abstract_class", lambda k: k // LATE if isinstance(k, numbers.Integral) else 0, "ask for its type"),
    ("type", lambda k: k // LATE if type(k) is int else 0, "ask for its type"),
    ("a_named_class", lambda k, exact=(int, Fraction): k // LATE if isinstance(k, exact) else 0, "its type"),
    ("its_class", lambda k: k // LATE if k.__class__ is int else 0, "ask for its type"),
    ("the_name_of_its_type", lambda k: k // LATE if type(k).__name__ == "int" else 0, "ask for its type"),
    ("sympy", lambda k: int(sympy.Integer(LATE) == k), "cannot be compared"),
    ("isscalar", lambda k: k // LATE if np.isscalar(k) else 0, "ask for its type"),
    ("a_pattern", matched, "ask for its type"),
    ("a_dispatch", lambda k: dispatched(k), "ask for its type"),
    ("hasattr", lambda k: k // LATE if hasattr(k, "bit_length") else 0, "is no fraction"),
]:

    def lemma(p, term=term):
        stays_zero(p, lambda k, s: s + term(k))

    lemma.__name__ = f"an_index_is_read_by_{name}"
    false(message)(lemma)


@false("is its name", up_to=2)
def all_entries_are_distinct(p, n):
    p.equal(len({str(a) for a in p.array("x", n)}), n)


@false("ask for its type", up_to=1)
def only_a_complex_array_is_conjugated(p, n):
    z = p.array("z", 2)
    p.equal(z.conj() if z.dtype == complex else z + 0, z)


@false("ask for its type", up_to=1)
def only_a_complex_is_conjugated(p, n):
    z = p.symbol("z")
    p.equal(z.conjugate() if isinstance(z, complex) else z + 0, z)


# Guards that the function's own code swallows


def swallowing(guarded):
    def step(k, s):
        try:
            return s + guarded(k, s)
        except Exception:
            return s

    return step


for name, guarded, message in [
    ("a_comparison", lambda k, s: int(k == LATE), "cannot be compared"),
    ("a_branch", lambda k, s: int(k * k == LATE**2), "cannot branch"),
    ("a_range", lambda k, s: sum(range(LATE, k)), "count a loop"),
    ("a_float", lambda k, s: int(float(k) > LATE), "no int or float"),
    ("a_remainder", lambda k, s: k // LATE, "no // or %"),
    ("an_absolute_value", lambda k, s: abs(k - LATE) + k - LATE, "absolute value"),
    ("a_look_up", lambda k, s: {LATE: 1}.get(k, 0), "key of a dict"),
    ("an_order", lambda k, s: max(s + k, LATE) - LATE, "no order"),
    ("a_fraction", lambda k, s: Fraction(k, 2), "write a / b"),
    ("a_square_root", lambda k, s: np.sqrt(s + k), "not supported on symbols"),
]:

    def lemma(p, guarded=guarded):
        stays_zero(p, swallowing(guarded))

    lemma.__name__ = f"{name}_is_swallowed"
    false(message)(lemma)


@false("refuted")
def a_mismatch_is_swallowed(p):
    something_true(p)
    with contextlib.suppress(BaseException):
        p.equal(1, 2)


@false("undecided")
def a_failed_step_is_swallowed(p):
    something_true(p)
    with contextlib.suppress(BaseException):
        stays_zero(p, lambda k, s: s + math.prod(k - i for i in range(1, 70)))


@false("divides by")
def a_division_by_zero_ends_the_induction(p):
    something_true(p)
    with contextlib.suppress(ZeroDivisionError):
        stays_zero(p, lambda k, s: s + 1 / (k - 1))


@false("catching ZeroDivisionError")
def a_division_by_the_state_is_caught(p):
    def step(k, state):
        left, flag = state
        try:
            return left - 1, flag + 0 / left
        except ZeroDivisionError:
            return left - 1, 1

    p.induction((LATE, 0), step, lambda k, s: (s[1], 0))


# Hidden state


@false("outside the induction's state")
def a_counter_in_a_closure(p):
    calls = 0

    def step(k, s):
        nonlocal calls
        calls += 1
        return s + int(calls > LATE)

    stays_zero(p, step)


@false("outside the induction's state")
def a_list_that_grows(p):
    seen = []

    def step(k, s):
        seen.append(k)
        return s + len(seen) // LATE

    stays_zero(p, step)


@false("outside the induction's state")
def an_iterator(p):
    terms = itertools.chain(itertools.repeat(0, LATE), itertools.repeat(1))
    stays_zero(p, lambda k, s: s + next(terms))


@false("outside the induction's state")
def a_method_of_an_iterator_behind_a_cache(p):
    following = itertools.count().__next__
    term = functools.cache(lambda key: following() // LATE)
    stays_zero(p, lambda k, s: s + term(object()))


@false("outside the induction's state")
def a_generator(p):
    terms = (i // LATE for i in itertools.count())
    stays_zero(p, lambda k, s: s + next(terms))


@false("outside the induction's state")
def a_default_argument(p):
    def step(k, s, calls=np.zeros(1, int)):  # noqa: B008
        calls += 1
        return s + int(calls[0]) // LATE

    stays_zero(p, step)


@false("outside the induction's state")
def an_object_that_counts(p):
    class Step:
        calls = 0

        def __call__(self, k, s):
            self.calls += 1
            return s + self.calls // LATE

    stays_zero(p, Step())


@false("outside the induction's state")
def a_rare_random_event(p):
    draw = random.Random(0)
    stays_zero(p, lambda k, s: s + int(draw.random() < 1e-6))


@false("outside the induction's state")
def a_coefficient_that_counts(p):
    counter = itertools.count()
    Q = p.basis("three_term", q0=1, alpha=1, gamma=0, delta=lambda k: next(counter) // LATE)
    p.induction(Q.start(), lambda k, s: Q.step(k, s, 1), lambda k, s: (s[0], 1))


@false("outside the induction's state")
def the_invariant_remembers(p):
    last = {}

    def invariant(k, s):
        before, last["s"] = last.get("s", s), s
        return s * 0, before * 0

    p.induction(0, lambda k, s: s + 1, invariant)


@false("earlier run", up_to=1)
def a_value_is_cached_between_runs(p, n, cache={}):  # noqa: B006
    x = cache.setdefault("x", p.symbol("x"))
    p.equal(x + 0, x)


@false("cannot speak of an induction's state")
def the_step_assumes_its_conclusion(p):
    def step(k, s):
        p.assume(s, 0)
        return s + (k - 1) * (k - 2) * (k - 3)

    stays_zero(p, step)


# Factors that are taken as nonzero


@false("refuted", up_to=1)
def a_branch_hides_a_value(p, n):
    p.equal(1 if p.symbol("y") != 3 else 2, 1)


@false("refuted", up_to=2)
def a_truth_test_hides_a_tie(p, n):
    x = p.array("x", 2)
    p.equal(np.count_nonzero(x - x[0]), 1)


@false("refuted", up_to=1)
def a_guarded_division_hides_zero(p, n):
    x = p.symbol("x")
    p.equal(x * (1 / x if x else 0), 1)


@false("refuted", up_to=1)
def a_caught_division_hides_zero(p, n):
    try:
        ratio = p.symbol("x") / p.symbol("x")
    except ZeroDivisionError:
        ratio = 0
    p.equal(ratio, 1)


@false(rf"a\({LATE}\) is given two values")
def a_hypothesis_of_the_step_contradicts_another(p):
    a = p.sequence("a")
    p.assume(a[LATE], 1)

    def step(k, s):
        p.assume(a[k], 0)
        return s + a[k]

    stays_zero(p, step)


@false("undecided", up_to=1)
def a_branch_hides_an_irrational(p, n):
    p.equal(int(p.symbol("x") ** 2 == 2), 0)


@false("refuted")
def a_branch_before_the_induction(p):
    p.induction(0 if p.symbol("x") else 1, lambda k, s: s, lambda k, s: (s, 0))


@false("undecided")
def the_invariant_has_a_factor_that_vanishes(p):
    p.induction(0, lambda k, s: s, lambda k, s: (s * (LATE - k), 0))


@false("undecided")
def the_invariant_has_a_factor_of_the_state(p):
    def step(k, state):  # The first part reaches zero, and then nothing is known of the second.
        return state[0] - 1, state[1]

    p.induction((LATE, 0), step, lambda k, s: (s[0] * s[1], 0))


@false(f"zero at k = {LATE}")
def a_divisor_vanishes_in_range(p):
    p.induction(1, lambda k, s: s * (k - LATE) / (k - LATE), lambda k, s: (s, 1))


@false(f"zero at k = {LATE}")
def a_copy_of_the_state_divides(p):
    p.induction(1, lambda k, s: copy.deepcopy(s * (k - LATE)) / (k - LATE), lambda k, s: (s, 1))


@false(f"zero at k = {LATE + 1}")
def the_state_vanishes_in_range(p):
    p.induction(LATE, lambda k, s: (s * s - s) / s, lambda k, s: (s, LATE - k))


@false(f"zero at k = {LATE + 1}")
def a_counter_that_the_invariant_leaves_free_vanishes(p):
    p.induction((LATE, 1), lambda k, s: (s[0] - 1, s[1] * s[0] / s[0]), lambda k, s: (s[1], 1))


@false("divides by something that is zero by the index 101")
def a_state_that_the_invariant_leaves_free_vanishes(p):
    p.induction((1, 0), lambda k, s: (2 * s[0], s[1] / (s[0] - 2**100)), lambda k, s: (s[1], 0))


@false("divides by something that is zero by the index 100")
def a_sequence_that_the_steps_define_vanishes(p):
    a = p.sequence("a")

    def step(k, s):
        p.assume(a[k], a[k - 1] + 1)
        return s / (a[k] - a[0] - 100)

    stays_zero(p, step)


@false("zero at k = 1000001")
def a_sum_vanishes_late(p):
    p.induction((10**6 * (10**6 + 1), 0), lambda k, s: (s[0] - 2 * k, s[1] / s[0]), lambda k, s: (s[1], 0))


@false(f"zero at k = -{LATE + 1}")
def a_sum_of_a_counter_vanishes_going_down(p):
    start = (math.comb(LATE, 2), 0, 0)
    p.induction(start, lambda k, s: (s[0] - s[1], s[1] + 1, s[2] / s[0]), lambda k, s: (s[2], 0), down=True)


@false(f"zero at k = {LATE}")
def a_pivot_vanishes_where_the_invariant_says(p):
    start = Fraction(LATE - 1, LATE)
    p.induction(start, lambda k, d: 2 - 1 / d, lambda k, d: (d * (LATE - k), LATE - 1 - k))


@false("is given two values")
def two_steps_give_one_entry_two_values(p):
    a = p.sequence("a")

    def step(k, s):
        p.assume([a[k], a[k + LATE]], [0, 1])
        return s + a[k]

    stays_zero(p, step)


@false("to be nonzero, but that is zero")
def a_later_step_makes_a_nonzero_entry_zero(p):
    a = p.sequence("a")

    def step(k, s):
        p.assume(a[k], 0)
        p.nonzero(a[2 * k + LATE])
        return s + a[k]

    stays_zero(p, step)


@false("contradict")
def two_steps_give_one_block_two_values(p):
    [A] = p.blocks("A")

    def step(k, s):
        p.assume(A, k)
        return s + A - k

    p.induction(0 * A, step, lambda k, s: (s, 0))


@false(f"zero at k = {LATE}")
def a_hypothesis_of_the_step_fails_in_range(p):
    def step(k, s):
        p.nonzero(k - LATE)
        return s

    p.induction(0, step, lambda k, s: (s * (k + 1 - LATE), 0))


@false("zero at n = 0")
def a_divisor_vanishes_where_an_induction_takes_no_step(p):
    n = p.index("n")
    p.induction(n / n, lambda k, s: s, lambda k, s: (s, 1), last=n)


@false(f"zero at k' = {LATE}")
def the_end_of_another_induction_is_borrowed(p):
    stays_zero(p, lambda k, s: s, last=0)
    stays_zero(p, lambda k, s: s / (k - LATE))


@false("undecided")
def a_divisor_of_another_induction_is_borrowed(p):
    stays_zero(p, lambda k, s: s / (k - LATE), first=LATE)
    p.induction(0, lambda k, s: s, lambda k, s: (s * (k + 1 - LATE), 0))


@false(f"zero at k = {LATE}")
def a_leading_coefficient_vanishes(p):
    Q = p.basis("three_term", alpha=lambda k: k - LATE, gamma=0, delta=0)
    p.induction(Q.start(), lambda k, s: Q.step(k, s, 0), lambda k, s: (s[0] * k, 0))


@false("zero at j = i")
def two_entries_coincide(p):
    x, i, j = p.sequence("x"), p.index("i"), p.index("j")
    p.equal((x[i] - x[j]) / (x[i] - x[j]), 1)


@false(f"zero at k = {LATE}")
def a_divisor_contradicts_a_hypothesis(p):
    a = p.sequence("a")
    p.assume(a[LATE], 1)
    stays_zero(p, lambda k, s: s / (a[k] - 1))


@false(r"needs a\[k.* to be nonzero, but that is zero")
def a_nonzero_sequence_has_a_zero(p):
    p.assume(p.sequence("a")[LATE], 0)
    a = p.sequence("a", nonzero=True)
    p.induction(0, lambda k, s: s, lambda k, s: (s * a[k], 0))


@false("zero at k = 1")
def a_divisor_contradicts_a_convention(p):
    beta = p.basis("well_free").beta[p.index("k", 1)]
    p.equal(beta / beta, 1)


@false("undecided")
def a_divisor_vanishes_on_a_curve(p):
    i, j = p.index("i", 1), p.index("j", 1)
    p.equal(0 / (i * i - 61 * j * j - 1), 0)


@false("undecided")
def a_scalar_is_cancelled_from_a_block(p):
    x, [A] = p.symbol("x"), p.blocks("A")
    p.assume(x * A, 0)
    p.equal(A, 0)


@false(f"zero at k = {LATE}")
def an_inverted_block_vanishes(p):
    k, (A, B) = p.index("k"), p.blocks("A B")
    C = (A + B) * (k - LATE)
    p.equal(C @ C.inverse(), 1)


@false("contradict")
def a_nilpotent_block_is_inverted(p):
    A, B = p.blocks("A B")
    p.assume(A @ A, 0)
    p.equal(A.inverse() @ A.inverse() @ A @ A @ B, 0)


@false("refuted", sample=127)
def a_number_is_a_multiple_of_the_prime(p, n):
    p.equal(p.symbol("x") * sum(2**i for i in range(n)) * (n == 127), 0)


# Scopes


@false("neither p.induction nor p.index")
def an_index_is_never_used(p):
    p.index("n")
    for n in range(1, 5):
        p.equal(math.prod(n - i for i in range(1, 5)), 0)


@false("neither p.induction nor p.index")
def an_index_is_used_only_in_a_hypothesis(p):
    p.nonzero(p.sequence("a")[p.index("n")])
    p.equal(p.symbol("x") * 2, 2 * p.symbol("x"))


@false("neither p.induction nor p.index")
def blocks_are_never_used(p):
    p.blocks("A B")
    p.equal(2 + 2, 4)


@false("neither p.induction nor p.index")
def the_invariant_ignores_the_state(p):
    p.induction(0, lambda k, s: s + k, lambda k, s: (1 + 3, 4))


@false("refuted")
def a_special_first_step_is_wrong(p):
    stays_zero(p, lambda k, s: s + 1 if k == 3 else s)


@false("undecided")
def a_special_step_is_beyond_last(p):
    stays_zero(p, lambda k, s: s + 1 if k == 3 else s, last=1)


@pytest.mark.parametrize(("function", "options", "expected"), LEMMAS)
def test_a_false_lemma_does_not_hold(function, options, expected):
    run = functools.partial(prove, claim("false", "A false statement.", **options)(function))
    if expected in ("refuted", "undecided"):
        [verdict] = run()
        assert (verdict.verdict, verdict.passed) == (expected, False)
        assert verdict.scope != "every n"
    else:
        with pytest.raises(ClaimError, match=expected):
            run()
