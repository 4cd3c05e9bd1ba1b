"""The plots as files, and report.html, which holds all of a study and fetches nothing."""

import io
import warnings
from base64 import b64encode
from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import Any

from matplotlib import style
from matplotlib.figure import Figure

from exactqsv.io.atomic import replacing, write_text
from exactqsv.study.cases import Row
from exactqsv.study.output.layout import title
from exactqsv.study.output.plots import plots
from exactqsv.study.output.selection import PROBLEM, described, digits_lost, grouped, method_name, varying
from exactqsv.study.output.tables import Grid, as_html, details, notes, summaries

_PLOT_STYLE = {
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "text.parse_math": False,  # A user's name for a method is text, whatever signs it has.
    "svg.hashsalt": "exactqsv",  # The same study gives the same file.
    "pdf.fonttype": 42,  # Journals refuse Type 3 fonts.
}
# The formats of a plot, each without its date.
_METADATA: dict[str, dict[str, None]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
_PHONE = "(max-width: 46rem)"
_CSS = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1b1b1b; background: #fff; max-width: 70rem;
       margin: 2rem auto; padding: 0 1rem; }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #ccc; }
figure { margin: 2rem 0; } img { max-width: 100%; height: auto; }
figcaption { color: #555; font-size: .9rem; }
.wide { overflow-x: auto; margin: 1.5rem 0; }
table { border-collapse: collapse; font-size: .88rem; font-variant-numeric: tabular-nums; }
caption { text-align: left; font-weight: 600; padding-bottom: .4rem;
          position: sticky; left: 0; max-width: calc(100vw - 2rem); }
th, td { padding: .15rem .7rem; text-align: right; white-space: nowrap; }
thead { border-top: 1.5px solid; border-bottom: 1px solid; } tbody { border-bottom: 1.5px solid; }
tbody tr:nth-child(even) { background: #f5f5f5; }
dl { display: grid; grid-template-columns: max-content 1fr; gap: .15rem 1.5rem; font-size: .92rem; }
dt { font-weight: 600; } dd { margin: 0; overflow-wrap: anywhere; } summary { cursor: pointer; }
.note { border-left: 4px solid #D55E00; padding-left: .7rem; overflow-wrap: anywhere; }
"""
_PHONE_CSS = """
body { margin: 1rem auto; } img { width: 100%; max-width: 28rem; } th, td { padding: .15rem .4rem; }
dl { display: block; } dd { margin-bottom: .5rem; }
.wide::after { content: "Tables scroll sideways."; color: #555; font-size: .8rem; position: sticky; left: 0; }
"""
_DEFINITIONS = {
    "truth": "The exact or certified answer for the input after it is rounded to the working precision.",
    "forward error": "‖computed − true‖ / ‖true‖. Every norm is the 2-norm.",
    "entrywise error": "The worst relative error of an entry. A true zero is judged by the largest entry.",
    "residuals": "‖ZR − I‖ (left) and ‖RZ − I‖ (right), over ‖R‖‖Z‖, for the computed inverse Z.",
    "backward error": "‖Rx − b‖ / (‖R‖‖x‖ + ‖b‖), for the computed solution x.",
    "κ·u": "The condition number ‖R‖‖R⁻¹‖ times 2 to the minus bits: the error of a backward stable method.",
    "pivot growth": "The largest entry of U over the largest of R.",
    "generator growth": "The largest term of G·B during the elimination, over the largest at its start.",
}


def write_report(folder: Path, record: dict[str, Any]) -> None:
    rows, searches = record["rows"], record["required_bits"]
    versions = [{name: str(version) for name, version in found.items()} for found in record["environments"]]
    settings = {key: value for key, value in record["settings"].items() if value not in (None, {})}
    body = [
        "<h1>Stability study</h1>",
        "<h2>The worst case of each method</h2>",
        _table(_worst_cases(rows)),
        *(f'<p class="note">{escape(note)}</p>' for note in notes([*rows, *searches])),
        "<h2>Plots</h2>",
        *_figures(folder, rows, searches),
        "<h2>Tables</h2>",
        *map(_table, summaries(rows, searches)),
        f"<details><summary>Every measure of all {len(rows):,} cases</summary>",
        f"{_table(details(rows))}</details>",
        "<h2>What is measured</h2>",
        _definitions(_DEFINITIONS),
        "<h2>Settings and versions</h2>",
        *map(_definitions, [settings | {"seeds": record["seeds"]}, *versions]),
    ]
    head = (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        "<title>Stability study</title>\n"
        f"<style>{_CSS}@media {_PHONE} {{{_PHONE_CSS}}}</style>\n</head>\n<body>"
    )
    write_text(folder / "report.html", "\n".join([head, *body, "</body>\n</html>\n"]))


def _worst_cases(rows: Sequence[Row]) -> Grid:
    """The worst case is the one that loses the most digits, so that precisions compare fairly."""
    body = []
    for same in grouped(rows, ["method", "pivoting"]):
        answered = [row for row in same if row["status"] == "ok"]
        others = ", ".join(
            f"{len(s)} {s[0]['status']}" for s in grouped(same, ["status"]) if s[0]["status"] != "ok"
        )
        cells: list[Any] = [None] * 5
        if answered:
            row = max(answered, key=lambda r: digits_lost(r)["result"])
            lost = digits_lost(row)
            steps = {
                stage: lost[stage] - before for stage, before in zip(lost, [0, *lost.values()], strict=False)
            }
            where = described(row, [*varying(rows, [*PROBLEM, "order"]), "n", "precision"])
            blamed = max(steps, key=steps.__getitem__) if len(steps) > 1 else None
            cells = [f"{lost['result']:.1f}", blamed, row["forward_error"], row["condition"], where]
        body.append([method_name(same[0]), *cells, others or "none"])
    header = ["method", "digits lost", "most of them in", "forward error", "condition", "case", "no answer"]
    return Grid(title(rows[0], [key for key in PROBLEM if not varying(rows, [key])]), header, body)


def _figures(folder: Path, rows: Sequence[Row], searches: Sequence[Row]) -> list[str]:
    """Write each plot as PNG, SVG and PDF, and return it as HTML. Matplotlib's settings are put back."""
    found = []
    with style.context(["default", _PLOT_STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        for plot in plots(rows, searches):
            figure = plot.figure
            pictures = {format: _drawn(figure, format) for format in _METADATA}
            for format, picture in pictures.items():
                with replacing(folder / f"{plot.name}.{format}") as file:
                    file.write(picture)
            wide, narrow = map(_inline, (pictures["svg"], _drawn(plot.narrow_figure, "svg")))
            text = escape(plot.caption)
            found.append(
                f'<figure><picture><source media="{_PHONE}" srcset="{narrow}"><img alt="{text}" src="{wide}">'
                f"</picture><figcaption>{text}</figcaption></figure>"
            )
    return found


def _drawn(figure: Figure, format: str) -> bytes:
    picture = io.BytesIO()
    figure.savefig(picture, format=format, dpi=150, metadata=_METADATA[format])
    figure.set_layout_engine("none")  # Its work is done, and was most of the plot's time.
    return picture.getvalue()


def _inline(svg: bytes) -> str:
    return f"data:image/svg+xml;base64,{b64encode(svg).decode()}"


def _table(grid: Grid) -> str:
    return f'<div class="wide">{as_html(grid)}</div>'


def _definitions(entries: dict[str, Any]) -> str:
    def written(value: Any) -> str:
        if isinstance(value, dict):
            value = [f"{key}: {item}" for key, item in value.items()]
        return ", ".join(map(str, value)) if isinstance(value, list) else str(value)

    pairs = (f"<dt>{escape(key)}</dt><dd>{escape(written(value))}</dd>" for key, value in entries.items())
    return f"<dl>{''.join(pairs)}</dl>"
