"""The figures of a study. They are made without pyplot, so no backend is chosen and no window opens."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from exactqsv.study.cases import Row
from exactqsv.study.fits import degree_of, is_fit
from exactqsv.study.measures import FAILURES
from exactqsv.study.norms import log10
from exactqsv.study.output.layout import Kind, Plot, pages
from exactqsv.study.output.scale import ErrorScale, power_of_ten
from exactqsv.study.output.selection import (
    PROBLEM,
    described,
    digits_lost,
    featured,
    grouped,
    method_name,
    unit_roundoff,
    varying,
    worst,
)

# Okabe and Ito's colours, which readers with any kind of colour vision can tell apart.
_LOOKS = {
    "paper": ("#D55E00", "s"),
    "direct": ("#0072B2", "o"),
    "auto": ("#009E73", "D"),
    "dense": ("#E69F00", "^"),
    "traub": ("#CC79A7", "v"),
    "bjorck-pereyra": ("#56B4E9", "P"),
    "lapack": ("#555555", "*"),
}
_OTHER_LOOKS = (("#6A3D9A", "h"), ("#8C564B", "<"), ("#808000", ">"), ("#008B8B", "p"))
_LONG_NAMES = {"paper": "paper (Algorithm 2)"}
_DASHES = ("-", (0, (4, 1.5)), (0, (1, 1.2)), (0, (5, 1.2, 1, 1.2)), (0, (8, 2)))
_BOUND: dict[str, Any] = {
    "color": "black",
    "linestyle": (0, (2, 2)),
    "linewidth": 1,
    "marker": ".",
    "markersize": 3,
}
_SERIES = ("method", "pivoting", "order")
_SHADE = "#F4ECE6"  # where no digit is correct
_ABOVE, _BELOW = 1.09, -0.09  # the places of a failure, and of an error of zero


def plots(rows: Sequence[Row], searches: Sequence[Row]) -> Iterator[Plot]:
    """Yield the figures one at a time."""
    if measured := [row for row in rows if row["forward_error"] is not None]:
        measured.sort(key=lambda row: row["bits"])
        style, sizes = _Style(measured), sorted({row["n"] for row in measured})
        legend = partial(_legend, style, [Line2D([], [], label="κ·u", **_BOUND)])
        caption = (
            "Forward error against the {}. The dashed black line is κ·u. Where several runs share a point, "
            "the curve is the worst, and its band reaches down to the best. Two strokes across an axis "
            "mark a change of its scale."
        ).format
        some = [row for row in measured if row["n"] in (sizes[0], sizes[len(sizes) // 2], sizes[-1])]
        for name, x, key, plotted in (("n", "n", "precision", measured), ("precision", "bits", "n", some)):
            draw = partial(_curves, style, x, key, plotted)
            text = caption("size" if x == "n" else name)
            yield from pages(Kind(f"error-vs-{name}", text, [key], draw, legend, columns=[key]), plotted)
        if shown := [row for row in featured(rows) if row["forward_error"] is not None]:
            yield from pages(_stages(style, shown), shown)
            yield from pages(_entrywise(shown), shown)
    if found := [row for row in searches if row["bits"] is not None]:
        title, style = f"The bits that give {found[0]['digits']} correct digits.", _Style(found)
        draw, legend = partial(_bits, style), partial(_legend, style, [])
        yield from pages(Kind("required-bits", title, [], draw, legend), found)


class _Style:
    """A method has a colour and a marker. Its variants have dashes."""

    def __init__(self, rows: Sequence[Row]) -> None:
        others = dict.fromkeys(row["method"] for row in rows if row["method"] not in _LOOKS)
        self.looks = _LOOKS | dict(zip(others, cycle(_OTHER_LOOKS)))
        self.dashes = dict(zip(dict.fromkeys(map(self._variant, rows)), cycle(_DASHES)))
        self.orders = varying(rows, ["order"])

    def _variant(self, row: Row) -> tuple[str, bool]:
        return row["order"], row["pivoting"] == "none"

    def __call__(self, row: Row) -> dict[str, Any]:
        colour, marker = self.looks[row["method"]]
        name = _LONG_NAMES.get(method_name(row), method_name(row))
        label = ", ".join(filter(None, [name, described(row, self.orders)]))
        look = {"color": colour, "marker": marker, "markersize": 4.5, "linewidth": 1.4, "label": label}
        return look | {"linestyle": self.dashes[self._variant(row)]}


def _stages(style: _Style, rows: list[Row]) -> Kind:
    caption = "Digits lost by the end of each stage: log₁₀ of its relative error over u."
    keys = ["n", "precision", "order"]
    bars = max(
        sum(len(digits_lost(row)) + 1.5 for row in panel) for panel in grouped(rows, [*PROBLEM, *keys])
    )
    return Kind("stages", caption, keys, partial(_bars, style), None, (4.2, 0.9 + 0.18 * bars))


def _entrywise(rows: list[Row]) -> Kind:
    caption = (
        "The relative error of each entry. An entry that is all but zero has a large one with any method. "
        "Past 64 rows, a cell shows the worst of a block."
    )
    high = ErrorScale.around([0, *(log10(row["entrywise_error"]) for row in rows)]).high
    scale = ErrorScale(math.floor(min(map(unit_roundoff, rows))), high)
    keys = [*_SERIES, "n", "precision"]
    return Kind(
        "entrywise", caption, keys, partial(_map, scale), partial(_colour_bar, scale), (2.6, 2.7), _SERIES
    )


def _legend(style: _Style, more: list[Line2D], figure: Figure, rows: list[Row]) -> None:
    looks = {look["label"]: look for same in grouped(rows, ["method"]) for look in map(style, same)}
    handles = [Line2D([], [], **look) for look in looks.values()] + more
    labels = [str(handle.get_label()) for handle in handles]
    across = max(1, int(figure.get_figwidth() / (0.7 + 0.07 * max(map(len, labels)))))
    across = math.ceil(len(labels) / (down := math.ceil(len(labels) / across)))
    figure.set_figheight(figure.get_figheight() + 0.2 * down)
    figure.legend(handles, labels, loc="outside lower center", ncols=across, frameon=False, handlelength=2.8)


def _bound(row: Row) -> float:
    """Return log₁₀ κ·u."""
    return log10(row["condition"]) + unit_roundoff(row)


def _scale(every: list[Row], column: list[Row]) -> ErrorScale:
    """The panels of a column have one scale, and all columns reach as high, so that they can be compared."""
    whole, own = (
        ErrorScale.around([*map(_bound, rows), *(log10(row["forward_error"]) for row in rows)])
        for rows in (every, column)
    )
    return ErrorScale(own.low, whole.high) if whole.high > 0 else own


def _mark_change(axes: Axes, scale: ErrorScale, x: float, y: float) -> None:
    """Put two strokes across an axis, at a point in the panel's own coordinates, if the scale changes."""
    if scale.squeeze > 1:
        ends = [(-4, -3.5), (4, 0.5), (-4, -0.5), (4, 3.5)]
        strokes = Path(ends if x == 0 else [end[::-1] for end in ends], [Path.MOVETO, Path.LINETO] * 2)
        look: dict[str, Any] = {"color": "black", "marker": strokes, "markersize": 8, "clip_on": False}
        axes.add_artist(Line2D([x], [y], transform=axes.transAxes, zorder=5, gid="change-of-scale", **look))


