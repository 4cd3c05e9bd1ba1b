"""The matrix commands: published answers, every kind of bad input, and the examples in their help."""

import re
import shlex
import sys
from fractions import Fraction as F
from pathlib import Path
from types import SimpleNamespace

import click
import mpmath
import numpy as np
import pytest
import scipy.io
import sympy
from click.testing import CliRunner

import exactqsv as qsv
from exactqsv.cli import main
from exactqsv.cli.program import COMMANDS
from exactqsv.io.stored.results import load

SAMPLES = Path(__file__).parents[1] / "samples"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(command, stdin=None):
    return CliRunner().invoke(main, shlex.split(command), input=stdin, catch_exceptions=False)


def out(command, stdin=None):
    result = run(command, stdin)
    assert (result.exit_code, result.stderr) == (0, "")
    return result.stdout


def fractions(command, stdin=None):
    return [
        [F(cell) for cell in line.split(",")] for line in out(f"{command} --format csv", stdin).splitlines()
    ]


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("det --nodes 0,1/4,1/2,3/4,1", "9/32768"),
        ("det --nodes equispaced:5 --interval 0,1", "9/32768"),
        ("det --nodes a,b --basis Chebyshev-T --field SYMBOLIC", "-a + b"),
        ("det --nodes 1,2,4 --field gf:5", "1"),
        ("solve --nodes 0,1 --rhs 1,1/2 --transpose", "1/2 1/2"),
        ("solve --nodes 0,1 --multiplicities 2,2 --rhs 1,0,0,0", "1 0 -3 2"),
        ("solve --nodes 0,1 --rhs '[1 2; 4 7]'", "1 2 3 5"),
        ("solve --nodes 2 --rhs 3,4", "3 4"),
        ("solve --nodes 0,3 --rhs 0,2 --digits 5", "0.0 0.66667"),
        (f"solve {SAMPLES}/problem-v1-plain.toml", "1 0 -3 2"),
        (f"solve {SAMPLES}/problem-v1-plain.toml --interval 0,2 --rhs 0,1,2,1", "0 1 0 0"),
        ("dense --nodes 0,1/2 --basis chebyshev_t --multiplicities 1,2", "1 0 -1 1 1/2 -1/2 0 1 2"),
        ("det --nodes 0,sqrt(2) --digits 12", "1.41421356237"),
        ("cond --nodes 0,1 --digits 12", "2.61803398875"),  # (3 + √5)/2
        ("lu --nodes 1,2", "P = 1 0 0 1 L = 1 0 1 1 U = 1 1 0 1"),
        ("lu --nodes 1,2 --factor u", "1 1 0 1"),
        ("cond --nodes 0,1 --norm 1", "4"),
        ("cond --nodes -1,1 --norm Frobenius", "2"),
        (
            "weights --nodes -4,-3,-2,-1,0,1,2,3,4 --derivative 2",
            "-1/560 8/315 -1/5 8/5 -205/72 8/5 -1/5 8/315 -1/560",
        ),
        ("weights --nodes 0,1,2 --derivative 1 --at 2", "1/2 -2 3/2"),
        ("weights --nodes 0,1,2", "1/3 4/3 1/3"),
        ("weights --nodes 0,1 --interval 0,2", "0 2"),
        ("weights --nodes gauss-legendre:3", "5/9 8/9 5/9"),
        ("weights --nodes gauss-legendre:3 --interval 0,1 --digits 4", "0.2778 0.4444 0.2778"),
        ("weights --nodes -1,0,1 --basis legendre --moments 2,0,0", "1/3 4/3 1/3"),
    ],
)
def test_known_answers(command, expected):
    assert out(command).split() == expected.split()


@pytest.mark.parametrize("method", ["auto", "direct", "Paper", "dense", "traub", "bjorck-pereyra"])
def test_the_inverse_of_oeis_a347781(method):
    rows = [(24, -36, 24, -6), (-26, 57, -42, 11), (9, -24, 21, -6), (-1, 3, -3, 1)]
    assert fractions(f"invert --nodes 1,2,3,4 --method {method}") == [[F(a, 6) for a in row] for row in rows]


