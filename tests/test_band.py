"""A fit on a band of periods; and one-step predictions with their errors."""

import numpy as np
import pandas as pd
import pytest
from core_helpers import only_doubts
from released.freeze import answer
from scipy import fft, linalg, optimize, stats

import fdes_nb as fd

pytestmark = only_doubts
M, N = fd.ARFIMA(), 400
X = fd.simulate(M, {"d": 0.3}, N, rng=0)


def low_passed(series, period):
    transform = fft.rfft(series)
    return fft.irfft(np.where(np.arange(transform.shape[-1]) <= N / period, transform, 1e-3 * transform))


def test_the_estimate_and_its_error_use_only_the_ordinates_in_the_band(backend):
    j = np.arange(8, 81)  # periods from 400/80 = 5 to 400/8 = 50
    ordinates, z = np.abs(fft.rfft(X)[j]) ** 2, -2 * np.log(2 * np.sin(np.pi * j / N))
    found = optimize.minimize_scalar(lambda d: np.log(np.mean(ordinates * np.exp(-d * z))) + d * z.mean())
    fit = fd.fit(X, M, band=(5, 50))
    assert (fit.params["d"], fit.se["d"]) == pytest.approx((found.x, (len(j) * z.var()) ** -0.5), abs=1e-6)
    assert len(fit.periodogram.ordinates) == len(j) and "periods from 5 steps to 50 steps" in str(fit)
    assert fit.cov("asymptotic").iloc[0, 0] == pytest.approx(fit.se["d"] ** 2, rel=0.1)


@pytest.mark.parametrize("method", ["simulation", "exact", "fdes", "exponential", "bootstrap", "chi2"])
def test_what_a_filter_did_outside_the_band_changes_nothing(method):
    whole, cut = (fd.fit(x, M, band=(8, None)) for x in (X, low_passed(X, 8)))
    pvalues = [fit.test({"d": 0.2}, method=method, draws=199, rng=0).pvalue for fit in (whole, cut)]
    assert pvalues[0] == pytest.approx(pvalues[1]) and not cut.notes


@pytest.mark.parametrize("test", ["lr chi2", "estimate exact", "score chi2", "lr simulation"])
def test_the_level_in_a_band(test):
    table = fd.level_study(M, {"d": 0.2}, N, {"d": 0.2}, [test], 200, 0, band=(4, 100), draws=19)
    assert stats.binomtest(round(200 * table.rate.item()), 200, 0.05).pvalue > 0.001


def test_a_band_serves_every_entry_point():
    nile = fd.datasets.nile()
    d = fd.fit(nile, M, band=(3, 50)).params["d"]
    assert d != fd.fit(nile, M).params["d"] == fd.fit(nile, M, band=(2, None)).params["d"]
    assert fd.fit(nile, M, band=("3 years", "50 years")).params["d"] == d
    assert fd.fit_many([nile], M, band=(3, 50)).d.item() == pytest.approx(d)
    assert fd.select_order(nile, 0, 0, band=(3, 50)).estimate.item() == f"d = {d:.3f}"
    assert answer("fit nile --band 3,50")["params"]["d"] == pytest.approx(d)
    assert answer("trend nile --band 3,")["band"] == [3, None]
    gappy = fd.fit(nile.mask(nile.index % 9 == 0), M, band=(3, 50), detrend="linear")
    assert gappy.likelihood == "debiased" and "band" in [note.code for note in gappy.trend().notes]
    assert fd.fit(nile, M, band=(3, 50)).sensitivity({"d": 0}, 0, draws=19).table.pvalue.notna().all()


@pytest.mark.parametrize(
    "options, cause",
    [
        ({"band": 5}, "pair of periods"),
        ({"band": (50, 5)}, "shorter period first"),
        ({"band": (-1, 5)}, "above 0"),
        ({"band": (150, 500)}, "holds 2 of the periods"),
        ({"band": (2, 50), "likelihood": "restricted"}, "uses every period"),
        ({"band": (2, 50), "centre": False}, "takes no band"),
    ],
)
def test_a_band_that_cannot_be_used_is_refused(options, cause):
    with pytest.raises(fd.InputError, match=cause):
        fd.fit(X, M, **options)


@pytest.mark.parametrize(
    "n, gaps, tolerance", [(60, 0, 1e-8), (60, 9, 1e-8), (1200, 0, 0.05), (1200, 40, 0.05)]
)
@pytest.mark.parametrize(
    "model", [fd.ARFIMA(d=0.3), fd.CustomModel(lambda lam, a: lam**a, {"a": (-0.6, -0.5)})]
)
def test_innovations_are_the_errors_of_the_best_prediction_from_the_past(model, n, gaps, tolerance):
    rng, t = np.random.default_rng(0), np.arange(n)
    x = pd.Series(
        fd.simulate(M, {"d": 0.3}, n, rng=rng) + 0.01 * t, pd.period_range("1900-01", periods=n, freq="M")
    )
    x.iloc[rng.choice(t[1:-1], gaps, replace=False)] = np.nan
    fit, seen = fd.fit(x, model, detrend="linear"), x.notna().to_numpy()
    noise = (x - fit.coef.estimate["const"] - fit.coef.estimate["trend"] * t)[seen]
    covariance = linalg.toeplitz(model.lags(fit.params.to_numpy()[None], n).gamma[0])[seen][:, seen]
    root = np.linalg.cholesky(covariance)
    errors = root.diagonal() * linalg.solve_triangular(root, noise, lower=True)
    assert np.std(fit.innovations[seen] - errors) < tolerance
    pd.testing.assert_series_equal(fit.fitted + fit.innovations, x, check_names=False)


def test_a_random_walk_is_predicted_by_its_last_value():
    x = X.cumsum()
    np.testing.assert_allclose(fd.fit(x, fd.ARFIMA(d=1)).fitted[1:], x[:-1], atol=1e-8)
