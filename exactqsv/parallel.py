"""Work on every core that this process may use."""

import math
import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from pathlib import Path
from typing import TypeVar

from exactqsv.limiting import group_settings
from exactqsv.scalars import gmp

Item = TypeVar("Item")
Value = TypeVar("Value")

# From this length a product takes longer than passing the interpreter's lock to another thread does.
LONG_BITS = 5_000

_AHEAD = 2  # tasks for each thread that are under way or waiting to be taken


def cores() -> int:
    """Return how many processors this process may use."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min((allowed, *container_cores()))


@cache
def container_cores(root: Path = Path("/")) -> list[int]:
    """Return the processor quotas of this process's control group and of those above it, rounded up."""
    # Version 2 has the quota and its period in one file. Without a quota, they hold "max" or −1.
    quotas = (text.partition(" ")[0] for text in group_settings("cpu", "cpu.max", "cpu.cfs_quota_us", root))
    periods = (text.split(" ")[-1] for text in group_settings("cpu", "cpu.max", "cpu.cfs_period_us", root))
    return [
        math.ceil(int(quota) / int(period))
        for quota, period in zip(quotas, periods, strict=False)
        if quota.isdigit() and period.isdigit() and int(quota) and int(period)
    ]


@cache
def _pool(process: int, count: int) -> ThreadPoolExecutor:
    """Starting a thread would cost a middling job a tenth of its time. A forked process needs its own."""
    return ThreadPoolExecutor(count, "exactqsv")


def start(function: Callable[[Item], Value], item: Item) -> Future[Value]:
    """Begin a task on another thread. It must start no tasks of its own."""
    try:
        return _pool(os.getpid(), cores()).submit(function, item)
    except RuntimeError as refusal:
        if "shutdown" not in str(refusal):
            raise
    # Python closes its pools as the main thread ends, though other threads and `atexit` still run.
    done: Future[Value] = Future()
    done.set_result(function(item))
    return done


def in_parallel(
    function: Callable[[Item], Value], items: Sequence[Item], pays: bool = True
) -> Iterator[Value]:
    """Like `map`, on every core if that `pays`. It works only a little ahead of what has been taken."""
    if not pays or len(items) < 2 or (count := cores()) < 2:
        yield from map(function, items)
        return
    waiting: deque[Future[Value]] = deque()
    try:
        for item in items:
            waiting.append(start(function, item))
            if len(waiting) > _AHEAD * count:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        for task in waiting:
            task.cancel()


def long_arithmetic(bits: int) -> AbstractContextManager[object]:
    """Return the context in which other threads run during gmpy2's operations, if those are long enough."""
    return gmp.context(allow_release_gil=True) if bits >= LONG_BITS else nullcontext()
