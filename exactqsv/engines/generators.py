"""The inverse in compressed form: X = R⁻¹G and Y = BR⁻¹, with the Sylvester form that they belong to."""

from dataclasses import dataclass
from typing import Any

from exactqsv.bases.normal_form import NormalForm
from exactqsv.engines.rational.integer_rows import IntegerGenerators, assembled
from exactqsv.fields.contract import Array, Element, Field
from exactqsv.kernels.assembly import inverse_rows
from exactqsv.problem import Problem
from exactqsv.results.storage import Storage
from exactqsv.runners.runner import Runner
from exactqsv.runners.stream import Blocks, Stream


@dataclass(frozen=True)
class InverseGenerators:
    """R⁻¹D⁻¹ − WR⁻¹ = XY, where the nodes x and the basis c are in the variable shifted by σ."""

    run: Runner
    sigma: Element
    c: NormalForm
    x: Array
    X: Storage  # n×α
    Y: Storage  # α×n
    integers: IntegerGenerators | None = None  # the same X and Y, where the multimodular engine found them

    @classmethod
    def of(
        cls,
        shifted: Problem,
        sigma: Element,
        X: Storage,
        Y: Storage,
        integers: IntegerGenerators | None = None,
    ) -> "InverseGenerators":
        return cls(shifted.run, sigma, shifted.c, shifted.x, X, Y, integers)

    @property
    def K(self) -> Field:
        return self.run.K

    def inverse(self, columns: Any = slice(None)) -> Stream:
        """Return these columns of R⁻¹, by the direct assembly. Each costs O(αn)."""
        if self.integers is not None:
            return assembled(self.c, self.x, self.integers, columns)
        run, x = self.run, self.x[columns]
        arguments = (run.load_basis(self.c), *map(run.load, (x, self.X[...], self.Y[:, columns])))
        return Blocks(run, "Assembling", inverse_rows, arguments, (len(self.x), len(x)))
