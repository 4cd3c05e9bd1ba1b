"""SymPy expressions in LaTeX and MathML. Symbols that differ look different, and each compiles."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from html import escape
from typing import Any

import sympy
from flint import fmpq
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter
from sympy.printing.mathml import MathMLPresentationPrinter

from exactqsv.scalars.formatting import latex_fraction

# The Greek letters for which TeX has a command. The others look like Latin ones.
_GREEK = re.compile(
    "alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lambda|mu|nu|xi|pi|rho|sigma|tau|upsilon|phi|chi"
    "|psi|omega|Gamma|Delta|Theta|Lambda|Xi|Pi|Sigma|Upsilon|Phi|Psi|Omega"
)
_STEM_AND_INDEX = re.compile(r"([^\W\d_]+)(?:_?([0-9]+)|_([A-Za-z0-9]+))?")
_CONSTANTS = {"i": (sympy.I,), "e": (sympy.E, sympy.exp), r"\pi": (sympy.pi,)}


class Typesetter:
    """Sets these expressions. a_1 and a1 are each a₁ when alone; together, both are set as typed."""

    def __init__(self, expressions: Iterable[Any]) -> None:
        together = sympy.Tuple(*expressions)
        usual = {symbol.name: _usual(symbol.name) for symbol in together.atoms(sympy.Symbol)}
        uses = Counter(usual.values())
        uses.update(text for text, parts in _CONSTANTS.items() if uses[text] and together.has(*parts))
        self.as_typed = {name for name, text in usual.items() if text is None or uses[text] > 1}
        self.names = {name: _as_typed(name) if name in self.as_typed else usual[name] for name in usual}
        # Side by side, names of several letters would run together.
        self.has_words = any(str(name).startswith(r"\math") for name in self.names.values())

    def latex(self, expression: Any) -> str:
        """Return mathematics that needs no package."""
        return str(_Latex(self).doprint(expression)).replace(r"\operatorname", r"\mathrm")

    def mathml(self, expression: Any) -> str:
        if expression.has(AppliedUndef):  # SymPy would not escape the name of a user's function.
            return f"<mtext>{escape(str(expression))}</mtext>"
        text = str(_MathML(self).doprint(expression)).replace("<mo>-</mo>", "<mo>−</mo>")
        return text.replace("&InvisibleTimes;", "·") if self.has_words else text


class _Latex(LatexPrinter):  # type: ignore[misc]
    def __init__(self, typesetter: Typesetter) -> None:
        self.names = typesetter.names
        super().__init__({"mul_symbol": r"\," if typesetter.has_words else None})
        self._settings["mul_symbol_latex_numbers"] = r" \cdot "

    def _print_Symbol(self, e: Any, style: str = "plain") -> str:
        return self.names.get(e.name) or _as_typed(e.name)

    def _print_Rational(self, e: Any) -> str:
        return latex_fraction(fmpq(e.p, e.q))  # SymPy's own stops at integers of 4,300 digits.


class _MathML(MathMLPresentationPrinter):  # type: ignore[misc]
    def __init__(self, typesetter: Typesetter) -> None:
        super().__init__()
        self.as_typed = typesetter.as_typed

    def _print_Symbol(self, e: Any, style: str = "plain") -> Any:
        if e.name not in self.as_typed:
            return super()._print_Symbol(e, style)
        element = self.dom.createElement("mtext")
        element.appendChild(self.dom.createTextNode(escape(e.name)))
        return element


def _greek(text: str) -> str | None:
    """Return TeX's command for a Greek letter, or for its name."""
    if len(text) == 1 and (letter := re.fullmatch(r"GREEK (\w+) LETTER (\w+)", unicodedata.name(text, ""))):
        text = letter[2].lower().replace("lamda", "lambda")
        text = text.capitalize() if letter[1] == "CAPITAL" else text
    return f"\\{text}" if _GREEK.fullmatch(text) else None


def _usual(name: str) -> str | None:
    """Return a name such as x, beta_2, α or rate in LaTeX, or None if it is of no such form."""
    if not (parts := _STEM_AND_INDEX.fullmatch(name)):
        return None
    stem, index = parts[1], parts[2] or parts[3]
    if not (text := _greek(stem)):
        if not stem.isascii():
            return None
        text = stem if len(stem) == 1 else rf"\mathit{{{stem}}}"
    return f"{text}_{{{_greek(index) or index}}}" if index else text


def _as_typed(name: str) -> str:
    def character(c: str) -> str:
        if c.isascii() and c.isalnum():
            return c
        return r"\_" if c == "_" else "{" + (_greek(c) or rf"\langle U{{+}}{ord(c):04X}\rangle") + "}"

    return rf"\mathtt{{{''.join(map(character, name))}}}"
