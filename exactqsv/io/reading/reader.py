"""The one reader for nodes, right-hand sides, generators and coefficients.

It returns an array of scalars, or of machine numbers if the file holds those. Either belongs to no field.
"""

import os
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from exactqsv.errors import InputError
from exactqsv.fields.contract import Array
from exactqsv.io.reading.arrays import MARKET_MARK, NPY_MARK, read_market, read_npy
from exactqsv.io.reading.cells import Source, uncommented
from exactqsv.io.reading.columns import chosen_columns
from exactqsv.io.reading.names import is_mathematical
from exactqsv.io.reading.octave import is_octave, read_octave
from exactqsv.io.reading.pasted import is_pasted, read_pasted
from exactqsv.io.reading.tables import read_table
from exactqsv.io.reading.text import decode, read_bytes
from exactqsv.scalars.grammar import normalized

_NUMERIC = re.compile(r"[-+\d.,/\s]*+")
_FILE_NAME = re.compile(r"[^,;()\[\]{}*^]*\.(?![eEdD][-+]?\d|(?:[ijIJ]|im|pi)$)[^\W\d]\w*+")
_PATH = re.compile(r"(?:[~.]*+|[A-Za-z]:)[/\\].*+|[\w/\\-]++")


def read(given: str, source: Source, folder: Path = Path()) -> Array:
    """Read a list of numbers, the file that `given` names, or standard input for "-"."""
    if given == "-" or names_a_file(given, folder):
        return read_file(given if given == "-" else located(given, folder), source)
    if source.reading.columns:
        raise InputError(f"{source.name} is a list, so {source.flag('column', 'NAME')} does not apply")
    # What the user says of headers is about files. A list has none, unless it has several lines.
    reading = replace(source.reading, header=source.reading.header if "\n" in given.strip() else False)
    text = re.sub("\r\n?", "\n", given)
    return _shaped(_read_text(text, replace(source, is_file=False, reading=reading)), source)


def located(name: str, folder: Path) -> Path:
    return folder / os.path.expanduser(name.replace("\0", "?"))


def names_a_file(given: str, folder: Path) -> bool:
    """Return whether `given` is a file's name. A misspelt name must not pass for a symbol."""
    if not given.strip() or _NUMERIC.fullmatch(given):
        return False
    if os.path.exists(located(given, folder)):
        return True
    if len(given) > 4096:
        return False
    words = re.findall(r"[^\W\d_]{3,}", given)
    wordy = not all(map(is_mathematical, words)) or given.startswith(("/", "./", "../", "~"))
    return bool(_FILE_NAME.fullmatch(given) or (wordy and _PATH.fullmatch(given)))


def read_file(path: str | Path, source: Source) -> Array:
    """Read a file. Its format is seen from its contents, not from its name."""
    source = replace(source, name="standard input" if path == "-" else str(path), is_file=True)
    data = read_bytes(path)
    if data.startswith(NPY_MARK):
        return _shaped(chosen_columns(read_npy(data, source.name), source), source)
    text, guessed = decode(data, source.name, source.reading.encoding)
    source = replace(source, guessed=guessed)
    if text.lstrip()[: len(MARKET_MARK)].casefold() == MARKET_MARK.casefold():
        return _shaped(chosen_columns(read_market(text.lstrip(), source), source), source)
    if re.match(r'\s*+\{\s*+"[^"]*+"\s*+:', text):
        return _shaped(chosen_columns(_stored_result(text, source), source), source)
    return _shaped(_read_text(text, source), source)


def _read_text(text: str, source: Source) -> Array:
    if is_octave(text):
        return read_octave(text, source)
    bare = uncommented(text)
    if not is_pasted(bare):
        return read_table(text, source)
    if not source.guessed:
        bare = "\n".join(map(normalized, bare.split("\n")))
    return chosen_columns(read_pasted(bare, source), source)


def _stored_result(text: str, source: Source) -> Array:
    from exactqsv.io.stored.results import stored_results

    results = list(stored_results(text, source.name).values())
    if len(results) > 1:
        raise InputError(f"{source.name} holds {len(results)} matrices; give a file with one")
    return np.array(results[0].tolist(), object)


def _shaped(values: Array, source: Source) -> Array:
    """Return one row or one column as a vector."""
    if values.ndim < 2 or (values.ndim == 2 and 1 in values.shape):
        return values.reshape(-1)
    if source.flat:
        raise InputError(
            f"{source.name} has shape {'×'.join(map(str, values.shape))}, but one row or one column is "
            f"needed; choose a column with {source.flag('column', 'NUMBER')}"
        )
    return values
