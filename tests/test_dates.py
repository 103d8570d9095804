"""Through the public interface, a series gives the same answers under every kind of index."""

import json
from functools import cache

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from core_helpers import doubts, noise, only_doubts
from index_kinds import FIRST, KINDS, model_days
from matplotlib.figure import Figure

import fdes_nb as fd
from fdes_nb.timeline.labels import as_times

pytestmark = only_doubts
M, N, AHEAD, STEP_AT = fd.ARFIMA(), 150, 4, 90
Z = noise(N + AHEAD, 1)
Y = noise(N) + 0.02 * np.arange(N) + 2 * Z[:N] + 3 * (np.arange(N) >= STEP_AT)


def options_of(kind):
    "The regressor covers the future too, and is shuffled."
    index = kind.make(N + AHEAD)
    exog = pd.Series(Z, index, name="z").sample(frac=1, random_state=0)
    is_counted = kind.period < 30 and kind.family != "local hours"  # the others have tests of their own
    seasonal = kind.period if is_counted else None
    return {"detrend": "linear", "exog": exog, "seasonal": seasonal, "shift": index[STEP_AT]}


@cache
def by_position(period, rows):
    "The fit, and its forecast, of bare arrays."
    values = np.where(np.isin(np.arange(N), rows), Y, np.nan)
    fit = fd.fit(values, M, detrend="linear", exog={"z": Z[:N]}, seasonal=period, shift=STEP_AT)
    return fit, fit.forecast(AHEAD, exog=Z[N:])


@pytest.mark.parametrize("kind", KINDS, ids=str)
@pytest.mark.parametrize(
    "awkward", [pytest.param(False, marks=pytest.mark.slow), True], ids=["plain", "gaps and newest first"]
)
def test_every_kind_of_index_gives_the_answers_of_bare_arrays(kind, awkward):
    series, options = kind.series(Y, awkward, awkward), options_of(kind)
    bare, expected = by_position(options["seasonal"], tuple(kind.rows(N, awkward)))
    fit = fd.fit(series, M, **options)
    listed = ["trend", "z", "shift"]
    np.testing.assert_allclose(fit.params, bare.params, atol=1e-5)
    np.testing.assert_allclose(fit.coef.loc[listed], bare.coef.loc[listed], rtol=1e-3, atol=1e-6)

    trend, slope = fit.trend(), bare.coef.estimate["trend"]
    assert trend.per == ("year" if kind.steps_a_year else kind.step)
    slack = 0.015 if kind.step == "working day" else 1e-3  # a span of working days is not whole weeks
    assert trend.slope == pytest.approx(slope * (kind.steps_a_year or 1), rel=slack)
    assert f"trend per {kind.step}" in str(fit.summary()) and f"per {trend.per}" in trend.sentence

    forecast = fit.forecast(AHEAD, exog=options["exog"])
    np.testing.assert_allclose([forecast.mean, forecast.high], [expected.mean, expected.high], atol=1e-3)
    future = as_times(kind.make(N + AHEAD))[N:]
    if future.dtype.kind == "f":
        np.testing.assert_allclose(forecast.mean.index, future, atol=2e-3, rtol=0)
    else:
        assert forecast.mean.index.tolist() == future.tolist()
    for result in (fit, trend, forecast):
        json.dumps(result.to_dict(), allow_nan=False)
    for result in (trend, forecast):
        times = result.plot(Figure().subplots()).lines[0].get_xydata()[:, 0]
        assert (np.diff(times) > 0).all()

    field = xr.DataArray(series.to_numpy()[None], dims=["place", "time"], attrs={"units": "K"})
    if isinstance(series.index, pd.MultiIndex):
        field = field.assign_coords(xr.Coordinates.from_pandas_multiindex(series.index, "time"))
        along = "time"
    else:
        along = series.index.name or "index"
        field = field.rename(time=along).assign_coords({along: series.index})
    table = fd.fit_many(series.to_frame(), M, {"trend": 0}, **options)
    grid = fd.fit_many(field, M, {"trend": 0}, dim=along, **options)
    for many in (table, grid):
        np.testing.assert_allclose([many.d.item(), many.trend.item()], [bare.params["d"], slope], atol=1e-5)
        assert many["per"].item() == kind.step
    assert grid.trend.units == grid.se_trend.units == f"K per {kind.step}"


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind.family == "monthly" and kind.dated], ids=str)
def test_july_is_the_seventh_season_and_the_peak_of_the_forecast(kind):
    months = FIRST["monthly"].make(N + 12).month
    fit = fd.fit(kind.series(noise(N) + 10 * (months[:N] == 7)), M, seasonal=12)
    assert fit.coef.estimate.idxmax() == "season7" and months[N + fit.forecast(12).mean.argmax()] == 7


