"""Models × likelihoods × terms × options × methods, on both back ends, against the formulas of `dense`.

Each cell is right, or is refused by one of the `REFUSALS`. A new feature is one more row in a table. The
quick cells hold every pair of values; the slow ones go further. After the grid come the statistics, one-sided
tests and awkward nulls, which are checked for sense and against each other.
"""

import contextlib
import importlib
import io
import itertools
import json
from collections import namedtuple
from dataclasses import replace
from functools import cache

import dense
import numpy as np
import pandas as pd
import pytest
from core_helpers import METHODS as USUAL
from core_helpers import STATISTICS, arfima_spectrum, custom_arfima, doubts, only_doubts, quiet_fit
from released.program import named
from scipy import optimize, special

import fdes_nb as fd
from fdes_nb.cli import main

pytestmark = only_doubts


def fractional(lam, d):
    return arfima_spectrum(lam, 0, d)


def arma(lam, ar1, ma1):
    return arfima_spectrum(lam, ar1, 0) * (1 + 2 * ma1 * np.cos(lam) + ma1**2)


def fexp(lam, d, c1):
    return fractional(lam, d) * np.exp(c1 * np.cos(lam))


def fgn(lam, H):
    s, u = 2 * H + 1, lam / (2 * np.pi)
    aliases = (special.zeta(s, u) + special.zeta(s, 1 - u)) / (2 * np.pi) ** s
    return 2 / np.pi * np.sin(np.pi * H) * special.gamma(s) * np.sin(lam / 2) ** 2 * aliases


def with_white(lam, d):
    return fractional(lam, d) + 0.3 / (2 * np.pi)


def filtered(lam, d):
    return arfima_spectrum(lam, -0.5, d)


def noisy(lam, d, white):
    return fractional(lam, d) + white / (2 * np.pi)


def alternating(lam, sar1):
    return fractional(lam, 0.2) * 2 * np.pi * arfima_spectrum(2 * lam, sar1, 0)


class Own(fd.Model):
    "A user's model that gives no more than it must."

    @property
    def ranges(self):
        return {"d": (-0.4, 0.9)}

    def log_spectrum(self, theta, lam):
        return np.log(with_white(lam, theta[..., :1]))


class Overriding(fd.ARFIMA):
    "A built-in model with another spectrum."

    def log_spectrum(self, theta, lam):
        return np.log(filtered(lam, theta[..., :1]))


N, AHEAD, DRAWS, SEED = 64, 2, 19, 3
T = np.arange(N + AHEAD)
Z = np.random.default_rng(1).standard_normal(N + AHEAD)
D, ROOT = (-0.5, 1), (-0.9999, 0.9999)

# What makes the model; its spectrum and box for `dense`; the truth, whose last entry is the null; its
# flags, if the command line has it; and the weight of each point in `integrated`, if that is not flat.
Family = namedtuple("Family", "model f box truth flags prior", defaults=[None, None])
MODELS = {
    "fractional": Family(fd.ARFIMA, fractional, [D], {"d": 0.2}, ""),
    "cumulated": Family(fd.ARFIMA, fractional, [D], {"d": 0.7}, ""),
    "ar": Family(
        lambda: fd.ARFIMA(1, 0),
        arfima_spectrum,
        [ROOT, D],
        {"ar1": -0.4, "d": 0.2},
        "--order 1,0",
        lambda ar1, d: np.exp(2 * d),
    ),
    "arma": Family(
        lambda: fd.ARFIMA(1, 1, d=0), arma, [ROOT, ROOT], {"ar1": 0.5, "ma1": 0.4}, "--order 1,1 --d 0"
    ),
    "fexp": Family(lambda: fd.FEXP(1), fexp, [D, (-3.5, 3.5)], {"c1": -0.5, "d": 0.2}, "--model fexp:1"),
    "fgn": Family(fd.FGN, fgn, [(0.001, 0.999)], {"H": 0.7}, "--model fgn"),
    "custom": Family(custom_arfima, arfima_spectrum, [(-0.99, 0.99), D], {"ar1": -0.4, "d": 0.2}),
    "own": Family(Own, with_white, [(-0.4, 0.9)], {"d": 0.2}),
    "overriding": Family(Overriding, filtered, [D], {"d": 0.2}),
    "sum": Family(
        lambda: fd.ARFIMA(d=0.45) + fd.WhiteNoise(),
        lambda lam, white: noisy(lam, 0.45, white),
        [(0, 1e7)],
        {"white": 0.5},
        "--d 0.45 --noise white",
        lambda white: white**-0.5 / (1 + white),
    ),
    "product": Family(
        lambda: fd.ARFIMA(d=0.2) * fd.Seasonal(2),
        alternating,
        [ROOT],
        {"sar1": 0.3},
        "--d 0.2 --sarma 2,1,0",
    ),
}
LIKELIHOODS = ["whittle", "debiased", "restricted", "exact"]

# The options of `fit`; its flags; each column by name, with its true coefficient; the missing times.
Term = namedtuple("Term", "options flags columns missing", defaults=[{}, ()])
TERMS = {
    "none": Term({}, ""),
    "trend": Term({"detrend": "linear"}, "--detrend linear", {"trend": (T, 0.02)}),
    "seasons": Term(
        {"seasonal": 4}, "--seasonal 4", {f"season{k + 1}": (k == T % 4, k / 3) for k in (1, 2, 3)}
    ),
    "shift": Term({"shift": 25}, "--shift 25", {"shift": (T >= 25, 1.0)}),
    "search": Term({"shift": "search"}, "--shift search", {"shift": (T >= 25, 4.0)}),
    "quadratic": Term(
        {"detrend": "quadratic"},
        "--detrend quadratic",
        {"trend": (T - (N - 1) / 2, 0.02), "acceleration": ((T - (N - 1) / 2) ** 2 / 2, 0.001)},
    ),
    "bend": Term({"bend": 25}, "--bend 25", {"trend": (T, 0.02), "bend": (np.maximum(T - 25, 0), -0.03)}),
    "cycles": Term(
        {"cycles": [7.5]},
        "--cycles 7.5",
        {"cos_7.5": (np.cos(2 * np.pi * T / 7.5), 0.5), "sin_7.5": (np.sin(2 * np.pi * T / 7.5), -0.2)},
    ),
    "exog": Term({"exog": pd.DataFrame({"z": Z[:N]})}, "--exog z", {"z": (Z, 0.3)}),
    "gaps": Term({}, "", {}, (4, 5, 6, 21, 37, 38, 50)),
}
OPTIONS = {"plain": {}, "taper": {"taper": 0.1}, "known": {"sigma2": 1.7}}
METHODS = ["chi2", "simulation", "wild", "double", "bootstrap", "exact", "fdes", "exponential", "integrated"]
BACKENDS = ["numpy", "numba"]

