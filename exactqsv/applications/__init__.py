"""Interpolation, fitting and weights, on top of the matrices."""
