"""The commands that compute: invert, solve, det, lu, cond, dense and weights."""

from collections.abc import Callable
from typing import Any

import click

from exactqsv.applications.differentiation import derivative_weights
from exactqsv.applications.quadrature import quadrature_weights
from exactqsv.cli.options import (
    DIGITS,
    FILES,
    MATRIX,
    METHOD,
    NODES,
    RHS,
    Flags,
    at_least,
    given,
    one_of,
    option,
    read_flags,
)
from exactqsv.cli.output import Output
from exactqsv.cli.terminal import interruptible
from exactqsv.errors import InputError
from exactqsv.io.formats import Results
from exactqsv.io.stored.problems import Problem
from exactqsv.matrices.constructors import vandermonde, vandermonde_like
from exactqsv.matrices.structured import StructuredMatrix, determinant_of
from exactqsv.progress import working
from exactqsv.results.result import single

Job = Callable[[Flags], Results]
_ACTIVITIES = {"invert": "Inverting", "solve": "Solving", "lu": "Factoring"}


def _command(*parameters: click.Parameter) -> Callable[[Job], click.Command]:
    """Make a command of a function from flags to results. Its docstring is the help."""

    def decorate(job: Job) -> click.Command:
        def run(**flags: Any) -> None:
            output = Output.checked(flags["output"], flags["format"])
            with interruptible(), working(_ACTIVITIES.get(job.__name__, "Computing")):
                results = job(flags | {"format": output.format})
            output.send(results, flags.get("digits"))

        return click.Command(job.__name__, callback=run, params=[*parameters, *FILES], help=job.__doc__)

    return decorate


@working("Building the matrix")
def _matrix(p: Problem) -> StructuredMatrix:
    if p.G is None:
        return vandermonde(p.nodes, p.basis, p.field, multiplicities=p.multiplicities)
    return vandermonde_like(p.nodes, p.basis, p.G, p.B, p.field, p.form)


@_command(*MATRIX, METHOD, DIGITS)
def invert(flags: Flags) -> Results:
    """Invert the matrix. Its rows belong to the nodes.

    \b
    Examples:
      exactqsv invert --nodes 0,1/4,1/2,3/4,1
      exactqsv invert --nodes equispaced:17 --basis legendre -o inverse.csv
      exactqsv invert --nodes chebyshev:5 --basis chebyshev_t --digits 30
    """
    return {"inverse": _matrix(read_flags(flags)).inverse(flags["method"], digits=flags["digits"])}


@_command(
    *MATRIX,
    *RHS,
    option("--transpose", is_flag=True, help="Solve with the transpose, which is not conjugated."),
    METHOD,
    DIGITS,
)
def solve(flags: Flags) -> Results:
    """Solve a linear system with the matrix.

    A file of two columns gives the nodes and the right-hand side: exactqsv solve data.csv. In a wider one,
    choose them with --column and --rhs-column.

    \b
    Examples:
      exactqsv solve --nodes 0,1,2 --rhs 1,2,5
      exactqsv solve --nodes 0,1 --multiplicities 2,2 --rhs 1,0,0,0
    """
    problem = read_flags(flags)
    if problem.rhs is None:
        raise InputError(
            "there is no right-hand side; give it as in --rhs 1,2,3, or as rhs in a problem file"
        )
    matrix = _matrix(problem)
    # The reader takes one row for a vector. With one node, a row can only be several right-hand sides.
    rhs = (
        problem.rhs.reshape(1, -1)
        if matrix.shape[0] == 1 < len(problem.rhs) == problem.rhs.size
        else problem.rhs
    )
    solution = matrix.solve(rhs, flags["transpose"], method=flags["method"], digits=flags["digits"])
    return {"solution": solution}


@_command(*MATRIX, DIGITS)
def det(flags: Flags) -> Results:
    """Compute the determinant.

    \b
    Example:
      exactqsv det --nodes 0,1/4,1/2,3/4,1
    """
    return {"det": determinant_of(_matrix(read_flags(flags)), flags["digits"])}


@_command(
    *MATRIX, option("--factor", metavar="P|L|U", callback=one_of("PLU", "factor"), help="Give one factor.")
)
def lu(flags: Flags) -> Results:
    """Factor the matrix as P·L·U.

    \b
    Example:
      exactqsv lu --nodes 1,2,3 --basis chebyshev_t
    """
    if flags["format"] == "mtx" and not flags["factor"]:
        raise InputError("a Matrix Market file holds one matrix; choose it with --factor P, L or U")
    factors = zip("PLU", _matrix(read_flags(flags)).lu(), strict=True)
    return {name: factor for name, factor in factors if flags["factor"] in (None, name)}


@_command(
    *MATRIX,
    option(
        "--norm",
        metavar="NORM",
        default="2",
        callback=one_of(("1", "2", "inf", "fro"), "norm"),
        help="1, 2, inf or fro.  [default: 2]",
    ),
    DIGITS,
)
def cond(flags: Flags) -> Results:
    """Compute the condition number, exactly where the norm allows.

    \b
    Example:
      exactqsv cond --nodes equispaced:10 --norm inf
    """
    return {"cond": single(_matrix(read_flags(flags)).cond(flags["norm"], digits=flags["digits"]))}


@_command(*MATRIX)
def dense(flags: Flags) -> Results:
    """Write the matrix itself.

    \b
    Example:
      exactqsv dense --nodes 0,1/2,1 --basis chebyshev_t
    """
    return {"matrix": _matrix(read_flags(flags)).dense()}


@_command(
    *NODES,
    option("--moments", metavar="LIST", help="The integrals of the basis, in place of an interval."),
    option("--derivative", "--order", metavar="N", callback=at_least(0), help="The order of the derivative."),
    option("--at", metavar="X", help="Where the derivative is taken.  [default: 0]"),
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
      exactqsv weights --nodes -2,-1,0,1,2 --derivative 2
    """
    order, has_moments = flags["derivative"], flags["moments"] is not None
    if order is None and flags["at"] is not None:
        raise InputError("--at says where a derivative is taken; add its order, as in --derivative 1")
    if order is not None and has_moments:
        raise InputError("--moments is for a quadrature rule; remove it, or --derivative")
    p = read_flags(flags, wants_interval=order is None and not has_moments)
    if p.G is not None or p.multiplicities:
        raise InputError(
            "weights belong to plain nodes; remove G and B, or the multiplicities, from the problem"
        )
    common = {"field": p.field, "digits": flags["digits"]}
    if order is not None:
        at = 0 if flags["at"] is None else given(flags, "at").one()
        return {"weights": derivative_weights(p.nodes, order, at, **common)}
    if has_moments:
        moments = given(flags, "moments").array()
        return {"weights": quadrature_weights(p.nodes, moments=moments, basis=p.basis, **common)}
    return {"weights": quadrature_weights(p.nodes, p.interval, **common)}
