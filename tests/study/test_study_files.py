"""What a study reads and writes: flags, study files, problem files, and the folder of results."""

import csv
import json
import math
import shutil
import subprocess
import sys
from decimal import Decimal
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from click.testing import CliRunner
from matplotlib.image import imread

import exactqsv as qsv
from exactqsv import study
from exactqsv.cli import main
from exactqsv.study.output import report
from exactqsv.study.output.plots import plots
from exactqsv.study.output.scale import ErrorScale

SAMPLE = Path(__file__).parents[1] / "samples" / "study-v1"
PLOTS = ("error-vs-n", "error-vs-precision", "stages", "entrywise")


def command(line, *more):
    return CliRunner().invoke(main, ["study", *line.split(), *map(str, more)])


def csv_rows(path):
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.mark.slow
def test_the_command_writes_every_file(tmp_path):
    flags = (
        "--basis chebyshev_t --nodes chebyshev --sizes 16,32 --precisions 24,53 --methods paper,direct --out"
    )
    with matplotlib.rc_context({"text.usetex": True, "lines.linewidth": 9}):
        before = matplotlib.rcParams.copy()
        done = command(flags, tmp_path)
        assert dict.__eq__(matplotlib.rcParams, before)
    assert done.exit_code == 0

    rows = csv_rows(tmp_path / "results.csv")
    errors = {(row["n"], row["precision"], row["method"]): float(row["forward_error"]) for row in rows}
    assert len(errors) == 8
    assert errors["32", "53", "direct"] < 1e-12 < 1e6 < errors["32", "53", "paper"]
    mantissa, exponent = (shown := f"{errors['32', '53', 'paper']:.1e}").split("e")
    assert shown in done.stdout
    assert f"${mantissa} \\times 10^{{{int(exponent)}}}$" in (tmp_path / "table.tex").read_text()

    record = json.loads((tmp_path / "study.json").read_text())
    assert (record["version"], record["seeds"], record["settings"]["sizes"]) == (1, [0], [16, 32])
    assert record["environments"][0]["numpy"] == np.__version__
    assert [row["forward_error"] for row in record["rows"]] == list(errors.values())

    for name in PLOTS:
        assert imread(tmp_path / f"{name}.png").std() > 0.05
        assert ElementTree.parse(tmp_path / f"{name}.svg").getroot().tag.endswith("svg")
        pdf = (tmp_path / f"{name}.pdf").read_bytes()
        assert pdf.startswith(b"%PDF")
        assert b"/Type3" not in pdf
    page = Page(tmp_path / "report.html")
    assert shown in page.text
    assert [link[:5] for link in page.links] == ["data:"] * len(PLOTS)


@pytest.mark.slow
def test_the_default_study_tells_the_story():
    done = command("")
    errors, stages, bits = (
        [line.split() for line in table.splitlines()[1:]] for table in done.stdout.strip().split("\n\n")
    )
    last = dict(zip(errors[0], [line for line in errors if line[0] == "53"][-1], strict=True))
    assert float(last["paper"]) > 1e30 > 1e-11 > float(last["direct"])
    assert "sums" in stages[0]
    needed = dict(zip(bits[0], map(int, bits[-1]), strict=True))
    assert needed["paper"] > 2 * needed["direct"]


