"""The engines for finite fields, on FLINT's polynomials and matrices. None of them needs the compiler."""
