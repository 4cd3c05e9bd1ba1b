"""Results in JSON: written row by row, and loaded back exactly. docs/files.md describes the format."""

import json
import os
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from exactqsv.errors import InputError, brief
from exactqsv.fields.contract import Array, Field
from exactqsv.fields.selection import field as named_field
from exactqsv.fields.selection import is_built_in
from exactqsv.io.reading.text import decode, read_bytes
from exactqsv.io.stored.entries import from_json, to_json
from exactqsv.io.stored.settings import require_version
from exactqsv.io.writing.notations import SymbolNames
from exactqsv.results import lowest_terms
from exactqsv.results.portable import freeze, unpack
from exactqsv.results.result import Result, rows_of, storage_of

FORMAT, VERSION = "exactqsv result", 1
NUMBERS = ("det", "cond", "number")  # These results are one number, which is held as a vector of one entry.


def load(path: str | os.PathLike[str], *, field: Field | None = None) -> Any:
    """Return the result in a JSON file that `save` or the command line wrote, exactly and in its own field.

    It is what the method of the same name returns: a matrix, a vector, one number, or (P, L, U).
    A file holds only the name of your own field, so give that as `field`.
    """
    results = stored_results(decode(read_bytes(path), str(path))[0], str(path), field)
    values = [result[0] if name in NUMBERS else result for name, result in results.items()]
    return values[0] if len(values) == 1 else tuple(values)


def json_text(results: Mapping[str, Result], digits: int | None = None) -> Iterator[str]:
    """Yield the JSON for results of one field, a row at a time."""
    K = next(iter(results.values())).field
    head = {"format": FORMAT, "version": VERSION, "field": K.name} | ({"digits": digits} if digits else {})
    if not is_built_in(K):
        head["own_field"] = True
    symbols = SymbolNames()
    yield json.dumps(head)[:-1] + ', "results": {'
    for count, (name, result) in enumerate(results.items()):
        yield ",\n" if count else "\n"
        yield f' "{name}": {{"shape": {list(result.shape)}, "entries": ['
        for i, items in enumerate(_items(result, symbols)):
            yield ",\n" if i else "\n"
            yield f"  {json.dumps(items if len(result.shape) == 2 else items[0])}"
        yield "\n ]}"
    yield "\n}}\n"


def _items(result: Result, symbols: SymbolNames) -> Iterator[list[Any]]:
    """Yield what stands for the entries, row by row."""
    if lowest_terms.applies(storage := storage_of(result)):
        yield from (list(map(str, row)) for row in lowest_terms.text_rows(storage))
        return
    K = result.field
    for row in rows_of(result):
        if row.dtype == object:
            yield [to_json(K, symbols.checked(K.export(a))) for a in row]
        else:
            yield _machine_items(row)


def stored_results(text: str, where: str, own: Field | None = None) -> dict[str, Result]:
    """Return the results in a JSON text, by their names."""
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{where} is not valid JSON: {brief(error, 100)}") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{where} is not a result of exactqsv; write one with --format json")
    require_version(document, VERSION, where)
    saved = document.get("field")
    if (own or document.get("own_field")) and str(own) != saved:
        raise InputError(
            f"{where} was saved over the field {brief(saved)}; give that field itself, as in "
            "load(path, field=MyField())"
        )
    try:
        K = named_field(own or document["field"])
        results = {
            name: _result(K, item["shape"], item["entries"]) for name, item in document["results"].items()
        }
        if not results:
            raise ValueError("it holds no result")
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else brief(error, 200)
        raise InputError(f"{where} is damaged: {cause}") from None
    return results


def _result(K: Field, shape: list[int], entries: list[Any]) -> Result:
    rows = entries if len(shape) == 2 else [entries]
    if not all(isinstance(row, list) and row for row in [entries, *rows]):
        raise ValueError("its entries are not in lists")
    found = [[len(rows), len(row)] for row in rows] if len(shape) == 2 else [[len(entries)]]
    if any(lengths != shape for lengths in found):
        raise ValueError(f"its entries do not have the shape {brief(shape)}")
    items = [item for row in rows for item in row]
    if K.machine_form == "floats":
        values = _machine_numbers(items)
        K = K.fitted([values])
        with K.arithmetic():
            return Result(K, values.astype(K.dtype).reshape(shape))
    return Result(*unpack(K, (tuple(shape), [freeze(from_json(K, item)) for item in items])))


def _machine_items(row: Array) -> list[Any]:
    if row.dtype.kind == "c":
        return [{"re": repr(z.real), "im": repr(z.imag)} for z in row.tolist()]
    return list(map(repr, row.tolist()))


def _machine_numbers(items: list[Any]) -> Array:
    return np.array(
        [complex(float(a["re"]), float(a["im"])) if isinstance(a, dict) else float(a) for a in items]
    )
