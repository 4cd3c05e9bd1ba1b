"""What we write compiles in LaTeX and loads in Octave, and no two symbols come out alike."""

import shutil
import subprocess

import numpy as np
import pytest
import sympy
from click.testing import CliRunner

import exactqsv as qsv
from exactqsv import study
from exactqsv.cli import main
from exactqsv.io import formats

TWINS = ["a_1", "a1", "a__1", "alpha", "α", "_y", "y", "o", "omicron", "Alpha", "A", "xhat", "x_", "ж", "é"]


def column(values, field=None):
    return qsv.vandermonde([0], field=field).solve([list(values)])[0]


def text(values, format):
    return "".join(formats.text({"result": column(values)}, format))


def command(line):
    return CliRunner().invoke(main, line.split(), catch_exceptions=False).stdout


@pytest.mark.parametrize("format", ["table", "csv", "json", "latex", "julia", "mathematica"])
def test_different_symbols_are_written_differently(format):
    lines = [line.strip(" [{}],\\") for line in text(TWINS, format).splitlines()]
    lines = list(filter(None, lines))
    assert len(set(lines)) == len(lines) >= len(TWINS)


def test_latex_tells_symbols_from_products_and_constants():
    assert command("det --nodes [a_1,a1] --format latex") == "\\mathtt{a1} - \\mathtt{a\\_1}\n"
    assert command("det --nodes [0,x1] --format latex") == "x_{1}\n"
    assert command("det --nodes [a*b,ab] --format latex") == "- a\\,b + \\mathit{ab}\n"
    assert command("det --nodes [e,exp(1)] --format latex") == "e - \\mathtt{e}\n"


@pytest.mark.parametrize("format", [name for name in formats.SUFFIXES if name not in ("npy", "mtx")])
def test_two_symbols_of_one_name_are_refused(format):
    with pytest.raises(qsv.InputError, match="two different symbols have the name 'x'"):
        text([sympy.Symbol("x"), sympy.Symbol("x", positive=True)], format)


@pytest.mark.parametrize(
    ("format", "name"),
    [
        *(("csv", name) for name in ("I", "pi", "a+b", "2", "inf")),
        *(("matlab", name) for name in ("end", "α", "_y", "pi", "x')")),
        *(("julia", name) for name in ("im", "π", "_", "µ", "a b")),
        ("mathematica", "a$1"),
        ("json", "x'"),
    ],
)
def test_a_symbol_that_would_change_its_meaning_is_refused(format, name):
    with pytest.raises(qsv.InputError, match="the symbol"):
        text([sympy.Symbol(name)], format)


def test_a_keyword_of_julia_is_quoted():
    assert text(["end+1"], "julia") == '[(var"end" + 1)]\n'


@pytest.mark.parametrize("digits", [1, 5, 17])
def test_rounding_up_adds_no_digit(digits):
    for entry in command(f"invert --nodes chebyshev:3 --digits {digits}").split():
        assert entry == "0.0" or len(entry.partition("e")[0].replace(".", "").lstrip("-0")) <= digits


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_latex_compiles_without_any_package(tmp_path):
    jobs = [
        "lu --nodes 1,2,1/3",
        "lu --nodes a,b_1,i",
        "invert --nodes equispaced:12",
        "invert --nodes 1e-30,2i --field float64",
        "invert --nodes 0,3 --field float16",
        "invert --nodes roots-of-unity:3 --digits 20",
        "invert --nodes 1,3,2 --field ball:30",
        "det --nodes asin(x),conj(y)^2,sqrt(2)/Σ_max",
        "det --nodes 0,1e5000*x",
        "dense --nodes gauss-legendre:4",
        f"dense --nodes {','.join(TWINS)}",
    ]
    formulas = [command(f"{job} --format latex") for job in jobs]
    assert all(formulas)

    def own(R):
        return R.dense()

    own.__name__ = "Björck_α [ж] & 50% \\"
    study.run(sizes=4, precisions="float16:up", methods=["direct", own], digits=2, out=tmp_path)
    body = "".join(f"${formula}$\n\n" for formula in formulas if len(formula) < 5000) + r"\input{table}"
    (tmp_path / "all.tex").write_text(
        rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}", "utf-8"
    )
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "all"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stdout.decode("latin-1")
    assert "Missing character" not in (tmp_path / "all.log").read_text("latin-1")


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("octave-cli"), reason="Octave is not installed")
def test_octave_loads_the_same_numbers(tmp_path):
    V, Z = qsv.vandermonde([0.1, -2e-30, 3]), qsv.vandermonde([1j, 0.3, -2])
    results = [
        V.inverse(),
        Z.inverse(),
        Z.solve([1, 2, 3]),
        column(["1/3", "-7"], "float16"),
        column([-1], "gf:101"),
    ]
    for i, result in enumerate(results):
        qsv.save(tmp_path / f"r{i}.m", result)
    qsv.save(tmp_path / "factors.m", V.lu())
    (tmp_path / "certified.m").write_text(command("invert --nodes chebyshev:3 --digits 17 --format matlab"))
    script = "".join(f"A{i} = eval(fileread('r{i}.m'));" for i in range(len(results)))
    script += "factors; C = eval(fileread('certified.m')); save -v6 all.mat"
    subprocess.run(["octave-cli", "-qf", "--eval", script], cwd=tmp_path, capture_output=True, check=True)
    loaded = pytest.importorskip("scipy.io").loadmat(tmp_path / "all.mat")
    for name, result in [*((f"A{i}", A) for i, A in enumerate(results)), *zip("PLU", V.lu(), strict=True)]:
        assert np.array_equal(loaded[name], result.to_numpy().reshape(len(result), -1))
    x = np.sqrt(3) / 2
    assert np.allclose(loaded["C"] @ np.vander([-x, 0, x], increasing=True), np.eye(3), rtol=0, atol=1e-15)


@pytest.mark.parametrize("suffix", [suffixes[-1] for suffixes in formats.SUFFIXES.values()])
def test_save_writes_what_the_command_line_writes(suffix, tmp_path):
    qsv.save(ours := tmp_path / f"ours{suffix}", qsv.vandermonde([0, 1, 3]).inverse())
    command(f"invert --nodes 0,1,3 -o {tmp_path}/theirs{suffix}")
    assert ours.read_bytes() == (tmp_path / f"theirs{suffix}").read_bytes().replace(b'"inverse"', b'"result"')


@pytest.mark.parametrize("field", ["rational", "symbolic", "gf:7", "float32", "mp:90"])
def test_what_is_saved_loads(field, tmp_path):
    V = qsv.vandermonde([0, "1/3", 3], field=field)
    for result in (V.inverse(), V.det(), V.lu(), V.solve([1, 2, 3])):
        qsv.save(tmp_path / "saved.txt", result, format="json")
        assert qsv.load(tmp_path / "saved.txt") == result


def test_save_refuses_what_it_cannot_keep(tmp_path):
    V = qsv.vandermonde([0, 1])
    for name, result in (
        ("a.xlsx", V),
        ("a.mtx", V.lu()),
        ("a.csv", qsv.interpolate([0], [1])),
        ("a.csv", [1]),
    ):
        with pytest.raises(qsv.InputError):
            qsv.save(tmp_path / name, result)
    assert list(tmp_path.iterdir()) == []
