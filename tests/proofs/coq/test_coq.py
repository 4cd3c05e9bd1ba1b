"""Coq accepts the certificates of true claims, and rejects faulty ones. These tests skip without it."""

import inspect
import json
import operator
import runpy
import textwrap
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest
from click.testing import CliRunner

from exactqsv.bases import families
from exactqsv.cli import main
from exactqsv.proofs import claim, prove
from exactqsv.proofs.catalogue import paper_claims
from exactqsv.proofs.coq import certificates, checker, sources
from exactqsv.proofs.coq.certificates import certificate
from exactqsv.proofs.coq.expressions import NoCertificate
from exactqsv.proofs.prover.claims import REGISTER, Method
from exactqsv.proofs.prover.ledger import Ledger
from exactqsv.proofs.prover.runs import arguments

pytestmark = pytest.mark.slow

HERE = Path(__file__).parent
AUDIT = "Print Assumptions theorems.\n"


@pytest.fixture(scope="module", autouse=True)
def _needs_coq():
    if reason := checker.unavailable():
        pytest.skip(reason)


@pytest.fixture
def objection(tmp_path):
    def checked(text):
        (tmp_path / "certificate.v").write_text(text, encoding="utf-8")
        return checker.objection(tmp_path / "certificate.v")

    return checked


def joined(texts):
    """Coq takes two seconds to load its libraries and to audit them, so many certificates share one run."""
    modules = [f"Module M{i}.\n{text.removesuffix(AUDIT)}End M{i}.\n" for i, text in enumerate(texts)]
    theorems = ", ".join(f"M{i}.theorems" for i in range(len(texts)))
    return f"{sources.inlined('imports')}{''.join(modules)}Definition theorems := ({theorems}).\n{AUDIT}"


def test_coq_accepts_every_claim_for_every_n(objection):
    general = [c for c in paper_claims().values() if any(check.method == Method.PROOF for check in c.checks)]
    texts = {c.id: certificate(c) for c in general if c.id != sources.ENDLESS}
    assert len(texts) >= 30
    assert f"checks {len(texts)} of the" in (HERE.parents[2] / "README.md").read_text(encoding="utf-8")
    assert all(f"\nTheorem {theory}" in texts[id] for id, theory in sources.THEORIES.items())
    assert "Definition theorems := (@inversion_formula, @hypotheses_can_hold" in texts["inversion-formula"]
    assert objection(joined(texts.values())) is None


def test_the_manual_names_the_claim_that_has_no_certificate():
    with pytest.raises(NoCertificate):
        certificate(paper_claims()[sources.ENDLESS])
    assert f"`{sources.ENDLESS}`" in (HERE.parents[2] / "docs" / "proofs.md").read_text(encoding="utf-8")


def test_the_command_reports_accepted(tmp_path):
    options = ["--coq", str(tmp_path), "--format", "json"]
    result = CliRunner().invoke(main, ["prove", "example-1.2", "example-1.2-rank", *options])
    assert result.exit_code == 0
    assert [verdict["coq"] for verdict in json.loads(result.stdout)] == ["accepted", None]
    assert [path.name for path in tmp_path.iterdir()] == ["example_1_2.v"]


def test_coq_accepts_users_lemmas(objection):
    gallery = runpy.run_path(str(HERE.parent / "prover" / "test_gallery.py"))[REGISTER]
    chosen = {"woodbury", "szego-christoffel-darboux", "clenshaw", "chebyshev-cosine", "heron", "pell"}
    lemmas = [c for c in gallery if c.id in chosen] + runpy.run_path(str(HERE / "awkward_lemmas.py"))[
        REGISTER
    ]
    assert chosen <= {lemma.id for lemma in lemmas}
    assert objection(joined(list(map(certificate, lemmas)))) is None


def random_formula(random, depth):
    """Return a function of a sequence, a symbol and an index."""
    if depth == 0:
        shift, c = random.randint(-1, 1), Fraction(random.choice([-3, -1, 1, 2, 6]), random.randint(1, 2))
        leaves = [lambda a, x, k: a[k + shift], lambda a, x, k: x * c, lambda a, x, k: k + x.conjugate() + c]
        return random.choice(leaves)
    op = random.choice([operator.add, operator.sub, operator.mul, operator.truediv, operator.truediv])
    left, right = random_formula(random, depth - 1), random_formula(random, random.randrange(depth))
    offset = Fraction(1, 7) if op is operator.truediv else 0  # so that no divisor cancels to zero
    return lambda *arguments: op(left(*arguments), right(*arguments) + offset)


def telescoping(seed):
    f = random_formula(Random(seed), 3)

    def lemma(p):
        a, x = p.sequence("a"), p.symbol("x")
        p.induction(
            0, lambda k, s: s + f(a, x, k) - f(a, x, k - 1), lambda k, s: (s + f(a, x, 0), f(a, x, k))
        )

    return claim(f"telescoping-{seed}", "The differences of a formula add up to its change.")(lemma)


def test_coq_accepts_random_telescoping_sums(objection):
    assert objection(joined([certificate(telescoping(seed)) for seed in range(3)])) is None


def test_coq_rejects_a_fault_planted_in_the_librarys_recurrence(objection, monkeypatch):
    lemma = paper_claims()["lemma-3.1-proof"]
    [sound] = arguments(lemma)
    source, namespace = textwrap.dedent(inspect.getsource(families.Quasiseparable.step)), dict(vars(families))
    assert "self.beta[k]" in source
    exec(source.replace("self.beta[k]", "self.beta[k + 1]"), namespace)
    monkeypatch.setattr(families.Quasiseparable, "step", namespace["step"])
    assert prove(lemma)[0].verdict == "refuted"

    # Suppose that the prover had missed it, and had offered the multipliers that serve the sound code.
    monkeypatch.setattr(Ledger, "equal", lambda *arguments: None)
    [faulty] = arguments(lemma)
    faulty.parts[-1].multipliers = sound.parts[-1].multipliers
    monkeypatch.setattr(certificates, "arguments", lambda claim: [faulty])
    text = certificate(lemma)
    assert "beta (k + 1)" in text
    assert "Not a valid ring equation" in objection(text)


@pytest.mark.parametrize(
    ("id", "old", "new", "reason"),
    [
        ("lemma-3.1-proof", "start2 : s_2 0 = 0", "start2 : s_2 0 = 1", "Not a valid ring equation"),
        ("lemma-2.1", "R22 - d^-1 *: (l *m u) in", "R22 + d^-1 *: (l *m u) in", "Not a valid ring equation"),
        ("example-1.3", "Qed.", "Admitted.", "Axioms"),
        (
            "example-1.3",
            "Definition theorems := (",
            "Axiom wrong : False. Definition theorems := (wrong, ",
            "Axioms",
        ),
    ],
)
def test_coq_rejects_a_tampered_certificate(objection, id, old, new, reason):
    text = certificate(paper_claims()[id])
    assert old in text
    assert reason in objection(text.replace(old, new))
