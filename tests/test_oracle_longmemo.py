"""Four classic series against R's spec.pgram and longmemo, at the tolerances that the file states."""

import numpy as np
import pandas as pd
import pytest
from core_helpers import only_doubts, oracle

import fdes_nb as fd

pytestmark = [only_doubts, pytest.mark.usefixtures("backend")]
ORDERS = {
    "NileMin": ["0,0", "1,0", "1,1"],
    "NhemiTemp": ["0,0", "1,0"],
    "NBSdiff1kg": ["0,0", "1,0"],
    "videoVBR": ["1,1"],
}
TOLERANCE = {"0,0": 1e-4, "1,0": 1e-3, "1,1": 3e-3}
every_series = pytest.mark.parametrize("name", ORDERS)
every_fit = pytest.mark.parametrize("name, order", [(n, order) for n in ORDERS for order in ORDERS[n]])


@pytest.fixture(scope="module")
def expected(shared):
    return oracle(shared, "longmemo")


@pytest.fixture
def x(shared, name):
    return np.loadtxt(shared / "data" / "series" / f"{name}.csv", skiprows=1)


@pytest.fixture
def fit(x, order):
    return fd.fit(x, fd.ARFIMA(*map(int, order.split(","))), centre=False)


@pytest.fixture
def entry(expected, name, order):
    return expected[name]["WhittleEst"][order]


def in_their_order(values):
    return [values["d"], *values.filter(like="ar"), *values.filter(like="ma")]


def test_no_entry_of_the_file_is_left_out(expected):
    assert {name: list(expected[name]["WhittleEst"]) for name in set(expected) - {"about"}} == ORDERS
    keys = {"n", "spec.pgram first5", "FEXPest order 0, d", "FEXPest order 2, d", "WhittleEst"}
    assert all(set(expected[name]) == keys for name in ORDERS)


@every_series
def test_spec_pgram(x, expected, name):
    entry, n = expected[name]["spec.pgram first5"], expected[name]["n"]
    assert len(x) == n
    assert 2 * np.pi * fd.periodogram(x).ordinates[:5] == pytest.approx(entry["taper_0"], rel=1e-9)
    k = n // 10
    mean_square = 1 - 2 * k * (5 / 8) / n  # the bell's own; R divides by its limit, 0.875
    ours = 2 * np.pi * fd.periodogram(x, taper=0.1).ordinates[:5]
    assert ours * mean_square / 0.875 == pytest.approx(entry["taper_0.1"], rel=1e-9)


@every_series
@pytest.mark.parametrize("terms", [0, 2])
def test_fexp_est(x, expected, name, terms):
    fit = fd.fit(x, fd.FEXP(terms, "polynomial", d=(-10, 10)))
    assert fit.params["d"] == pytest.approx(expected[name][f"FEXPest order {terms}, d"], abs=5e-4)


@every_fit
def test_whittle_est(fit, entry, order):
    wanted = [entry["d"], *entry["ar"], *entry["ma"]]
    assert in_their_order(fit.params) == pytest.approx(wanted, abs=TOLERANCE[order])
    assert fit.sigma2 * 2 * ((fit.n - 1) // 2) / fit.n == pytest.approx(entry["sigma2"], rel=1e-5)


@every_fit
def test_standard_errors(fit, entry, order):
    "longmemo's sum misses part of the pole, so with an AR part the exact limit is over 1% below it."
    theirs, exact = (
        pd.Series(np.sqrt(np.diag(fit.cov(kind))), fit.params.index) for kind in ("longmemo", "asymptotic")
    )
    assert in_their_order(theirs) == pytest.approx(entry["se"], rel=0.01)
    assert exact["d"] < theirs["d"]
    if order == "0,0":
        assert in_their_order(exact) == pytest.approx(entry["se"], rel=0.01)


@every_fit
def test_berans_test(fit, entry, order):
    "The file gives no tolerance here: T takes that of the estimates, and p is compared as a normal score."
    from scipy.special import ndtri

    result, tolerance = fit.goodness_of_fit(), TOLERANCE[order]
    assert result.statistic == pytest.approx(entry["gof_Tn"], rel=tolerance)
    allowed = tolerance * np.pi * entry["gof_Tn"] * np.sqrt(fit.n / 2)
    assert ndtri(result.pvalue) == pytest.approx(ndtri(entry["gof_p"]), abs=allowed)


@every_fit
def test_berans_formulas_at_rs_own_estimates(fit, entry):
    from fdes_nb.significance.adequacy import beran_pvalue, beran_statistic

    theta = np.array([*entry["ar"], entry["d"], *entry["ma"]])
    residuals = fit.periodogram.ordinates / np.exp(fit.model.log_spectrum(theta, fit.periodogram.frequencies))
    statistic = beran_statistic(residuals, fit.n)
    assert statistic == pytest.approx(entry["gof_Tn"], rel=1e-8)
    assert beran_pvalue(statistic, fit.n) == pytest.approx(entry["gof_p"], rel=1e-5, abs=0)


@every_fit
def test_longmemos_standard_errors_are_a_riemann_sum(fit, entry):
    "longmemo replaces ∫zzᵀ by a sum over 10,000 frequencies, which misses a little of the logarithm at zero."
    theta, step = np.array([*entry["ar"], entry["d"], *entry["ma"]]), 2 * np.pi / 10_000
    z = fit.model.gradient(theta, step * np.arange(1, 5000))
    se = np.sqrt(np.diag(4 * np.pi * np.linalg.inv(2 * step * z.T @ z) / fit.n))
    assert in_their_order(pd.Series(se, fit.params.index)) == pytest.approx(entry["se"], rel=1e-4)
