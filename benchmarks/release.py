"""Runs a job with the first release, in a process of its own. The repository's history must be there.

That process runs this file, with the release first on its path.
"""

import hashlib
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from contextlib import contextmanager
from pathlib import Path

import workloads

import exactqsv as qsv
from exactqsv.io.formats import write

COMMIT = "e8d26b2"


def as_csv(R):
    write(file := io.BytesIO(), {"inverse": R.inverse()}, "csv")
    return file.getvalue()


JOBS = {
    "compressed_inverse()": lambda R: R.compressed_inverse(),
    "solve(b)": lambda R: R.solve([k % 19 - 9 for k in range(R.shape[0])]),
    "solve(b, transpose=True)": lambda R: R.solve([k % 19 - 9 for k in range(R.shape[0])], transpose=True),
    "det()": lambda R: R.det(),
    "inverse()": lambda R: R.inverse(),
    "inverse().to_fractions()": lambda R: R.inverse().to_fractions(),
    "inverse() as CSV": as_csv,
}


def run(workload, n, job, field=None):
    return JOBS[job](qsv.vandermonde_like(*getattr(workloads, workload)(n), field))


def digest(found):
    """Return a hash of every entry of an exact answer."""
    if isinstance(found, qsv.CompressedInverse):
        return digest(found.X) + digest(found.Y)
    if not isinstance(found, bytes):
        rows = found.to_fractions() if isinstance(found, qsv.Result) else found
        entries = [rows] if not isinstance(rows, list) else rows
        flat = (a for row in entries for a in (row if isinstance(row, list) else [row]))
        found = "".join(f"{a.numerator:x}/{a.denominator:x} " for a in flat).encode()
    return hashlib.sha256(found).hexdigest()


@contextmanager
def checked_out():
    """Yield a folder that holds the release."""
    archive = subprocess.run(
        ["git", "archive", COMMIT, "exactqsv"], cwd=Path(__file__).parents[1], check=True, capture_output=True
    )
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tar:
            tar.extractall(folder, filter="data")
        yield folder


@contextmanager
def worker(package, **environment):
    """Yield a function like `run`, which works in a new process with the exactqsv in this folder.

    It returns the digest if that is wanted, and otherwise nothing.
    """
    environment = os.environ | environment | {"PYTHONPATH": str(package)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, __file__], env=environment, **pipes) as process:

        def ask(*arguments, wanted=False):
            print(json.dumps([arguments, wanted]), file=process.stdin, flush=True)
            return json.loads(process.stdout.readline())

        assert Path(process.stdout.readline().strip()).samefile(package)
        yield ask


if __name__ == "__main__":
    print(Path(qsv.__file__).parents[1], flush=True)
    for line in sys.stdin:
        arguments, wanted = json.loads(line)
        found = run(*arguments)
        print(json.dumps(digest(found) if wanted else None), flush=True)
        del found
