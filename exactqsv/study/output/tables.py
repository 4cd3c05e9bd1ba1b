"""The tables of a study, and their forms: text, CSV, LaTeX and HTML. Users' names stay text in each."""

import csv
import html
import io
import math
import re
import textwrap
import unicodedata
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from exactqsv.io.formats import column_blocks
from exactqsv.study.cases import Row
from exactqsv.study.output.selection import (
    PROBLEM,
    STEPS,
    described,
    featured,
    grouped,
    method_name,
    varying,
    worst,
)

_MOST_NOTES = 4  # for one method and one status; results.csv has them all
_ACCENTED = "àáâãäåçèéêëìíîïñòóôõöøùúûüýßőűčšžłÀÁÂÃÄÅÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝŐŰČŠŽŁ"
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_LATEX = {
    **{mark: f"\\{mark}" for mark in "#$%&_{}"},
    **{mark: f"${mark}$" for mark in "<>|"},
    **{mark: f"{{{mark}}}" for mark in "[*"},  # After \\ these would be read as its options.
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
}


class Grid(NamedTuple):
    """A cell is text, a whole number, a size, or None."""

    title: str
    header: list[str]
    body: list[list[Any]]
    labels: int = 0  # how many columns, from the left, say what a row is


def summaries(rows: Sequence[Row], searches: Sequence[Row]) -> list[Grid]:
    """Return the tables of forward errors, of stages and of required bits, as far as there are any."""
    grids = [_errors(rows), _stages(featured(rows))] if rows else []
    grids += [_required(searches)] if searches else []
    return [grid for grid in grids if grid.body]


def notes(rows: Sequence[Row]) -> list[str]:
    """Return what went wrong with each method, or casts doubt on its errors, and in which cases."""
    found = []
    for same in grouped([row for row in rows if row.get("note")], ["method", "status"]):
        alike = grouped(same, ["note"])
        if same[0]["status"] not in ("ok", "failed"):
            alike = [same]  # These differ only in details, such as the place of a pivot.
        for cases in alike[:_MOST_NOTES]:
            first = cases[0]
            where = described(first, [key for key in ("n", "precision") if key in first])
            more = f" and {len(cases) - 1} more" if len(cases) > 1 else ""
            status = "" if first["status"] == "ok" else f"{first['status']}: "
            found.append(f"{first['method']} ({where}{more}): {status}{first['note']}")
    return found


def _errors(rows: Sequence[Row]) -> Grid:
    def cell(trials: list[Row]) -> Any:
        row = worst(trials)
        if row["status"] != "ok":
            return row["status"]
        return row["forward_error"]

    precisions = list(dict.fromkeys(row["precision"] for row in rows))
    rows = [
        row
        for problem in grouped(rows, [*PROBLEM, "order"])
        for row in sorted(problem, key=lambda row: precisions.index(row["precision"]))
    ]
    grid = _by_method("Forward error", rows, [*PROBLEM, "order", "precision", "n"], cell)
    lines = grouped(rows, [*PROBLEM, "order", "precision", "n"])
    return grid._replace(
        header=[*grid.header, "condition"],
        body=[
            [*cells, worst(line, "condition")["condition"]]
            for cells, line in zip(grid.body, lines, strict=True)
        ],
    )


def _required(searches: Sequence[Row]) -> Grid:
    def cell(trials: list[Row]) -> Any:
        return next((row["status"] for row in trials if row["bits"] is None), worst(trials, "bits")["bits"])

    return _by_method(
        f"Bits for {searches[0]['digits']} correct digits", searches, [*PROBLEM, "order", "n"], cell
    )


def _by_method(what: str, rows: Sequence[Row], keys: list[str], cell: Callable[[list[Row]], Any]) -> Grid:
    shown = [key for key in keys if key in varying(rows, keys) or key in ("n", "precision")]
    names = list(dict.fromkeys(method_name(row) for same in grouped(rows, ["method"]) for row in same))
    body = []
    for line in grouped(rows, keys):
        cells = {method_name(trials[0]): cell(trials) for trials in grouped(line, ["method", "pivoting"])}
        body.append([*(line[0][key] for key in shown), *map(cells.get, names)])
    trials = len({row["trial"] for row in rows})
    title = f"{what}, the worst of {trials} trials" if trials > 1 else what
    return Grid(
        _titled(title, rows, [key for key in keys if key not in shown]), [*shown, *names], body, len(shown)
    )


