"""Each type that Octave's `save -text` writes is read as the numbers that Octave holds, or refused."""

import shutil
import subprocess

import numpy as np
import pytest

from exactqsv.errors import InputError
from exactqsv.scalars.intake import scalar

RANGE = "# Created by Octave\n# name: x\n# type: double_range\n# base, limit, increment\n0 1 0.25\n"
TWO = "".join(
    f"# name: {name}\n# type: matrix\n# rows: 1\n# columns: 2\n {row}\n\n\n"
    for name, row in (("x", "1 2"), ("y", "3 4"))
)
VALUES = [
    "0:0.25:1", "0:0.1:0.3", "5:-2:0", "-0.3:0.1:0", "1:0.1:2", "0:0.3:1", "1000:0.1:1000.3", "0.1", "1+2i",
    "[1 2 3; 4 5 6.5]", "[1+2i 3]", "single([0.1 2])", "int32([1 2 3; 4 5 6])", "uint8([5 6 7])", "int8(4)",
    "2 * eye(2, 3)", "diag([1+i 2])", "eye(3)(:, [2 3 1])", "eye(3)([2 3 1], :)", "sparse([1 0 2; 0 3 0])",
    "sparse([1i 0; 2 3])", "[true false]", "true", "sparse([true false])",
]  # fmt: skip
REFUSED = {
    "'abc'": "string",
    "{1, 2}": "cell",
    "struct('a', 1)": "struct",
    "ones(2, 2, 2)": "not a",
    "[]": "no num",
}


def test_a_range(saved):
    assert saved(RANGE) == [scalar(k / 4) for k in range(5)]


def test_several_variables_are_named_columns(saved):
    assert saved(TWO, columns=("y",)) == [3, 4]
    assert saved(TWO, flat=False, columns=("y", "x")) == [[3, 1], [4, 2]]
    with pytest.raises(InputError, match=r"2 variables \(x, y\).*--column"):
        saved(TWO, flat=False)


@pytest.mark.parametrize(
    "text", [RANGE.replace("0.25", "0"), RANGE.replace(" 1 ", " Inf "), TWO[:50], RANGE[:-9]]
)
def test_a_damaged_file(text, saved):
    with pytest.raises(InputError, match="line"):
        saved(text)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("octave-cli"), reason="Octave is not installed")
def test_every_type_as_octave_writes_it(tmp_path, saved):
    script = [f"x = {value}; save -text {i}.txt x;" for i, value in enumerate([*VALUES, *REFUSED])]
    for i, value in enumerate(VALUES):
        script.append(f"x = double(full({value})).'(:); f = fopen('{i}.bin', 'w');")
        script.append("fwrite(f, [real(x) imag(x)].', 'double'); fclose(f);")
    subprocess.run(
        ["octave-cli", "-qf", "--eval", "\n".join(script)], cwd=tmp_path, capture_output=True, check=True
    )
    for i, value in enumerate(VALUES):
        found = np.ravel(np.array(saved((tmp_path / f"{i}.txt").read_text(), flat=False), object))
        held = np.fromfile(tmp_path / f"{i}.bin", complex).tolist()
        assert [complex(a) if hasattr(a, "im") else int(a.p) / int(a.q) for a in found] == held, value
    for i, message in enumerate(REFUSED.values(), len(VALUES)):
        with pytest.raises(InputError, match=message):
            saved((tmp_path / f"{i}.txt").read_text(), flat=False)
