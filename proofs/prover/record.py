"""Each argument for every n as data, so that an independent checker can take it up.

`runs.arguments(claim)` returns one Argument for each such check of a claim, and each of its cases.
A Number or a Block has `.term`, the tree of operations that the real code performed. A Number also has
`.expression()`, its simplified value in SymPy, where each symbol is called `str(name)`.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from exactqsv.proofs.prover.values.arithmetic import Number, Symbol
from exactqsv.proofs.prover.values.blocks import Block
from exactqsv.proofs.prover.values.terms import Affine, Name, Variable

Value = Number | Block


class Sides(NamedTuple):
    """One entry of an equation."""

    left: Value
    right: Value


class Identity(NamedTuple):
    """One call of `p.equal`."""

    what: str
    entries: list[Sides]


class Substitution(NamedTuple):
    """Entry `equation` of the invariant, after the earlier substitutions, is solved for a state's symbol.

    Its numerator is then factor·(symbol − value), and the factor is nonzero.
    """

    equation: int
    symbol: Symbol
    value: Number
    factor: Number


@dataclass
class InductionRecord:
    """The invariant holds at `first`, and a step keeps it. States and equations are flattened.

    The first `peeled` steps differ from the rest, as Chebyshev's does. They were checked one by one, and
    the bound of `k` starts after them. `states` is the start, and the state after each of those.

    With a defect for left − right: once the `substitutions` are made in order, defect j of `kept` + `law`
    is Σᵢ multipliers[i][j]·(defect i of `invariant`). Entries that are blocks have zeros there, and follow
    by rewriting. `multipliers` is None if the step was not proved.
    """

    k: Variable
    first: Affine
    last: Affine | None
    direction: int
    peeled: int
    states: list[list[Value]]
    state: list[Value]  # fresh symbols or letters, for the state at k − direction
    after: list[Value]  # step(k, state)
    invariant: list[Sides]  # invariant(k − direction, state)
    kept: list[Sides]  # invariant(k, after)
    law: list[Sides]  # law(k, state, after)
    substitutions: list[Substitution] = field(default_factory=list)
    multipliers: list[list[Number]] | None = None


@dataclass(frozen=True)
class Argument:
    """What one run on symbols assumed and showed. If it is not `proved`, it stopped at its last part."""

    purpose: str  # the first line of the function's docstring
    case: str
    proved: bool
    indices: list[Variable]  # those of p.index, with their bounds
    names: dict[str, Name]  # every symbol, by its text
    given: list[Sides]  # conventions, `p.assume` on symbols, and then on blocks
    inverted: list[Block]  # assumed to be invertible
    nonzero: list[Number]  # assumed to be nonzero
    divisors: list[Number]
    parts: list[Identity | InductionRecord]
