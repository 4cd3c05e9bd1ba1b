"""Compiles the kernels with Numba, from their own source, and runs them without the interpreter's lock."""

import hashlib
import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
from numba.core.compiler_lock import global_compiler_lock

from exactqsv.bases import normal_form
from exactqsv.kernels import assembly, bjorck_pereyra, dense, elimination, factors, sweeps, traub
from exactqsv.progress import report
from exactqsv.runners.numba.field import borrowed, field_from
from exactqsv.runners.numba.jit import OPTIONS, jitable
from exactqsv.threads import fork_only_outside

_MODULES = (normal_form, assembly, bjorck_pereyra, dense, elimination, factors, sweeps, traub)

_BRIDGE = sorted(Path(__file__).parent.glob("*.py"))

fork_only_outside(global_compiler_lock)


@cache
def _register(module: ModuleType) -> bytes:
    """Let compiled code call a module's functions, and return its source. Python keeps the plain ones."""
    for _, function in inspect.getmembers(module, inspect.isfunction):
        if function.__module__ == module.__name__:
            jitable(function)
    return Path(inspect.getfile(module)).read_bytes()


@cache
def _fingerprint(home: ModuleType) -> str:
    """Numba would only notice a change to this file, so the cache is keyed on all that gets compiled."""
    sources = [*(path.read_bytes() for path in _BRIDGE), *map(_register, (*_MODULES, home))]
    return hashlib.sha256(b"".join(sources)).hexdigest()[:12]


@cache
def _compiled(kernel: Callable[..., Any], dtype: Any) -> Any:
    def entry(seed: Any, arguments: Any) -> Any:
        K = field_from(seed)
        return kernel(K, *borrowed(K, arguments))

    # The name is that of the cache's files. Processes that shared one could mix up its entries.
    fingerprint = _fingerprint(import_module(kernel.__module__))
    entry.__name__ = entry.__qualname__ = f"{kernel.__name__}_{dtype}_{fingerprint}"
    try:
        return numba.njit(entry, nogil=True, cache=True, **OPTIONS)
    except RuntimeError:  # Neither the installation nor the user's cache folder can be written.
        return numba.njit(entry, nogil=True, **OPTIONS)


def call(kernel: Callable[..., Any], dtype: Any, seed: Any, arguments: tuple[Any, ...]) -> Any:
    function = _compiled(kernel, dtype)
    if function.overloads:
        return function(seed, arguments)
    report("Compiling, for the first time only", 0, 1)
    with suppress(OSError):  # The code is then compiled, but could not be saved.
        function.compile((numba.typeof(seed), numba.typeof(arguments)))
    report("Compiling, for the first time only", 1, 1)
    return function(seed, arguments)
