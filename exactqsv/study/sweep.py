"""A whole study: every reference once, then its cases, each saved as it finishes."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Executor, Future, wait
from contextlib import closing
from typing import Any, SupportsIndex, TypeAlias, TypedDict, Unpack

from exactqsv.bases.basis import Basis
from exactqsv.errors import Error
from exactqsv.fields.contract import Field
from exactqsv.io.stored.settings import integer
from exactqsv.limiting import DEFAULTS, limit, limits
from exactqsv.matrices.structured import StructuredMatrix
from exactqsv.progress import listening, report, working
from exactqsv.scalars.given import Matrix, Numbers
from exactqsv.study import references
from exactqsv.study.cases import Case, Row, groups
from exactqsv.study.executors import Workers, workers
from exactqsv.study.folder import Folder
from exactqsv.study.measures import measure
from exactqsv.study.record import environment, new_record
from exactqsv.study.results import Results, with_rows
from exactqsv.study.search import search
from exactqsv.study.settings import read_settings
from exactqsv.threads import Lock

# One value, several, or text with commas between them.
Names: TypeAlias = str | Iterable[str]
Counts: TypeAlias = SupportsIndex | str | Iterable[SupportsIndex | str]

# Threads share the interpreter and Arb's precision. Side by side they would only spoil each other's times.
_one_at_a_time = Lock()


class Keywords(TypedDict, total=False):
    """The settings of `run`. docs/stability.md describes them."""

    problem: StructuredMatrix | str | os.PathLike[str] | None
    basis: str | Basis | Iterable[str | Basis] | None
    nodes: Numbers | os.PathLike[str] | None
    interval: Numbers | None
    sizes: Counts | None
    ranks: Counts | None
    orders: Names | None
    tasks: Names | None
    rhs: Numbers | Matrix | os.PathLike[str] | None
    precisions: Counts | Field | Iterable[SupportsIndex | str | Field] | None
    methods: str | Callable[..., object] | Iterable[str | Callable[..., object]] | None
    pivoting: Names | None
    trials: int | None
    seed: int | None
    digits: int | None
    stages: bool | None


@working("Studying")
def run(
    file: str | os.PathLike[str] | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    jobs: int = 1,
    executor: Executor | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], object] | None = None,
    **settings: Unpack[Keywords],
) -> Results:
    """Run every combination of the settings, and measure each against the truth for its rounded input.

    The settings are basis, nodes, sizes, ranks, orders, tasks, rhs, precisions, methods and pivoting, each
    one value or several; and problem, interval, trials, seed, digits and stages. They take the place of
    the keys in `file`, a study file or a problem file. docs/stability.md describes them.

    The folder `out` gets the tables, plots and report, and lets the same call resume an unfinished study.
    Cases run in `jobs` processes, on any `executor`, or on the Dask cluster at the address `scheduler`.
    `progress(done, total)` is called as each case finishes.

    >>> rows = run(sizes=32, precisions=53, methods=["paper", "direct"]).rows
    >>> [row["forward_error"] < 1e-12 for row in rows]
    [False, True]
    """
    chosen, jobs = read_settings(file, settings), integer(jobs, "jobs", 1)
    planned, record = groups(chosen), new_record(chosen)
    folder = None if out is None else Folder(out)
    record = (folder and folder.held(record)) or record
    if not record["finished"]:
        saved = folder.rows() if folder else {}
        cases = [case for group in planned for case in group]
        rows = {case.number: saved[case.number] for case in cases if _belongs(saved.get(case.number), case)}
        with workers(jobs, executor, scheduler, chosen.methods.values()) as pool:
            if (here := environment()) not in record["environments"]:
                record["environments"].append(here)
            if folder:
                folder.write(record)
            left = {i: [case for case in group if case.number not in rows] for i, group in enumerate(planned)}
            with closing(_finishing(pool, planned, left, folder)) as finished:
                for case, row in finished:
                    rows[case.number] = row
                    report("Studying", len(rows), len(cases))
                    if progress:
                        progress(len(rows), len(cases))
        record = with_rows(record, [rows[number] for number in sorted(rows)]) | {"finished": True}
    results = Results(record)
    if out is not None:
        results.save(out)
    return results


def _belongs(row: Row | None, case: Case) -> bool:
    return row is not None and all(row.get(key) == a for key, a in case.labels.items())


def _finishing(
    pool: Workers, planned: list[list[Case]], left: dict[int, list[Case]], folder: Folder | None
) -> Generator[tuple[Case, Row], None, None]:
    """Yield each case that is left, once it is saved.

    The largest go first, so that no worker is alone with one at the end. A reference is begun only when no
    case is ready, so few are held at once.
    """
    waiting = deque(sorted((i for i in left if left[i]), key=lambda i: -left[i][0].labels["n"]))
    ready: deque[tuple[int, Case, str]] = deque()
    running: dict[Future[Any], tuple[int, Case | None]] = {}
    in_force = {name: limit(name) for name in DEFAULTS}
    try:
        while waiting or ready or running:
            while len(running) < pool.width and (ready or waiting):
                if ready:
                    i, case, text = ready.popleft()
                    running[pool.executor.submit(_work, in_force, _row, case, text)] = i, case
                    continue
                i = waiting.popleft()
                if kept := folder and folder.reference(i):
                    ready += [(i, case, kept) for case in left[i]]
                else:
                    running[pool.executor.submit(_work, in_force, references.compute, planned[i])] = i, None
            done, _ = wait(running, return_when=FIRST_COMPLETED)
            # What has succeeded is saved before a failure ends the study.
            for future in sorted(done, key=lambda f: f.cancelled() or f.exception() is not None):
                (i, finished), outcome = running.pop(future), future.result()
                if finished is None:
                    ready += [(i, case, outcome) for case in left[i]]
                    if folder:
                        folder.save_reference(i, outcome)
                    continue
                left[i].remove(finished)
                if folder:
                    folder.save_row(finished.number, outcome)
                    if not left[i]:
                        folder.save_reference(i, None)
                yield finished, outcome
    except Exception as error:
        if not isinstance(error, BrokenExecutor | CancelledError) and type(error).__name__ != "KilledWorker":
            raise
        remedy = (
            f"the finished cases are in {folder.path}, so run the same study again"
            if folder
            else "run it again"
        )
        raise Error(
            f"a worker died, perhaps for lack of memory, or because a script starts the study outside "
            f'`if __name__ == "__main__":`; {remedy}'
        ) from error
    finally:
        for future in running:
            future.cancel()


def _work(in_force: dict[str, int], job: Callable[..., Any], *arguments: Any) -> Any:
    """Run a job wherever it lands: under the limits of the study's own thread, and with no bar of its own."""
    with _one_at_a_time, limits(**in_force), listening(None):
        return job(*arguments)


def _row(case: Case, reference: str) -> Row:
    return (search if case.precision is None else measure)(case, references.Reference.of(reference))
