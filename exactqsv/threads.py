"""What the package uses in place of Python's own, so that threads and forks cannot make it hang."""

import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any, Generic, Self, TypeVar, overload
from weakref import WeakSet

Value = TypeVar("Value")

_IMPORTED_LATE = ("exactqsv", "gmpy2", "mpmath", "numba", "sympy")
_MOST_WAITS = 100  # The import may be that of the thread which forks.


class cached_property(Generic[Value]):
    """Before Python 3.12, that of functools holds one lock for all instances, which deadlocks with Arb's.

    Here two threads may both compute the value. Both then get the one that was stored first.
    """

    def __init__(self, compute: Callable[[Any], Value]) -> None:
        self.compute, self.__doc__ = compute, compute.__doc__

    @overload
    def __get__(self, instance: None, owner: type | None = None) -> Self: ...

    @overload
    def __get__(self, instance: object, owner: type | None = None) -> Value: ...

    def __get__(self, instance: object, owner: type | None = None) -> Value | Self:
        if instance is None:
            return self
        value: Value = vars(instance).setdefault(self.compute.__name__, self.compute(instance))
        return value


class Lock:
    """A re-entrant lock. A forked child lacks the other threads, so it frees a lock that one of them held.

    It then calls `undo`, to do what that thread would have done on its way out.
    """

    def __init__(self, undo: Callable[[], None] = lambda: None) -> None:
        self._lock, self._undo = threading.RLock(), undo
        _locks.add(self)

    def __enter__(self) -> None:
        self._lock.acquire()

    def __exit__(self, *exception: object) -> None:
        self._lock.release()

    def _free_if_abandoned(self) -> None:
        if self._lock.acquire(blocking=False):
            self._lock.release()
        else:
            self._lock = threading.RLock()
            self._undo()


_locks: WeakSet[Lock] = WeakSet()


def fork_only_outside(lock: Any) -> None:
    """Make a fork wait for another library's re-entrant lock, whose work cannot be left half done."""
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(before=lock.acquire, after_in_parent=lock.release, after_in_child=lock.release)


def _finish_imports() -> None:
    """A module that another thread is importing would stay locked in the child, so wait for it."""
    # Python has no public list of the imports that are under way.
    under_way = getattr(sys.modules["importlib._bootstrap"], "_module_locks", {})
    for _ in range(_MOST_WAITS):
        names = [name for name in list(under_way) if name.partition(".")[0] in _IMPORTED_LATE]
        if not names:
            return
        with suppress(ImportError):
            import_module(names[0])


def _free_abandoned_locks() -> None:
    for lock in _locks:
        lock._free_if_abandoned()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_finish_imports, after_in_child=_free_abandoned_locks)
