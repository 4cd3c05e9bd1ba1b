"""Numba's extension interface, with the annotations that it lacks, and the parts that our types share."""

from collections.abc import Callable
from functools import partial
from typing import Any

from numba import extending, types
from numba.core import cgutils

Decorator = Callable[[Callable[..., Any]], Any]

# Division by zero gives inf, as it does when the kernel is interpreted. No C code calls us.
OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}

intrinsic: Decorator = extending.intrinsic
jitable: Decorator = extending.register_jitable(**OPTIONS)
overload: Callable[[Any], Decorator] = partial(extending.overload, jit_options=OPTIONS)
overload_method: Callable[[Any, str], Decorator] = partial(extending.overload_method, jit_options=OPTIONS)


class Wrapper(types.Type):  # type: ignore[misc]
    """One number of a kind that Numba lacks, or an array of them. `words` is the type of what holds it."""

    def __init__(self, words: Any) -> None:
        self.words, self.is_array = words, isinstance(words, types.Array)
        super().__init__(f"{type(self).__name__}({words})")


def lay_out(cls: type, **members: Callable[[Any], Any]) -> None:
    """Hold a type as a structure, whose members are its attributes. Each function gives a member's type."""

    def model(manager: Any, typ: Any) -> Any:
        return extending.models.StructModel(manager, typ, [(name, of(typ)) for name, of in members.items()])

    extending.register_model(cls)(model)
    for name in members:
        extending.make_attribute_wrapper(cls, name, name)


def construct(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Generate the code that makes such a structure from its members."""
    made = cgutils.create_struct_proxy(signature.return_type)(context, builder)
    for i, value in enumerate(arguments):
        made[i] = value
    context.nrt.incref(builder, signature.return_type, made._getvalue())
    return made._getvalue()


def operation(symbol: Any, element: Wrapper) -> Decorator:
    """Make a function the meaning of a binary operator, for two such numbers."""

    def register(function: Callable[..., Any]) -> Any:
        def select(a: Any, b: Any) -> Any:
            return function if a == element and b == element else None

        overload(symbol)(select)
        return function

    return register


@overload(len)
def _length(array: Any) -> Any:
    def length(array: Any) -> Any:
        return len(array.words)

    return length if isinstance(array, Wrapper) and array.is_array else None
