"""Nulls on several coefficients, and on linear combinations of coefficients or of parameters."""

import numpy as np
import pytest
from core_helpers import only_doubts
from scipy import linalg, optimize, stats

import fdes_nb as fd

pytestmark = only_doubts
N, AR2, TRUTH = 80, fd.ARFIMA(2, d=0), {"ar1": 0.6, "ar2": -0.3}
T, Z = np.arange(N), np.random.default_rng(1).normal(size=N)
X = fd.simulate(fd.ARFIMA(), {"d": 0.3}, N, rng=0) + 0.01 * T + 0.3 * Z
Y = fd.simulate(AR2, TRUTH, 150, rng=0)
OPTIONS = {"detrend": "linear", "exog": {"z": Z}}


def test_with_the_memory_known_the_joint_test_is_that_of_gls():
    lags = np.arange(1, N)
    root = np.linalg.cholesky(linalg.toeplitz(np.r_[1, np.cumprod((lags - 0.7) / (lags - 0.3))]))
    y, design = np.linalg.solve(root, X - 0.2 * Z), np.linalg.solve(root, np.column_stack([np.ones(N), T, Z]))
    whole, reduced = (
        np.linalg.lstsq(columns, y, rcond=None)[1].item() for columns in (design, design[:, :1])
    )
    f = (reduced - whole) / 2 / (whole / (N - 3))
    result = fd.fit(X, fd.ARFIMA(d=0.3), **OPTIONS).test({"trend": 0, "z": 0.2})
    assert (result.statistic, result.pvalue) == pytest.approx((f, stats.f.sf(f, 2, N - 3)))
    assert result.quantile(0.95) == pytest.approx(stats.f.ppf(0.95, 2, N - 3)) and result.plot().has_data()


@pytest.mark.parametrize("method", ["integrated", "wild", "chi2"])
def test_a_combination_is_the_coefficient_of_another_design(method):
    combined = fd.fit(X, fd.ARFIMA(), **OPTIONS).confint("z + 10 * trend", method=method)
    other = fd.fit(X, fd.ARFIMA(), exog={"sum": Z, "rest": T - 10 * Z}).confint("sum", method=method)
    assert (combined.estimate, *combined) == pytest.approx((other.estimate, *other), rel=1e-5)


def test_a_joint_test_depends_only_on_what_the_null_spans_and_serves_every_entry_point():
    fit, null = fd.fit(X, fd.ARFIMA(), **OPTIONS), {"trend": 0.01, "z": 0}
    pvalue = fit.test(null).pvalue
    assert fit.test({"trend + z": 0.01, "z - trend": -0.01}).pvalue == pytest.approx(pvalue)
    assert fd.fit_many([X], fd.ARFIMA(), null, **OPTIONS).pvalue.item() == pytest.approx(pvalue)
    assert fit.sensitivity(null, rng=0).table.pvalue.iloc[0] == pytest.approx(pvalue)
    table = fit.level_check(null, ["F integrated"], runs=100, rng=0)
    assert table.low.item() < 0.05 < table.high.item()


def test_an_exact_name_wins_over_parsing():
    fit = fd.fit(X, fd.ARFIMA(), exog={"a": Z, "b": T, "a - b": np.sin(T)})
    assert fit.confint("a - b").estimate == fit.coef.estimate["a - b"]
    assert fit.confint("a-b").estimate == pytest.approx(fit.coef.estimate["a"] - fit.coef.estimate["b"])


@pytest.mark.parametrize("likelihood", ["whittle", "debiased", "restricted"])
def test_a_combination_of_parameters_against_a_search_along_its_line(likelihood, backend):
    fit = fd.fit(Y, AR2, likelihood=likelihood)

    def ratio(ar2):
        return fit.test({"ar1": 0.45 - ar2, "ar2": ar2}, method="chi2").statistic

    least = optimize.minimize_scalar(ratio, bounds=(-0.6, 0.2)).fun
    assert fit.test({"ar1 + ar2": 0.45}, method="chi2").statistic == pytest.approx(least, abs=1e-4)


@pytest.mark.parametrize(
    "method", ["chi2", "simulation", "fdes", "exponential", "bootstrap", "wild", "double"]
)
@pytest.mark.parametrize("alternative", ["two-sided", "less"])
def test_a_multiple_of_one_parameter_is_that_parameter(method, alternative):
    fit, options = fd.fit(Y, AR2), {"method": method, "alternative": alternative, "draws": 99, "rng": 0}
    plain, doubled = fit.test({"ar2": -0.2}, **options), fit.test({"2 * ar2": -0.4}, **options)
    assert (doubled.statistic, doubled.pvalue) == pytest.approx((plain.statistic, plain.pvalue), abs=1e-3)


def test_the_interval_of_a_combination_inverts_its_test():
    fit, ones = fd.fit(Y, AR2), np.ones(2)
    for end in fit.confint("ar1 + ar2", method="chi2"):
        assert fit.test({"ar1 + ar2": end}, method="chi2").pvalue == pytest.approx(0.05, abs=1e-3)
    low, high = fit.confint("ar1 + ar2", statistic="wald", method="chi2")
    assert high - low == pytest.approx(2 * 1.96 * np.sqrt(ones @ fit.cov("sandwich") @ ones), rel=1e-3)


def test_a_unit_root_is_rejected_for_a_stationary_series_and_not_for_a_walk():
    null = {"ar1 + ar2": 1}
    assert fd.fit(Y, AR2).test(null, draws=199, rng=0).pvalue == 1 / 200
    walk = np.cumsum(fd.simulate(fd.ARFIMA(1, d=0), {"ar1": 0.4}, 150, rng=0))
    assert fd.fit(walk, AR2).test(null, draws=199, rng=0).pvalue > 0.05


@pytest.mark.parametrize(
    "model, null, options, cause",
    [
        (AR2, {"ar1 + ar2": 1.2}, {}, "outside the domain"),
        (AR2, {"ar1 * ar2": 0}, {}, "not a parameter"),
        (AR2, {"ar1 + ar2": 0, "2 * ar1 + 2 * ar2": 0}, {}, "follows from the others"),
        (AR2, {"ar1 + trend": 0}, {}, "not a parameter"),
        (fd.ARFIMA(), {"trend": 0, "d": 0}, {}, "nothing else but coefficients"),
        (fd.ARFIMA(), {"trend": 0, "z": 0}, {"alternative": "less"}, "one-sided"),
        (fd.ARFIMA(), {"trend": 0, "z": 0}, {"method": "wild"}, "one combination at a time"),
        (fd.ARFIMA(), {"const": 0, "z": 0}, {}, "constant has no meaning"),
    ],
)
def test_what_cannot_be_tested_is_refused(model, null, options, cause):
    with pytest.raises(fd.InputError, match=cause):
        fd.fit(X, model, **OPTIONS).test(null, **options)


@pytest.mark.parametrize("likelihood", ["whittle", "restricted"])
@pytest.mark.parametrize("name", ["d", "white"])
def test_a_combination_in_a_sum_of_models(likelihood, name):
    model = fd.ARFIMA() + fd.WhiteNoise()
    fit = fd.fit(fd.simulate(model, {"d": 0.6, "white": 2}, 150, rng=0), model, likelihood=likelihood)
    plain, doubled = fit.test({name: 0.3}, method="chi2"), fit.test({f"2 * {name}": 0.6}, method="chi2")
    assert doubled.statistic == pytest.approx(plain.statistic, abs=1e-4)
