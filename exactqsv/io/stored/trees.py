"""SymPy expressions as JSON trees, so that loading one evaluates no text.

A tree is a rational in a string, ["symbol", name], ["root", index, coefficient, …] with the leading
coefficient first, or the name of a constant or an operation followed by its arguments.
"""

import math
from typing import Any

import sympy
from flint import fmpq, fmpz

from exactqsv.errors import InputError, brief
from exactqsv.io.stored.fractions import read_rational
from exactqsv.limiting import require
from exactqsv.scalars.calculator import FUNCTIONS, SLOWER
from exactqsv.scalars.scalar import to_sympy

_CONSTANTS = {"i": sympy.I, "pi": sympy.pi, "e": sympy.E}
_OPERATIONS = {"add": sympy.Add, "mul": sympy.Mul, "pow": sympy.Pow} | {
    name.lower(): getattr(sympy, name)
    for name in (
        *FUNCTIONS,
        "cot",
        "coth",
        "asinh",
        "acosh",
        "atanh",
        "gamma",
        "Abs",
        "re",
        "im",
        "arg",
        "sign",
    )
    if name != "sqrt"
}
_NAMES = {value: name for name, value in (_CONSTANTS | _OPERATIONS).items()}


def to_tree(e: Any) -> Any:
    if e.is_Rational:
        return str(fmpq(e.p, e.q))
    if isinstance(e, sympy.Symbol):
        if not e.name.isidentifier():
            raise InputError(f"the symbol {brief(e.name)!r} cannot be stored in JSON; rename it with subs")
        return ["symbol", e.name]
    if isinstance(e, sympy.CRootOf):
        return ["root", str(e.index), *map(to_tree, e.poly.all_coeffs())]
    if (name := _NAMES.get(e.func if e.args else e)) is None:
        raise InputError(f"{brief(e)} cannot be stored in JSON; ask for digits, or for another format")
    return [name, *map(to_tree, e.args)]


def from_tree(tree: Any) -> Any:
    """Undo `to_tree`. A malformed tree raises ValueError or TypeError."""
    return _built(tree, 0)[0]


def _built(tree: Any, depth: int) -> tuple[Any, float]:
    """Return the expression, and a bound on the digits of any number that SymPy derives from it."""
    if isinstance(tree, str):
        value = read_rational(tree)
        return to_sympy(value), value.height_bits() * math.log10(2)
    require("nesting", depth, "a stored expression is nested too deeply")
    name, *rest = tree
    if name == "symbol" and len(rest) == 1 and isinstance(rest[0], str) and rest[0].isidentifier():
        return sympy.Symbol(rest[0]), 0
    if name in _CONSTANTS and not rest:
        return _CONSTANTS[name], 0.5
    if name != "root" and name not in _OPERATIONS:
        raise ValueError(f"{brief(name)!r} is not an operation")
    arguments, sizes = zip(*(_built(item, depth + 1) for item in rest), strict=True)
    if name == "root":
        index, *coefficients = arguments
        require("exponent", len(coefficients) * SLOWER, "a stored root has too high a degree")
        if not all(a.is_Integer for a in arguments) or not 0 <= index < len(coefficients) - 1:
            raise ValueError("a root needs an index and integer coefficients")
        return sympy.CRootOf(sympy.Poly(coefficients, sympy.Dummy("x")), int(index)), max(sizes)
    size = max(sizes) + 1 if name == "add" else sum(sizes)
    if name == "pow" and len(arguments) == 2 and arguments[1].is_Integer:
        times = abs(int(arguments[1]))
        require(
            "exponent", fmpz(times) * (1 if arguments[0].is_Rational else 10), "a stored power is too high"
        )
        size = sizes[0] * times
    elif name not in ("add", "mul", "conjugate", "re", "im"):
        require("digits", size * SLOWER, f"a stored {name} has too long an argument")
        if name in ("pow", "exp", "gamma"):  # Their digits grow with the value of the argument.
            size = (sizes[0] + 1) * _magnitude(arguments[-1])
    require("digits", size, "a stored expression has too many digits")
    return _OPERATIONS[name](*arguments), size


def _magnitude(e: Any) -> float:
    """Return a bound on the rationals in `e`, which SymPy may take out as exponents."""
    return float(min(sum(abs(q.p) // q.q + 1 for q in e.atoms(sympy.Rational)), 10**100))