# Which cells are refused, and a pattern for the cause that the error must name.
IN_TIME = ("restricted", "exact")
REFUSALS = [
    (lambda c: c.likelihood == "whittle" and c.term == "gaps", "missing|gaps"),
    (lambda c: c.likelihood in IN_TIME and c.option == "taper", "taper"),
    (lambda c: c.likelihood in IN_TIME and c.method in ("bootstrap", "fdes", "exponential"), "ordinates"),
    (lambda c: c.method == "exact" and c.model not in ("fractional", "cumulated"), r"ARFIMA\(0,d,0\)"),
    (lambda c: c.method == "exact" and c.term in ("gaps", "search"), "gaps|searched"),
    (lambda c: c.method == "exact" and c.likelihood != "whittle", "Whittle"),
    (lambda c: c.method == "exact" and c.option == "known", "variance"),
    (lambda c: c.likelihood == "exact" and c.model == "cumulated" and c.method != "integrated", "domain"),
]

AXES = [list(axis) for axis in (MODELS, LIKELIHOODS, TERMS, OPTIONS, METHODS, BACKENDS)]
Cell = namedtuple("Cell", "model likelihood term option method backend")
CELLS = list(itertools.starmap(Cell, itertools.product(*AXES)))
PAIRS, SINGLES = (list(itertools.combinations(Cell._fields, size)) for size in (2, 1))


def causes(cell):
    return [cause for applies, cause in REFUSALS if applies(cell)]


def covering(cells, groups):
    "A few of the `cells` that hold every combination of values that they all hold, on each group of axes."
    cells = [cells[at] for at in np.random.default_rng(0).permutation(len(cells))]
    codes = {axis: pd.factorize(values)[0] for axis, values in pd.DataFrame(cells).items()}
    held = np.array([sum(codes[axis] * 32**at for at, axis in enumerate(group)) for group in groups])
    held = held * len(groups) + np.arange(len(groups))[:, None]
    wanted, chosen = np.bincount(held.ravel()) > 0, []
    while wanted.any():
        chosen.append(best := wanted[held].sum(0).argmax())
        wanted[held[:, best]] = False
    return sorted(cells[at] for at in chosen)


def cheap(some):
    "The cells whose model has one parameter."
    return [cell for cell in some if len(MODELS[cell.model].box) == 1]


ALLOWED, REFUSED = [cell for cell in CELLS if not causes(cell)], [cell for cell in CELLS if causes(cell)]
QUICK, FITS = covering(ALLOWED, PAIRS), [cell for cell in ALLOWED if cell.method == "chi2"]


def cells(quick, slow=()):
    marked = [pytest.param(cell, marks=pytest.mark.slow) for cell in sorted({*slow} - {*quick})]
    return pytest.mark.parametrize("cell", [*quick, *marked], ids="-".join, indirect=True)


@pytest.fixture
def cell(request, monkeypatch):
    monkeypatch.setenv("FDES_BACKEND", request.param.backend)
    return request.param


def noise_of(cell):
    family = MODELS[cell.model]
    return dense.Noise(family.f, family.model().names, tuple(family.box), family.prior)


def null_in(cell):
    return dict([list(MODELS[cell.model].truth.items())[-1]])


def options_of(cell):
    return {"likelihood": cell.likelihood, **TERMS[cell.term].options, **OPTIONS[cell.option]}


def unit_of(cell):
    return OPTIONS[cell.option].get("sigma2", 1) ** 0.5


def series_of(cell, seed=0):
    "A series for which the null is true."
    noise, term, truth = noise_of(cell), TERMS[cell.term], MODELS[cell.model].truth
    root = np.linalg.cholesky(noise.covariance([truth[name] for name in noise.names], N))
    x = 5 + root @ np.random.default_rng(seed).standard_normal(N)
    x += sum(size * column[:N] for column, size in term.columns.values())
    return np.where(np.isin(T[:N], term.missing), np.nan, unit_of(cell) * x)


def fit_of(cell, x=None, **changes):
    return fd.fit(
        series_of(cell) if x is None else x, MODELS[cell.model].model(), **options_of(cell) | changes
    )


def has_test(cell):
    "`integrated` tests a coefficient, so without a regressor it only forecasts."
    return cell.method != "integrated" or bool(TERMS[cell.term].columns)


def asked(cell, points=1000):
    "The arguments of the cell's test."
    null = dict.fromkeys(list(TERMS[cell.term].columns)[-1:], 0)
    if cell.method == "integrated":
        return {"null": null} | ({"draws": DRAWS, "rng": SEED} if cell.term == "search" else {})
    statistic = {"exact": None, "fdes": "wald", "exponential": "wald"}.get(cell.method, "lr")
    draws = points if statistic == "wald" else DRAWS
    return {"null": null_in(cell), "statistic": statistic, "method": cell.method, "draws": draws, "rng": SEED}


def stream():
    "The random numbers that a seed stands for, which released answers hold fixed."
    return np.random.default_rng([np.random.default_rng(SEED).integers(2**63), 0])


# `bare` is the problem without its searched step, and `ahead` holds the regressors of the next times.
Truth = namedtuple("Truth", "problem bare x theta least ahead")


def truth_of(cell, fit):
    "The dense fit of the cell's series, given the date that the package found."
    return _truth(cell._replace(method=None, backend=None), fit.shifts[0] if cell.term == "search" else None)


