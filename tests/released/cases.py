"""Fits, the questions put to each, and whole analyses, all by the public interface and from fixed seeds.

The answers of 9fac8cb are on record. A case is never changed: a later release adds its own.
"""

import numpy as np
import pandas as pd
from core_helpers import custom_arfima

import fdes_nb as fd

N, D, AR, NULL = 72, fd.ARFIMA(), fd.ARFIMA(1, 0), {"d": 0}
TIME = np.arange(N)
MISSING = np.isin(TIME, [5, 6, 7, 23, 40, 41, 58])
Z, FUTURE = np.split(np.random.default_rng(7).standard_normal(N + 3), [N])
LINE, EXOG = {"detrend": "linear"}, {"exog": pd.DataFrame({"z": Z})}
MONTHS = pd.period_range("2001-01", periods=N, freq="M")


def series(mean=0.0, gaps=False, index=None, seed=0):
    x = fd.simulate(D, {"d": 0.3}, N, rng=seed) + mean
    x = np.where(MISSING & gaps, np.nan, x)
    return x if index is None else pd.Series(x, index, name="flow")


def fit_of(model, x=None, **options):
    return lambda: fd.fit(series(**x or {}), model, **options)


SLOPE, STEP, GAPS = {"mean": 0.03 * TIME}, {"mean": 2.5 * (TIME >= 30)}, {"gaps": True}
SEASONS, DRIVEN = {"mean": np.cos(np.pi * TIME / 2)}, {"mean": 0.8 * Z}
FITS = {
    "plain": fit_of(D),
    "ar": lambda: fd.fit(fd.simulate(AR, {"ar1": -0.4, "d": 0.2}, 120, rng=0), AR),
    "arma": lambda: fd.fit(fd.simulate(AR, {"ar1": 0.6, "d": 0}, 90, rng=1), fd.ARFIMA(1, 1, d=0)),
    "tapered line": fit_of(D, SLOPE, taper=0.1, **LINE),
    "hann": fit_of(D, taper="hann"),
    "known": fit_of(D, sigma2=1.2),
    "uncentred": fit_of(D, centre=False),
    "edge": lambda: fd.fit(np.diff(series()), fd.ARFIMA(d=(0, 0.5))),
    "spike": fit_of(D, {"mean": 12.0 * (TIME == 20)}),
    "cycle": fit_of(D, {"mean": 3 * np.cos(np.pi * TIME / 6), "index": MONTHS}),
    "fexp": fit_of(fd.FEXP(1)),
    "fgn": fit_of(fd.FGN()),
    "custom": fit_of(custom_arfima()),
    "whittle seasons": fit_of(D, SEASONS, seasonal=4, likelihood="whittle"),
    "whittle search": fit_of(D, STEP, shift="search", likelihood="whittle"),
    "debiased": fit_of(D, SLOPE, likelihood="debiased", taper=0.1, **LINE),
    "debiased ar": fit_of(AR, DRIVEN, likelihood="debiased", **EXOG),
    "debiased gaps": fit_of(D, GAPS, likelihood="debiased"),
    "debiased search": fit_of(D, STEP, shift="search", likelihood="debiased"),
    "restricted": fit_of(D, SLOPE, likelihood="restricted", **LINE),
    "restricted ar": fit_of(AR, likelihood="restricted"),
    "restricted fgn": fit_of(fd.FGN(), SLOPE, likelihood="restricted", **LINE),
    "restricted known": fit_of(D, likelihood="restricted", sigma2=1.2),
    "exact": fit_of(D, SLOPE, likelihood="exact", **LINE),
    "exact fexp gaps": fit_of(fd.FEXP(1), GAPS, likelihood="exact"),
    "gaps": fit_of(D, GAPS | SLOPE, **LINE),
    "exog": fit_of(D, DRIVEN, **EXOG),
    "shifts": fit_of(D, STEP, shift=[30, 50]),
    "search": fit_of(D, STEP, shift="search"),
    "years": fit_of(D, STEP | {"index": pd.Index(1901 + TIME, name="year")}, shift=1931, **LINE),
    "months": fit_of(D, SEASONS | {"index": MONTHS}, seasonal=12, **LINE),
    "days": fit_of(D, GAPS | SLOPE | {"index": pd.date_range("2020-02-01", periods=N)}, **LINE),
}


def tested(method=None, null=NULL, statistic=None, alternative="two-sided", draws=39):
    return lambda fit: fit.test(null, statistic, method, alternative, draws, rng=1)


def interval(name, method=None, **options):
    return lambda fit: fit.confint(name, 0.9, method=method, rng=2, **options)


def region(method, statistic=None, draws=None):
    return lambda fit: fit.region(("ar1", "d"), 0.9, statistic, method, rng=3, draws=draws)


def density(method, draws=None):
    return lambda fit: fit.density("d", method, draws, rng=4)


