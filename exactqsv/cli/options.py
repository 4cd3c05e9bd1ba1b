"""The flags that the matrix commands share, and the problem that they describe."""

import os
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from exactqsv.errors import InputError, brief, choose
from exactqsv.io.formats import SUFFIXES
from exactqsv.io.reading.cells import Reading, Source
from exactqsv.io.reading.columns import OTHER, needs_two_columns
from exactqsv.io.reading.text import decode, read_bytes
from exactqsv.io.stored.problems import KEYS, Given, Problem, assemble, family_of, problem_keys
from exactqsv.io.stored.settings import integer
from exactqsv.progress import working

Flags = dict[str, Any]
_TABLE_SUFFIXES = (".csv", ".tsv", ".npy", ".mtx")
_OTHER_LISTS = ("moments", "at", "intervals", "weights")  # flags that may name a file, but are no key
_SYNONYMS = {
    "matrix-market": "mtx",
    "matrixmarket": "mtx",
    "tex": "latex",
    "infinity": "inf",
    "frobenius": "fro",
}


def one_of(choices: Iterable[str], what: str) -> Callable[..., str | None]:
    """Return the callback for a flag that takes a name: in any letter case, with a hint for a near miss."""

    def chosen(context: click.Context, option: click.Parameter, name: str | None) -> str | None:
        return None if name is None else choose(_SYNONYMS.get(name.casefold(), name), choices, what)

    return chosen


def at_least(least: int) -> Callable[..., int | None]:
    """Return the callback for a flag that takes a whole number."""

    def read(context: click.Context, option: click.Parameter, text: str | None) -> int | None:
        return None if text is None else integer(text, option.opts[0], least)

    return read


def option(*names: str, metavar: str | None = None, help: str, **settings: Any) -> click.Option:
    return click.Option(list(names), metavar=metavar, help=help, **settings)


NODES = [
    click.Argument(["problem"], metavar="[PROBLEM.toml | DATA.csv]", nargs=-1),
    option(
        "--nodes", metavar="LIST", help="A list, a file, - for standard input, or a family: equispaced:9."
    ),
    option("--interval", metavar="A,B", help="The interval of a node family.  [default: -1,1]"),
    option("--basis", metavar="NAME", help="Such as legendre or jacobi:1/2,3.  [default: monomial]"),
    option(
        "--field", metavar="NAME", help="rational, symbolic, float64, mp:BITS, ball:BITS, gf:P, gf:2^8, ..."
    ),
]
MATRIX = [
    *NODES,
    option("--multiplicities", metavar="LIST", help="How many rows each node has: value, derivative, ..."),
    option("-G", "--G", "G", metavar="MATRIX", help="The n×α generator of a Vandermonde-like matrix."),
    option("-B", "--B", "B", metavar="MATRIX", help="The α×n generator."),
    option("--form", metavar="NAME", help="The equation of G and B: sylvester (the default) or pencil."),
]
RHS_COLUMN = option(
    "--rhs-column", metavar="NAME", multiple=True, help="A column of that file; may be repeated."
)
RHS = [
    option("--rhs", metavar="LIST", help="The right-hand side, or one in each column: a list, a file or -."),
    RHS_COLUMN,
]
DIGITS = option("--digits", metavar="N", callback=at_least(1), help="Certify N digits of the largest entry.")
METHOD = option(
    "--method", metavar="NAME", default="auto", help="direct, paper, dense, traub or bjorck-pereyra."
)
TABLES = [
    option("--column", metavar="NAME", help="The column of the nodes' file, by its name or its number."),
    option(
        "--decimal",
        metavar="MARK",
        callback=one_of(("point", "comma"), "decimal mark"),
        help="point or comma.",
    ),
    option("--header/--no-header", default=None, help="Whether tables have a header, if that is unclear."),
    option("--encoding", metavar="NAME", help="The code page of tables that are not in Unicode."),
]
FILES = [
    option("--format", metavar="NAME", callback=one_of(SUFFIXES, "format"), help=f"{', '.join(SUFFIXES)}."),
    option("-o", "--output", metavar="FILE", help="Write to FILE, in the format of its suffix."),
    *TABLES,
]


def given(flags: Flags, key: str) -> Given:
    """Return the value of one flag, with the flags that say how to read it."""
    reading = _reading(flags)
    source = Source(f"--{key}", reading, column_flag=None, is_file=False)
    return _with_columns(Given(flags[key], source), key, flags)