@cache
def _truth(cell, date):
    x = series_of(cell) / unit_of(cell)
    columns = [column for column, _ in TERMS[cell.term].columns.values()] if date is None else [date <= T]
    X = np.column_stack([np.ones(len(T)), *columns])
    rest = ~np.isnan(x), dense.cosine_bell(N, OPTIONS[cell.option].get("taper", 0)), cell.option == "known"
    problem, x = dense.Problem(noise_of(cell), cell.likelihood, X[:N], *rest), np.nan_to_num(x)
    bare = None if date is None else dense.Problem(noise_of(cell), cell.likelihood, X[:N, :-1], *rest)
    (theta,), (least,) = problem.minimum(problem.data(x[None]))
    return Truth(problem, bare, x, theta, least, X[N:])


def test_the_quick_cells_hold_every_pair_of_values():
    def pairs(some):
        return {(a, getattr(cell, a), b, getattr(cell, b)) for cell in some for a, b in PAIRS}

    assert pairs(QUICK) == pairs(ALLOWED) and pairs([*QUICK, *QUICK_REFUSED]) == pairs(CELLS)


@pytest.mark.parametrize("name", MODELS)
def test_simulated_series_have_the_covariance_of_the_spectrum(name):
    family, done = MODELS[name], []

    def one_each(rng, shape):
        "Innovations that are 1 at one time, which moves on from each series to the next."
        done.append(shape[0])
        return np.eye(*shape, k=sum(done[:-1]))

    impulses = fd.simulate(family.model(), family.truth, 16, 2048, one_each)
    theta = [family.truth[name] for name in family.model().names]
    wanted = dense.Noise(family.f, family.model().names, family.box).covariance(theta, 16)
    seen = np.diff(np.eye(16)) if family.truth.get("d", 0) >= 0.5 else np.eye(16)  # then only its changes
    assert seen.T @ impulses.T @ impulses @ seen == pytest.approx(seen.T @ wanted @ seen, abs=1e-5)


QUICK_REFUSED = sorted(
    {*covering([c for c in REFUSED if len(causes(c)) == 1], PAIRS), *covering(REFUSED, PAIRS)}
)


@cells(QUICK_REFUSED)
def test_a_refusal_names_its_cause(cell):
    with pytest.raises(fd.InputError, match="|".join(causes(cell))):
        fit_of(cell).test(**asked(cell))


@cells(covering(FITS, PAIRS), covering(FITS, [("model", "likelihood", "term")]))
def test_a_fit(cell):
    fit = fit_of(cell)
    problem, bare, x, best, least, _ = truth_of(cell, fit)
    theta, data, unit = fit.params.to_numpy(), problem.data(x[None]), unit_of(cell)
    assert (fit.likelihood, fit.converged) == (cell.likelihood, True)
    assert problem.criterion(theta, data)[0] == pytest.approx(least, abs=2e-3)
    assert theta == pytest.approx(best, abs=5e-3)
    assert fit.sigma2 == pytest.approx(unit**2 if problem.known else problem.variance(theta, x), rel=1e-4)
    assert fit.periodogram.ordinates == pytest.approx(unit**2 * problem.ordinates(x), rel=1e-6, abs=1e-12)
    assert fit.spectrum == pytest.approx(fit.sigma2 * problem.means(theta), rel=1e-4)
    if bare:
        assert fit.shifts == (bare.best_step(theta, x)[0],)
    if problem.in_time and not fit.on_boundary and theta[list(fit.model.ratios)].all():
        hessian = dense.derivatives(lambda point: problem.criterion(point, data), theta, 1e-3)[1][0]
        assert fit.cov().to_numpy() == pytest.approx(np.linalg.inv(hessian / 2), rel=0.01, abs=1e-5)
    elif cell.likelihood == "whittle":  # the ordinates of `debiased` are correlated, which this ignores
        inflation = N * (problem.taper**4).sum() / (problem.taper**2).sum() ** 2
        wanted = inflation * np.linalg.inv(problem.information(theta))
        assert fit.cov().to_numpy() == pytest.approx(wanted, rel=1e-3)


def check_chi2(cell, fit, truth, result):
    problem, data = truth.problem, truth.problem.data(truth.x[None])
    ((name, value),), theta = null_in(cell).items(), fit.params.to_numpy()
    assert result.statistic == pytest.approx(problem.ratio(data, {name: value})[0][0], abs=2e-3)
    assert result.pvalue == pytest.approx(special.chdtrc(1, result.statistic))
    if not problem.in_time:
        place, simple = problem.noise.names.index(name), MODELS[cell.model].truth
        wald = (theta[place] - value) ** 2 / problem.sandwich(theta, data[0])[place, place]
        assert fit.test({name: value}, "wald", "chi2").statistic == pytest.approx(wald, rel=1e-3)
        point = np.array([simple[each] for each in problem.noise.names])
        for statistic, wanted in problem.statistics(point, data[0]).items():
            assert fit.test(simple, statistic, "chi2").statistic == pytest.approx(wanted, rel=1e-3), statistic


def by_loop(cell, truth):
    "The statistic and its sorted draws, from the random numbers that the package uses."
    problem, x, null = truth.problem, truth.x, null_in(cell)
    if cell.method != "bootstrap":
        return dense.simulated(problem, x, null, cell.method, DRAWS, stream(), truth.bare)
    observed = problem.ratio(problem.data(x[None]), null)[0][0]
    return observed, dense.bootstrapped(problem, x, truth.theta, *null, DRAWS, stream())


def check_draws(cell, fit, truth, result):
    observed, wanted = by_loop(cell, truth)
    draws = result.quantile(np.arange(1, DRAWS + 1) / (DRAWS + 1))
    assert result.statistic == pytest.approx(observed, abs=2e-3)
    # Refits of two parameters come from an interpolant, which may miss each of two minima by 0.03.
    is_rough = len(truth.theta) > 1 and cell.likelihood != "whittle"
    assert draws == pytest.approx(wanted, abs=0.06 if is_rough else 0.02)
    assert result.pvalue == (1 + np.sum(draws >= result.statistic)) / (1 + DRAWS)