def _beyond(scale: ErrorScale) -> str:
    ratio = f"{scale.squeeze:.1f}" if scale.squeeze < 10 else f"{scale.squeeze:.0f}"
    return f"no correct digit\nscale 1:{ratio}" if scale.squeeze > 1 else "no correct digit"


def _curves(style: _Style, x: str, key: str, every: list[Row], axes: Axes, rows: list[Row]) -> None:
    """Draw one panel's `rows`, out of `every` row that this kind of figure has."""
    bound = {same[0][x]: _bound(worst(same, "condition")) for same in grouped(rows, [x])}
    scale = _scale(every, [row for row in every if row[key] == rows[0][key]])

    def place(row: Row) -> float:
        decade = log10(row["forward_error"])
        return scale(decade) if math.isfinite(decade) else _ABOVE if decade > 0 else _BELOW

    axes.plot(sorted(bound), [scale(bound[at]) for at in sorted(bound)], zorder=3, **_BOUND)
    for series in grouped(rows, _SERIES):
        look = style(series[0])
        points = sorted((same[0][x], sorted(map(place, same))) for same in grouped(series, [x]))
        at, (best, top) = [a for a, _ in points], ([places[end] for _, places in points] for end in (0, -1))
        answers = [math.nan if y == _ABOVE else y for y in top]
        axes.plot(at, answers, **look)
        axes.fill_between(at, best, answers, color=look["color"], alpha=0.15, linewidth=0)
        if failed := [a for a, y in zip(at, top, strict=True) if y == _ABOVE]:
            look.update(linestyle="none", markerfacecolor="none", markersize=6)
            axes.plot(failed, [_ABOVE] * len(failed), **look)

    ticks = {scale(decade): power_of_ten(decade) for decade in scale.ticks()}
    if failures := sorted({row["status"] for row in rows} & set(FAILURES)):
        ticks[_ABOVE] = failures[0] if len(failures) == 1 else "no answer"
    if any(row["forward_error"] == 0 for row in rows):
        ticks[_BELOW] = "exact"
    axes.set_yticks(list(ticks), list(ticks.values()))
    errors = {row["forward_error"] for row in every}  # All panels leave room for these, and so line up.
    floor, ceiling = (_BELOW if 0 in errors else 0) - 0.04, (_ABOVE if math.inf in errors else 1) + 0.05
    axes.set_ylim(floor, ceiling)
    _mark_change(axes, scale, 0, (scale.knee - floor) / (ceiling - floor))
    if scale.high > 0:
        axes.axhspan(scale.knee, ceiling, color=_SHADE, zorder=0)
        if scale.knee < 0.9:  # Errors rise with the size and fall with the bits, which leaves a corner free.
            side, where = (0.02, "left") if x == "n" else (0.98, "right")
            axes.text(side, 0.98, _beyond(scale), transform=axes.transAxes, ha=where, va="top", size=8)
    _frame(axes, "size n" if x == "n" else "bits of precision", "forward error", sorted(bound))