def test_condition_numbers():
    assert float(F(out("cond --nodes equispaced:10 --norm inf"))) == pytest.approx(2.056171e4, rel=1e-6)
    assert float(out("cond --nodes 1,2,3")) == pytest.approx(np.linalg.cond(np.vander([1, 2, 3])))


@pytest.mark.parametrize("form", ["sylvester", "pencil"])
def test_generators_from_flags_and_files(form):
    Path("G.csv").write_text("1,2\n3,1\n2,5\n")
    R = sympy.Matrix(fractions(f"invert --nodes 1,2,3 -G G.csv --B '1 0 2; 3 1 1' --form {form}")).inv()
    D, Z = sympy.diag(1, 2, 3), sympy.Matrix([[0, 1, 0], [0, 0, 1], [0, 0, 0]])
    displacement = R - D * R * Z if form == "pencil" else D.inv() * R - R * Z
    assert displacement == sympy.Matrix([[1, 2], [3, 1], [2, 5]]) * sympy.Matrix([[1, 0, 2], [3, 1, 1]])


def test_digits_are_right_for_irrational_nodes():
    printed = out("solve --nodes=-pi/20,0,pi/20,pi/10 --rhs 1,2,4,8 --digits 30").split()
    with mpmath.workdps(80):
        V = mpmath.matrix([[(k * mpmath.pi / 20) ** j for j in range(4)] for k in (-1, 0, 1, 2)])
        exact = mpmath.lu_solve(V, [1, 2, 4, 8])
        assert mpmath.norm(mpmath.matrix(printed) - exact, mpmath.inf) < 1e-29 * mpmath.norm(
            exact, mpmath.inf
        )


def test_columns_standard_input_and_the_flags_that_settle_a_file():
    Path("data.csv").write_text("t;y;z\n0;1;0\n0,5;2;1\n")
    command = "solve --nodes data.csv --column T --rhs data.csv --rhs-column y --rhs-column 3"
    assert fractions(command) == [[1, 0], [2, 2]]
    assert fractions("det --nodes - --decimal comma --header", "0\n1,5\n4\n") == [[F(5, 2)]]
    assert fractions("det -", 'nodes = ["1/2", 2]') == [[F(3, 2)]]
    doubtful = run("det --nodes -", "x\n1\n3\n")
    assert (doubtful.stdout, doubtful.stderr[:31]) == ("2\n", "warning: standard input, line 1")


@pytest.mark.parametrize("name", ["nodes.csv", "nodes", "data/nodes", "../x", "my nodes.txt"])
def test_a_misspelt_file_is_no_symbol(name):
    assert "No such file" in run(f"det --nodes '{name}'").stderr


@pytest.mark.parametrize("node", ["1", "1.e5", "2.j", "np.pi", "x", "pi/2", "beta", "[points]"])
def test_a_number_is_no_file(node):
    Path("1").write_text("7 8 10")
    assert out(f"det --nodes {node}") == "1\n"


def test_the_suffix_names_the_format():
    for name in ("r.CSV", "r.json", "r.npy", "r.mtx", "r.tex", "r.m", "r.wl", "r.jl", "r.txt"):
        assert out(f"invert --nodes -4,1,4 -o {name}") == ""
    assert Path("r.CSV").read_text() == "1/10,16/15,-1/6\n-1/8,0,1/8\n1/40,-1/15,1/24\n"
    assert load("r.json") @ qsv.vandermonde([-4, 1, 4]).dense() == np.eye(3, dtype=int)
    assert np.load("r.npy")[1].tolist() == scipy.io.mmread("r.mtx")[1].tolist() == [-0.125, 0, 0.125]
    starts = [Path(f"r.{suffix}").read_text()[:4] for suffix in ("tex", "m", "wl", "jl", "txt")]
    assert starts == ["\\lef", "[sym", "{{1/", "[big", "1/10"]
    out("lu --nodes 1,2,4 --format npy -o factors.bin")
    assert (
        np.linalg.multi_dot(np.load("factors.bin")).tolist() == np.vander([1, 2, 4], increasing=True).tolist()
    )


