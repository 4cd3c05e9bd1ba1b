"""From a field's name, or from the kind of input, to the field."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache

from flint import fmpq, fmpz

from exactqsv.errors import Error, InputError, brief, choose
from exactqsv.fields.ball import BallField
from exactqsv.fields.contract import Field
from exactqsv.fields.extension import finite_field, written_alike
from exactqsv.fields.finite import PrimeField
from exactqsv.fields.machine import MachineField
from exactqsv.fields.multiprecision import MpmathField
from exactqsv.fields.rational import RationalField
from exactqsv.limiting import require
from exactqsv.scalars.intake import Category, Kind, Table, joined

MODES = ("nearest", "zero", "up", "down", "stochastic")

_FORMATS = {"float64": (53, 1023), "float32": (24, 127), "float16": (11, 15), "bfloat16": (8, 127)}
_DEFAULT_BITS = 256
_LARGEST_EMAX = 2**29  # MPFR's exponents stop at 2³⁰
_BITS_PER_DIGIT = fmpq(33219280948873626, 10**16)  # log₂ 10, as mpmath has it

# From a field's name and the options after it, the field: "float16:up" is read as ("float16", ["up"]).
Maker = Callable[[str, list[str]], Field]


def field(spec: str | Field) -> Field:
    """Return the field that a name such as "rational", "mp:256", "float16:up" or "gf:101" selects."""
    if isinstance(spec, Field):
        return spec
    if not isinstance(spec, str):
        raise InputError(f"a field is a name such as 'rational' or a Field object, not {brief(repr(spec))}")
    if spec in FIELDS:
        return FIELDS[spec](spec, [])
    head, *options = (part.strip() for part in spec.split(":"))
    if run_together := re.fullmatch(r"(mp|ball|gf)[ (=_-]*(\d+(?:d|\^\d+)?)\)?", head, re.IGNORECASE):
        meant = ":".join(run_together.groups()).lower()
        raise InputError(f"unknown field {brief(head)!r}. Did you mean {brief(meant)!r}?")
    name = choose(head, FIELDS, "field")
    return FIELDS[name](name, options)


def without_options(make: Callable[[], Field]) -> Maker:
    """Return the maker of a field that is selected by its name alone."""

    def maker(name: str, options: list[str]) -> Field:
        _no_more(name, options)
        return make()

    return maker


def _symbolic() -> Field:
    from exactqsv.fields.symbolic.field import SymbolicField

    return SymbolicField()


def _ball(name: str, options: list[str]) -> Field:
    bits = _bits(options[0], name) if options else _DEFAULT_BITS
    _no_more(f"ball:{bits}", options[1:])
    return BallField(bits)


def _multiprecision(name: str, options: list[str]) -> Field:
    bits = _bits(options[0], name) if options else _DEFAULT_BITS
    if options[1:]:
        _no_more(f"mp:{bits}:{choose(options[1], ['mpmath'], 'option of mp')}", options[2:])
        return MpmathField(bits)
    from exactqsv.fields.mpfr import MpfrField

    return MpfrField(bits)


def _binary(name: str, options: list[str]) -> Field:
    """Read NAME[:MODE[:SEED]], where NAME is a format's own or binary:PRECISION[:EMAX]."""
    emax: int | None = None
    if name in _FORMATS:
        precision, emax = _FORMATS[name]
    else:
        precision = _bits(options.pop(0) if options else "", name)
        name = f"binary:{precision}"
        if options and not options[0][:1].isalpha():
            emax = _whole(options.pop(0), f"the largest exponent of {name}", 1, _LARGEST_EMAX)
            name = f"{name}:{emax}"
    machine = name in ("float64", "float32")
    if machine and not options:
        return MachineField(name)
    mode = (
        choose(options.pop(0), MODES + ("strict",) * machine, f"option of {name}") if options else "nearest"
    )
    seed = _whole(options.pop(0), "the seed", 0, 2**64 - 1) if mode == "stochastic" and options else 0
    suffix = {"nearest": "", "stochastic": f":stochastic:{seed}"}.get(mode, f":{mode}")
    _no_more(name + suffix, options)
    if machine and mode in ("strict", "nearest"):
        return MachineField(name, strict=True)
    from exactqsv.fields.binary import BinaryField

    return BinaryField(name + suffix, precision, emax, mode, seed)


FIELDS: dict[str, Maker] = {
    "rational": without_options(cache(RationalField)),
    "symbolic": without_options(_symbolic),
    "gf": finite_field,
    "mp": _multiprecision,
    "ball": _ball,
    "float64": _binary,
    "float32": _binary,
    "float16": _binary,
    "bfloat16": _binary,
    "binary": _binary,
}


def _bits(text: str, name: str) -> int:
    """Read a precision: 256 is in bits, and 50d in decimal digits, which count as they do in mpmath."""
    if not (match := re.fullmatch(r"([0-9]+)\s*(d?)", text, re.IGNORECASE)):
        raise InputError(
            f"the precision of {name} is a number of bits or of digits, as in {name}:256 or {name}:50d, "
            f"not {brief(text)!r}"
        )
    bits = int(fmpz(match[1]))
    if match[2] and bits:
        bits = int(((bits + 1) * _BITS_PER_DIGIT).round())
    require("precision", bits, f"{name}:{brief(text)} asks for {brief(fmpz(bits))} bits")
    if bits < 2:
        raise InputError(f"the precision of {name} must be at least 2 bits, not {bits}")
    return bits


def _whole(text: str, what: str, least: int, most: int) -> int:
    if not (re.fullmatch("[0-9]{1,20}", text) and least <= int(text) <= most):
        raise InputError(f"{what} must be a whole number from {least} to {most:,}, not {brief(text)!r}")
    return int(text)


def _no_more(name: str, options: list[str]) -> None:
    if options:
        raise InputError(f"the field {name} takes no option {brief(options[0])!r}; write just {name!r}")


def inferred(kind: Kind) -> Field:
    """Return the field for input of this kind, when the user names none."""
    if kind.modulus:
        return field(kind.extension) if kind.extension else PrimeField(kind.modulus)
    names = {
        Category.RATIONAL: "rational",
        Category.DERIVED: "symbolic",
        Category.FLOAT: "float64",
        Category.MP: f"mp:{kind.bits}",
        Category.BALL: f"ball:{kind.bits}",
        Category.SYMBOLIC: "symbolic",
    }
    return field(names[kind.category])


def field_for(spec: str | Field | None, *tables: Table) -> Field:
    """Return the named or inferred field, fitted to all of the input."""
    kinds = [table.kind for table in tables]
    chosen = inferred(joined(kinds)) if spec is None else field(spec)
    for extension in {kind.extension for kind in kinds} - {None}:
        if not written_alike(chosen, field(extension)):
            raise InputError(
                f"the field {chosen} cannot hold elements of {extension}; use that field, or give integers"
            )
    for modulus in {kind.modulus for kind in kinds} - {0, chosen.characteristic}:
        raise InputError(f"the field {chosen} cannot hold residues modulo {modulus}; use gf:{modulus}")
    return chosen.fitted([table.values for table in tables])


def is_built_in(K: Field) -> bool:
    """Return whether the field's name selects it, so that a file can name it."""
    with suppress(Error):
        return field(K.name) == K
    return False
