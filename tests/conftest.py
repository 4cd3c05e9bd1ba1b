"""Tests run in as many processes as there are cores, where BLAS threads would spin against each other."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
