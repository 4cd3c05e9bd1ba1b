"""Time against n for us and for the peers: the measured exponents, and their plot."""

from pathlib import Path

import numpy as np
import workloads
from matplotlib.figure import Figure
from measuring import duration, heading, pick, row, side_by_side
from other_fields import arb_inverse

import exactqsv as qsv

PLOT = Path(__file__).parents[1] / "docs" / "plots" / "speed.png"


def flint_inverse(dense):
    return dense.to_flint().inv


def lapack_inverse(dense):
    A = dense.to_numpy()
    return lambda: np.linalg.inv(A)


# A field, its workload, the peer, and the sizes. The exponent is fitted from the second size up.
PANELS = (
    ("rational", "like", "FLINT fmpq_mat", flint_inverse, (6, 10, 16, 32, 64, 100)),
    ("float64", "floating", "LAPACK", lapack_inverse, (200, 400, 1000, 2000, 4000)),
    ("gf:2^61-1", "like", "FLINT nmod_mat", flint_inverse, (100, 200, 500, 1000, 2000)),
    ("mp:256", "floating", "Arb", lambda dense: arb_inverse(dense.to_mpmath()), (20, 40, 100, 200, 400)),
)


def exponents():
    heading("Growth with n", "Job", "n", "exactqsv", "Exponent", "Peer", "Its time", "Exponent")
    workloads.start_compiled_code()
    figure = Figure(figsize=(11, 3.1), layout="constrained")
    for axes, (field, name, peer, prepare, sizes) in zip(
        figure.subplots(1, len(PANELS)), PANELS, strict=True
    ):
        ours, theirs = [], []
        sizes = pick(sizes, sizes[:3])
        qsv.vandermonde_like(*getattr(workloads, name)(sizes[-1]), field).inverse()  # compiles
        for n in sizes:
            given = (*getattr(workloads, name)(n), field)
            (_, our_time), (_, their_time) = side_by_side(
                lambda given=given: qsv.vandermonde_like(*given).inverse(),
                prepare(qsv.vandermonde_like(*given).dense()),
                patience=5,
            )
            ours.append(our_time)
            theirs.append(their_time)
        row(
            f"{name}, `{field}`",
            f"{sizes[1]:,} → {sizes[-1]:,}",
            *fit(sizes, ours),
            peer,
            *fit(sizes, theirs),
        )
        axes.loglog(sizes, theirs, "s-", color="#777777", label=peer)
        axes.loglog(sizes, ours, "o-", color="#0072b2", label="exactqsv")
        axes.set(title=field, xlabel="n")
        axes.set_xticks(sizes, map(str, sizes))
        axes.set_xticks([], minor=True)
        axes.grid(alpha=0.3)
        axes.legend(frameon=False, loc="lower right", fontsize="small")
    figure.supylabel("seconds for an inverse, α = 2", size="medium")
    if pick(full=True, short=False):
        PLOT.parent.mkdir(exist_ok=True)
        figure.savefig(PLOT, dpi=130)


def fit(sizes, seconds):
    slope = np.polyfit(np.log(sizes[1:]), np.log(seconds[1:]), 1)[0]
    return f"{duration(seconds[1])} → {duration(seconds[-1])}", f"{slope:.1f}"
