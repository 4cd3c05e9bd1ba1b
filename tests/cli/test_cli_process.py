"""The command line as a process: limits under a memory cap, signals, pipes, terminals and imports."""

import os
import re
import select
import signal
import subprocess
import sys
import time
from functools import reduce

import pytest

from exactqsv.cli.program import COMMANDS

pty = pytest.importorskip("pty")
resource = pytest.importorskip("resource")

pytestmark = pytest.mark.slow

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
    assert not modules & {"sympy", "numba", "mpmath", "matplotlib", "scipy"}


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


def on_a_terminal(*arguments, until=None, program=PROGRAM):
    """Return all that a terminal of 80 columns gets. Once it has shown `until`, the job is stopped."""
    ours, theirs = pty.openpty()
    settings = {"stdout": theirs, "stderr": theirs, "env": os.environ | {"COLUMNS": "80"}}
    with subprocess.Popen([*program, *arguments], **settings) as process:
        shown, deadline = b"", time.monotonic() + PATIENCE
        while select.select([ours], [], [], 0.05)[0] or process.poll() is None:
            shown += os.read(ours, 65536) if select.select([ours], [], [], 0)[0] else b""
            if (until and until.encode() in shown) or time.monotonic() > deadline:
                process.kill()
    os.close(ours)
    os.close(theirs)
    return shown.decode().replace("\r\n", "\n")


def left_on_screen(shown):
    """Return the lines as they stand in the end, after each carriage return has written over its line."""

    def overwritten(line):
        return reduce(lambda old, new: new + old[len(new) :], line.split("\r")).rstrip()

    return "\n".join(map(overwritten, shown.split("\n")))


def test_only_a_terminal_gets_a_huge_result_shortened():
    shown, piped = on_a_terminal(*LONG_OUTPUT), start(*LONG_OUTPUT).communicate()[0].decode()
    assert "shortened" in shown
    assert max(map(len, left_on_screen(shown).splitlines())) <= 80
    assert len(shown) < 10_000 < len(piped)
    assert [len(line.split()) for line in piped.splitlines()] == [41] * 41
    assert left_on_screen(on_a_terminal("invert", "--nodes", "0,1")) == " 1  0\n-1  1\n"
    assert "-o FILE.npy" in on_a_terminal("invert", "--nodes", "0,1", "--format", "npy")


def test_a_table_fits_the_terminal_and_breaks_no_number():
    job = ["invert", "--nodes", "equispaced:12", "--basis", "legendre"]
    shown, piped = left_on_screen(on_a_terminal(*job)), start(*job).communicate()[0].decode()
    assert max(map(len, shown.splitlines())) <= 80 < max(map(len, piped.splitlines()))
    blocks = [block.splitlines()[1:] for block in shown.split("\n\n")]
    assert [" ".join(parts).split() for parts in zip(*blocks, strict=True)] == list(
        map(str.split, piped.splitlines())
    )


def test_a_message_is_wrapped_between_its_words():
    job = ["det", "--nodes", "gauss:4"]
    shown, piped = left_on_screen(on_a_terminal(*job)), start(*job).communicate()[1].decode()
    assert max(map(len, shown.splitlines())) <= 80 < len(piped)
    assert shown.split() == piped.split()


def test_a_studys_tables_fit_the_terminal():
    shown = on_a_terminal(
        "study",
        "--sizes",
        "4",
        "--precisions",
        "24",
        "--methods",
        "paper,traub,bjorck-pereyra,dense,direct,auto",
    )
    assert max(map(len, left_on_screen(shown).splitlines())) <= 80
    assert "master polynomial" in shown


@pytest.mark.parametrize(
    ("job", "activity"),
    [
        ("qsv.bases.legendre().change_to('hermite', 3000)", "Expanding the basis"),
        ("qsv.vandermonde('gauss-legendre:400').nodes", "Reading the matrix"),
        ("qsv.vandermonde([f'x{k}' for k in range(16)]).inverse().tolist()", "Converting"),
    ],
)
def test_a_long_call_in_python_says_what_it_is_doing(job, activity):
    script = f"import exactqsv as qsv; {job}"
    assert activity in on_a_terminal("-c", script, program=[sys.executable], until=activity)


def test_one_long_call_that_holds_the_lock_is_shown():
    script = """
import ctypes, warnings
from exactqsv.cli.terminal import show_warning
from exactqsv.progress import report, working
sleep = ctypes.PyDLL(None).usleep  # Like FLINT, it keeps the interpreter's lock.
with working("Pondering"):
    sleep(1_800_000)
    show_warning("odd")
    report("Eliminating", 1, 4)
    sleep(600_000)
print("done")
"""
    shown = on_a_terminal("-c", script, program=[sys.executable])
    assert re.search(r"\d s  Pondering.*warning: odd.*Eliminating \[#{5}-{15}\] 25%", shown, re.DOTALL)
    assert left_on_screen(shown) == "warning: odd\ndone\n"


@pytest.mark.parametrize("first", ["tty.setcbreak(2)", "os.environ['EXACTQSV_PROGRESS'] = '0'"])
def test_nothing_is_drawn_over_a_pager_or_against_the_users_wish(first):
    script = f"import os, time, tty\nfrom exactqsv.progress import working\n{first}\n"
    script += "with working('Pondering'): time.sleep(1.5)"
    assert on_a_terminal("-c", script, program=[sys.executable]) == ""


def test_a_long_command_says_what_it_is_doing():
    job = ["invert", "--nodes", "harmonic:120", "--method", "dense"]
    assert " s  Inverting" in on_a_terminal(*job, until="Inverting")


@pytest.mark.parametrize("page", ["cp1252", "cp437"])
def test_every_command_works_in_a_code_page(page):
    script = """
import sys
from exactqsv.cli import main
for job in sys.argv[1:]:
    try:
        main(job.split())
    except SystemExit as stop:
        print("status", stop.code, flush=True)
"""
    jobs = [f"{name} --help" for name in COMMANDS]
    jobs += [
        "det --nodes 1,2 -G 1,2,3 -B 1,2",
        "study --sizes 4 --precisions 24 --digits 3",
        "prove lemma-4.2",
    ]
    done = subprocess.run(
        [sys.executable, "-c", script, *jobs],
        capture_output=True,
        env=os.environ | {"PYTHONIOENCODING": page},
    )
    text = (done.stdout + done.stderr).decode(page)
    assert re.findall(r"^status (\d+)", text, re.MULTILINE) == [*"0" * len(COMMANDS), "2", "0", "0"], text
    assert {"cp1252": "n×alpha", "cp437": "nxα"}[page] in text
