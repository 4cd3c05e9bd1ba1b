"""From a user's file to its text: any common encoding, any line ending."""

import codecs
import os
import re
import sys
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path

from exactqsv.errors import InputError, brief
from exactqsv.limiting import limit, require
from exactqsv.progress import paused

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CONTAINERS = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "a workbook",
    b"\x1f\x8b": "compressed with gzip",
    b"MATLAB 5": "a MATLAB workspace",
    b"MATLAB 7": "a MATLAB workspace",
    b"Octave-1-": "a binary Octave workspace",
    b"\x89HDF": "an HDF5 file",
}
_OVERHEAD = 8  # bytes of memory that one byte of a file takes while it is read


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """Return the contents of a file, or of standard input for "-"."""
    most = limit("memory") // _OVERHEAD
    try:
        if path == "-":
            with paused() if sys.stdin.isatty() else nullcontext():  # Someone may be typing.
                data = _drained(sys.stdin.buffer.read, most)
        else:
            size = Path(path).stat().st_size
            require("memory", size * _OVERHEAD, f"{path} has {size:,} bytes, and needs far more to be read")
            with open(path, "rb") as file:
                data = _drained(file.read, most)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {brief(path, 200)}: {getattr(error, 'strerror', error)}") from None
    require("memory", len(data) * _OVERHEAD, f"{path} is too long to be read")
    return data


def _drained(read: Callable[[int], bytes], most: int) -> bytes:
    """Read to the end, or to just past `most` bytes: a pipe or a device may never end."""
    blocks, size = [], 0
    while size <= most and (block := read(1 << 20)):
        blocks.append(block)
        size += len(block)
    return b"".join(blocks)


def decode(data: bytes, name: str, encoding: str | None = None) -> tuple[str, bool]:
    """Return the text, with every line ended by \\n, and whether its code page was only a guess.

    All code pages agree on digits and signs. A caller must not trust any other character of a guess.
    """
    for mark, kind in _CONTAINERS.items():
        if data.startswith(mark):
            raise InputError(f"{name} is {kind}, not text; save the numbers as CSV")
    known = next((code for mark, code in _MARKS if data.startswith(mark)), encoding)
    if known is None and (head := data[:4096]).count(0) > len(head) // 8:  # UTF-16 without its mark
        known = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    guessed = False
    try:
        text = data.decode(known or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {brief(encoding)!r}; try utf-8, cp1252 or cp1251") from None
    except ValueError:
        if known:
            raise InputError(f"{name} is not valid {known} text; save it as UTF-8") from None
        text, guessed = data.decode("cp1252", "replace"), True
    text = text.removesuffix("\x1a")  # the end-of-file mark of DOS
    if re.search("[\0-\x08\x0e-\x1f]", text):
        raise InputError(f"{name} is not text; give a text file, a .npy file or a Matrix Market file")
    return re.sub("\r*\n|[\r\x0b\x0c\x85\u2028\u2029]", "\n", text), guessed
