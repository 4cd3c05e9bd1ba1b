"""The commands `fit` and `weights`."""

import shlex
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from exactqsv.cli import main

X, Y = np.arange(6), np.array([0, 0.8, 0.9, 0.1, -0.8, -1])


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("data.csv").write_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in zip(X, Y, strict=True)))
    Path("wide.csv").write_text("y;w;x\n1,5;1;0\n2,5;1;1\n9;0;2\n")
    Path("ends.csv").write_text("from,to\n0,1/3\n0,1\n")


def run(command, stdin=None):
    return CliRunner().invoke(main, shlex.split(command), input=stdin, catch_exceptions=False)


def test_a_file_of_two_columns_is_fitted_as_it_stands():
    result = run("fit data.csv --degree 3")
    assert result.stdout.split() == ["-5/126", "320/189", "-205/252", "47/540"]
    r = Y - np.polyval(np.polyfit(X, Y, 3), X)
    assert f"6 points: norm {np.linalg.norm(r):.6g}," in result.stderr
    assert result.stderr.endswith(f"largest {np.abs(r).max():.6g}\n")
    assert run("fit --nodes - --degree 3", Path("data.csv").read_text()).stdout == result.stdout


def test_a_table_that_is_piped_in_as_a_problem():
    assert "--nodes -" in run("fit - --degree 3", Path("data.csv").read_text()).stderr


def test_the_matrix_of_a_fit():
    assert run("dense --nodes 2,2,3 --degree 1 --format csv").stdout.split() == ["1,2", "1,2", "1,3"]


def test_a_study_has_the_flag_that_it_suggests():
    assert run("study --nodes data.csv --column x --precisions 53 --methods dense").exit_code == 0


def test_too_few_nodes_leave_no_one_answer():
    result = run("fit data.csv --degree 6")
    assert (result.exit_code, "lower the degree to 5" in result.stderr) == (1, True)


def test_columns_weights_and_a_residual_of_zero():
    result = run("fit wide.csv --column x --rhs-column y --degree 1 --weights 1,1,0")
    assert result.stdout.split() == ["3/2", "1"]
    assert result.stderr.startswith("weighted residual at 3 points: norm 0,")
    assert "norm 0," in run("fit --nodes 0,1,2 --rhs 0.1,0.2,0.3 --degree 1").stderr
    assert "largest 1e-30\n" in run("fit --nodes 0,0 --rhs 1-1e-30,1+1e-30 --degree 0").stderr


@pytest.mark.filterwarnings("default::exactqsv.errors.AccuracyWarning")
def test_coefficients_that_lose_the_fit_get_a_warning():
    job = f"fit --nodes {','.join(map(str, X + 2020))} --rhs data.csv --rhs-column y --degree 4"
    exact, rounded = run(job), run(f"{job} --field float64")
    assert rounded.stderr.startswith("warning: at its nodes")
    assert rounded.stderr.endswith(exact.stderr)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.SVG", b"<?xml"), ("a.pdf", b"%PDF")])
def test_the_plot(name, start):
    assert run(f"fit data.csv --degree 3 --digits 9 --plot {name}").exit_code == 0
    picture = Path(name).read_bytes()
    assert picture.startswith(start)
    assert name != "a.SVG" or b"fit of degree 3" in picture


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("-1,0,1 --derivative 1 --at nodes", "-3/2,2,-1/2 -1/2,0,1/2 1/2,-2,3/2"),
        ("-1,0,1 --derivative 1 --at -1,1", "-3/2,2,-1/2 1/2,-2,3/2"),
        ("0,1 --derivative 0 --at '1 + 1/2'", "-1/2 3/2"),
        ("equispaced:2 --interval 0,4 --derivative 0 --at equispaced:3", "1,0 1/2,1/2 0,1"),
        ("-2,-1,0,1,2 --degree 2", "-3/35 12/35 17/35 12/35 -3/35"),
        ("-1,0,1 --degree 1 --derivative 1", "-1/2 0 1/2"),
        ("1/3,1 --intervals '[0 1/3; 0 1]'", "5/12,-1/12 3/4,1/4"),
        ("1/3,1 --intervals ends.csv", "5/12,-1/12 3/4,1/4"),
        ("1/3,1 --intervals nodes", "5/12,-1/12 3/4,1/4"),
        ("gauss-radau:2 --intervals nodes", "5/6,-1/6 3/2,1/2"),
        ("gauss-hermite:3", "sqrt(pi)/6 2*sqrt(pi)/3 sqrt(pi)/6"),
        ("gauss-laguerre:2 --digits 5", "0.85355 0.14645"),
    ],
)
def test_weights(flags, expected):
    assert run(f"weights --nodes {flags} --format csv").stdout.split() == expected.split()


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("fit data.csv", "--degree"),
        ("fit wide.csv --degree 1", "--rhs-column"),
        ("fit wide.csv --column x --rhs-column y --rhs-column w --degree 1", "choose one"),
        ("fit --nodes 0,1 --degree 1", "no values"),
        ("fit data.csv --degree 1 --plot a.jpg", "png, svg, pdf"),
        ("fit data.csv --degree 1 --plot a.svg -o a.svg --format csv", "would be lost"),
        ("fit data.csv --degree 1 -o data.csv", "would be lost"),
        ("fit --nodes 0,1 --rhs a,b --degree 1 --plot a.png", "symbols"),
        ("fit --nodes 0,1 --rhs 1,2j --degree 1 --plot a.png", "complex"),
        ("fit --nodes 0,1 --rhs 1,1e400 --degree 1 --plot a.png", "range of float64"),
        ("fit wide.csv --column x --rhs-column y --weights w --degree 1", "file of one column"),
        ("fit data.csv --deg 1", "Did you mean '--degree'?"),
        ("fit data.csv --degree 1 --precision 9", "Did you mean '--field'?"),
        ("dense --nodes 0,1 --digits 9", "Did you mean '--field'?"),
        ("dense --nodes gauss-legendre:200", "--field float64"),
        ("study --nodes data.csv", "--column"),
        ("det --nodes gauss-legendre:200000 --field float64", "work limit"),
        ("weights --nodes 0,1 --intervals ends.csv -o ends.csv", "would be lost"),
        ("weights --nodes 0,1 --intervals 0,1 --degree 1", "--degree"),
        ("weights --nodes 0,1 --intervals 0,1 --moments 1,1", "--intervals"),
        ("weights --nodes gauss-legendre:20", "--digits 20"),
        ("weights --nodes gauss-lobatto:200 --interval 0,1 --derivative 1", "--digits 20"),
        ("weights --nodes gauss-laguerre:100000 --field float64", "work limit"),
        ("weights --nodes gauss-hermite:3 --interval 0,1", "no finite interval"),
    ],
)
def test_bad_input(command, message):
    result = run(command)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
