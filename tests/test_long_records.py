"""Long records with gaps: the default likelihood, what it answers, and Hector's numbers."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import special

import fdes_nb as fd
from fdes_nb.significance.integrated import LeastSquares, Mixture, log_prior
from fdes_nb.significance.refits import REFITTED

pytestmark = pytest.mark.filterwarnings("ignore::fdes_nb.InferenceWarning")
NOISE, N = fd.ARFIMA(), 600
GAPS = np.arange(N) % 11 == 5


@pytest.fixture(autouse=True)
def compiled(monkeypatch):
    monkeypatch.setenv("FDES_BACKEND", "numba")


def record(model, params, n, missing=0.1, size=None, seed=0):
    series = fd.simulate(model, params, n, size, rng=seed)
    series[..., 1:-1][..., np.random.default_rng(seed).random(n - 2) < missing] = np.nan
    return series


def test_graz_matches_hector(shared):
    hector = json.loads((shared / "oracle/hector.json").read_text())["GRAZ_u"]
    height = pd.read_csv(shared / "data/gnss/GRAZ_u.csv", index_col=0, parse_dates=True).mm
    cycles = [365.25, 182.625]
    fit = fd.fit(height, NOISE + fd.WhiteNoise(), detrend="linear", cycles=cycles, shift=hector["shifts"])
    assert fit.likelihood == "restricted" and abs(fit.params["d"] - hector["d"]) < 0.03
    assert abs(fit.trend().slope - hector["trend_per_year"]) < hector["trend_se"] / 5
    assert 365.25 * fit.coef.se["trend"] == pytest.approx(hector["trend_se"], rel=0.02)


@pytest.mark.parametrize("white, seed", [(0, 0), (0, 1), (3, 2)])
def test_the_interval_of_a_long_record_is_that_of_a_fine_grid(white, seed):
    model = NOISE + fd.WhiteNoise()
    fit = fd.fit(record(model, {"d": 0.6, "white": white}, 2200, seed=seed), model, detrend="linear")
    roots = np.sqrt(fit.params["white"] + 8 * fit.se["white"]) * (np.arange(24) + 0.5) / 24
    points = np.array([(d, root**2) for d in np.linspace(0.35, 1, 40) for root in roots])
    problem = LeastSquares(model, fit.estimator.design, fit.series.to_numpy()[None], np.eye(2)[1:])
    (criterion,), ((centres,),), ((scales,),) = problem.at(points)
    weights = special.softmax(np.log(points[:, 1]) / 2 + log_prior(model, points) - criterion / 2)
    ends = Mixture(weights, centres, scales, problem.df).quantile([0.025, 0.975])
    np.testing.assert_allclose(tuple(fit.confint("trend")), ends, atol=0.01 * np.ptp(ends))


@pytest.mark.parametrize(
    "model, missing, options, likelihood",
    [
        (NOISE, 0.1, {}, "restricted"),
        (fd.ARFIMA(1), 0.1, {}, "restricted"),
        (fd.WhiteNoise() + fd.RandomWalk(), 0.1, {}, "restricted"),
        (NOISE, 0.1, {"taper": 0.1}, "debiased"),
        (NOISE, 0.1, {"band": (4, 200)}, "debiased"),
        (fd.FGN(), 0.1, {}, "debiased"),
        (NOISE, 0, {"shift": 300}, "debiased"),
        (NOISE, 0, {}, "whittle"),
    ],
    ids=str,
)
def test_the_default(model, missing, options, likelihood):
    assert fd.fit(record(NOISE, {"d": 0.3}, N, missing), model, **options).likelihood == likelihood


def test_a_steep_spectrum_with_gaps_is_estimated_within_its_errors():
    fits = fd.fit_many(record(NOISE, {"d": 0.9}, 2500, size=40), NOISE)
    z = (fits.d - 0.9) / fits.se_d
    assert abs(z.mean()) < 3 / np.sqrt(40) and 0.7 < z.std() < 1.3


def test_the_limit_holds_its_level_on_a_long_steep_record():
    null, gaps = {"d": 0.8}, np.random.default_rng(0).random(2100) < 0.1
    (rate,) = fd.level_study(NOISE, null, 2100, null, ["lr chi2"], 1000, 0, 1, gaps=gaps).rate
    assert abs(rate - 0.05) < 3 * np.sqrt(0.05 * 0.95 / 1000)
    assert fd.fit(record(NOISE, null, 2100), NOISE).compare(null).query("report").method.item() == "chi2"


def test_a_model_without_states_gives_the_fit_of_its_twin_that_has_them():
    series = record(fd.ARFIMA(1, d=0), {"ar1": 0.6}, 2200, 0.02)
    twin = fd.CustomModel(lambda lam, ar1: 1 / (1 - 2 * ar1 * np.cos(lam) + ar1**2), {"ar1": (0, 0.9)})
    filled, filtered = (fd.fit(series, model, likelihood="restricted") for model in (twin, fd.ARFIMA(1, d=0)))
    np.testing.assert_allclose([filled.params, filled.se], [filtered.params, filtered.se], atol=1e-4)


@pytest.mark.parametrize("n, cause", [(10_000, "2,000 gaps"), (25_000, "20,000 values")])
def test_what_no_solver_can_afford_is_refused(n, cause):
    with pytest.raises(fd.InputError, match=cause) as refusal:
        fd.fit(record(NOISE, {"d": 0.3}, n, 0.3), fd.FGN(), likelihood="restricted")
    assert refusal.value.remedy == {"likelihood": "debiased"}


@pytest.fixture(scope="module")
def fits():
    series = record(NOISE, {"d": 0.2}, N)
    return [fd.fit(series, NOISE, likelihood=name) for name in (None, "debiased", "restricted")]


NULL, FEW = {"d": 0.2}, {"draws": 199, "rng": 0}
NEED_ORDINATES = {
    "fdes": lambda fit: fit.test(NULL, method="fdes", **FEW).pvalue,
    "exponential": lambda fit: fit.test(NULL, method="exponential", **FEW).pvalue,
    "bootstrap": lambda fit: fit.test(NULL, method="bootstrap", draws=19, rng=0).pvalue,
    "score": lambda fit: fit.test(NULL, "score", "chi2").pvalue,
    "cressie-read": lambda fit: fit.test(NULL, fd.CressieRead(0.5), "chi2").pvalue,
    "interval": lambda fit: tuple(fit.confint("d", statistic="wald", method="fdes", **FEW)),
    "density": lambda fit: fit.density("d", **FEW).to_dict(),
    "log_density": lambda fit: fit.log_density([[0.2]]).tolist(),
    "sandwich": lambda fit: fit.cov("sandwich").to_numpy().tolist(),
}


@pytest.mark.parametrize("name", NEED_ORDINATES)
def test_a_default_fit_answers_from_a_debiased_refit_and_says_so(fits, name):
    (default, debiased, restricted), call = fits, NEED_ORDINATES[name]
    with pytest.warns(fd.InferenceWarning, match="refit with the debiased"):
        answer = call(default)
    expected = call(debiased)
    if name == "density":
        assert answer.pop("notes") == [REFITTED, *expected.pop("notes")]
    assert answer == expected
    with pytest.raises(fd.InputError, match="ordinates"):
        call(restricted)


def test_a_region_is_that_of_the_refit():
    series, model = record(NOISE, {"d": 0.2}, 100), fd.ARFIMA(1)
    region = fd.fit(series, model).region(("ar1", "d"), statistic="et", method="chi2")
    assert REFITTED in region.notes
    assert region.estimate == tuple(fd.fit(series, model, likelihood="debiased").params)


def test_compare_takes_each_row_from_the_fit_that_test_uses():
    fit = fd.fit(record(NOISE, {"d": 0.3}, 2100), NOISE)
    table = fit.compare({"d": 0.3}, rng=0)
    assert len(table) == 6 and REFITTED in table.attrs["notes"]
    for row in table.query("method == 'chi2'").itertuples():
        result = fit.test({"d": 0.3}, row.statistic, "chi2")
        assert result.pvalue == row.pvalue and (REFITTED in result.notes) == (
            row.statistic not in ("lr", "wald")
        )


@pytest.mark.parametrize(
    "test", [{"method": "fdes"}, {"statistic": "score"}, {"statistic": "el", "method": "chi2"}]
)
def test_a_panel_is_tested_on_debiased_refits(test):
    rows = record(NOISE, {"d": 0.3}, N, size=3)
    default, debiased = (
        fd.fit_many(rows, NOISE, {"d": 0.3}, likelihood=name, **test, **FEW) for name in (None, "debiased")
    )
    np.testing.assert_allclose(default.pvalue, debiased.pvalue)
    assert default.warning.str.contains("refit with the debiased").all() and (default.d != debiased.d).all()


def test_a_level_study_runs_each_test_on_the_likelihood_that_it_needs():
    def rates(tests, likelihood=None):
        table = fd.level_study(
            NOISE, {"d": 0.3}, N, {"d": 0.3}, tests, 200, 0, alpha=0.5, gaps=GAPS, likelihood=likelihood
        )
        return table.rate.tolist()

    with pytest.warns(fd.InferenceWarning, match="refit with the debiased"):
        both = rates(["score chi2", "lr chi2"])
    assert both == rates(["score chi2"], "debiased") + rates(["lr chi2"], "restricted")


@pytest.mark.parametrize("truths", [[0.3] * 4, [1.0] * 4, [0.9, 0.9, -0.3]])
def test_the_refits_of_long_series_are_their_fits(truths):
    series = np.array([fd.simulate(NOISE, {"d": d}, 2500, rng=seed) for seed, d in enumerate(truths)])
    estimator = fd.fit(np.where(np.arange(2500) % 11 == 5, np.nan, series[0]), NOISE).estimator
    rough, full = (estimator.estimate(estimator.prepare(series), rough=flag).best for flag in (True, False))
    np.testing.assert_allclose(rough.value, full.value, rtol=0, atol=0.03 / 2500)


def test_orders_are_ranked_under_one_likelihood():
    series, models = record(NOISE, {"d": 0.3}, N), [NOISE, fd.FGN()]
    default, debiased = (
        fd.select_order(series, models=models, likelihood=name) for name in (None, "debiased")
    )
    assert default.bic.tolist() == debiased.bic.tolist()


def test_a_long_record_is_forecast_simulated_and_searched():
    series = record(NOISE, {"d": 0.3}, 2500) + 3 * (np.arange(2500) >= 1500)
    fit = fd.fit(series, NOISE, shift="search")
    assert fit.likelihood == "restricted" and abs(fit.shifts[0] - 1500) <= 2
    for method in ("simulation", "wild"):
        assert fit.test({"d": 0.1}, method=method, draws=39, rng=0).pvalue == 1 / 40
    walk = fd.fit(record(fd.RandomWalk(), {}, 2500), fd.RandomWalk())
    np.testing.assert_allclose(walk.forecast(3).mean, walk.series.iloc[-1])
