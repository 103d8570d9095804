"""Regressors, gaps, the exact law and the model-free estimates, against independent implementations."""

import numpy as np
import pandas as pd
import pytest
from core_helpers import only_doubts, oracle
from scipy import special

import fdes_nb as fd
from fdes_nb.inference.options import recipe
from fdes_nb.saddlepoint.exact import ExactLaw

pytestmark = [only_doubts, pytest.mark.usefixtures("backend")]
D, T = fd.ARFIMA(), np.arange(150)
SERIES = ["NBSdiff1kg", "NhemiTemp", "NileMin", "videoVBR"]


def series(shared, name):
    return pd.read_csv(shared / "data" / "series" / f"{name}.csv").iloc[:, -1].to_numpy(float)


@pytest.mark.parametrize("design", ["mean", "trend", "trend, step", "mean, gaps", "trend, gaps"])
def test_the_restricted_debiased_and_integrated_likelihoods(shared, design):
    right, x = oracle(shared, "regression")[design], series(shared, "NileMin")[:150]
    if "gaps" in design:
        x = np.where((T % 7 == 3) | ((T >= 60) & (T < 72)), np.nan, x)
    options = {
        "detrend": "linear" if "trend" in design else "mean",
        "shift": 100 if "step" in design else None,
    }
    fit, theirs = fd.fit(x, D, likelihood="restricted", **options), right["restricted"]
    assert fit.params["d"] == pytest.approx(theirs["d"], abs=1e-5)
    ours = [*fit.coef.estimate, *fit.coef.se, fit.sigma2, fit.test({"d": 0}, method="chi2").statistic]
    np.testing.assert_allclose(ours, [*theirs["beta"], *theirs["se"], theirs["sigma2"], theirs["lr"]], 1e-4)
    debiased = fd.fit(x, D, likelihood="debiased", **options)
    assert debiased.params["d"] == pytest.approx(right["debiased_d"], abs=1e-5)
    forecast, theirs = fit.forecast(5), right["integrated"]
    np.testing.assert_allclose([forecast.low[154], forecast.high[154]], theirs["forecast_interval"], 1e-4)
    if "pvalue" in theirs:
        name = fit.coef.index[-1]
        assert fit.test({name: 0}).pvalue == pytest.approx(theirs["pvalue"], rel=2e-3)
        np.testing.assert_allclose(list(fit.confint(name)), theirs["interval"], rtol=2e-3)


def test_the_exact_tails(shared):
    for case in oracle(shared, "regression")["exact"]:
        whittle = recipe(D, 30, case["taper"], case["detrend"], None, True)
        score = ExactLaw(whittle, case["d0"]).score(case["value"])
        assert special.ndtr(-score) == pytest.approx(case["tail"], rel=1e-6)


@pytest.mark.parametrize("name", SERIES)
def test_the_model_free_estimates(shared, name):
    x, right = series(shared, name), oracle(shared, "peers")["series"][name]
    table = fd.memory_estimates(x).table
    for row, peer in {"local_whittle": "lw", "exact_local_whittle": "two_step_mean", "gph": "gph"}.items():
        assert (table.d[row], table.m[row]) == pytest.approx((right[peer]["d"], right[peer]["m"]), abs=1e-5)
    assert table.se["gph"] == pytest.approx(right["gph"]["se_asymptotic"])
    for epsilon in (0.02, 0.05):
        statistic = fd.qu_test(x, epsilon=epsilon, rng=0, draws=19, whiten=False).statistic
        assert statistic == pytest.approx(right["qu_textbook_d"][f"W_eps_{epsilon}"], rel=1e-6)
    ends = np.r_[right["diffseries"]["first5"], right["diffseries"]["last5"]]
    np.testing.assert_allclose(fd.fracdiff(x, 0.4)[np.r_[:5, -5:0]], ends, atol=1e-9)


@pytest.mark.parametrize(
    "case", ["0d0", "0d0_trend", *(pytest.param(c, marks=pytest.mark.slow) for c in ("1d0", "1d0_trend"))]
)
@pytest.mark.parametrize("name", SERIES)
def test_the_exact_likelihood_is_that_of_r_arfima(shared, name, case):
    x, right = series(shared, name), oracle(shared, "peers")["series"][name]["arfima_tight"][case]
    detrend = "linear" if "trend" in case else "mean"
    fit = fd.fit(x, fd.ARFIMA(int(case[0])), detrend=detrend, likelihood="exact")
    if fit.params["d"] < -0.3:  # a higher maximum, which R's local search does not reach
        assert "second_mode" in right and right["second_mode"]["loglik"] > right["loglik"]
        fit = fd.fit(x, fd.ARFIMA(1, d=(0, 0.5)), detrend=detrend, likelihood="exact")
    np.testing.assert_allclose(fit.params, [right[key] for key in ("ar", "d") if key in right], atol=2e-5)
    assert fit.sigma2 == pytest.approx(right["sigma2_ml"], rel=1e-5)
    np.testing.assert_allclose(fit.forecast(len(right["forecast"])).mean, right["forecast"], rtol=1e-4)
    if "slope" in right:
        assert fit.coef.estimate["trend"] == pytest.approx(right["slope"], rel=1e-3)