def levels(null, tests):
    return lambda fit: fit.level_check(null, tests, runs=12, rng=6, n_jobs=1, alpha=0.25)


def views(fit):
    shown = {"spectrum": fit.spectrum, "residuals": fit.residuals, "ordinates": fit.periodogram.ordinates}
    return shown | {"series": fit.series.to_numpy(), "last": str(fit.series.index[-1])}


def without(*names):
    return [name for name in FITS if name not in names]


ON_D = without("arma", "fgn", "restricted fgn")
LINES = ["tapered line", "debiased", "restricted", "restricted fgn", "exact", "gaps", "years", "days"]
SEARCHED = ["search", "whittle search", "debiased search"]
NO_TREND = {"trend": 0}
ASKED = {  # a question, and the fits to which it is put
    "views": (views, list(FITS)),
    "coef": (lambda fit: fit.coef, ["plain", "exog", "shifts", "search", "whittle seasons", "known"]),
    "sandwich": (lambda fit: fit.cov("sandwich"), ["ar", "known", "debiased"]),
    "asymptotic": (lambda fit: fit.cov("asymptotic"), ["ar", "fgn"]),
    "log density": (lambda fit: {"at": fit.log_density([0.1, 0.4])}, ["plain", "debiased"]),
    "chi2": (tested("chi2"), ON_D),
    "simulation": (tested(), [name for name in ON_D if name not in ("custom", "exact fexp gaps")]),
    "simulation of H": (tested(null={"H": 0.6}), ["fgn", "restricted fgn"]),
    "simulation of ma1": (tested(null={"ma1": 0.2}), ["arma"]),
    "greater": (tested(alternative="greater"), ["plain", "gaps", "search"]),
    "less": (tested("chi2", {"d": 0.45}, "wald", "less"), ["ar", "restricted"]),
    "wild": (tested("wild"), ["plain", "ar", "debiased", "gaps", "search"]),
    "double": (tested("double", draws=19), ["ar", "restricted ar"]),
    "exact": (tested("exact"), ["plain", "tapered line", "whittle seasons"]),
    "exact greater": (tested("exact", alternative="greater"), ["plain"]),
    "fdes": (tested("fdes", draws=300), ["plain", "ar", "known", "hann", "debiased"]),
    "fdes et": (tested("fdes", statistic="et", alternative="greater", draws=300), ["plain"]),
    "exponential": (tested("exponential", draws=200), ["plain", "known", "debiased"]),
    "bootstrap": (tested("bootstrap"), ["plain", "fexp", "debiased"]),
    **{name: (tested("chi2", statistic=name), ["ar", "debiased"]) for name in ("score", "el", "saddlepoint")},
    "cressie read": (tested("chi2", statistic=fd.CressieRead(-0.5)), ["plain"]),
    "integrated": (tested(null=NO_TREND, draws=None), LINES),
    "integrated greater": (tested(None, {"z": 0.5}, None, "greater", None), ["exog", "debiased ar"]),
    "chi2 of trend": (tested("chi2", NO_TREND), ["restricted", "exact"]),
    "any shift": (tested(null={"shift": 0}), SEARCHED),
    "compare": (lambda fit: fit.compare(NULL, rng=1), ["plain"]),
    "interval": (interval("d", draws=39), ["plain", "restricted"]),
    "interval chi2": (interval("d", "chi2"), ["ar", "edge", "debiased", "exact", "gaps", "search"]),
    "interval exact": (interval("d", "exact"), ["plain"]),
    "interval fdes": (interval("d", "fdes", draws=300), ["plain"]),
    "interval bootstrap": (interval("d", "bootstrap", draws=39), ["plain"]),
    "interval of trend": (interval("trend"), ["restricted", "tapered line"]),
    "interval of z": (interval("z", "chi2"), ["exog"]),
    "region chi2": (region("chi2", "lr"), ["ar"]),
    "region fdes": (region("fdes", draws=300), ["ar"]),
    "region bootstrap": (region("bootstrap", draws=39), ["ar"]),
    "region simulation": (region("simulation", draws=19), ["ar", "debiased ar", "restricted ar"]),
    "region wild": (region("wild", draws=19), ["ar"]),
    "region double": (region("double", draws=19), ["ar"]),
    "region exponential": (region("exponential", draws=100), ["ar"]),
    **{f"density {name}": (density(name), ["plain"]) for name in ("fdes", "exponential", "exact")},
    "density chi2": (density("chi2"), ["ar", "restricted"]),
    "density simulation": (density("simulation", 39), ["plain", "restricted"]),
    "density bootstrap": (density("bootstrap", 39), ["debiased"]),
    "goodness": (lambda fit: fit.goodness_of_fit(), ["plain", "hann", "debiased", "gaps"]),
    "goodness simulated": (lambda fit: fit.goodness_of_fit("simulation", 39, 5), ["plain", "restricted"]),
    "trend": (lambda fit: fit.trend(), [*LINES, "months"]),
    "forecast": (lambda fit: fit.forecast(3, 0.9), ["plain", "ar", "known", "search", "months", *LINES]),
    "forecast with z": (lambda fit: fit.forecast(3, exog=FUTURE), ["exog"]),
    "sensitivity": (lambda fit: fit.sensitivity(NULL, rng=0, draws=39), ["plain", "years"]),
    "levels": (levels(NULL, [("lr", "chi2")]), ["plain", "gaps", "search"]),
    "levels of trend": (levels(NO_TREND, None), ["restricted"]),
}
QUESTIONS = {f"{fit}: {name}": (fit, ask) for name, (ask, fits) in ASKED.items() for fit in fits}


