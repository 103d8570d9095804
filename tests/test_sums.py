"""Sums and products of models, white noise, the random walk and seasonal noise."""

import pickle

import dense
import numpy as np
import pytest
from core_helpers import arfima_spectrum, custom_arfima, only_doubts

import fdes_nb as fd
from fdes_nb import ARFIMA, FGN, RandomWalk, Seasonal, WhiteNoise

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
