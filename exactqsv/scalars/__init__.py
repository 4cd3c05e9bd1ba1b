"""Numbers before any field: the grammar, intake and rounding."""
