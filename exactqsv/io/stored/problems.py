"""Problems: the nodes, basis and generators of a matrix, from a TOML file, from flags, or from both.

docs/files.md describes the file.
"""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from inspect import Parameter, signature
from pathlib import Path
from typing import Any

import numpy as np

from exactqsv import bases
from exactqsv.bases import node_families
from exactqsv.bases.basis import NAMED, Basis, as_basis
from exactqsv.errors import InputError, brief, choose
from exactqsv.fields.contract import Array
from exactqsv.io.reading.cells import Reading, Source
from exactqsv.io.reading.pasted import read_nested
from exactqsv.io.reading.reader import located, names_a_file, read, read_file
from exactqsv.io.stored.settings import boolean, integer, keyed, read_toml, require_version, string
from exactqsv.scalars.grammar import parse
from exactqsv.scalars.intake import scalar
from exactqsv.scalars.scalar import Scalar

VERSION = 1
KEYS = ("version", "nodes", "interval", "multiplicities", "basis", "G", "B", "form", "rhs", "field")

_FAMILIES: dict[str, Callable[..., Basis]] = {
    "quasiseparable": bases.quasiseparable,
    "semiseparable": bases.semiseparable,
    "well_free": bases.well_free,
    "three_term": bases.three_term,
    "general": bases.general,
    "from_hessenberg": bases.from_hessenberg,
    "from_polynomials": bases.from_polynomials,
    **NAMED,
}
_RECURRENT = ("alpha", "beta", "gamma", "delta", "theta", "rho", "tau", "points")  # one value for each k
_K = re.compile(r"(?<![\w.])k(?!\w)")


@dataclass(frozen=True)
class Problem:
    """What defines a job. The numbers are in arrays, and belong to no field yet."""

    nodes: Array
    basis: Basis
    G: Array | None  # n×α; None for the plain matrix
    B: Array | None  # α×n
    form: str
    multiplicities: list[int] | None
    rhs: Array | None  # flat, or n×k
    field: str | None
    interval: Array | None  # as it was given, or else that of the nodes' family


@dataclass(frozen=True)
class Given:
    """The value of one flag or key, before it is read."""

    value: Any
    source: Source
    folder: Path = Path()

    def array(self, flat: bool = True, width: int | None = None) -> Array:
        """Return the numbers: a vector, or a matrix unless `flat`."""
        source = replace(self.source, flat=flat, width=width)
        if isinstance(self.value, np.ndarray):  # It has been read already.
            return self.value
        if isinstance(self.value, str):
            return read(self.value, source, self.folder)
        if isinstance(self.value, dict):
            return read_file(*self._file(source))
        values = np.atleast_1d(read_nested(self.value, source))
        if not values.size:
            raise InputError(f"{source.name} holds no numbers")
        if flat and values.size not in values.shape:
            raise InputError(f"{source.name} must be a flat list, but has shape {values.shape}")
        return values.reshape(-1) if flat else values

    def one(self) -> Scalar:
        """Return the one number."""
        if isinstance(self.value, list | dict):
            raise InputError(f"{self.source.name} must be one number")
        return read_nested(self.value, self.source)[()]

    def text(self) -> str:
        return string(self.value, self.source.name)

    def path(self) -> Path | None:
        """Return the file that the value names, if it names one."""
        if isinstance(self.value, dict) and "file" in map(str.casefold, self.value):
            return self._file(self.source)[0]
        is_file = isinstance(self.value, str) and names_a_file(self.value, self.folder)
        return located(self.value, self.folder) if is_file else None

    def _file(self, source: Source) -> tuple[Path, Source]:
        keys = keyed(self.value, ("file", "column", "decimal", "header", "encoding"), source.name)
        if "file" not in keys:
            raise InputError(f'{source.name} names no file; add file = "NAME"')
        columns = keys.get("column", [])
        settings: dict[str, Any] = {
            "columns": tuple(
                str(integer(name, "a column", 1)) if type(name) is int else string(name, "a column")
                for name in (columns if isinstance(columns, list) else [columns])
            )
        }
        if "decimal" in keys:
            settings["decimal"] = choose(keys["decimal"], ("point", "comma"), "decimal mark")
        if "header" in keys:
            settings["header"] = boolean(keys["header"], f"header of {source.name}")
        if "encoding" in keys:
            settings["encoding"] = string(keys["encoding"], f"encoding of {source.name}")
        path = located(string(keys["file"], f"file of {source.name}"), self.folder)
        return path, replace(source, reading=replace(source.reading, **settings))


def read_problem(path: str | os.PathLike[str]) -> Problem:
    """Return the problem in a TOML file."""
    return assemble(problem_keys(path))


def problem_keys(path: str | os.PathLike[str], reading: Reading | None = None) -> dict[str, Given]:
    """Return a problem file's keys, unread. The files that they name lie relative to it."""
    document = read_toml(path)
    # A newer version may have keys that we do not know, so the version is checked first.
    require_version({key.strip().casefold(): value for key, value in document.items()}, VERSION, str(path))
    source = Source("", reading or Reading(), is_file=False, in_toml=True)
    return {
        key: Given(value, replace(source, name=f"{key} in {path}"), Path(path).parent)
        for key, value in keyed(document, KEYS, str(path)).items()
    }


