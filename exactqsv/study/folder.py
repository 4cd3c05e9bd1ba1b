"""The folder of a study. While it runs, each case and each reference is saved there as it comes in."""

import json
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from exactqsv.errors import InputError, brief
from exactqsv.io.atomic import write_text
from exactqsv.study.cases import Row
from exactqsv.study.record import read_record, read_row, record_text, row_text

RECORD, UNFINISHED = "study.json", "unfinished"
_OUTPUTS = re.compile(
    r"(results|required-bits)\.csv|table\.tex|report\.html|unfinished"
    r"|(error-vs-n|error-vs-precision|stages|entrywise|required-bits)(-\d+)?\.(png|svg|pdf)"
)
_PIECES = re.compile(r"(case|reference)-\d+\.json|\.(case|reference)-.*\.part")


class Folder:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        if not os.fspath(path):
            raise InputError("the folder's name is empty; give one, or . for the current folder")
        self.path = Path(path).expanduser()
        self.pieces = self.path / UNFINISHED

    def held(self, record: dict[str, Any]) -> dict[str, Any] | None:
        """Return what the folder has of this study. Refuse it if we would overwrite anything else."""
        if not self.path.is_dir():
            if self.path.exists():
                raise InputError(f"{self.path} is a file; name a folder")
            return None
        if not (self.path / RECORD).exists():
            if taken := sorted(name for name in os.listdir(self.path) if _OUTPUTS.fullmatch(name.casefold())):
                raise InputError(
                    f"{self.path} holds {taken[0]}, which a study would overwrite; name another folder"
                )
            return None
        old = read_record(self.path / RECORD)
        for key, ours in record["settings"].items():
            if (theirs := old["settings"].get(key)) != ours:
                difference = f"its {key} setting is {brief(theirs)}, not {brief(ours)}"
                if key == "fingerprints":
                    difference = "it has other numbers or functions under the same names"
                raise InputError(f"{self.path} holds a different study: {difference}; name another folder")
        return old

    def write(self, record: dict[str, Any]) -> None:
        self._make(self.path)
        write_text(self.path / RECORD, record_text(record))
        if not record["finished"]:
            self._make(self.pieces)
        elif self.pieces.is_dir():
            for name in filter(_PIECES.fullmatch, os.listdir(self.pieces)):
                (self.pieces / name).unlink(missing_ok=True)
            with suppress(OSError):  # Somebody has put files of their own there.
                self.pieces.rmdir()

    def rows(self) -> dict[int, Row]:
        """Return the saved cases by their numbers. One that cannot be read is run again."""
        found = {}
        for path in self.pieces.glob("case-*.json"):
            with suppress(OSError, ValueError):
                found[int(path.stem.removeprefix("case-"))] = read_row(json.loads(path.read_bytes()))
        return dict(sorted(found.items()))

    def save_row(self, number: int, row: Row) -> None:
        write_text(self.pieces / f"case-{number}.json", row_text(row))

    def reference(self, group: int) -> str | None:
        with suppress(OSError, ValueError):
            text = (self.pieces / f"reference-{group}.json").read_text()
            return text if isinstance(json.loads(text), dict) else None
        return None

    def save_reference(self, group: int, text: str | None) -> None:
        """None removes it."""
        path = self.pieces / f"reference-{group}.json"
        if text is None:
            path.unlink(missing_ok=True)
        else:
            write_text(path, text)

    def _make(self, path: Path) -> None:
        try:
            path.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make the folder {path}: {error.strerror}; name another") from None