def many(model=D, null=None, gaps=False, **options):
    def table():
        rows = {f"s{seed}": series(0.02 * seed * TIME, gaps and seed == 1, seed=seed) for seed in range(3)}
        frame = pd.DataFrame(rows | {"flat": np.ones(N)})
        return fd.fit_many(frame, model, null, 1, **({"rng": 8} if null else {}), **options)

    return table


def study(tests, model=D, null=NULL, **options):
    params = dict.fromkeys(model.names, 0.1)
    return lambda: fd.level_study(model, params, N, null, tests, 12, 9, 1, alpha=0.25, draws=19, **options)


SIMULATED = [("lr", "simulation")]
ANALYSES = {
    "periodogram": lambda: fd.periodogram(series(), 0.1, "linear"),
    "fracdiff": lambda: {"values": fd.fracdiff(series(), 0.3)},
    "simulate": lambda: {"values": fd.simulate(AR, {"ar1": 0.5, "d": 0.7}, 10, size=2, rng=0)},
    "memory": lambda: fd.memory_estimates(series()),
    "qu": lambda: fd.qu_test(series(), rng=0, draws=39),
    "orders": lambda: fd.select_order(series(), 1, 1),
    "orders restricted": lambda: fd.select_order(series(**GAPS), 1, 0, criterion="aic", **LINE),
    "orders of models": lambda: fd.select_order(series(), models=[D, fd.FGN(), fd.FEXP(1)]),
    "many": many(AR),
    "many shared null": many(null=NULL, draws=199),
    "many one free": many(AR, NULL, draws=39),
    "many chi2": many(null=NULL, method="chi2", statistic="et", taper=0.1),
    "many exact": many(null=NULL, method="exact"),
    "many wild": many(null=NULL, method="wild", draws=19),
    "many gaps": many(null=NULL, gaps=True, draws=19),
    "many debiased": many(likelihood="debiased", seasonal=4),
    "many search": many(null=NULL, shift="search", draws=19),
    "many coefficient": many(null=NO_TREND, **LINE),
    "study": study([*SIMULATED, ("wald", "fdes"), ("score", "chi2"), ("saddlepoint", "exponential")]),
    "study regressors": study([*SIMULATED, ("lr", "chi2")], gaps=MISSING, **EXOG, **LINE),
    "study debiased": study(SIMULATED, likelihood="debiased", seasonal=4),
    "study wild": study([("lr", "wild")]),
    "study bootstrap": study([("wald", "bootstrap")], alternative="greater"),
    "study double": study([("lr", "double")], AR),
    "study exact": study([(None, "exact")]),
    "study known": study(SIMULATED, known_variance=True, taper=0.1),
    "study search": study(SIMULATED, shift="search"),
    "study any shift": study(None, null={"shift": 0}, shift="search"),
    "study coefficient": study(None, null=NO_TREND, **LINE),
}
CASES = [*FITS, *QUESTIONS, *ANALYSES]
COMMANDS = [
    "fit FILE --column flow",
    "fit FILE --column flow --model fexp:1 --taper 0.1 --sigma2 1.2",
    "fit FILE --column flow --model fgn --likelihood exact --detrend linear",
    "fit FILE --column flow --exog z --seasonal 4 --shift 1931",
    "fit FILE --column holed --order 1,0 --d 0",
    "test FILE --column flow --null d=0 --draws 39",
    "test FILE --column flow --null d=0 --method wild --alternative greater --draws 39 --seed 3",
    "test FILE --column flow --null d=0.2 --method exact",
    "test FILE --column flow --null d=0.2 --compare",
    "test FILE --column flow --null shift=0 --shift search --draws 39",
    "test FILE --column holed --null trend=0 --detrend linear",
    "interval FILE --column flow --method chi2 --level 0.9 --likelihood debiased",
    "interval FILE --column flow --name z --exog z",
    "trend FILE --column holed",
    "forecast FILE --column flow --steps 3 --diff",
]


def write_file(path):
    "The table that the commands read."
    columns = {"year": 1901 + TIME, "flow": series(**DRIVEN), "holed": series(**GAPS, **SLOPE), "z": Z}
    pd.DataFrame(columns).to_csv(path, index=False, float_format="%.6f")