def _stages(rows: Sequence[Row]) -> Grid:
    keys = [*PROBLEM, "order", "n", "precision"]
    steps = [step for step, column in STEPS.items() if any(row[column] is not None for row in rows)]
    shown, body = varying(rows, keys), []
    for row in rows:
        errors = [row[STEPS[step]] for step in steps]
        if any(error is not None for error in errors[:-1]):
            body.append([*(row[key] for key in shown), method_name(row), *errors])
    title = _titled("Error after each stage", rows, [key for key in keys if key not in shown])
    return Grid(title, [*shown, "method", *steps], body, len(shown) + 1)


def _titled(what: str, rows: Sequence[Row], keys: list[str]) -> str:
    common = described(rows[-1], keys)
    return f"{what}: {common}" if common else what


def details(rows: Sequence[Row]) -> Grid:
    """Return every row, with the columns that say something."""
    keys = [key for key in rows[0] if key != "map" and any(row[key] is not None for row in rows)]
    dull = {*PROBLEM, "order", "pivoting", "trial"} - set(varying(rows, keys))
    keys = [key for key in keys if key not in (*dull, "seed", "field", "bits", "correct_digits")]
    return Grid(
        "Every case", [key.replace("_", " ") for key in keys], [[row[key] for key in keys] for row in rows]
    )


def short(cell: Any) -> str:
    if not isinstance(cell, float | Decimal):
        return "" if cell is None else str(cell)
    if cell == 0 or cell == math.inf:
        return "0" if cell == 0 else "inf"
    return f"{cell:.1e}"


def as_text(grid: Grid, room: int | None = None) -> str:
    """If the lines would be longer than `room`, the table is set in parts, each with the rows' labels."""
    lines = [grid.header, *([short(cell) or "-" for cell in cells] for cells in grid.body)]
    lines = [[_CONTROL.sub(" ", cell) for cell in line] for line in lines]
    widths, k = [max(map(len, column)) for column in zip(*lines, strict=True)], grid.labels
    parts = []
    for block in column_blocks(widths[k:], room and room - sum(widths[:k]) - 2 * k):
        shown = [*range(k), *(k + j for j in block)]
        parts.append("\n".join("  ".join(line[j].rjust(widths[j]) for j in shown) for line in lines))
    return wrapped(grid.title, room) + "\n" + "\n\n".join(parts)


def wrapped(text: str, room: int | None) -> str:
    text = _CONTROL.sub(" ", text)
    return textwrap.fill(text, room, subsequent_indent="  ", break_on_hyphens=False) if room else text


def as_csv(rows: Sequence[Row]) -> str:
    def written(value: Any) -> Any:
        if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")):
            return f"'{value}"  # A spreadsheet would run it as a formula.
        return f"{value:e}" if isinstance(value, Decimal) else value

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([rows[0], *(map(written, row.values()) for row in rows)])
    return text.getvalue()


def latex_text(text: str) -> str:
    """Return text that compiles. Without a package, LaTeX has the Latin letters and their accents alone."""

    def written(mark: str) -> str:
        if mark.isascii() or mark in _ACCENTED:
            return _LATEX.get(mark, mark)
        return f"({unicodedata.name(mark, f'U+{ord(mark):04X}').lower().split(' letter ')[-1]})"

    return "".join(map(written, " ".join(_CONTROL.sub(" ", text).split())))


def as_latex(grid: Grid) -> str:
    """Return a table that needs no package."""

    def written(cell: Any) -> str:
        if isinstance(cell, float | Decimal):
            mantissa, _, exponent = short(cell).replace("inf", r"\infty").partition("e")
            return (
                f"${mantissa} \\times 10^{{{int(exponent)}}}$"
                if exponent and int(exponent)
                else f"${mantissa}$"
            )
        return latex_text(short(cell)) or "--"

    header, *body = (" & ".join(map(written, cells)) + r" \\" for cells in [grid.header, *grid.body])
    begin = [r"\begin{table}", r"\centering", rf"\caption{{{written(grid.title)}}}"]
    begin += [rf"\begin{{tabular}}{{{'r' * len(grid.header)}}}", r"\hline", header, r"\hline"]
    return "\n".join([*begin, *body, r"\hline", r"\end{tabular}", r"\end{table}", ""])


def as_html(grid: Grid) -> str:
    def line(tag: str, cells: list[Any]) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(short(cell))}</{tag}>" for cell in cells) + "</tr>"

    body = "\n".join(line("td", cells) for cells in grid.body)
    head = f"<caption>{html.escape(grid.title)}</caption>\n<thead>{line('th', grid.header)}</thead>"
    return f"<table>\n{head}\n<tbody>\n{body}\n</tbody>\n</table>"