def assemble(keys: Mapping[str, Given]) -> Problem:
    """Read each key, and check that they belong together."""
    field = keys["field"].text() if "field" in keys else None
    basis = _basis(keys["basis"], field) if "basis" in keys else bases.monomial()
    if "nodes" not in keys:
        raise InputError("there are no nodes; give them as in --nodes 0,1/2,1, or as nodes in a problem file")
    nodes, interval = _nodes(keys["nodes"], keys["interval"].array() if "interval" in keys else None)
    multiplicities = None
    if "multiplicities" in keys:
        given = keys["multiplicities"]
        multiplicities = [integer(str(scalar(m)), f"each of {given.source.name}", 1) for m in given.array()]
    G, B = _generators(keys, len(nodes))
    if G is not None and multiplicities:
        raise InputError("multiplicities belong to the plain matrix; remove them, or G and B")
    if G is None and "form" in keys:
        raise InputError("the form says how G and B define the matrix; give them too, or remove the form")
    form = choose(keys["form"].text(), ("sylvester", "pencil"), "form") if "form" in keys else "sylvester"
    rhs = keys["rhs"].array(flat=False) if "rhs" in keys else None
    return Problem(nodes, basis, G, B, form, multiplicities, rhs, field, interval)


def family_of(given: Given) -> str | None:
    """Return the name of the node family that `given` asks for, if it asks for one."""
    if not isinstance(given.value, str) or not (named := re.match(r"\s*([\w-]+)\s*(:\S|$)", given.value)):
        return None
    if not named[1][0].isalpha() or os.path.isfile(given.folder / given.value):
        return None
    try:
        return choose(named[1], node_families.FAMILIES, "node family")
    except InputError:
        if named[2] and len(named[1]) > 1:  # One letter and a colon begin a path on Windows.
            raise
        return None


def _nodes(given: Given, interval: Array | None) -> tuple[Array, Array | None]:
    if (family := family_of(given)) is None:
        return replace(given, source=replace(given.source, infinity=True)).array(), interval
    if given.source.reading.columns:
        raise InputError(
            f"{given.source.name} is a family, so {given.source.flag('column', 'NAME')} does not apply"
        )
    nodes = np.array(node_families.nodes(given.value, interval=interval), object)
    if interval is None and (own := node_families.own_interval(family)):
        interval = np.array(own)
    return nodes, interval


def _generators(keys: Mapping[str, Given], n: int) -> tuple[Array | None, Array | None]:
    if "G" not in keys and "B" not in keys:
        return None, None
    if "G" not in keys or "B" not in keys:
        raise InputError("a Vandermonde-like matrix needs both generators; give G (n×α) and B (α×n)")
    # A flat list is one row of B and one column of G; but for n = 1 it is the other way round.
    B = keys["B"].array(flat=False, width=n)
    B = B if B.ndim > 1 else B.reshape((-1, 1) if n == 1 else (1, len(B)))
    G = keys["G"].array(flat=False, width=len(B))
    return G if G.ndim > 1 else G.reshape((1, -1) if n == 1 else (len(G), 1)), B


def _basis(given: Given, field: str | None) -> Basis:
    if not isinstance(given.value, dict):
        return as_basis(given.text())
    where = given.source.name
    families = [value for key, value in given.value.items() if key.strip().casefold() == "family"]
    if not families:
        raise InputError(f'{where} needs a family, as in family = "three_term"')
    make = _FAMILIES[family := choose(families[0], _FAMILIES, "family")]
    parameters = {name: p for name, p in signature(make).parameters.items() if name not in ("field", "x")}
    for key in given.value:
        if key.casefold() in map(str.casefold, KEYS) and key.casefold() not in parameters:
            raise InputError(f"{where} holds the key {key}; move it above the line [basis]")
    keys = keyed(given.value, ["family", *parameters], where)
    if missing := [
        name for name, p in parameters.items() if p.default is Parameter.empty and name not in keys
    ]:
        raise InputError(f"{where} lacks {', '.join(missing)}, which the family {family} needs")
    arguments = {
        key: _argument(family, key, replace(given, value=value, source=_renamed(given, f"{key} of {where}")))
        for key, value in keys.items()
        if key != "family"
    }
    return make(**arguments, **({"field": field} if "field" in signature(make).parameters else {}))


def _renamed(given: Given, name: str) -> Source:
    return replace(given.source, name=name)


def _argument(family: str, key: str, given: Given) -> Any:
    value = given.value
    if key in ("orthonormal", "normalized"):
        return boolean(value, given.source.name)
    if key == "polynomials":
        if not isinstance(value, list):
            raise InputError(f"{given.source.name} must be a list, not {brief(value)!r}")
        return [read_nested(item, given.source)[()] for item in value]
    if key == "A" or (family, key) == ("general", "a"):
        return np.atleast_2d(given.array(flat=False))
    if key not in _RECURRENT or type(value) is int:
        return given.one()
    if not isinstance(value, str) or given.path():
        return given.array(flat=False)
    if _K.search(value):
        return partial(_at, value, given.source.name)
    values = read(value if value.lstrip().startswith(("[", "{")) else f"[{value}]", given.source)
    return values[0] if values.shape == (1,) and "[" not in value[:1] else values


def _at(formula: str, name: str, k: int) -> Scalar:
    """Return the value of a formula in k."""
    try:
        return parse(_K.sub(f"({k})", formula))
    except InputError as error:
        raise InputError(f"{name}, at k = {k}: {error}") from None
