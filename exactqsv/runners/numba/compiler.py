"""Compiles the kernels with Numba, from their own source, and runs them without the interpreter's lock."""

import inspect
import pickle
from collections.abc import Callable
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Any

import llvmlite
import numba
from numba.core import caching, serialize
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys

from exactqsv.bases import normal_form
from exactqsv.kernels import assembly, bjorck_pereyra, dense, elimination, factors, sweeps, traub
from exactqsv.progress import report
from exactqsv.runners import cache as disk
from exactqsv.runners.numba.field import borrowed, field_from
from exactqsv.runners.numba.jit import OPTIONS, jitable
from exactqsv.threads import fork_only_outside

_MODULES = (normal_form, assembly, bjorck_pereyra, dense, elimination, factors, sweeps, traub)
_COMPILING = "Compiling, for the first time only"

fork_only_outside(global_compiler_lock)


class _CheckedCache(caching.NullCache):  # type: ignore[misc]
    """Numba asks this for code before it compiles, and hands it the code afterwards."""

    def __init__(self, name: str) -> None:
        self.name = name

    def load_overload(self, signature: Any, context: Any) -> Any:
        code = disk.load(self.name, self._variant(signature, context))
        if code is None:
            report(_COMPILING, 0, 1)
            return None
        rtsys.initialize(context)  # Finished code needs only this, and not Numba's whole library.
        return CompileResult._rebuild(context, *pickle.loads(code))

    def save_overload(self, signature: Any, result: Any) -> None:
        disk.save(
            self.name, self._variant(signature, result.target_context), serialize.dumps(result._reduce())
        )
        report(_COMPILING, 1, 1)

    def _variant(self, signature: Any, context: Any) -> str:
        processor = context.codegen().magic_tuple()
        return repr((signature, processor, numba.__version__, llvmlite.__version__))


@cache
def _register(module: ModuleType) -> None:
    """Let compiled code call a module's functions. Python keeps the plain ones."""
    for _, function in inspect.getmembers(module, inspect.isfunction):
        if function.__module__ == module.__name__:
            jitable(function)


@cache
def compiled(kernel: Callable[..., Any], arithmetic: str) -> Any:
    """Return the function of (seed, arguments) that calls the kernel, with the K of that seed."""
    if numba.config.DISABLE_JIT:
        raise RuntimeError("NUMBA_DISABLE_JIT is set")

    def entry(seed: Any, arguments: Any) -> Any:
        K = field_from(seed)
        return kernel(K, *borrowed(K, arguments))

    with global_compiler_lock:
        for module in (*_MODULES, import_module(kernel.__module__)):
            _register(module)
    entry.__name__ = entry.__qualname__ = disk.name_of(kernel, arithmetic)
    function = numba.njit(entry, nogil=True, **OPTIONS)
    function._cache = _CheckedCache(entry.__name__)
    return function
