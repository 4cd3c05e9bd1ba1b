"""An answer in a field that rounds is judged against the input as it was given, and mended if it can be.

estimates    what residuals at more precision say of its error, in O(n²); iterative refinement
repair       the same job with more bits, until two precisions agree
operations   each operation, through those two

An error is relative to the largest entry, and is kept as a logarithm to base 2, because at high precision
it leaves the range of a float.
"""
