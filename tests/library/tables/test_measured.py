"""Measured curves, from files as instruments write them."""

import datetime
import json
import subprocess
import sys

import numpy as np
import openpyxl
import pytest
from helpers import run, write

from usea.shared import units
from usea.tables.measured.reading import Source, read_measurements


def read(text, header=None, columns=None, **options):
    return read_measurements([Source(write("measured.csv", text), header, columns)], **options).series


@pytest.mark.parametrize(
    "text",
    [
        "Method,Decay\nGauge length,50\nWidth,12.5\n\nt,v\n1,1.5\n2,2.5\n3,3.5\n",
        "! bench 2\n# GHz S MA R 50\n!t v\n1 1.5\n! port 50 0\n2 2.5\n3 3.5\n",
        'Probe 5" long\n' + "Setting\t7\n" * 2 + "remark\n" * 80 + "t\tv\n1\t1,5\n2\t2,5\n3\t3,5\nEnd of data\n",
        "t;v\n1;1,5\n2;2,5\nt;v\n3;3,5\nTotal;7,5\n",
        "t,v\n1,1.5\n2,2.5\n2.5,-9999\n3,3.5\n",
        "t,v,remark\n1,1.5,fine\n2,2.5,\n3,3.5,drifting\n",
    ],
)
def test_the_table_is_found_by_its_shape(text):
    (series,) = read(text)
    assert (series.abscissa, series.name, series.x, series.y) == ("t", "v", (1, 2, 3), (1.5, 2.5, 3.5))


def test_options_name_the_header_and_the_columns():
    text = "t,a,b\n1,2,3\n2,3,4\n3,4,5\n\nt,c,d\n1,7,8\n2,8,9\n3,9,9\n"
    with pytest.raises(ValueError, match="from row 2 and from row 7; name one with --fit-header"):
        read(text)
    (series,) = read(text, header=6, columns="3=x,c=y")
    assert (series.abscissa, series.name, series.x, series.y) == ("x", "y", (8, 9, 9), (7, 8, 9))


