"""Each solver against plain dense formulas, and the choice among them."""

import numpy as np
import pytest
from scipy import linalg

import fdes_nb as fd
from fdes_nb.models.simulation import autocovariance, differences_needed
from fdes_nb.solvers.choice import DENSE, solver_for
from fdes_nb.solvers.durbin import Durbin
from fdes_nb.solvers.gaps import Filled
from fdes_nb.solvers.kalman import Kalman
from fdes_nb.solvers.long_series import ConjugateGradients, Filter
from fdes_nb.solvers.solver import Solver

N = 90
WHOLE, GAPPY = np.arange(N), np.flatnonzero(np.arange(N) % 7 != 3)
LATE = np.setdiff1d(GAPPY, [0, 1, *range(30, 55)])  # it starts with a gap, and has a long one
CASES = [
    (fd.ARFIMA(), [[-0.3], [0.4], [0.8]]),
    (fd.ARFIMA(1, 1), [[0.5, 0.2, -0.3], [-0.4, 1.0, 0.6]]),
    (fd.FEXP(1), [[0.3, 0.8]]),
    (fd.FGN(), [[0.2], [0.9]]),
    (fd.ARFIMA(d=0.25), [[]]),
]


def covariance(model, point, times):
    "From the simulator's autocovariance. A cumulated series starts from a value of variance 1."
    n = times[-1] + 1
    if not differences_needed(model, point):
        return linalg.toeplitz(autocovariance(model, point, n))[np.ix_(times, times)]
    sums = np.tri(n)[times]
    return sums @ linalg.block_diag(1, linalg.toeplitz(autocovariance(model, point, n - 1))) @ sums.T


@pytest.fixture(params=["numpy", "numba"])
def backend(request, monkeypatch):
    monkeypatch.setenv("FDES_BACKEND", request.param)


@pytest.mark.parametrize("model, points", CASES, ids=str)
@pytest.mark.parametrize("shared", [True, False])
@pytest.mark.parametrize(
    "way, times",
    [
        (Solver, WHOLE),
        (Solver, GAPPY),
        (Durbin, WHOLE),
        (ConjugateGradients, GAPPY),
        (Filled, GAPPY),
        (Filled, LATE),
    ],
)
def test_products_and_determinants_are_the_dense_ones(backend, way, times, shared, model, points):
    theta = np.array(points)
    columns = np.random.default_rng(0).normal(size=(1 if shared else len(theta), 3, len(times)))
    left, right, log_det = way(model, theta, times, N + 5).products(columns)
    for row, point in enumerate(theta):
        matrix, own = covariance(model, point, times), columns[row % len(columns)]
        np.testing.assert_allclose(left[row] @ right[row].T, own @ np.linalg.solve(matrix, own.T), 1e-4, 1e-4)
        if way is not ConjugateGradients:
            assert log_det[row] == pytest.approx(np.linalg.slogdet(matrix)[1], abs=1e-4)


@pytest.mark.parametrize("model, points", CASES, ids=str)
def test_one_point_is_served_in_both_directions(model, points):
    theta, rng = np.array(points[-1:]), np.random.default_rng(1)
    solver, root = solver_for(model, theta, GAPPY, N), np.linalg.cholesky(covariance(model, theta[0], GAPPY))
    values, signs = rng.normal(size=len(GAPPY)), rng.choice([-1.0, 1.0], (2, N))
    steps = np.linalg.solve(root, np.tri(len(GAPPY)))
    for found, expected in [
        (solver.root, root),
        (solver.whiten(values), np.linalg.solve(root, values)),
        (solver.pull_back(values), np.linalg.solve(root.T, values)),
        (solver.coloured(values, signs)[:, GAPPY], (values * signs[:, GAPPY]) @ root.T),
        (solver.step_sizes(), (steps**2).sum(0)),
    ]:
        np.testing.assert_allclose(found, expected, 1e-4, 1e-4)


@pytest.mark.parametrize("sums", [0, 1, 2])
def test_the_filter_of_an_autoregression_is_its_own_recursion(sums):
    solver = Filter(fd.ARFIMA(1, d=sums), np.array([[0.6]]), WHOLE, N)
    lag = np.eye(N, k=-1)
    inverse = (np.eye(N) - 0.6 * lag) @ np.linalg.matrix_power(np.eye(N) - lag, sums)
    values = np.random.default_rng(2).normal(size=N)
    for found, expected in [
        (solver.whiten(values), inverse @ values),
        (solver.pull_back(values), inverse.T @ values),
        (solver.coloured(values, np.ones((1, N)))[0], np.linalg.solve(inverse, values)),
        (solver.step_sizes(), ((inverse @ np.tri(N)) ** 2).sum(0)),
    ]:
        np.testing.assert_allclose(found, expected, 1e-7, 1e-7)


@pytest.mark.parametrize("model, point", [(fd.ARFIMA(1, d=0), [0.6]), (fd.ARFIMA(2, d=0), [0.6, 0])])
def test_a_long_autoregression_is_whitened_by_its_own_recursion(model, point):
    n, problem = DENSE + 500, (model, np.array([point]))
    values = np.random.default_rng(3).normal(size=n)
    white, log_det = solver_for(*problem, np.arange(n), n, columns=1).whitened(values[None, None])
    np.testing.assert_allclose(white[0, 0, 1:], values[1:] - 0.6 * values[:-1], atol=1e-7)
    assert log_det[0] == pytest.approx(-np.log(1 - 0.6**2), abs=1e-6)


