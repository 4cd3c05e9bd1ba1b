"""What a claim's function computes with. Each operation is either valid for every value, or refused.

terms                       names, indices and trees of operations, as plain data
arithmetic, indices         numbers, symbolic indices and sequences
polynomials, vanishing      factors and divisions; whether a factor is zero at some index
blocks, rewriting, models   matrices of every size, identities among them, and their replay on numbers
bases                       the library's recurrences with symbols for coefficients
linear                      dense references
"""
