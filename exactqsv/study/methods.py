"""The methods under study: the library's own, LAPACK, and functions that the user supplies."""

import importlib.util
import pkgutil
import sys
import time
import traceback
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from exactqsv.engines.choice import METHODS
from exactqsv.errors import InputError, LimitError, PrecisionError, SingularMatrixError, brief
from exactqsv.fields.contract import Array, Field
from exactqsv.fields.rough import rough
from exactqsv.fields.selection import field, field_for
from exactqsv.io.reading.text import read_bytes
from exactqsv.matrices.operator import columns_as_rows
from exactqsv.matrices.rectangular import RectangularMatrix
from exactqsv.matrices.structured import StructuredMatrix, definition_of, inverse_of, problem_of, solution
from exactqsv.problem import Options
from exactqsv.results.result import Result, elements_of
from exactqsv.scalars.intake import NotFiniteError, Table, table
from exactqsv.scalars.rounding import approximate
from exactqsv.study import fits
from exactqsv.study.norms import resolution
from exactqsv.study.precision import other_precision, working_at

NAMES = (*METHODS, "lapack")
TASKS = ("inverse", "solve", "solve-transposed", "fit")
PIVOTING = ("partial", "none")


class NoAnswer(Exception):
    """Why a case has no error to measure. It becomes the status and the note of a row."""

    def __init__(self, status: str, cause: object) -> None:
        super().__init__(status, brief(" ".join(str(cause).split()), 400))


class Answer(NamedTuple):
    """The inverse, or the solutions as columns."""

    K: Field
    elements: Array
    seconds: float
    note: str | None = None


@dataclass(frozen=True)
class Method:
    name: str
    function: Callable[..., Any] | None = None  # the user's

    @property
    def ours(self) -> bool:
        return self.function is None and self.name != "lapack"

    def can_fit(self) -> bool:
        return not self.ours or self.name in fits.METHODS

    def eliminates(self, plain: bool) -> bool:
        """Return whether pivoting is a choice for this method."""
        return self.ours and (
            self.name in ("direct", "paper", "dense") or (self.name == "auto" and not plain)
        )

    def apply(self, R: StructuredMatrix, task: str, b: Table | None, options: Options) -> Answer:
        """Invert R, or solve or fit the columns of b. Raise NoAnswer however that fails."""
        function = self.function.load() if isinstance(self.function, Named) else self.function
        K, transposed = R.field, task == "solve-transposed"  # The input is converted before the clock starts.
        V = fits.rectangular(definition_of(R), task, K) if fits.is_fit(task) else None
        try:
            with nullcontext() if function is None else working_at(K):
                start = time.perf_counter()
                if function is not None:
                    found = _theirs(function, R, b, transposed, V)
                elif V is not None and b is not None:
                    found = fits.fitted(self.name, V, b)
                elif self.ours:
                    found = _ours(self.name, R, b, transposed, options)
                else:
                    found = _lapack(R, b, transposed)
                seconds = time.perf_counter() - start
            shape = R.shape if b is None else ((R if V is None else V).shape[1], b.values.shape[1])
            L, elements = _elements(found, shape, resolution(K.precision or 0))
        except (LimitError, MemoryError):
            raise  # These say nothing of the method, and a later run may get past them.
        except Exception as error:
            raise NoAnswer(self._status(error), error if function is None else _located(error)) from None
        return Answer(L, elements, seconds, None if function is None else other_precision(K, L, elements))

    def _status(self, error: Exception) -> str:
        if isinstance(
            error, SingularMatrixError | PrecisionError | ZeroDivisionError | np.linalg.LinAlgError
        ):
            return "breakdown"
        if isinstance(error, OverflowError | FloatingPointError | NotFiniteError):
            return "overflow"
        return "unsuitable" if self.ours and isinstance(error, InputError) else "failed"