def check_exact(cell, fit, truth, result):
    def tail(d):
        return truth.problem.exact_tail(d, result.statistic)

    above, interval = tail(null_in(cell)["d"]), fit.confint("d", 0.8, method="exact")
    assert np.clip(result.statistic, *D) == pytest.approx(truth.theta[0], abs=1e-3)  # it is unbounded
    assert result.pvalue == pytest.approx(2 * min(above, 1 - above), abs=1e-5)
    for end, share in (interval.low, 0.1), (interval.median_unbiased, 0.5), (interval.high, 0.9):
        assert tail(end) < share if end == D[1] else tail(end) == pytest.approx(share, abs=1e-4)
    quartile = fit.density("d", "exact").quantile(0.25)
    assert truth.problem.exact_tail(truth.theta[0], quartile) == pytest.approx(0.75, abs=2e-3)


def by_grid(cell, truth, at_null=True):
    "The c.d.f. of the tested parameter under the method's density, and the point on which that is centred."
    problem, _, x, theta, *_ = truth
    domain = MODELS[cell.model].model().bounds.T  # all of it, since a density may have a distant second mode
    problem = replace(problem, noise=replace(problem.noise, box=tuple(map(tuple, domain))))
    data, place = problem.ordinates(x), problem.noise.names.index(*null_in(cell))
    if cell.method == "fdes":
        return problem.marginal(lambda points: problem.log_fdes(points, data), place), theta[place]
    centre = problem.minimum(data[None], null_in(cell))[0][0] if at_null else theta
    return problem.marginal(lambda points: problem.log_exponential(points, centre), place), centre[place]


def check_density(cell, fit, truth, result):
    ((name, value),) = null_in(cell).items()
    (cdf, centre), distance = by_grid(cell, truth), abs(fit.params[name] - value)
    if len(truth.theta) > 1 and cell.method == "fdes" and cdf.masses.max() > 0.5:
        top = np.argsort(cdf.masses)[-20:]  # one cell lies on a thin ridge, so the grid has no integral
        assert np.ptp(fit.log_density(cdf.middles[top]) - np.log(cdf.masses[top])) < 1e-2
        return
    if any(note.code == "spike" for note in result.notes):  # the dense density must have one too
        low, high = fit.model.bounds[:, 0]
        assert max(cdf(low + 0.002 * (high - low)), 1 - cdf(high - 0.002 * (high - low))) > 0.005
        return
    slack = 3e-3 if len(truth.theta) == 1 else 4 * result.mc_error + 0.01  # a grid, or a sample
    assert result.pvalue == pytest.approx(1 - cdf(centre + distance) + cdf(centre - distance), abs=slack)
    if fit.model.ratios:
        with pytest.raises(fd.InputError, match="long a tail"):
            fit.density(name, cell.method)
    elif len(truth.theta) == 1:
        quantiles = fit.density(name, cell.method, 2000).quantile([0.1, 0.5, 0.9])
        assert by_grid(cell, truth, False)[0](quantiles) == pytest.approx([0.1, 0.5, 0.9], abs=slack)


def check_integrated(cell, fit, truth, result):
    box = np.clip(truth.problem.noise.box, *fit.model.bounds[..., None])  # the domain of the fit
    cdf, unit = truth.problem.integrated(truth.x, truth.ahead, box), unit_of(cell)
    centres, scales = truth.problem.targets(fit.params.to_numpy(), truth.x, truth.ahead)
    for place, name in enumerate(TERMS[cell.term].columns, 1):
        interval = fit.confint(name, 0.8)
        assert interval.estimate / unit == pytest.approx(centres[place], abs=1e-4 * scales[place])
        assert [cdf(place, end / unit) for end in interval] == pytest.approx([0.1, 0.9], abs=3e-3)
    if TERMS[cell.term].columns and not truth.bare:
        assert result.statistic == pytest.approx(centres[place] / scales[place], rel=1e-4)
        assert result.pvalue == pytest.approx(2 * min(cdf(place, 0), 1 - cdf(place, 0)), abs=3e-3)
    if truth.bare:  # the package rounds the estimate, so that series can share a factor
        theta = truth.bare.minimum(truth.bare.data(truth.x[None]))[0][0]
        assert result.statistic == pytest.approx(truth.bare.best_step(theta, truth.x)[1], rel=0.1)
    forecast = fit.forecast(AHEAD, 0.8, **({"exog": Z[N:]} if cell.term == "exog" else {}))
    assert forecast.mean.to_numpy() / unit == pytest.approx(centres[-AHEAD:], abs=1e-4)
    for place, *ends in zip(range(-AHEAD, 0), forecast.low, forecast.high, strict=True):
        assert [cdf(place, end / unit) for end in ends] == pytest.approx([0.1, 0.9], abs=3e-3)


CHECKS = {"chi2": check_chi2, "exact": check_exact, "integrated": check_integrated}
CHECKS |= dict.fromkeys(["simulation", "wild", "double", "bootstrap"], check_draws)
CHECKS |= dict.fromkeys(["fdes", "exponential"], check_density)


@cells(QUICK, covering(cheap(ALLOWED), [("likelihood", "term", "method"), ("model", "likelihood", "method")]))
def test_a_method(cell):
    fit = fit_of(cell)
    result = fit.test(**asked(cell)) if has_test(cell) else None
    CHECKS[cell.method](cell, fit, truth_of(cell, fit), result)


@cells(
    covering(cheap(FITS), SINGLES), covering(FITS, SINGLES) + covering(cheap(FITS), [("model", "likelihood")])
)
def test_an_interval_ends_where_the_likelihood_ratio_is_critical(cell):
    fit, (name,) = fit_of(cell), null_in(cell)
    (problem, _, x, *_), interval = truth_of(cell, fit), fit.confint(name, 0.8, "lr", "chi2")
    for end, is_bound in (interval.low, interval.low_is_bound), (interval.high, interval.high_is_bound):
        excess = problem.ratio(problem.data(x[None]), {name: end})[0][0] - special.chdtri(1, 0.2)
        assert excess < 0.01 and (is_bound or excess > -0.01)


