"""Exact rational answers without a gcd at each step: in integers, and modulo many primes."""
