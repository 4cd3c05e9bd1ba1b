"""Exact rational jobs against peers that know the structure: Lagrange's formula, and our first release."""

import release
import workloads
from flint import fmpq, fmpq_mat, fmpq_poly, nmod_mat
from measuring import duration, heading, pick, require, row, side_by_side, times

import exactqsv as qsv

PRIME = 2**61 - 1


def lagrange(nodes):
    """The inverse in the monomials: column j is P/(t − xⱼ), over its value at xⱼ."""
    x = [fmpq(a.numerator, a.denominator) for a in nodes]
    P = fmpq_poly([1])
    for a in x:
        P *= fmpq_poly([-a, 1])
    quotients = [P // fmpq_poly([-a, 1]) for a in x]
    return fmpq_mat([(Q / Q(a)).coeffs() for Q, a in zip(quotients, x, strict=True)]).transpose()


def modulo_prime(A):
    return nmod_mat([[int(a.p) * pow(int(a.q), -1, PRIME) for a in line] for line in A.tolist()], PRIME)


def plain():
    heading(
        "The plain inverse, against Lagrange's formula in python-flint, which gives the monomials",
        *("Nodes", "n", "Basis", "Lagrange", "`inverse()`", "Ratio", "With `to_flint()`", "Ratio"),
    )
    for n, bases in ((pick(200, 100), pick(("monomial", "legendre"), ("monomial",))), (10, ("monomial",))):
        for basis in bases:
            for name, nodes in workloads.NODES.items():
                plain_row(name, nodes(n), basis)


def plain_row(name, x, basis):
    (expected, peer), (_, lazy), (found, exported) = side_by_side(
        lambda: lagrange(x),
        lambda: qsv.vandermonde(x, basis).inverse(),
        lambda: qsv.vandermonde(x, basis).inverse().to_flint(),
    )
    if basis == "monomial":
        require(found == expected, "the inverse differs from Lagrange's")
    else:  # The exact change of basis would take minutes.
        S = getattr(qsv.bases, basis)().transformation(len(x)).to_flint()
        require(modulo_prime(S) * modulo_prime(found) == modulo_prime(expected), "the inverse differs")
    cells = duration(lazy), times(peer / lazy), duration(exported), times(peer / exported)
    row(name, len(x), basis, duration(peer), *cells)


def like():
    large, middling, small = pick((192, 128, 64), (64, 56, 56))
    jobs = [("like", large, job) for job in ("compressed_inverse()", "solve(b)", "solve(b, transpose=True)")]
    jobs += [("like", middling, job) for job in ("inverse()", "inverse().to_fractions()", "inverse() as CSV")]
    for workload, n in pick([("generic", 96), ("scattered", 56)], []):
        jobs += [(workload, n, job) for job in ("compressed_inverse()", "solve(b)", "inverse()")]
    jobs += pick([("generic", small, "inverse().to_fractions()")], [])

    heading(f"Vandermonde-like matrices, against commit {release.COMMIT}", "Job", "exactqsv", "Then", "Ratio")
    workloads.start_compiled_code()
    with release.checked_out() as folder, release.worker(folder) as released:
        for job in jobs:
            require(released(*job, wanted=True) == release.digest(release.run(*job)), "the answers differ")
            (_, ours), (_, theirs) = side_by_side(
                lambda job=job: release.run(*job), lambda job=job: released(*job), patience=10
            )
            row("{}, n = {}: `{}`".format(*job), duration(ours), duration(theirs), times(theirs / ours))


def harder_data():
    heading(
        "Complex nodes and derivative rows, against ours on as many distinct real nodes",
        *("Job", "`inverse()`", "Real, distinct", "Ratio", "With `tolist()`", "Real, distinct", "Ratio"),
    )
    workloads.start_compiled_code()
    n, count = pick(48, 24), pick(60, 15)
    real, complex_ = workloads.like(n), workloads.gaussian(n)
    complex_ = qsv.vandermonde_like(*complex_).nodes.tolist(), *complex_[1:]
    harder_row(
        f"like, n = {n}, Gaussian nodes",
        lambda: qsv.vandermonde_like(*complex_),
        lambda: qsv.vandermonde_like(*real),
    )
    harder_row(
        f"plain, n = {n}, Gaussian nodes",
        lambda: qsv.vandermonde(*complex_[:2]),
        lambda: qsv.vandermonde(*real[:2]),
    )
    for name, nodes in workloads.NODES.items():
        harder_row(
            f"plain, {count} nodes of multiplicity 3, {name}",
            lambda x=nodes(count): qsv.vandermonde(x, "chebyshev_t", multiplicities=3),  # noqa: B008
            lambda x=nodes(3 * count): qsv.vandermonde(x, "chebyshev_t"),  # noqa: B008
        )


def harder_row(job, harder, easier):
    R = harder()
    n = R.shape[0]
    for j in (0, n // 2, n - 1):
        require(R @ R.inverse()[:, j] == [int(i == j) for i in range(n)], f"{job}: that is no inverse")
    cells = []
    for finish in (lambda A: A, lambda A: A.tolist()):
        (_, ours), (_, peer) = side_by_side(
            lambda finish=finish: finish(harder().inverse()), lambda finish=finish: finish(easier().inverse())
        )
        cells += duration(ours), duration(peer), times(peer / ours)
    row(job, *cells)