@cells(covering([cell for cell in cheap(ALLOWED) if cell.method in ("simulation", "wild")], SINGLES))
def test_a_simulated_interval_ends_where_the_test_starts_to_reject(cell):
    fit, (name,), options = fit_of(cell), null_in(cell), {"method": cell.method, "draws": DRAWS, "rng": SEED}
    interval = fit.confint(name, 0.8, **options)
    assert fit.test({name: interval.low + 1e-3}, **options).pvalue > 0.2
    assert interval.low_is_bound or fit.test({name: interval.low - 1e-3}, **options).pvalue <= 0.2


# The other entry points give what `fit` gives. Each value of each axis occurs in the quick cells.

ENTRIES = [cell for cell in ALLOWED if has_test(cell)]
AT_THE_COMMAND_LINE = [cell for cell in ENTRIES if MODELS[cell.model].flags is not None]
IS_COSTLY = ("fdes", "exponential", "double")  # with more than one parameter
EACH_VALUE = covering([*cheap(ENTRIES), *(cell for cell in ENTRIES if cell.method not in IS_COSTLY)], SINGLES)
WIDER = [("likelihood", "term"), ("likelihood", "method"), ("term", "method"), *SINGLES]


@cells(EACH_VALUE, covering(cheap(ENTRIES), WIDER))
def test_fit_many_equals_single_fits(cell):
    rows, test = np.array([series_of(cell, seed) for seed in range(2)]), asked(cell, 200)
    table = fd.fit_many(rows, MODELS[cell.model].model(), n_jobs=1, **options_of(cell), **test)
    for x, (_, row) in zip(rows, table.iterrows(), strict=True):
        fit = fit_of(cell, x)
        result, names = fit.test(**test), list(fit.params.index)
        assert not row.error and row[names].tolist() == pytest.approx(fit.params.tolist(), abs=1e-4)
        assert [row[f"se_{name}"] for name in names] == pytest.approx(fit.se.tolist(), rel=2e-3)
        assert (row.sigma2, row.statistic) == pytest.approx(
            (fit.sigma2, result.statistic), rel=1e-3, abs=1e-4
        )
        assert row.pvalue == pytest.approx(
            result.pvalue, abs=4 * np.hypot(row.mc_error, result.mc_error) + 1e-3
        )


@cells(EACH_VALUE, covering(cheap(ENTRIES), WIDER))
def test_a_level_study_answers_for_every_series(cell):
    family, test, options = MODELS[cell.model], asked(cell), options_of(cell)
    options |= {"known_variance": bool(options.pop("sigma2", 0)), "gaps": np.isnan(series_of(cell))}
    options.pop("sigma2", None)
    tests = None if cell.method == "integrated" else [(test["statistic"], cell.method)]
    draws = 200 if cell.method in ("fdes", "exponential") else DRAWS
    table = fd.level_study(
        family.model(), family.truth, N, test["null"], tests, 6, 0, 1, draws=draws, **options
    )
    assert (table.runs == 6).all() and (table.unanswered == 0).all() and table.rate.iloc[0] <= 0.5
    assert tests is None or table.method.tolist() == [cell.method]


@cells(covering(AT_THE_COMMAND_LINE, SINGLES), covering(cheap(AT_THE_COMMAND_LINE), WIDER))
def test_the_command_line_equals_python(cell, tmp_path):
    pd.DataFrame({"t": T[:N], "x": series_of(cell), "z": Z[:N]}).to_csv(
        path := tmp_path / "x.csv", index=False
    )
    test, fit = asked(cell, 200), fit_of(cell)
    given = {key: value for key, value in test.items() if key != "null" and value} | OPTIONS[cell.option]
    given |= {"null": "{}={}".format(*next(iter(test["null"].items()))), "likelihood": cell.likelihood}
    flags = [f"--{key.replace('rng', 'seed')}={value}" for key, value in given.items()]
    flags += f"--time t --column x --json {MODELS[cell.model].flags} {TERMS[cell.term].flags}".split()
    with contextlib.redirect_stdout(io.StringIO()) as output:
        assert main(["test", str(path), *flags]) == 0
    answer, result = json.loads(output.getvalue()), fit.test(**test)
    assert answer["params"] == pytest.approx(fit.params.to_dict(), abs=1e-6)
    assert (answer["statistic"], answer["pvalue"]) == pytest.approx(
        (result.statistic, result.pvalue), abs=1e-5
    )


INDEXES = {  # the times of the series, and those that follow
    "years": pd.Index(1901 + T, name="year"),
    "quarters": pd.period_range("1990Q1", periods=len(T), freq="Q"),
    "month starts": pd.date_range("2001-01-01", periods=len(T), freq="MS"),
    "days": pd.date_range("2020-02-01", periods=len(T)),
    "working days": pd.bdate_range("2021-03-01", periods=len(T)),
    "hours": pd.date_range("2022-06-01", periods=len(T), freq="h", tz="UTC"),
}


@pytest.mark.parametrize("kind", INDEXES)
@pytest.mark.parametrize("term", TERMS)
def test_the_kind_of_index_changes_only_the_labels(term, kind):
    likelihood = LIKELIHOODS[1 + (list(TERMS).index(term) + list(INDEXES).index(kind)) % 3]
    cell, index = Cell("fractional", likelihood, term, "plain", "chi2", None), INDEXES[kind]
    changes = {"shift": {"shift": index[25]}, "exog": {"exog": pd.Series(Z, index, name="z")[::-1]}}
    plain = fit_of(cell)
    x = pd.Series(series_of(cell), index[:N])
    x = x if kind == "working days" else x.dropna()  # an absent working day is a holiday, not a gap
    dated = fit_of(cell, x, **changes.get(term, {}))
    assert dated.params.d == pytest.approx(plain.params.d, abs=1e-6)
    assert list(dated.shifts) == list(index[list(plain.shifts)])
    ours, theirs = (fit.forecast(AHEAD, exog=Z[N:] if term == "exog" else None) for fit in (dated, plain))
    assert ours.high.tolist() == pytest.approx(theirs.high.tolist(), abs=1e-5)
    assert list(ours.mean.index) == list(index[N:])


