"""Numbers as people save and paste them give the clean file's result, or a message that settles the doubt."""

import random
import warnings
from fractions import Fraction as F
from io import BytesIO

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from exactqsv.errors import Error, InputError, LimitError
from exactqsv.io.reading.cells import Reading, Source
from exactqsv.io.reading.reader import read
from exactqsv.scalars.grammar import parse
from exactqsv.scalars.intake import scalar

pytestmark = pytest.mark.filterwarnings("error")

VECTOR = ["-3/2", "1/4", "2"]
MATRIX = [["1", "-2", "3"], ["9/2", "5", "6"]]


def exact(expected):
    return [exact(item) for item in expected] if isinstance(expected, list) else scalar(expected)


def typed(text, flat=True, **reading):
    return read(text, Source("--nodes", Reading(**reading), flat)).tolist()


LISTS = [
    "-1.5,0.25,2",
    " -1.5, 1/4, +2,",
    "-1.5;0.25;2;",
    "-1,5;0,25;2",
    "-1.5\t0.25\t2",
    "-1.5,\t0.25,\t2",
    "-1.5\t0.25  2",
    "−1.5 2^-2 2D0",
    "-1 - 1/2  1 / 4  sqrt( 4 )",
    '"-1.5","0.25","2"',
    "x = -1.5 0.25 2",
    "nodes: -1.5, 0.25, 2",
    "[-1.5, 0.25, 2]",
    "(-1.5, 0.25, 2,)",
    "['-3/2', '1/4', '2']",
    "[Fraction(-3, 2), Fraction(1, 4), Fraction(2, 1)]",
    "[np.float64(-1.5), np.float64(0.25), np.int64(2)]",
    "array([-1.5 ,  0.25,\n        2.  ], dtype=float32)",
    "[-1.5   0.25\n  2.  ]",
    "x = np.array([-1.5, 0.25, 2])  # nodes",
    "[\n  -1.5,  # left\n  0.25,\n  2\n]",
    "x = [-1.5 0.25 ...\n 2]';",
    "[-1.5; 0.25; 2]",
    "Matrix([[-3/2], [1/4], [2]])",
    "Out[3]= {-3/2, 2.5*^-1, Sqrt[4]}",
    "Rational{Int64}[-3//2, 1//4, 2//1]",
]


@pytest.mark.parametrize("text", LISTS)
def test_a_list_reads_the_same_typed_or_saved(text, saved):
    assert typed(text) == saved(text + "\n") == exact(VECTOR)


COLUMNS = [
    "-1.5\n0.25\n2",
    "\n\n  -1.5  \n\n0.25\n\t2\n\n",
    "-1.5,\n0.25,\n2,\n,\n",
    "-1,5;\n0,25;\n2;\n",
    '"-1,5"\n"0,25"\n"2"\n',
    ",-1.5\n,0.25\n,2\n",
    "nodes\n-1.5\n0.25\n2\n",
    "x [m]\n-----\n-1.5\n0.25\n2\n",
    "Run 3, May 2024; draft\n\nposition\n-1.5\n0.25\n2\n",
    "Messwerte;;\nx-Wert;;\n-1,5;;\n0,25;;\n2;;\n",
    "# made by hand\n-1.5 # left\n% MATLAB's\n0.25 % middle\n// C's\n2\n",
    "x =\n\n   -1.5000\n    0.2500\n    2.0000\n",
    "sep=;\n-1,5\n0,25\n2\n",
    '"","nodes"\n"1",-1.5\n"2",0.25\n"3",2\n',
    "```csv\n-1.5\n0.25\n2\n```\n",
    "[Data]\n-1.5\n0.25\n2\n",
    "'-3/2\n'1/4\n2\n",
]


@pytest.mark.parametrize("text", COLUMNS)
def test_a_column(text, saved):
    assert saved(text) == exact(VECTOR)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "code", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp850"]
)
def test_encodings_and_line_endings(code, ending, saved):
    assert saved(ending.join(["Stützstellen in µm", "-1.5", "0.25", "2", ""]).encode(code)) == exact(VECTOR)


def test_a_guessed_code_page_is_trusted_for_ascii_alone(saved):
    content = "1\n–2\n".encode("cp1252")
    with pytest.raises(InputError, match=r"line 2.*--encoding"):
        saved(content)
    assert saved(content, encoding="cp1252") == [1, -2]
    assert saved("№;узел\n1;5\n2;7\n".encode("cp1251"), encoding="cp1251", columns=("узел",)) == [5, 7]


