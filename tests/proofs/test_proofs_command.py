"""`exactqsv prove`, as a user runs it."""

import json
import os
import subprocess
import sys

import pytest
from click.testing import CliRunner

from exactqsv.cli import main
from exactqsv.proofs import catalogue, prove
from exactqsv.proofs.prover import report

TRUE = """
from exactqsv.proofs import claim

@claim("odd", "The first k odd numbers add up to k².")
def lemma(p):
    p.induction(0, lambda k, s: s + 2 * k - 1, lambda k, s: (s, k * k))
"""
FALSE = """
@claim("square", "(x + y)² = x² + y².", up_to=1)
def lemma(p, n):
    x, y = p.symbol("x"), p.symbol("y")
    p.equal((x + y) ** 2, x**2 + y**2)
"""


def run(*arguments):
    return CliRunner().invoke(main, ["prove", *map(str, arguments)])


@pytest.fixture
def write(tmp_path):
    def written(text, encoding="utf-8", name="mine.py"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return written


@pytest.mark.slow
def test_a_named_claim_is_shown_in_full():
    result = run("Corollary 3.6")
    assert result.exit_code == 0
    assert result.stdout.startswith("corollary-3.6: corrected, every n\n")
    for label in (
        "As printed",
        "Counterexample",
        "Correction",
        "Statement",
        "Hypotheses",
        "Taken as nonzero",
    ):
        assert f"\n  {label} " in result.stdout


def test_without_arguments_there_is_a_table(monkeypatch):
    some = {id: catalogue.paper_claims()[id] for id in ("example-1.2", "example-1.3-rank")}
    monkeypatch.setattr(catalogue, "paper_claims", lambda: some)
    assert run().stdout.splitlines() == [
        "example-1.2       holds      every n",
        "example-1.3-rank  corrected  n <= 5",
        "",
        "2 claims: 1 holding, 1 corrected. Name a claim to see it in full.",
    ]


def test_the_table_gives_failures_in_full(write):
    text = report.as_text(prove(write(TRUE + FALSE)), detailed=False)
    assert "x = y = 1; left 4, right 2" in text
    assert "odd numbers" not in text


@pytest.mark.slow
def test_json_is_a_list_in_the_order_asked_for():
    found = json.loads(run("lemma-4.2", "lemma-3.1", "lemma-4.2", "--format", "json").stdout)
    assert [(v["id"], v["verdict"], v["scope"], v["version"]) for v in found] == [
        ("lemma-4.2", "corrected", "every n", 1),
        ("lemma-3.1", "holds", "every n", 1),
    ]
    assert found[0]["counterexample"]["left"] != found[0]["counterexample"]["right"]


def test_an_unknown_id_gets_a_suggestion():
    result = run("lemma-3.6")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "Did you mean" in result.stderr


def test_a_file_is_proved_or_refuted(write):
    assert run(write(TRUE)).exit_code == 0
    result = run(write(TRUE + FALSE))  # Both functions have the same name, and both count.
    assert result.exit_code == 1
    assert "odd: holds, every n" in result.stdout
    assert "x = y = 1; left 4, right 2" in result.stdout
    assert run(write(TRUE + FALSE), "odd").exit_code == 0


def test_an_undecided_claim_exits_with_1(write):
    weak = TRUE.replace("0, lambda k, s: s + 2 * k - 1", "(0, 0), lambda k, s: s[::-1]")
    result = run(write(weak.replace("(s, k * k)", "(s[0], 0)")))
    assert result.exit_code == 1
    assert result.stdout.startswith("odd: undecided")


def test_a_file_may_print_and_import_its_neighbours(write):
    write("START = 0", name="proofs_neighbour.py")
    before = list(sys.path)
    result = run(write(f"import proofs_neighbour\nprint('hello')\n{TRUE}"), "--format", "json")
    assert (json.loads(result.stdout)[0]["verdict"], result.stderr, sys.path) == ("holds", "hello\n", before)


def test_a_file_from_windows_is_read(write):
    assert run(write(TRUE.replace("\n", "\r\n"), "utf-8-sig")).exit_code == 0


@pytest.mark.parametrize(
    ("text", "encoding", "message"),
    [
        ("", "utf-8", "has no claim"),
        ("x = 1\ndef f(:", "utf-8", "mine.py, line 2: "),
        ("\nimport no_such_module", "utf-8", "mine.py, line 2: ModuleNotFoundError"),
        ("raise SystemExit(0)", "utf-8", "line 1: SystemExit"),
        (TRUE, "utf-16", "save it as UTF-8"),
        (TRUE, "cp1252", "save it as UTF-8"),
        (TRUE + TRUE, "utf-8", "two claims have the id odd"),
        (TRUE + "    p.no_such_method()", "utf-8", "mine.py, line 7: AttributeError"),
        (TRUE + "    assert False", "utf-8", "call p.equal"),
        (TRUE.replace("p.induction", "_ = "), "utf-8", "the claim odd: it checks nothing"),
    ],
)
def test_a_broken_file_is_bad_input(write, text, encoding, message):
    result = run(write(text, encoding))
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_a_missing_file_or_a_folder_is_bad_input(tmp_path):
    for path in (tmp_path / "missing.py", tmp_path):
        result = run(path)
        assert result.exit_code == 2
        assert f"cannot read {path}" in result.stderr


@pytest.mark.slow
def test_help_has_an_example_and_loads_no_proof():
    code = (
        "import sys; from exactqsv.cli import main; main(['prove', '--help'], standalone_mode=False); "
        "print([name for name in ('sympy', 'exactqsv.proofs') if name in sys.modules])"
    )
    output = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "exactqsv prove corollary-3.6" in output
    assert output.endswith("[]\n")


@pytest.mark.slow
def test_a_terminal_without_greek_still_gets_the_verdict(tmp_path):
    done = subprocess.run(
        [sys.executable, "-m", "exactqsv", "prove", "lemma-3.1"],
        capture_output=True,
        cwd=tmp_path,
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
    )
    assert (done.returncode, done.stdout.splitlines()[0]) == (0, b"lemma-3.1: holds, every n")