def test_a_npy_file_of_floats_is_computed_in_floats():
    np.save("x.npy", [0.1, 0.3])
    out("invert --nodes x.npy -o r.json")
    assert load("r.json").field.name == "float64"
    assert fractions("det --nodes x.npy --field rational") == [[F(0.3) - F(0.1)]]


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("invert --nodes 1,2,1", 1, r"nodes\[0\].*nodes\[2\]"),
        ("invert --nodes 1,2 -G 1,0 -B 1,1", 1, "singular"),
        ("invert --nodes 1,1+1e-30 --field ball:20", 1, "ball:"),
        ("invert --nodes 0,1 -G 1,1 -B 1,1", 2, "pencil"),
        ("invert --nodes 1,2,3 --basis gegenbauer:0", 2, "leading coefficient"),
        ("invert --nodes 1,2,3 --basis newton:0", 2, "too few coefficients"),
        ("invert --nodes 1,2 -G 1,2,3 -B 1,1", 2, "G"),
        ("solve --nodes 1,2 --rhs 1,2,3", 2, "3"),
        ("invert --nodes 1,nan", 2, "not a finite number"),
        ("invert --nodes 1,2 --field gf:91", 2, "not prime"),
        ("invert --nodes 1/7,2 --field gf:7", 2, "divides the denominator"),
        ("invert --nodes 'sqrt(2),2' --field rational", 2, "use symbolic"),
        ("invert", 2, "there are no nodes"),
        ("solve --nodes 1,2", 2, "--rhs"),
        ("invrt", 2, "Did you mean 'invert'"),
        ("invert --nodes 1,2 --basis legendr", 2, "Did you mean 'legendre'"),
        ("invert --nodes 1,2 --format jsn", 2, "Did you mean 'json'"),
        ("invert --nodes chebyshev", 2, "chebyshev:9"),
        ("invert --nodes nodes.csv", 2, "No such file"),
        ("invert --nodes 1, 2", 2, "without spaces"),
        ("invert --nodes 1,2 --interval 0,1", 2, "--interval moves a family"),
        ("invert --nodes equispaced:3 --column x", 2, "--column"),
        ("invert --nodes 1,2 --digits 0", 2, "at least 1"),
        ("invert --nodes 1,2 --form pencil", 2, "G and B"),
        ("invert --nodes 1,2 -o r.xlsx", 2, "--format"),
        ("invert --nodes 1,2 -o nowhere/r.csv", 2, "no folder"),
        ("solve --nodes - --rhs -", 2, "only once"),
        ("lu --nodes 1,2 -o r.mtx", 2, "--factor"),
        ("weights --nodes 1,2 --derivative 2", 2, "order"),
        ("weights --nodes 1,2 --at 1", 2, "--derivative"),
        ("weights --nodes 1,2 --moments 1,2 --interval 0,1", 2, "--interval"),
        (f"weights {SAMPLES}/problem-v1-like.toml", 2, "plain nodes"),
        ("det --nodes 1,2,3 --limit size=2", 2, "size limit of 2"),
    ],
)
def test_refusals_are_one_line_with_a_status(command, status, message):
    result = run(command)
    assert (result.exit_code, result.stdout) == (status, "")
    assert re.fullmatch(f"error: .*{message}.*\n", result.stderr)


def test_a_limit_can_be_raised():
    assert run("det --nodes 0,1e1000001").exit_code == 2
    assert out("det --nodes 0,1e1000001 --limit exponent=2e6") == "1" + "0" * 1_000_001 + "\n"


@pytest.mark.parametrize("command", ["--nodes 1,1", "--nodes 1,x --format mtx", "--nodes old.csv"])
def test_a_failed_run_leaves_the_old_file(command):
    Path("old.csv").write_text("1\n2\n")
    assert run(f"invert {command} -o old.csv").exit_code
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("old.csv", "1\n2\n")]


@pytest.mark.filterwarnings("default::exactqsv.AccuracyWarning")
def test_a_warning_is_one_line_on_standard_error():
    result = run("invert --nodes 1e-200,2e-200,3e-200 --field float64 --format csv")
    assert (result.exit_code, len(result.stdout.splitlines())) == (0, 3)
    assert re.fullmatch("warning: .*\n", result.stderr)


@pytest.mark.parametrize("name", [name for name, (module, _) in COMMANDS.items() if module == "matrix"])
def test_the_examples_in_the_help_run(name):
    examples = re.findall(r"^ +exactqsv (.*)", out(f"{name} --help"), re.MULTILINE)
    assert examples
    for example in examples:
        assert example.startswith(name)
        out(example)