@pytest.mark.slow
def test_help_shows_an_example_and_loads_no_study():
    script = (
        "import sys; from exactqsv.cli import main; main(['study', '--help'], standalone_mode=False); "
        "assert not {'exactqsv.study', 'matplotlib'} & set(sys.modules); "
        "import exactqsv.study; "
        "assert not {'matplotlib', 'sympy', 'numba', 'distributed'} & set(sys.modules); "
        "import exactqsv.study.output.report; assert 'matplotlib.pyplot' not in sys.modules"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert "exactqsv study --basis" in done.stdout


@pytest.mark.slow
def test_names_stay_text_and_huge_errors_stay_numbers(tmp_path):
    def huge(R):
        return [[10**400]]

    huge.__name__ = r"=1+1 <script>$\x_%&"
    results = study.run(nodes=[1], precisions="float32", methods=huge, out=tmp_path)
    assert (
        results.rows[0]["forward_error"] == Decimal("1e400") == study.load(tmp_path).rows[0]["forward_error"]
    )
    assert "1.0e+400" in str(results)
    (row,) = csv_rows(tmp_path / "results.csv")
    assert (row["method"], Decimal(row["forward_error"])) == ("'" + huge.__name__, Decimal("1e400"))
    latex = (tmp_path / "table.tex").read_text()
    assert r"=1+1 $<$script$>$\$\textbackslash{}x\_\%\&" in latex
    assert r"$1.0 \times 10^{400}$" in latex
    page = Page(tmp_path / "report.html")
    assert huge.__name__ in page.text
    assert "script" not in page.tags
    assert "<script" not in results._repr_html_()


def test_a_study_in_which_nothing_has_an_answer_still_has_a_report(tmp_path):
    study.run(sizes=30, precisions=2, methods="direct", out=tmp_path)
    assert "1 singular" in Page(tmp_path / "report.html").text


def test_stable_methods_stay_readable_beside_one_that_is_far_worse():
    scale = ErrorScale.around([-16, -13, 400, math.inf])
    assert (scale(-16), scale(400)) == (0, 1)
    assert scale(-13) - scale(-16) > 0.1
    assert len([tick for tick in scale.ticks() if tick < 0]) >= 3


def test_panels_line_up_by_precision_under_readable_titles():
    rows = study.run(
        basis="chebyshev_t,jacobi:1,2", sizes=3, precisions="53,float16", methods="direct", stages=False
    ).rows
    plot = next(plots(rows, []))
    figure = plot.figure
    assert figure.get_suptitle() == "Inverse of V, Chebyshev nodes"
    assert {axes.get_title(): axes.get_subplotspec().colspan.start for axes in figure.axes} == {
        "Chebyshev T basis, float16": 0,
        "Chebyshev T basis, 53 bits": 1,
        "Jacobi (1,2) basis, float16": 0,
        "Jacobi (1,2) basis, 53 bits": 1,
    }
    assert list(figure.axes[0].get_yticks()) == list(figure.axes[2].get_yticks())
    assert [axes.get_subplotspec().colspan.start for axes in plot.narrow_figure.axes] == [0] * 4


def test_the_plot_draws_each_error_and_the_bound_at_its_tick():
    def row(n, error):
        labels = {
            "basis": "b",
            "nodes": "x",
            "rank": "plain",
            "task": "inverse",
            "rhs": None,
            "order": "auto",
        }
        labels |= {"precision": 0, "bits": 0, "method": "paper", "pivoting": None, "condition": 1e-8}
        return labels | {"n": n, "forward_error": error, "status": "ok" if error < math.inf else "overflow"}

    (axes,) = next(plots([row(2, 1e-16), row(4, 1e60), row(8, math.inf)], [])).figure.axes
    ticks = {label.get_text(): label.get_position()[1] for label in axes.get_yticklabels()}
    bound, curve, failures, mark = (list(line.get_ydata()) for line in axes.lines)
    assert np.interp(mark, [0, 1], axes.get_ylim()) == pytest.approx(ticks["1"])
    assert bound == [ticks["10⁻⁸"]] * 3
    assert (curve[:2], failures) == ([ticks["10⁻¹⁶"], ticks["10⁶⁰"]], [ticks["overflow"]])


def test_a_version_1_folder_opens():
    results = study.load(SAMPLE / "finished")
    stored = csv_rows(SAMPLE / "finished" / "results.csv")
    assert [row["forward_error"] for row in results.rows] == [float(row["forward_error"]) for row in stored]
    assert (results.finished, len(results.rows), len(results.required_bits)) == (True, 32, 16)
    assert "overflow" in str(results)


@pytest.mark.slow
def test_a_version_1_study_file_resumes_its_version_1_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(report, "plots", lambda rows, searches: [])
    shutil.copytree(SAMPLE / "stopped", tmp_path, dirs_exist_ok=True)
    saved = study.load(tmp_path).rows
    rows = study.run(SAMPLE / "study.toml", out=tmp_path).rows
    assert saved
    assert all(row in rows for row in saved)
    for row, old in zip(rows, study.load(SAMPLE / "finished").rows, strict=True):
        assert row.keys() >= old.keys()
        assert row["condition"] == pytest.approx(old["condition"], rel=1e-4)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text.replace('"version": 1', '"version": 2'), "upgrade exactqsv"),
        (lambda text: text[:500], "damaged"),
        (lambda text: "[1]", "damaged"),
        (lambda text: text.replace('"inf"', '"much"'), "damaged"),
        (lambda text: text.replace('"method":', '"way":'), "damaged"),
    ],
)
def test_a_record_that_cannot_be_read_says_why(tmp_path, change, message):
    (tmp_path / "study.json").write_text(change((SAMPLE / "finished" / "study.json").read_text()))
    with pytest.raises(qsv.InputError, match=message):
        study.load(tmp_path)


