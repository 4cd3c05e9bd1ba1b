"""The command `exactqsv weights`."""

from contextlib import suppress
from typing import Any

from exactqsv.applications.differentiation import derivative_weights
from exactqsv.applications.quadrature import quadrature_weights
from exactqsv.bases import node_families
from exactqsv.cli.commands import command, require_few_gauss_nodes, require_plain_nodes
from exactqsv.cli.options import DIGITS, NODES, Flags, at_least, given, option, read_flags
from exactqsv.errors import InputError
from exactqsv.io.formats import Results
from exactqsv.io.stored.problems import Problem, family_of

# The exact weights of more Gauss nodes fill megabytes, and take from ten seconds to hours to write out.
_MOST_GAUSS_NODES = 16


@command(
    *NODES,
    option(
        "--intervals", metavar="MATRIX", help="A row for each pair of ends. `nodes` ends one at each node."
    ),
    option("--moments", metavar="LIST", help="The integrals of the basis, in place of an interval."),
    option("--derivative", "--order", metavar="N", callback=at_least(0), help="The order of the derivative."),
    option("--at", metavar="LIST", help="Where it is taken; a row for each point, or `nodes`.  [default: 0]"),
    option("--degree", metavar="D", callback=at_least(0), help="Differentiate the fit of this degree."),
    DIGITS,
)
def weights(flags: Flags) -> Results:
    """Compute the weights of a quadrature rule, or of a derivative.

    A rule integrates over --interval. Without it, a family's rule integrates over the family's own
    interval, and a list's over the span of its nodes.

    \b
    Examples:
      exactqsv weights --nodes 0,1,2,3,4
      exactqsv weights --nodes gauss-legendre:3 --interval 0,1 --digits 20
      exactqsv weights --nodes gauss-radau:2 --interval 0,1 --intervals nodes
      exactqsv weights --nodes -2,-1,0,1,2 --derivative 2
      exactqsv weights --nodes -1,0,1 --derivative 1 --at nodes
      exactqsv weights --nodes -2,-1,0,1,2 --degree 2
    """
    order, degree = flags["derivative"], flags["degree"]
    differentiates = order is not None or degree is not None
    rule = [f"--{key}" for key in ("moments", "intervals") if flags[key] is not None]
    if not differentiates and flags["at"] is not None:
        raise InputError("--at says where a derivative is taken; add its order, as in --derivative 1")
    if differentiates and rule:
        other = "--degree" if order is None else "--derivative"
        raise InputError(f"{rule[0]} is for a quadrature rule; remove it, or {other}")
    if len(rule) > 1:
        raise InputError("--moments already fixes the integral; remove it, or --intervals")
    to_each_node = _means_the_nodes(flags["intervals"])
    p = read_flags(flags, wants_interval=to_each_node or not (differentiates or rule))
    require_plain_nodes(p, "weights belong")
    if flags["digits"] is None:
        require_few_gauss_nodes(p, _MOST_GAUSS_NODES, "weights", "--digits 20")

    common = {"field": p.field, "digits": flags["digits"]}
    if differentiates:
        found = derivative_weights(p.nodes, order or 0, _points(flags, p), degree=degree, **common)
    elif flags["moments"] is not None:
        found = quadrature_weights(p.nodes, moments=given(flags, "moments").array(), basis=p.basis, **common)
    elif to_each_node:
        start = 0 if p.interval is None else p.interval[0]
        found = quadrature_weights(p.nodes, intervals=[(start, node) for node in p.nodes], **common)
    elif flags["intervals"] is not None:
        ends = given(flags, "intervals").array(flat=False, width=2)
        found = quadrature_weights(p.nodes, intervals=ends[None] if ends.ndim == 1 else ends, **common)
    else:
        found = quadrature_weights(p.nodes, p.interval, **common)
    return {"weights": found}


def _means_the_nodes(text: str | None) -> bool:
    return text is not None and text.strip().casefold() == "nodes"


def _points(flags: Flags, p: Problem) -> Any:
    """Return the one point of --at, or its many. A family lies on the interval of the nodes."""
    if flags["at"] is None:
        return 0
    if _means_the_nodes(flags["at"]):
        return p.nodes
    at = given(flags, "at")
    if ":" in at.value and family_of(at):
        return node_families.nodes(at.value, interval=p.interval)
    if at.path() is None:
        with suppress(InputError):
            return at.one()
    return at.array()