@pytest.mark.parametrize(
    ("text", "scale"),
    [
        ("day,bodyweight,bodyweight sd\n1,10,4\n", 0.25),
        ("day,weight,weight sd\n1,10,4\n", 0.25),
        ("t,u (V),u sigma (mV)\n1,10,20\n", 50),
        ("t,u,u sigma\ns,V,%\n1,10,20\n", 0.5),
        ("t,u (°C),u sigma (K)\n1,10,2\n", 0.5),
        ("t,u,weight\n1,10,4\n", 2),
    ],
)
def test_deviations_and_weights(text, scale):
    (series,) = read(text)
    assert series.scales == pytest.approx([scale])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t,u (V),u sigma (kg)\n1,10,20\n", "in kg, which does not suit"),
        ("t (s),u\n(ms),(V)\n1,2\n", "in ms and in s"),
        ("day,u\n01/02/2031,1\n02/02/2031,2\n", "day or the month first"),
        ("t,u\n1,1\n2,oops\n3,3\n4,4\n", "row 3: column u"),
        ("t,u\n1,1\noops,2\n3,3\n4,4\n", "row 3: column t"),
        ("well,t,u,v\n" + "A1,1,2,3\nB1,1,3,4\nA1,2,2,3\nB1,2,3,4\n", "several curves, told apart by well"),
        ("t,u\nabout 1,1\n2,2\n3,3\n4,4\n", "row 2: column t"),
        ("only words\n", "no table of numbers"),
    ],
)
def test_what_is_unclear_is_refused(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_dates_in_text_and_in_a_workbook():
    book = openpyxl.Workbook()
    for row in [("when", "flow"), (datetime.datetime(2031, 2, 13, 12), 1), (datetime.datetime(2031, 2, 14), 2)]:
        book.active.append(row)
    book.save("gauge.xlsx")
    (wanted,) = read_measurements([Source(write("x", "").with_name("gauge.xlsx"))]).series
    assert np.diff(wanted.x) == 43200 and wanted.dated
    for rows in [
        '13-Feb-2031 12:00,1\n"February 14, 2031",2',
        "13.02.2031 12:00,1\n14.02.2031,2",
        "2/13/2031 12:00 PM,1\n2031-02-14T01:00+01:00,2",
    ]:
        assert read(f"when,flow\n{rows}\n") == (wanted,)


@pytest.mark.parametrize(
    ("unit", "wanted", "factor"),
    [
        ("mmol/L", "M", 1e-3),
        ("N/mm2", "kPa", 1e3),
        ("kNm", "J", 1e3),
        ("ms/step", "s/step", 1e-3),
        ("rad/s", "Hz", None),
    ],
)
def test_units(unit, wanted, factor):
    assert units.factor(unit, wanted) == pytest.approx(factor)


def test_words_are_no_units_and_pint_is_loaded_only_when_needed():
    assert not any(map(units.known, ["at", "in", "are", "pin", "e", "9**9**9"])) and not units.in_title("v(in)")
    code = "import sys, usea.cli.command; usea.minimize(sum, [(0, 1)], 3); assert 'pint' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)


def residuals(files, simulated, *options, code=0):
    fits = [f"--fit={write(name, text)}" for name, text in files.items()]
    command = ["--", sys.executable, "-S", "-c", "import sys; print(sys.argv[1])", simulated, "{a}"]
    done = run("usea-minimize", "--var=a=0:1", *fits, "--budget=2", "--json", "--quiet", *options, *command, code=code)
    return (json.loads(done.stdout)["nfev"], done.stderr) if code else json.loads(done.stdout)["residuals"]


@pytest.mark.parametrize(
    ("measured", "simulated"),
    [
        ("t,U\n(ms),(mV)\n1,99\n2,199\n", "t (s),U (V)\n0,0\n1,100"),
        ("t,U\n1 ms,99 mV\n2 ms,199 mV\n", "t U\n[s] [V]\n0 0\n1 100"),
        ("time/min,Ewe/mV\n1,59\n2,119\n", "time (s),Ewe (V)\n0,0\n1000,1"),
        ("1 1\n2 3\n", "time,signal\n0,0\n5,10"),
        ("f,|Z|\n1,1\n2,3\n", "f,|Z|\n0,0\n5,10"),
        ("day,q\n2031-02-02,0\n2031-02-04,2\n", "day,q\n2031-02-01,0\n2031-02-05,4"),
        ("E,I\n0,-1\n1,0\n2,1\n1,2\n0,3\n", "E,I\n0,0\n2,2\n0,4"),
        ("kind,t,c\nA,1,0\nB,1,1\nA,2,1\nB,2,3\n", "t,A,B\n0,0,0\n3,3,6"),
        ("day,weight (kg),length (cm)\n1,0,1\n2,1,3\n", "day,weight,length\n0,0,0\n3,3,6"),
    ],
)
def test_the_right_numbers_are_compared(measured, simulated):
    found = residuals({"measured.csv": measured}, simulated)
    assert found == pytest.approx([1] * len(found)) and len(found) > 1


def test_several_experiments_and_a_logarithmic_loss():
    files = {"one.csv": "t,a\n1,1\n", "two.csv": "x,b\n2,1\n"}
    assert residuals(files, "t,a\n0,0\n2,4\nx,b\n0,0\n4,8", "--loss=log") == pytest.approx(np.log([2, 4]))
    same = {"one.csv": "t,a\n1,1\n", "two.csv": "t,a\n1,2\n"}
    assert "a --result for each" in residuals(same, "t,a\n0,0\n2,4", code=1)[1]
    write("s.py", "for slope in 2, 4: open(f'{slope}.out', 'w').write(f't,a\\n0,0\\n1,{slope}')")
    outputs = [f"--step={sys.executable} -S s.py", "--result=2.out", "--result=4.out"]
    assert residuals(same, "", *outputs) == [1, 2]


@pytest.mark.parametrize(
    ("measured", "simulated", "evaluations", "message"),
    [
        ("t,u,room\n1,1,21\n", "t,u\n0,0\n1,1\n2,2", 1, "no value for room"),
        ("t,u,weight\n1,1,21\n", "t,u,weight\n0,0,1\n2,2,1", 1, "the program gives it too"),
        ("f,z\n0.1,1\n10,1\n", "f,z\n1,1\n1e6,1", 2, "never extrapolated"),
    ],
)
def test_a_mismatch_stops_the_run(measured, simulated, evaluations, message):
    count, said = residuals({"measured.csv": measured}, simulated, code=1)
    assert count == evaluations and message in said
