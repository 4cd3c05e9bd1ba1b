"""The commands that compute: invert, solve, det, lu, cond and dense."""

from exactqsv.cli.commands import command, require_few_gauss_nodes, require_plain_nodes
from exactqsv.cli.options import (
    DIGITS,
    MATRIX,
    METHOD,
    RHS,
    Flags,
    at_least,
    one_of,
    option,
    read_flags,
)
from exactqsv.errors import InputError
from exactqsv.io.formats import Results
from exactqsv.io.stored.problems import Problem
from exactqsv.matrices.constructors import vandermonde, vandermonde_like
from exactqsv.matrices.structured import StructuredMatrix, determinant_of
from exactqsv.progress import working
from exactqsv.results.result import single

_MOST_GAUSS_NODES = 30  # The text of the exact matrix grows as n⁵, and has 0.8 MB at n = 20.


@working("Building the matrix")
def _matrix(p: Problem) -> StructuredMatrix:
    if p.G is None or p.B is None:
        return vandermonde(p.nodes, p.basis, p.field, multiplicities=p.multiplicities)
    return vandermonde_like(p.nodes, p.basis, p.G, p.B, p.field, p.form)


@command(*MATRIX, METHOD, DIGITS)
def invert(flags: Flags) -> Results:
    """Invert the matrix. Its rows belong to the nodes.

    \b
    Examples:
      exactqsv invert --nodes 0,1/4,1/2,3/4,1
      exactqsv invert --nodes equispaced:17 --basis legendre -o inverse.csv
      exactqsv invert --nodes chebyshev:5 --basis chebyshev_t --digits 30
    """
    return {"inverse": _matrix(read_flags(flags)).inverse(flags["method"], digits=flags["digits"])}


@command(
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
    rhs = problem.rhs
    if matrix.shape[0] == 1 and rhs.ndim == 1 and len(rhs) > 1:
        rhs = rhs.reshape(1, -1)
    solution = matrix.solve(rhs, flags["transpose"], method=flags["method"], digits=flags["digits"])
    return {"solution": solution}


@command(*MATRIX, DIGITS)
def det(flags: Flags) -> Results:
    """Compute the determinant.

    \b
    Example:
      exactqsv det --nodes 0,1/4,1/2,3/4,1
    """
    return {"det": determinant_of(_matrix(read_flags(flags)), flags["digits"])}


@command(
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


@command(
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


@command(
    *MATRIX, option("--degree", metavar="D", callback=at_least(0), help="Give D + 1 columns, as in a fit.")
)
def dense(flags: Flags) -> Results:
    """Write the matrix itself.

    \b
    Example:
      exactqsv dense --nodes 0,1/2,1 --basis chebyshev_t
    """
    p = read_flags(flags)
    require_few_gauss_nodes(p, _MOST_GAUSS_NODES, "entries", "--field mp:100")
    if flags["degree"] is None:
        return {"matrix": _matrix(p).dense()}
    require_plain_nodes(p, "--degree belongs")
    return {"matrix": vandermonde(p.nodes, p.basis, p.field, degree=flags["degree"]).dense()}
