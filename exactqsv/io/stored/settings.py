"""TOML files of settings: exact numbers, keys in any letter case, and no unknown key."""

import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from typing import Any

from flint import fmpq

from exactqsv.errors import InputError, LimitError, brief, choose, whole_number
from exactqsv.io.reading.text import decode, read_bytes
from exactqsv.limiting import require
from exactqsv.scalars.grammar import parse


def read_toml(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Return a TOML file's tables. A float comes as its text, so 0.1 can be read as exactly 1/10."""
    text, guessed = decode(read_bytes(path), str(path))
    # TOML's reader takes quadratic time and memory over a key such as a.a.a…
    for key in re.finditer(
        r"""(?:^|[{,])[ \t\[]*+(?:(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+){9,}+""", text, re.M
    ):
        require("nesting", key[0].count("."), f"{path} nests its keys too deeply")
    try:
        document = tomllib.loads(text, parse_float=lambda number: number.replace("_", ""))
    except tomllib.TOMLDecodeError as error:
        hint = 'Put quotes around text and fractions, as in "legendre" and "1/3"'
        if path == "-":
            hint += "; for a table on standard input, write --nodes -"
        raise InputError(f"{path} is not valid TOML: {error}. {hint}") from None
    except RecursionError:
        raise LimitError(f"{path} nests its brackets too deeply, past any nesting limit") from None
    except ValueError:
        raise InputError(f"{path} has an integer too long for TOML's reader; put it in quotes") from None
    pending: list[tuple[Any, int]] = [(document, 0)]
    while pending:
        value, depth = pending.pop()
        if isinstance(value, dict | list):
            require("nesting", depth, f"{path} nests its brackets too deeply")
            pending += [(item, depth + 1) for item in (value.values() if isinstance(value, dict) else value)]
        elif guessed and isinstance(value, str) and not value.isascii():
            raise InputError(f"{path} is not in UTF-8, so {brief(value)!r} may be misread; save it as UTF-8")
    return document


def keyed(table: object, keys: Iterable[str], where: str) -> dict[str, Any]:
    """Return `table` with each key spelt as in `keys`. An unknown or repeated key is an error."""
    if not isinstance(table, Mapping):
        raise InputError(f"{where} must be a table of keys and values, not {brief(table)!r}")
    known, spelt = list(keys), {}
    for key, value in table.items():
        try:
            name = choose(key, known, "key")
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
        if name in spelt:
            raise InputError(f"{where} gives {name} twice; remove one")
        spelt[name] = value
    return spelt


def require_version(document: Mapping[str, Any], newest: int, where: str) -> None:
    """Raise InputError unless we can read this version of a format. No version means version 1."""
    version = integer(document.get("version", 1), f"the version of {where}", least=1)
    if version > newest:
        raise InputError(
            f"{where} has version {brief(version)}, but we read up to {newest}; upgrade exactqsv"
        )


def integer(value: object, what: str, least: int = 0) -> int:
    """Return a whole number that is given as an int, or as text such as "2^10"."""
    if isinstance(value, str) and not re.search(r"[^\W\deE]", value):  # A name would load SymPy.
        number = parse(value)
        if isinstance(number, fmpq) and number.q == 1:
            value = int(number.p)
    return whole_number(value, what, least)


def boolean(value: object, what: str) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{what} must be true or false, without quotes, not {brief(value)!r}")
    return value


def string(value: object, what: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{what} must be text in quotes, not {brief(value)!r}")
    return value
