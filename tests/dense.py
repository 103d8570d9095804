"""The package's formulas, written the slow and plain way: full matrices, quadrature, grids and loops.

Nothing here imports the package. A model is its spectrum `f(lam, *theta)` for σ² = 1, and a box to search.
"""

from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
from scipy import integrate, linalg, optimize, special


def legendre(edges, order):
    "Gauss–Legendre nodes and weights, `order` of them between each two `edges`."
    nodes, weights = np.polynomial.legendre.leggauss(order)
    half = np.diff(edges)[:, None] / 2
    return (np.asarray(edges)[:-1, None] + half * (1 + nodes)).ravel(), (half * weights).ravel()


def lattice(axes):
    return np.stack(np.meshgrid(*axes, indexing="ij"), -1).reshape(-1, len(axes))


def across(ends, shares):
    "Points at these `shares` of a range: even, but for a variance ratio, which spans many magnitudes."
    low, high = ends
    if not is_ratio(ends):
        return low + (high - low) * shares
    return 1e-2 * np.expm1(np.log1p(100 * high) * shares)


def is_ratio(ends):
    return ends[0] == 0 and ends[1] > 100


def rule(ends, order):
    "Nodes and weights for a range. A ratio is tan² of an angle, which takes a pole at 0 and a long tail."
    if not is_ratio(ends):
        return legendre(ends, order)
    angles, weights = legendre([0, 0.03, 0.3, np.arctan(ends[1] ** 0.5)], order // 2)
    return np.tan(angles) ** 2, weights * 2 * np.tan(angles) / np.cos(angles) ** 2


LOWEST = 1e-9
NEAR = np.geomspace(1e-5, 0.04, 6)  # the panels narrow towards the peaks that a seasonal root can make
PANELS = np.geomspace(LOWEST, 0.1, 14), np.linspace(0.1, 3.04, 20), np.pi / 2 - NEAR, np.pi / 2 + NEAR
NODES, WEIGHTS = legendre(np.unique(np.r_[*PANELS, np.pi - NEAR, np.pi]), 10)


@cache
def rises(n):
    "The map from a spectrum at the nodes to γ(0) − γ(lag)."
    return 4 * WEIGHTS[:, None] * np.sin(np.outer(NODES, np.arange(n)) / 2) ** 2


@dataclass(frozen=True)
class Noise:
    "A spectrum, the `box` of its parameters by name, and the weight of each point before the data are seen."

    f: object
    names: tuple
    box: tuple
    prior: object = None

    def spectrum(self, theta, lam):
        return self.f(lam, *np.moveaxis(np.asarray(theta, float), -1, 0)[..., None])

    def variogram(self, theta, n):
        return self.spectrum(theta, NODES) @ rises(n)

    def covariance(self, theta, n):
        "S. Where it does not exist, one that gives every contrast its variance: that of x − x₀, plus 1."
        f, ends = self.spectrum(theta, NODES), self.spectrum(theta, np.array([LOWEST / 2, LOWEST]))
        d, v, t = np.log(ends[0] / ends[1]) / np.log(4), f @ rises(n), np.arange(n)
        apart = v[np.abs(t[:, None] - t)]
        if d >= 0.49995:
            return v[:, None] + v - apart + 1
        return 2 * (f @ WEIGHTS + ends[1] * LOWEST / (1 - 2 * d)) - apart


def cosine_bell(n, share):
    k, h = int(share * n), np.ones(n)
    h[:k] = (1 - np.cos(np.pi * (2 * np.arange(1, k + 1) - 1) / (2 * max(k, 1)))) / 2
    return np.minimum(h, h[::-1])


def solved(terms, size):
    "Minimise many convex functions by damped Newton steps; `terms` gives values, gradients and Hessians."
    x = np.zeros(size)
    with np.errstate(all="ignore"):
        value, gradient, hessian = terms(x)
        length = np.ones(len(x))
        for _ in range(40):
            ridge = 1e-12 * (1 + np.abs(hessian).max((1, 2), keepdims=True))
            step = np.linalg.solve(hessian + ridge * np.eye(size[1]), gradient[..., None])[..., 0]
            new = terms(trial := x - length[:, None] * step)
            better = (new[0] <= value + 1e-13) & np.isfinite(new[2]).all((1, 2))
            x[better], length = trial[better], np.where(better, np.minimum(1, 2 * length), length / 4)
            for old, fresh in zip((value, gradient, hessian), new, strict=True):
                old[better] = fresh[better]
    return x, np.where(np.abs(gradient).max(1) < 1e-5, value, -np.inf)


def gram(weights, left, right):
    return (weights[..., None] * left).swapaxes(-1, -2) @ right


def tilted(psi):
    "The least K(υ) = ln mean exp(υᵀψ) for each row of scores (R, m, k), and the weights there."
    psi = psi / np.abs(psi).mean(1, keepdims=True)  # which changes neither

    def terms(upsilon):
        t = (psi @ upsilon[..., None])[..., 0]
        w = special.softmax(t, 1)
        mean = (w[..., None] * psi).sum(1)
        centred = psi - mean[:, None]
        return special.logsumexp(t, 1) - np.log(t.shape[1]), mean, gram(w, centred, centred)

    upsilon, least = solved(terms, psi.shape[::2])
    return np.where(least < -np.log(psi.shape[1]), -np.inf, least), special.softmax(
        (psi @ upsilon[..., None])[..., 0], 1
    )


def barrier(a, b):
    "Minus the least −Σ ln(1 − υᵀa) − υᵀb, and each 1/(1 − υᵀa) there."
    a, b = a / np.abs(a).mean(1, keepdims=True), b / np.abs(a).mean(1)  # which changes neither

    def terms(upsilon):
        w = 1 / (1 - (a @ upsilon[..., None])[..., 0])
        return np.log(w).sum(1) - (upsilon * b).sum(1), (w[..., None] * a).sum(1) - b, gram(w**2, a, a)

    upsilon, least = solved(terms, a.shape[::2])
    return -least, 1 / (1 - (a @ upsilon[..., None])[..., 0])


def derivatives(function, theta, h=1e-4):
    "The gradient (..., k) and Hessian (..., k, k) by central differences."
    steps, middle = h * np.eye(theta.shape[-1]), function(theta)
    up, down = (np.stack([function(theta + sign * step) for step in steps], -1) for sign in (1, -1))
    bends = up + down - 2 * middle[..., None]
    hessian = bends[..., None] * np.eye(len(steps))
    for a, b in zip(*np.triu_indices(len(steps), 1), strict=True):
        along = function(theta + steps[a] + steps[b]) + function(theta - steps[a] - steps[b]) - 2 * middle
        hessian[..., a, b] = hessian[..., b, a] = (along - bends[..., a] - bends[..., b]) / 2
    return (up - down) / (2 * h), hessian / h**2


@dataclass(frozen=True, eq=False)
class Problem:
    "x = Xβ + u at the `seen` times, and a likelihood. If `known`, σ² is 1. A gap holds any number."

    noise: Noise
    likelihood: str
    X: np.ndarray
    seen: np.ndarray
    taper: np.ndarray
    known: bool = False
    change: object = np.greater_equal  # of the times and a date: the column that a search tries

    @property
    def n(self):
        return len(self.seen)

    @property
    def in_time(self):
        return self.likelihood in ("restricted", "exact")

    @cached_property
    def box(self):
        "A row for each parameter. The exact likelihood needs d below 1/2."
        box = np.array(self.noise.box, float)
        if self.likelihood == "exact" and "d" in self.noise.names:
            box[self.noise.names.index("d"), 1] = 0.4999
        return box

    def with_step(self, date):
        return replace(self, X=np.column_stack([self.X, self.change(np.arange(self.n), date)]))

    # The frequency domain.

    @cached_property
    def _waves(self):
        "The frequencies, and the rows whose products with a series have the ordinates as squared moduli."
        X, lam = self.X * self.seen[:, None], 2 * np.pi * np.arange(1, (self.n + 1) // 2) / self.n
        residual = np.diag(self.seen * 1.0) - X @ np.linalg.pinv(X)
        rows = np.exp(-1j * np.outer(lam, np.arange(self.n))) * self.taper @ residual
        rows /= np.sqrt(2 * np.pi * (self.taper**2).sum())
        kept = ((np.abs(rows) ** 2).sum(1) > 1e-7) | (self.likelihood == "whittle")
        return lam[kept], rows[kept]

    def ordinates(self, x):
        return np.abs(x @ self._waves[1].T) ** 2

    @cached_property
    def _by_lag(self):
        "What each lag's covariance adds to the mean of each ordinate."
        rows = self._waves[1]
        pairs = [(rows[:, lag:] * rows[:, : self.n - lag].conj()).real.sum(1) for lag in range(self.n)]
        return np.array(pairs) * np.r_[1, np.full(self.n - 1, 2)][:, None]

    def means(self, theta):
        "What stands for the mean of each ordinate. The rows sum to 0, so γ(0) drops out of the exact one."
        if self.likelihood == "whittle":
            return self.noise.spectrum(theta, self._waves[0])
        return -self.noise.variogram(theta, self.n) @ self._by_lag

    def whittle(self, theta, ordinates):
        "2m L."
        f = self.means(theta)
        ratio = np.mean(ordinates / f, -1)
        return 2 * len(self._waves[0]) * ((ratio if self.known else np.log(ratio)) + np.log(f).mean(-1))

    @property
    def count(self):
        "N: m for a known variance, and otherwise n."
        return len(self._waves[0]) if self.known else self.n

    def slopes(self, theta):
        "z (R, m, k) and ∇z (R, m, k, k)."
        unit = np.where([is_ratio(ends) for ends in self.box], theta + 0.1, 1)  # of each step
        z, dz = derivatives(lambda points: np.log(self.means(points * unit)), theta / unit)
        return z / unit[:, None], dz / unit[:, None, :, None] / unit[:, None, None, :]

    def scores(self, theta, ordinates):
        "ψ (R, m, k) and ∇ψ (R, m, k, k)."
        (z, dz), r = self.slopes(theta), (ordinates / self.means(theta))[..., None]
        own, bend = (z, dz) if self.known else (z - z.mean(1, keepdims=True), dz - dz.mean(1, keepdims=True))
        size = r - self.known
        return size * own, size[..., None] * bend - (r * own)[..., None] * z[..., None, :]

    def sandwich(self, theta, ordinates):
        (psi,), (jacobian,) = self.scores(theta[None], ordinates)
        inverse = np.linalg.inv(jacobian.mean(0))
        return inverse @ (psi.T @ psi / len(psi)) @ inverse.T / self.count

    def information(self, theta):
        z = self.slopes(theta[None])[0][0]
        z = z if self.known else z - z.mean(0)
        return z.T @ z

    def statistics(self, theta, ordinates):
        "`score`, `et` and `el` at a simple null."
        psi = self.scores(theta[None], ordinates)[0]
        mean, spread = psi[0].mean(0), np.atleast_2d(np.cov(psi[0].T))
        return {
            "score": self.count * mean @ np.linalg.solve(spread, mean),
            "et": -2 * self.count * tilted(psi)[0][0],
            "el": 2 * self.count / psi.shape[1] * barrier(psi, 0)[0][0],
        }

    def log_fdes(self, theta, ordinates):
        "ln ĝ at each point, less a constant."
        psi, jacobian = self.scores(theta, ordinates)
        least, w = tilted(psi)
        M, spread = np.einsum("rj,rjab->rab", w, jacobian), gram(w, psi, psi)
        with np.errstate(invalid="ignore"):
            log_g = np.linalg.slogdet(M)[1] - np.linalg.slogdet(spread)[1] / 2 + self.count * least
        return np.where(np.isfinite(least), log_g, -np.inf)

    def log_exponential(self, theta, truth):
        "The exponential-based log-density of the estimate at each point, less a constant."
        (z, dz), rho = self.slopes(theta), self.means(truth) / self.means(theta)
        if not self.known:  # the scale is minimised out, which centres z
            z, dz = z - z.mean(1, keepdims=True), dz - dz.mean(1, keepdims=True)
        legendre, w = barrier(rho[..., None] * z, z.sum(1))
        mu = rho * w if self.known else rho * w / np.mean(rho * w, 1, keepdims=True)
        M = np.einsum("rj,rjab->rab", mu - 1, dz) - gram(mu, z, z)
        log_g = np.linalg.slogdet(M)[1] - np.linalg.slogdet(gram(mu**2, z, z))[1] / 2 - legendre
        return np.where(np.isfinite(legendre), log_g, -np.inf)

    def cells(self, log_density):
        "The edges along each axis of a grid over the box, the middle of each cell, and its mass."
        cells = [1000] if len(self.box) == 1 else [48, 49]  # unequal, so that no point has ar1 = −ma1
        box = self.box.clip(max=1e4)  # at a larger ratio, rounding spoils the derivatives
        edges = [across(ends, np.linspace(0, 1, k + 1)) for ends, k in zip(box, cells, strict=True)]
        volumes = lattice([np.diff(e) for e in edges]).prod(1)
        middles = lattice([(e[1:] + e[:-1]) / 2 for e in edges])
        return edges, middles, special.softmax(log_density(middles) + np.log(volumes))

    def marginal(self, log_density, place):
        "The c.d.f. of one parameter, with the `masses` that it sums and the `middles` of their cells."
        edges, middles, masses = self.cells(log_density)
        cells = [len(e) - 1 for e in edges]
        sums = np.moveaxis(masses.reshape(cells), place, 0).reshape(cells[place], -1).sum(1)

        def cdf(value):
            return np.interp(value, edges[place], np.r_[0, np.cumsum(sums)])

        cdf.middles, cdf.masses = middles, masses
        return cdf

    def exact_tail(self, d, t):
        "P(Whittle's unbounded estimate exceeds t) in ARFIMA(0,d,0), by Imhof's integral."
        lam, rows = self._waves
        z = -2 * np.log(2 * np.sin(lam / 2))
        form = ((rows.conj().T * (z - z.mean()) * np.exp(-t * z)) @ rows).real
        root = np.linalg.cholesky(self.noise.covariance([d], self.n))
        a = np.linalg.eigvalsh(root.T @ form @ root)
        a /= np.linalg.norm(a)

        def wave(u):
            return np.sin(np.arctan(a * u).sum() / 2) / u * np.exp(-np.log1p((a * u) ** 2).sum() / 4)

        return 0.5 + integrate.quad(wave, 0, np.inf, limit=200)[0] / np.pi

    # The time domain.

    def root(self, theta):
        return np.linalg.cholesky(self.noise.covariance(theta, self.n)[np.ix_(self.seen, self.seen)])

    def gls(self, theta, x):
        "For the series (S, n): β̂ (k, S), whitened residuals (N, S), XᵀS⁻¹X, and the factor of S."
        root, k = self.root(theta), self.X.shape[1]
        columns = np.column_stack([self.X, np.transpose(x)])[self.seen]
        white = linalg.solve_triangular(root, columns, lower=True, check_finite=False)
        precision = white[:, :k].T @ white[:, :k]
        beta = np.linalg.solve(precision, white[:, :k].T @ white[:, k:])
        return beta, white[:, k:] - white[:, :k] @ beta, precision, root

    def freedom(self, likelihood="restricted"):
        return self.seen.sum() - (likelihood == "restricted") * self.X.shape[1]

    def gaussian(self, theta, x, likelihood):
        "The exact or restricted criterion of each series."
        _, e, precision, root = self.gls(theta, x)
        rss, log_det = (e**2).sum(0), 2 * np.log(root.diagonal()).sum()
        log_det += np.linalg.slogdet(precision)[1] if likelihood == "restricted" else 0
        return (rss if self.known else self.freedom(likelihood) * np.log(rss)) + log_det

    def best_step(self, theta, x):
        "For one series: the date in the middle 80% with the largest F, that F, the step's height, and σ̂²."
        times, edge = np.flatnonzero(self.seen), int(np.ceil(0.1 * self.seen.sum()))
        dates = times[edge : len(times) - edge + 1]
        e = self.gls(theta, np.vstack([x, self.change(np.arange(self.n), dates[:, None])]))[1]
        cross, sizes = e[:, 0] @ e[:, 1:], (e[:, 1:] ** 2).sum(0)
        gain = np.max(cross**2 / sizes)
        best, variance = np.argmax(cross**2 / sizes), (e[:, 0] @ e[:, 0] - gain) / (self.freedom() - 1)
        return dates[best], gain / variance, cross[best] / sizes[best], variance

    def targets(self, theta, x, ahead):
        "Centres and scales of the t laws of each coefficient, then of the values with regressors `ahead`."
        beta, e, precision, root = self.gls(theta, x)
        whole, times = self.noise.covariance(theta, self.n + len(ahead)), np.flatnonzero(self.seen)
        white = linalg.solve_triangular(root, np.c_[self.X[times], whole[times, self.n :]], lower=True)
        X, links = np.split(white, [len(beta)], axis=1)
        rows = np.vstack([np.eye(len(beta)), ahead - links.T @ X])
        variances = np.diag(rows @ np.linalg.solve(precision, rows.T)).copy()
        variances[len(beta) :] += whole.diagonal()[self.n :] - (links**2).sum(0)
        sigma2 = 1 if self.known else (e**2).sum() / self.freedom()
        return np.r_[beta, ahead @ beta + links.T @ e][:, 0], np.sqrt(sigma2 * variances)

    def integrated(self, x, ahead, box):
        "The c.d.f. of each of the `targets`, averaged over θ in the `box`."
        nodes, masses = zip(*(rule(ends, 60 if len(box) == 1 else 26) for ends in box), strict=True)
        points, volumes = lattice(nodes), lattice(masses).prod(1)
        criteria = np.array([self.gaussian(theta, x, "restricted")[0] for theta in points])
        prior = self.noise.prior(*points.T) if self.noise.prior else 1
        weights = special.softmax(np.log(volumes * prior) - criteria / 2)
        points, weights = points[weights > 1e-7], weights[weights > 1e-7]
        centres, scales = np.array([self.targets(theta, x, ahead) for theta in points]).transpose(1, 2, 0)
        df = 1e12 if self.known else self.freedom()
        return lambda at, value: weights @ special.stdtr(df, (value - centres[at]) / scales[at])

    # Any likelihood. The `data` are series in the time domain, and ordinates in the frequency domain.

    def data(self, x):
        return x if self.in_time else self.ordinates(x)

    def criterion(self, theta, data):
        "Minus twice the log-likelihood of each row, less a constant."
        return self.gaussian(theta, data, self.likelihood) if self.in_time else self.whittle(theta, data)

    def variance(self, theta, x):
        if self.in_time:
            return (self.gls(theta, x)[1] ** 2).sum() / self.freedom(self.likelihood)
        return np.mean(self.ordinates(x) / self.means(theta))

    def minimum(self, data, null=()):
        "The estimates (S, k) and least criteria (S,): a grid, and then a descent from each of its best dips."
        box = self.box.copy()
        for name, value in dict(null).items():
            box[self.noise.names.index(name)] = value
        axes = [np.unique(across(ends, np.sin(np.linspace(0.1, 1.47, 11)) ** 2)) for ends in box]
        grid, free = lattice(axes), box[:, 0] < box[:, 1]
        values = np.array([self.criterion(theta, data) for theta in grid])
        if not free.any():
            return np.repeat(grid, len(data), 0), values[0]
        places = lattice([np.arange(len(axis)) for axis in axes])
        near, found = np.abs(places[:, None] - places).sum(2) <= 1, []
        for row, own in zip(data, values.T, strict=True):
            dips = np.flatnonzero((own <= np.where(near, own, np.inf).min(1)) & (own < own.min() + 3))
            ends = [self._descent(row[None], grid[at], box, free) for at in dips[np.argsort(own[dips])][:4]]
            found.append(min(ends, key=lambda end: end[1]))
        return tuple(map(np.array, zip(*found, strict=True)))

    def _descent(self, data, start, box, free):
        def height(values):
            theta[free] = np.where(logged, np.expm1(values) / 100, values)
            return self.criterion(theta, data)[0]

        theta, options = start.copy(), {"ftol": 1e-11, "eps": 1e-7}
        logged, scaled = np.array([is_ratio(ends) for ends in box[free]]), np.c_[start, box][free]
        scaled[logged] = np.log1p(100 * scaled[logged])
        options["ftol"] /= 100 ** logged.any()  # a ratio changes much where the criterion changes little
        end = optimize.minimize(
            lambda v: height(v) / 100, scaled[:, 0], method="SLSQP", bounds=scaled[:, 1:], options=options
        )
        return theta, height(end.x)

    def ratio(self, data, null):
        "The likelihood ratio of each row, and its estimate under the null."
        restricted, least = self.minimum(data, null)
        return np.maximum(least - self.minimum(data)[1], 0), restricted


@dataclass(frozen=True, eq=False)
class Searching:
    "A problem in which each series gets a step at its own best date under `theta`."

    bare: Problem
    theta: np.ndarray

    def ratio(self, x, null):
        dates = np.array([self.bare.best_step(self.theta, row)[0] for row in x])
        values, restricted = np.empty(len(x)), np.empty((len(x), len(self.theta)))
        for date in set(dates):
            own, rows = self.bare.with_step(date), dates == date
            data = own.data(x[rows])
            if own.likelihood == "debiased":  # all dates share the means of the design without a step
                own = self.bare
            values[rows], restricted[rows] = own.ratio(data, null)
        return values, restricted


def simulated(problem, x, null, method, draws, rng, bare=None):
    "The likelihood ratio of x, and its sorted values by `simulation`, `wild` or `double`."

    def treat(rows):
        return search.ratio(rows, null) if search else problem.ratio(problem.data(rows), null)

    def gaussian(theta, count):
        root = np.linalg.cholesky(problem.noise.covariance(theta, problem.n))
        return mean + rng.standard_normal((count, problem.n)) @ root.T

    search = None
    (observed,), (theta,) = treat(x[None])
    mean, is_composite = np.zeros(problem.n), len(null) < len(theta)
    for _ in range(0 if bare is None else 1 + is_composite):  # the date and the free parameters, in turn
        date, _, height, variance = bare.best_step(theta, x)
        search, unit = Searching(bare, theta), 1 if problem.known else np.sqrt(variance)
        x, mean = x / unit, height / unit * bare.change(np.arange(problem.n), date)
        (observed,), (theta,) = treat(x[None])
    if method == "wild":
        _, e, _, root = (bare or problem).gls(theta, x - mean)
        signs, series = rng.choice([-1, 1], (draws, problem.n)), np.tile(mean, (draws, 1))
        series[:, problem.seen] += (e.T * signs[:, problem.seen]) @ root.T
    else:
        series = gaussian(theta, draws)
    first, own = treat(series)
    if method == "double" and is_composite:
        second = treat(np.concatenate([gaussian(each, 1) for each in own]))[0]
        first = np.sort(first)[np.minimum((second < first[:, None]).sum(1), draws - 1)]
    return observed, np.sort(first)


def bootstrapped(problem, x, theta, tested, draws, rng):
    "Sorted likelihood ratios at θ̂, over periodograms whose residuals are drawn from those of x."
    f = problem.means(theta)
    residuals = problem.ordinates(x) / f
    ordinates = f * rng.choice(residuals / residuals.mean(), (draws, len(f)))
    return np.sort(problem.ratio(ordinates, {tested: theta[problem.noise.names.index(tested)]})[0])
