"""What `auto` has for fields that round: residuals at more precision, refinement, and LAPACK."""
