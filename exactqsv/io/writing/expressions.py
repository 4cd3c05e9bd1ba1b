"""SymPy expressions as text. SymPy's own printers stop at integers of 4,300 digits, so FLINT writes those."""

import re
import unicodedata
from typing import Any, NamedTuple

import sympy
from flint import fmpz
from sympy.printing.str import StrPrinter

from exactqsv.errors import InputError, brief
from exactqsv.scalars.grammar import is_symbol

_ELEMENTARY = ("exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "gamma")
_INVERSE = ("asin", "acos", "atan")


class _Words(NamedTuple):
    constants: dict[Any, str]
    functions: dict[str, str]
    brackets: tuple[str, str] = ("(", ")")


_SAME = {name: name for name in (*_ELEMENTARY, *_INVERSE, "sqrt")}
_SAME |= {"conjugate": "conj", "Abs": "abs", "re": "real", "im": "imag"}
_LANGUAGES = {
    "MATLAB": _Words({sympy.I: "1i", sympy.pi: "pi", sympy.E: "exp(1)"}, _SAME),
    "Julia": _Words({sympy.I: "im", sympy.pi: "pi", sympy.E: "exp(1)"}, _SAME),
    "Mathematica": _Words(
        {sympy.I: "I", sympy.pi: "Pi", sympy.E: "E"},
        {name: name.capitalize() for name in (*_ELEMENTARY, "sqrt", "conjugate", "Abs", "re", "im")}
        | {name: f"Arc{name[1:].capitalize()}" for name in _INVERSE},
        ("[", "]"),
    ),
}

_KEYWORDS = {
    "MATLAB": "break case catch classdef continue else elseif end for function global if otherwise parfor "
    "persistent return spmd switch try while",
    "Julia": "baremodule begin break catch const continue do else elseif end export false finally for "
    "function global if import in isa let local macro module quote return struct true try using where while",
}
_CONSTANTS = {
    "MATLAB": ("pi", "eulergamma", "catalan", "eps", "Inf", "NaN"),
    "Julia": ("pi", "π", "im", "ℯ", "Inf", "NaN", "nothing", "missing"),
}


class _Plain(StrPrinter):  # type: ignore[misc]
    def _print_Rational(self, e: Any) -> str:
        return str(fmpz(e.p)) if e.q == 1 else f"{fmpz(e.p)}/{fmpz(e.q)}"

    _print_Integer = _print_Rational

    def _print_Symbol(self, e: Any) -> str:
        if not is_symbol(e.name):
            raise InputError(
                f"the symbol {brief(e.name)!r} would be read as something else; rename it with subs"
            )
        return str(e.name)

    _print_Dummy = _print_Symbol

    def _print_Exp1(self, e: Any) -> str:
        return "exp(1)"  # E is an ordinary symbol to our reader.


class _Code(_Plain):
    def __init__(self, language: str) -> None:
        super().__init__()
        self.language, self.words = language, _LANGUAGES[language]

    def _print(self, e: Any, **settings: Any) -> str:
        """SymPy calls this for each part of an expression. What the language has no word for is refused."""
        if e in self.words.constants:
            return self.words.constants[e]
        if e.is_Rational:
            return self._print_Rational(e).replace("/", "//" if self.language == "Julia" else "/")
        if isinstance(e, sympy.Symbol):
            return self._symbol(e.name)
        if e.is_Pow and e.exp == sympy.S.Half:
            return self._call("sqrt", e.base)
        if e.is_Pow:
            base, exponent = (self._print(a) if _is_word(a) else f"({self._print(a)})" for a in e.args)
            return f"1/{base}" if e.exp == -1 else f"{base}^{exponent}"
        if e.is_Add or e.is_Mul:
            return str(super()._print(e, **settings))
        if e.func.__name__ in self.words.functions:
            return self._call(e.func.__name__, *e.args)
        raise InputError(
            f"{brief(plain(e))} has no equivalent in {self.language}; ask for digits, or for another format"
        )

    def _call(self, name: str, argument: Any) -> str:
        left, right = self.words.brackets
        return f"{self.words.functions[name]}{left}{self._print(argument)}{right}"

    def _symbol(self, name: str) -> str:
        """Keep a symbol from turning into one of the language's own names."""
        language = self.language
        if name in _CONSTANTS.get(language, ()):
            raise InputError(f"the symbol {name} is a constant in {language}; give it another name")
        is_keyword = name in _KEYWORDS.get(language, "").split()
        if language == "MATLAB":
            is_legal = bool(re.fullmatch(r"[A-Za-z]\w{,62}", name, re.ASCII)) and not is_keyword
        else:  # Julia takes the micro sign for a mu, and the like. There, too, _ alone is no variable.
            has_twin = unicodedata.normalize("NFKC", name) != name or "ɛ" in name
            is_legal = name.isidentifier() and bool(name.strip("_")) and not has_twin
        if not is_legal:
            raise InputError(f"the symbol {brief(name)!r} is no name in {language}; give it another")
        if language == "Mathematica":  # There _ makes a pattern, and N, E and $Version are taken.
            context = "Global`" if name.lstrip("_")[0].isupper() else ""
            return context + name.replace("_", "$")
        return f'var"{name}"' if is_keyword else name


def _is_word(e: Any) -> bool:
    return bool(isinstance(e, sympy.Symbol) or e is sympy.pi or (e.is_Integer and e >= 0))


def plain(expression: Any) -> str:
    return str(_Plain().doprint(expression))


def code(expression: Any, language: str) -> str:
    return str(_Code(language).doprint(expression))
