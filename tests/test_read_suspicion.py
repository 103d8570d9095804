"""Files that look like a plain table and are not: each gives the right values, a warning or a way on."""

import io
import re
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from core_helpers import doubts

import fdes_nb as fd

FOLDER = Path(__file__).parent / "lookalikes"
pytestmark = pytest.mark.filterwarnings("error::fdes_nb.InferenceWarning")


def read(source, **options):
    return fd.read_series(io.StringIO(source) if "\n" in source else FOLDER / source, **options)


@pytest.mark.parametrize(
    ("file", "options", "values"),
    [
        ("comment_header_shift.txt", {"column": "adjusted"}, [20.1, 20.3, 20.2, 20.6, 20.4, 20.8]),
        ("comment_header_shift.txt", {"column": "monthly average"}, [10.5, 11.7, 12.2, 11.1, 10.9, 10.2]),
        ("stars_touch_value.txt", {"column": "J-D"}, [14, 24, 34]),
        ("stars_touch_value.txt", {"column": "D-N"}, [23, 33]),
        ("stars_touch_value.txt", {"column": "MAM"}, [14, 24, 34, 44]),
        ("uneven_message.csv", {"end": 3}, [3, 5, 4, 6]),
        ("two_tables.txt", {"column": 0, "table": 0}, [0.1, 0.4, 0.2, 0.3, 0.6, 0.2]),
        ("two_tables.txt", {"column": "anomaly", "table": 1}, [0.6, 0.9, 0.7, 0.8, 1.1, 0.7]),
        ("annual_peaks.rdb", {"column": "peak_va", "time": "none"}, [410, 520, 380, 660, 470]),
    ],
)
def test_the_values(file, options, values):
    assert read(file, **options).tolist() == values


@pytest.mark.parametrize(
    ("file", "options", "length", "first", "last", "end"),
    [
        ("stars_touch_value.txt", {}, 42, 11, 45, "2004-06"),
        ("two_tickers.csv", {"column": "Close XYZ"}, 36, 70.8, 70.4, "2021-04-19"),
        ("year_month_group_header.csv", {"column": 0}, 60, 0.66, 1.06, "2019-12"),
        ("year_month_group_header.csv", {}, 60, 0.66, 1.06, "2019-12"),
    ],
)
def test_the_ends(file, options, length, first, last, end):
    series = read(file, **options)
    assert (series.count(), len(series), series.iloc[0], series.iloc[-1]) == (length, length, first, last)
    assert str(series.index[-1]).startswith(end)


@pytest.mark.parametrize(
    ("file", "options", "message"),
    [
        ("uneven_age.csv", {"column": "Temperature"}, "not evenly spaced"),
        ("uneven_message.csv", {}, r"3\.0 is followed by 5\.0.*end='3"),
        ("decade_rows.rwl", {}, "Tucson"),
        ("decade_rows.rwl", {"column": 3}, "Tucson"),
        ("two_tables.txt", {"column": 0}, "two tables.*option table"),
        ("two_tables.txt", {"table": 2}, "no table 2"),
        ("annual_peaks.rdb", {"column": "peak_va"}, "time='none'"),
        ("two_tickers.csv", {}, "Close ABC, 1: Close XYZ, 2: High ABC"),
        ("comment_header_shift.txt", {}, "0: monthly average, 1: adjusted series"),
    ],
)
def test_the_refusals(file, options, message):
    with pytest.raises(fd.InputError, match=message):
        read(file, **options)


@pytest.mark.parametrize("shift", range(-14, 15))
def test_a_name_gives_its_own_column_or_none_wherever_the_header_stands(shift):
    header = "# year" + "mean level".rjust(18 + shift) + "trend".rjust(12) + "days".rjust(12)
    rows = [f"{2001 + t:6d}{10 + t % 3:18.2f}{20 + t % 2:12.2f}{30 - t % 4:12d}" for t in range(8)]
    try:
        series = read("\n".join([header, *rows]), column="trend")
    except fd.InputError:
        assert abs(shift) > 2
    else:
        assert series.iloc[0] == 20


@pytest.mark.parametrize("lost", range(1, 12))
def test_stars_in_any_months_leave_the_others_in_place(lost):
    values = np.arange(36.0).reshape(3, 12) % 7 - 3 + np.array([[100], [200], [300]])
    values[1, lost : lost + 2] = np.nan
    head = "Year" + "".join(f"{m:>5}" for m in "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split())  # noqa: SIM905
    rows = [f"{2001 + y}" + "".join(f"{v:5.0f}" for v in row) for y, row in enumerate(values)]
    series = read("\n".join([head, *rows]).replace("  nan", "*****"))
    np.testing.assert_array_equal(series, values.ravel())


def uneven(name):
    ages = np.cumsum(1.3 ** np.arange(12)).round(1)
    return f"{name},value\n" + "".join(f"{age},{(7 * t) % 5}\n" for t, age in enumerate(ages))


@pytest.mark.parametrize("name", ["Age", "age_calBP", "Depth (m)", "IceAge", "elapsed"])
def test_an_uneven_clock_is_refused(name):
    with pytest.raises(fd.InputError, match="not evenly spaced"):
        read(uneven(name), column="value")
    assert len(read(uneven(name), column="value", time="none")) == 12


def test_a_rising_column_that_is_not_understood_is_named():
    with doubts() as said:
        series = read(uneven("Alter"), column="value")
    assert "'Alter' was not taken for the time" in said[0] and "Alter" in series.attrs["description"]


def test_a_position_without_a_header_says_where_the_column_stands():
    text = "".join(f"{1990 + t} {t * 7 % 5}.5 {t * 3 % 4}.25 {t * 5 % 7}.75 {t % 2}\n" for t in range(9))
    assert "column 5 counting from 1, and starts 0, 1, 0" in read(text, column=3).attrs["description"]


@pytest.mark.parametrize("name", ["PAR1", "PK", "CDF", "SQLite", "BZh", "GRIB", "RDX2", "MATLAB"])
def test_a_header_may_begin_like_a_binary_file(tmp_path, name):
    (path := tmp_path / "a.csv").write_text(f"{name},other\n1.5,7\n0.5,2\n2.5,4\n")
    assert fd.read_series(path, column=name).tolist() == [1.5, 0.5, 2.5]


@pytest.mark.parametrize("options", [{}, {"column": "doubled"}, {"column": 0}])
def test_formulas_with_no_saved_values_are_named(tmp_path, options):
    book = openpyxl.Workbook()
    book.active.append(["year", "doubled"])
    for row in range(2, 12):
        book.active.append([1990 + row, f"=2*A{row}"])
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(fd.InputError, match="formula"):
        fd.read_series(tmp_path / "a.xlsx", **options)


def test_a_linear_fill_is_warned_against():
    with doubts() as said:
        assert read("year,x\n1990,1\n1991,2\n1993,6\n", fill="linear").tolist() == [1, 2, 4, 6]
    assert re.search("invents persistence", said[0])
