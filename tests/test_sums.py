"""Sums and products of models, white noise, the random walk and seasonal noise."""

import pickle
from itertools import permutations

import dense
import numpy as np
import pytest
from core_helpers import arfima_spectrum, custom_arfima, only_doubts
from statsmodels.tsa.api import UnobservedComponents

import fdes_nb as fd
from fdes_nb import ARFIMA, FGN, RandomWalk, Seasonal, WhiteNoise
from fdes_nb.cli.arguments import model_from, parser
from fdes_nb.cli.models import with_parts
from fdes_nb.cli.wording import in_flags
from fdes_nb.significance.integrated import LeastSquares, by_sampling

pytestmark = only_doubts
LAM = np.linspace(0.05, 3.1, 11)


def f(lam, ar1=0.0, d=0.0):
    return arfima_spectrum(lam, ar1, d)


def gain(lam, phi):
    return 2 * np.pi * f(lam, phi)


# A model, a point, and its spectrum written out.
CASES = [
    (ARFIMA() + WhiteNoise(), {"d": 0.3, "white": 2}, lambda lam, d, w: f(lam, 0, d) + w * f(lam)),
    (ARFIMA() + WhiteNoise(), {"d": 0.8, "white": 1e3}, lambda lam, d, w: f(lam, 0, d) + w * f(lam)),
    (WhiteNoise() + RandomWalk(), {"walk": 0.01}, lambda lam, r: f(lam) + r * f(lam, 0, 1)),
    (
        ARFIMA(1) + WhiteNoise() + RandomWalk(),
        {"ar1": 0.5, "d": -0.2, "white": 0.5, "walk": 0.1},
        lambda lam, a, d, w, r: f(lam, a, d) + w * f(lam) + r * f(lam, 0, 1),
    ),
    (
        ARFIMA(d=0.5) + ARFIMA(1, d=0),
        {"ar1": -0.6, "arma": 3},
        lambda lam, a, r: f(lam, 0, 0.5) + r * f(lam, a),
    ),
    (
        RandomWalk() + custom_arfima(),
        {"ar1": 0.4, "d": 0.2, "custom": 5},
        lambda lam, a, d, r: f(lam, 0, 1) + r * f(lam, a, d),
    ),
    (
        ARFIMA(1) * Seasonal(4),
        {"ar1": 0.3, "d": 0.6, "sar1": 0.7},
        lambda lam, a, d, s: f(lam, a, d) * gain(4 * lam, s),
    ),
    (
        (ARFIMA() + WhiteNoise()) * ARFIMA(1, d=0) + RandomWalk(),
        {"d": 0.3, "white": 0.7, "ar1": 0.4, "walk": 0.02},
        lambda lam, d, w, a, r: (f(lam, 0, d) + w * f(lam)) * gain(lam, a) + r * f(lam, 0, 1),
    ),
]
each_case = pytest.mark.parametrize(("model", "point", "spectrum"), CASES, ids=[str(c[0]) for c in CASES])


@each_case
def test_the_spectrum_and_its_derivatives(model, point, spectrum):
    theta = np.array(list(point.values()), float)
    assert model.names == tuple(point)
    assert np.exp(model.log_spectrum(theta, LAM)) == pytest.approx(spectrum(LAM, *theta))
    z, dz = dense.derivatives(lambda at: np.log(spectrum(LAM, *at)), theta, 2e-5)
    assert model.gradient(theta, LAM) == pytest.approx(z, rel=1e-4, abs=1e-6)
    assert model.hessian(theta, LAM) == pytest.approx(dz, rel=1e-3, abs=1e-4)
    assert model.hessian(np.tile(theta, (2, 3, 1)), LAM)[1, 2] == pytest.approx(model.hessian(theta, LAM))


