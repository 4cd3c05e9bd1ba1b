"""The command line as a process: limits under a memory cap, signals, pipes, terminals and imports."""

import os
import select
import signal
import subprocess
import sys
import time

import pytest

pty = pytest.importorskip("pty")
resource = pytest.importorskip("resource")

PROGRAM = [sys.executable, "-m", "exactqsv"]
PATIENCE = 120  # seconds; only a hang comes near it
LONG_OUTPUT = ["invert", "--nodes", "equispaced:41", "--basis", "legendre"]


def capped():
    resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))


def start(*arguments, **settings):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)

    def as_in_a_terminal():  # A test run in the background inherits an ignored SIGINT.
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    return subprocess.Popen([*PROGRAM, *arguments], preexec_fn=as_in_a_terminal, **pipes | settings)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
@pytest.mark.parametrize(
    ("nodes", "limit"),
    [
        ("1e999999999", "exponent"),
        ("9^9^9", "exponent"),
        pytest.param("(" * 100_000 + "1" + ")" * 100_000, "nesting", id="round"),
        pytest.param("[" * 100_000 + "1" + "]" * 100_000, "nesting", id="square"),
        ("equispaced:1000000000", "size"),
        ("equispaced:20000", "memory"),
    ],
)
def test_a_hopeless_job_is_refused_under_a_memory_cap(nodes, limit):
    piped = len(nodes) > 1000
    done = subprocess.run(
        [*PROGRAM, "invert", "--nodes", "-" if piped else nodes],
        input=nodes * piped,
        capture_output=True,
        text=True,
        preexec_fn=capped,
        timeout=PATIENCE,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # Each of its threads reserves address space.
    )
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert f"--limit {limit}=N" in done.stderr


def test_a_small_job_loads_no_heavy_library():
    script = """
import sys
from exactqsv.cli import main
for job in ("invert", "det", "lu", "weights", "solve --rhs 1,0,0,0,0.5", "invert --format json"):
    main([*job.split(), "--nodes", "0,1/4,1/2,3/4,1", "--basis", "legendre"], standalone_mode=False)
print(*sys.modules, file=sys.stderr)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert "exactqsv.io.formats" in (modules := set(done.stderr.split()))
    assert not modules & {"sympy", "numba", "rich", "mpmath", "gmpy2", "matplotlib", "scipy"}


def test_a_closed_pipe_is_quiet():
    with start(*LONG_OUTPUT) as process:
        process.stdout.read(10)
        process.stdout.close()
        assert (process.stderr.read(), process.wait(PATIENCE)) == (b"", 141)


def test_ctrl_c_stops_a_long_job_and_keeps_the_old_file(tmp_path):
    (old := tmp_path / "old.csv").write_text("old")
    job = ["invert", "--nodes", "-", "--method", "dense", "-o", str(old)]
    with start(*job) as process:
        # The pipe holds less than this, so the write returns only once the job has begun to read.
        process.stdin.write(b" " * 500_000 + " ".join(f"1/{k}" for k in range(1, 200)).encode())
        process.stdin.close()
        time.sleep(0.5)
        process.send_signal(signal.SIGINT)
        try:
            assert process.wait(PATIENCE) in (130, -signal.SIGINT)
        finally:
            process.kill()
        assert process.stderr.read() == b""
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def on_a_terminal(*arguments):
    ours, theirs = pty.openpty()
    with start(*arguments, stdout=theirs, stderr=theirs) as process:
        shown = b""
        while select.select([ours], [], [], 0.05)[0] or process.poll() is None:
            shown += os.read(ours, 65536) if select.select([ours], [], [], 0)[0] else b""
    os.close(ours)
    os.close(theirs)
    return shown.decode().replace("\r", "")


def test_only_a_terminal_gets_a_huge_result_shortened():
    shown, piped = on_a_terminal(*LONG_OUTPUT), start(*LONG_OUTPUT).communicate()[0].decode()
    assert "shortened" in shown
    assert len(shown) < 10_000 < len(piped)
    assert [len(line.split()) for line in piped.splitlines()] == [41] * 41
    assert on_a_terminal("invert", "--nodes", "0,1") == " 1  0\n-1  1\n"
    assert "-o FILE.npy" in on_a_terminal("invert", "--nodes", "0,1", "--format", "npy")


def test_long_work_shows_a_bar_on_a_terminal(monkeypatch):
    from exactqsv.cli import terminal
    from exactqsv.progress import report

    ours, theirs = pty.openpty()
    with open(theirs, "w") as screen, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", screen)
        patch.setattr(terminal, "_PATIENCE", 0)
        patch.setenv("TERM", "xterm")
        with terminal.progress_bar():
            report("Eliminating", 1, 4)
        screen.flush()
        shown = b""
        while select.select([ours], [], [], 0.2)[0]:
            shown += os.read(ours, 65536)
    os.close(ours)
    assert b"Eliminating" in shown
    assert b"25%" in shown