# Every statistic with every method, under Whittle's likelihood.

ALL = [*STATISTICS, fd.CressieRead(-0.5)]
FAMILIES = {  # a model, and the truth, whose last parameter the composite null names
    "ARFIMA": (fd.ARFIMA(1, 0), {"ar1": 0.3, "d": 0.2}),
    "ARMA": (fd.ARFIMA(1, 1, d=0), {"ar1": 0.5, "ma1": 0.4}),
    "FEXP": (fd.FEXP(1), {"c1": 0.5, "d": 0.2}),
    "FGN": (fd.FGN(), {"H": 0.7}),
    "custom": (custom_arfima(), {"ar1": 0.3, "d": 0.2}),
}
FORMS = {
    "known variance": {"sigma2": 1.0},
    "uncentred": {"centre": False},
    "bell and line": {"taper": 0.1, "detrend": "linear"},
    "window": {"taper": "hann"},
    "weights": {"taper": np.linspace(0.5, 1, 80)},
}


@cache
def example(family, options=None):
    model, truth = FAMILIES[family]
    return quiet_fit(
        fd.simulate(model, truth, 80, rng=2 if family == "ARMA" else 1), model, **FORMS.get(options, {})
    )


def checked(fit, null, statistic, method, **options):
    "The result with few draws, checked for sense; `None` for the one pairing that must be refused."
    options = {"draws": {"fdes": 200, "exponential": 50}.get(method, 19), "rng": 0} | options
    if method == "exponential" and statistic not in (None, "wald", "saddlepoint"):
        with pytest.raises(fd.InputError, match="not a function of the estimate alone.*saddlepoint"):
            fit.test(null, statistic, method, **options)
        return None
    result = fit.test(null, statistic, method, **options)
    assert 0 <= result.pvalue <= 1 and 0 <= result.mc_error <= 0.5
    assert result.statistic >= 0 or (result.alternative != "two-sided" and result.statistic < 0)
    assert np.isfinite(result.statistic) or "hull" in " ".join(result.notes)
    assert result.quantile(0.1) <= result.quantile(0.9)
    assert result.cdf(np.inf) == pytest.approx(1)
    assert (result.ess is not None) == (method in ("fdes", "exponential"))
    return result


@pytest.mark.parametrize("method", USUAL)
@pytest.mark.parametrize("statistic", ALL, ids=str)
@pytest.mark.parametrize(
    "family, kind",
    [(f, k) for f in FAMILIES for k in ("simple", "composite") if (f, k) != ("FGN", "composite")],
)
@pytest.mark.slow
def test_every_combination(family, kind, statistic, method):
    fit, truth = example(family), FAMILIES[family][1]
    null = truth if kind == "simple" else dict([list(truth.items())[-1]])
    if result := checked(fit, null, statistic, method):
        assert (result.method, dict(result.null)) == (method, null)
        assert result.statistic > 0 and result.quantile(0.9) > 0


@pytest.mark.parametrize("method", USUAL)
def test_the_default_statistic(method):
    wanted = {"fdes": "wald", "bootstrap": "wald", "exponential": "saddlepoint"}.get(method, "lr")
    assert example("FEXP").test({"d": 0}, method=method, draws=19, rng=0).statistic_name == wanted


def test_the_default_test():
    result = example("FEXP").test({"d": 0}, rng=0)
    assert (result.statistic_name, result.method, result.draws) == ("lr", "simulation", 1999)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("statistic", ALL, ids=str)
def test_the_estimate_itself_is_never_rejected(family, statistic):
    fit = example(family)
    assert not fit.on_boundary  # where the mean score would not be zero
    for null in fit.params.to_dict(), fit.params.iloc[-1:].to_dict():
        assert fit.test(null, statistic, "chi2").statistic == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("options", [None, "known variance", "uncentred"])
@pytest.mark.parametrize("statistic", ALL, ids=str)
def test_a_custom_model_agrees_with_the_built_in_one(statistic, options):
    x = fd.simulate(*FAMILIES["ARFIMA"], 300, rng=2)
    fits = [fd.fit(x, FAMILIES[name][0], **FORMS.get(options, {})) for name in ("custom", "ARFIMA")]
    for null in {"ar1": 0.3, "d": 0.2}, {"d": 0.1}:
        custom, built_in = (fit.test(null, statistic, "chi2").statistic for fit in fits)
        assert custom == pytest.approx(built_in, rel=1e-4)


@pytest.mark.parametrize("gamma, name", [(0, "et"), (-1, "el"), (1e-3, "et"), (-0.999, "el")])
def test_cressie_read_contains_et_and_el(gamma, name):
    ours, theirs = (
        example("FEXP").test({"d": 0}, s, "chi2").statistic for s in (fd.CressieRead(gamma), name)
    )
    assert ours == pytest.approx(theirs, rel=1e-2 if gamma % 1 else 1e-12)


@pytest.mark.parametrize("statistic", ["score", "et", "el", "lr"])
@pytest.mark.parametrize("seed", range(4))
def test_a_composite_statistic_is_the_least_of_the_simple_ones(statistic, seed):
    model, truth = FAMILIES["ARFIMA"]
    fit = fd.fit(fd.simulate(model, truth, 100, rng=seed), model)
    for d in -0.3, 0.6:
        simple = [fit.test({"ar1": a, "d": d}, statistic, "chi2").statistic for a in np.arange(-19, 20) / 20]
        assert (
            0.7 * min(simple) - 0.2 <= fit.test({"d": d}, statistic, "chi2").statistic <= min(simple) + 1e-4
        )


