"""The compiled kernels against the plain NumPy of the course, and the global fit against a search of our own.

Everything must agree to 1e-8 (relative, for values above 1), with one allowance. The log-density holds
ln|det M| and ln det Σ, which lose about as many digits as those matrices' condition numbers have, in either
implementation, and the error that Σ leaves in the saddlepoint is magnified again by M. There the tolerance
grows by 1e-13 times the larger condition number and 1e-16 times their product. Past `SINGULAR` the digits
mean nothing, and the value need only be harmless: at most 1 above NumPy's, or the best conditioned peak.
"""

import numpy as np
import pytest
from core_helpers import noise, only_doubts
from scipy import optimize, special

import fdes_nb as fd
from fdes_nb.estimation import global_fit
from fdes_nb.estimation import whittle as plain
from fdes_nb.estimation.frequency_domain import Whittle
from fdes_nb.estimation.hypotheses import Null, chart_of, null_of
from fdes_nb.saddlepoint import empirical, empirical_likelihood, exponential, fast

pytestmark = only_doubts
MODELS = [fd.ARFIMA(), fd.ARFIMA(1, 0), fd.ARFIMA(1, 1), fd.ARFIMA(2, 2, d=0), fd.ARFIMA(0, 3, d=0.2)]
MODELS += [fd.FEXP(2), fd.FEXP(3, "polynomial", d=0)]
FORMS = [plain.PROFILED, plain.UNCENTRED, plain.KNOWN_VARIANCE]
SINGULAR = 1e10
GAMMAS = [-2, -1, -0.5, 0, 0.5, 1]
models = pytest.mark.parametrize("model", MODELS, ids=str)
forms = pytest.mark.parametrize("form", FORMS, ids=lambda form: form.name)


def problem(model, form=plain.PROFILED, n=103, size=1):
    whittle = Whittle(model, np.ones(n), "mean", form)
    series = fd.simulate(fd.ARFIMA(1, 0), {"ar1": 0.4, "d": 0.2}, n, size, rng=n)
    return whittle, whittle.ordinates(series)


def plain_scores(whittle, ordinates, theta):
    ratios, z = whittle.standardised(ordinates, theta), whittle.model.gradient(theta, whittle.lam)
    return plain.whittle_scores(ratios, z, whittle.form)


