"""Expressions in Coq's syntax, and the declarations of the symbols that they mention."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import replace

from exactqsv.proofs.coq import text
from exactqsv.proofs.coq.expressions import ZERO_BLOCK, Equation, Expression, rational, symbol
from exactqsv.proofs.coq.shapes import Shapes
from exactqsv.proofs.prover.values.terms import Affine, Name, Variable

# How tightly a form binds.
_SUM, _PRODUCT, _SIGNED, _POWER, _APPLICATION, _ATOM = range(6)

# Coq keeps a numeral of a ring in unary, so a large one is written in powers of the radix.
_LARGEST_NUMERAL, _RADIX = 999, 100


class Notation:
    """The names of one section. It notes each symbol as it writes it."""

    def __init__(self) -> None:
        self._taken: set[str] = set()
        self._indices: dict[Variable, str] = {}
        self._symbols: dict[Hashable, tuple[str, Expression]] = {}
        self._shapes = Shapes()
        self._counts: Counter[str] = Counter()
        self.conjugates = False  # whether a conjugate has been written

    @property
    def blocks(self) -> bool:
        return any(leaf.block for _, leaf in self._symbols.values())

    def fresh(self, word: str) -> str:
        """Return a new name for a step of a proof."""
        self._counts[word] += 1
        return f"{word}{self._counts[word]}"

    def variable(self, variable: Variable) -> str:
        if variable not in self._indices:
            self._indices[variable] = text.identifier(variable.name, self._taken)
        return self._indices[variable]

    def index(self, form: Affine) -> str:
        total = ""
        for variable, c in sorted(form.coefficients, key=lambda pair: pair[1] < 0):
            factor = "" if abs(c) == 1 else f"{self.atom(rational(abs(c)))} * "
            total += f" {'-' if c < 0 else '+'} {factor}{self.variable(variable)}"
        if form.constant or not total:
            total += f" {'-' if form.constant < 0 else '+'} {self.atom(rational(abs(form.constant)))}"
        return total.removeprefix(" + ").strip()

    def index_atom(self, form: Affine) -> str:
        written = self.index(form)
        return f"({written})" if " " in written else written

    def formula(self, a: Expression) -> str:
        return self._written(a)[0]

    def atom(self, a: Expression) -> str:
        return self._within(a, _ATOM)

    def equation(self, sides: Equation) -> str:
        left, right = sides
        if left.block:
            self._shapes.equate(sides)
        # Coq takes the type from the left side, which a numeral or an index does not fix.
        typed = left.op == "symbol" or left.block
        return f"{self.formula(left)} = {self.formula(right)}{'' if typed else ' :> F'}"

    def nonzero(self, a: Expression) -> str:
        return f"{self.formula(a)} != 0{'' if a.op == 'symbol' else ' :> F'}"

    def invertible(self, a: Expression) -> str:
        self._shapes.of(Expression("inv", (a,), block=True))
        return f"{self.formula(a)} \\in unitmx"

    def fit(self, sides: Equation) -> None:
        """Give the blocks shapes for which this equation, though it is not stated, has a meaning."""
        self._shapes.equate(sides)

    def declarations(self) -> list[str]:
        """Return the `Variables` for every symbol that has been written."""
        sizes: dict[Hashable, str] = {}
        by_type: dict[str, list[str]] = {}
        for name, leaf in self._symbols.values():
            kind = "F"
            if leaf.block:
                shape = map(self._shapes.size, self._shapes.of(leaf))
                rows, columns = (sizes.setdefault(size, f"size{len(sizes) + 1}") for size in shape)
                kind = f"'M[F]_({rows}, {columns})"
            by_type.setdefault("int -> " * len(leaf.args[0].indices) + kind, []).append(name)
        groups = ({"nat": list(sizes.values())} if sizes else {}) | by_type
        return [f"Variables {' '.join(names)} : {kind}." for kind, names in groups.items()]

    def renamed(self) -> list[str]:
        """Say what each name stands for, where Coq could not take the user's own."""
        pairs = [(name, variable.name) for variable, name in self._indices.items()]
        pairs += [(name, _wanted(leaf.args[0])) for name, leaf in self._symbols.values()]
        return [f"{name} is {own}" for name, own in pairs if name != own.strip()]

    def realities(self) -> list[str]:
        """Return, for each real symbol, the statement that it is its own conjugate."""
        statements = []
        for name, leaf in self._symbols.values() if self.conjugates else ():
            if leaf.args[0].real:
                bound = "".join(f" i{i}_" for i in range(len(leaf.args[0].indices)))
                statements.append(f"{f'forall{bound}, ' if bound else ''}bar ({name}{bound}) = {name}{bound}")
        return statements

    def _within(self, a: Expression, level: int) -> str:
        written, binding = self._written(a)
        return written if binding >= level else f"({written})"

    def _written(self, a: Expression) -> tuple[str, int]:
        op, args = a.op, a.args
        if op == "integer":
            small = args[0] <= _LARGEST_NUMERAL
            return (str(args[0]), _ATOM) if small else self._written(_in_powers(args[0]))
        if op == "index":
            return f"{self.index_atom(args[0])}%:~R", _APPLICATION
        if op == "symbol":
            return self._symbol(args[0], a.block)
        if op == "word":
            return args[0], _ATOM
        if op in ("I", "O"):
            return "0" if a == ZERO_BLOCK else "1%:M", _ATOM
        if op in ("+", "-"):
            return f"{self._within(args[0], _SUM)} {op} {self._within(args[1], _PRODUCT)}", _SUM
        if op == "neg":
            return f"- {self._within(args[0], _POWER)}", _SIGNED
        if op == "**":
            return f"{self._within(args[0], _APPLICATION)} ^+ {args[1]}", _POWER
        if op == "T":
            return f"{self.atom(args[0])}^T", _POWER
        if op == "inv":
            return f"invmx {self.atom(args[0])}", _APPLICATION
        sign = "*m" if op == "@" else "*:" if a.block else op
        return f"{self._within(args[0], _PRODUCT)} {sign} {self._within(args[1], _POWER)}", _PRODUCT

    def _symbol(self, name: Name, block: bool) -> tuple[str, int]:
        if name.conjugated:
            self.conjugates = True
            return f"bar {self.atom(symbol(replace(name, conjugated=False)))}", _APPLICATION
        family = name.stem, name.position, len(name.indices)
        if family not in self._symbols:
            self._symbols[family] = text.identifier(_wanted(name), self._taken), symbol(name, block)
        words = [self._symbols[family][0], *map(self.index_atom, name.indices)]
        return " ".join(words).replace(" ", text.TIE), _APPLICATION if name.indices else _ATOM


def _wanted(name: Name) -> str:
    """Each entry of an array is a variable of its own, such as alpha_1_2."""
    return "_".join([name.stem, *(str(i + 1) for i in name.position)])


def _in_powers(number: int) -> Expression:
    high, low = divmod(number, _RADIX)
    shifted = Expression("*", (rational(high), rational(_RADIX)))
    return Expression("+", (shifted, rational(low))) if low else shifted
