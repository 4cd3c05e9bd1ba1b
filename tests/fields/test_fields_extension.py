"""GF(pᵏ), against the `galois` package and published values."""

import pickle
import random

import numpy as np
import pytest
from click.testing import CliRunner
from flint import fmpz_mod_poly_ctx, fq_default_ctx

import exactqsv as qsv
from exactqsv.cli import main
from exactqsv.fields import field


@pytest.fixture(scope="module")
def galois():
    return pytest.importorskip("galois")


def test_the_inverse_at_1_2_3():
    wanted = [[1, 1, 1], [122, 245, 143], [122, 244, 142]]
    for nodes in ([1, 2, 3], ["0x01", "0X2", "0b11"], np.array([1, 2, 3], np.uint8)):
        assert qsv.vandermonde(nodes, field="gf:2^8:0x11D").inverse().tolist() == wanted


def test_the_products_of_the_aes_standard():
    """FIPS 197, section 4.2."""
    V = qsv.vandermonde([0, "0x57"], field="gf:2^8:0x11B")
    assert (V @ [[0, 0], [0x83, 0x13]])[1].tolist() == [0xC1, 0xFE]


@pytest.mark.parametrize(
    ("spec", "name"),
    [
        ("gf:2^8", "gf:2^8:0x11D"),
        ("GF: 2**8 : 283", "gf:2^8:0x11B"),
        ("gf:2^8:x^8 + x^4 + x^3 + x + 1", "gf:2^8:0x11B"),
        ("gf:4^2", "gf:2^4:0x13"),
        ("gf:2^16", "gf:2^16:0x1002D"),
        ("gf:2^128", "gf:2^128:0x100000000000000000000000000000087"),
        ("gf:3^2:t**2-t-1", "gf:3^2:17"),
        ("gf:7^1", "gf:7"),
    ],
)
def test_names(spec, name):
    assert field(spec).name == name
    assert field(name) == field(spec) == pickle.loads(pickle.dumps(field(spec)))


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("gf:2^8:0x11F", "reducible"),
        ("gf:2^4:x^4+x^2+1", r"reducible: x\^2 \+ x \+ 1 divides it"),
        ("gf:2^8:0x1B", "include its leading term"),
        ("gf:2^8:0", "must have degree 8"),
        ("gf:3^2:2x^2+2", "leading coefficient 1"),
        ("gf:2^8:x^9+1", "cannot read"),
        ("gf:2^8:x^8+y+1", "cannot read"),
        ("gf:2^8:0x11B:1", "needs a prime modulus or a power"),
        ("gf:256", r"write gf:2\^8"),
        ("gf:6^2", "not prime"),
        ("gf:7:9", "takes no option"),
    ],
)
def test_bad_names(spec, message):
    with pytest.raises(qsv.InputError, match=message):
        field(spec)


def test_a_huge_degree_is_refused():
    with pytest.raises(qsv.LimitError):
        field("gf:2^9000")


@pytest.mark.parametrize("value", [256, -256, "9/2", 0.5, "i", "x"])
def test_what_is_no_element_is_refused(value):
    with pytest.raises(qsv.InputError, match="from 0 to 255"):
        qsv.vandermonde([1, value], field="gf:2^8")


def test_signs_and_small_fractions():
    assert qsv.vandermonde([-1, -5, "1/2", 25], field="gf:5^3").nodes.tolist() == [4, 20, 3, 25]


@pytest.mark.parametrize(
    ("p", "modulus", "name"), [(2, [1, 1, 0, 1], "gf:2^3:0xB"), (3, [1, 0, 1], "gf:3^2:10")]
)
def test_flint_elements_bring_their_field(p, modulus, name):
    z = fq_default_ctx(modulus=fmpz_mod_poly_ctx(p)(modulus)).gen()
    V = qsv.vandermonde([z, z + 1, 1])
    assert (V.field.name, V.nodes.tolist()) == (name, [p, p + 1, 1])
    assert pickle.loads(pickle.dumps(V)).inverse() == V.inverse()
    with pytest.raises(qsv.InputError, match=r"mixes|cannot hold"):
        V.solve([fq_default_ctx(p, 4).gen()] * 3)
    with pytest.raises(qsv.InputError, match="cannot be elements"):
        qsv.vandermonde([1, 2], qsv.bases.szego([z], normalized=False))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("size", "modulus"), [(2**8, 0x11B), (2**16, None), (3**3, None), (2**128, 2**128 + 0x87), (31, None)]
)
def test_against_galois(galois, size, modulus):
    known = {"primitive_element": 2, "verify": False} if size > 2**64 else {}
    GF = galois.GF(size, irreducible_poly=modulus, compile="python-calculate", **known)
    rng = random.Random(size)
    x = GF(list({rng.randrange(size) for _ in range(60)})[:14])
    b, dense = GF([rng.randrange(size) for _ in x]), GF([[int(a**k) for k in range(len(x))] for a in x])
    V = qsv.vandermonde(x)
    assert V.field == qsv.vandermonde(list(x)).field == qsv.from_dense(list(dense), x).field
    assert V.field.size == size
    assert V.dense() == dense
    assert np.array_equal(GF(V.inverse().to_numpy()), np.linalg.inv(dense))
    assert V.det() == int(np.linalg.det(dense))
    assert np.array_equal((dense * GF(V.solve(b).tolist())).sum(axis=1), b)
    assert np.array_equal((dense.T * GF(V.solve(b, True).tolist())).sum(axis=1), b)


def test_from_the_command_line(tmp_path):
    (tmp_path / "nodes.csv").write_text("share\n0x01\n0x02\n0x03\n")
    for nodes in ("0x1,0x2,0x3", str(tmp_path / "nodes.csv")):
        path = str(tmp_path / f"{len(nodes)}.json")
        done = CliRunner().invoke(main, ["invert", "--nodes", nodes, "--field", "gf:2^8", "-o", path])
        assert done.exit_code == 0, done.output
        assert qsv.load(path).tolist() == [[1, 1, 1], [122, 245, 143], [122, 244, 142]]
        assert qsv.load(path).field == field("gf:2^8")
