"""How panels are laid out in figures, and what their titles say."""

import math
import re
import textwrap
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from exactqsv.study.cases import Row
from exactqsv.study.output.selection import PROBLEM, described, grouped, method_name, varying

Panel: TypeAlias = list[Row]
Page: TypeAlias = list[list[Panel]]  # lines of panels; an empty panel leaves a gap

_PANELS = 12  # in one figure; any more go into the next
_PAGES = 6  # of one kind
_PAGE_INCHES, _PHONE_INCHES = 12, 3.7
_CHARACTERS_PER_INCH = 11
_TASKS = {
    "inverse": "inverse of {}",
    "solve": "solving with {}",
    "solve-transposed": "solving with {} transposed",
    "fit": "least squares with {}",
}
_NAMES = {
    "chebyshev_t": "Chebyshev T",
    "chebyshev_u": "Chebyshev U",
    "hermite_e": "Hermite He",
    "szego": "Szegő",
}
_PEOPLE = "chebyshev|legendre|hermite|laguerre|jacobi|gegenbauer|newton|gauss|lobatto|radau"


class Kind(NamedTuple):
    """A kind of figure. It has a panel for each problem and each value of the keys."""

    name: str
    caption: str
    keys: Sequence[str]
    draw: Callable[[Axes, Panel], None]
    explain: Callable[[Figure, list[Row]], None] | None  # adds the legend
    inches: tuple[float, float] = (3.6, 3.5)  # of a panel
    columns: Sequence[str] = ()  # Panels that agree on these keys stand one below another.


class Plot(NamedTuple):
    name: str
    caption: str
    kind: Kind
    page: Page

    @property
    def figure(self) -> Figure:
        width = max(self.kind.inches[0] * len(self.page[0]) + 0.6, 6.4)
        return _figure(self.kind, self.page, width)

    @property
    def narrow_figure(self) -> Figure:
        """The same panels in one column, for a phone."""
        return _figure(self.kind, [[panel] for line in self.page for panel in line if panel], _PHONE_INCHES)


def pages(kind: Kind, rows: Sequence[Row]) -> Iterator[Plot]:
    found, caption = list(_laid_out(kind, rows)), kind.caption
    if len(found) > _PAGES:
        caption += f" Only the first {_PAGES} of {len(found):,} such figures are drawn."
    for number, page in enumerate(found[:_PAGES], 1):
        yield Plot(kind.name if number == 1 else f"{kind.name}-{number}", caption, kind, page)


def _laid_out(kind: Kind, rows: Sequence[Row]) -> Iterator[Page]:
    """Give each problem a line, if there are several and each has several panels. Otherwise let them flow."""
    most = round(_PAGE_INCHES / kind.inches[0])
    line_keys = [key for key in (*PROBLEM, *kind.keys) if key not in kind.columns]
    lines, columns = grouped(rows, line_keys), [column[0] for column in grouped(rows, kind.columns)]
    if len(lines) == 1 or len(columns) == 1:
        panels = grouped(rows, [*PROBLEM, *kind.keys])
        for first in range(0, len(panels), _PANELS):
            some = panels[first : first + _PANELS]
            yield _cut(some, _across(len(some), most))
        return
    across = _across(len(columns), most + 1)
    for first in range(0, len(lines), _PANELS // across):
        for left in range(0, len(columns), across):
            page = [
                [_matching(line, column, kind.columns) for column in columns[left : left + across]]
                for line in lines[first : first + _PANELS // across]
            ]
            if any(map(any, page)):
                yield page


def _matching(rows: list[Row], model: Row, keys: Sequence[str]) -> Panel:
    return [row for row in rows if all(row[key] == model[key] for key in keys)]


def _across(count: int, most: int) -> int:
    """Return how many panels to put side by side, so that there are few lines and few gaps."""
    return min(count, min(range(most, 1, -1), key=lambda k: -count % k + math.ceil(count / k)))


def _cut(panels: list[Panel], across: int) -> Page:
    return [panels[first : first + across] for first in range(0, len(panels), across)]


def _figure(kind: Kind, page: Page, width: float) -> Figure:
    """What tells the panels apart goes into their titles, and what they share into the figure's."""
    rows = [row for line in page for panel in line for row in panel]
    keys = [key for key in (*PROBLEM, *kind.keys) if key not in ("method", "pivoting")]
    own, across = varying(rows, keys), len(page[0])
    figure = Figure(figsize=(width, kind.inches[1] * len(page) + 0.7), layout="constrained")
    for i, line in enumerate(page):
        for j, panel in enumerate(line):
            if panel:
                axes = figure.add_subplot(len(page), across, i * across + j + 1)
                method = [method_name(panel[0])] if "method" in kind.keys else []
                text = ", ".join(filter(None, [*method, title(panel[0], own)]))
                axes.set_title(_wrapped(text, width / across), fontsize=9.5)
                kind.draw(axes, panel)
    figure.suptitle(_wrapped(title(rows[-1], [key for key in keys if key not in own]), width), fontsize=11)
    if kind.explain:
        kind.explain(figure, rows)
    return figure


def _wrapped(text: str, inches: float) -> str:
    return textwrap.fill(text, int(_CHARACTERS_PER_INCH * inches))


def title(row: Row, keys: Sequence[str]) -> str:
    """Say what these keys of a row are as a paper would, and not as the flags spell them."""
    matrix = "V" if row["rank"] == "plain" else f"R (α = {row['rank']})"
    nodes = "roots of unity" if row["nodes"] == "roots-of-unity" else f"{_proper(row['nodes'])} nodes"
    task, _, degree = row["task"].partition(":")
    doing = _TASKS[task].format(matrix if "rank" in keys else "the matrix")
    phrases = {
        "task": f"{doing}, degree {degree}" if degree else doing,
        "rank": "" if "task" in keys else matrix,
        "basis": f"{_proper(row['basis'])} basis",
        "nodes": nodes,
    }
    parts = [phrases[key] for key in phrases if key in keys]
    text = ", ".join(filter(None, [*parts, described(row, [key for key in keys if key not in phrases])]))
    return text[:1].upper() + text[1:] if parts else text


def _proper(name: str) -> str:
    head, _, parameters = name.partition(":")
    head = head.replace("random-", "random ")
    head = " ".join(_NAMES.get(word, word) for word in head.split())
    head = re.sub(rf"\b({_PEOPLE})\b", lambda person: person[0].capitalize(), head)
    head = re.sub(r"-(?=[A-Z])", "–", head)
    return f"{head} ({parameters})" if parameters else head
