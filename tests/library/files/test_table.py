from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from usea.files.initial import load_initial
from usea.files.table import parse_number
from usea.files.variables import read_file
from usea.space.box import Space

SPACE = Space.parse([(0, 5000), (-30, 30)], names=["Länge", "angle"])
CLEAN = "Länge,angle,f\n1500.5,-2.25,0.001\n2,3,\n"


def initial(data):
    Path("old.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
    return repr([(*item.x.tolist(), item.f) for item in load_initial("old.csv", SPACE)])


@pytest.mark.parametrize(
    "data",
    [
        CLEAN,
        *(CLEAN.encode(name) for name in ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac_roman"]),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        "sep=;\r\nLänge;angle;f\r\n1.500,5;-2,25;1E-3\r\n2;3;#N/A\r\n",
        "Trial 3, March\n\n F , ANGLE ,LÄNGE,\n\n1d-3, −2.25,1500.5,\n,,,\nnan,3,2,",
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
        ("Länge,angle,f\n1,99,3\n", "row 2: variable angle must be a number from -30 to 30"),
        ("Länge,angle,f\n1,5,2,3\n", "row 2: it has 4 cells.*decimal commas"),
        ("Länge;angle;f\n1.500;2;3\n", "row 2.*decimal or a thousand"),
        ("Länge,angle,angle,f\n1,2,2,3\n", "angle twice"),
        ("length,angle,f\n1,2,3\n", "no header row with the columns Länge, angle and f"),
        ("", "empty"),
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
    assert read_file(Path("vars.csv"), [f"{{{name}}}", "{ribs}"]) == [(name, 1, 5.5, False), ("ribs", 2, 9, True)]


@pytest.mark.parametrize(
    ("row", "message"), [("b,3,1,", "lower bound"), ("a,0,1,", "named twice"), ("b,0,1,perhaps", "integer mark")]
)
def test_bad_variable_rows(row, message):
    Path("vars.csv").write_text(f"name,lower,upper,integer\na,0,1,\n{row}\n")
    with pytest.raises(ValueError, match=f"row 3: .*{message}"):
        read_file(Path("vars.csv"), [])