MATRICES = [
    "1,-2,3\n4.5,5,6\n",
    "first;second;third\n1;-2;3\n4,5;5;6\n",
    "1\t-2\t3\n4,5\t5\t6\n",
    "Table 1\n 1   -2  3\n 4.5  5  6\n",
    "1 -2 3; 4.5 5 6",
    "1,-2,3; 4.5,5,6",
    "[1 -2 3; 4.5 5 6]",
    "B = [1, -2, 3\n     4.5, 5, 6];",
    "[1 4.5; -2 5; 3 6].'",
    "[[1, -2, 3], [4.5, 5, 6]]",
    "[[ 1.  -2.   3. ]\n [ 4.5  5.   6. ]]",
    "((1, -2, 3), (4.5, 5, 6))",
    "{{1, -2, 3},\n {9/2, 5, 6}}",
    "[1 -2 3]\n[4.5 5 6]",
]


@pytest.mark.parametrize("text", MATRICES)
def test_a_matrix(text, saved):
    assert saved(text, flat=False) == exact(MATRIX)


@pytest.mark.parametrize(
    "text",
    [
        "1+2i,-i",
        "1 + 2i  -1j",
        "(1+2j)\n(-0-1j)",
        "[(1+2j), -1j]",
        "{1 + 2 I, -I}",
        "array([1. +2.j, 0. -1.j])",
    ],
)
def test_complex_numbers(text, saved):
    assert saved(text) == exact([1 + 2j, -1j])


WIDE = 'Trial 7\nid,Position (m),note,y\nA,-1.5,"left, ""far""\nout",1\nB,0.25,,2\nC,2,2024-01-05,3\n'


@pytest.mark.parametrize("name", ["Position (m)", "position (M)", "2"])
def test_a_column_of_a_wider_table(name, saved):
    assert saved(WIDE, columns=(name,)) == exact(VECTOR)


def test_a_row_that_begins_with_a_name_is_no_title(saved):
    assert saved("Ada,Byron,1.5,\nAlan,Turing,2,late\n", columns=("3",)) == exact(["1.5", 2])


def test_columns_by_the_comment_that_numpy_writes(saved):
    np.savetxt(file := BytesIO(), [[1, 2, 3], [4, 5, 6]], header="t x y")
    assert saved(file.getvalue(), flat=False, columns=("y", "t")) == [[3, 1], [6, 4]]


@pytest.mark.parametrize(
    ("text", "reading", "message"),
    [
        (WIDE, {}, r"4 columns \(id, Position \(m\), note, y\).*--column"),
        (WIDE, {"columns": ("Positon (m)",)}, r"Did you mean 'Position \(m\)'"),
        (WIDE, {"columns": ("5",)}, "columns 1 to 4"),
        (WIDE + "D,,,4\n", {"columns": ("2",)}, "line 7: a number is missing"),
        ("id,x\nA,1.5\nB,2,5\n", {"columns": ("x",)}, "line 3: this row has 3 entries"),
        ("t x y\n1 2 3\n4 6\n", {"columns": ("x",)}, "line 3: this row has 2 entries"),
        (WIDE + "Total,0.75,,6\n", {"columns": ("y",)}, "line 7: this row sums up"),
        ("x,x\n1.5,2\n3,4\n", {"columns": ("x",)}, "several columns"),
        ("1.5,2\n3,4\n", {"columns": ("x",)}, "no header"),
        ("x,1,2\n5,6,7\n8,9,10\n", {"columns": ("2",)}, "line 1.*--header"),
    ],
)
def test_column_refusals(text, reading, message, saved):
    with pytest.raises(InputError, match=message):
        saved(text, **reading)


@pytest.mark.parametrize("text", ["1,5\n2,5\n", "nodes\n1,5\n2,5\n", "1,5 2,5", "1,5, 2,5"])
@pytest.mark.parametrize("flat", [True, False])
def test_ambiguous_commas_name_the_line_and_the_flag(text, flat, saved):
    with pytest.raises(InputError, match=r"line \d.*decimal mark.*--decimal comma or --decimal point"):
        saved(text, flat)
    assert saved(text, flat, decimal="comma") == exact(["1.5", "2.5"])


def test_what_settles_commas_as_separators(saved):
    text, matrix = "1,5\n2,5\n", [[1, 5], [2, 5]]
    assert saved(text, False, decimal="point") == saved(text, False, width=2) == matrix
    assert saved("left,right\n" + text, False) == matrix
    assert typed("1,5") == [1, 5]
    with pytest.raises(InputError, match="--decimal"):
        typed("1,5;2,5", flat=False)
    assert typed("1,5;2,5", False, decimal="point") == matrix


