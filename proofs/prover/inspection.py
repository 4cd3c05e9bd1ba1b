"""What a claim's values cannot notice for themselves, and so is read from its code as it runs.

These catch accidents. They are no defence against code that sets out to deceive.
"""

import dis
import gc
import operator
import re
import sys
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from fractions import Fraction
from functools import partial
from io import IOBase
from itertools import count, pairwise
from random import Random
from types import (
    BuiltinMethodType,
    CodeType,
    FrameType,
    FunctionType,
    GeneratorType,
    MethodType,
    MethodWrapperType,
    ModuleType,
    SimpleNamespace,
)
from typing import Any

import numpy as np
from sympy import SympifyError

from exactqsv.bases.families import Recurrence
from exactqsv.proofs.prover.outcomes import ClaimError
from exactqsv.proofs.prover.reading import NO_TEXT, NO_TYPE, NUMBER_TYPES, acts_on_text, acts_on_type
from exactqsv.proofs.prover.values.arithmetic import NO_PARTS, ONLY_ARITHMETIC, Arithmetic, Generic
from exactqsv.proofs.prover.values.bases import GenericBasis
from exactqsv.proofs.prover.values.blocks import Block
from exactqsv.proofs.prover.values.indices import Indexed

Site = tuple[str, int]  # a file, and a line of it

_INSTALLED = re.compile(r"[/\\](site|dist)-packages[/\\]")
_LIBRARIES = sys.stdlib_module_names | {"exactqsv", "numpy", "sympy", "mpmath", "flint"}
_NUMPY_PARTS = ("real", "imag", "isreal", "iscomplex", "isrealobj", "iscomplexobj", "real_if_close")
_NUMPY_SKIPS_CONJUGATES = ("H", "getH", "correlate", "cov", "corrcoef")  # unless the dtype is complex
_ON_OUR_VALUES = re.compile(r"\b(Number|Symbol|Index|Indexed|Free|Block)\b|Rational instance|ufunc|'O'")
_UNTRANSPOSED = "NumPy's transpose moves the blocks of an array, but does not transpose each; write it out"
_PLAIN = (int, float, complex, str, bytes, Fraction, type(None))


def is_users(namespace: Mapping[str, Any], home: str = "") -> bool:
    """Return whether a module, given by its globals, is the user's own. The package `home` is."""
    package = _package(namespace)
    installed = package in _LIBRARIES or _INSTALLED.search(str(namespace.get("__file__")))
    return package == home or not installed


def _package(namespace: Mapping[str, Any]) -> str:
    return str(namespace.get("__name__")).partition(".")[0]


def unsupported(error: BaseException) -> str | None:
    """If Python or NumPy has refused an operation on our values, say so in our words."""
    if isinstance(error, np.linalg.LinAlgError) and "0-dimensional" in str(error):
        return "np.linalg does not work on blocks; write A.inverse()"
    if isinstance(error, TypeError | AttributeError) and "'Blocks'" in str(error):
        return 'p.blocks returns a list; for one block, write [A] = p.blocks("A")'
    if isinstance(error, SympifyError) and isinstance(error.expr, Generic):
        return f"SymPy's functions do not take a claim's symbols; {ONLY_ARITHMETIC}"
    if not isinstance(error, TypeError | AttributeError) or not _ON_OUR_VALUES.search(str(error)):
        return None
    if "Rational instance" in str(error):
        return "Fraction takes whole numbers only; with a symbol or an index, write a / b"
    return (
        f"this operation is not supported on symbols: {ONLY_ARITHMETIC}, and has p.det and p.inverse "
        f"for matrices ({error})"
    )


