"""Compiled code on disk. Nothing here imports Numba, so that a job can ask what compiling would cost.

Numba's own cache trusts its files, and would run machine code that is damaged. Each of ours begins with
its checksum, and one that fails the check is compiled again.
"""

import hashlib
import inspect
import os
import sys
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).parents[1]
_COMPILED_SOURCES = ("bases/normal_form.py", "kernels/*.py", "runners/*.py", "runners/numba/*.py")
_CHECKSUM_BYTES = hashlib.sha256().digest_size


@cache
def name_of(kernel: Callable[..., Any], arithmetic: str) -> str:
    """Return a name for a kernel's code, which changes with any source that is compiled into it."""
    paths = [path for pattern in _COMPILED_SOURCES for path in sorted(_PACKAGE.glob(pattern))]
    sources = b"".join(path.read_bytes() for path in (*paths, Path(inspect.getfile(kernel))))
    fingerprint = hashlib.sha256(sources + sys.version.encode()).hexdigest()[:12]
    return f"{kernel.__name__}_{arithmetic}_{fingerprint}"


def holds(name: str) -> bool:
    """Return whether any variant of this code has been saved."""
    with suppress(OSError):
        return any(any(folder.glob(f"{name}-*.code")) for folder in _folders())
    return False


def load(name: str, variant: str) -> bytes | None:
    """Return what was saved, or None if it is missing or damaged."""
    for folder in _folders():
        with suppress(OSError):
            saved = _path(folder, name, variant).read_bytes()
            checksum, code = saved[:_CHECKSUM_BYTES], saved[_CHECKSUM_BYTES:]
            if checksum == hashlib.sha256(code).digest():
                return code
    return None


def save(name: str, variant: str, code: bytes) -> None:
    """Write to the first folder that allows it, if any does. Other processes never see half of a file."""
    for folder in _folders():
        draft = folder / f"{uuid.uuid4().hex}.draft"
        try:
            os.makedirs(folder, exist_ok=True)
            draft.write_bytes(hashlib.sha256(code).digest() + code)
            draft.replace(_path(folder, name, variant))
            return
        except OSError:
            with suppress(OSError):
                draft.unlink()


def _path(folder: Path, name: str, variant: str) -> Path:
    return folder / f"{name}-{hashlib.sha256(variant.encode()).hexdigest()[:12]}.code"


def _folders() -> list[Path]:
    """Return the places where Numba would keep its cache."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, "exactqsv")]
    users = (
        os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    )
    return [_PACKAGE / "runners" / "__pycache__", Path(users, "exactqsv")]