@pytest.mark.parametrize(
    "typo",
    ["O.5", "l", "O", "l0", "1O", "l/2", "0.2S", "1.2.3", "1..5", "1e", "e-3", "x0.5", "--", "sqr(2)",
     "sqrt(2", "cso(pi/7)", "pj/4", "nan", "N/A", "#N/A", "#DIV/0!", "?", "1 5", "O .5", "i",
     "about -1.5", "about 2,", '""'],
)  # fmt: skip
@pytest.mark.parametrize("above", ["", "nodes\n"])
def test_a_mistyped_first_number_is_never_dropped(typo, above, saved):
    with pytest.raises(InputError, match=r"line \d"):
        saved(f"{above}{typo}\n2\n3\n")


@pytest.mark.parametrize("row", ["l,2,3", "1,z.5,3", "one,2,3x", "abc,2,3"])
def test_a_mistyped_first_row_is_never_dropped(row, saved):
    with pytest.raises(InputError, match=r"line \d"):
        saved(f"{row}\n4,5,6\n7,8,9\n", flat=False)


@pytest.mark.parametrize("first", ["pi", "sqrt(2)", "cos(pi/7)", "-a"])
def test_a_first_number_may_begin_with_a_letter(first, saved):
    assert saved(f"{first}\n2\n") == [parse(first), 2]


def test_a_line_that_may_be_symbols_is_settled_aloud(saved):
    with pytest.warns(UserWarning, match="line 1: 'x' is read as a header"):
        assert saved("x\n1\n2\n") == [1, 2]
    with pytest.warns(UserWarning, match="line 1: 'a' is read as symbols"):
        assert saved("a\nbeta\nN\n") == exact(["a", "beta", "N"])
    assert saved("x\n1\n2\n", header=True) == saved("0\n1\n2\n", header=True) == [1, 2]
    assert saved("My nodes\n1\n2\n", header=True) == saved("My nodes\nt/s\n1\n2\n", header=True) == [1, 2]
    assert saved("x\n1\n2\n", header=False) == exact(["x", 1, 2])
    assert saved("nodes\na\nb\n", header=True) == typed("a,b") == exact(["a", "b"])
    for text in ("nodes\na\nb\n", "a\nb\n1\n2\n"):
        with pytest.raises(InputError, match="--header or --no-header"):
            saved(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no numbers"),
        ("# nothing\n", "holds no numbers"),
        ("nodes\n", "may be a header"),
        ("[]", "holds no numbers"),
        ("1,,2", "a number is missing"),
        ("1\n#N/A\n3\n", "line 2: a number is missing"),
        ("1\n2024-01-05\n", "line 2.*is a date"),
        ("1\n2-Jan\n", "line 2.*is a date"),
        ("1\n(2.5)\n", "line 2.*negative"),
        ("1\n50 %\n", "line 2"),
        ("1.5,2,3\n4,5\n", "line 2: this row has 2 entries"),
        ("1,000.5\n2,000.5\n", "--decimal"),
        ("1 000\n2 000\n", "grouping"),
        ("1\xa0500\n2\xa0500\n", "line 1"),
        ('"1,500"\n"2,500"\n', "group digits"),
        ("1.500;2,5\n3;4\n", "one decimal mark"),
        ("[1 -2, 3]", "one number or two"),
        ("[1. +2.j 3. -1.j]", "one number or two"),
        ("[0, 1, ..., 9]", "left out"),
        ("[0 1 2 ...\n 997 998 999]", "left out"),
        ("[[1, 2],\n [3]]", "line 2: this row has 1"),
        ("[1, 2", "never closed"),
        ("[1, 2)", "closes nothing"),
        ("[1, 2]/3", "follows the list"),
        ("[1 2i]'", "conjugates"),
        ("x[m]\n1\nx[m]\n2\n", "line 3: the header is repeated"),
        ("Common scale factor is 1000\n\n 1\n 2\n", "line 1: this factor scales"),
        ("PK\x03\x04", "workbook"),
    ],
)
def test_refusals(text, message, saved):
    with pytest.raises(InputError, match=message):
        saved(text, flat=False)


def npy(array):
    np.save(file := BytesIO(), array)
    return file.getvalue()