@contextmanager
def watching(K: Arithmetic, home: str) -> Iterator[None]:
    """Fail the run if the user's code asks what a symbol cannot answer, or meets a refusal and goes on.

    An array of objects answers `.real`, `.imag` and `.T` without asking its entries.
    Also note whether the code could catch a division by zero.
    """
    own: dict[CodeType, bool] = {}
    transposed: dict[CodeType, list[tuple[str, int]]] = {}  # the variables whose .T it takes, with the lines

    def fail(code: CodeType, line: int | None, message: str) -> None:
        K.failure = K.failure or ClaimError(f"{code.co_filename}, line {line}: {message}")

    def on_event(frame: FrameType, event: str, details: Any) -> Any:
        if event == "exception" and (message := unsupported(details[1])):
            fail(frame.f_code, frame.f_lineno, message)
        for name, line in transposed[frame.f_code] if event == "return" else ():
            if _holds_blocks(frame.f_locals.get(name)):
                fail(frame.f_code, line, _UNTRANSPOSED)
        return on_event

    def on_question(frame: FrameType, about_text: bool) -> None:
        """A value is asked for its text or its class, perhaps by way of NumPy or the standard library."""
        asker, dispatched = frame.f_back, False
        while asker and not own.get(asker.f_code) and _package(asker.f_globals) != "exactqsv":
            dispatched |= "dispatch" in asker.f_code.co_freevars  # by functools.singledispatch
            asker = asker.f_back
        if asker and own.get(asker.f_code):
            if about_text and acts_on_text(asker):
                fail(asker.f_code, asker.f_lineno, NO_TEXT)
            elif not about_text and (dispatched or acts_on_type(asker)):
                fail(asker.f_code, asker.f_lineno, NO_TYPE)

    def on_call(frame: FrameType, event: str, details: Any) -> Any:
        code, caller = frame.f_code, frame.f_back
        if code not in own:
            own[code] = is_users(frame.f_globals, home)
            transposed[code] = []
            for before, step in pairwise(dis.get_instructions(code) if own[code] else ()):
                if message := _unanswerable(code, step):
                    fail(code, _line(step), message)
                if _reads_attribute(step, "T", "transpose") and isinstance(before.argval, str):
                    transposed[code].append((before.argval, _line(step)))
                K.may_catch |= step.opname == "PUSH_EXC_INFO"
        if own[code]:
            frame.f_trace_lines = False
            return on_event
        if code.co_name in ("__repr__", "__class__") and issubclass(
            type(frame.f_locals.get("self")), Generic
        ):
            on_question(frame, about_text=code.co_name == "__repr__")
        elif caller and own.get(caller.f_code):
            if code.co_name in _NUMPY_PARTS:
                fail(caller.f_code, caller.f_lineno, NO_PARTS)
            elif code.co_name == "transpose" and _holds_blocks(frame.f_locals.get("a")):
                fail(caller.f_code, caller.f_lineno, _UNTRANSPOSED)
            elif code.co_name in _NUMPY_SKIPS_CONJUGATES:
                message = f"NumPy's {code.co_name} takes no conjugate of symbols; write it out with .conj()"
                fail(caller.f_code, caller.f_lineno, message)
        return None

    before = sys.gettrace()
    sys.settrace(on_call)
    try:
        yield
    finally:
        sys.settrace(before)


def _unanswerable(code: CodeType, step: dis.Instruction) -> str | None:
    """Return why the user's code may not have this instruction, whose operand we would never hear of."""
    names = set(code.co_names)
    if _reads_attribute(step, "real", "imag"):
        return NO_PARTS
    if step.opname == "LOAD_CONST" and names & {"getattr", "attrgetter"}:
        constants = step.argval if isinstance(step.argval, tuple) else [step.argval]
        return NO_PARTS if "real" in constants or "imag" in constants else None
    if step.opname == "LOAD_GLOBAL" and step.argval == "type":
        return NO_TYPE if "__name__" in names or any(map(NUMBER_TYPES.fullmatch, names)) else None
    return NO_TYPE if _reads_attribute(step, "dtype") and names & {"complex", "kind"} else None


def _holds_blocks(array: object) -> bool:
    return isinstance(array, np.ndarray) and any(type(entry) is Block for entry in array.flat)


def written_checks(function: Any) -> set[Site]:
    """Return where the function's own text calls `p.equal` or `p.induction`."""
    if not isinstance(function, FunctionType) or not function.__code__.co_argcount:
        return set()
    p, sites = function.__code__.co_varnames[0], set()
    for code in _codes(function.__code__):
        for before, step in pairwise(dis.get_instructions(code)):
            # Python 3.11 has an instruction of its own for a method that is called; later ones have a flag.
            called = step.opname == "LOAD_METHOD" or "NULL" in step.argrepr
            if before.argval == p and called and _reads_attribute(step, "equal", "induction"):
                sites.add((code.co_filename, _line(step)))
    return sites


