"""Where the digits go. The real pipeline is watched as it runs, and then runs again in ball arithmetic.

The second run takes the first one's shift and row swaps, so it encloses what each stage should have given.
"""

import math
from collections import defaultdict
from contextlib import suppress
from typing import Any

import numpy as np
from flint import arb

from exactqsv.fields.contract import Array, Field
from exactqsv.fields.selection import field
from exactqsv.limiting import limit
from exactqsv.scalars.scalar import arb_precision
from exactqsv.study.cases import Rounded, Row
from exactqsv.study.methods import Method, NoAnswer
from exactqsv.study.norms import Matrix, Size, held, largest, ratio, relative_error, resolution

# The column of each stage, by the name under which the pipeline shows it.
STAGES = {
    "elimination": "elimination_error",
    "X and Y": "xy_error",
    "transformation": "transformation_error",
    "d": "d_error",
    "sums": "sums_error",
    "master polynomial": "master_polynomial_error",
    "weights": "weights_error",
}
_ATTEMPTS = 5  # at twice the bits each time


class Watcher:
    """Keeps what the pipeline shows. It does no arithmetic, which would move a stochastic field on."""

    def __init__(self, K: Field) -> None:
        self.K = K
        self.arrays: dict[str, list[Array]] = defaultdict(list)
        self.steps: list[tuple[Array, Array]] = []
        self.choices: dict[str, Any] = {}

    def __call__(self, stage: str, values: Any) -> None:
        if stage == "shift":
            self.choices["shift"] = self.K.export(values)
        elif stage == "step":
            self.steps.append((values[1].copy(), values[2].copy()))
        elif stage == "elimination":
            self.choices["swaps"] = values.swaps.copy()
            self.arrays[stage] += [values.lower.copy(), values.upper.copy()]
        else:
            self.arrays[stage] += map(np.array, values if stage == "X and Y" else [values])

    def growth(self, R: Matrix) -> Row:
        """Return how far the entries of U, and the terms of G·B, outgrow those at the start."""
        found: Row = {}
        if "elimination" in self.arrays:
            U = held(self.K, self.arrays["elimination"][1])
            found["pivot_growth"] = math.inf if U is None else ratio(largest(U), largest(R))
        if self.steps:
            terms = [self._largest_term(G, B) for G, B in self.steps]
            found["generator_growth"] = math.inf if None in terms else ratio(max(terms), terms[0])
        return found

    def _largest_term(self, G: Array, B: Array) -> Any:
        pairs = [(held(self.K, g), held(self.K, b)) for g, b in zip(G, B, strict=True)]
        if any(part is None for pair in pairs for part in pair):
            return None
        return max((largest(g) * largest(b)).mid() for g, b in pairs)


def watch(given: Rounded) -> Watcher:
    watcher = Watcher(given.precision)
    if given.case.method.ours:
        with suppress(NoAnswer):  # The run that is measured will meet it again.
            given.answer(observe=watcher)
    return watcher


def stage_errors(given: Rounded, seen: Watcher) -> Row:
    """Return the relative error of each stage. A stage of several arrays has the error of the worst."""
    if not seen.arrays:
        return {}
    wanted = resolution(given.precision.precision or 0)
    if (truth := _enclosed(given, seen, wanted)) is None:
        return {
            "note": "the stages could not be enclosed: in exact arithmetic, a divisor of this run may be zero"
        }
    with arb_precision(wanted):
        found = {stage: [held(seen.K, a) for a in arrays] for stage, arrays in seen.arrays.items()}
        if "weights" in found:
            _rescale(found, truth)
        errors: dict[str, Size] = {
            STAGES[stage]: max(map(relative_error, found[stage], truth[stage])) for stage in found
        }
    return errors


def _enclosed(given: Rounded, seen: Watcher, wanted: int) -> dict[str, list[Matrix]] | None:
    name = given.case.method.name
    if name == "auto":  # What it chose depends on the field, so name its choice.
        name = "traub" if "weights" in seen.arrays else "direct"
    bits = wanted + 64 + (16 if name == "paper" else 4) * given.definition.n
    for attempt in range(_ATTEMPTS):
        again = Watcher(field(f"ball:{min(bits << attempt, limit('precision'))}"))
        with suppress(NoAnswer):  # The stages before a breakdown still count.
            given.answer(Method(name), again.K, observe=again, **seen.choices)
        with arb_precision(wanted + 16):
            truth = {stage: [held(again.K, a) for a in again.arrays[stage]] for stage in seen.arrays}
            if all(
                len(truth[stage]) >= len(arrays) and all(_is_tight(A, wanted) for A in truth[stage])
                for stage, arrays in seen.arrays.items()
            ):
                return truth
    return None


def _is_tight(A: Matrix, bits: int) -> bool:
    bound = largest(A) * arb(2) ** -bits
    return all(a.is_finite() and a.rad() <= bound for a in A.entries())


def _rescale(found: dict[str, list[Matrix]], truth: dict[str, list[Matrix]]) -> None:
    """The Traub-like method scales P by a power of two of its own choice, and the weights by its inverse."""
    (ours,), (true,) = found["master polynomial"], truth["master polynomial"]
    if ours is not None and not (lead := ours[ours.nrows() - 1, 0]).is_zero():
        power = arb(2) ** round(float(abs(lead / true[true.nrows() - 1, 0]).log()) / math.log(2))
        truth["master polynomial"], truth["weights"] = [true * power], [truth["weights"][0] / power]
