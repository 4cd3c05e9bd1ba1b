"""The command `exactqsv fit`."""

import math
import os
from pathlib import Path

import numpy as np

from exactqsv.applications import interpolation
from exactqsv.applications.evaluation import residuals, values_in_floats
from exactqsv.applications.polynomial import exported, form_of
from exactqsv.cli.commands import command, require_plain_nodes
from exactqsv.cli.options import DIGITS, NODES, RHS, Flags, at_least, given, option, read_flags
from exactqsv.cli.terminal import say
from exactqsv.errors import InputError, choose
from exactqsv.fields.contract import Array
from exactqsv.io.atomic import replacing, require_writable
from exactqsv.io.formats import Results
from exactqsv.matrices.fitting.float_points import in_floats
from exactqsv.progress import working
from exactqsv.scalars.intake import vector

_PICTURES = ("png", "svg", "pdf")
_CURVE_POINTS = 1000
_MOST_VECTOR_POINTS = 5000  # More are drawn as pixels, even in SVG and PDF.
_DATA, _FIT = "#0072B2", "#D55E00"


@command(
    *NODES,
    *RHS,
    option("--degree", metavar="D", required=True, callback=at_least(0), help="The polynomial's degree."),
    option("--weights", metavar="LIST", help="A factor for each residual, such as 1/σ: a list or a file."),
    option("--plot", metavar="FILE", help="Draw the data, the fit and the residuals: .png, .svg or .pdf."),
    DIGITS,
)
def fit(flags: Flags) -> Results:
    """Fit a polynomial by least squares, and write its coefficients from the lowest degree up.

    A file of two columns gives x and y: exactqsv fit data.csv --degree 3. In a wider one, choose them with
    --column and --rhs-column. The residual goes to standard error.

    \b
    Examples:
      exactqsv fit --nodes 0,1,2,3 --rhs 0,1,1,3 --degree 1
      exactqsv fit --nodes equispaced:4 --rhs 1,0,0,2 --degree 2 --basis legendre --digits 12
    """
    plot = flags["plot"]
    if plot is not None:
        _require_picture(
            plot, [*flags["problem"], *(flags[key] for key in ("nodes", "rhs", "weights", "output"))]
        )
    p = read_flags(flags)
    require_plain_nodes(p, "a fit belongs")
    if p.rhs is None:
        raise InputError("there are no values to fit; give a file of two columns, or --rhs 1,2,3")
    if p.rhs.size not in p.rhs.shape:
        raise InputError(f"there are {p.rhs.shape[1]} columns of values; choose one with --rhs-column")
    x, y = vector(p.nodes, "nodes"), vector(p.rhs, "values")
    w = None if flags["weights"] is None else vector(given(flags, "weights").array(), "weights")
    if w is not None and len(w.values) != len(x.values):
        raise InputError(
            f"--weights needs {len(x.values):,} numbers, one for each node, not {len(w.values):,}; "
            "give a list, or a file of one column"
        )
    polynomial = interpolation.fit(
        x, y, flags["degree"], p.basis, weights=w, field=p.field, digits=flags["digits"]
    )
    coefficients, form = exported(polynomial), form_of(polynomial)

    try:
        r = residuals(form, x, y)
    except InputError:
        if plot is not None:
            raise InputError("data with symbols cannot be drawn; remove --plot") from None
        return {"coefficients": coefficients}
    say(_summary(r if w is None else r * in_floats(w.values), w is not None))
    if plot is not None:
        nodes, values = in_floats(x.values), in_floats(y.values)
        if any(map(np.iscomplexobj, (nodes, values, r))):
            raise InputError("complex data cannot be drawn; remove --plot")
        if not np.isfinite([nodes, values, r]).all():
            raise InputError("data beyond the range of float64 cannot be drawn; remove --plot")
        t = np.linspace(nodes.min(), nodes.max(), _CURVE_POINTS)
        _draw(plot, (nodes, values, r), (t, values_in_floats(form, vector(t, "x"))), flags["degree"])
    return {"coefficients": coefficients}


def _require_picture(path: str, others: list[str | None]) -> None:
    choose(Path(path).suffix.removeprefix("."), _PICTURES, "suffix of a plot")
    require_writable(path)
    if os.path.realpath(path) in (os.path.realpath(other) for other in others if other):
        raise InputError(f"{path} is another file of this job, and would be lost; name another plot")


def _summary(r: Array, weighted: bool) -> str:
    sizes = np.abs(r)
    if not math.isfinite(norm := math.hypot(*sizes.tolist())):
        return "the residual is beyond the range of float64"
    return (
        f"{'weighted ' * weighted}residual at {len(r):,} points: norm {norm:.6g}, "
        f"root mean square {norm / math.sqrt(len(r)):.6g}, largest {sizes.max():.6g}"
    )


@working("Drawing")
def _draw(path: str, data: tuple[Array, Array, Array], curve: tuple[Array, Array], degree: int) -> None:
    """The figure is made without pyplot, so no window opens."""
    from matplotlib.figure import Figure

    x, y, r = data
    many = len(x) > _MOST_VECTOR_POINTS
    dots = {"color": _DATA, "markersize": 1 if many else 4, "rasterized": many}
    figure = Figure((6.4, 4.8), layout="constrained")
    above, below = figure.subplots(2, sharex=True, height_ratios=(3, 1))
    above.plot(x, y, "o", label="data", **dots)
    above.plot(*curve, color=_FIT, label=f"fit of degree {degree}")
    above.set_ylabel("y")
    above.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False)
    below.axhline(0, color=_FIT, linewidth=1)
    below.plot(x, r, "o", **dots)
    below.set(xlabel="x", ylabel="y − fit")
    for axes in (above, below):
        axes.spines[["top", "right"]].set_visible(False)
    with replacing(path) as file:
        figure.savefig(file, format=Path(path).suffix[1:].casefold(), dpi=150)
