"""Which rows go together in a table or a plot, and what to call them."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from exactqsv.study.cases import Row, featured_precision
from exactqsv.study.norms import log10
from exactqsv.study.stages import STAGES

PROBLEM = ("basis", "nodes", "rank", "task", "rhs")
STEPS = STAGES | {"result": "forward_error"}


def grouped(rows: Iterable[Row], keys: Sequence[str]) -> list[list[Row]]:
    """Return the rows that agree on these keys, in the order in which they first appear."""
    found: dict[tuple[Any, ...], list[Row]] = {}
    for row in rows:
        found.setdefault(tuple(row[key] for key in keys), []).append(row)
    return list(found.values())


def varying(rows: Sequence[Row], keys: Iterable[str]) -> list[str]:
    return [key for key in keys if len({row[key] for row in rows} - {None}) > 1]


def described(row: Row, keys: Iterable[str]) -> str:
    """Say in words what these keys of a row are."""
    phrases = {
        "nodes": "{} nodes",
        "rank": "plain V" if row["rank"] == "plain" else "rank {}",
        "rhs": "{} b",
        "order": "{} order",
        "n": "n = {}",
        "precision": "{} bits" if isinstance(row.get("precision"), int) else "{}",
    }
    silent = {"order": "auto"}
    return ", ".join(phrases.get(key, "{}").format(row[key]) for key in keys if row[key] != silent.get(key))


def method_name(row: Row) -> str:
    return f"{row['method']}, no pivoting" if row["pivoting"] == "none" else str(row["method"])


def worst(trials: Sequence[Row], measure: str = "forward_error") -> Row:
    """Return the trial with the largest measure. One that has none counts only if all are so."""
    return max(trials, key=lambda row: -1 if row[measure] is None else row[measure])


def featured(rows: Sequence[Row]) -> list[Row]:
    """Return the rows that are shown in detail: the first trial, at the precision nearest to float64's.

    Each problem is shown at its largest size among those where the most methods gave an answer.
    """
    swept = [row for row in rows if row["method"] != "lapack"] or rows
    precision = featured_precision({row["precision"]: row["bits"] for row in swept})
    chosen = [row for row in rows if row["precision"] == precision and row["trial"] == 0]
    return [
        row
        for problem in grouped(chosen, PROBLEM)
        for row in max(
            grouped(problem, ["n"]), key=lambda same: (sum(r["status"] == "ok" for r in same), same[0]["n"])
        )
    ]


def unit_roundoff(row: Row) -> float:
    """Return log₁₀ u."""
    return -int(row["bits"]) * math.log10(2)


def digits_lost(row: Row) -> dict[str, float]:
    """Return log₁₀ of error over u after each stage that the method has, and no less than zero."""
    errors = {stage: row[column] for stage, column in STEPS.items() if row[column] is not None}
    return {stage: max(0.0, log10(error) - unit_roundoff(row)) for stage, error in errors.items()}
