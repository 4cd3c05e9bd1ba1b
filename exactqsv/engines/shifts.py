"""The shift σ that gives a matrix a Sylvester form, and that keeps its generators small in floating point."""

from dataclasses import replace
from itertools import islice

import numpy as np

from exactqsv.bases.normal_form import NormalForm
from exactqsv.engines.ordering import spread_out
from exactqsv.errors import InputError, PrecisionError
from exactqsv.fields.contract import Array, Element, Field, first_zero
from exactqsv.fields.rough import rough
from exactqsv.fields.selection import field
from exactqsv.problem import Options, Problem


def no_sylvester_form(problem: Problem) -> str | None:
    """Return why the matrix has no Sylvester form in any shifted variable, or None if it has one."""
    if problem.confluent:
        return (
            "a matrix with derivative rows has no displacement equation with a diagonal D; use inverse() or "
            "solve() with the method auto, traub, bjorck-pereyra or dense"
        )
    if problem.pencil and problem.K.characteristic and exact_shift(problem) is None:
        known = "" if problem.K.size else "known "  # See `Field.generators`.
        return (
            f"every {known}element of {problem.K} is a node, so the matrix has no Sylvester form; "
            "use inverse() or solve() with the method auto or dense"
        )
    return None


def sylvester_form(
    problem: Problem, options: Options, only_if_needed: bool = False
) -> tuple[Element, Problem]:
    """Return σ, and the matrix in the variable x − σ. With `only_if_needed`, σ is 0 unless a node is."""
    K = problem.K
    if refusal := no_sylvester_form(problem):
        raise InputError(refusal)
    if options.shift is not None:
        sigma = K.element(options.shift)
    elif K.precision is None:
        sigma = exact_shift(problem) if problem.pencil else K.zero
    elif only_if_needed and not any(x == K.zero for x in problem.x):
        sigma = K.zero
    else:
        sigma = rounded_shift(problem)
    options.show("shift", sigma)
    return sigma, problem.in_sylvester_form(sigma)


def exact_shift(problem: Problem) -> Element | None:
    """Return the first of the field's spare elements that is no node, or None if the nodes fill the field."""
    K, sigma = problem.K, problem.K.zeros(1)
    taken = set(K.exported(problem.x)) if K.characteristic else set()  # That saves n² comparisons.
    for candidate in islice(K.spare_elements(problem.x), problem.n + 1):
        sigma[0] = candidate
        if not (taken and K.export(candidate) in taken) and _is_clear(K, problem.x, sigma):
            return candidate
    return None


def rounded_shift(problem: Problem) -> Element:
    """Return the σ with the smallest generators (D − σ)⁻¹G and B(M − σN)⁻¹, among a few candidates.

    Near a node the first grows. Away from all nodes the second does, exponentially in n.
    """
    K, x = problem.K, problem.x
    with np.errstate(all="ignore"):
        points, _ = spread_out(K, x)
        by_size = np.argsort(np.abs(rough(K, x)), kind="stable")
        central = np.argmin(np.abs(points - points.mean()))
        candidates = K.zeros(3)
        for at, i in enumerate((central, by_size[0]), 1):
            candidates[at] = _gap_beside(K, x, points, int(i))
        if not problem.pencil and _amounts_to_zero(K, x, candidates[1:]):
            return K.zero
        usable = [_is_clear(K, x, sigma) for sigma in candidates[:, None]]
        scores = _growth(problem, candidates, x[by_size[np.linspace(0, len(x) - 1, 4).astype(int)]])
    scores[0] /= 4  # Without a shift, X and Y belong to the user's own generators.
    ranked = [i for i in np.argsort(scores, kind="stable") if usable[i] and np.isfinite(scores[i])]
    ranked += [i for i in (1, 2, 0) if usable[i]]
    return candidates[ranked[0]] if ranked else exact_shift(problem)


def _gap_beside(K: Field, x: Array, points: Array, i: int) -> Element:
    """Return the middle of the widest gap that the few nodes nearest to node i leave."""
    near = np.argsort(np.abs(points - points[i]), kind="stable")[:6]  # The others hardly narrow these gaps.
    middles = (points[near, None] + points[near]) / 2
    room = np.abs(middles[:, :, None] - points[near]).min(axis=2)
    a, b = np.unravel_index(np.argmax(room), room.shape)
    half = K.one / K.element(2)
    return x[near[a]] * half + x[near[b]] * half if room[a, b] > 0 else x[i] * half


def _amounts_to_zero(K: Field, x: Array, shifts: Array) -> bool:
    """Return whether the shifts are too small to matter beside any node, as for an even symmetric set."""
    return bool(np.abs(rough(K, shifts)).max() < np.abs(rough(K, x)).min() / 8)


def _is_clear(K: Field, x: Array, sigma: Array) -> bool:
    try:
        return first_zero(K, x - sigma) < 0
    except PrecisionError:
        return False


def _growth(problem: Problem, candidates: Array, sample: Array) -> Array:
    """Estimate how much larger than R each candidate makes the terms of DG·B."""
    K, pencil = problem.K, problem.in_pencil_form
    given = [rough(K, a) for a in (np.concatenate([candidates, sample]), pencil.x, pencil.B, *problem.c)]
    L = field("float64").fitted(given)
    points, x, B, *c = (a.astype(L.dtype) for a in given)
    runner = type(problem.run)(L)  # A field that rounds is interpreted, or runs as machine floats.
    sizes = np.abs(replace(pencil, K=L, run=runner, c=NormalForm(*c), x=x, B=B).rows_at(points)).max(axis=1)
    columns = sizes[len(candidates) :].max(axis=0)
    gaps = np.abs(x - points[: len(candidates), None])
    growth = np.nanmax(np.where(columns > 0, sizes[: len(candidates)] / columns, 0), axis=1, initial=1e-300)
    scores: Array = growth * gaps.max(axis=1) / gaps.min(axis=1)
    return scores
