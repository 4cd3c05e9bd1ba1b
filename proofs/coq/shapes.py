"""The most general sizes for which the sums and products of some blocks exist."""

from collections.abc import Hashable

from exactqsv.proofs.coq.expressions import Equation, Expression

Shape = tuple[Hashable, Hashable]


class Shapes:
    """A size is any object. Sizes that must agree are joined, and one of them stands for all."""

    def __init__(self) -> None:
        self._joined: dict[Hashable, Hashable] = {}

    def size(self, size: Hashable) -> Hashable:
        while size in self._joined:
            size = self._joined[size]
        return size

    def equate(self, sides: Equation) -> None:
        self.of(Expression("-", sides, block=True))

    def of(self, a: Expression) -> Shape:
        """Return the shape of a block, and join the sizes that its operations need to agree."""
        if a.op == "symbol":
            family = a.args[0].stem, a.args[0].position  # All entries of a sequence have one shape.
            return (family, "rows"), (family, "columns")
        if a.op == "O":
            return object(), object()
        if a.op == "I":
            return (size := object()), size
        (rows, columns), *others = (self.of(b) for b in a.operands if b.block)
        if a.op == "@":
            self._join(columns, others[0][0])
            return rows, others[0][1]
        if a.op in ("+", "-"):
            self._join(rows, others[0][0])
            self._join(columns, others[0][1])
        if a.op == "inv":
            self._join(rows, columns)
        return (columns, rows) if a.op == "T" else (rows, columns)

    def _join(self, a: Hashable, b: Hashable) -> None:
        if self.size(a) != self.size(b):
            self._joined[self.size(a)] = self.size(b)