def test_every_command_is_listed_and_shows_an_example():
    listing = out("--help")
    for name in COMMANDS:
        assert f"\n  {name} " in listing
        assert f"exactqsv {name} " in out(f"{name} --help")


@pytest.mark.parametrize(
    "flags",
    [
        "data.csv",
        "data.txt",
        "--nodes data.csv",
        "--nodes -",
        "--nodes data.csv --rhs data.csv",
        "data.csv --column x",
        "data.csv --rhs-column y",
        "--nodes - --column 1",
        "wide.csv --column x --rhs-column y",
        "swapped.csv --column x",
        "data.npy --field rational",
        "data.csv --column x --rhs 1,2,5",
    ],
)
def test_one_table_gives_the_nodes_and_the_right_hand_side(flags):
    text = "x,y\n0,1\n1,2\n2,5\n"
    Path("data.csv").write_text(text)
    Path("data.txt").write_text(text.replace(",", " "))
    Path("wide.csv").write_text("note;y;x\na;1;0\nb;2;1\nc;5;2\n")
    Path("swapped.csv").write_text(",y,x\n0,1,0\n1,2,1\n2,5,2\n")
    np.save("data.npy", [[0, 1], [1, 2], [2, 5]])
    assert out(f"solve {flags}", text).split() == ["1", "0", "1"]


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("t,x,y\n0,1,2\n3,4,5\n", "", "3 columns.*--column.*--rhs-column"),
        ("t,x,y\n0,1,2\n3,4,5\n", "--column x", "3 columns.*--rhs-column"),
        ("0\n1\n", "", "no right-hand side"),
        ("x,y\n0,1\n1,2\n", "-o data.csv", "would be lost"),
    ],
)
def test_one_table_is_never_guessed_at(text, flags, message):
    Path("data.csv").write_text(text)
    assert re.search(message, run(f"solve data.csv {flags}").stderr)


def test_no_argument_is_expanded_as_a_pattern_on_windows(monkeypatch):
    Path("2").touch()
    monkeypatch.setattr(click.core, "os", SimpleNamespace(name="nt", environ={}))
    monkeypatch.setattr(sys, "argv", ["exactqsv", "dense", "--nodes", "[2,3]", "-o", "V.csv"])
    main(standalone_mode=False)
    assert Path("V.csv").read_text() == "1,2\n1,3\n"


@pytest.mark.parametrize(
    ("command", "suggestion"),
    [
        ("det --nodes 1,2 --basis chebyshev", "'chebyshev_t'"),
        ("det --nodes 1,2 --basis chebychev", "'chebyshev_t'"),
        ("det --nodes 1,2 --basis hermit", "'hermite'"),
        ("det --nodes gauss:3", "'gauss-legendre'"),
        ("det --nodes 1,2 --field float", "'float64'"),
        ("inverse --nodes 1,2", "'invert'"),
    ],
)
def test_a_suggestion_is_the_likeliest(command, suggestion):
    assert f"Did you mean {suggestion}?" in run(command).stderr


@pytest.mark.parametrize(
    "command",
    ["study --nodes {}", "study --nodes 1,2 --rhs {}", "weights --nodes 1,2 --moments {}", "det --nodes {}"],
)
@pytest.mark.parametrize("text", ["t,u,v\n1,2,3\n4,5,6\n7,8,9\n", "1,5\n2,5\n", "l\n1\n2\n"])
def test_a_message_names_only_flags_that_the_command_has(command, text):
    Path("data.csv").write_text(text)
    result = run(command.format("data.csv"))
    assert result.exit_code == 2
    assert set(re.findall(r"--[a-z-]+", result.stderr)) <= set(
        re.findall(r"--[a-z-]+", out(f"{command.split()[0]} -h"))
    )


def test_a_study_takes_a_column_of_a_table():
    Path("data.csv").write_text("x;y\n0,5;1\n1,5;2\n2;3\n")
    flags = "--nodes data.csv --column x --rhs data.csv --rhs-column y --precisions 24 --methods direct"
    assert out(f"study {flags}") == out(
        "study --nodes 0.5,1.5,2 --rhs 1,2,3 --precisions 24 --methods direct"
    )