@working("Reading or making the nodes")
def read_flags(flags: Flags, wants_interval: bool = False) -> Problem:
    """Return the problem in the problem file, if there is one, with each flag in place of its key.

    For a command that has the flags RHS, one table can give both the nodes and the right-hand side.
    """
    files = flags["problem"]
    is_stray = files and files[0] != "-" and not os.path.exists(files[0])
    if len(files) > 1 or (is_stray and any(flags.get(key) for key in ("nodes", "rhs", "interval"))):
        raise InputError(
            f"{brief(files[-1])!r} is neither a flag's value nor the problem file; "
            "write a list without spaces, as in --nodes 1,2,3, or put it in quotes"
        )
    if [*files, *(flags.get(key) for key in (*KEYS, *_OTHER_LISTS))].count("-") > 1:
        raise InputError("standard input can be read only once; give - to one flag, and files to the others")
    if files and _is_table(files[0]):
        if flags["nodes"] is not None:
            raise InputError(f"{files[0]} is no problem file, and --nodes gives the nodes; remove one")
        flags = flags | {"nodes": files[0]}
        files = ()
    keys = problem_keys(files[0], _reading(flags)) if files else {}
    keys = {key: _with_columns(value, key, flags) for key, value in keys.items()}
    keys |= {key: given(flags, key) for key in KEYS if flags.get(key) is not None}
    if "rhs" not in flags:
        keys.pop("rhs", None)
    if "nodes" in keys and family_of(keys["nodes"]) is None and flags["interval"] and not wants_interval:
        raise InputError(
            "--interval moves a family such as equispaced:9, but these nodes are listed; remove it"
        )
    lists = [*keys.values(), *(given(flags, key) for key in _OTHER_LISTS if flags.get(key) is not None)]
    _require_kept(flags["output"], [*files, *(path for value in lists if (path := value.path()))])
    if "rhs" in flags and flags["nodes"] and flags["rhs"] in (None, flags["nodes"]):
        shares_a_file = flags["nodes"] == "-" or (keys["nodes"].path() and not family_of(keys["nodes"]))
        has_its_own = "rhs" in keys and (flags["rhs"] is None or flags["column"] or flags["rhs_column"])
        if shares_a_file and not has_its_own:
            keys |= _nodes_and_values(keys["nodes"], flags, required=flags["rhs"] is None)
    return assemble(keys)


def _is_table(path: str) -> bool:
    """Tell a file of numbers from a problem file: by its suffix, or else by its lack of any key."""
    suffix = Path(path).suffix.casefold()
    if suffix in _TABLE_SUFFIXES:
        return True
    if suffix == ".toml" or not os.path.isfile(path):
        return False
    text, _ = decode(read_bytes(path), path)
    return not re.search(r"""^\s*+(?:[\w."'-]++\s*+=|\[basis)""", text, re.MULTILINE | re.IGNORECASE)


def _nodes_and_values(table: Given, flags: Flags, required: bool) -> dict[str, Given]:
    """Read one table for both. A column that is not named is the other one of two."""
    columns: tuple[str, ...] = ()
    if flags["column"] or flags["rhs_column"]:
        columns = (flags["column"] or OTHER, *(flags["rhs_column"] or [OTHER]))
    source = replace(table.source, reading=replace(table.source.reading, columns=columns))
    values = replace(table, source=source).array(flat=False, width=2 if required else None)
    if columns:
        values = values.reshape(-1, len(columns))
    elif values.ndim == 1 and not required:
        return {}
    elif values.shape[1:] != (2,):
        name = "standard input" if table.value == "-" else table.value
        raise needs_two_columns(1 if values.ndim == 1 else values.shape[1], replace(source, name=name))
    rhs = values[:, 1] if values.shape[1] == 2 else values[:, 1:]
    return {"nodes": replace(table, value=values[:, 0]), "rhs": replace(table, value=rhs)}


def _reading(flags: Flags) -> Reading:
    return Reading(decimal=flags["decimal"], header=flags["header"], encoding=flags["encoding"])


def _with_columns(value: Given, key: str, flags: Flags) -> Given:
    if key == "nodes":
        flag, columns = "--column", () if flags["column"] is None else (flags["column"],)
    elif key == "rhs":
        flag, columns = "--rhs-column", flags.get("rhs_column", ())
    else:
        return value
    reading = replace(value.source.reading, columns=columns)
    return replace(value, source=replace(value.source, reading=reading, column_flag=flag))


def _require_kept(output: str | None, inputs: Iterable[str | Path]) -> None:
    if output and os.path.isfile(output):
        for path in inputs:
            if os.path.isfile(path) and os.path.samefile(path, output):
                raise InputError(
                    f"{output} is an input of this job, and would be lost; name another output file"
                )