def points_of(model, count=200):
    "Points all over the domain; in the second half, about half of the coordinates are on a bound."
    chart, rng = chart_of(Null(model)), np.random.default_rng(0)
    shares = rng.uniform(size=(count, len(model.names)))
    shares[count // 2 :] = np.clip(2 * shares[count // 2 :] - 0.5, 0, 1)
    theta = chart.theta(chart.low + shares * (chart.high - chart.low))
    return theta[model.contains(theta)]


def assert_same(compiled, reference, tolerance=1e-8):
    finite = np.isfinite(reference)
    assert not np.isnan(reference).any()
    np.testing.assert_array_equal(
        np.where(np.isfinite(compiled), 0, compiled), np.where(finite, 0, reference)
    )
    error = np.abs(compiled[finite] - reference[finite]) / np.maximum(np.abs(reference[finite]), 1)
    assert np.max(error / np.broadcast_to(tolerance, finite.shape)[finite], initial=0) <= 1


@models
@forms
@pytest.mark.parametrize("n", [15, 33, 34, 35, 103])  # the kernels pad their rows to a multiple of 16
def test_scores_and_objective(model, form, n):
    theta = points_of(model, 40)
    whittle, ordinates = problem(model, form, n, len(theta))
    for rows in ordinates, ordinates[:1]:
        assert_same(whittle.objective(rows, theta), whittle.value(rows, theta))
        assert_same(whittle.scores(rows, theta), plain_scores(whittle, rows, theta))


FITS = [(model, None) for model in MODELS if len(model.names) < 4] + [
    (fd.ARFIMA(1, 0, (0.3, 0.5)), None),  # most of these end on a bound
    (fd.ARFIMA(1, 0), {"d": 0.446}),
    (fd.ARFIMA(1, 0), {"d": -0.5}),
    (fd.ARFIMA(1, 0), {"ar1": 0.999}),
    (fd.ARFIMA(1, 1), {"ma1": 0.3}),
    (fd.ARFIMA(2, 0), {"ar2": 0}),
    (fd.ARFIMA(2, 0), {"ar1": 0.5}),
    (fd.ARFIMA(0, 3, d=0), {"ma2": 0.2}),
    (fd.FEXP(2), {"c1": 0, "d": 1}),
]


@forms
@pytest.mark.parametrize("model, null", FITS, ids=str)
def test_fits(model, null, form):
    whittle, ordinates = problem(model, form, size=8)
    hypothesis = null_of(model, null) if null else Null(model)
    compiled, chart = whittle.estimate(ordinates, hypothesis), chart_of(hypothesis)
    reference = global_fit.ranked(whittle, chart, global_fit.descend(whittle, ordinates, chart))
    assert compiled.best.converged.all() and reference.best.converged.all()
    assert_same(compiled.best.value, reference.best.value)
    assert_same(compiled.theta, reference.theta)
    assert np.array_equal(compiled.on_boundary, reference.on_boundary)
    assert all(
        (compiled.theta[:, model.names.index(name)] == value).all() for name, value in (null or {}).items()
    )


@forms
@pytest.mark.parametrize("gamma", GAMMAS)
@pytest.mark.parametrize("model, n", [(MODELS[0], 15), (MODELS[1], 30), (MODELS[2], 103)], ids=str)
def test_tilts(model, n, gamma, form):
    whittle, ordinates = problem(model, form, n)
    psi = plain_scores(whittle, ordinates, points_of(model, 100))
    compiled, reference = fast.fast_tilt(psi, gamma), empirical_likelihood.solve_tilt(psi, gamma)
    assert np.isfinite(reference.divergence).mean() > 0.3
    assert_same(compiled.divergence, reference.divergence)


def near_the_hull(gap, k):
    "Sets of scores whose hull has a face `gap` from zero; zero is outside if `gap` is negative."
    psi = np.random.default_rng(k).standard_normal((20, 40, k))
    psi[..., 0] = np.abs(psi[..., 0]) + 0.1
    psi[:, :k, 0] = -gap
    psi[:, :k, 1:] = np.r_[np.eye(k - 1), -np.ones((1, k - 1))]
    return psi


@pytest.mark.parametrize("gamma", GAMMAS)
@pytest.mark.parametrize("k", [1, 2, 4])
@pytest.mark.parametrize("gap", [1e-1, 1e-3, 1e-6, -1e-6, -1e-1])
def test_tilts_beside_the_hull(gap, k, gamma):
    psi = near_the_hull(gap, k)
    compiled, reference = fast.fast_tilt(psi, gamma), empirical_likelihood.solve_tilt(psi, gamma)
    assert np.all(np.isfinite(compiled.divergence) == (gap > 0))
    assert_same(compiled.divergence, reference.divergence)
    if gap > 0:
        weights = empirical_likelihood.criterion(empirical.projected(psi, compiled.multiplier), gamma)[1]
        mean = np.einsum("rj,rjk->rk", weights / weights.sum(1, keepdims=True), psi)
        assert np.abs(mean).max() < 1e-8 + 1e-13 / gap  # the largest weights divide by a rounded difference
        assert gamma != -1 or weights.mean(1) == pytest.approx(1, abs=1e-8)  # Owen's weights sum to 1 unaided


@pytest.mark.parametrize("gamma", GAMMAS)
@pytest.mark.parametrize("units", [(1e-12, 1e-12), (1e12, 1e12), (1e-8, 1e8)], ids=str)
def test_a_tilt_does_not_depend_on_the_scores_units(units, gamma):
    psi = near_the_hull(0.1, 2)
    assert_same(fast.fast_tilt(psi * units, gamma).divergence, fast.fast_tilt(psi, gamma).divergence)


def check_density(whittle, ordinates, theta):
    "Compare at each point, by the rules at the top of this file; returns both log-densities."
    compiled, psi = fast.fast_density(whittle, ordinates, theta), plain_scores(whittle, ordinates, theta)
    regular = np.linalg.cond(psi) ** 2 < SINGULAR
    everywhere = empirical.log_density(whittle, ordinates, theta)
    theta, psi, tilt = theta[regular], psi[regular], empirical.solve_saddlepoint(psi[regular])
    reference = empirical.log_density(whittle, ordinates, theta, lambda _: tilt)
    weights = special.softmax(empirical.projected(psi, tilt.multiplier), axis=-1)
    matrices = whittle.jacobian(ordinates, theta, weights), plain.gram(weights, psi, psi)
    of_m, of_sigma = map(np.linalg.cond, matrices)
    condition = np.maximum(of_m, of_sigma)
    fair = condition < SINGULAR
    regular[regular] = fair
    assert_same(
        compiled[regular], reference[fair], (1e-8 + 1e-13 * condition + 1e-16 * of_m * of_sigma)[fair]
    )
    assert np.all(compiled[~regular] <= np.maximum(everywhere[~regular], reference[fair].max()) + 1)
    return compiled[regular], reference[fair]


@models
@forms
@pytest.mark.parametrize("n", [21, 103])
@pytest.mark.slow
def test_log_density(model, form, n):
    whittle, (ordinates,) = problem(model, form, n)
    theta = points_of(model, 80)
    theta = np.r_[theta, 0.1 * theta[:30] + 0.9 * whittle.estimate(ordinates[None]).theta]
    compiled, reference = check_density(whittle, ordinates, theta[model.contains(theta)])
    assert np.sum(np.isfinite(reference) & np.isclose(compiled, reference, rtol=1e-8, atol=1e-8)) > 10


@pytest.mark.parametrize("log_density", [fast.fast_density, empirical.log_density], ids=["compiled", "plain"])
def test_cancelling_roots_make_no_spike(log_density):
    "On the line ar1 = −ma1 both determinants vanish, and their ratio has a finite limit."
    whittle, (ordinates,) = problem(fd.ARFIMA(1, 1, d=0))
    theta = np.array([[0.3, gap - 0.3] for gap in (1e-3, 1e-6, 1e-8, 1e-12, 0)])
    log_g = log_density(whittle, ordinates, theta)
    assert np.isfinite(log_g[0]) and np.all(log_g < log_g[0] + 1)


def test_cancelling_roots_make_no_spike_in_a_marginal_density():
    density = fd.fit(noise(), fd.ARFIMA(1, 1, d=0)).density("ar1")
    assert np.abs(np.diff(density.pdf[10:-10])).max() < 0.5 * density.pdf.max()


def test_log_density_on_the_way_out_of_the_hull():
    whittle, (ordinates,) = problem(fd.ARFIMA(1, 0), plain.KNOWN_VARIANCE, n=15)
    theta = points_of(whittle.model)
    finite = np.isfinite(empirical.log_density(whittle, ordinates, theta))
    start, inside, outside = theta[finite][:10], theta[finite][:10], theta[~finite][:10]
    for _ in range(30):
        middle = (inside + outside) / 2
        alive = np.isfinite(fast.fast_density(whittle, ordinates, middle))[:, None]
        inside, outside = np.where(alive, middle, inside), np.where(alive, outside, middle)
    near = np.concatenate([inside + share * (start - inside) for share in (1, 1e-2, 1e-4, 1e-6, -1e-6)])
    reference = check_density(whittle, ordinates, near[whittle.model.contains(near)])[1]
    assert np.isfinite(reference).sum() > 20 and np.isinf(reference).any()


def test_the_density_is_zero_outside_the_domain():
    whittle, (ordinates,) = problem(fd.ARFIMA(2, 0))
    outside = np.array([[0.8, 0.8, 0], [0, 1, 0], [0, 0, 1.01], [0, 0, -np.inf]])
    assert np.all(fast.fast_density(whittle, ordinates, outside) == -np.inf)


@forms
@pytest.mark.parametrize("model", [*MODELS[:3], MODELS[5]], ids=str)
def test_the_exponential_saddlepoint(model, form):
    whittle, ordinates = problem(model, form)
    truth = whittle.estimate(ordinates).theta
    theta, expected = 0.7 * truth + 0.3 * points_of(model, 60), whittle.spectrum(truth)
    reference = exponential.exponential_legendre(whittle, expected, theta)
    assert_same(fast.fast_legendre(whittle, expected, theta), reference)
    reference = exponential.exponential_log_density(whittle, expected[0], theta)
    assert_same(fast.fast_exponential_density(whittle, truth[0], theta), reference)


# The global fit. Nothing below uses the package's spectra, objective or optimiser.

LAM, EDGE = 2 * np.pi * np.arange(1, 50) / 100, 0.9999
COSINE, MEMORY = np.cos(LAM), -2 * np.log(2 * np.sin(LAM / 2))


def centred_log_spectrum(ar, d, ma):
    log_f = np.log((1 + 2 * ma * COSINE + ma**2) / (1 - 2 * ar * COSINE + ar**2)) + d * MEMORY
    return log_f - log_f.mean(-1, keepdims=True)


def objective_and_gradient(theta, ordinates):
    ar, d, ma = theta
    ratios = ordinates * np.exp(-centred_log_spectrum(ar, d, ma))
    z = np.array(
        [
            2 * (COSINE - ar) / (1 - 2 * ar * COSINE + ar**2),
            MEMORY,
            2 * (COSINE + ma) / (1 + 2 * ma * COSINE + ma**2),
        ]
    )
    return np.log(ratios.mean()), z.mean(1) - z @ ratios / ratios.sum()


def dense_search(ordinates, q):
    "For each periodogram, the least L after polishing the three lowest local minima of a dense grid."
    from scipy.ndimage import minimum_filter

    roots = EDGE * np.cos(
        np.linspace(0, np.pi, 37)
    )  # finer near the unit roots, where the valleys are narrow
    grid = np.array(np.meshgrid(roots, np.linspace(-0.5, 1, 31), roots if q else [0.0], indexing="ij"))
    inverse, bounds = (
        np.exp(-centred_log_spectrum(*grid[..., None])),
        [(-EDGE, EDGE), (-0.5, 1), (-q * EDGE, q * EDGE)],
    )
    for row in ordinates:
        surface = inverse.reshape(-1, len(LAM)).dot(row).reshape(grid.shape[1:])
        pits = surface == minimum_filter(surface, 3, mode="nearest")
        starts = grid[:, pits].T[np.argsort(surface[pits])[:3]]
        yield min(
            optimize.fmin_l_bfgs_b(objective_and_gradient, s, args=(row,), bounds=bounds)[1] for s in starts
        )


@pytest.mark.parametrize("q, each, share", [(0, 200, 0.995), (1, 100, 0.98)])
@pytest.mark.slow
def test_the_global_fit_is_as_low_as_a_dense_search(q, each, share):
    model, truths = fd.ARFIMA(1, q), [(0.45, 0.1, 0.5), (0, 0.446, 0), (0.8, 0.2, -0.4), (-0.5, 0.25, 0.3)]
    series = np.concatenate(
        [
            fd.simulate(model, dict(zip(model.names, t, strict=False)), 100, each, rng=i)
            for i, t in enumerate(truths)
        ]
    )
    ordinates = np.abs(np.fft.rfft(series)[:, 1:50]) ** 2
    theta = fd.fit_many(series, model).reindex(columns=["ar1", "d", "ma1"], fill_value=0.0).to_numpy()
    ours = np.array([objective_and_gradient(*pair)[0] for pair in zip(theta, ordinates, strict=True)])
    excess = ours - np.array(list(dense_search(ordinates, q)))
    print(f"matched {np.mean(excess < 1e-6):.4f}; the search matched {np.mean(excess > -1e-6):.4f}")
    assert np.mean(excess > -1e-6) > 0.9  # the search is a worthy opponent
    assert np.mean(excess < 1e-6) >= share
