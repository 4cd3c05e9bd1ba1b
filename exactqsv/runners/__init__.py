"""How a kernel is called: interpreted on the field's own elements, or compiled by Numba."""
