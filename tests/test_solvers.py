"""Each solver against plain dense formulas, and the choice among them."""

import numpy as np
import pytest
from scipy import linalg

import fdes_nb as fd
from fdes_nb.models.simulation import autocovariance, differences_needed
from fdes_nb.solvers.choice import DENSE, solver_for
from fdes_nb.solvers.durbin import Durbin
from fdes_nb.solvers.long_series import ConjugateGradients, Filter
from fdes_nb.solvers.solver import Solver

N = 90
WHOLE, GAPPY = np.arange(N), np.flatnonzero(np.arange(N) % 7 != 3)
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
    "way, times", [(Solver, WHOLE), (Solver, GAPPY), (Durbin, WHOLE), (ConjugateGradients, GAPPY)]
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


def test_a_long_series_is_whitened_without_gaps_and_refused_with_them():
    n, problem = DENSE + 500, (fd.ARFIMA(1, d=0), np.array([[0.6]]))
    values = np.random.default_rng(3).normal(size=n)
    white, log_det = solver_for(*problem, np.arange(n), n, columns=1).whitened(values[None, None])
    np.testing.assert_allclose(white[0, 0, 1:], values[1:] - 0.6 * values[:-1], atol=1e-7)
    assert log_det[0] == pytest.approx(-np.log(1 - 0.6**2), abs=1e-6)
    with pytest.raises(fd.InputError, match="too many to whiten"):
        solver_for(*problem, 2 * np.arange(n), 2 * n, columns=1).whitened(values[None, None])


@pytest.mark.parametrize(
    "d, times, columns, way",
    [
        (0.3, np.arange(300), 2, Solver),
        (0.3, np.arange(301), 2, Durbin),
        (0.3, np.arange(301), 41, Solver),
        (0.3, np.arange(1, 400), 2, Solver),
        (0.3, np.arange(DENSE + 1), 2, ConjugateGradients),
        (0.3, np.arange(1000), None, Solver),
        (0.3, np.arange(1001), None, Filter),
        (1.7, np.arange(100), None, Filter),
    ],
)
def test_the_choice(monkeypatch, d, times, columns, way):
    monkeypatch.setenv("FDES_BACKEND", "numpy")
    assert type(solver_for(fd.ARFIMA(d=(0, 2)), np.array([[d]]), times, times[-1] + 1, columns)) is way
