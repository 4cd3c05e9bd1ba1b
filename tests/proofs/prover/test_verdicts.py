"""A verdict says what was assumed, and claims no wider a scope than was shown."""

import json
import sys

import pytest
import sympy
from judging import judged, outcome

from exactqsv.proofs import ClaimError, claim
from exactqsv.proofs.prover.runs import arguments

# Blocks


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