class Snapshot:
    """All that some functions can reach and change: their closures, globals and defaults, and so on down."""

    def __init__(self, home: str, *functions: object) -> None:
        self._home, self._functions = home, functions
        self._taken = self._leaves()

    def changed(self) -> bool:
        now = self._leaves()
        return len(now) != len(self._taken) or not all(map(_same, now, self._taken))

    def _leaves(self) -> list[object]:
        leaves: list[object] = []
        seen: dict[int, object] = {}
        pending = list(self._functions)
        while pending:
            item = pending.pop()
            if isinstance(item, _PLAIN) or (parts := self._parts(item)) is None:
                leaves.append(item)
            elif id(item) not in seen:
                seen[id(item)] = item
                leaves.append(len(parts))
                pending += parts
        return leaves

    def _parts(self, item: Any) -> list[object] | None:
        """Return what an object holds, or None if it is not ours to look into."""
        if isinstance(item, np.ndarray):
            return list(item.flat) if item.dtype == object else [item.tobytes()]
        if isinstance(item, dict):
            return [*item, *item.values()]
        if isinstance(item, list | tuple | set | frozenset | deque | bytearray):
            return list(item)
        if isinstance(item, FunctionType):
            return self._reach(item)
        if isinstance(item, MethodType | BuiltinMethodType | MethodWrapperType):
            return [item.__self__, getattr(item, "__func__", None)]
        if isinstance(item, partial):
            return [item.func, item.args, item.keywords]
        if callable(item) and hasattr(item, "cache_info"):  # What is cached may grow, if it stays the same.
            return [item.__wrapped__]
        if isinstance(item, Random):
            return [hash(item.getstate())]
        if isinstance(item, np.random.Generator):
            return [repr(item.bit_generator.state)]
        if isinstance(item, Iterator) and not isinstance(item, IOBase):
            return _position(item)
        kind = item if isinstance(item, type) else type(item)
        module = sys.modules.get(kind.__module__)
        ours = isinstance(item, Indexed | GenericBasis | Recurrence | SimpleNamespace)
        if ours or module is None or is_users(vars(module), self._home):
            slots = [
                getattr(item, name, None) for name in getattr(kind, "__slots__", ()) if name != "__dict__"
            ]
            return [*getattr(item, "__dict__", {}).values(), *slots, kind]
        return None

    def _reach(self, function: FunctionType) -> list[object]:
        code, variables = function.__code__, {}
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            with suppress(ValueError):  # The variable has no value yet.
                variables[name] = cell.cell_contents
        if not is_users(function.__globals__, self._home):
            return list(variables.values())
        steps = [pair for part in _codes(code) for pair in pairwise(dis.get_instructions(part))]
        names = [name for part in _codes(code) for name in part.co_names]
        variables |= {name: function.__globals__[name] for name in names if name in function.__globals__}
        # A log that the function only appends to cannot change what it returns.
        read = [
            step.argval
            for step, following in steps
            if step.opname != "LOAD_CLOSURE" and not _reads_attribute(following, "append", "add")
        ]
        reached = [
            value for name, value in variables.items() if name in read or not isinstance(value, list | set)
        ]
        modules = [value for value in reached if isinstance(value, ModuleType)]
        members = (vars(module).get(name) for module in modules for name in names)
        reached += [a for a in members if a is not None and not isinstance(a, ModuleType)]  # Some load late.
        if "random" in names:
            reached.append(np.random.get_state())
        return [*reached, function.__defaults__, function.__kwdefaults__, vars(function)]


def _position(iterator: Iterator[object]) -> list[object]:
    """Return what shows how far an iterator has come."""
    if isinstance(iterator, GeneratorType):
        frame = iterator.gi_frame
        return [frame.f_lasti, *frame.f_locals.values()] if frame else []
    text = repr(iterator) if isinstance(iterator, count) else ""
    return [text, operator.length_hint(iterator), *gc.get_referents(iterator)]


def _same(a: object, b: object) -> bool:
    return a is b or (isinstance(a, _PLAIN) and type(a) is type(b) and a == b)


def _codes(code: CodeType) -> Iterator[CodeType]:
    """Yield a function's code, and that of the functions inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def _reads_attribute(step: dis.Instruction, *names: str) -> bool:
    return step.opname in ("LOAD_ATTR", "LOAD_METHOD") and step.argval in names


def _line(step: dis.Instruction) -> int:
    return (step.positions and step.positions.lineno) or 0
