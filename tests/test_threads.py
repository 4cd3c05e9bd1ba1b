"""Threads, forks and containers. What could hang runs in a process of its own, with a time limit."""

import os
import subprocess
import sys
import threading

import pytest

from exactqsv.limiting import container_memory
from exactqsv.threads import cached_property

needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="this system has no fork")

PRELUDE = """
import faulthandler, os, signal, sys, threading, time, flint, exactqsv as qsv
faulthandler.dump_traceback_later(50, exit=True)

def start(function):
    threading.Thread(target=function, daemon=True).start()

def in_child(function):
    if not (pid := os.fork()):
        signal.alarm(40)
        os._exit(0 if function() else 1)
    return os.waitpid(pid, 0)[1] == 0
"""


def run(script):
    done = subprocess.run([sys.executable, "-c", PRELUDE + script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_a_cached_property_is_computed_for_two_instances_at_once():
    meeting = threading.Barrier(2, timeout=10)

    class Holder:
        @cached_property
        def value(self):
            return meeting.wait()

    first, second = Holder(), Holder()
    thread = threading.Thread(target=lambda: first.value)
    thread.start()
    found = second.value
    thread.join()
    assert {found, first.value} == {0, 1}
    assert second.value == found


@pytest.mark.slow
def test_matrices_are_built_inside_ball_arithmetic_while_another_thread_rounds_nodes():
    run("""
other = threading.Thread(target=lambda: qsv.vandermonde("chebyshev:6", field="float64").inverse())
with qsv.fields.field("ball:200").arithmetic():
    other.start()
    time.sleep(0.3)
    assert qsv.vandermonde([1, 2, 4], field="ball:200").det() == 6
other.join()
""")


@needs_fork
@pytest.mark.slow
def test_a_fork_while_another_thread_holds_arb():
    run("""
inside = threading.Event()

def hold():
    with qsv.fields.field("ball:200").arithmetic(), qsv.fields.field("ball:300").arithmetic():
        inside.set()
        time.sleep(60)

with qsv.fields.field("ball:100").arithmetic():  # The thread that forks keeps its own context.
    assert in_child(lambda: flint.ctx.prec == 100 and qsv.vandermonde([1, 3], field="ball:70").det() == 2)
start(hold)
inside.wait()
assert in_child(lambda: qsv.vandermonde([1, 2, 4], field="ball:70").det() == 6 and flint.ctx.prec == 53)
""")


@needs_fork
@pytest.mark.slow
def test_a_fork_while_another_thread_imports_sympy():
    run("""
start(lambda: qsv.vandermonde(["a", "b"]).det())
while "sympy" not in sys.modules:
    time.sleep(0.001)
assert in_child(lambda: str(qsv.vandermonde(["c", "0"]).det()) == "-c")
""")


@needs_fork
@pytest.mark.slow
def test_a_fork_while_another_thread_compiles():
    run("""
from exactqsv.runners.numba import compiler
from numba.core.compiler_lock import global_compiler_lock
import numba
inside = threading.Event()

def hold():
    with global_compiler_lock:
        inside.set()
        time.sleep(0.5)

start(hold)
inside.wait()
assert in_child(lambda: numba.njit(lambda a: a + 1)(1) == 2)
""")


@pytest.mark.parametrize(
    ("groups", "files", "limits"),
    [
        ("0::/", {"memory.max": "1000\n"}, [1000]),
        ("0::/", {"memory.max": "max\n"}, []),
        (
            "0::/jobs/ours",
            {"jobs/ours/memory.max": "max", "jobs/memory.max": "70", "x/memory.max": "1"},
            [70],
        ),
        ("5:cpu,cpuacct:/a\n4:memory:/docker/1f", {"memory/memory.limit_in_bytes": "500\n"}, [500]),
        ("4:memory:/slurm/job\n0::/", {"memory/slurm/job/memory.limit_in_bytes": "30"}, [30]),
        (None, {"memory/memory.limit_in_bytes": "9"}, [9]),
        ("damaged", {}, []),
    ],
)
def test_the_memory_limit_of_a_container(tmp_path, groups, files, limits):
    written = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (written | ({"proc/self/cgroup": groups} if groups else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert container_memory(tmp_path) == limits
