"""The command `exactqsv study`."""

import os
from typing import Any

import click

from exactqsv.cli.options import RHS_COLUMN, TABLES, given
from exactqsv.errors import InputError, brief


def _axis(name: str, help: str) -> click.Option:
    """A flag that takes a comma-separated list. Repeating it lengthens the list."""
    return click.Option([name], metavar="LIST", multiple=True, help=help)


def _single(name: str, metavar: str, help: str) -> click.Option:
    return click.Option([name], metavar=metavar, help=help)


@click.command(
    "study",
    params=[
        click.Argument(["files"], metavar="[FILE.toml]", nargs=-1),
        _axis(
            "--basis",
            "Named bases, or random-quasiseparable, random-semiseparable, random-well-free, random-szego.",
        ),
        _axis("--nodes", "Node families such as chebyshev,equispaced; or numbers; or a file."),
        _single("--interval", "A,B", "The interval of the node families."),
        _axis("--sizes", "The sizes n."),
        _axis("--ranks", "plain, or displacement ranks with random generators."),
        _single("--problem", "FILE", "A problem file, in place of the five flags above."),
        _axis("--orders", "Orders of the nodes: auto (each method's own), given, sorted, leja, random."),
        _axis("--tasks", "inverse, solve, solve-transposed, fit, fit:DEGREE."),
        _axis("--rhs", "Right-hand sides: random, alternating, ones; or numbers; or a file."),
        RHS_COLUMN,
        _axis("--precisions", "Bits, or formats such as float32, float16:up, bfloat16:stochastic."),
        _axis("--methods", "paper, direct, auto, traub, bjorck-pereyra, dense, lapack, FILE.py:FUNCTION."),
        _axis("--pivoting", "partial, none."),
        _single("--trials", "N", "Repeat each case with N seeds."),
        _single("--seed", "N", "The seed of the first trial."),
        _single("--digits", "D", "Also search for the bits that give D correct digits."),
        click.Option(
            ["--stages/--no-stages"], default=None, help="Whether to measure the error of each stage."
        ),
        click.Option(
            ["-o", "--out"], metavar="DIR", help="Write tables, plots and report.html here; resume from here."
        ),
        click.Option(["-j", "--jobs"], metavar="N", default="1", help="Run in N processes."),
        _single("--scheduler", "ADDRESS", "Run on the Dask cluster with this scheduler."),
        *TABLES,
    ],
)
def command(files: tuple[str, ...], **flags: Any) -> None:
    """Measure each method's errors against exact truth.

    It runs every combination of the lists. FILE.toml is a study file or a problem file, and flags take the
    place of its keys. With no arguments it shows how the paper's Algorithm 2 fails on a perfectly
    conditioned matrix, which stage is to blame, and how many bits would mend it.

    \b
    Examples:
      exactqsv study --basis chebyshev_t --nodes chebyshev --sizes 16,32 \\
          --precisions 24,53 --methods paper,direct --out chebyshev
      exactqsv study problem.toml --methods auto,lapack --digits 12
    """
    from exactqsv.study import run

    if len(files) > 1 or (files and not os.path.exists(files[0]) and not files[0].endswith((".toml", "-"))):
        raise InputError(
            f"{brief(files[-1])!r} is neither a flag's value nor the one study file; "
            "write a list without spaces, as in --sizes 16,32, or put it in quotes"
        )
    settings: dict[str, Any] = {
        key: ",".join(value) if isinstance(value, tuple) else value
        for key, value in flags.items()
        if value != ()
    }
    for key in ("nodes", "rhs"):
        if key in settings and (settings[key] == "-" or os.path.isfile(os.path.expanduser(settings[key]))):
            settings[key] = given(flags | {key: settings[key]}, key)
        elif settings.get(column := "column" if key == "nodes" else "rhs_column"):
            raise InputError(f"--{column.replace('_', '-')} chooses from a file; name one with --{key}")
    for option in (RHS_COLUMN, *TABLES):
        settings.pop(str(option.name), None)
    out = flags["out"]
    try:
        click.echo(run(*files, **settings))
    except KeyboardInterrupt:
        if out:
            click.echo(
                f"\nThe finished cases are saved in {out}. The same command resumes the study.", err=True
            )
        raise
    if out:
        click.echo(f"\nThe report is {os.path.join(out, 'report.html')}", err=True)