@each_case
def test_the_lags_and_the_states_have_the_variogram_of_the_spectrum(model, point, spectrum):
    theta = np.array([list(point.values())], float)
    wanted = dense.Noise(spectrum, model.names, ()).variogram(theta[0], 40)
    lags = model.lags(theta, 40)
    (gamma,) = lags.for_contrasts()
    assert gamma[0] - gamma == pytest.approx(wanted, rel=1e-5)
    states = model.states(theta, 40)
    assert (states is None) == ("custom" in point or "sar1" in point)
    if states:
        assert states.variogram(np.arange(40))[0] == pytest.approx(wanted, rel=1e-3)
        assert states.cumulated == lags.cumulated


@each_case
def test_a_pickled_model_is_the_same(model, point, spectrum):
    theta, copy = np.array(list(point.values()), float), pickle.loads(pickle.dumps(model))
    assert str(copy) == str(model) and (copy == model or "custom" in point)
    assert np.array_equal(copy.log_spectrum(theta, LAM), model.log_spectrum(theta, LAM))


def implied_covariance(model, point, n):
    done = []

    def one_each(rng, shape):
        done.append(shape[0])
        return np.eye(*shape, k=sum(done[:-1]))

    impulses = fd.simulate(model, point, n, 2048, one_each)
    return impulses.T @ impulses


@pytest.mark.parametrize("d", [0.3, 0.8, 1.7])
def test_a_simulated_sum_has_the_covariance_of_its_parts(d):
    parts = [(ARFIMA(d=d), {}, 1), (WhiteNoise(), {}, 2), (RandomWalk(), {}, 0.1)]
    wanted = sum(weight * implied_covariance(model, point, 12) for model, point, weight in parts)
    found = implied_covariance(ARFIMA(d=d) + WhiteNoise() + RandomWalk(), {"white": 2, "walk": 0.1}, 12)
    seen = np.diff(np.eye(12), 1 + (d > 1.5))
    assert seen.T @ found @ seen == pytest.approx(seen.T @ wanted @ seen, abs=1e-6)


def test_a_part_with_no_variance_is_absent():
    model, theta = ARFIMA() + RandomWalk(), np.array([[0.2, 0.0]])
    assert model.memory(theta) == 0.2 and not model.states(theta, 9).cumulated.any()
    assert model.lags(theta, 9).gamma == pytest.approx(ARFIMA().lags(theta[:, :1], 9).gamma)


@pytest.mark.parametrize(("period", "sar1", "D"), [(12, 0.995, 0), (365, 0.8, 0), (4, 0, 0.3), (7, 0.5, 0.2)])
def test_a_seasonal_product_has_the_lags_of_its_filters(period, sar1, D):
    season, n = Seasonal(period, d=D), 2 * period + 2
    (own,) = season.lags(np.array([[sar1]]), n + 1).gamma
    wanted = 1.25 * own[:n] + 0.5 * (own[1:] + np.r_[own[1], own[: n - 1]])
    (found,) = (ARFIMA(0, 1, d=0) * season).lags(np.array([[0.5, sar1]]), n).gamma
    assert found == pytest.approx(wanted, abs=1e-4 * wanted[0])


def test_a_name_that_is_taken_gets_a_number():
    assert (ARFIMA() + ARFIMA(1)).names == ("d", "ar1", "d_2", "arfima")
    assert (Seasonal(7) * Seasonal(24)).names == ("sar1", "sar1_2")
    assert (WhiteNoise() + ARFIMA(d=0.5) + FGN()).names == ("flicker", "H", "fgn")
    assert ARFIMA() + (WhiteNoise() + RandomWalk()) == ARFIMA() + WhiteNoise() + RandomWalk()
    assert [part.label for part in (ARFIMA() + ARFIMA(1)).parts] == ["arfima_2", "arfima"]


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: WhiteNoise() + WhiteNoise(), "sigma2 can be undone by white"),
        (lambda: ARFIMA(d=0) + WhiteNoise(), "undone by white"),
        (lambda: ARFIMA(1, 1, d=0) + WhiteNoise(), "undone by ma1 and white"),
        (lambda: ARFIMA(d=1) + RandomWalk(), "undone by walk"),
        (lambda: ARFIMA(0, 1, d=1) + WhiteNoise(), "undone by ma1 and white"),
        (lambda: ARFIMA() + WhiteNoise() + WhiteNoise(), "white_2 can be undone by white"),
        (lambda: ARFIMA() * custom_arfima(), "d_2 can be undone by d"),
        (lambda: Seasonal(12, 1, 1) + WhiteNoise(), "undone by sma1 and white"),
        (lambda: Seasonal(12, d=1), "seasonal differences"),
        (lambda: Seasonal(1), "period"),
        (lambda: Seasonal(365.25), "period"),
    ],
)
def test_a_model_that_makes_no_sense_is_refused(build, cause):
    with pytest.raises(fd.InputError, match=cause):
        build()


