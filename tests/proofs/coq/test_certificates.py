"""What `--coq` writes and reports. A shell script stands in for Coq where it must answer."""

import json
import os
import re
from pathlib import Path
from random import Random

import pytest
from click.testing import CliRunner

from exactqsv import InputError
from exactqsv.cli import main
from exactqsv.proofs import claim, prove
from exactqsv.proofs.catalogue import paper_claims
from exactqsv.proofs.coq import sources, text
from exactqsv.proofs.coq.certificates import certificate

ODD = """
from exactqsv.proofs import claim

@claim("odd", "The first k odd numbers add up to k².")
def odd(p):
    p.induction(0, lambda k, s: s + 2 * k - 1, lambda k, s: (s, k * k))
"""


def odd_numbers(id="odd", **options):
    def lemma(p):
        p.induction(0, lambda k, s: s + 2 * k - 1, lambda k, s: (s, k * k))

    return claim(id, "The first k odd numbers add up to k².", **options)(lemma)


@pytest.fixture
def coqc(tmp_path, monkeypatch):
    """Leave no coqc on the PATH, but for a script that a test gives."""
    folder = tmp_path / "bin"
    folder.mkdir()
    monkeypatch.setenv("PATH", str(folder))

    def install(script):
        if os.name != "posix":
            pytest.skip("the stand-in is a shell script")
        (folder / "coqc").write_text(f"#!/bin/sh\n{script}\n")
        (folder / "coqc").chmod(0o755)

    return install


def run(tmp_path, *options):
    (tmp_path / "mine.py").write_text(ODD, encoding="utf-8")
    return CliRunner().invoke(main, ["prove", str(tmp_path / "mine.py"), *map(str, options)])


def test_without_coq_a_certificate_is_written_and_the_remedy_is_named(tmp_path, coqc):
    result = run(tmp_path, "--coq", tmp_path / "new" / "folder", "--format", "json")
    [verdict] = json.loads(result.stdout)
    assert (result.exit_code, verdict["verdict"], verdict["coq"]) == (0, "holds", "written")
    assert "apt-get install coq libcoq-mathcomp-algebra-tactics" in result.stderr
    assert [path.name for path in (tmp_path / "new" / "folder").iterdir()] == ["odd.v"]


def test_without_the_option_the_json_has_null(tmp_path):
    assert json.loads(run(tmp_path, "--format", "json").stdout)[0]["coq"] is None


def test_coq_without_mathcomp_is_no_rejection(tmp_path, coqc):
    coqc("echo 'Cannot find a physical path bound to logical path with prefix mathcomp.' >&2; exit 1")
    [verdict] = prove(odd_numbers(), coq=tmp_path)
    assert (verdict.verdict, verdict.coq) == ("holds", "written")
    assert "cannot load MathComp" in verdict.notes[-1]


@pytest.mark.parametrize(
    "script",
    [
        "echo 'Error: Tactic failure.' >&2; exit 1",
        "echo 'Closed under the global context'; exit 1",
        "echo 'Axioms: part1 : False'",
        "echo 'Closed under the global context'; echo 'Axioms: part1 : False'",
        "exit 0",
    ],
)
def test_anything_but_a_closed_proof_fails_the_claim(tmp_path, coqc, script):
    coqc(script)
    result = run(tmp_path, "--coq", tmp_path)
    assert result.exit_code == 1
    assert result.stdout.startswith("odd: undecided")
    assert "Coq rejected" in result.stdout
    assert "accepted" not in result.stdout


def test_a_claim_fails_with_a_rejected_one_that_it_uses(tmp_path, coqc):
    coqc("[ $2 = first.v ] || echo 'Closed under the global context'")
    first = odd_numbers("first")
    second = odd_numbers("second", uses=[first])
    verdicts = prove(odd_numbers("third", uses=[second]), second, first, odd_numbers(), coq=tmp_path)
    assert [verdict.verdict for verdict in verdicts] == ["undecided"] * 3 + ["holds"]


