import io
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import usea
from usea import Choice, InputWarning, Integer, Real
from usea.shared.text import parse_number, plain_decimal
from usea.space.parsing import parse_space
from usea.tables.variables import parse_option, read_file
from usea.task.archive import ONE_VALUE
from usea.task.goal import Goal
from usea.task.task import Task
from usea.warm_start.knowledge import load_knowledge

SPACE = parse_space([(0, 5000), (-30, 30)], names=["Länge", "angle"])
CLEAN = "Länge,angle,f\n1500.5,-2.25,0.001\n2,3,\n"


def load_initial(source, space, goal, column=None):
    return load_knowledge(Task.parse(space, goal), source, None, column).initial


def initial(data, goal=ONE_VALUE, **options):
    Path("old.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
    return repr([(*item.x.tolist(), item.outcome.f) for item in load_initial("old.csv", SPACE, goal, **options)])


@pytest.mark.parametrize(
    "data",
    [
        CLEAN,
        *(CLEAN.encode(name) for name in ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac_roman"]),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        "sep=;\r\nLänge;angle;f\r\n1.500,5;-2,25;1E-3\r\n2;3;#N/A\r\n",
        "Trial 3, March\n\n F , ANGLE ,LÄNGE,\n\n1d-3, −2.25,1500.5,\n,,,\nnan,3,2,",
        "# Länge,angle,f\n1500.5,-2.25,0.001\n2,3,nan\n",
        "# Länge angle f\n1.5005e+03 -2.25   1e-3\n2 3 nan\n",
        "Länge (mm),angle [°],drag (N)\n1500.5,-2.25,0.001\n2,3,\n",
        "Länge,angle,f\nmm,-,N\n1500.5,-2.25,0.001\n2,3,\n",
        'run,Länge,angle,drag,remark\n1,1500.5,-2.25,0.001,"two,\nlines"\n2,2,3,,broke\n',
        "Länge,angle,f,status\n1500.5,-2.25,0.001,OK\n2,3,0,failed\n4,4,,running\n",
        "number,value,params_angle,params_Länge,state\n0,0.001,-2.25,1500.5,COMPLETE\n1,-9,3,2,PRUNED\n",
        'Länge,angle,drag\n"1,500.5",-2.25,0.001\n2,3\n',
        'Länge,angle,f\n"1500,5","-2,25","0,001"\n2,3,\n',
    ],
)
def test_files_as_people_save_them(data):
    assert initial(data) == "[(1500.5, -2.25, 0.001), (2.0, 3.0, nan)]"


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("Länge,angle,f\n1,2,3\n\n1,two,3\n", "row 4: column angle: 'two' is not a number"),
        ("Länge,angle,f\n1,,3\n", "row 2: column angle: the cell is empty"),
        ("Länge,angle,f\n1,5,2,3\n", "row 2: it has 4 cells.*decimal commas"),
        ("Länge;angle;f\n1.500;2;3\n", "row 2.*decimal or a thousand"),
        ("Länge,angle,angle,f\n1,2,2,3\n", "angle twice"),
        ("length,angle,f\n1,2,3\n", "no header row with the columns Länge, angle and f"),
        ("", "empty"),
        ("run,Länge,angle\n1,2,3\n2,3,4\n", "no column of values .run only numbers the rows"),
        ("Lauf,Länge,angle\n1,2,3\n2,3,4\n3,4,5\n", "no column of values"),
        ("Länge,angle,f\n2,3,\n", "column f is empty.*x0"),
        ("Länge,angle,drag,lift\n2,3,4,5\n", "which column is the value: drag, lift.*initial_column"),
        ('Länge,angle,f,note\n2,3,4,"thin\n3,4,1,ok\n', "row 2: the quote before 'thin' is not closed"),
        ('Länge,angle,f,note\n2,3,4,"thin\n3,4,1,a 5" pipe\n4,5,1,\n', "row 2: the quote"),
        ("Länge,angle,f,status\n2,3,4,0\n", "row 2: column status: is '0' a success"),
        (b"PK\x03\x04", "workbook"),
    ],
)
def test_errors_name_the_row_and_the_cause(data, message):
    with pytest.raises(ValueError, match=message):
        initial(data)


@given(st.floats(allow_nan=False))
def test_numbers_round_trip(value):
    assert parse_number(repr(value)) == parse_number(f"{value:.17E}".replace("E", "D")) == value


def test_fortrans_long_exponent_and_near_misses():
    assert parse_number(" 0.15-103") == 0.15e-103
    for text in ["1_000", "12-345", "1.5 m", "0x10", ""]:
        with pytest.raises(ValueError, match="not a number"):
            parse_number(text)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Länge", "cp1252"),
        ("длина", "cp1251"),
        ("長さ", "cp932"),
        ("a", "utf-16"),
        ("más", "cp850"),  # in earlier code pages its á is a no-break space: no name at all
        ("área", "cp850"),  # and here a name that only looks right, "rea"
    ],
)
def test_variable_files(name, encoding):
    Path("vars.csv").write_bytes(f"Wing\n\nMAX;Name;Min;Integer\n5,5;{name};1;\n9;ribs;2;Yes\n".encode(encoding))
    assert read_file(Path("vars.csv"), {name, "ribs"}.__contains__) == [(name, Real(1, 5.5)), ("ribs", Integer(2, 9))]


