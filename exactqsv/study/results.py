"""What a study found, as users hold it."""

import os
import shutil
import sys
from html import escape
from pathlib import Path
from typing import Any

from exactqsv.errors import InputError
from exactqsv.io.atomic import write_text
from exactqsv.progress import working
from exactqsv.study.cases import Row
from exactqsv.study.folder import RECORD, Folder
from exactqsv.study.output import tables
from exactqsv.study.record import read_record


class Results:
    """The rows of a study. Printing it shows the forward errors, the stages and the bits that are enough."""

    def __init__(self, record: dict[str, Any]) -> None:
        self._record = record

    @property
    def rows(self) -> list[dict[str, Any]]:
        """A dictionary for each case, with the columns of results.csv.

        A measure is a float, or a Decimal where a float would overflow or underflow, or None.
        """
        return [{key: value for key, value in row.items() if key != "map"} for row in self._record["rows"]]

    @property
    def required_bits(self) -> list[dict[str, Any]]:
        """A dictionary for each search that `digits` asked for, with the columns of required-bits.csv."""
        return [dict(row) for row in self._record["required_bits"]]

    @property
    def finished(self) -> bool:
        return bool(self._record["finished"])

    @working("Drawing the plots")
    def save(self, out: str | os.PathLike[str]) -> None:
        """Write the record, tables, plots and report.html into a folder that holds no other study."""
        from exactqsv.study.output.report import write_report

        if not self.finished:
            raise InputError("this study is unfinished; run it again, with the same folder, to complete it")
        folder = Folder(out)
        if folder.held(self._record) != self._record:
            folder.write(self._record)
        write_text(folder.path / "results.csv", tables.as_csv(self.rows))
        if self.required_bits:
            write_text(folder.path / "required-bits.csv", tables.as_csv(self.required_bits))
        write_text(folder.path / "table.tex", "\n".join(map(tables.as_latex, self._tables())))
        write_report(folder.path, self._record)

    def __repr__(self) -> str:
        room = shutil.get_terminal_size().columns if sys.stdout and sys.stdout.isatty() else None
        parts = [tables.as_text(grid, room) for grid in self._tables()]
        if notes := self._notes():
            parts.append("\n".join(["Notes", *(tables.wrapped(note, room) for note in notes)]))
        return "\n\n".join(parts) or "<a study with no finished case>"

    def _repr_html_(self) -> str:
        notes = (f"<p>{escape(note)}</p>" for note in self._notes())
        return "\n".join([*map(tables.as_html, self._tables()), *notes])

    def _notes(self) -> list[str]:
        return tables.notes([*self._record["rows"], *self._record["required_bits"]])

    def _tables(self) -> list[tables.Grid]:
        return tables.summaries(self._record["rows"], self._record["required_bits"])


def load(path: str | os.PathLike[str]) -> Results:
    """Open a study's folder, or its study.json. An unfinished study has the rows that are saved so far."""
    path = Path(path).expanduser()
    record = read_record(path / RECORD if path.is_dir() else path)
    if not record["finished"]:
        record = with_rows(record, list(Folder(path if path.is_dir() else path.parent).rows().values()))
    return Results(record)


def with_rows(record: dict[str, Any], rows: list[Row]) -> dict[str, Any]:
    """Return the record with these rows, of which the searches are those without a precision."""
    measured = [row for row in rows if "precision" in row]
    searched = [row for row in rows if "precision" not in row]
    return record | {"rows": measured, "required_bits": searched}
