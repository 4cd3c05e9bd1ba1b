"""The Engine contract: what one way to compute says about a job, and what it then does."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal, TypeVar

from exactqsv.engines.generators import InverseGenerators
from exactqsv.engines.shifts import sylvester_form
from exactqsv.fields.contract import Array
from exactqsv.kernels.factors import Factors
from exactqsv.problem import Options, Problem
from exactqsv.results.storage import Storage

Operation = Literal["inverse", "solve", "det", "lu", "compressed_inverse"]
Method = Literal["auto", "direct", "paper", "dense", "traub", "bjorck-pereyra"]

Solver = Callable[[Array, bool], Storage]  # from rows b and whether to transpose, the rows R⁻¹b or R⁻ᵀb
Kept = TypeVar("Kept")


@dataclass(frozen=True)
class Job:
    """All that the choice of an engine may depend on."""

    problem: Problem
    operation: Operation
    method: Method = "auto"
    options: Options = field(default_factory=Options)
    # Only an exact engine may count these two: a rounded answer must not vary.
    compiler_loaded: bool = False  # for a finite field
    compiler_delay: Callable[[], float] = lambda: 0.0  # seconds to load or compile the multimodular engine
    columns: int = 1  # how many right-hand sides a solve has
    repairing: bool = False  # It is a second try, with more bits.
    kept: dict[str, Any] = field(default_factory=dict, init=False, repr=False)

    def once(self, name: str, make: Callable[[], Kept]) -> Kept:
        """Return a part of the work that the answer and its check both need. It goes when the job does."""
        if name not in self.kept:
            self.kept[name] = make()
        found: Kept = self.kept[name]
        return found


class Engine:
    """A subclass names its `operations`, and writes the method for each. `solver` alone gives three.

    Everything here is called inside the field's arithmetic. `refusal` and `pays` import nothing heavy.
    """

    name: ClassVar[str]
    """An engine with the name of a method is that method: the raw algorithm, at the working precision."""

    operations: ClassVar[tuple[Operation, ...]]

    reason: ClassVar[str]
    """Why `auto` takes this engine when it does."""

    def refusal(self, job: Job) -> str | None:
        """Return why this engine cannot do the job, with a remedy, or None if it can."""
        return None

    def pays(self, job: Job) -> bool:
        """Return whether `auto` should prefer this engine to those after it in the table."""
        return True

    def solver(self, job: Job) -> Solver:
        """Do the work that does not depend on the right-hand sides."""
        raise self._unwritten(job)

    def inverse(self, job: Job) -> Storage:
        return self.solver(job)(job.problem.K.identity(job.problem.n), False).T

    def compressed_inverse(self, job: Job) -> InverseGenerators:
        sigma, shifted = sylvester_form(job.problem, job.options)
        solve = self.solver(job)
        return InverseGenerators.of(shifted, sigma, solve(shifted.G, False).T, solve(shifted.B, True))

    def det(self, job: Job) -> Array:
        """Return elements whose product is det R. In floating point that product could overflow."""
        raise self._unwritten(job)

    def lu(self, job: Job) -> Factors:
        raise self._unwritten(job)

    def _unwritten(self, job: Job) -> TypeError:
        return TypeError(f"the engine {self.name} lists {job.operation} among its operations, but lacks it")
