"""Long work says what it is doing, and how far it has come. A terminal shows that after a second."""

import atexit
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import IO

from exactqsv import ticker

Listener = Callable[[str, int, int], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_BAR = 20  # characters
_INTERVAL = 0.1  # seconds between the reports that are passed on


def report(task: str, done: int, total: int) -> None:
    """Tell the listener, if there is one, that `done` of the `total` parts of `task` are finished."""
    if listener := _listener.get():
        listener(task, done, total)


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    """Send this thread's reports to `listener` inside a `with` block; None silences them."""
    token = _listener.set(listener or (lambda task, done, total: None))
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def working(activity: str) -> Iterator[None]:
    """Name what a block or a function does, such as "Inverting". It need make no report to be shown."""
    listener = _listener.get()
    if isinstance(listener, _Status):
        with listener.doing(activity):
            yield
    elif listener is None and _is_watched():
        with listening(status := _Status()), status.doing(activity):
            yield
    else:
        yield


@contextmanager
def paused() -> Iterator[None]:
    """Clear the terminal's line inside a `with` block, so that a message can be printed."""
    status = _listener.get()
    if isinstance(status, _Status):
        status.hide()
    yield
    if isinstance(status, _Status):
        status.show()


def _is_watched() -> bool:
    """Only the main thread of the main process draws, or several would share the one line."""
    with suppress(AttributeError, ValueError):  # Standard error may be closed, or None.
        if sys.stderr.isatty() and os.environ.get("EXACTQSV_PROGRESS") != "0":
            is_worker = "multiprocessing" in sys.modules and sys.modules["multiprocessing"].parent_process()
            return threading.current_thread() is threading.main_thread() and not is_worker
    return False


class _Status:
    """What one job is doing: its activities, one inside the other, and the last task that reported."""

    def __init__(self) -> None:
        self.began = self.task_began = self.due = time.monotonic()
        self.activities: list[str] = []
        self.task = ""

    @contextmanager
    def doing(self, activity: str) -> Iterator[None]:
        self.activities.append(activity)
        self.show()
        try:
            yield
        finally:
            self.activities.pop()
            if self.activities:
                self.show()
            else:
                self.hide()

    def __call__(self, task: str, done: int, total: int) -> None:
        now = time.monotonic()
        if done >= total:
            if task == self.task:
                self.show()
            return
        if task != self.task:
            self.task_began = self.due = now
        if now >= self.due:
            detail = f"{task} [{'#' * (_BAR * done // total):-<{_BAR}}] {100 * done // total}%"
            if done and (spent := now - self.task_began) > ticker.PATIENCE:
                detail += f", {spent * (total - done) / done:.0f} s to go"
            activity = "" if task == self.activities[-1] else f"{self.activities[-1]}: "
            self.show(activity + (detail if total > 1 else task))
            self.task, self.due = task, now + _INTERVAL

    def show(self, detail: str = "") -> None:
        self.task = ""
        _ticker.send(f"{time.monotonic() - self.began:.2f} {detail or self.activities[-1]}")

    def hide(self) -> None:
        _ticker.send("", wait=time.monotonic() - self.began > ticker.PATIENCE / 2)


class _Ticker:
    """Our end of the pipes to `exactqsv.ticker`. It starts at the first job, and ends with this process."""

    def __init__(self) -> None:
        self.pipes: tuple[IO[bytes], IO[bytes]] | None = None
        self.owner: int | None = None

    def send(self, message: str, wait: bool = False) -> None:
        try:
            if self.owner is None:
                self.owner = os.getpid()
                self.start()
            if self.pipes and self.owner == os.getpid():  # The child of a fork keeps quiet.
                requests, answers = self.pipes
                requests.write(f"{message}\n?\n".encode() if wait else f"{message}\n".encode())
                if wait:
                    answers.read(1)
        except (OSError, ValueError):  # No job fails for want of its display.
            self.pipes = None

    def start(self) -> None:
        from subprocess import PIPE, Popen

        if not Path(sys.executable).name.casefold().startswith(("python", "pypy")):
            return  # Python is embedded in another program, which we must not start again.
        command = [sys.executable, "-I", "-S", ticker.__file__]
        process = Popen(command, bufsize=0, stdin=PIPE, stdout=sys.stderr, stderr=PIPE)
        assert process.stdin is not None
        assert process.stderr is not None
        self.pipes = process.stdin, process.stderr

        @atexit.register
        def stop() -> None:
            if self.owner == os.getpid():
                with process:
                    process.kill()


_ticker = _Ticker()
