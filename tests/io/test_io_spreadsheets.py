"""Tables as spreadsheets save them in many countries: grouped digits, dates, titles and units."""

import random
from fractions import Fraction as F

import pytest

from exactqsv.errors import InputError
from exactqsv.scalars.grammar import parse
from exactqsv.scalars.intake import scalar

pytestmark = pytest.mark.filterwarnings("error")

X = {"columns": ("x",)}


@pytest.mark.parametrize(
    ("text", "decimal"),
    [
        ("x;y\n500;1,5\n1.000;2,5\n", "comma"),
        ("x;y\n500;1\n1.000;2\n", "comma"),
        ("x\ty\n500\t1,5\n1.000\t2,5\n", "comma"),
        ("x\n500\n1.000\n", "comma"),
        ("x;y\n500,0;1\n1.000,0;2\n", "comma"),
        ("x;y\n500;1\n1\u202f000;2\n", "comma"),
        ("x\ty\n500\t1\n1 000\t2\n", "comma"),
        ("x;y\n500;1.5\n1,000;2.5\n", "point"),
        ("x;y\n500;1\n1,000;2\n", "point"),
        ('x,y\n500,1\n"1,000.00",2\n', "point"),
        ("x;y\n500;1\n1'000;2\n", "point"),
        ("x;y\n500;1\n1’000.0;2\n", "point"),
    ],
)
def test_grouped_digits_are_refused_until_the_decimal_mark_is_named(text, decimal, saved):
    with pytest.raises(InputError, match=r"line 3.*group digits.*--decimal comma or --decimal point"):
        saved(text, **X)
    assert saved(text, decimal=decimal, **X) == [500, 1000]


@pytest.mark.parametrize(
    "text",
    ["x\n1.125\n2.500\n", "x;y\n1.125;0.5\n2.500;1\n", "x;y\n1,125;1\n2,500;2\n", "x;y\n1.125;1\n2.5;2\n"],
)
def test_three_decimals_are_decimals_where_nothing_speaks_against_it(text, saved):
    assert saved(text, **X) == [scalar("9/8"), scalar("5/2")]


@pytest.mark.parametrize(("group", "point"), [",.", ".,", " ,", "\xa0,", "'.", "\u2009."])
def test_no_country_is_misread(group, point, saved):
    rng, decimal = random.Random(1), "point" if point == "." else "comma"
    for _ in range(60):
        places, separator = rng.choice([0, 1, 2]), rng.choice(";\t")
        xs = [F(rng.randrange(1, 10 ** rng.randint(2, 9)), 10**places) for _ in range(3)]
        cells = [f"{float(x):,.{places}f}".translate({44: group, 46: point}) for x in xs]
        text = "\n".join([f"x{separator}y", *(f"{cell}{separator}0{point}5" for cell in cells)])
        assert saved(text, decimal=decimal, **X) == list(map(scalar, xs))
        if any(x >= 1000 for x in xs):
            with pytest.raises(InputError, match="group digits"):
                saved(text, **X)


def test_indian_grouping(saved):
    assert saved('x\n"12,34,567.5"\n1\n', decimal="point", **X) == [scalar("1234567.5"), 1]


@pytest.mark.parametrize("text", ["1 500\n2 750\n", "1.234,5\n2.345,5\n", "1,234.5\n2,345.5\n"])
def test_lines_that_may_each_be_one_number_are_cut_aloud(text, saved):
    with pytest.warns(UserWarning, match="line 1.*read as several numbers"):
        saved(text, flat=False)


def test_a_raised_point_is_no_product():
    with pytest.raises(InputError, match=r"1\.5 or as 1\*5"):
        parse("1·5")
    assert parse("2·10⁻³") == parse("2·10^-3") == scalar("0.002")


@pytest.mark.parametrize(
    "date",
    ["01-Mrz", "1-Mrz", "Mrz-01", "01. Mrz", "3-ene", "01/mar", "1-janv", "1-févr.", "janv.-03", "1-mrt",
     "3-gen", "3-янв", "3-Ιαν", "3-Oca", "1-maalis", "3-Thg1", "3-มี.ค.", "3-जनवरी", "1月3日", "01월 03일",
     "3-1月", "3-Okt-24", "1/3/24", "01.03.2024", "1.3.", "01/03", "01-03", "2024-03", "2024.03.01", "3.I",
     "1.III"],
)  # fmt: skip
@pytest.mark.parametrize("table", ["0;\n{};\n1;\n", "nodes;y\n0;1\n{};2\n1;3\n"])
def test_dates_in_any_language(date, table, saved):
    with pytest.raises(InputError, match=r"line \d.*is a date.*spreadsheet"):
        saved(table.format(date), flat=False)


@pytest.mark.parametrize("text", ["01-Mrz\n0\n1\n", "Mrz-01\n0\n1\n", "nodes\n01. Mrz\n0\n1\n"])
def test_a_date_is_never_dropped_as_a_header(text, saved):
    with pytest.raises(InputError, match=r"line \d"):
        saved(text)


@pytest.mark.parametrize("cells", [["0", "1-eps"], ["0", "1/dt"], ["0", "1-gap", "2*gap"], ["0", "(1-gap)"]])
def test_expressions_are_no_dates(cells, saved):
    assert saved("\n".join(cells)) == list(map(parse, cells))


@pytest.mark.parametrize("failure", ["#NV", "#N/D", "#Н/Д", "#¡DIV/0!", "#¿NOMBRE?", "#WERT!", "#ЗНАЧ!"])
def test_a_failed_cell_is_no_comment(failure, saved):
    with pytest.raises(InputError, match="line 2"):
        saved(f"1\n{failure}\n3\n")


@pytest.mark.parametrize(
    "units", ["mm,kg", "[m],[s]", "(m),(°C)", "m/s²,%", "seconds,metres", "µm,", "-,kPa", "-,-"]
)
@pytest.mark.parametrize("title", ["", "Run 3 of the pendulum,\n,\n"])
def test_a_row_of_units(units, title, saved):
    text = f"{title}time,height\n{units}\n0.5,1\n2,3\n"
    assert saved(text, columns=("height",)) == [1, 3]
    assert saved(text, columns=("2",)) == [1, 3]
    assert saved(text, flat=False) == [[scalar("1/2"), 1], [2, 3]]


def test_units_that_may_be_symbols_are_settled_aloud(saved):
    with pytest.warns(UserWarning, match="line 2: 's m' is read as a row of units"):
        assert saved("x,y\ns,m\n0,1\n2,3\n", **X) == [0, 2]
    assert saved("x,y\na,b\n0,1\n", **X) == [parse("a"), 0]
    assert saved("x,y\nm,s\n0,1\n2*m,3\n", **X) == [parse("m"), 0, parse("2*m")]


@pytest.mark.parametrize("above", ['Run 3\n""\n', 'Measurements\n""\nnodes\n', '""\nnodes\n', "nodes\nmm\n"])
def test_titles_above_one_column(above, saved):
    assert saved(f"{above}1\n2\n") == [1, 2]


@pytest.mark.parametrize("text", ['x [m]\n""\n1\n2\n', 'Run 3\nnodes\n""\n1\n', '1\n""\n2\n', '1\n2\n""\n'])
def test_what_pandas_writes_for_a_missing_number(text, saved):
    with pytest.raises(InputError, match="a number is missing"):
        saved(text)
