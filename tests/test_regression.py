"""Gaps, regressors, coefficients and forecasts, in every combination that a user can ask for."""

import json
import pickle
import subprocess
import sys

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from core_helpers import custom_arfima, noise, only_doubts

import fdes_nb as fd

pytestmark = only_doubts
D, N = fd.ARFIMA(), 72
MONTHS = pd.period_range("2001-03", periods=N, freq="M")
X = pd.Series(fd.simulate(D, {"d": 0.25}, N, rng=0), MONTHS, name="x")
GAPPY = X.where(np.arange(N) % 9 != 4)
RAIN = pd.Series(noise(N + 6, 1), pd.period_range("2001-03", periods=N + 6, freq="M"), name="rain")
EVERYTHING = {"detrend": "linear", "exog": RAIN, "seasonal": 4, "shift": "2004-01"}
MODELS = [D, fd.ARFIMA(1), fd.ARFIMA(1, 1), fd.ARFIMA(1, d=0), fd.FEXP(1), fd.FGN(), custom_arfima()]
LIKELIHOODS = ["debiased", "restricted", "exact"]


def usable(result):
    "It prints, is strict JSON, survives pickling, and draws."
    again = pickle.loads(pickle.dumps(result))
    assert repr(again) == repr(result) and "nan" not in repr(result).split()
    assert json.dumps(again.to_dict(), allow_nan=False) == json.dumps(result.to_dict())
    drawn = result.plot().has_data()
    plt.close("all")
    return drawn


@pytest.mark.parametrize("likelihood", LIKELIHOODS)
@pytest.mark.parametrize(
    "model", [*MODELS[:2], *(pytest.param(m, marks=pytest.mark.slow) for m in MODELS[2:])], ids=str
)
def test_every_model_takes_every_option_at_once(model, likelihood):
    fit = fd.fit(GAPPY, model, likelihood=likelihood, **EVERYTHING)
    assert (fit.likelihood, fit.converged, fit.shifts) == (likelihood, True, (pd.Period("2004-01"),))
    null = {model.names[-1]: fit.params.iloc[-1] * 0.5 + 0.1}
    results = [fit.test(null, method=method, draws=19, rng=0) for method in ("simulation", "wild", "chi2")]
    results += [fit, fit.test({"rain": 0}), fit.confint("shift"), fit.trend(), fit.forecast(6, exog=RAIN)]
    assert all(map(usable, [*results, fit.goodness_of_fit()]))


@pytest.mark.parametrize("likelihood", ["whittle", *LIKELIHOODS])
def test_adding_the_regressors_to_the_series_moves_only_the_coefficients(likelihood):
    x, t = X if likelihood == "whittle" else GAPPY, np.arange(N)
    moved = 3 * x + 100 + 0.5 * t - 2 * RAIN[:N] + 7 * (MONTHS >= "2004-01")
    before, after = (fd.fit(each, D, likelihood=likelihood, **EVERYTHING) for each in (x, moved))
    assert after.params["d"] == pytest.approx(before.params["d"], abs=1e-6)
    change = (after.coef.estimate - 3 * before.coef.estimate)[["const", "trend", "rain", "shift", "season2"]]
    np.testing.assert_allclose(change, [100, 0.5, -2, 7, 0], atol=1e-4)
    for method in ("simulation", "wild"):
        old, new = (fit.test({"d": 0.1}, method=method, draws=99, rng=0).pvalue for fit in (before, after))
        assert old == new


@pytest.mark.parametrize("method", ["fdes", "exponential", "bootstrap"])
def test_the_papers_tests_need_the_debiased_likelihood_and_then_take_gaps(method):
    with pytest.raises(fd.InputError, match="debiased"):
        fd.fit(GAPPY, D, likelihood="restricted").test({"d": 0}, method=method)
    fit = fd.fit(GAPPY, D, likelihood="debiased")
    near, far = (fit.test({"d": fit.params["d"] - gap}, method=method, rng=0).pvalue for gap in (0.02, 0.5))
    assert far < 0.05 and near > 0.5


def test_seasons_that_have_their_means_are_not_reported_as_a_cycle():
    assert not any("cycle" in note for note in fd.fit(fd.datasets.elnino(), D, seasonal=12).notes)


def test_the_interpolated_means_of_a_long_series_are_the_computed_ones():
    series = np.where(np.arange(3000) % 11 == 3, np.nan, noise(3000))
    whittle = fd.fit(series, D, detrend="linear", likelihood="debiased").estimator
    points = np.linspace(-0.5, 1.3, 300)[:, None]
    np.testing.assert_allclose(whittle.spectrum(points)[::7], whittle.spectrum(points[::7]), rtol=1e-6)


def test_the_default_likelihood():
    long = np.where(np.arange(900) == 5, np.nan, noise(900))
    fits = [
        fd.fit(X, D, detrend="linear"),
        fd.fit(GAPPY, D),
        fd.fit(X, D, seasonal=12),
        fd.fit(long, fd.FGN()),
    ]
    assert [fit.likelihood for fit in fits] == ["whittle", "restricted", "restricted", "debiased"]