def test_a_model_calendar_has_its_own_year_and_dates():
    series = pd.Series(np.arange(400) / 360 + 1e-3 * noise(400), model_days("360_day")(400))
    fit = fd.fit(series, M, detrend="linear", shift="2000-02-30")
    assert fit.trend().slope == pytest.approx(1, abs=2e-3) and fit.to_dict()["shifts"] == ["2000-02-30"]
    assert fit.forecast(1).to_dict()["time"][0].startswith("2001-02-13")


def test_weekly_seasons_keep_to_the_year():
    weeks = pd.date_range("1980", periods=2087, freq="W")
    series = pd.Series(5 * np.cos(2 * np.pi * 7 * np.arange(2087) / 365.2425) + noise(2087), weeks)
    assert abs(fd.fit(series, M, seasonal=52).params["d"]) < 0.06


def test_a_daily_peak_keeps_its_local_hour():
    hours = pd.date_range("2021-03-15", periods=400, freq="h", tz="Europe/Paris")
    fit = fd.fit(pd.Series(noise(400) + 10 * (hours.hour == 8), hours), M, seasonal=24)
    assert fit.forecast(24).mean.idxmax().hour == 8


def test_a_number_that_is_taken_as_a_position_gets_its_date():
    days = pd.date_range("2000", "2006-12-31")
    fit = fd.fit(pd.Series(noise(len(days)), days), M, shift=1999)
    assert fit.shifts == (days[1999],) and any("2005-06-22" in note for note in fit.notes)


def test_a_period_has_its_unit():
    series = FIRST["monthly"].series(noise(1416) + 3 * np.sin(2 * np.pi * np.arange(1416) / 17.7))
    fit = fd.fit(series, M)
    assert any("17.7 months" in note for note in fit.notes)
    assert all("17.7 months" in str(each.summary()) for each in (fit.periodogram, fd.periodogram(series)))


DAYS = pd.date_range("2020-01-06", periods=280)
SHOP = pd.Series(noise(280) + 6 * (DAYS.day_of_week == 5), DAYS, name="sales")


@pytest.mark.parametrize("closed", range(7))
def test_a_day_that_is_never_observed_needs_no_mean(closed):
    rows = SHOP[1:-1][DAYS[1:-1].day_of_week != closed]
    dummies = pd.get_dummies(rows.index.day_of_week, drop_first=True, dtype=float).set_axis(rows.index)
    by_hand = fd.fit(rows, M, exog=dummies)
    for series in (rows, rows.asfreq("D")):
        fit = fd.fit(series, M, seasonal=7)
        assert fit.params["d"] == pytest.approx(by_hand.params["d"], abs=1e-6)
        assert len(fit.coef) == 6 and "6 of 7 seasonal means" in str(fit.summary())
    assert fd.fit_many({"a": rows}, M, seasonal=7).d.item() == pytest.approx(by_hand.params["d"], abs=1e-6)


def test_monday_to_saturday_is_advised_the_seasons_that_work(tmp_path):
    rows = SHOP[DAYS.day_of_week < 6]
    rows.rename_axis("date").to_csv(tmp_path / "shop.csv")
    for series in (rows, fd.read_series(tmp_path / "shop.csv")):
        fit = fd.fit(series, M, seasonal=6)
        assert fit.n == 279 and {"seasonal": 7} in [note.remedy for note in fit.notes]
        with doubts() as messages:
            fd.fit(series, M, seasonal=7)
        assert not any("cycle" in message for message in messages)


def test_a_season_that_was_never_observed_is_not_forecast():
    fit = fd.fit(SHOP[DAYS.day_of_week < 6][:-2], M, seasonal=7)
    assert fit.forecast(2).mean.idxmax().day_name() == "Saturday"
    forecast = fit.forecast(9)
    assert forecast.mean.isna().tolist() == (forecast.mean.index.day_of_week == 6).tolist()
    assert "never observed" in str(forecast.summary()) and forecast.to_dict()["low"][2] is None
    assert np.isnan(forecast.plot(Figure().subplots()).lines[-1].get_ydata()).sum() == 1


def test_a_series_without_the_tested_season_stops_no_other():
    panel = pd.DataFrame({"all": SHOP, "closed": SHOP.where(DAYS.day_of_week < 6)})
    table = fd.fit_many(panel, M, {"season7": 0}, seasonal=7)
    assert table.pvalue.notna().tolist() == [True, False] and "season7" in table.error["closed"]
