"""Names in a cell: which are mathematics, and which are more likely words."""

import re

from exactqsv.scalars.grammar import is_reserved

NAME = re.compile(r"(?<![\w.])(?:(?:np|numpy|math|cmath|mpmath|sympy)\.)?([^\W\d]\w*+)")
_GREEK = (
    "alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lambda|mu|nu|xi|rho|sigma|tau|phi|chi|psi|omega"
    "|eps|lam|tol"
)
SYMBOL = re.compile(rf"(?:{_GREEK}|[^\W\d_])_?\d*+", re.IGNORECASE)


def is_mathematical(name: str) -> bool:
    """Return whether `name` is a function, a constant or a symbol such as x_1 or beta, and not a word."""
    return is_reserved(name) or bool(SYMBOL.fullmatch(name))


def symbols_in(cell: str) -> list[str]:
    return [name for name in NAME.findall(cell) if not is_reserved(name)]
