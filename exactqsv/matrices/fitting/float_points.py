"""Points in float64, each with the error of its rounding, so that their differences keep every digit."""

from typing import Any, NamedTuple, Self

import numpy as np

from exactqsv.fields.contract import Array
from exactqsv.scalars.intake import scalar
from exactqsv.scalars.rounding import approximate, to_machine


class FloatPoints(NamedTuple):
    """The numbers high + low. `low` is None where `high` is exact."""

    high: Array
    low: Array | None = None

    @classmethod
    def of(cls, values: Array) -> Self:
        """Round a table's values. Past the range of float64 they are infinite."""
        if values.dtype != object:
            return cls(in_floats(values))
        near = np.array([approximate(a, 106, "float64") for a in values], object)
        high = in_floats(near)
        if not np.isfinite(high).all():
            return cls(high)
        low = in_floats(near - np.array(list(map(scalar, high.tolist())), object))
        return cls(high, low if low.any() else None)

    def at(self, key: Any) -> "FloatPoints":
        """Index both parts."""
        return FloatPoints(self.high[key], None if self.low is None else self.low[key])

    def minus(self, other: "FloatPoints") -> Array:
        difference: Array = self.high - other.high
        if self.low is None and other.low is None:
            return difference
        return difference + ((0 if self.low is None else self.low) - (0 if other.low is None else other.low))


def in_floats(values: Array) -> Array:
    """Return a table's values in float64 or complex128, perhaps without a copy."""
    if values.dtype != object:
        return values.astype(np.result_type(values, float), copy=False)
    return np.array([to_machine(a, float, "float64") for a in values.flat]).reshape(values.shape)
