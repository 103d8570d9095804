"""Parquet, Stata, xls, ods and NetCDF give what the CSV gives; any other binary file gets a next step."""

import gzip
import io
import pickle
import sqlite3
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import xlwt
from core_helpers import noise
from scipy.io import savemat

import fdes_nb as fd
from fdes_nb.readers import formats
from fdes_nb.timeline.line import Timeline

TABLE = pd.DataFrame({"date": pd.date_range("1990-01-01", periods=30, freq="MS"), "rain": noise(30).round(3)})
TABLE.loc[7, "rain"] = np.nan
EXPECTED = fd.read_series(io.StringIO(TABLE.to_csv(index=False)))


def to_xls(path):
    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="YYYY-MM-DD")
    sheet = book.add_sheet("data")
    for column, name in enumerate(TABLE):
        sheet.write(0, column, name)
    for row, (date, rain) in enumerate(TABLE.itertuples(index=False), 1):
        sheet.write(row, 0, date, dated)
        sheet.write(row, 1, "" if np.isnan(rain) else rain)
    book.save(path)


def to_ods(path):
    with path.open("wb") as file:
        TABLE.to_excel(file, index=False, engine="odf")


WRITERS = {
    "Parquet": lambda path: TABLE.to_parquet(path),
    "Parquet with an index": lambda path: TABLE.set_index("date").to_parquet(path),
    "Parquet in single precision": lambda path: TABLE.astype({"rain": "float32"}).to_parquet(path),
    "Stata 114": lambda path: TABLE.to_stata(path, write_index=False, convert_dates={"date": "tm"}),
    "Stata 118": lambda path: TABLE.to_stata(path, version=118, convert_dates={"date": "td"}),
    "xls": to_xls,
    "ods": to_ods,
    "NetCDF 4": lambda path: TABLE.set_index("date").to_xarray().to_netcdf(path),
    "NetCDF 3": lambda path: TABLE.set_index("date").to_xarray().to_netcdf(path, format="NETCDF3_CLASSIC"),
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "no suffix"


@pytest.mark.parametrize("form", WRITERS)
def test_a_format_gives_the_series_of_the_csv(path, form):
    WRITERS[form](path)
    pd.testing.assert_series_equal(fd.read_series(path), EXPECTED)
    pd.testing.assert_series_equal(fd.read_series(io.BytesIO(gzip.compress(path.read_bytes()))), EXPECTED)


@pytest.mark.parametrize("form", WRITERS)
def test_a_file_cut_short_is_refused(path, form):
    WRITERS[form](path)
    path.write_bytes(path.read_bytes()[: int(0.8 * path.stat().st_size)])
    with pytest.raises(fd.InputError):
        fd.read_series(path)


@pytest.mark.parametrize(
    ("form", "package"), [("Parquet", "pyarrow"), ("xls", "xlrd"), ("ods", "odfpy"), ("NetCDF 4", "xarray")]
)
def test_without_the_extra_the_message_says_what_to_install(path, monkeypatch, form, package):
    WRITERS[form](path)
    monkeypatch.setattr(formats, "find_spec", lambda name: None)
    with pytest.raises(fd.InputError, match=f"pip install {package}"):
        fd.read_series(path)


def test_a_cell_of_a_netcdf_field(path):
    values = noise(30 * 6).reshape(30, 2, 3)
    coordinates = {"time": TABLE.date.to_numpy(), "lat": [40.0, 45.0], "lon": [0.0, 5.0, 10.0]}
    xr.DataArray(values, coordinates, name="sst").to_netcdf(path)
    with pytest.raises(fd.InputError, match=r"sst\(time, lat, lon\).*option where"):
        fd.read_series(path)
    with pytest.raises(fd.InputError, match="lat runs from 40"):
        fd.read_series(path, where=["lat=80", "lon=5"])
    series = fd.read_series(path, where=["lat=44", "lon=5"])
    assert series.tolist() == values[:, 1, 1].tolist() and "lat = 45" in series.attrs["description"]


def to_sqlite(path):
    connection = sqlite3.connect(path)
    TABLE.to_sql("rain", connection)
    connection.close()


@pytest.mark.parametrize(
    ("write", "name"),
    [
        (to_sqlite, "SQLite"),
        (lambda path: path.write_bytes(pickle.dumps(TABLE)), "pickle"),
        (lambda path: TABLE.to_feather(path), "Feather"),
        (lambda path: savemat(path, {"x": noise()}, appendmat=False), "MATLAB"),
        (lambda path: path.write_bytes(b"\x93NUMPY\x01\x00" + bytes(100)), "NumPy"),
        (lambda path: path.write_bytes(bytes(range(256)) * 4), "binary"),
    ],
)
def test_another_binary_file_is_named_with_a_next_step(path, write, name):
    write(path)
    with pytest.raises(fd.InputError, match=f"{name}.*(CSV|fit|load)"):
        fd.read_series(path)


def test_reading_workbooks_from_threads_leaves_the_warning_filters_alone(tmp_path):
    TABLE.to_excel(path := tmp_path / "a.xlsx", index=False)
    before = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        assert all(series.equals(EXPECTED) for series in pool.map(fd.read_series, [path] * 24))
    assert warnings.filters == before


def netcdf(path, times, units, calendar="standard", bounds=None, values=None, **attrs):
    data = xr.Dataset({"x": ("T", noise(len(times)) if values is None else values, attrs)})
    data["T"] = ("T", times, {"units": units, "calendar": calendar})
    if bounds is not None:
        data["T"].attrs["bounds"], data["edges"] = "edges", (("T", "two"), bounds)
    data.to_netcdf(path)
    return path


@pytest.mark.parametrize("calendar", ["standard", "360_day", "360"])
@pytest.mark.parametrize("middle", [0, 0.5])
def test_netcdf_months_since(path, calendar, middle):
    x = fd.read_series(netcdf(path, np.arange(1560, 2040) + middle, "months since 1850-01-01", calendar))
    assert x.index.equals(pd.period_range("1980-01", "2019-12", freq="M"))


@pytest.mark.parametrize(("calendar", "year"), [("noleap", 365), ("360_day", 360), ("all_leap", 366)])
def test_netcdf_days_keep_a_models_calendar(path, calendar, year):
    days = np.delete(np.arange(6 * year), 100)
    netcdf(path, days + 0.5, "days since 1999-01-01", calendar, values=days / year)
    x = fd.read_series(path)
    assert (len(x), x.count(), Timeline.of(x.index).per) == (6 * year, 6 * year - 1, ("year", year))
    assert len(fd.read_series(path, start=2000, end="2000-12")) == year
    assert fd.read_series(path, aggregate="year").loc[2000] == pytest.approx(1.5 - 0.5 / year)
    assert len(fd.read_series(path, aggregate="month")) == 72


@pytest.mark.parametrize("calendar", ["standard", "noleap"])
@pytest.mark.parametrize("stamp", [0, 0.5, 1])
def test_netcdf_months_are_dated_by_their_bounds(path, calendar, stamp):
    starts = xr.date_range("1990-01-01", periods=41, freq="MS", calendar=calendar)
    edges = np.array((starts - starts[0]).days, float)
    times, bounds = edges[:-1] + stamp * np.diff(edges), np.column_stack([edges[:-1], edges[1:]])
    x = fd.read_series(netcdf(path, times, "days since 1990-01-01", calendar, bounds))
    assert x.index.equals(pd.period_range("1990-01", periods=40, freq="M"))


@pytest.mark.parametrize(
    ("values", "attrs"),
    [
        ([1.0, 77, 3, -5, 2], {"valid_range": [0.0, 3.0]}),
        ([1.0, 77, 3, -5, 2], {"valid_min": 0.0, "valid_max": 3.0}),
        (np.int16([10, 770, 30, -50, 20]), {"valid_range": np.int16([0, 30]), "scale_factor": 0.1}),
        (np.int16([10, 770, 30, -50, 20]), {"valid_range": [0.0, 3.0], "scale_factor": 0.1}),
    ],
)
def test_netcdf_valid_range(path, values, attrs):
    x = fd.read_series(netcdf(path, np.arange(5), "days since 1990-01-01", values=values, **attrs))
    np.testing.assert_allclose(x, [1, np.nan, 3, np.nan, 2])


@pytest.mark.parametrize("labels", [{0: "none"}, {0: "dry", 1: "dry"}, {0: "none", 1: "few", 2: "many"}])
def test_stata_labels_leave_the_numbers(path, labels):
    counts = [0, 2, 0, 1, 0, 0, 2]
    pd.DataFrame({"year": range(1990, 1997), "x": counts}).to_stata(path, value_labels={"x": labels})
    assert fd.read_series(path).tolist() == fd.read_series(path, column="x").tolist() == counts


def test_stata_labels_still_pick_rows(path):
    table = pd.DataFrame({"land": [1, 1, 2, 2], "year": [1990, 1991] * 2, "x": [1.5, 2.5, 3.5, 0.5]})
    table.to_stata(path, write_index=False, value_labels={"land": {1: "Chad", 2: "Mali"}})
    assert fd.read_series(path, column=0, where="Mali").tolist() == [3.5, 0.5]
