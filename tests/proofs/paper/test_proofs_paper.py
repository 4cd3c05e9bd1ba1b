"""The full run: every claim of the paper has the verdict and scope that the docs give."""

import re
from fractions import Fraction
from pathlib import Path

import pytest
import sympy

from exactqsv.proofs import prove
from exactqsv.proofs.catalogue import paper_claims
from exactqsv.proofs.prover.report import as_text

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("paper")]
ERRATA = Path(__file__).parents[3] / "docs" / "errata.md"

FOR_EVERY_N = """
    example-1.2 example-1.3 example-1.5 example-1.6 inversion-formula
    displacement-vandermonde displacement-equivalence displacement-determines displacement-rows
    lemma-2.1 remark-2.2 first-row-and-column
    lemma-3.1 lemma-3.2 lemma-3.3 corollary-3.4 lemma-3.5 corollary-3.6
    lemma-3.1-proof lemma-3.2-proof lemma-3.3-proof lemma-3.5-proof
    lemma-4.1 lemma-4.2 lemma-4.3 lemma-4.1-proof lemma-4.2-proof lemma-4.3-proof
    lemma-5.1 lemma-5.2 lemma-5.3 lemma-6.1 lemma-6.2 lemma-6.3 lemma-6.4 lemma-6.5
    order-m-entries order-m-generators order-m-associated order-m-transformation order-m-sums
    normal-forms shift row-recurrence inverse-displacement direct-assembly linear-factor traub-division
    confluent-rows
"""


@pytest.fixture(scope="module")
def verdicts():
    return {verdict.id: verdict for verdict in prove()}


def test_every_claim_holds_or_is_corrected(verdicts):
    assert [verdict for verdict in verdicts.values() if not verdict.passed] == []
    assert list(verdicts) == list(paper_claims())


def test_the_recurrences_and_identities_hold_for_every_n(verdicts):
    assert {id for id, verdict in verdicts.items() if verdict.scope == "every n"} == set(FOR_EVERY_N.split())


def test_every_proof_is_also_checked_at_small_sizes(verdicts):
    for id in FOR_EVERY_N.split():
        assert any("on symbols" in check for check in verdicts[id].checks), id


def test_every_printed_form_is_refuted(verdicts):
    for id, claim in paper_claims().items():
        assert (verdicts[id].verdict == "corrected") == (claim.as_printed is not None), id


def test_every_step_that_is_left_to_the_reader_is_printed(verdicts):
    marked = [
        line.split()[0] for line in as_text(list(verdicts.values()), False).splitlines() if "left to" in line
    ]
    assert marked == [id for id, verdict in verdicts.items() if verdict.left]
    assert {"inversion-formula", "displacement-vandermonde", "example-1.5", "example-1.6"} <= set(marked)
    assert "Z₀ᵀ·Z₀ = 1" in verdicts["lemma-5.2"].assumed


def test_the_counts_in_the_manual_are_those_of_the_run(verdicts):
    kinds = [
        sum(v.erratum == kind for v in verdicts.values()) for kind in ("error", "misprint", "convention")
    ]
    page = ERRATA.read_text("utf-8")
    assert list(map(int, re.findall(r"\| (\d+) \|$", page, re.M))) == kinds
    assert [section.count("\n### ") for section in page.split("\n## ")[1:4]] == kinds


def test_the_counts_in_the_readme_are_those_of_the_run(verdicts):
    paragraph = " ".join((ERRATA.parents[1] / "README.md").read_text("utf-8").split())
    general = [v for v in verdicts.values() if v.scope == "every n"]
    assert f"checks {len(verdicts)} claims" in paragraph
    assert f"{len(general)} hold for every n, and {sum(bool(v.left) for v in general)} of those" in paragraph


def test_the_errata_page_is_what_the_run_finds(verdicts):
    sections = re.findall(r"^### [^\n]*\(`(\S+)`\)\n(.*?)(?=^#)", ERRATA.read_text("utf-8"), re.M | re.S)
    assert {id for id, _ in sections} == {id for id, v in verdicts.items() if v.verdict == "corrected"}
    for id, text in sections:
        v = verdicts[id]
        found = f"- **As printed.** {v.printed} - **Counterexample.** `{v.counterexample}` "
        assert text.split() == f"{found} - **Correction.** {v.correction}".split()


def test_the_counterexample_to_corollary_3_6_by_hand(verdicts):
    wrong = verdicts["corollary-3.6"].counterexample
    v = {name: Fraction(value) for name, value in wrong.values.items()}
    printed = v["t[1]"] * v["beta[2]"] / v["alpha[1]"] + v["gamma[2]"]  # g₁b₂h₃
    entry = v["delta[1]"] / v["alpha[1]"] * v["beta[2]"] + v["gamma[2]"]  # a₀₂
    assert (wrong.n, Fraction(wrong.left), Fraction(wrong.right)) == (3, printed, entry)
    assert printed != entry


def test_the_count_for_the_transformation_by_hand(verdicts):
    """Each of the n − 1 steps takes five products and three sums of vectors; the start takes two products."""
    n = sympy.Symbol("n")
    assert (
        f"quasiseparable: {sympy.expand(8 * n * (n - 1) + 2 * n)} operations"
        in verdicts["transformation-cost"].notes
    )


def test_divisions_by_beta_are_reported_for_lemma_4_3_alone(verdicts):
    def letters(id):
        return {name.partition("[")[0] for name in verdicts[id].denominators}

    assert (letters("lemma-4.1"), letters("lemma-4.3")) == ({"delta"}, {"beta", "delta"})
