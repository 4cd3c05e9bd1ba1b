"""Where a result goes: to a file, whole or not at all; to a pipe; or to a terminal, shortened if huge."""

import shutil
import sys
from dataclasses import dataclass

import click

from exactqsv.errors import InputError
from exactqsv.io import formats
from exactqsv.io.atomic import replacing, require_writable
from exactqsv.progress import working
from exactqsv.results import display
from exactqsv.results.result import Result, storage_of

# Characters that a terminal gets in full. Text in a named format is there to be copied, so it gets more.
_TO_READ, _TO_COPY = 20_000, 200_000


@dataclass(frozen=True)
class Output:
    path: str | None
    format: str

    @classmethod
    def checked(cls, path: str | None, format: str | None) -> "Output":
        """Return the output for these flags, or refuse them before any work is done."""
        if path is None or path == "-":
            if format == "npy" and sys.stdout.isatty():
                raise InputError("a .npy file is not text, and would garble the terminal; add -o FILE.npy")
            return cls(None, format or "table")
        require_writable(path)
        return cls(path, format or formats.format_of(path))

    def send(self, results: formats.Results, digits: int | None) -> None:
        if self.path is not None:
            with working("Writing"), replacing(self.path) as file:
                formats.write(file, results, self.format, digits)
        elif not sys.stdout.isatty():
            with working("Writing"):
                formats.write(sys.stdout.buffer, results, self.format, digits)
        else:
            self._show(results, digits)

    def _show(self, results: formats.Results, digits: int | None) -> None:
        text = self._for_a_terminal(results, digits)
        encoding = sys.stdout.encoding  # Spelt out, α would pass for the symbol alpha.
        click.echo(text.encode(encoding, "backslashreplace").decode(encoding), nl=False)

    @working("Writing")
    def _for_a_terminal(self, results: formats.Results, digits: int | None) -> str:
        width = shutil.get_terminal_size().columns
        pieces, room = [], _TO_READ if self.format == "table" else _TO_COPY
        for piece in formats.text(results, self.format, digits, width):
            pieces.append(piece)
            if (room := room - len(piece)) < 0:
                shown = "\n\n".join(f"{name}: {_corners(result, width)}" for name, result in results.items())
                return (
                    f"{shown}\nThis is shortened for the terminal.\nA pipe, or -o FILE, gets every digit.\n"
                )
        return "".join(pieces)


def _corners(result: Result, width: int) -> str:
    """Return as many rows and columns from each end as fit."""
    for edge in range(display.EDGE, 0, -1):
        text = display.text(result.field, storage_of(result), edge, min(display.WIDTH, width // 5))
        if len(text.splitlines()[-1]) <= width:
            break
    return text
