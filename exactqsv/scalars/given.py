"""The types of what users may give, for the signatures that they call."""

from collections.abc import Iterable
from typing import SupportsComplex, SupportsFloat, TypeAlias

from exactqsv.scalars.intake import Table

Number: TypeAlias = str | complex | SupportsFloat | SupportsComplex
"""A number of Python, NumPy, FLINT, mpmath or SymPy, a node of a family, or text such as "1/3"."""

Numbers: TypeAlias = Iterable[Number] | Table
"""A list, an array or a result. Where nodes are meant, also the name of a family, such as "chebyshev:9"."""

Matrix: TypeAlias = Iterable[Numbers] | Table
