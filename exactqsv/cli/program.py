"""The `exactqsv` command, and what all of its subcommands share.

A subcommand is a plain click command. Being listed in COMMANDS gives it `--limit`, one-line warnings,
and an exit status for each error that it lets through.
"""

import os
import sys
import warnings
from contextlib import suppress
from importlib import import_module
from typing import Any, NoReturn

import click

from exactqsv.cli.terminal import in_any_code_page, say, show_warning
from exactqsv.errors import Error, InputError, PrecisionError, SingularMatrixError, brief, choose, likeliest
from exactqsv.limiting import DEFAULTS, limits

# The module and the name of each subcommand. A module is imported only when its command is wanted.
COMMANDS = {
    **{name: ("matrix", name) for name in ("invert", "solve", "det", "lu", "cond", "dense")},
    "fit": ("fit", "fit"),
    "weights": ("weights", "weights"),
    "prove": ("prove", "command"),
    "study": ("study", "command"),
}

# Flags that people try, and what does their job where a command lacks them.
_OTHER_WORDS = {"precision": "field", "digits": "field", "points": "nodes", "values": "rhs"}

NO_ANSWER, BAD_INPUT = 1, 2
INTERRUPTED, CLOSED_PIPE = 130, 141  # what a shell reports for SIGINT and SIGPIPE


def _set_limits(context: click.Context, option: click.Parameter, settings: tuple[str, ...]) -> None:
    for setting in settings:
        from exactqsv.io.stored.settings import integer

        try:
            name, equals, text = setting.partition("=")
            if not equals:
                raise InputError(f"write NAME=N, as in size=2000000, not {brief(setting)!r}")
            name = choose(name, DEFAULTS, "limit")
            context.with_resource(limits(**{name: integer(text, f"the limit {name}", least=1)}))
        except Error as error:
            raise click.BadParameter(str(error)) from None


_LIMIT = click.Option(
    ["--limit"],
    metavar="NAME=N",
    multiple=True,
    is_eager=True,
    expose_value=False,
    callback=_set_limits,
    help=f"Change a limit: {', '.join(DEFAULTS)}.",
)


class _Program(click.Group):
    def main(self, *arguments: Any, **settings: Any) -> Any:
        settings["windows_expand_args"] = False  # [1,2] and 2*x are numbers, and no patterns of file names.
        with in_any_code_page():
            return super().main(*arguments, **settings)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        module, name = COMMANDS[choose(cmd_name, COMMANDS, "command")]
        command: click.Command = getattr(import_module(f"exactqsv.cli.{module}"), name)
        if _LIMIT not in command.params:
            command.params.append(_LIMIT)
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with warnings.catch_warnings():
                warnings.showwarning = show_warning
                try:
                    return super().invoke(ctx)
                finally:
                    sys.stdout.flush()
        except click.NoSuchOption as error:
            raise click.UsageError(error.message + _hint(error), error.ctx) from None
        except (SingularMatrixError, PrecisionError) as error:
            _stop(NO_ANSWER, str(error))
        except Error as error:
            _stop(BAD_INPUT, str(error))
        except MemoryError:
            _stop(BAD_INPUT, "out of memory; try a smaller problem, or a field such as float64 or gf:2^61-1")
        except RecursionError:
            _stop(BAD_INPUT, "an expression is nested too deeply for Python; simplify it")
        except BrokenPipeError:
            _discard_output()
            sys.exit(CLOSED_PIPE)
        except OSError as error:
            _discard_output()
            _stop(BAD_INPUT, f"{error.filename}: {error.strerror}" if error.filename else str(error))
        except KeyboardInterrupt:
            sys.exit(INTERRUPTED)


def _hint(error: click.NoSuchOption) -> str:
    """Click's own hint compares the dashes too, and so suggests --header for --degree."""
    options = error.ctx.command.params if error.ctx else []
    names = [name[2:] for option in options for name in option.opts if name.startswith("--")]
    typed = error.option_name.lstrip("-").casefold()
    meant = likeliest(typed, names) or likeliest(_OTHER_WORDS.get(typed, ""), names)
    return f" Did you mean '--{meant}'?" if meant else ""


def _stop(status: int, message: str) -> NoReturn:
    say(f"error: {message}")
    sys.exit(status)


def _discard_output() -> None:
    """Keep Python from trying a failed standard output again, and complaining, as it exits."""
    with suppress(OSError, ValueError):
        if sys.stdout is sys.__stdout__:
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


@click.group(cls=_Program, params=[_LIMIT], context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="exactqsv", message="%(package)s %(version)s")
def main() -> None:
    """Invert polynomial Vandermonde and Vandermonde-like matrices, exactly and fast.

    \b
    Example:
      exactqsv invert --nodes 0,1/4,1/2,3/4,1 --basis chebyshev_t

    Exit status: 0 done; 1 singular, undecidable or refuted; 2 bad input or past a limit.
    """