@pytest.mark.parametrize("method", USUAL)
@pytest.mark.parametrize("statistic", ALL, ids=str)
@pytest.mark.slow
def test_one_sided(statistic, method):
    fit = example("FEXP")
    for side in -1, 1:
        null = {"d": fit.params["d"] - side * 0.3}
        both, greater, less = (
            checked(fit, null, statistic, method, alternative=a) for a in ("two-sided", "greater", "less")
        )
        if both:
            assert greater.statistic == less.statistic == pytest.approx(side * np.sqrt(both.statistic))
            assert greater.pvalue + less.pvalue == pytest.approx(1.05 if both.failed is not None else 1)
            assert side * (less.pvalue - greater.pvalue) > 0
            assert method == "double" or min(greater.pvalue, less.pvalue) <= both.pvalue + 1e-12


@pytest.mark.parametrize("method", USUAL)
@pytest.mark.parametrize("options", FORMS)
@pytest.mark.slow
def test_score_forms_and_tapers(options, method):
    for null in {"ar1": 0.3, "d": 0.2}, {"d": 0.2}:
        results = [checked(example("ARFIMA", options), null, statistic, method) for statistic in ALL]
        assert all(result.statistic > 0 for result in results if result)


@pytest.mark.parametrize("method", USUAL)
@pytest.mark.parametrize("family", ["ARMA", "FEXP", "FGN", "custom"])
def test_a_known_variance_with_every_model(family, method):
    null = dict([list(FAMILIES[family][1].items())[-1]])
    assert checked(example(family, "known variance"), null, None, method).statistic > 0


@pytest.mark.parametrize(
    "model", [fd.FGN(), fd.CustomModel(lambda lam, a: np.exp(a * lam), {"a": (-2, 2)})], ids=str
)
def test_the_uncentred_score_is_refused_where_it_is_biased(model):
    with pytest.raises(fd.InputError, match="centre=False"):
        fd.fit(fd.simulate(fd.FGN(), {"H": 0.7}, 80, rng=0), model, centre=False)


@pytest.mark.parametrize("method", USUAL)
def test_a_heavy_taper_is_doubted_by_the_methods_that_ignore_it(method):
    with doubts() as messages:
        checked(example("ARFIMA", "window"), {"d": 0.2}, None, method)
    assert any("taper" in message for message in messages) == (method not in ("simulation", "double"))


@pytest.mark.parametrize("options", [{}, {"sigma2": 1.0}, {"centre": False}], ids=str)
def test_on_a_long_series_every_test_gives_the_same_answer(options):
    "A wrong count N, in a statistic or in a density, would be out by a factor of 2."
    fit = fd.fit(fd.simulate(fd.ARFIMA(), {"d": 0.2}, 1000, rng=3), fd.ARFIMA(), **options)
    null = {"d": fit.params["d"] - fit.se["d"]}
    for method in USUAL[:-1]:
        for statistic in ("wald", "saddlepoint") if method == "exponential" else STATISTICS:
            result = fit.test(null, statistic, method, draws=399, rng=0)
            assert 2**-0.5 < result.statistic < 2**0.5, (statistic, method)
            assert result.pvalue == pytest.approx(2 * special.ndtr(-1), abs=0.12), (statistic, method)


@pytest.mark.parametrize(
    "method, option", [("fdes", {"proposal": "gaussian"}), ("bootstrap", {"resample": "exponential"})]
)
def test_the_alternative_samplers_agree_with_the_default_ones(method, option):
    fit = fd.fit(fd.simulate(fd.FEXP(1), {"d": 0.2, "c1": 0.5}, 600, rng=4), fd.FEXP(1))
    null = {"d": fit.params["d"] - fit.se["d"]}
    default, other = (fit.test(null, "lr", method, draws=2000, rng=0, **extra) for extra in ({}, option))
    assert default.pvalue != other.pvalue == pytest.approx(default.pvalue, abs=0.08)


INNER = [
    (fd.ARFIMA(2, 0), {"ar1": 0.0}),
    (fd.ARFIMA(2, 0, d=0), {"ar1": 1.5}),
    (fd.ARFIMA(3, 0, d=0), {"ar2": 0.0}),
    (fd.ARFIMA(3, 0, d=0), {"ar1": 0.2, "ar3": 0.1}),
    (fd.ARFIMA(3, 0, d=0), {"ar1": 1.9}),
    (fd.ARFIMA(0, 2), {"ma1": 0.3}),
    (fd.ARFIMA(0, 3, d=0), {"ma2": -0.4}),
    (fd.ARFIMA(0, 3, d=0), {"ma1": -1.2}),
    (fd.ARFIMA(2, 2, d=0), {"ar1": 0.5, "ma1": 0.1}),
]


@cache
def wavy(model):
    return quiet_fit(
        fd.simulate(fd.ARFIMA(2, 1, d=0), {"ar1": 0.6, "ar2": -0.3, "ma1": 0.3}, 120, rng=5), model
    )


def whittle_objective(fit, params):
    "L from its definition, and a large number outside the domain."
    lam, ordinates = fit.periodogram.frequencies, fit.periodogram.ordinates
    ar = [*(-params[f"ar{k}"] for k in range(fit.model.p, 0, -1)), 1]
    ma = [*(params[f"ma{k}"] for k in range(fit.model.q, 0, -1)), 1]
    if not -0.5 <= params.get("d", 0) <= 1 or np.any(np.abs(np.r_[np.roots(ar), np.roots(ma)]) <= 1):
        return 1e3
    f = np.abs(np.polyval(ma, np.exp(1j * lam)) / np.polyval(ar, np.exp(1j * lam))) ** 2
    f *= (2 * np.sin(lam / 2)) ** (-2 * params.get("d", 0))
    return np.log(np.mean(ordinates / f)) + np.log(f).mean()


