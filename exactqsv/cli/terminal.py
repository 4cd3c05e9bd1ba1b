"""What a person at a terminal sees and does while a job runs: warnings, code pages and Ctrl-C."""

import codecs
import io
import shutil
import signal
import sys
import textwrap
import threading
import unicodedata
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import click

from exactqsv.progress import paused

_IN_ASCII = {"×": "x", "·": "*", "−": "-", "–": "-", "≈": "~", "≥": ">=", "≤": "<=", "…": "...", "‖": "||"}
_IN_ASCII |= {"⁻": "^-", "ᵀ": "^T", "∞": "inf", "√": "sqrt", "≠": "!="}


def show_warning(message: Warning | str, *where: object, **more: object) -> None:
    """Stand in for `warnings.showwarning`: the message alone, without the place in our source."""
    say(f"warning: {' '.join(str(message).split())}")


def say(message: str) -> None:
    """Write to standard error. A terminal would wrap a long line in the middle of a word or a number."""
    if sys.stderr.isatty():
        width = shutil.get_terminal_size().columns
        wrapper = textwrap.TextWrapper(
            width, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
        )
        message = "\n".join(map(wrapper.fill, message.splitlines()))
    with paused():
        click.echo(message, err=True)


@contextmanager
def in_any_code_page() -> Iterator[None]:
    """Spell out what the code page of a stream lacks: α becomes alpha, and ≥ becomes >=."""
    codecs.register_error("exactqsv", _spelt_out)
    with ExitStack() as restorers:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper) and not stream.encoding.casefold().startswith("utf"):
                restorers.callback(stream.reconfigure, errors=stream.errors)
                stream.reconfigure(errors="exactqsv")
        yield


def _spelt_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    name = unicodedata.name(character, "")
    if name.startswith("GREEK"):
        word = name.split()[-1].replace("LAMDA", "LAMBDA")
        return word.capitalize() if character.isupper() else word.lower(), error.start + 1
    bare = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _IN_ASCII.get(character) or bare or ascii(character)[1:-1], error.start + 1


@contextmanager
def interruptible() -> Iterator[None]:
    """Let Ctrl-C end the process at once, inside a block that has nothing to clean up.

    Python's own handler has to wait for FLINT or a compiled kernel to return, which can take minutes.
    """
    ours = threading.current_thread() is threading.main_thread()
    if not ours or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
