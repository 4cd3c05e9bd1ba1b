"""The bridge to Numba. Only a job that runs compiled imports it."""
