"""Limits that turn a hopeless job into a prompt error. Each can be raised on purpose."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path, PurePosixPath

from exactqsv.errors import LimitError, choose, whole_number

DEFAULTS = {
    "size": 1_000_000,  # nodes in a matrix
    "digits": 2_000_000,  # decimal digits in one number of the input
    "exponent": 1_000_000,  # magnitude of an exponent in the input
    "nesting": 100,  # depth of brackets in text
    "precision": 4_000_000,  # bits
    "memory": 0,  # estimated bytes of one result; 0 stands for what this process may use
    "work": 1_800,  # estimated seconds of symbolic or very precise arithmetic, on a nominal core
}

_UNKNOWN_MEMORY = 16 * 2**30  # bytes, where the system does not say
_FOREVER = 10**12  # seconds; a message gives no larger estimate

_changed: ContextVar[dict[str, int]] = ContextVar("limits")


@contextmanager
def limits(**values: int) -> Iterator[None]:
    """Change limits inside a `with` block, for this thread alone.

    The names are size, digits, exponent, nesting, precision, memory and work.
    """
    changed = dict(_changed.get({}))
    for name, value in values.items():
        changed[choose(name, DEFAULTS, "limit")] = whole_number(value, f"the limit {name}", 1)
    token = _changed.set(changed)
    try:
        yield
    finally:
        _changed.reset(token)


def limit(name: str) -> int:
    """Return the limit now in force."""
    return _changed.get({}).get(name) or DEFAULTS[name] or _usable_memory()


def require(name: str, amount: float, what: str, remedy: str = "") -> None:
    """Raise LimitError if `amount` is past the limit. `what` opens the message."""
    if amount > limit(name):
        advice = f"{remedy}, or raise" if remedy else "If you mean it, raise"
        raise LimitError(
            f"{what}, past the {name} limit of {limit(name):,}. "
            f"{advice} the limit with --limit {name}=N or `with exactqsv.limits({name}=N)`"
        )


def require_memory(size: float, what: str, remedy: str) -> None:
    """Raise LimitError if `what`, estimated at `size` bytes, cannot fit in memory."""
    if size > limit("memory"):  # Every job asks, so a small one does not wait for the message.
        require("memory", size, f"{what} needs about {size / 1e9:,.1f} GB ({size:,.0f} bytes)", remedy)


def require_work(seconds: float, what: str, remedy: str) -> None:
    """Raise LimitError if `what` is hopeless. The estimate comes from the input, and never from a clock."""
    require("work", seconds, f"{what} would take about {min(seconds, _FOREVER):,.0f} seconds or more", remedy)


def _usable_memory() -> int:
    usable = _installed_memory()
    if sys.platform != "win32":
        import resource

        caps = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
        usable = min([usable, *(cap for cap in caps if cap != resource.RLIM_INFINITY)])
    return usable


@cache
def _installed_memory() -> int:
    """Return the machine's memory, or the container's share of it."""
    sizes = container_memory()
    with suppress(AttributeError, OSError, ValueError):
        sizes.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    return min(sizes, default=_UNKNOWN_MEMORY)


def container_memory(root: Path = Path("/")) -> list[int]:
    """Return the memory limits of this process's control group and of those above it, in version 1 or 2."""
    settings = group_settings("memory", "memory.max", "memory.limit_in_bytes", root)
    return [int(text) for text in settings if text.isdigit()]


def group_settings(controller: str, version_2: str, version_1: str, root: Path = Path("/")) -> Iterator[str]:
    """Yield the text of a controller's file, under its name in each version, from our group upwards.

    Inside a container the group's own folder is often mounted at the top, whatever path is listed for it.
    """
    top, groups = root / "sys/fs/cgroup", {"": "/", controller: "/"}
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            groups |= dict.fromkeys(controllers.split(","), path)
    for mount, name in (("", version_2), (controller, version_1)):
        group = PurePosixPath(groups[mount].lstrip("/"))
        for folder in (group, *group.parents):
            with suppress(OSError):
                yield (top / mount / folder / name).read_text().strip()
