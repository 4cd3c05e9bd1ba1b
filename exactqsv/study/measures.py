"""One case, run and measured."""

import math

import numpy as np
from flint import arb

from exactqsv.scalars.scalar import arb_precision
from exactqsv.study.cases import Case, Rounded, Row
from exactqsv.study.fits import is_fit
from exactqsv.study.methods import NoAnswer
from exactqsv.study.norms import (
    Matrix,
    columns,
    held,
    largest,
    log10,
    matrix,
    norm,
    ratio,
    relative_error,
    resolution,
    size,
)
from exactqsv.study.references import Reference
from exactqsv.study.stages import STAGES, stage_errors, watch

MEASURES = (
    "forward_error",
    "entrywise_error",
    "left_residual",
    "right_residual",
    "backward_error",
    "condition",
    "pivot_growth",
    "generator_growth",
    *STAGES.values(),
)
FAILURES = ("overflow", "breakdown", "failed")  # The method is to blame for these, so its error is infinite.
_MAP_SIDE = 64


def measure(case: Case, reference: Reference) -> Row:
    """Return the case's row. A measure that does not apply is None."""
    assert case.precision is not None
    row: Row = case.labels | {"field": case.precision.name, "bits": case.precision.precision, "status": "ok"}
    row |= dict.fromkeys(("correct_digits", *MEASURES, "seconds", "note"))
    try:
        _fill(row, case, reference)
    except NoAnswer as failure:
        row["status"], row["note"] = failure.args
        if row["status"] in FAILURES:
            row["forward_error"] = row["entrywise_error"] = math.inf
    if row["forward_error"] is not None:
        row["correct_digits"] = round(-log10(row["forward_error"]), 2) + 0.0
    return row


def _fill(row: Row, case: Case, reference: Reference) -> None:
    assert case.precision is not None
    truth, R, bits = reference[case.goal], reference["matrix"], resolution(row["bits"])
    row["condition"] = size(reference.parts.get(f"condition {row['task']}", reference.parts["condition"]))
    given = case.at(case.precision)

    # Watching slows a run, so the one that is timed comes second, when any kernel has been compiled too.
    seen = watch(given)
    with arb_precision(bits):
        row |= seen.growth(R)
    if case.stages:
        row |= stage_errors(given, seen)
    K, elements, seconds, note = given.answer()
    row["seconds"] = float(f"{seconds:.3g}")

    with arb_precision(bits):
        if (found := held(K, elements)) is None:
            raise NoAnswer("overflow", f"the result has entries that are not finite in {K}")
        row["forward_error"] = relative_error(found, truth)
        if note and row["forward_error"]:  # An exact answer can be short at any precision.
            row["note"] = note
        row |= _entrywise(found, truth, case.mapped) | _residuals(given, R, found)


def _entrywise(found: Matrix, truth: Matrix, mapped: bool) -> Row:
    """An entry whose true value is zero is measured against the largest entry."""
    top = largest(truth)
    errors = [
        arb(0) if error.contains(0) else (abs(error) / (top if true.is_zero() else abs(true))).mid()
        for error, true in zip((found - truth).entries(), truth.entries(), strict=True)
    ]
    row: Row = {"entrywise_error": ratio(max(errors), arb(1))}
    if mapped:
        with arb_precision(32):
            decades = [
                -math.inf if error.is_zero() else float(error.log()) / math.log(10) for error in errors
            ]
        blocks = np.reshape(decades, (truth.nrows(), -1))
        for axis, length in enumerate(blocks.shape):  # A large map keeps the worst entry of each block.
            starts = np.linspace(0, length, min(length, _MAP_SIDE), endpoint=False).astype(int)
            blocks = np.maximum.reduceat(blocks, starts, axis)
        row["map"] = [[None if a == -math.inf else round(a, 1) for a in line] for line in blocks.tolist()]
    return row


def _residuals(given: Rounded, R: Matrix, X: Matrix) -> Row:
    if is_fit(given.case.labels["task"]):  # Its residual is not meant to be small.
        return {}
    R_norm = norm(R)
    if given.b is None:
        identity, scale = matrix(np.eye(R.nrows())), R_norm * norm(X)
        return {
            "left_residual": ratio(norm(X * R - identity), scale),
            "right_residual": ratio(norm(R * X - identity), scale),
        }
    A = R.transpose() if given.case.labels["task"] == "solve-transposed" else R
    pairs = zip(columns(X), columns(matrix(given.b.values)), strict=True)
    # Rigal and Gaches: the least relative change of R and b that makes x the exact solution.
    return {"backward_error": max(ratio(norm(A * x - b), R_norm * norm(x) + norm(b)) for x, b in pairs)}