def _bits(style: _Style, axes: Axes, rows: list[Row]) -> None:
    for series in grouped(rows, _SERIES):
        points = sorted((same[0]["n"], worst(same, "bits")["bits"]) for same in grouped(series, ["n"]))
        axes.plot(*zip(*points, strict=True), **style(series[0]))
    axes.set_ylim(0, 1.08 * max(row["bits"] for row in rows))
    _frame(axes, "size n", f"bits for {rows[0]['digits']} digits", sorted({row["n"] for row in rows}))


def _frame(axes: Axes, x_label: str, y_label: str, values: list[int]) -> None:
    """Mark the values that were swept, on a linear or a logarithmic axis, whichever spreads them better."""
    linear, logarithmic = (np.diff(v) / max(np.ptp(v), 1e-9) for v in (np.array(values), np.log(values)))
    if len(values) > 2 and logarithmic.min() > 1.5 * linear.min():
        axes.set_xscale("log")
        axes.minorticks_off()
        x_label += " (log scale)"
    marked = values[:: math.ceil(len(values) / 8)]
    axes.set_xticks(marked, list(map(str, marked)))
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.grid(color="#DDDDDD", linewidth=0.5)


def _bars(style: _Style, axes: Axes, rows: list[Row]) -> None:
    available = -unit_roundoff(rows[0])
    finite = [lost for row in rows for lost in digits_lost(row).values() if math.isfinite(lost)]
    scale = ErrorScale(-available, max([1.0, *(lost - available for lost in finite)]))
    ticks, y = {}, 0.0
    for row in rows:
        colour = style(row)["color"]
        axes.text(0.01, y, style(row)["label"], color=colour, weight="bold", va="center")
        for stage, lost in digits_lost(row).items():
            ticks[y := y + 1] = stage
            end = scale(lost - available) if math.isfinite(lost) else 1
            axes.barh(y, end, height=0.75, color=colour, alpha=1 if math.isfinite(lost) else 0.3)
            axes.text(
                end + 0.01, y, f"{lost:.1f}" if math.isfinite(lost) else row["status"], va="center", size=8
            )
        y += 1.5
    axes.axvspan(scale.knee, 1.2, color=_SHADE, zorder=0)
    axes.text(0.99, 0.01, _beyond(scale), transform=axes.transAxes, ha="right", va="bottom", size=8)
    _mark_change(axes, scale, scale.knee / 1.2, 0)
    axes.set_yticks(list(ticks), list(ticks.values()))
    axes.set_xticks([0, scale.knee / 2, scale.knee], ["0", f"{available / 2:.1f}", f"all {available:.1f}"])
    axes.set(xlim=(0, 1.2), ylim=(y - 0.7, -0.8), xlabel="digits lost")


def _colours(scale: ErrorScale) -> ListedColormap:
    """Correct digits run from dark blue to pale, and errors above 1 are red."""
    right = round(256 * min(scale.knee, 1))
    blues, reds = (
        colormaps["YlGnBu"](np.linspace(1, 0, right)),
        colormaps["OrRd"](np.linspace(0.4, 1, 256 - right)),
    )
    return ListedColormap(np.concatenate([blues, reds]))


def _map(scale: ErrorScale, axes: Axes, rows: list[Row]) -> None:
    row = rows[0]
    if "map" not in row:
        axes.text(0.5, 0.5, row["status"], ha="center", va="center", transform=axes.transAxes)
        axes.set(xticks=[], yticks=[], aspect="equal")
        return
    places = [[0 if decade is None else scale(decade) for decade in line] for line in row["map"]]
    n, is_inverse = row["n"], row["task"] == "inverse"
    if is_fit(row["task"]):
        n = degree_of(row["task"], n) + 1
    extent = (-0.5, (n if is_inverse else len(places[0])) - 0.5, n - 0.5, -0.5)
    axes.imshow(places, _colours(scale), Normalize(0, 1), extent=extent, aspect="auto", interpolation="none")
    axes.set_box_aspect(1)
    axes.set(xlabel="column (node)" if is_inverse else "right-hand side", ylabel="row")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))


def _colour_bar(scale: ErrorScale, figure: Figure, rows: list[Row]) -> None:
    """Add the key to the maps of entrywise errors. On a tall figure it stays short, and stands at the top."""
    colours = ScalarMappable(Normalize(0, 1), _colours(scale))
    height = min(0.85, 3 / figure.get_figheight())
    bar = figure.colorbar(colours, ax=figure.axes, shrink=height, anchor=(0, 1 if height < 0.5 else 0.5))
    bar.set_ticks([scale(decade) for decade in scale.ticks()], labels=list(map(power_of_ten, scale.ticks())))
    bar.set_label("relative error")
    _mark_change(bar.ax, scale, 0, scale.knee)