def test_a_claim_without_a_certificate_says_why(tmp_path, coqc):
    @claim("small", "x² is x·x.", up_to=1)
    def small(p, n):
        p.equal(p.symbol("x") ** 2, p.symbol("x") * p.symbol("x"))

    @claim("false", "The first k odd numbers add up to k.")
    def false(p):
        p.induction(0, lambda k, s: s + 2 * k - 1, lambda k, s: (s, k))

    @claim("huge", "Doubling 40 times multiplies by 2⁴⁰.")
    def huge(p):
        a = start = p.sequence("a")[p.index("n")]
        for _ in range(40):
            a = a + a
        p.equal(a, 2**40 * start)

    verdicts = prove(small, false, huge, coq=tmp_path / "out")
    assert [(v.verdict, v.coq) for v in verdicts] == [("holds", None), ("refuted", None), ("holds", None)]
    assert "no Coq certificate: it has no induction" in verdicts[0].notes[-1]
    assert "no Coq certificate: one of its formulas has more than" in verdicts[2].notes[-1]
    assert list((tmp_path / "out").iterdir()) == []


def test_each_id_gets_its_own_file_inside_the_folder(tmp_path, coqc):
    ids = ["a-b", "a.b", "A_B", "../../up", "1st", "λ", "*)", "x" * 400]
    prove(*map(odd_numbers, ids), coq=tmp_path / "out")
    names = [path.name for path in (tmp_path / "out").iterdir()]
    assert len({name.lower() for name in names}) == len(ids)
    assert all(re.fullmatch(r"[A-Za-z]\w{,70}\.v", name, re.ASCII) for name in names)


def test_only_our_own_certificates_are_replaced(tmp_path, coqc):
    for _ in range(2):
        prove(odd_numbers(), coq=tmp_path)
    (tmp_path / "odd.v").write_text("(* my own work *)")
    with pytest.raises(InputError, match="not one of our certificates"):
        prove(odd_numbers(), coq=tmp_path)
    assert (tmp_path / "odd.v").read_text() == "(* my own work *)"


@pytest.mark.parametrize(
    ("folder", "message"),
    [("mine.py/below", "cannot make"), ("mine.py", "a file of claims"), ("", "name a folder")],
)
def test_a_bad_folder_is_refused(tmp_path, monkeypatch, folder, message):
    monkeypatch.chdir(tmp_path)
    result = run(tmp_path, "--coq", folder)
    assert result.exit_code == 2
    assert message in result.stderr


def test_a_users_claim_does_not_borrow_our_proof_by_its_id():
    assert "Theorem lemma_2_1" not in certificate(odd_numbers("lemma-2.1"))


def test_the_theorem_has_the_sequence_and_the_invariant():
    written = certificate(odd_numbers())
    assert "Hypothesis start1 : s_1 0 = 0." in written
    assert "forall k : int, 0 < k <= last -> s_1 k = s_1 (k - 1) + (2 * k)%:~R - 1." in written
    assert "s_1 k = k%:~R * k%:~R." in written


def test_no_text_leaves_its_comment():
    random = Random(0)
    pieces = [
        "(",
        "*",
        ")",
        '"',
        "\n",
        "\r",
        "\0",
        "\ud800",
        " ",
        "x" * 102,
        "Theorem t",
        "\N{LINE SEPARATOR}",
    ]
    for _ in range(500):
        written = text.comment("".join(random.choices(pieces, k=12)), "".join(random.choices(pieces, k=3)))
        assert re.findall(r'\(\*|(?=\*\))|"', written) == ["(*", ""]
        assert all(line.startswith("   ") for line in written.splitlines()[1:] if line)
        assert written.encode()


def test_every_coq_file_is_used_and_has_no_gap():
    folder = Path(sources.__file__).parent / "theories"
    tools = ["algebra", "conjugation", "entrywise", "induction", "transposes"]
    whole = sources.inlined(*sources.THEORIES.values(), *tools)
    assert {*sources.THEORIES, sources.ENDLESS} <= set(paper_claims())
    assert not re.search(r"\b(Load|Admitted|admit|Axiom|Parameter|Unset)\b", whole)
    for path in folder.glob("*.v"):
        assert path.read_text(encoding="utf-8").partition("\n")[0] in whole, path
