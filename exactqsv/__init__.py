"""Polynomial Vandermonde and Vandermonde-like matrices, inverted in O(αn²) over any field.

>>> import exactqsv as qsv
>>> qsv.vandermonde([0, "1/2", 1], "chebyshev_t").inverse().tolist()
[[2, -2, 1], [-3, 4, -1], [1, -2, 1]]
"""

import typing as _typing
from importlib import import_module as _import_module
from types import ModuleType as _ModuleType

from exactqsv import bases, fields
from exactqsv.applications.differentiation import derivative_weights
from exactqsv.applications.interpolation import fit, interpolate
from exactqsv.applications.polynomial import Polynomial
from exactqsv.applications.quadrature import quadrature_weights
from exactqsv.bases.node_families import nodes
from exactqsv.errors import (
    AccuracyWarning,
    Error,
    InputError,
    LimitError,
    PrecisionError,
    SingularMatrixError,
)
from exactqsv.io.saving import save
from exactqsv.io.stored.results import load
from exactqsv.limiting import limits
from exactqsv.matrices.compressed import CompressedInverse
from exactqsv.matrices.constructors import vandermonde, vandermonde_like
from exactqsv.matrices.displacement import displacement, from_dense
from exactqsv.matrices.rectangular import RectangularMatrix
from exactqsv.matrices.structured import StructuredMatrix
from exactqsv.moved import forward_old_modules as _forward_old_modules
from exactqsv.results.result import Result

__version__ = "0.1.0"
__all__ = [
    "AccuracyWarning",
    "CompressedInverse",
    "Error",
    "InputError",
    "LimitError",
    "Polynomial",
    "PrecisionError",
    "RectangularMatrix",
    "Result",
    "SingularMatrixError",
    "StructuredMatrix",
    "bases",
    "derivative_weights",
    "displacement",
    "fields",
    "fit",
    "from_dense",
    "interpolate",
    "limits",
    "load",
    "nodes",
    "quadrature_weights",
    "save",
    "vandermonde",
    "vandermonde_like",
]

_forward_old_modules()

if _typing.TYPE_CHECKING:  # With `__getattr__` in sight, a type checker would pass any misspelt name.
    from exactqsv import proofs as proofs
    from exactqsv import study as study
else:

    def __getattr__(name: str) -> _ModuleType:
        """`proofs` and `study` load heavy libraries, so they are imported when they are first wanted."""
        if name not in ("proofs", "study"):
            raise AttributeError(f"module 'exactqsv' has no attribute {name!r}")
        return _import_module(f"exactqsv.{name}")
