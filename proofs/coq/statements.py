"""The theorem of an induction, or of some identities, as one Coq section with all of its hypotheses."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from exactqsv.proofs.coq import text
from exactqsv.proofs.coq.algebra import Algebra
from exactqsv.proofs.coq.expressions import (
    ZERO,
    Equation,
    Expression,
    as_block,
    at,
    converted,
    equation,
    symbol,
    variables,
)
from exactqsv.proofs.coq.notation import Notation
from exactqsv.proofs.coq.scripts import Goal, Known, Script
from exactqsv.proofs.prover.record import Argument, Identity, InductionRecord, Sides, Value
from exactqsv.proofs.prover.values.blocks import Block
from exactqsv.proofs.prover.values.terms import Affine, Name, Term

_STATE = " s"  # the stem of the sequences of a state. With its space, it can be no user's.


class Section:
    """What both kinds of theorem share. `tools` are the Coq files that its proofs need."""

    def __init__(self, argument: Argument, name: str) -> None:
        self.argument, self.name, self.notation = argument, name, Notation()
        self.indices = list(argument.indices)
        self.tools = ["algebra"]
        self._hypotheses: dict[str, str] = {}  # their names, by their statements

    def expression(self, value: Value, known: Mapping[Term, Expression] | None = None) -> Expression:
        a = converted(value.term, known or {}, self.renamed)
        return as_block(a) if isinstance(value, Block) else a

    def renamed(self, name: Name) -> Name:
        return name

    def equations(
        self, entries: Iterable[Sides], known: Mapping[Term, Expression] | None = None
    ) -> list[Equation]:
        return [equation(self.expression(a, known), self.expression(b, known)) for a, b in entries]

    def conjunction(self, equations: Iterable[Equation]) -> list[str]:
        *others, final = map(self.notation.equation, equations)
        return [*(f"  {line} /\\" for line in others), f"  {final}"]

    def script(self) -> Script:
        numbers = {variable.name: Expression("index", (Affine.of(variable),)) for variable in self.indices}
        symbols = {label: symbol(self.renamed(name)) for label, name in self.argument.names.items()}
        given = [
            sides for sides in self.equations(self.argument.given) if variables(sides) <= set(self.indices)
        ]
        return Script(self.notation, Algebra(symbols | numbers), self.assume, given)

    def assume(self, statement: str, about: Sequence[Expression]) -> str:
        return self._hypotheses.setdefault(statement, f"given{len(self._hypotheses) + 1}")

    def written(self, heading: str, definitions: list[str], theorem: list[str]) -> str:
        """Return the section. Its symbols are known only now that all the rest has been written."""
        notation, lines = self.notation, ["Variable F : fieldType."]
        if indices := list(map(notation.variable, self.argument.indices)):
            lines.append(f"Variables {' '.join(indices)} : int.")
        lines += notation.declarations()
        for number, variable in enumerate(self.argument.indices, 1):
            if variable.least is not None:
                bound = f"{notation.index(variable.least)} <= {notation.variable(variable)}"
                lines.append(f"Hypothesis bound{number} : {bound}.")
        if notation.conjugates:
            self.tools.append("conjugation")
            realities = {f"real{number}": real for number, real in enumerate(notation.realities(), 1)}
            lines += ["Variable bar : F -> F.", "Hypothesis is_conjugation : conjugation bar."]
            lines += [f"Hypothesis {name} : {real}." for name, real in realities.items()]
            rules = ", ".join(["conjugates is_conjugation", *realities])
            lines.append(f"Local Ltac push_conjugates := rewrite ?({rules}).")
        if notation.blocks:
            self.tools += ["entrywise", "transposes"]
        lines += definitions
        lines += [f"Hypothesis {name} : {statement}." for statement, name in self._hypotheses.items()]
        body = "\n".join(map(text.sentence, [*lines, "", *theorem]))
        if renamed := notation.renamed():
            heading += "\n" + text.comment(f"Here {', '.join(renamed)}.")
        return f"{heading}\nSection {self.name.capitalize()}.\n{body}\nEnd {self.name.capitalize()}.\n"


class Identities(Section):
    """The calls of `p.equal` in one argument."""

    def text(self, identities: Sequence[Identity], purpose: str) -> str | None:
        """Return None if each equation has the same formula on both sides."""
        listed = {sides: part.what for part in identities for sides in self.equations(part.entries)}
        goals = [sides for sides in listed if sides.left != sides.right]
        if not goals:
            return None
        statement = self.conjunction(goals)
        proof = self.script().prove(list(map(Goal, goals)))
        subjects = "; ".join(filter(None, dict.fromkeys(listed[sides] for sides in goals)))
        heading = text.comment(f"Identities{purpose}" + (f". They concern {subjects}." if subjects else "."))
        return self.written(heading, [], _theorem(f"Theorem {self.name} :", statement, proof))


class Induction(Section):
    """Sequences s₁, s₂, … that start and go on as the code's state does, keep the invariant and the law."""

    def __init__(self, argument: Argument, name: str, record: InductionRecord) -> None:
        super().__init__(argument, name)
        self.record, self.k = record, Affine.of(record.k)
        self.indices.append(record.k)
        self.tools.append("induction")
        self.first = record.first + record.direction * record.peeled
        self.before = self.k - record.direction
        k, first = self.notation.variable(record.k), self.notation.index(self.first)
        upward = record.direction > 0
        self.principle = "upward" if upward else "downward"
        self.everywhere = f"forall {k} : int, " + (
            f"{first} <= {k} <= last" if upward else f"last <= {k} <= {first}"
        )
        self.each_step = f"forall {k} : int, " + (
            f"{first} < {k} <= last" if upward else f"last <= {k} < {first}"
        )
        self.in_range = f"{k} range"
        # The record has the invariant before a step. This is the invariant at k.
        self.invariant = self._at(self.equations(record.invariant), self.k + record.direction)

    def renamed(self, name: Name) -> Name:
        of_state = self.record.state and name.stem == self.record.state[0].term.args[0].stem
        return replace(name, stem=_STATE, indices=(self.before,)) if of_state else name

    def assume(self, statement: str, about: Sequence[Expression]) -> str:
        if self.record.k not in variables(about):
            return super().assume(statement, about)
        return f"({super().assume(f'{self.each_step} -> {statement}', about)} {self.in_range})"

    def text(self, purpose: str) -> str:
        record, notation, k = self.record, self.notation, self.notation.variable(self.record.k)
        starts, steps = self._state(self.first, record.states[-1]), self._state(self.k, record.after)
        # The law speaks of the state after a step, so we name that where the code has the same values.
        named = {
            a.term: step.left for a, step in zip(record.after, steps, strict=True) if step.right.operands
        }
        law = self.equations(record.law, named)
        definitions = ["Variable last : int."]
        definitions += [f"Hypothesis start{i} : {notation.equation(a)}." for i, a in enumerate(starts, 1)]
        for i, step in enumerate(steps, 1):
            definitions.append(f"Hypothesis step{i} : {self.each_step} -> {notation.equation(step)}.")
        theorem = _ended([f"Let invariant ({k} : int) :=", *self.conjunction(self.invariant)])
        conclusion = [f"  {self.everywhere} -> invariant {k}"]
        if law:
            theorem += _ended([f"Let law ({k} : int) :=", *self.conjunction(law)])
            conclusion = [f"  ({self.everywhere} -> invariant {k}) /\\ ({self.each_step} -> law {k})"]
        proof = [*self._base(starts), *self._step(steps, law), *self._conclusion(bool(law))]
        theorem += ["", *_theorem(f"Theorem {self.name} :", conclusion, proof)]
        heading = text.comment(
            f"An induction{purpose}.",
            "The sequences s_1, s_2, ... are the parts of its state, in order. `start` and `step` "
            "define them as the code computes them, as far as any index `last`.",
        )
        return self.written(heading, definitions, theorem)

    def _at(self, equations: Iterable[Equation], value: Affine) -> list[Equation]:
        return [Equation(*(at(side, self.record.k, value) for side in sides)) for sides in equations]

    def _state(self, index: Affine, values: Sequence[Value]) -> list[Equation]:
        return [
            equation(symbol(Name(_STATE, (index,), (i,)), isinstance(value, Block)), self.expression(value))
            for i, value in enumerate(values)
        ]

    def _base(self, starts: list[Equation]) -> list[str]:
        script, goals = self.script(), self._at(self.invariant, self.first)
        for i, start in enumerate(starts, 1):
            script.define(Known(start, f"start{i}"))
        proof = ["suff :", *self.conjunction(goals), "  by rewrite /invariant; reindex."]
        proof += script.prove(list(map(Goal, goals)))
        return _claim(f"base : invariant {self.notation.index_atom(self.first)}", proof)

    def _step(self, steps: list[Equation], law: list[Equation]) -> list[str]:
        record, script, k = self.record, self.script(), self.notation.variable(self.record.k)
        old = [Known(sides, f"old{i}") for i, sides in enumerate(self._at(self.invariant, self.before), 1)]
        pattern = " [".join(known.proof for known in old[:-1]) + f" {old[-1].proof}" + "]" * (len(old) - 2)
        proof = [
            f"move=> {self.in_range} previous.",
            f"have {f'[{pattern}]' if old[1:] else old[0].proof} :",
            *self.conjunction(known.sides for known in old),
            "  by move: previous; rewrite /invariant; reindex.",
        ]
        script.know(old)
        for i, substitution in enumerate(record.substitutions, 1):
            solved = Equation(
                self.expression(substitution.symbol), script.algebra.simplified(substitution.value)
            )
            source = old[substitution.equation]
            multiple = script.algebra.ratio(solved, script.rewritten(source.sides)), source
            proof += _claim(
                f"solved{i} : {self.notation.equation(solved)}", script.prove([Goal(solved, [multiple])])
            )
            script.define(Known(solved, f"solved{i}"))
        for i, step in enumerate(steps, 1):
            script.define(Known(step, f"step{i} {self.in_range}"))
        # Without multipliers the prover has failed, and so will Coq.
        rows = [list(map(script.algebra.simplified, row)) for row in record.multipliers or []]
        goals = [
            Goal(sides, [(row[j], known) for row, known in zip(rows, old, strict=False) if row[j] != ZERO])
            for j, sides in enumerate(self.invariant + law)
        ]
        kept = f"invariant {k} /\\ law {k}" if law else f"invariant {k}"
        proof.append("rewrite /invariant /law." if law else "rewrite /invariant.")
        before = self.notation.index_atom(self.before)
        return _claim(
            f"keeps : {self.each_step} -> invariant {before} -> {kept}", proof + script.prove(goals)
        )

    def _conclusion(self, law: bool) -> list[str]:
        if not law:
            return [f"exact: ({self.principle} invariant)."]
        k = self.notation.variable(self.record.k)
        return [
            f"have always : {self.everywhere} -> invariant {k}.",
            f"  by apply: ({self.principle} invariant _ _ base) => {k} range /(keeps {k} range) [].",
            f"split=> [|{k} range]; first exact: always.",
            f"by apply: (proj2 (keeps {k} range (always _ _))); move: range; clear; lia.",
        ]


def _ended(lines: list[str]) -> list[str]:
    return [*lines[:-1], lines[-1] + "."]


def _claim(statement: str, proof: list[str]) -> list[str]:
    return [f"have {statement}.", "{", *(f"  {line}" for line in proof), "}"]


def _theorem(head: str, statement: list[str], proof: list[str]) -> list[str]:
    return [*_ended([head, *statement]), "Proof.", *proof, "Qed."]