@pytest.mark.parametrize(
    "x, options, message",
    [
        (X, {"exog": pd.DataFrame({"a": RAIN, "b": 2 * RAIN})}, "collinear.*b is a combination of a"),
        (X, {"exog": np.ones(N)}, "collinear"),
        (X, {"exog": RAIN.where(RAIN.index != "2002-01")}, "'rain' has a gap at 2002-01"),
        (X, {"exog": RAIN.iloc[3:]}, "'rain' has a gap at 2001-03"),
        (X, {"exog": RAIN.set_axis(RAIN.index + 200)}, "does not match"),
        (X, {"exog": np.arange(N - 1.0)}, "71 rows"),
        (X, {"exog": ["a"] * N}, "regressor"),
        (X, {"exog": RAIN.rename("d")}, "cannot be called 'd'"),
        (X, {"exog": X}, "explain the series exactly"),
        (X[:16], {"seasonal": 12}, "too short"),
        (X, {"seasonal": 1}, "seasonal"),
        (X, {"shift": "1990-01"}, "neither a time"),
        (X, {"shift": True}, "needs a time"),
        (X, {"shift": [20, "2002-11"]}, "same time twice"),
        (X, {"shift": "2001-03"}, "values on both sides"),
        (X.where(np.arange(N) < 5), {}, "too short"),
        (GAPPY, {"likelihood": "whittle"}, "debiased"),
        (X, {"likelihood": "restrictd"}, "did you mean 'restricted'"),
        (X, {"likelihood": "restricted", "taper": 0.1}, "no taper"),
    ],
)
def test_a_design_that_cannot_be_fitted_is_refused_with_its_cause(x, options, message):
    with pytest.raises(fd.InputError, match=message):
        fd.fit(x, D, **options)


def test_questions_that_a_fit_cannot_answer():
    plain, rainy = fd.fit(X, D), fd.fit(X, D, exog=RAIN)
    for call, message in [
        (lambda: plain.test({"trend": 0}), "detrend='linear'"),
        (plain.trend, "detrend='linear'"),
        (lambda: rainy.test({"rain": 0, "d": 0}), "nothing else"),
        (lambda: rainy.test({"rain": 0}, method="fdes"), "integrated"),
        (lambda: rainy.forecast(3), "needs exog"),
        (lambda: rainy.forecast(9, exog=RAIN), "no value for 2007-09"),
        (lambda: plain.forecast(0), "steps"),
        (lambda: plain.forecast(3, level=95), "level"),
    ]:
        with pytest.raises(fd.InputError, match=message):
            call()


def test_a_domain_beyond_three_halves():
    wide = fd.ARFIMA(d=(-0.5, 2.5))
    np.testing.assert_allclose(fd.fit(X, wide).forecast(2).high, fd.fit(X, D).forecast(2).high, rtol=1e-3)
    steep = fd.fit(X.cumsum().cumsum(), wide, taper="hann", exog=np.arange(N), likelihood="whittle")
    assert steep.params["d"] > 1.5 and usable(steep)
    for call in (
        lambda: steep.forecast(2, exog=[N, N + 1]),
        lambda: steep.coef,
        lambda: fd.fit_many([X], wide, {"const": 0}),
    ):
        with pytest.raises(fd.InputError, match="below 1.5"):
            call()


def test_a_forecast_continues_the_dates_and_the_seasons():
    forecast = fd.fit(0.01 * GAPPY + MONTHS.month, D, seasonal=12).forecast(14)
    assert forecast.mean.index.equals(pd.period_range("2007-03", periods=14, freq="M"))
    np.testing.assert_allclose(forecast.mean, forecast.mean.index.month, atol=0.03)


def test_white_noise_gives_least_squares():
    trend = fd.fit(GAPPY, fd.ARFIMA(d=0), detrend="linear").trend()
    assert trend.least_squares == pytest.approx({key: getattr(trend, key) for key in trend.least_squares})


def test_orders_levels_and_panels_follow_the_fit():
    fit = fd.fit(GAPPY, D, **EVERYTHING)
    table = fd.fit_many(pd.DataFrame({"a": GAPPY, "b": X}), D, {"trend": 0}, **EVERYTHING)
    assert table.d["a"] == pytest.approx(fit.params["d"], abs=1e-5) and table.d["a"] != table.d["b"]
    assert table.pvalue["a"] == pytest.approx(fit.test({"trend": 0}).pvalue, rel=1e-3)
    assert len(fd.select_order(GAPPY, 1, 0, **EVERYTHING)) == 2
    (row,) = fit.level_check({"trend": 0}, runs=400, rng=0).query("method == 'integrated'").itertuples()
    assert row.low < 0.05 < row.high


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory in Linux's unit")
def test_a_long_series_with_gaps_builds_no_matrix():
    program = """
import resource, numpy as np, fdes_nb as fd
x = fd.simulate(fd.ARFIMA(), {"d": 0.3}, 100_000, rng=0) + 1e-4 * np.arange(100_000)
x[np.random.default_rng(0).random(100_000) < 0.1] = np.nan
fit = fd.fit(x, fd.ARFIMA(), detrend="linear")
low, high = fit.confint("trend", 0.999)
assert abs(fit.params["d"] - 0.3) < 0.015 and 0 < low < 1e-4 < high
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""
    assert int(subprocess.check_output([sys.executable, "-W", "ignore", "-c", program])) < 2**20
