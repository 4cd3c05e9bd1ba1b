"""Runs every example in the README, the manual and the docstrings.

A page's blocks run in order, in a folder of their own. `pycon` blocks are doctests. In a `console` block each
`$` line is a command, and `...` stands for any output. A block that starts with `# file: NAME` is saved.
"""

import doctest
import importlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def run_console(block):
    if not shutil.which("bash"):
        pytest.skip("the examples are written for bash")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    for command, wanted in re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
        done = subprocess.run(
            ["bash", "-c", command],
            env=os.environ | {"PATH": path, "COLUMNS": "110", "PYTHONUTF8": "1"},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        )
        assert "Traceback" not in done.stdout, done.stdout
        assert done.returncode == 0 or re.search("error|refuted", done.stdout, re.IGNORECASE), done.stdout
        assert doctest.OutputChecker().check_output(wanted, done.stdout, FLAGS), f"$ {command}\n{done.stdout}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
@pytest.mark.slow
def test_the_examples_on_a_page(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    names = {}
    for language, block in re.findall(
        r"^```(\w*)\n(.*?)^```$", page.read_text(encoding="utf-8"), re.M | re.S
    ):
        if file := re.match(r"# file: (\S+)\n", block):
            Path(file[1]).write_text(block, encoding="utf-8")
        elif language == "console":
            run_console(block)
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0)
            assert doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed == 0
            names = test.globs
        else:
            assert language in ("sh", "text"), f"a {language or 'bare'} block would not be run:\n{block}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)",
        re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.S),
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w\- ]", "", title).lower().replace(" ", "-") for title in titles]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


@pytest.mark.slow
def test_the_examples_in_docstrings():
    sources = [path for folder in ("exactqsv", "proofs") for path in (ROOT / folder).rglob("*.py")]
    tried = 0
    for path in (path for path in sources if ">>> " in path.read_text(encoding="utf-8")):
        parts = [
            part
            for part in path.relative_to(ROOT).with_suffix("").parts
            if part not in ("exactqsv", "__init__")
        ]
        failed, attempted = doctest.testmod(
            importlib.import_module(".".join(["exactqsv", *parts])), optionflags=FLAGS
        )
        assert failed == 0
        tried += attempted
    assert tried > 0