def test_only_models_add():
    with pytest.raises(TypeError):
        ARFIMA() + 1


def test_the_exact_likelihood_keeps_any_model_stationary():
    x = fd.simulate(ARFIMA(), {"d": 0.8}, 100, rng=0)
    wanted = fd.fit(x, ARFIMA(), likelihood="exact").params["d"]
    by_slope = fd.CustomModel(lambda lam, slope: f(lam, 0, -slope / 2), {"slope": (-2, 1)})
    assert fd.fit(x, by_slope, likelihood="exact").params["slope"] == pytest.approx(-2 * wanted, abs=1e-3)
    shared = fd.CustomModel(lambda lam, a, b: f(lam, a / 4, a + b), {"a": (-1, 1), "b": (-1, 1)})
    for model in (shared, ARFIMA() + RandomWalk(), ARFIMA() * Seasonal(4, d=(0, 0.5))):
        with pytest.raises(fd.InputError, match="needs d below 0.5"):
            fd.fit(x, model, likelihood="exact")


# Fits.

LIKELIHOODS = ["whittle", "debiased", "restricted"]
NOISY = ARFIMA() + WhiteNoise()


def dense_problem(likelihood, n, columns=1, most=1e7):
    noise = dense.Noise(CASES[0][2], ("d", "white"), ((-0.5, 1), (0, most)), lambda d, w: w**-0.5 / (1 + w))
    return dense.Problem(
        noise, likelihood, np.vander(np.arange(n), columns, True), np.ones(n, bool), np.ones(n)
    )


def codes(result):
    return {note.code for note in result.notes}


@pytest.mark.parametrize("likelihood", [*LIKELIHOODS, "exact"])
@pytest.mark.parametrize(("d", "white"), [(0.45, 0.0), (0.8, 3.0), (0.9, 300.0)])
def test_a_fit_finds_the_dense_minimum(likelihood, d, white):
    x = fd.simulate(NOISY, {"d": d, "white": white}, 80, rng=1)
    fit, problem = fd.fit(x, NOISY, likelihood=likelihood), dense_problem(likelihood, 80)
    data = problem.data(x[None])
    assert fit.converged and np.isfinite(fit.se).all()
    assert problem.criterion(fit.params.to_numpy(), data)[0] < problem.minimum(data)[1][0] + 2e-3


@pytest.mark.parametrize("likelihood", LIKELIHOODS)
@pytest.mark.parametrize("walk", [1e-6, 1e-3, 1.0])
def test_the_order_of_the_parts_changes_only_the_names(likelihood, walk):
    x = fd.simulate(WhiteNoise() + RandomWalk(), {"walk": walk}, 3000 if walk < 1e-4 else 300, rng=4)
    one, other = (
        fd.fit(x, a + b, likelihood=likelihood) for a, b in permutations([WhiteNoise(), RandomWalk()])
    )
    assert 1 / 30 < one.params["walk"] / walk < 30
    assert one.params["walk"] * other.params["white"] == pytest.approx(1, rel=0.01)
    assert one.components.to_numpy() == pytest.approx(other.components.to_numpy()[::-1], rel=0.01)