@pytest.mark.parametrize("model, null", INNER, ids=str)
def test_lr_for_a_null_on_an_inner_coefficient_is_as_low_as_a_direct_search(model, null):
    fit, free = wavy(model), [name for name in model.names if name not in null]

    def objective(values):
        return whittle_objective(fit, null | dict(zip(free, values, strict=True)))

    starts = sorted(np.random.default_rng(0).uniform(-1.8, 1.8, (400, len(free))), key=objective)[:3]
    least = min(optimize.minimize(objective, start, method="Nelder-Mead").fun for start in starts)
    wanted = 2 * len(fit.residuals) * (least - whittle_objective(fit, fit.params))
    Sample, null_of = named("significance.statistics:Sample"), named("estimation.hypotheses:null_of")
    sample = Sample(fit.whittle, fit.ordinates[None], fit.estimate.theta, null_of(model, null))
    result, restricted = fit.test(null, "lr", "chi2"), sample.restricted[0]
    statistic = result.statistic
    point = dict(zip(model.names, restricted, strict=True))
    reached = 2 * len(fit.residuals) * (whittle_objective(fit, point) - whittle_objective(fit, fit.params))
    assert point | null == point and statistic == pytest.approx(reached, abs=1e-6)
    assert statistic <= wanted + 0.02 and not any("did not converge" in note for note in result.notes), point


@pytest.mark.parametrize("method", USUAL)
@pytest.mark.parametrize("model, null", [INNER[1], INNER[5]], ids=str)
def test_a_null_on_an_inner_coefficient_with_every_method(model, null, method):
    statistics = ALL if method in ("chi2", "fdes") else [None]
    assert all(checked(wavy(model), null, statistic, method).statistic > 0 for statistic in statistics)


EDGES = [
    (fd.ARFIMA(0, 0, (0, 0.5)), {"d": 0}),
    (fd.ARFIMA(1, 0, (0, 0.5)), {"d": 0.5}),
    (fd.ARFIMA(1, 0), {"d": -0.5}),
    (fd.ARFIMA(1, 0), {"d": 1}),
    (fd.ARFIMA(1, 0), {"ar1": 0.999}),
    (fd.ARFIMA(0, 1), {"ma1": -0.999}),
    (fd.ARFIMA(2, 0, d=0), {"ar1": 1.99}),
    (fd.FEXP(1), {"c1": 10}),
    (fd.FGN(), {"H": 0.999}),
    (fd.FGN(), {"H": 0.001}),
    (custom_arfima(), {"ar1": 0.99, "d": 1}),
]


@pytest.mark.parametrize("method", USUAL)
@pytest.mark.parametrize("model, null", EDGES, ids=str)
@pytest.mark.slow
def test_a_null_on_the_edge_of_the_domain(model, null, method):
    statistics = ALL if method in ("chi2", "fdes") else [None]
    assert all(checked(wavy(model), null, statistic, method).statistic >= 0 for statistic in statistics)


@pytest.mark.parametrize("statistic", ["lr", "wald"])
def test_an_estimate_on_the_null_at_the_edge_has_a_pvalue_of_one(statistic):
    fit = fd.fit(fd.simulate(fd.ARFIMA(), {"d": -0.3}, 100, rng=0), fd.ARFIMA(d=(0, 0.5)))
    result = fit.test({"d": 0}, statistic, draws=399, rng=0)
    assert fit.on_boundary and (result.statistic, result.pvalue) == (0, 1)
    assert 0.4 < result.on_boundary / result.draws < 0.7  # about half of the refits stop at d = 0


@pytest.mark.parametrize("method", ["chi2", "fdes", "exponential", "bootstrap", "simulation"])
@pytest.mark.parametrize("family", ["ARMA", "FGN"])
@pytest.mark.slow
def test_intervals_and_densities_by_every_method(family, method):
    fit = example(family)
    name, estimate = fit.params.index[-1], fit.params.iloc[-1]
    interval = fit.confint(name, 0.9, "wald", method, rng=0, draws=99)
    assert interval.contains(estimate) and (interval.high - interval.low) / fit.se[name] > 1.5
    assert family == "ARMA" or interval.high - interval.low < 8 * fit.se[name]  # ARMA roots may cancel
    if family == "FGN" or method not in ("fdes", "exponential"):  # spares two grids of 90,000 points
        density = fit.density(name, method, draws=199, rng=0)
        assert np.sum(density.pdf) * np.diff(density.grid).mean() == pytest.approx(1)
        assert density.quantile(0.5) == pytest.approx(estimate, abs=fit.se[name])


@pytest.mark.parametrize("method", ["chi2", "bootstrap"])
def test_an_interval_holds_an_estimate_that_is_beside_a_unit_root(method):
    fit = fd.fit(fd.simulate(*FAMILIES["ARMA"], 80, rng=1), FAMILIES["ARMA"][0])
    assert fit.params["ma1"] > 0.999
    interval = fit.confint("ma1", 0.9, "wald", method, rng=0, draws=19)
    assert interval.contains(fit.params["ma1"]) and interval.high_is_bound


@pytest.mark.slow
def test_twenty_parameters_have_an_honest_effective_sample_size(monkeypatch):
    "Learning the proposal is most of the work, so the first seed's proposal serves the others too."
    fdes = importlib.import_module("fdes_nb.significance.fdes")
    adapt, proposals = fdes.adapted_proposal, []

    def remembered(*arguments):
        if not proposals:
            proposals.append(adapt(*arguments))
        return proposals[0]

    monkeypatch.setattr(fdes, "adapted_proposal", remembered)
    model = fd.FEXP(19)
    truth = dict.fromkeys(model.names, 0.0) | {"d": 0.2, "c1": 0.5}
    fit = fd.fit(fd.simulate(model, truth, 2000, rng=0), model)
    null = {"d": fit.params["d"] - fit.se["d"]}
    results = [fit.test(null, method="fdes", draws=600, rng=seed) for seed in range(12)]
    pvalues, errors, sizes = np.array([(r.pvalue, r.mc_error, r.ess) for r in results]).T
    spread, p = pvalues.std(ddof=1), pvalues.mean()
    print(
        f"p {p:.3f}, spread {spread:.4f}, reported {errors.mean():.4f}, effective {sizes.mean():.0f} of 600"
    )
    assert len(model.names) == 20 and 0.1 < p < 0.6
    assert 0.5 <= errors.mean() / spread <= 2
    assert 0.5 <= np.sqrt(p * (1 - p) / sizes.mean()) / spread <= 2
    assert all(r.ess >= 200 or "cannot be trusted" in " ".join(r.notes) for r in results)
