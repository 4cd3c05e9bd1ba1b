"""Prints every figure of docs/performance.md, as Markdown."""

import argparse
import os
import platform
import time
from importlib.metadata import version

import accuracy
import applications
import exact
import finite
import floats
import grid
import growth
import measuring
import other_fields
import resources
import structured_peers
from threadpoolctl import threadpool_info

SECTIONS = {
    "plain": structured_peers.plain,
    "like": structured_peers.like,
    "harder": structured_peers.harder_data,
    "exact": exact.large,
    "small": exact.small,
    "weights": exact.weights,
    "fit": applications.fits,
    "weight-matrices": applications.weight_matrices,
    "evaluation": applications.evaluation,
    "fields": other_fields.table,
    "floats": floats.plain,
    "from-dense": floats.from_dense,
    "first": floats.first,
    "accuracy": accuracy.table,
    "finite": finite.table,
    "grid": grid.grid,
    "growth": growth.exponents,
    "memory": resources.memory,
    "starting": resources.starting,
    "study": resources.study,
}
LIBRARIES = "python-flint", "numpy", "numba", "gmpy2", "mpmath", "sympy", "cypari", "galois"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; all by default")
    parser.add_argument(
        "--short", action="store_true", help="fewer repeats, and smaller sizes for slow peers"
    )
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"unknown section {', '.join(unknown)}; choose from {', '.join(SECTIONS)}")
    if options.short:
        measuring.shorten()
    blas = next(pool for pool in threadpool_info() if pool["user_api"] == "blas")
    print(f"{platform.machine()}, {len(os.sched_getaffinity(0))} cores, Python {platform.python_version()}")
    print(", ".join(f"{name} {version(name)}" for name in LIBRARIES))
    print(
        f"{blas['internal_api']} {blas['version']}, {blas.get('architecture')}, {blas['num_threads']} threads"
    )
    for name in options.sections or SECTIONS:
        start = time.perf_counter()
        SECTIONS[name]()
        print(f"\nThe section `{name}` took {time.perf_counter() - start:.0f} s.")


if __name__ == "__main__":
    main()
