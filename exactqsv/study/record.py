"""study.json: the settings, seeds, library versions and rows of a study. docs/stability.md describes it."""

import inspect
import json
import math
import platform
from collections.abc import Iterable
from decimal import Decimal
from functools import partial
from hashlib import sha256
from importlib import metadata
from pathlib import Path
from typing import Any

from exactqsv.bases.basis import coefficient_tables, family_of
from exactqsv.errors import InputError
from exactqsv.io.reading.text import decode, read_bytes
from exactqsv.io.stored.settings import require_version
from exactqsv.scalars.gaussian import parts
from exactqsv.scalars.intake import Table, scalars
from exactqsv.scalars.rounding import approximate, nearest
from exactqsv.study.cases import Row
from exactqsv.study.measures import MEASURES
from exactqsv.study.methods import Named
from exactqsv.study.norms import size
from exactqsv.study.output.selection import PROBLEM
from exactqsv.study.settings import Settings

FORMAT, VERSION = "exactqsv-study", 1
_LIBRARIES = ("exactqsv", "numpy", "python-flint", "gmpy2", "mpmath", "numba", "sympy", "matplotlib")
_COLUMNS = {*PROBLEM, "order", "n", "method", "pivoting", "trial", "bits", "status", "forward_error"}
_MEASURED, _SEARCHED = {*_COLUMNS, *MEASURES}, {*_COLUMNS, "digits"}
_KINDS: dict[str, Any] = {
    **dict.fromkeys(("basis", "nodes", "task", "order", "method", "status"), str),
    **dict.fromkeys(("rhs", "pivoting", "field", "note"), str | None),
    **dict.fromkeys(("n", "trial", "seed", "digits"), int),
    **dict.fromkeys(("rank", "precision"), int | str),
    **dict.fromkeys(("correct_digits", *MEASURES), int | float | str | None),
    "seconds": int | float | None,
    "bits": int | None,
    "map": list | None,
}
_PARTS = {"settings": dict, "seeds": list, "environments": list, "rows": list, "required_bits": list}


def new_record(s: Settings) -> dict[str, Any]:
    settings = {key: list(value) if isinstance(value, dict) else value for key, value in vars(s).items()}
    del settings["problem"]
    settings["interval"] = s.interval and [str(end) for end in scalars(s.interval.values)]
    return {
        "format": FORMAT,
        "version": VERSION,
        "finished": False,
        "settings": settings | {"fingerprints": _fingerprints(s)},
        "seeds": list(range(s.seed, s.seed + s.trials)),
        "environments": [environment()],
        "rows": [],
        "required_bits": [],
    }


def environment() -> dict[str, str]:
    versions = {"python": platform.python_version(), "platform": f"{platform.system()} {platform.machine()}"}
    for name in _LIBRARIES:
        try:
            versions[name] = metadata.version(name)
        except metadata.PackageNotFoundError:
            versions[name] = "unknown"
    return versions


def _fingerprints(s: Settings) -> dict[str, str]:
    """A label does not say what the user's own numbers and functions are, so digests tell studies apart."""
    given = {f"nodes {name}": [x] for name, x in s.nodes.items() if x}
    given |= {f"rhs {name}": [b] for name, b in s.rhs.items() if b}
    given |= {
        f"basis {name}": coefficient_tables(Q, s.sizes[-1])
        for name, Q in s.basis.items()
        if not isinstance(Q, str)
    }
    texts = {name: _numbers(tables) for name, tables in given.items()}
    if p := s.problem:
        counts = None if p.multiplicities is None else p.multiplicities.tolist()
        texts["problem"] = f"{p.pencil} {counts} {_numbers(p.generators or ())}"
    for name, Q in s.basis.items():
        if not isinstance(Q, str):
            texts[f"basis {name}"] += family_of(Q).__name__
    texts |= {f"method {name}": _code(m.function) for name, m in s.methods.items() if m.function is not None}
    return {name: sha256(text.encode()).hexdigest()[:16] for name, text in texts.items()}


def _numbers(tables: Iterable[Table]) -> str:
    def written(value: Any) -> str:
        """An irrational counts by its first 256 bits, which no change of library moves."""
        near = approximate(value, 256, "mp")
        return str(value if near is value else [nearest(part, 256) for part in parts(near)])

    return ";".join(",".join(map(written, scalars(values).flat)) for values, _ in tables)


def _code(function: Any) -> str:
    """Return a function's source, and the plain values that are bound into it."""
    if isinstance(function, Named):
        return function.digest or _code(function.load())
    if isinstance(function, partial):
        return _code(function.func) + _plain([*function.args, *function.keywords.items()])
    if not inspect.isfunction(function):
        name = getattr(function, "__qualname__", type(function).__qualname__)
        return name + _plain(getattr(function, "__dict__", {}).items())
    try:
        source = inspect.getsource(function)
    except OSError:
        code = function.__code__
        source = f"{code.co_code.hex()} {code.co_names} {_plain(code.co_consts)}"
    return source + _plain([function.__defaults__, *inspect.getclosurevars(function).nonlocals.items()])


def _plain(values: Iterable[Any]) -> str:
    """Other objects have no text that is the same in the next run."""
    kept = (a for a in values if isinstance(a, tuple | str | int | float | complex))
    return ",".join(_plain(a) if isinstance(a, tuple) else repr(a) for a in kept)


def row_text(row: Row) -> str:
    """JSON's readers hold numbers in floats, so a size past their range, or infinite, is written as text."""

    def stored(value: Any) -> Any:
        if isinstance(value, Decimal):
            return f"{value:e}"
        return str(value) if isinstance(value, float) and math.isinf(value) else value

    return json.dumps({key: stored(value) for key, value in row.items()}, separators=(",", ":"))


def read_row(stored: Any) -> Row:
    """Undo `row_text`, after `json.loads`. Raise ValueError if it is no row."""
    if not isinstance(stored, dict) or not stored.keys() >= (
        _MEASURED if "precision" in stored else _SEARCHED
    ):
        raise ValueError("a column is missing")
    if not all(isinstance(value, _KINDS.get(key, object)) for key, value in stored.items()):
        raise ValueError("a column holds the wrong kind of value")
    sizes = {key: stored[key] for key in ("correct_digits", *MEASURES) if isinstance(stored.get(key), str)}
    try:
        return stored | {key: size(text) for key, text in sizes.items()}
    except ArithmeticError as error:
        raise ValueError("a measure is no number") from error


def record_text(record: dict[str, Any]) -> str:
    """Return the record as JSON, with each row on a line."""

    def written(key: str, value: Any) -> str:
        if key not in ("rows", "required_bits") or not value:
            return json.dumps(value)
        return "[\n  " + ",\n  ".join(map(row_text, value)) + "\n ]"

    return "{\n" + ",\n".join(f' "{key}": {written(key, value)}' for key, value in record.items()) + "\n}\n"


def read_record(path: Path) -> dict[str, Any]:
    text, _ = decode(read_bytes(path), str(path))
    damaged = InputError(
        f"{path} is damaged, or is not the record of a study; restore it, or name another folder"
    )
    try:
        record = json.loads(text)
    except (ValueError, RecursionError):
        raise damaged from None
    if not isinstance(record, dict) or record.get("format") != FORMAT:
        raise damaged
    require_version(record, VERSION, str(path))
    if not all(isinstance(record.get(key), kind) for key, kind in (_PARTS | {"finished": bool}).items()):
        raise damaged
    try:
        record |= {key: list(map(read_row, record[key])) for key in ("rows", "required_bits")}
    except ValueError:
        raise damaged from None
    return record
