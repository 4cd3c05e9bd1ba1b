"""Entries as users get them. mpmath's numbers and FLINT's balls gain format strings and LaTeX on the way."""

import re
from functools import cache
from typing import Any, TypeAlias

from flint import acb, arb

from exactqsv.errors import InputError, brief
from exactqsv.fields.contract import Element, Field
from exactqsv.results.conversion import sympy_float
from exactqsv.scalars.formatting import formatted
from exactqsv.scalars.gaussian import parts
from exactqsv.scalars.intake import NotFiniteError, scalar
from exactqsv.scalars.rounding import approximate, log2_magnitude
from exactqsv.scalars.scalar import ball_text, is_sympy, midpoint

# The field decides: a Fraction, a Gaussian, an int, a float, an mpmath number, a ball or a SymPy expression.
Entry: TypeAlias = Any


def presented(K: Field, a: Element) -> Entry:
    value = K.present(a)
    if K.precision is None or isinstance(value, float | complex):
        return value
    kind: Any = type(value)
    if isinstance(value, arb | acb):
        return _printable(kind)(value)
    for raw in ("_mpf_", "_mpc_"):
        if kind.__module__.startswith("mpmath") and hasattr(value, raw):
            entry = object.__new__(_printable(kind))  # The constructor would round it.
            setattr(entry, raw, getattr(value, raw))
            return entry
    return value


def formatted_entry(K: Field, a: Element, spec: str) -> str:
    """SymPy's own numbers and expressions take no format such as `.3f`, so we round or pad them."""
    entry = presented(K, a)
    if not is_sympy(entry):
        return format(entry, spec)
    if not (digits := re.search(r"\.(\d*)|[deEfFgG%]$", spec)):
        return format(str(entry), spec)
    if entry.free_symbols:
        raise InputError(f"the entry {brief(entry)} has symbols, and so no digits; use subs() first")
    whole_bits = max(log2_magnitude(value := K.export(a)), 0)
    near = approximate(value, int(whole_bits) + 4 * int(digits[1] or 6), K.name)
    return formatted(str(entry), *parts(near), spec)


@cache
def _printable(base: Any) -> Any:
    """Return a subclass that differs from `base` in its printing alone."""

    class Printable(base):  # type: ignore[misc]
        __slots__ = ()

        if issubclass(base, arb | acb):
            __str__ = __repr__ = ball_text

        def __format__(self, spec: str) -> str:
            try:
                value = scalar(self)
            except NotFiniteError:
                return format(complex(self) if hasattr(self, "_mpc_") else float(self.real), spec)
            return formatted(
                str(self), *parts(midpoint(value) if isinstance(value, arb | acb) else value), spec
            )

        def _sympy_(self) -> Any:
            """SymPy would read a ball as a float, with 53 of its bits."""
            return sympy_float(scalar(self), max(self.bits(), 53))

        def _latex(self, printer: object = None) -> str:
            text = re.sub(r"e\+?(-?\d+)", r" \\cdot 10^{\1}", str(self))
            return text.replace("+/-", r"\pm").replace("inf", r"\infty ").replace("j", "i")

        def _repr_latex_(self) -> str:
            return f"$\\displaystyle {self._latex()}$"

        def __reduce__(self) -> Any:
            """Pickle as `base` does, since this class has no name that could be imported."""
            if isinstance(self, arb | acb):
                return super().__reduce__()
            return object.__new__, (base,), self.__getstate__()

    Printable.__name__ = Printable.__qualname__ = base.__name__
    return Printable