def _located(error: Exception) -> str:
    """Return an exception of the user's function, with the last line of their file that it passed."""
    text = f"{type(error).__name__}: {error}"
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename != __file__]
    if not frames or Path(frames[0].filename).is_relative_to(Path(__file__).parents[1]):
        return text
    last = [frame for frame in frames if frame.filename == frames[0].filename][-1]
    return f"{text} ({Path(last.filename).name}, line {last.lineno})"


def _ours(name: str, R: StructuredMatrix, b: Table | None, transposed: bool, options: Options) -> Result:
    if b is None:
        return inverse_of(R, name, options)
    return solution(R, columns_as_rows(b, R.shape[0], "the right-hand side"), transposed, name, options)


def _lapack(R: StructuredMatrix, b: Table | None, transposed: bool) -> Array:
    """Like the method "dense", it starts from the entries that the recurrence gives at this precision."""
    with R.field.arithmetic():
        A = rough(R.field, problem_of(R).transposed().full().T[...])
    if not np.isfinite(A).all():
        raise OverflowError("the entries of the matrix are past the range of float64")
    if b is None:
        return np.linalg.inv(A)
    return np.linalg.solve(A.T if transposed else A, field_for("float64", b).array(b.values))


def _theirs(
    function: Callable[..., Any],
    R: StructuredMatrix,
    b: Table | None,
    transposed: bool,
    V: RectangularMatrix | None,
) -> Any:
    if b is None:
        return function(R)
    K = field_for(R.field, definition_of(R).nodes, b)
    with K.arithmetic():
        given = Result(K, K.array(b.values[:, 0] if b.values.shape[1] == 1 else b.values))
    return function(R, given, transpose=True) if transposed else function(R if V is None else V, given)


def _elements(found: Any, shape: tuple[int, ...], bits: int) -> tuple[Field, Array]:
    """Read whatever a method returned, without rounding it. Of a ball, the centre counts."""
    K: Field
    if isinstance(found, Result) and not found.field.rigorous:
        K, elements = found.field, elements_of(found)
    elif isinstance(found, np.ndarray) and found.dtype.kind in "fc" and not np.isfinite(found).all():
        K, elements = field("float64"), found
    else:
        K, elements = field("rational"), table(found, "the function's result").values
        if elements.dtype == object:
            elements = K.array(np.frompyfunc(lambda a: approximate(a, bits, "mp"), 1, 1)(elements))
    if elements.shape != shape and (*elements.shape, 1) != shape:
        raise InputError(f"the function returned the shape {elements.shape}, not {shape}")
    return K, elements.reshape(shape)


@dataclass(frozen=True)
class Named:
    """A function that is given as FILE.py:NAME or MODULE:NAME. Each worker loads it for itself."""

    place: str
    name: str
    digest: str  # of the file; empty for a module

    @classmethod
    def of(cls, text: str) -> "Named":
        place, _, name = text.rpartition(":")
        if place.casefold().endswith(".py"):
            named = cls(str(Path(place).resolve()), name, sha256(read_bytes(place)).hexdigest())
        else:
            named = cls(place, name, "")
        named.load()
        return named

    def load(self) -> Callable[..., Any]:
        try:
            module = _module(self.place, self.digest) if self.digest else pkgutil.resolve_name(self.place)
            function: Callable[..., Any] = getattr(module, self.name)
        except Exception as error:
            raise InputError(
                f"cannot load the method {self.place}:{self.name} ({type(error).__name__}: {error}); "
                "name a function as FILE.py:NAME or MODULE:NAME, where every worker can find it"
            ) from None
        if not callable(function):
            raise InputError(f"the method {self.place}:{self.name} is not a function; name one")
        return function

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.load()(*arguments, **keywords)


@cache
def _module(path: str, digest: str) -> Any:
    spec = importlib.util.spec_from_file_location(f"exactqsv_method_{digest[:16]}", path)
    assert spec is not None
    sys.modules[spec.name] = module = importlib.util.module_from_spec(spec)
    # Python's cached bytecode goes by the second, and could be that of the file before its last edit.
    exec(compile(read_bytes(path), path, "exec"), vars(module))
    return module