@pytest.mark.parametrize(
    ("row", "message"), [("b,3,1,", "lower bound"), ("a,0,1,", "named twice"), ("b,0,1,perhaps", "integer mark")]
)
def test_bad_variable_rows(row, message):
    Path("vars.csv").write_text(f"name,lower,upper,integer\na,0,1,\n{row}\n")
    with pytest.raises(ValueError, match=f"row 3: .*{message}"):
        read_file(Path("vars.csv"), bool)


def test_it_says_what_it_read_and_takes_the_column_that_is_named(caplog):
    data = "Länge,angle,drag,cost\n2,3,4.5,900\n"
    assert initial(data) == "[(2.0, 3.0, 900.0)]"
    assert caplog.messages == ["Read 1 row of old.csv (0 failed); the value is the column cost. Not used: drag."]
    assert initial(data, column="DRAG") == initial(data, Goal(names=("drag",))) == "[(2.0, 3.0, 4.5)]"
    with pytest.raises(ValueError, match="Did you mean 'drag'"):
        initial(data, column="darg")


def test_rows_outside_are_counted_aloud_and_several_sources_are_joined():
    Path("a.csv").write_text("Länge,angle,f\n1,2,3\n1,99,0\n5000.001,30,4\n")
    sources = ["a.csv", pd.DataFrame({"angle": [5], "Länge": [6], "f": [7]}), ([[8, 9]], [10])]
    assert [item.outcome.f for item in load_initial(sources, SPACE, Goal())] == [3, 0, 4, 7, 10]
    with pytest.warns(InputWarning, match="1 of 5 initial points lie outside.*a.csv, row 3: variable angle"):
        assert usea.minimize(lambda x: 9, SPACE, 1, initial=sources).fun == 3
    with pytest.raises(ValueError, match="no initial point can be used"):
        usea.minimize(lambda x: 0, SPACE, 1, initial=([[1, 999]], [0]))


def workbook(*sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def test_a_workbook():
    table = [["Trial 3"], [], ["Länge", "angle", "f"], [1500.5, -2.25, 0.001], [2, "3", "#N/A"]]
    assert initial(workbook([["notes"]], table)) == initial(CLEAN)
    with pytest.raises(ValueError, match="row 2: column f: '=A2' is not a number"):  # it was never calculated
        initial(workbook([["Länge", "angle", "f"], [1, 2, "=A2"]]))


@pytest.mark.parametrize(
    ("data", "message"),
    [(b"Lange\n" * 6_000_000, "larger than 32 MB"), (CLEAN.encode() + b"1,1,1\n" * 100_000, "100,000 rows")],
    ids=["bytes", "rows"],
)
def test_limits(data, message):
    with pytest.raises(ValueError, match=message):
        initial(data)


def test_types_steps_scales_and_options_of_variables():
    rows = ["a,1,5,double,0.5,linear,,", "b,1e-6,1,float64,,log,,mm", "c,2,12,int32,,,,", "d,,,category,,,oak|steel,"]
    Path("vars.csv").write_text("\n".join(["name,lower,upper,dtype,step,scale,options,unit", *rows]))
    with pytest.warns(InputWarning, match="not used: unit"):
        found = read_file(Path("vars.csv"), bool)
    expected = [Real(1, 5, step=0.5), Real(1e-6, 1, log=True), Integer(2, 12), Choice(["oak", "steel"])]
    options = ["a=1:5:step=0.5", "b=1e-6:1:log", "c=2:12:int", "d=oak, steel"]
    assert found == list(zip("abcd", expected, strict=True)) == list(map(parse_option, options))


@given(st.floats(allow_nan=False, allow_infinity=False))
@example(-2e-05)
def test_plain_decimals_read_back_exactly(value):
    assert float(text := plain_decimal(value)) == value and "e" not in text


ROWS = st.lists(st.tuples(st.floats(0, 5000), st.floats(-30, 30), st.floats(-1e300, 1e300)), min_size=1, max_size=5)


@given(
    ROWS,
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252", "xlsx"]),
    st.sampled_from([(",", "."), (";", ","), ("\t", "."), ("|", "."), (" ", ".")]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.permutations(range(3)),
    st.sampled_from(["", "Results"]),
)
def test_any_table_written_in_any_supported_way_reads_back(rows, encoding, marks, newline, order, title):
    lines = [[title], *([row[i] for i in order] for row in [("Länge", "angle", "f"), *rows])]
    if encoding == "xlsx":
        data = workbook(lines)
    else:
        data = newline.join(marks[0].join(str(cell).replace(".", marks[1]) for cell in line) for line in lines).encode(
            encoding
        )
    Path("old.csv").write_bytes(data)
    found = [(*item.x, item.outcome.f) for item in load_initial("old.csv", SPACE, Goal())]
    np.testing.assert_allclose(found, rows, rtol=1e-15 if encoding == "xlsx" else 0, atol=0)


STARTS = [b"", CLEAN.encode(), b"name,lower,upper\n", b"PK\x03\x04", b"\xff\xfe", b"evaluation,format,problem,exact\n"]


@pytest.mark.filterwarnings("ignore")
@given(st.sampled_from(STARTS), st.binary(max_size=60) | st.text('01,;"\n\0.e-Zn', max_size=30).map(str.encode))
@settings(max_examples=300)
def test_arbitrary_bytes_give_rows_or_an_error_that_names_the_file(start, rest):
    Path("any.csv").write_bytes(start + rest)
    for read in (lambda: load_initial("any.csv", SPACE, Goal()), lambda: read_file(Path("any.csv"), bool)):
        try:
            assert isinstance(read(), list)
        except ValueError as error:
            assert "any.csv" in str(error)
