"""Panels that share a null distribution, and fields in xarray and Dask."""

import numpy as np
import pytest
import xarray as xr
from core_helpers import only_doubts
from scipy import stats

import fdes_nb as fd

pytestmark = only_doubts
D, AR = fd.ARFIMA(), fd.ARFIMA(1)


@pytest.mark.parametrize("params", [{"d": 0}, {"ar1": 0.45, "d": 0}], ids=str)
def test_the_shared_test_holds_its_level_and_ignores_the_neighbours(params):
    model = fd.ARFIMA(len(params) - 1)
    rows = fd.simulate(model, params, 60, 5000, rng=0)
    table = fd.fit_many(rows, model, {"d": 0}, rng=1)
    assert 0.035 < np.mean(table.pvalue <= 0.05) < 0.065
    np.testing.assert_allclose(table.qvalue, stats.false_discovery_control(table.pvalue))
    alone = fd.fit_many(rows[[4000, 7]], model, {"d": 0}, n_jobs=1, rng=1)
    np.testing.assert_allclose(alone.pvalue, table.pvalue[[4000, 7]], rtol=1e-6)


def test_the_monte_carlo_error_is_the_spread_over_seeds():
    rows = fd.simulate(AR, {"ar1": 0.3, "d": 0.1}, 40, 4, rng=0)
    tables = [fd.fit_many(rows, AR, {"d": 0}, draws=199, rng=seed) for seed in range(40)]
    ratio = np.std([table.pvalue for table in tables], 0) / np.mean([table.mc_error for table in tables], 0)
    assert (ratio > 0.6).all() and (ratio < 1.4).all()


@pytest.mark.parametrize("method", ["exact", "fdes"])
def test_a_series_whose_gaps_rule_out_the_method_stops_nothing(method):
    rows = fd.simulate(D, {"d": 0}, 60, 3, rng=0)
    rows[1, 7] = np.nan
    table, is_refitted = fd.fit_many(rows, D, {"d": 0}, method=method, draws=500, rng=0), method == "fdes"
    assert table.pvalue.isna().tolist() == [False, not is_refitted, False] and table.d.notna().all()
    assert ("refit" if is_refitted else "no p-value") in table.warning[1]


@pytest.fixture
def field():
    values = fd.simulate(D, {"d": 0.3}, 50, 24, rng=0).reshape(4, 6, 50)
    values[0, :3], values[2, 2, 7] = np.nan, np.nan
    coords = {"lat": np.arange(4.0), "lon": np.arange(6.0), "year": np.arange(1950, 2000)}
    return xr.DataArray(values, coords, ["lat", "lon", "year"]).transpose("year", ...)


@pytest.mark.parametrize("null", [None, {"d": 0}, {"trend": 0}], ids=str)
def test_a_field_is_its_table_whether_or_not_dask_holds_it(field, null):
    options = {"detrend": "linear", "draws": 199, "rng": 0}
    table = fd.fit_many(field.values.reshape(50, -1).T, D, null, **options)
    eager = fd.fit_many(field, D, null, dim="year", **options)
    lazy = fd.fit_many(field.chunk(lat=1, lon=3, year=20), D, null, dim="year", **options)
    assert lazy.d.chunks and eager.d.dims == ("lat", "lon") and list(eager) == list(table)
    xr.testing.assert_allclose(
        lazy.compute().drop_vars(["warning", "error"]), eager.drop_vars(["warning", "error"])
    )
    np.testing.assert_allclose(eager.d.values.ravel(), table.d)
    assert eager.d.isnull().sum() == 3 and eager.lon.equals(field.lon)


def test_a_lazy_field_computes_nothing_until_asked(field):
    def fail(block):
        raise RuntimeError("computed")

    chunked = field.chunk(lat=1)
    result = fd.fit_many(chunked.map_blocks(fail, template=chunked), D, {"d": 0}, dim="year", rng=0)
    with pytest.raises(RuntimeError, match="computed"):
        result.compute()


def test_a_field_on_a_calendar_without_leap_years(field):
    times = xr.date_range("2000-01", periods=50, freq="MS", calendar="noleap", use_cftime=True)
    monthly = field.rename(year="time").assign_coords(time=times)
    xr.testing.assert_allclose(fd.fit_many(monthly, D).d, fd.fit_many(field, D, dim="year").d)


def test_what_is_wrong_with_a_field_is_named(field):
    with pytest.raises(fd.InputError, match="year, lat, lon"):
        fd.fit_many(field, D)
    with pytest.raises(fd.InputError, match="sst"):
        fd.fit_many(field.to_dataset(name="sst"), D)
