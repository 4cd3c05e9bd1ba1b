"""Clocks, a memory gauge and the tables that the benchmarks print. The gauge needs Linux and glibc."""

import ctypes
import gc
import multiprocessing
import os
import re
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

_SHORT = "EXACTQSV_BENCHMARK_SHORT"  # In the environment, so that child processes see it too.


def shorten():
    os.environ[_SHORT] = "1"


def pick(full, short):
    """Return `short` under --short, and otherwise `full`."""
    return short if _SHORT in os.environ else full


def side_by_side(*jobs, patience=30):
    """Return each job's result and median time. They take turns, since a shared machine's speed drifts.

    A job gets no more turns once it has had `patience` seconds.
    """
    rounds, turn, patience = pick((5, 0.5, patience), (3, 0.05, 0.5))
    results, seconds = [None] * len(jobs), [[] for _ in jobs]
    for _ in range(rounds):
        for i, job in enumerate(jobs):
            gc.collect()
            end = time.perf_counter() + turn
            while time.perf_counter() < end and sum(seconds[i]) < patience:
                results[i] = None  # Freeing the last result is no part of the job.
                start = time.perf_counter()
                results[i] = job()
                seconds[i].append(time.perf_counter() - start)
    return list(zip(results, map(statistics.median, seconds), strict=True))


def timed(job):
    return side_by_side(job, patience=2)[0]


def timed_within(limit, job, agrees):
    """Return the time of a job that may never finish, or None past `limit` seconds. It runs in a fork."""
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()

    def child():
        result, seconds = timed(job)
        theirs.send(seconds)
        theirs.send(agrees(result))

    process = context.Process(target=child)
    process.start()
    theirs.close()
    try:
        if not ours.poll(limit):
            return None
        seconds = ours.recv()
        require(ours.recv(), "a peer's result differs from ours")
        return seconds
    finally:
        process.kill()
        process.join()


def in_new_process(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def peak_memory(job):
    """Return a job's result, and by how many bytes the resident memory rose at its highest."""

    def status(key):
        return 1024 * int(re.search(rf"{key}:\s*(\d+)", Path("/proc/self/status").read_text())[1])

    gc.collect()
    ctypes.CDLL(None).malloc_trim(0)  # Otherwise the job reuses freed pages, which the gauge would miss.
    Path("/proc/self/clear_refs").write_text("5")  # This resets the high-water mark.
    before = status("VmRSS")
    return job(), status("VmHWM") - before


def require(condition, failure):
    if not condition:
        raise SystemExit(f"no ratio is reported: {failure}")


def duration(seconds):
    return f"{seconds:.3g} s" if seconds >= 0.1 else f"{seconds * 1000:.3g} ms"


def times(ratio):
    return f"{ratio:.0f}×" if ratio >= 20 else f"{ratio:.1f}×" if ratio >= 1 else f"{ratio:.2g}×"


def heading(title, *columns):
    print(f"\n## {title}\n")
    row(*columns)
    print("|---" * len(columns) + "|")


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