@pytest.mark.parametrize("part", ["rows", "required_bits"])
def test_a_column_of_the_wrong_kind_is_damage(tmp_path, part):
    record = json.loads((SAMPLE / "finished" / "study.json").read_text())
    first = record[part][0]
    wrong = [(key, {}) for key in first] + [(key, str(first[key])) for key in ("n", "bits", "trial", "seed")]
    for key, value in wrong:
        (tmp_path / "study.json").write_text(json.dumps(record | {part: [first | {key: value}]}))
        with pytest.raises(qsv.InputError, match="damaged"):
            study.load(tmp_path)


@pytest.mark.parametrize("text", ["", "# sizes = [8]\n", "version = 1\n"])
def test_a_study_file_that_sets_nothing_is_refused(tmp_path, text):
    (tmp_path / "s.toml").write_text(text)
    with pytest.raises(qsv.InputError, match="sets nothing"):
        study.run(tmp_path / "s.toml")


def test_flags_take_the_place_of_a_files_keys(tmp_path):
    (tmp_path / "x.csv").write_text("x\n0.1\n0.5\n0.7\n")
    (tmp_path / "s.toml").write_text('Nodes = "x.csv"\nprecisions = [20, "10d"]\nmethods = ["paper"]\n')
    done = command("--methods traub --methods dense --basis jacobi:1/2,3,Legendre", tmp_path / "s.toml")
    expected = study.run(
        nodes=["1/10", "1/2", "7/10"],
        precisions=[20, 37],
        methods="traub,dense",
        basis=["jacobi:1/2,3", "legendre"],
    )
    assert done.stdout.strip() == str(expected)
    assert len(expected.rows) == 8


def test_a_problem_file_is_studied_with_its_right_hand_side(tmp_path):
    path = tmp_path / "problem.toml"
    path.write_text(
        'nodes = [1, 2, "1/3"]\nbasis = "legendre"\nG = [1, 2, 3]\nB = [3, 1, 0.1]\nrhs = [1, 0, 2]\n'
    )
    (tmp_path / "s.toml").write_text('problem = "problem.toml"\n')
    R = qsv.vandermonde_like([1, 2, "1/3"], "legendre", [1, 2, 3], [3, 1, "0.1"])
    expected = str(
        study.run(problem=R, rhs=[1, 0, 2], tasks="inverse,solve", precisions=30, methods="direct")
    )
    for given in ([path], ["--problem", path], [tmp_path / "s.toml"]):
        assert command("--precisions 30 --methods direct", *given).stdout.strip() == expected


def test_a_study_file_runs_no_code(tmp_path):
    (tmp_path / "method.py").write_text("open(__file__ + '.ran', 'w')")
    (tmp_path / "s.toml").write_text(f"methods = ['{tmp_path / 'method.py'}:f']")
    with pytest.raises(qsv.InputError, match="never runs code"):
        study.run(tmp_path / "s.toml")
    assert not (tmp_path / "method.py.ran").exists()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--methods papr", "Did you mean 'paper'"),
        ("--nodes chebishev", "Did you mean 'chebyshev'"),
        ("--basis random-szeg", "Did you mean 'random-szego'"),
        ("--methods missing.py:f", "cannot read missing.py"),
        ("--methods math:pi", "not a function"),
        ("--methods math:missing", "cannot load"),
        ("--precisions rational", "no rounding errors"),
        ("--precisions ball:53", "no rounding errors"),
        ("--precisions 1", "at least 2 bits"),
        ("--precisions 2.5", "number of bits"),
        ("--sizes 0", "whole number"),
        ("--sizes ,", "sizes is empty"),
        ("--sizes 16 32", "without spaces"),
        ("--sizes 900000", "memory limit"),
        ("--trials 1e12", "size limit"),
        ("--digits 1e9", "precision limit"),
        ("--ranks 0", "'plain'"),
        ("--nodes 1,2,3 --sizes 4", "there are 3 nodes"),
        ("--nodes a,b", "symbols"),
        ("--nodes 1,2 --interval 0,1", "listed"),
        ("--rhs 1,2 --sizes 3", "has 2 rows"),
        ("--rhs ones --tasks inverse", "no task is a solve"),
        ("--basis szego:1/2 --sizes 9", "too few coefficients"),
        ("--problem p.toml --sizes 4", "fixes the matrix"),
        ("missing.toml", "cannot read"),
    ],
)
def test_bad_settings_name_their_cause(flags, message, tmp_path):
    done = command(flags, "--out", tmp_path / "out")
    assert done.exit_code == 2
    assert message in done.stderr
    assert not list(tmp_path.iterdir())


def test_repeated_nodes_are_singular_as_in_the_other_commands():
    done = command("--nodes 1,2,2")
    assert (done.exit_code, "repeated nodes" in done.stderr) == (1, True)


def test_a_misspelt_keyword_gets_a_hint():
    with pytest.raises(qsv.InputError, match="Did you mean 'precisions'"):
        study.run(precision=53)
