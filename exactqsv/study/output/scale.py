"""An axis on which stable methods stay readable beside one that is hundreds of orders worse."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_HEADROOM = 0.3  # the greatest share of the axis for errors above 1


@dataclass(frozen=True)
class ErrorScale:
    """Takes log₁₀ of an error to a place from 0 to 1. Above an error of 1 the decades are squeezed."""

    low: float
    high: float

    @classmethod
    def around(cls, decades: Iterable[float]) -> "ErrorScale":
        finite = [decade for decade in decades if math.isfinite(decade)] or [-16.0]
        low = min(math.floor(min(finite)), -1)
        return cls(low, max(math.ceil(max(finite)), low + 2))

    @property
    def knee(self) -> float:
        """The place of an error of 1."""
        return max(self.low / (self.low - self.high), 1 - _HEADROOM)

    @property
    def squeeze(self) -> float:
        """How many decades above an error of 1 take the room of one below it."""
        return max(self.high / -self.low * (1 - _HEADROOM) / _HEADROOM, 1)

    def __call__(self, decade: float) -> float:
        if decade <= 0:
            return self.knee * (1 - decade / self.low)
        return self.knee + (1 - self.knee) * decade / self.high

    def ticks(self) -> list[int]:
        """Return round decades, about eight in all."""
        below = _step(-self.low, 7 * self.knee)
        ticks = [decade for decade in range(0, int(self.low) - 1, -below) if decade <= self.high]
        if self.high > 0:
            above = _step(self.high, 10 * (1 - self.knee))
            ticks += range(above, int(self.high) + 1, above)
        return sorted(ticks)


def power_of_ten(decade: int) -> str:
    return "10" + str(decade).translate(_SUPERSCRIPTS) if decade else "1"


def _step(span: float, count: float) -> int:
    least = max(span / count, 1)
    unit = 10 ** math.floor(math.log10(least))
    return int(next(unit * factor for factor in (1, 2, 3, 4, 5, 10) if unit * factor >= least))
