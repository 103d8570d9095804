"""Objects and series that mislead: each is refused, or gets a note that can be acted on."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from core_helpers import doubts, noise, only_doubts

import fdes_nb as fd
from fdes_nb.base.arrays import MAX_LENGTH

pytestmark = only_doubts
MODEL = fd.ARFIMA()
MEMORY = fd.simulate(MODEL, {"d": 0.33}, 120, rng=0)


def notes(x, model=MODEL, **options):
    return " ".join(fd.fit(x, model, **options).notes)


def test_masked_values_in_a_list_are_never_fitted():
    hidden = np.ma.masked_equal(np.where(np.arange(120) == 9, -999, MEMORY), -999)
    table = fd.fit_many([hidden, np.ma.array(MEMORY)], MODEL)
    pd.testing.assert_frame_equal(table, fd.fit_many([hidden.filled(np.nan), MEMORY], MODEL))


@pytest.mark.parametrize("names", [["country", "year"], [None, None]])
@pytest.mark.parametrize("swap", [False, True])
def test_a_panel_is_not_one_series(names, swap):
    panel = pd.Series(
        noise(120), pd.MultiIndex.from_product([["a", "b", "c"], range(1950, 1990)], names=names)
    )
    with pytest.raises(fd.InputError, match="fit_many"):
        fd.fit(panel.swaplevel().sort_index() if swap else panel, MODEL)


MONTHS = pd.period_range("1990-01", periods=120, freq="M")
INDEXES = {
    "periods": MONTHS,
    "dates": MONTHS.to_timestamp(),
    "zoned": pd.date_range("2020-03-01", periods=120, tz="Europe/Paris"),
    "date objects": pd.Index(MONTHS.to_timestamp().date),
    "text": MONTHS.astype(str),
    "durations": pd.to_timedelta(np.arange(120), unit="h"),
    "years": pd.Index(np.arange(1900, 2020)),
    "decimal years": pd.Index(1990 + np.arange(120) / 12),
    "categories": pd.CategoricalIndex(np.arange(1900, 2020)),
    "intervals": pd.interval_range(0, 120),
    "year and month": pd.MultiIndex.from_arrays([MONTHS.year, MONTHS.month], names=["year", "month"]),
}


@pytest.mark.parametrize("kind", INDEXES)
def test_every_kind_of_time_index_is_checked(kind):
    series = pd.Series(MEMORY, INDEXES[kind])
    assert fd.fit(series, MODEL).params.equals(fd.fit(MEMORY, MODEL).params)
    for rows, message in [
        ([*range(60), *range(59, 119)], "more than once"),
        ([1, 0, *range(2, 120)], "order"),
    ]:
        with pytest.raises(fd.InputError, match=message):
            fd.fit(series.iloc[rows], MODEL)
    with pytest.raises(fd.InputError, match="gap"):
        fd.periodogram(series.iloc[[*range(50), *range(70, 120)]])


def test_an_xarray_keeps_its_times():
    array = xr.DataArray(MEMORY, {"time": MONTHS.to_timestamp()})
    assert fd.fit(array, MODEL).series.index[0] == pd.Timestamp("1990-01-01")


def test_r_order_builds_the_released_model_and_shows_the_call_that_was_meant():
    with doubts() as said:
        assert fd.ARFIMA(1, 0, 1) == fd.ARFIMA(p=1, q=0, d=1)
        fd.ARFIMA(1, 0, 0), fd.ARFIMA(1, 1, 0.3)
    assert len(said) == 1 and "ARFIMA(1, 1, d=0)" in said[0]


@pytest.mark.parametrize("code", [-999, 99.99, 1e20])
def test_a_code_is_named_with_its_place(code):
    x = np.where(np.arange(120) == 31, code, MEMORY)
    assert f"{code:g} at position 31" in notes(x)
    assert f"{code:g} at 1992-08" in notes(pd.Series(x, MONTHS))


def test_memory_beyond_one_needs_a_taper():
    model = fd.ARFIMA(d=(0, 1.5))
    x = fd.simulate(model, {"d": 1.4}, 500, rng=0)
    assert "taper='hann'" in notes(x, model) and "taper='hann'" not in notes(x, model, taper="hann")
    assert fd.fit(x, model, taper="hann").params["d"] == pytest.approx(1.4, abs=0.2)


def test_hurst_and_d_are_one_hypothesis():
    fit, fgn = fd.fit(MEMORY, MODEL), fd.fit(MEMORY, fd.FGN())
    assert fit.test({"H": 0.5}, method="chi2").to_dict() == fit.test({"d": 0}, method="chi2").to_dict()
    assert fgn.test({"d": 0}, method="chi2").null == {"H": 0.5}


@pytest.mark.parametrize("model", [MODEL, fd.ARFIMA(1, 0)], ids=str)
@pytest.mark.parametrize(("n", "period"), [(240, 12), (500, 12), (130, 4), (365, 7)])
def test_a_cycle_under_a_strong_trend_is_named(model, n, period):
    t = np.arange(n)
    assert f"period {period} steps;" in notes(
        0.2 * t + 2 * np.sin(2 * np.pi * t / period) + noise(n) / 2, model
    )


@pytest.mark.parametrize("low", [0, 7.3, 1e6 + 0.1])
@pytest.mark.parametrize("detrend", ["mean", "linear"])
def test_the_rarer_of_two_values_is_no_outlier(low, detrend):
    series = low + (np.random.default_rng(0).random((40, 200)) < 0.7)
    assert not fd.fit_many(series, MODEL, detrend=detrend).warning.str.contains("dominates").any()


def test_a_broad_hump_is_lack_of_fit(shared):
    hump = fd.simulate(fd.ARFIMA(2, 0, d=0), {"ar1": 1.2, "ar2": -0.7}, 600, rng=0)
    for series in (hump, fd.read_series(shared / "data/layouts/oni.ascii.txt", column="ANOM")):
        assert "lack of fit" in notes(series) and "cycle" not in notes(series)


@pytest.mark.parametrize("n", [30, 100, 500])
@pytest.mark.parametrize("d", [0, 0.3])
def test_clean_series_seldom_get_a_cycle_a_hump_or_an_outlier(n, d):
    said = fd.fit_many(fd.simulate(MODEL, {"d": d}, n, 2000, rng=0), MODEL).warning
    assert said.str.contains("cycle|lack of fit|dominates").mean() <= 0.01


def test_models_that_differ_print_differently():
    assert len({str(fd.FEXP(1, d=d)) for d in (0, 0.3, (-0.5, 1))}) == 3


def test_fit_many_has_the_limit_of_fit():
    with pytest.raises(fd.InputError, match="the limit is"):
        fd.fit_many(np.broadcast_to(0.0, (1, MAX_LENGTH + 1)), MODEL)


@pytest.mark.parametrize(
    "ask",
    [
        lambda fit: fit.test({"d": 0}, method="chi2"),
        lambda fit: fit.confint("d", method="chi2"),
        lambda fit: fit.confint("d", method="fdes", draws=500, rng=0),
        lambda fit: fit.region(("ar1", "d"), method="chi2"),
        lambda fit: fit.density("d", "bootstrap", 99, rng=0),
        lambda fit: fit.density("d"),
        lambda fit: fit.goodness_of_fit(),
        lambda fit: fit.compare({"d": 0}, rng=0),
        lambda fit: fit.cov("sandwich"),
    ],
)
def test_every_result_carries_the_doubts_of_its_test(ask):
    for taper, doubted in (("hann", True), (0, False)):
        fit = fd.fit(MEMORY, fd.ARFIMA(1, 0), taper)
        with doubts() as said:
            result = ask(fit)
        assert any("taper inflates" in note for note in said) == doubted
        if not isinstance(result, pd.DataFrame):
            assert set(result.notes) <= set(said) and any("taper" in note for note in result.notes) == doubted
            assert ("taper inflates" in str(result)) == doubted
