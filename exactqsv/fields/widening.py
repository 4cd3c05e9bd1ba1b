"""When other numbers join a computation, its field stays if it can hold them, and else gives way."""

from exactqsv.fields.contract import Field
from exactqsv.scalars.intake import EXACT, FLOATING, Category, Table
from exactqsv.scalars.scalar import is_rational


def kept_or_widened(K: Field, *newcomers: Table) -> Field | None:
    """Return K if it can hold the tables; or else None, for the field that all of the input infers."""
    return K if K.characteristic or not any(is_too_narrow(K, given) for given in newcomers) else None


def is_too_narrow(K: Field, given: Table) -> bool:
    """A field that rounds holds every constant, and the rationals hold every float exactly."""
    category, values = given.kind.category, given.values.flat
    if given.kind in (EXACT, FLOATING):
        return False
    if K.machine_form == "rationals":
        return category > Category.MP or not all(map(is_rational, values))
    return category == Category.SYMBOLIC and any(getattr(a, "free_symbols", None) for a in values)


def wider(K: Field, L: Field) -> Field:
    """Return the field in which results of these two fields combine. Of two that are as wide, it is K."""
    if K.characteristic:
        return K
    if K.machine_form == "rationals" or L.characteristic:
        return L
    if K.precision is None or L.machine_form == "rationals":
        return K
    return L if L.precision is None or L.precision > K.precision else K
