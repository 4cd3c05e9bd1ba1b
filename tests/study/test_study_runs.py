"""Long runs: processes, executors, Dask, and studies that are stopped and resumed."""

import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import exactqsv as qsv
from exactqsv import study
from exactqsv.study import references
from exactqsv.study.output import report

# A method that notes each call, and that stops the run once, in the way that the file `trap` says.
METHOD = """
import os, signal, time
from pathlib import Path

def mine(R):
    here = Path(__file__).parent
    with open(here / "calls", "a") as calls:
        print(R.shape[0], file=calls)
    if R.shape[0] == 3 and (here / "trap").exists():
        whom, name = (here / "trap").read_text().split()
        (here / "trap").unlink()
        os.kill(os.getpid() if whom == "self" else os.getppid(), getattr(signal, name))
        time.sleep(600)
    return R.inverse("dense")
"""
SETTINGS = {
    "basis": "random-szego",
    "sizes": "3,4,5,6,7,8,9",
    "ranks": "2",
    "precisions": "float32:stochastic",
}


pytestmark = pytest.mark.filterwarnings("ignore::exactqsv.errors.AccuracyWarning")


def timeless(results):
    return [row | {"seconds": None} for row in results.rows], results.required_bits


@pytest.fixture
def settings(tmp_path):
    (tmp_path / "method.py").write_text(METHOD)
    return SETTINGS | {"methods": f"paper,{tmp_path / 'method.py'}:mine"}


@pytest.fixture
def no_plots(monkeypatch):
    monkeypatch.setattr(report, "plots", lambda rows, searches: [])


@pytest.mark.slow
def test_serial_parallel_and_threaded_runs_agree(settings):
    settings |= {"sizes": "3,8", "trials": 2, "digits": 5}
    serial = timeless(study.run(**settings))
    assert {row["status"] for row in serial[0] + serial[1]} == {"ok"}
    assert timeless(study.run(**settings, jobs=2)) == serial
    with ThreadPoolExecutor(3) as threads:
        assert timeless(study.run(**settings, executor=threads)) == serial
        assert threads.submit(abs, -1).result() == 1  # It is the user's, so it stays open.


@pytest.mark.slow
def test_a_dask_cluster_agrees(settings):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
    options |= {"scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        found = study.run(**settings, scheduler=cluster.scheduler_address)
        assert cluster.scheduler.n_tasks >= len(found.rows)
    assert timeless(found) == timeless(study.run(**settings))


@pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")
@pytest.mark.parametrize(
    ("jobs", "trap", "status", "message"),
    [
        (1, "self SIGKILL", -9, ""),
        (2, "self SIGKILL", 2, "a worker died"),
        (2, "study SIGKILL", -9, ""),
        (2, "study SIGINT", 130, "The same command resumes"),
    ],
)
@pytest.mark.usefixtures("no_plots")
@pytest.mark.slow
def test_a_stopped_study_resumes_with_the_same_errors(tmp_path, settings, jobs, trap, status, message):
    """The pipes close only when the sleeping worker has gone too, so a leftover one fails this test."""
    (tmp_path / "trap").write_text(trap)
    out, flags = tmp_path / "out", [f"--{key}={value}" for key, value in settings.items()]
    stopped = subprocess.run(
        [sys.executable, "-m", "exactqsv", "study", *flags, f"--out={out}", f"--jobs={jobs}"],
        capture_output=True,
        text=True,
        timeout=120,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # A background job ignores it.
    )
    assert stopped.returncode == status
    assert message in stopped.stderr
    assert "Traceback" not in stopped.stderr

    partial = study.load(out)
    saved = {row["n"] for row in partial.rows if row["method"] == "mine"}
    assert not partial.finished
    assert 0 < len(partial.rows) < 14
    (tmp_path / "calls").unlink()
    resumed = study.run(**settings, out=out)
    assert sorted(map(int, (tmp_path / "calls").read_text().split())) == sorted(set(range(3, 10)) - saved)
    assert timeless(resumed) == timeless(study.load(out)) == timeless(study.run(**settings))
    assert not (out / "unfinished").exists()


@pytest.mark.usefixtures("no_plots")
@pytest.mark.slow
def test_each_reference_is_computed_once_even_across_a_stop(tmp_path, monkeypatch):
    computed, compute, counts = [], references.compute, []
    monkeypatch.setattr(references, "compute", lambda cases: computed.append(cases) or compute(cases))
    settings = {"sizes": [3, 4], "precisions": 30, "orders": "given,random", "tasks": "inverse,solve"}
    settings |= {"methods": "direct,traub", "trials": 2, "out": tmp_path}

    def stop(done, total):
        if done == 5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        study.run(**settings, progress=stop)
    next((tmp_path / "unfinished").glob("case-*")).write_text('{"basis": "cheb')  # It is run again.
    assert len(study.run(**settings, progress=lambda *count: counts.append(count)).rows) == 32
    assert counts == [(done, 32) for done in range(5, 33)]
    study.run(**settings)
    assert len(computed) == 2


def scaled(factor):
    return lambda R: factor * R.dense().to_numpy()


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ({}, {"sizes": [3, 4]}),
        ({}, {"seed": 1}),
        ({"nodes": [1, 2, 3]}, {"nodes": [1, 2, 4]}),
        ({"rhs": [1, 2, 3]}, {"rhs": [1, 2, 4]}),
        ({"interval": [0, "pi"]}, {"interval": [0, "pi + 1e-30"]}),
        ({"basis": qsv.bases.szego("1/2")}, {"basis": qsv.bases.szego("1/3")}),
        ({"methods": scaled(1)}, {"methods": scaled(2)}),
        tuple(
            {"sizes": None, "problem": qsv.vandermonde_like([1, 2], "monomial", [1, g], [1, 2])}
            for g in (2, 3)
        ),
    ],
)
@pytest.mark.usefixtures("no_plots")
def test_the_folder_of_a_different_study_is_refused(tmp_path, first, second):
    settings = {"sizes": 3, "precisions": 30, "methods": "dense", "out": tmp_path}
    results = study.run(**settings | first)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(qsv.InputError, match="holds a different study"):
        study.run(**settings | second)
    assert study.run(**settings | first).rows == results.rows
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize("name", ["results.csv", "report.html", "stages-2.svg", "study.json"])
def test_somebody_elses_files_are_not_overwritten(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(qsv.InputError, match="another folder"):
        study.run(sizes=3, out=tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_bad_ways_to_run_are_refused_before_anything_is_written(tmp_path):
    for options, message in [
        ({"jobs": 0}, "jobs must be a whole number"),
        ({"jobs": 2, "methods": lambda R: R}, "cannot be sent to another process"),
        ({"jobs": 2, "executor": ThreadPoolExecutor()}, "only one"),
        ({"executor": 2}, "concurrent.futures"),
        ({"scheduler": " "}, "Dask"),
    ]:
        with pytest.raises(qsv.InputError, match=message):
            study.run(sizes=3, out=tmp_path / "out", **options)
    assert not list(tmp_path.iterdir())


def test_limits_reach_the_workers():
    with qsv.limits(precision=500), ThreadPoolExecutor(1) as thread, pytest.raises(qsv.LimitError):
        study.run(basis="monomial", nodes=[-4, 1, 4], precisions=80, methods="dense", executor=thread)
