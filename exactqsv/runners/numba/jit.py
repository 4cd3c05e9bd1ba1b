"""Numba's extension interface, with the annotations that it lacks, and the parts that our types share."""

from collections.abc import Callable
from functools import partial
from types import SimpleNamespace
from typing import Any

from numba import extending, types
from numba.core import cgutils
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

Decorator = Callable[[Callable[..., Any]], Any]

# Division by zero gives inf, as it does when the kernel is interpreted. No C code calls us.
OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


class _Draft(JITCodeLibrary):  # type: ignore[misc]
    """The code of a function that only compiled code calls.

    Numba would link in all that it calls, optimise it and make machine code of it, and do that again inside
    each caller up the chain. We do it once, for the whole kernel.
    """

    codegen = SimpleNamespace(set_env=lambda name, environment: None)

    def get_pointer_to_function(self, name: str) -> int:
        return 0  # Python never calls it.

    def finalize(self) -> None:
        self._finalized = True

    def _optimize_functions(self, module: Any) -> None:
        pass

    def _get_module_for_linking(self) -> Any:
        """Return its code together with that of each function that it needs."""
        module, needed = super()._get_module_for_linking().clone(), [self]
        for library in needed:
            for callee in library._linking_libraries if isinstance(library, _Draft) else ():
                if callee not in needed:
                    needed.append(callee)
                    module.link_in(JITCodeLibrary._get_module_for_linking(callee), preserve=True)
        return module


class _DraftCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = _Draft(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


_INNER = OPTIONS | {"pipeline_class": _DraftCompiler}

intrinsic: Decorator = extending.intrinsic
jitable: Decorator = extending.register_jitable(**_INNER)
overload: Callable[[Any], Decorator] = partial(extending.overload, jit_options=_INNER)
overload_method: Callable[[Any, str], Decorator] = partial(extending.overload_method, jit_options=_INNER)


class Wrapper(types.Type):  # type: ignore[misc]
    """One number of a kind that Numba lacks, or an array of them. `words` is the type of what holds it."""

    def __init__(self, words: Any) -> None:
        self.words, self.is_array = words, isinstance(words, types.Array)
        super().__init__(f"{type(self).__name__}({words})")

    def picks_one(self, index: Any) -> bool:
        """Return whether an index of this type picks one number of the array, and not a smaller array."""
        indices = index if isinstance(index, types.BaseTuple) else [index]
        return bool(sum(isinstance(i, types.Integer) for i in indices) == self.words.ndim)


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


@extending.type_callable(len)  # type: ignore[untyped-decorator]
def _length_type(context: Any) -> Any:
    return lambda array: types.intp if isinstance(array, Wrapper) and array.is_array else None


@extending.lower_builtin(len, Wrapper)  # type: ignore[untyped-decorator]
def _length(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    (typ,) = signature.args
    words = context.make_helper(builder, typ, arguments[0]).words
    return context.get_function(len, types.intp(typ.words))(builder, [words])
