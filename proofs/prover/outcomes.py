"""The ways in which a run of a claim's function can stop early."""

from exactqsv.errors import InputError


class ClaimError(InputError):
    """A claim is ill formed: it checks nothing, its hypotheses contradict each other, or its code fails."""


class OpenComparisonError(ClaimError):
    """The bounds on the indices do not settle a comparison."""


class Stop(BaseException):
    """A signal to the runner. It is no Exception, so that a claim's own `except Exception` lets it by."""


class Mismatch(Stop):
    """Two sides differ. `where` is an entry or a step; the sides are kept as the run computed them."""

    def __init__(self, where: str, left: object, right: object) -> None:
        self.where, self.left, self.right = where, left, right


class Unproved(Stop):
    """An argument does not go through, which alone says nothing about the statement."""


class Inadmissible(Stop):
    """The values of this run break a hypothesis."""


class Conjugated(Stop):
    """The function takes a conjugate, so the run must start again with one for each symbol."""