@pytest.mark.parametrize("likelihood", LIKELIHOODS)
@pytest.mark.parametrize("part", [WhiteNoise(), RandomWalk()], ids=str)
def test_a_variance_of_zero_is_an_ordinary_answer(likelihood, part):
    rows = fd.simulate(ARFIMA(), {"d": 0.3}, 150, size=10, rng=2)
    table = fd.fit_many(rows, ARFIMA() + part, likelihood=likelihood, n_jobs=1)
    zeros = np.flatnonzero(table[part.label] == 0)
    assert len(zeros) >= 2 and table.converged.all() and not table.on_boundary[zeros].any()
    for x in rows[zeros[:2]]:
        fit, alone = (fd.fit(x, model, likelihood=likelihood) for model in (ARFIMA() + part, ARFIMA()))
        assert "boundary" not in codes(fit) and np.isfinite(fit.se).all()
        assert (
            fit.params["d"] == pytest.approx(alone.params["d"], abs=1e-3)
            and fit.se["d"] > 0.99 * alone.se["d"]
        )
        assert fit.components.loc[part.label].tolist() == [0, 0, 0]
        assert fit.test({part.label: 0}, draws=19, rng=0).statistic == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize("likelihood", LIKELIHOODS)
def test_the_first_part_may_vanish(likelihood):
    rest = WhiteNoise() + RandomWalk()
    rows = fd.simulate(rest, {"walk": 0.1}, 120, size=6, rng=0)
    fits = [fd.fit(x, ARFIMA(d=0.5) + rest, likelihood=likelihood) for x in rows]
    gone = [fit for fit in fits if "vanished" in codes(fit)]
    assert 0 < len(gone) < 6 and all(fit.converged for fit in fits)
    for fit in gone:
        wanted = fd.fit(fit.series, rest, likelihood=likelihood).components
        assert fit.components.sigma[1:].tolist() == pytest.approx(wanted.sigma.tolist(), rel=0.01)


def test_a_trend_is_averaged_over_the_ratio_on_a_grid_and_by_sampling():
    x = fd.simulate(NOISY, {"d": 0.7, "white": 2}, 60, rng=3)
    fit = fd.fit(x, NOISY, detrend="linear", likelihood="restricted")
    cdf = dense_problem("restricted", 60, 2).integrated(x, np.empty((0, 2)), [(-0.5, 1), (0, 1e7)])
    assert [cdf(1, end) for end in fit.confint("trend", 0.8)] == pytest.approx([0.1, 0.9], abs=3e-3)
    problem = LeastSquares(NOISY, fit.estimator.design, x[None], np.array([[0.0, 1.0]]))
    sampled = by_sampling(problem, [(fit.params.to_numpy(), fit.cov().to_numpy())])
    assert [sampled.cdf(end).item() for end in fit.confint("trend", 0.8)] == pytest.approx(
        [0.1, 0.9], abs=0.01
    )


def test_the_papers_test_agrees_with_a_dense_grid():
    x = fd.simulate(NOISY, {"d": 0.7, "white": 1}, 200, rng=5)
    fit, problem = fd.fit(x, NOISY), dense_problem("whittle", 200, most=200)  # beyond, rounding spoils it
    cdf = problem.marginal(lambda points: problem.log_fdes(points, problem.ordinates(x)), 0)
    result, d = fit.test({"d": 0.5}, method="fdes", draws=4000, rng=0), fit.params["d"]
    wanted = 1 - cdf(d + abs(d - 0.5)) + cdf(d - abs(d - 0.5))
    assert result.pvalue == pytest.approx(wanted, abs=4 * result.mc_error + 0.01)


def test_the_components_are_in_the_unit_of_the_data():
    fit = fd.fit(fd.datasets.nile(), WhiteNoise() + RandomWalk(), likelihood="restricted")
    level = UnobservedComponents(fd.datasets.nile().to_numpy(), "llevel", use_exact_diffuse=True)
    wanted = level.fit(method="nm", maxiter=500, disp=0)
    assert (fit.components.sigma**2).tolist() == pytest.approx(wanted.params, rel=1e-3)
    assert fit.to_dict()["components"]["walk"] == pytest.approx(fit.components.loc["walk"].to_dict())
    assert "sigma of walk" in str(fit) and pickle.loads(pickle.dumps(fit)).components.equals(fit.components)
    whole, *parts = fit.plot().lines[-3:]
    assert [line.get_label() for line in parts] == ["white", "walk"]
    assert parts[0].get_ydata() == pytest.approx(fit.sigma2 / (2 * np.pi))


