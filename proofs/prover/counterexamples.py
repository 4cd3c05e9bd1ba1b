"""The search for a small exact counterexample: find values that fail, and then make them plain."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from random import Random
from typing import Any

from exactqsv.errors import brief
from exactqsv.fields.selection import field
from exactqsv.proofs.prover.outcomes import ClaimError, Mismatch
from exactqsv.proofs.prover.runs import REPLAYED_STEPS, Run, Task

_PLAINEST = (0, 1, -1, 2, 3)
_LARGEST_EXACT = 24  # the size beyond which a sample's counterexample is not sought among the rationals
_MOST_SHRUNK = 80  # With more symbols than this, the values stay as they were found.


@dataclass(frozen=True)
class Counterexample:
    """Exact values, as text, at which the two sides differ."""

    n: int
    case: str
    values: dict[str, str]
    where: str
    left: str
    right: str

    def __str__(self) -> str:
        groups: dict[str, list[str]] = {}
        for name, value in self.values.items():
            groups.setdefault(value, []).append(name)
        others = groups.pop("0") if len(groups.get("0", ())) > 3 else None
        parts = [self.case] * bool(self.case) + [
            " = ".join([*names, value]) for value, names in groups.items()
        ]
        setting = ", ".join(parts + ["every other symbol 0"] * bool(others))
        where = f"{self.where}: " if self.where else ""
        return f"{setting}; {where}left {brief(self.left)}, right {brief(self.right)}".removeprefix("; ")


def search(task: Task, degenerate: bool = False) -> Counterexample | None:
    """Return a counterexample at the task's size, if one is found. `degenerate` tries zeros and ties too."""
    for values, draw in _starts(degenerate):
        if run := _failing(task, values, draw):
            break
    else:
        return None
    for name in 2 * list(values) if len(values) <= _MOST_SHRUNK else ():  # A second pass tidies up.
        for plain in _PLAINEST:
            if plain == values[name]:
                break
            trial = values | {name: plain}
            if simpler := _failing(task, trial, lambda: 1):
                run, values = simpler, trial
                break
    return described(run)


def search_sample(run: Run) -> Counterexample | None:
    """Return a counterexample at the least size at which a sample is found to fail.

    A large one stays modulo the prime, where a difference is a difference over the rationals too.
    """
    task = run.task
    small = (replace(task, n=n) for n in range(1, min(task.n, _LARGEST_EXACT)))
    task = next(filter(_fails, small), task)
    concrete = isinstance(run.stop, Mismatch) and not run.ledger.hypotheses.variables
    exact = search(task) if task.n <= _LARGEST_EXACT or not concrete else None
    if exact or not concrete:
        return exact
    found = described(run)
    case = f"{found.case}, at the seeded point modulo {run.ledger.K.characteristic}"
    return replace(found, case=case, values={})


def _fails(task: Task) -> bool:
    try:
        return isinstance(task.modulo_prime(0).stop, Mismatch)
    except ClaimError:  # The function was not written for so small a size.
        return False


def described(run: Run) -> Counterexample:
    task, ledger, mismatch = run.task, run.ledger, run.stop
    assert isinstance(mismatch, Mismatch)
    symbols = {
        text: s for text, s in ledger.K.symbols.items() if not s.name.conjugated and not s.conventional
    }
    values: dict[str, Any] = ledger.indices | (ledger.shown or dict(sorted(symbols.items(), key=_natural)))
    values |= ledger.model.shown()
    case = ", ".join([f"n = {task.n}"] * bool(task.n) + list(map(str, task.case)))
    texts = {name: str(value) for name, value in values.items()}
    size = task.n or max(ledger.size, 1)
    return Counterexample(size, case, texts, mismatch.where, str(mismatch.left), str(mismatch.right))


def _natural(item: tuple[str, Any]) -> tuple[str, int, str]:
    """Sort by letter, and then by index."""
    return item[0].partition("[")[0].casefold(), len(item[0]), item[0]


def _failing(task: Task, values: dict[str, int], draw: Callable[[], int]) -> Run | None:
    """Run with these values, adding any that are missing."""
    try:
        run = task.run(
            field("rational"), lambda name: values.setdefault(str(name), draw()), steps=max(REPLAYED_STEPS)
        )
    except ClaimError:  # The library refuses some plain values, such as a zero node.
        return None
    return run if isinstance(run.stop, Mismatch) else None


def _starts(degenerate: bool) -> Iterator[tuple[dict[str, int], Callable[[], int]]]:
    """Yield some values, and a way to draw the rest. `_failing` fills them in."""
    random = Random(0)
    for largest in (5, 5, 9, 9, 99, 99, 9999, 9999):
        generic: dict[str, int] = {}
        yield generic, partial(random.randint, 1, largest)
    if degenerate:
        yield from ((generic | {name: 0}, lambda: 1) for name in generic)
        yield from (({}, partial(random.choice, (0, 0, 1, 1, -1, 2))) for _ in range(40))
