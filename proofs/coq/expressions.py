"""What the real code computed, as trees that compare by their form.

They are the prover's terms, less the steps that do nothing, such as adding 0 or multiplying by 1.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from exactqsv.proofs.prover.values.terms import Affine, Name, Term, Variable, nodes

_LARGEST = 20_000  # operations in one expression, once its shared parts are written out


class NoCertificate(Exception):
    """An argument cannot be written for Coq. The message says why."""


class Expression(NamedTuple):
    """A number, or with `block` a matrix.

    integer   an int, at least 0                  + - * / @     two expressions
    index     an Affine, used as a number         neg T inv     one expression
    symbol    a Name                              **            an expression and an int
    I, O      the identity and a zero block       word          a name of the proof's own
    """

    op: str
    args: tuple[Any, ...] = ()
    block: bool = False

    @property
    def operands(self) -> list["Expression"]:
        return [a for a in self.args if isinstance(a, Expression)]


class Equation(NamedTuple):
    left: Expression
    right: Expression


ZERO, ONE = Expression("integer", (0,)), Expression("integer", (1,))
IDENTITY, ZERO_BLOCK = Expression("I", block=True), Expression("O", block=True)


def rational(numerator: int, denominator: int = 1) -> Expression:
    size = apply("/", Expression("integer", (abs(numerator),)), Expression("integer", (denominator,)))
    return apply("neg", size) if numerator < 0 else size


def symbol(name: Name, block: bool = False) -> Expression:
    return Expression("symbol", (name,), block)


def as_block(a: Expression) -> Expression:
    """A number beside a block is that multiple of the identity."""
    return a if a.block else apply("*", a, IDENTITY)


def equation(left: Expression, right: Expression) -> Equation:
    return Equation(as_block(left), as_block(right)) if left.block or right.block else Equation(left, right)


def apply(op: str, a: Expression, b: Any = None) -> Expression:
    """Return the result of an operation. A block is scaled as number * block."""
    if op in ("+", "-"):
        return _sum(op, *equation(a, b))
    if op in ("*", "@"):
        return _product(op, a, b)
    if op == "/":
        return a if a == ZERO or b == ONE else Expression(op, (a, b))
    if op == "**":
        return (ONE, a)[b] if b <= 1 else Expression(op, (a, b))
    if a in (ZERO, ZERO_BLOCK) or (op == "T" and not a.block):
        return a
    if op == a.op and op != "inv":
        return a.operands[0]
    return Expression(op, (a,), a.block)


def _sum(op: str, a: Expression, b: Expression) -> Expression:
    if b in (ZERO, ZERO_BLOCK):
        return a
    if a in (ZERO, ZERO_BLOCK):
        return b if op == "+" else apply("neg", b)
    if b.op == "neg":
        return _sum("-" if op == "+" else "+", a, b.args[0])
    if (i := _whole(a)) and (j := _whole(b)):
        return _number(i + j if op == "+" else i - j)
    return Expression(op, (a, b), a.block)


def _product(op: str, a: Expression, b: Expression) -> Expression:
    if a.block and not b.block:
        a, b = b, a
    if {a.op, b.op} & {"O"} or ZERO in (a, b):
        return ZERO_BLOCK if b.block else ZERO
    if a in (ONE, IDENTITY):
        return b
    if b == ONE or (b == IDENTITY and a.block):
        return a
    if a.op == "neg":
        return apply("neg", _product(op, a.args[0], b))
    if b.op == "neg":
        return apply("neg", _product(op, a, b.args[0]))
    if a.op == "/" and a.args[0] == ONE and not b.block:
        return apply("/", b, a.args[1])
    if (i := _whole(a)) and (j := _whole(b)) and not (i.coefficients and j.coefficients):
        return _number(i * j.constant if i.coefficients else j * i.constant)
    return Expression("@" if a.block else "*", (a, b), b.block)


def _whole(a: Expression) -> Affine | None:
    if a.op == "neg" and (positive := _whole(a.args[0])):
        return positive * -1
    return Affine(a.args[0]) if a.op == "integer" else a.args[0] if a.op == "index" else None


def _number(form: Affine) -> Expression:
    return Expression("index", (form,)) if form.coefficients else rational(form.constant)


def converted(root: Term, known: Mapping[Term, Expression], leaf: Callable[[Name], Name]) -> Expression:
    """Return the expression for a term. Some of its parts are `known`, and `leaf` renames its symbols."""
    done, sizes = dict(known), dict.fromkeys(known, 1)
    for term in nodes([root], known):
        first = term.args[0]
        if term.op == "const":
            done[term] = rational(int(first.numerator), int(first.denominator))
        elif term.op == "index":
            done[term] = _number(Affine.of(first))
        elif term.op in ("symbol", "letter"):
            done[term] = symbol(leaf(first), block=term.op == "letter")
        else:
            done[term] = apply(term.op, *(done[a] if isinstance(a, Term) else a for a in term.args))
        sizes[term] = 1 + sum(sizes[a] for a in term.args if isinstance(a, Term) and done[term].operands)
        if sizes[term] > _LARGEST:
            raise NoCertificate(f"one of its formulas has more than {_LARGEST} operations")
    return done[root]


def parts(roots: Iterable[Expression]) -> Iterator[Expression]:
    """Yield every part of these expressions, each after its own parts."""
    for root in roots:
        yield from parts(root.operands)
        yield root


def variables(roots: Iterable[Expression]) -> set[Variable]:
    forms: list[Affine] = []
    for part in parts(roots):
        forms += part.args if part.op == "index" else part.args[0].indices if part.op == "symbol" else ()
    return {variable for form in forms for variable, _ in form.coefficients}


# These change the leaves alone, as Coq's rewriting does, so that we know the exact form of its goals.


def _mapped(a: Expression, change: Callable[[Expression], Expression]) -> Expression:
    if not a.operands:
        return change(a)
    return a._replace(args=tuple(_mapped(b, change) if isinstance(b, Expression) else b for b in a.args))


def conjugate(a: Expression) -> Expression:
    return _mapped(a, lambda leaf: symbol(leaf.args[0].conjugate()) if leaf.op == "symbol" else leaf)


def substituted(a: Expression, values: Mapping[Expression, Expression]) -> Expression:
    """Give some symbols values, and their conjugates the conjugates. A value may hold other such symbols."""

    def change(leaf: Expression) -> Expression:
        if leaf in values:
            return substituted(values[leaf], values)
        if leaf.op == "symbol" and leaf.args[0].conjugated and conjugate(leaf) in values:
            return conjugate(change(conjugate(leaf)))
        return leaf

    return _mapped(a, change)


def at(a: Expression, k: Variable, value: Affine) -> Expression:
    """Return `a` with this value for the index k."""

    def moved(form: Affine) -> Affine:
        return form + (value - Affine.of(k)) * dict(form.coefficients).get(k, 0)

    def change(leaf: Expression) -> Expression:
        if leaf.op == "symbol":
            name = leaf.args[0]
            return symbol(replace(name, indices=tuple(map(moved, name.indices))), leaf.block)
        return Expression("index", (moved(leaf.args[0]),)) if leaf.op == "index" else leaf

    return _mapped(a, change)
