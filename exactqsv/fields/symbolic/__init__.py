"""Exact expressions: SymPy in and out, and FLINT's multivariate polynomials in between.

ring       generators, their relations, and irreducible factors
numbers    algebraic numbers: minimal relations, inverses and separation bounds
zero       the zero test
elements   the arithmetic, with denominators kept factored
reader     expressions in
writer     expressions out
field      the Field on top of them
"""

from functools import partial

from exactqsv import moved

__getattr__ = partial(moved.find, __name__)