@pytest.mark.parametrize("dtype", ["<f8", ">f4", "<i4", "u1", "c16"])
@pytest.mark.parametrize("order", "CF")
def test_npy(dtype, order, saved):
    array = np.array([[1, 2.1, 3], [4, 5, 6]]).astype(dtype, order)
    assert saved(npy(array), flat=False) == array.tolist()
    assert saved(npy(array), columns=("2",)) == array[:, 1].tolist()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (npy(np.array([F(1, 3)], object)), "pickled"),
        (npy(np.array(["1"])), "not a matrix of numbers"),
        (npy(np.array([1, np.nan])), r"entry \[1\] is not a finite"),
        (npy(np.ones(3))[:-1], "length"),
        (npy(np.ones(3)).replace(b"(3,), }         ", b"(3000000000,), }"), "length"),
        (npy(np.ones(3))[:20], "damaged"),
        (npy(np.ones((2, 2))), "--column"),
    ],
    ids=range(7),
)
def test_npy_refusals(content, message, saved):
    with pytest.raises(InputError, match=message):
        saved(content)


def market(matrix):
    scipy.io.mmwrite(file := BytesIO(), matrix, comment="a note")
    return file.getvalue()


@pytest.mark.parametrize("kind", [np.array, scipy.sparse.coo_array])
@pytest.mark.parametrize(
    "matrix",
    [
        [[1, 0, 3], [4, 5, 6]],
        [[1.5, 2], [2, 0]],
        [[0, 2.5], [-2.5, 0]],
        [[1, 2 + 1j], [2 - 1j, 3]],
        [[1j, 2], [2, 0]],
    ],
)
def test_matrix_market_as_scipy_writes_it(matrix, kind, saved):
    assert saved(market(kind(np.array(matrix))), flat=False) == exact(matrix)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("array real general\n2 1\n1\n", "calls for 2 entries, but 1 follow"),
        ("coordinate real general\n2 1 1\n3 1 5\n", "outside"),
        ("coordinate real symmetric\n2 2 2\n2 1 5\n1 2 5\n", "line 4.*twice"),
        ("array real symmetric\n2 1\n1\n2\n", "cannot be 2×1"),
        ("aray real general\n", "Did you mean 'array'"),
        ("coordinate real general\n900000 900000 0\n", "memory limit"),
    ],
)
def test_matrix_market_refusals(body, message, saved):
    with pytest.raises((InputError, LimitError), match=message):
        saved(f"%%MatrixMarket matrix {body}")


@pytest.mark.slow
def test_any_way_of_saving_a_table_reads_back(saved):
    rng = random.Random(3)
    for _ in range(400):
        m, n = rng.randint(2, 5), rng.randint(1, 4)
        matrix = [[F(rng.randint(-9999, 9999), 100) for _ in range(n)] for _ in range(m)]
        separator, style = (
            rng.choice([",", ", ", ";", "\t", " ", "   "]),
            rng.choice(["{:.2f}", "{:+.3e}", '"{}"']),
        )
        lines = [separator.join(style.format(float(a)) for a in row) for row in matrix]
        if separator == ";":
            lines = [
                line.replace(".", rng.choice(".,")) for line in ["\n".join(line + ";" for line in lines)]
            ]
        above = rng.choice([[], ["# note"], ["Results of run 12", ""]])
        header = rng.choice([[], [separator.join(f"col{j}" for j in range(n))]])
        text = "\n".join([*above, *header, *lines, ""]).replace("\n", rng.choice(["\n", "\r\n", "\n\n"]))
        expected = exact([row if n > 1 else row[0] for row in matrix])
        assert saved(text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"])), flat=False) == expected, text


@pytest.mark.slow
def test_damaged_input_gives_numbers_or_one_of_our_errors(saved):
    rng = random.Random(4)
    seeds = [text.encode() for text in (*LISTS, *COLUMNS, *MATRICES, WIDE)]
    seeds += [npy(np.eye(2)), market(np.eye(2)), market(scipy.sparse.eye(2))] * 4
    refused = 0
    for _ in range(2500):
        content = bytearray(rng.choice(seeds))
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(content) + 1)
            content[at : at + rng.randint(0, 3)] = rng.choices(
                b",;\t \n\"'[](){}#%-.e019x\0\xff", k=rng.randint(0, 2)
            )
        try:
            with warnings.catch_warnings(action="ignore"):
                assert saved(
                    bytes(content), flat=rng.random() < 0.5, columns=rng.choice([(), (), ("2",), ("y",)])
                )
        except Error:
            refused += 1
    assert 500 < refused < 2400


def test_matrix_market_with_unsigned_and_repeated_entries(saved):
    repeated = scipy.sparse.coo_array(([5, 6, 2], ([0, 0, 1], [1, 1, 0])), shape=(2, 3))
    unsigned = np.array([[1, 2, 3], [2**64 - 1, 5, 6]], np.uint64)
    assert b"unsigned-integer" in market(unsigned)
    assert saved(market(unsigned), flat=False) == unsigned.tolist()
    assert saved(market(repeated), flat=False) == repeated.toarray().tolist() == [[0, 11, 0], [2, 0, 0]]
