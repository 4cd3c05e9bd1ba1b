"""Which claims there are: the paper's, and those in a user's file."""

import gc
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType

from exactqsv.errors import InputError, brief, choose
from exactqsv.progress import listening, report, working
from exactqsv.proofs.coq.certification import certified, prepared
from exactqsv.proofs.prover.claims import REGISTER, Claim
from exactqsv.proofs.prover.outcomes import ClaimError
from exactqsv.proofs.prover.runs import located
from exactqsv.proofs.prover.verdicts import Judge, Verdict

_LIBRARY = ("additions", "methods", "applications", "named_bases", "coverage", "costs", "floating")
_MODULES = (
    "paper.section_1_examples",
    *(f"paper.section_{number}" for number in range(1, 7)),
    *(f"library.{name}" for name in _LIBRARY),
)
_YOUNG_OBJECTS = 20_000  # between two runs of the garbage collector


@working("Proving")
def prove(
    *wanted: str | os.PathLike[str] | Claim, coq: str | os.PathLike[str] | None = None
) -> list[Verdict]:
    """Return the verdicts on these claims, or on all of the paper's.

    Give ids such as "lemma-3.1", claims of your own, or Python files. A file is run as a program is,
    and stands for all of its claims, unless ids choose among them.

    With `coq`, write a certificate of each claim that has one into that folder, and run Coq on it if Coq
    is installed.
    """
    for item in wanted:
        if not isinstance(item, str | os.PathLike | Claim):
            raise InputError(f"give an id, a Python file or a function under @claim, not {brief(repr(item))}")
    named = [item for item in wanted if not isinstance(item, Claim)]
    files = list(dict.fromkeys(Path(item) for item in named if _is_file(item)))
    with _collecting_seldom(), ExitStack() as stack:
        own = by_id(claim for path in files for claim in stack.enter_context(_loaded(path)))
        ids = [str(item) for item in named if not _is_file(item)]
        known = own or (paper_claims() if ids or not wanted else {})

        def find(item: object) -> Claim:
            if isinstance(item, Claim):
                return item
            return known.get(str(item)) or known[choose("-".join(str(item).split()), known, "claim")]

        chosen = [find(item) for item in wanted if isinstance(item, Claim) or item in ids]
        chosen = list(dict.fromkeys(chosen if ids else [*chosen, *known.values()]))
        folder = None if coq is None else prepared(coq)
        judge, verdicts = Judge([*chosen, *own.values()], paper_claims), []
        for done, claim in enumerate(chosen, 1):
            with listening(None):  # The library's own small jobs have nothing to add.
                verdicts.append(judge.verdict(claim))
            report("Proving", done, len(chosen))
        return verdicts if folder is None else certified(chosen, verdicts, folder)


def paper_claims() -> dict[str, Claim]:
    modules = (import_module(f"exactqsv.proofs.{name}") for name in _MODULES)
    return by_id(claim for module in modules for claim in getattr(module, REGISTER))


def by_id(claims: Iterable[Claim]) -> dict[str, Claim]:
    found: dict[str, Claim] = {}
    for claim in claims:
        if found.setdefault(claim.id, claim) is not claim:
            raise ClaimError(f"two claims have the id {claim.id}; rename one")
    return found


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """The runs make so many numbers that the collector, at its usual pace, takes a fifth of the time."""
    before = gc.get_threshold()
    if not 0 < before[0] < _YOUNG_OBJECTS:  # The user, or another thread, has seen to it.
        yield
        return
    gc.set_threshold(_YOUNG_OBJECTS)
    try:
        yield
    finally:
        gc.set_threshold(*before)


def _is_file(item: str | os.PathLike[str]) -> bool:
    return not isinstance(item, str) or item.lower().endswith(".py") or bool(os.path.dirname(item))


@contextmanager
def _loaded(path: Path) -> Iterator[list[Claim]]:
    """Run a file, and yield its claims. Meanwhile it can import the files beside it, as a script can."""
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; name a Python file of claims") from None
    try:
        text = decode_source(source)  # by Python's own rules: UTF-8, or the encoding that the file declares
    except (SyntaxError, UnicodeError):
        text = None
    if text is None or "\0" in text:
        raise InputError(f"{path} is not UTF-8 text; save it as UTF-8")
    module, folder = ModuleType(f"exactqsv_claims_{id(source)}"), str(path.resolve().parent)
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    sys.path.insert(0, folder)
    try:
        try:
            exec(compile(text, str(path), "exec", dont_inherit=True), vars(module))
        except SyntaxError as error:
            line = f", line {error.lineno}" if error.lineno else ""
            raise ClaimError(f"{error.filename or path}{line}: {error.msg}") from None
        except (Exception, SystemExit) as error:
            raise ClaimError(located(error, str(path))) from error
        if not hasattr(module, REGISTER):
            raise ClaimError(f'{path} has no claim; put @claim("id", "statement") above a function')
        yield getattr(module, REGISTER)
    finally:
        del sys.modules[module.__name__]
        if folder in sys.path:
            sys.path.remove(folder)