WITH_STATES = [
    (fd.ARFIMA(d=(-0.5, 1.4)), [[-0.5], [-0.2], [0], [0.3], [0.4998], [0.5], [1], [1.4]]),
    (fd.ARFIMA(1), [[0.99, 0.3], [-0.95, -0.4], [0, 0.6], [np.exp(-3 * np.exp(-1.8)), 0.2], [0.9, 1]]),
    (fd.ARFIMA() + fd.WhiteNoise(), [[0.45, 2], [0.9, 30], [-0.4, 0.1], [0.6, 0]]),
    (fd.ARFIMA(d=0.5) + fd.WhiteNoise() + fd.RandomWalk(), [[1, 0.001], [0, 0]]),
    (fd.WhiteNoise() + fd.RandomWalk(), [[0], [0.1]]),
    (fd.ARFIMA() + fd.ARFIMA(1, d=0), [[0.3, 0.8, 0.5], [0.7, -0.5, 2]]),
]


def criterion(solver, columns):
    "The restricted criterion of the last column on the others, at each point."
    white, log_det = solver.whitened(columns[None])
    whole, part = (np.linalg.slogdet(each @ each.swapaxes(1, 2))[1] for each in (white, white[:, :-1]))
    return (columns.shape[1] - len(columns) + 1) * (whole - part) + log_det + part


@pytest.mark.parametrize("model, points", WITH_STATES, ids=str)
@pytest.mark.parametrize("missing", [0, 0.2])
def test_the_criterion_on_states_is_the_dense_one(backend, model, points, missing):
    n, theta, rng = 1000, np.array(points, float), np.random.default_rng(4)
    times = np.flatnonzero((rng.random(n) >= missing) & (np.arange(n) % 400 >= 300 * missing))
    for point in theta:
        problem = model, np.array([point, (9 * point + theta[0]) / 10]), times, n
        series = fd.simulate(model, dict(zip(model.names, point, strict=True)), n, rng=rng)[times]
        columns = np.array([np.ones(len(times)), times / n, series])
        found, expected = (criterion(way(*problem), columns) for way in (Kalman, Solver))
        np.testing.assert_allclose(found, expected, rtol=0, atol=1e-3)


@pytest.mark.parametrize("model, points", WITH_STATES, ids=str)
def test_states_serve_one_point_as_the_dense_factor_does(backend, model, points):
    rng = np.random.default_rng(5)
    values, signs = rng.normal(size=(2, len(LATE))), rng.choice([-1.0, 1.0], (2, N))
    for point in points:
        found, expected = (
            [each.whiten(values), each.pull_back(values), each.coloured(values[0], signs), each.step_sizes()]
            + [each.lags.between(LATE, WHOLE)]
            for each in (way(model, np.array([point], float), LATE, N) for way in (Kalman, Solver))
        )
        for ours, theirs in zip(found, expected, strict=True):
            np.testing.assert_allclose(ours, theirs, atol=1e-4 * np.abs(theirs).max())


@pytest.mark.parametrize("d", [-0.49, -0.1, 0, 0.4999, 1, 1.3])
def test_the_criterion_on_states_is_smooth_in_a_long_record(monkeypatch, d):
    monkeypatch.setenv("FDES_BACKEND", "numba")
    n, model, step = 20_000, fd.ARFIMA(d=(-0.5, 1.4)), 1e-4
    times = np.flatnonzero(np.random.default_rng(6).random(n) > 0.05)
    columns = np.array([np.ones(len(times)), fd.simulate(model, {"d": d}, n, rng=6)[times]])
    curve = criterion(Kalman(model, d + step * np.arange(-3, 4)[:, None], times, n), columns)
    bends = np.diff(curve, 2)  # from which a standard error is found
    assert np.ptp(bends) < 0.02 * bends.mean()


@pytest.mark.parametrize(
    "d, times, columns, way",
    [
        (0.3, np.arange(300), 2, Solver),
        (0.3, np.arange(301), 2, Durbin),
        (0.3, np.arange(301), 41, Solver),
        (0.3, np.arange(1, 400), 2, Solver),
        (0.3, np.arange(1, 502), 2, Kalman),
        (0.3, np.arange(DENSE + 1), 2, Kalman),
        (0.3, np.arange(1, 1002), None, Kalman),
        (1.7, np.arange(1, 502), 2, Filled),
        (1.7, np.arange(0, 1002, 2), 2, Solver),
        (1.7, np.arange(DENSE + 1), 2, ConjugateGradients),
        (0.3, np.arange(1000), None, Solver),
        (0.3, np.arange(1001), None, Filter),
        (1.7, np.arange(100), None, Filter),
    ],
)
def test_the_choice(monkeypatch, d, times, columns, way):
    monkeypatch.setenv("FDES_BACKEND", "numpy")
    model = fd.ARFIMA(d=(0, d + 0.3))  # which has states if that is below 1.5
    assert type(solver_for(model, np.array([[d]]), times, times[-1] + 1, columns)) is way
