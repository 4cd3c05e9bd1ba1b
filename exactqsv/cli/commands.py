"""What the commands that compute have in common: they turn flags into results, and write those."""

from collections.abc import Callable
from typing import Any

import click

from exactqsv.bases.node_families import is_gauss_node
from exactqsv.cli.options import FILES, Flags
from exactqsv.cli.output import Output
from exactqsv.cli.terminal import interruptible
from exactqsv.errors import InputError, LimitError
from exactqsv.io.formats import Results
from exactqsv.io.stored.problems import Problem
from exactqsv.progress import working

Job = Callable[[Flags], Results]
_ACTIVITIES = {"invert": "Inverting", "solve": "Solving", "lu": "Factoring", "fit": "Fitting"}


def command(*parameters: click.Parameter) -> Callable[[Job], click.Command]:
    """Make a command of a function from flags to results. Its docstring is the help."""

    def decorate(job: Job) -> click.Command:
        def run(**flags: Any) -> None:
            output = Output.checked(flags["output"], flags["format"])
            with interruptible(), working(_ACTIVITIES.get(job.__name__, "Computing")):
                results = job(flags | {"format": output.format})
            output.send(results, flags.get("digits"))

        return click.Command(job.__name__, callback=run, params=[*parameters, *FILES], help=job.__doc__)

    return decorate


def require_plain_nodes(problem: Problem, what: str) -> None:
    if problem.G is not None or problem.multiplicities:
        raise InputError(f"{what} to plain nodes; remove G and B, or the multiplicities, from the problem")


def require_few_gauss_nodes(problem: Problem, most: int, what: str, cheap_way: str) -> None:
    """Such a job is quick enough in Python. It is the text of its result that is out of all proportion."""
    if problem.field is None and (count := sum(map(is_gauss_node, problem.nodes))) > most:
        raise LimitError(
            f"the exact {what} for {count:,} irrational Gauss nodes are formulas that fill megabytes; "
            f"use {cheap_way} or --field float64, or insist with --field symbolic"
        )