def test_a_sum_works_in_the_analyses():
    x = fd.simulate(NOISY, {"d": 0.8, "white": 4}, 150, rng=0)
    ranking = fd.select_order(x, models=[WhiteNoise(), NOISY, NOISY * Seasonal(4)], likelihood="restricted")
    assert ranking.model[0] == NOISY
    fit = fd.fit(x, NOISY, likelihood="restricted")
    interval, problem = fit.confint("white", 0.8, "lr", "chi2"), dense_problem("restricted", 150)
    assert problem.ratio(x[None], {"white": interval.high})[0][0] == pytest.approx(1.642, abs=0.01)
    assert fit.test({"H": 1.2}, method="chi2").pvalue == fit.test({"d": 0.7}, method="chi2").pvalue


def test_seasonal_memory_is_estimated():
    model = ARFIMA(1, d=0) * Seasonal(4, 0, d=(0, 0.5))
    x = fd.simulate(model, {"ar1": 0.4, "D": 0.3}, 200, rng=0)
    for likelihood in LIKELIHOODS:
        fit = fd.fit(x, model, likelihood=likelihood)
        assert fit.converged and (abs(fit.params - [0.4, 0.3]) < 3 * fit.se).all() and fit.se.max() < 0.1


@pytest.mark.parametrize(
    ("model", "flags"),
    [
        (NOISY + RandomWalk(), "--order 1,0 --noise white,walk"),
        (WhiteNoise() + ARFIMA(d=0.5), "--order 1,0 --d 0 --noise flicker"),
        (
            ARFIMA(d=0) * Seasonal(12, 0, 1, (0, 0.4)) + RandomWalk(),
            "--order 1,0 --d 0 --sarma 12,0,1,0.0,0.4 --noise walk",
        ),
    ],
    ids=str,
)
def test_advice_names_the_wider_model_in_python_and_in_flags(model, flags):
    call = model.advice().partition(" (")[2][:-1]
    assert eval(call, {name: getattr(fd, name) for name in fd.__all__}) == model.wider()
    assert in_flags(model.advice()) == f"one more AR term ({flags})"
    options = parser().parse_args(["fit", "nile", *flags.split()])
    assert (
        with_parts(model_from(options.order, None, options.d), options.sarma, options.noise) == model.wider()
    )


def test_chi_square_at_a_variance_of_zero_gets_a_note():
    fit = fd.fit(fd.datasets.nile(), NOISY)
    assert "zero variance" in codes(fit.test({"white": 0}, method="chi2"))
    assert "zero variance" not in codes(fit.test({"white": 1}, method="chi2"))


def test_the_debiased_error_of_a_small_ratio_follows_from_the_means():
    model = WhiteNoise() + RandomWalk()
    fit = fd.fit(fd.simulate(model, {"walk": 1e-3}, 300, rng=4), model, likelihood="debiased")
    theta, means = fit.params.to_numpy(), fit.estimator.spectrum
    z = (means(theta + 1) - means(theta)) / means(theta)
    assert fit.se["walk"] == pytest.approx((len(z) * z.var()) ** -0.5, rel=0.01)


def test_the_density_of_d_allows_for_the_long_tail_of_a_ratio():
    x = fd.simulate(NOISY, {"d": 0.7, "white": 1}, 200, rng=5)
    problem = dense_problem("whittle", 200, most=200)
    cdf = problem.marginal(lambda points: problem.log_fdes(points, problem.ordinates(x)), 0)
    quantiles = fd.fit(x, NOISY).density("d", rng=0).quantile([0.1, 0.5, 0.9])
    assert cdf(quantiles) == pytest.approx([0.1, 0.5, 0.9], abs=0.03)
