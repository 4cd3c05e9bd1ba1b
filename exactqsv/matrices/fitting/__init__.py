"""Least squares: what the rectangular matrix and `fit` share."""
