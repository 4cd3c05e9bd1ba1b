"""The threads: how many there are, and that they come through errors, forks and Python's shutdown."""

import os
import subprocess
import sys

import gmpy2
import pytest

from exactqsv import parallel

GROUPS = {
    "none": ({}, []),
    "version 2": ({"cpu.max": "150000 100000\n"}, [2]),
    "version 2, no quota": ({"cpu.max": "max 100000\n"}, []),
    "version 2, above us": ({"pod/job/cpu.max": "max 100000\n", "pod/cpu.max": "20000 100000\n"}, [1]),
    "version 1": ({"cpu/cpu.cfs_quota_us": "150000\n", "cpu/cpu.cfs_period_us": "50000\n"}, [3]),
    "version 1, no quota": ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, []),
    "damaged": ({"cpu.max": "\n"}, []),
}


@pytest.mark.parametrize("name", GROUPS)
def test_a_containers_quota_is_read(name, tmp_path):
    files, wanted = GROUPS[name]
    files = {f"sys/fs/cgroup/{path}": text for path, text in files.items()}
    for path, text in (files | {"proc/self/cgroup": "0::/pod/job\n3:cpu,cpuacct:/\n"}).items():
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).write_text(text)
    assert parallel.container_cores(tmp_path) == wanted


def test_the_quota_limits_the_cores(monkeypatch):
    monkeypatch.setattr(parallel, "container_cores", lambda: [1, 10_000])
    assert parallel.cores() == 1


def test_results_come_in_order_and_work_stops_at_an_error(monkeypatch):
    monkeypatch.setattr(parallel, "cores", lambda: 3)
    assert list(parallel.in_parallel(abs, range(-50, 0))) == list(range(50, 0, -1))
    begun = []
    with pytest.raises(ZeroDivisionError):
        list(parallel.in_parallel(lambda k: begun.append(k) or 1 / k, range(1000)))
    assert len(begun) < 10


def test_the_users_context_is_left_alone():
    with parallel.long_arithmetic(10**6):
        assert gmpy2.get_context().allow_release_gil
    assert not gmpy2.get_context().allow_release_gil


BUSY = """
import atexit, os, signal, threading
import exactqsv as qsv
from exactqsv import parallel
parallel.cores = lambda: 2
x = [k * 2**400 + k * k for k in range(1, 13)]

def job():
    R = qsv.vandermonde_like(x, "legendre", [[k % 3 + 1, k] for k in range(12)], [[1] * 12, range(12)])
    assert "multimodular" in R.plan("inverse").engine
    return R.inverse().to_fractions()[3] @ R == [0, 0, 0, 1] + [0] * 8
"""


def output_of(script):
    done = subprocess.run([sys.executable, "-c", BUSY + script], capture_output=True, text=True, timeout=200)
    return done.stdout + done.stderr * bool(done.returncode)


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork here")
def test_a_fork_while_another_thread_does_exact_jobs():
    script = """
job()
threading.Thread(target=lambda: [job() for _ in range(4)]).start()
for _ in range(3):
    if os.fork() == 0:
        signal.alarm(60)
        print(job(), flush=True)
        os._exit(0)
    os.wait()
"""
    assert output_of(script) == "True\n" * 3


@pytest.mark.slow
def test_a_job_that_runs_as_python_exits():
    assert output_of("job(); atexit.register(lambda: print(job()))") == "True\n"
