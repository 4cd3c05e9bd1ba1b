"""From one field that rounds to another, without passing through rationals where that can be helped."""

from exactqsv.fields.contract import Array, Field
from exactqsv.fields.mpfr import MpfrField


def converted(elements: Array, K: Field, L: Field) -> Array:
    """Return K's elements as L's. Past the range of machine floats they overflow, or underflow."""
    with L.arithmetic():
        if isinstance(K, MpfrField) and L.machine_form == "floats":
            return elements.astype(L.dtype)
        if isinstance(K, MpfrField) and isinstance(L, MpfrField):
            rounded: Array = +elements
            return rounded
        return L.array(elements if elements.dtype != object else K.exported(elements))
