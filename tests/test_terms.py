"""A parabola, bends and cycles: against dense formulas, in words, and through every entry point."""

import json
import pickle
import re

import dense
import numpy as np
import pandas as pd
import pytest
from core_helpers import arfima_spectrum, only_doubts
from matplotlib.figure import Figure
from scipy import stats

import fdes_nb as fd
from fdes_nb.cli import main

pytestmark = only_doubts

N, MODEL, WHITE = 80, fd.ARFIMA(), fd.ARFIMA(d=0)
T, YEARS = np.arange(N), pd.Index(range(1930, 1930 + N), name="year")
MONTHS = pd.period_range("2000-01", periods=N, freq="M")
NOISE = dense.Noise(lambda lam, d: arfima_spectrum(lam, 0, d), ("d",), ((-0.5, 1),))
E = fd.simulate(MODEL, {"d": 0.25}, N, rng=4)
GAPS = np.isin(T, [7, 8, 9, 30, 44, 45, 61])


def ramp(t, date):
    return np.maximum(t - date, 0)


def waves(t, period):
    return {f"cos_{period}": np.cos(2 * np.pi * t / period), f"sin_{period}": np.sin(2 * np.pi * t / period)}


BENT = E + 0.05 * T + 0.3 * ramp(T, 40)
# The options, and the columns after the constant at any times.
CASES = {
    "quadratic": (
        {"detrend": "quadratic"},
        lambda t: {"trend": t - 39.5, "acceleration": (t - 39.5) ** 2 / 2},
    ),
    "bend": ({"bend": 40}, lambda t: {"trend": t, "bend": ramp(t, 40)}),
    "bends": ({"bend": [55, 20]}, lambda t: {"trend": t, "bend_20": ramp(t, 20), "bend_55": ramp(t, 55)}),
    "cycles": ({"cycles": [12.5, 7]}, lambda t: waves(t, 12.5) | waves(t, 7)),
}


def problem_of(columns, seen=T >= 0, likelihood="restricted"):
    matrix = np.column_stack([np.ones(len(seen)), *columns])
    return dense.Problem(NOISE, likelihood, matrix, seen, np.ones(len(seen)), change=ramp)


@pytest.mark.parametrize("case", CASES)
def test_coefficients_and_forecasts_are_those_of_gls(case):
    options, columns = CASES[case]
    fit, problem = (
        fd.fit(np.where(GAPS, np.nan, BENT), MODEL, **options),
        problem_of(columns(T).values(), ~GAPS),
    )
    theta, ahead = fit.params.to_numpy(), np.column_stack([np.ones(3), *columns(N + T[:3]).values()])
    assert theta == pytest.approx(problem.minimum(BENT[None])[0][0], abs=5e-3)
    centres, scales = problem.targets(theta, BENT[None], ahead)
    assert list(fit.coef.index) == ["const", *columns(T)]
    assert [*fit.coef.estimate[1:], *fit.forecast(3).mean] == pytest.approx(centres[1:], rel=1e-4)
    assert fit.coef.se[1:].to_numpy() == pytest.approx(scales[1:-3], rel=1e-4)
    assert pickle.loads(pickle.dumps(fit)).to_dict() == fit.to_dict()


def test_an_acceleration_is_the_second_derivative_in_each_unit():
    fit = fd.fit(pd.Series(E + 0.01 * T**2, MONTHS), WHITE, detrend="quadratic")
    half, slope, _ = np.polyfit(T - 39.5, fit.series, 2)
    trend, text = fit.trend(), str(fit)
    assert (trend.slope, trend.changes[0]["estimate"]) == pytest.approx((12 * slope, 144 * 2 * half))
    assert trend.least_squares == pytest.approx(
        {key: getattr(trend, key) for key in trend.least_squares}, 1e-5
    )
    assert re.search(f"acceleration per month² +{2 * half:.4g} ", text) and "parabola removed" in text
    assert re.search(f"acceleration per year² +{288 * half:.4g} ", text)
    assert f"rose by {12 * slope:.3g} per year on average" in trend.sentence
    assert f"The acceleration is {288 * half:.3g} per year²" in trend.sentence
    assert fit.to_dict()["detrend"] == "quadratic"


@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize("likelihood", ["restricted", "debiased"])
def test_a_searched_bend_has_the_largest_f(gaps, likelihood):
    seen = ~(GAPS & gaps)
    fit = fd.fit(np.where(seen, BENT, np.nan), MODEL, bend="search", likelihood=likelihood)
    bare = problem_of([T], seen, likelihood)
    assert fit.bends == (bare.best_step(fit.params.to_numpy(), BENT)[0],) and not fit.shifts
    without = fd.fit(fit.series, MODEL, detrend="linear", likelihood=likelihood).params.to_numpy()
    result = fit.test({"bend": 0}, draws=19, rng=0)
    largest = bare.best_step(np.clip(np.round(without / 0.02) * 0.02, -0.499, 0.9999), BENT)[1]
    assert result.statistic == pytest.approx(largest, rel=2e-3) and "no bend" in result.hypothesis


@pytest.mark.parametrize("method", ["simulation", "wild"])
def test_a_test_of_the_memory_repeats_the_search_for_a_bend(method):
    fit, bare = fd.fit(BENT, MODEL, bend="search"), problem_of([T])
    stream = np.random.default_rng([np.random.default_rng(3).integers(2**63), 0])
    observed, draws = dense.simulated(bare.with_step(*fit.bends), BENT, {"d": 0.2}, method, 19, stream, bare)
    result = fit.test({"d": 0.2}, method=method, draws=19, rng=3)
    assert result.statistic == pytest.approx(observed, abs=2e-3)
    assert result.quantile(np.arange(1, 20) / 20) == pytest.approx(draws, abs=0.05)
    assert "date of the bend" in fit.test({"d": 0.2}, method="chi2").notes[0]


@pytest.mark.parametrize("missing", [0, 0.1])
def test_a_long_series_finds_its_bend(missing):
    t = np.arange(3000)
    x = fd.simulate(MODEL, {"d": 0.3}, len(t), rng=0) + 0.05 * ramp(t, 1900)
    x[np.random.default_rng(0).random(len(t)) < missing] = np.nan
    assert abs(fd.fit(x, MODEL, bend="search").bends[0] - 1900) <= 20


def test_the_sentence_tells_each_stretch():
    x = pd.Series(BENT - 0.9 * ramp(T, 60), YEARS, name="warmth")
    fit = fd.fit(x, MODEL, bend=[1970, 1990])
    trend, slopes = fit.trend(), fit.coef.estimate[1:].cumsum().to_numpy()
    a, b, c = 10 * np.abs(slopes)
    course = (
        f"rose by {a:.3g} a decade until 1970, then by {b:.3g} a decade until 1990, then fell by {c:.3g} a"
    )
    assert trend.sentence.startswith(f"From 1930 to 2009, warmth {course}") and "held" not in trend.sentence
    assert [each["estimate"] for each in trend.stretches] == pytest.approx(slopes)
    second = trend.stretches[1]
    assert (second["low"], second["high"]) == pytest.approx(tuple(fit.confint("trend + bend_1970")))
    assert [each["pvalue"] for each in trend.changes] == pytest.approx(fit.coef.pvalue[2:].tolist())
    drawn = trend.plot(Figure().subplots()).lines[1].get_ydata()
    assert np.diff(drawn)[[39, 40, 60]] == pytest.approx(slopes)
    assert json.loads(json.dumps(trend.to_dict()))["stretches"][1]["start"] == "1970"


def test_a_stretch_of_a_parabola_has_its_mean_slope():
    trend = fd.fit(BENT, MODEL, detrend="quadratic", bend=40, shift=20, cycles=9).trend()
    drawn = trend.plot(Figure().subplots()).lines[1].get_ydata()
    assert trend.stretches[1]["estimate"] == pytest.approx((drawn[-1] - drawn[40]) / 39)
    assert "with shift held fixed" in trend.sentence and trend.sentence.count("on average") == 2


@pytest.mark.parametrize("method", [None, "wild", "chi2"])
def test_the_sentence_allows_for_the_search(method):
    searched = fd.fit(E, MODEL, bend="search")
    trend, given = searched.trend(method=method), fd.fit(E, MODEL, bend=searched.bends).trend(method=method)
    assert trend.changes[0]["pvalue"] > given.changes[0]["pvalue"] and "for the search" in trend.sentence
    assert trend.stretches[1] == pytest.approx(given.stretches[1]) and "search" not in given.sentence


def test_a_cycle_has_the_amplitude_phase_and_f_test_of_least_squares():
    x = pd.Series(E + 0.6 * np.cos(2 * np.pi * (T - 8) / 12), MONTHS)
    fit, columns = fd.fit(x, WHITE, cycles="1 year"), np.column_stack([T**0, *waves(T, 12).values()])
    beta, (rss,), *_ = np.linalg.lstsq(columns, x)
    cycle, f = fit.cycles.loc["1 year"], (N * x.var(ddof=0) / rss - 1) * (N - 3) / 2
    assert cycle.amplitude * np.cos(2 * np.pi * T / 12 - cycle.phase) == pytest.approx(
        columns[:, 1:] @ beta[1:]
    )
    assert cycle.pvalue == pytest.approx(stats.f.sf(f, 2, N - 3), rel=1e-4)
    assert cycle.se == pytest.approx(np.sqrt(2 * rss / (N - 3) / N), rel=0.05)
    assert cycle.peak == MONTHS[(columns @ beta)[:12].argmax()]
    assert fit.to_dict()["cycles"]["1 year"]["peak"] == str(cycle.peak) and f"peak at {cycle.peak}" in str(
        fit
    )
    assert fd.fit(x, WHITE).cycles.empty


@pytest.mark.parametrize(
    ("index", "text", "steps"),
    [
        (pd.date_range("2000", periods=800), "1 year", 365.2425),
        (pd.date_range("2000", periods=800), "2 Weeks", 14),
        (pd.date_range("2000", periods=800, freq="W"), "6 months", 365.2425 / 14),
        (pd.date_range("2000", periods=800, freq="30min"), "12.42 hours", 24.84),
        (pd.date_range("2000", periods=800, freq="MS"), "year", 12),
        (pd.bdate_range("2000", periods=800), "1 week", 5),
        (pd.Index(2000 + np.arange(800) / 4, name="year"), "11 years", 44),
        (pd.Index(2 * np.arange(800), name="day"), "1 week", 3.5),
        (pd.RangeIndex(800), "7.5", 7.5),
    ],
)
def test_a_period_is_read_on_the_timeline(index, text, steps):
    x = pd.Series(np.random.default_rng(0).normal(size=800), index)
    assert fd.fit(x, WHITE, cycles=text).cycles.period.item() == pytest.approx(steps, rel=1e-6)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"cycles": 1.5}, "aliased"),
        ({"cycles": 2}, "seasonal=2"),
        ({"cycles": 2.001}, "alias"),
        ({"cycles": 81}, "longer than"),
        ({"cycles": [10, 10.2]}, "too close"),
        ({"cycles": [10, "10"]}, "twice"),
        ({"cycles": "1 year"}, "no dates"),
        ({"cycles": "3 moons"}, "no length of time"),
        ({"cycles": ""}, "no length of time"),
        ({"cycles": "9 days", "x": pd.Series(E, pd.bdate_range("2000", periods=N))}, "days off"),
        ({"cycles": [True]}, "period"),
        ({"cycles": np.nan}, "period"),
        ({"cycles": 4, "seasonal": 4}, "drop that cycle"),
        ({"cycles": 4, "x": np.where(T % 2, np.nan, E)}, "sin_4 is always zero"),
        ({"bend": 0}, "both sides"),
        ({"bend": N - 1}, "both sides"),
        ({"bend": True}, "a bend needs"),
        ({"bend": [5, 5]}, "twice"),
        ({"bend": ["search", 5]}, "one date"),
        ({"bend": "search", "shift": "search"}, "cannot both"),
        ({"bend": "search", "exog": {"bend": E[::-1]}}, "two regressors"),
        ({"detrend": "quadratic", "exog": {"acceleration": E[::-1]}}, "two regressors"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_its_cause(options, cause):
    with pytest.raises(fd.InputError, match=cause):
        fd.fit(**{"x": E, "model": MODEL} | options)


def test_a_periodogram_refuses_a_parabola():
    with pytest.raises(fd.InputError, match="mean, linear, not 'quadratic'"):
        fd.periodogram(E, detrend="quadratic")


@pytest.mark.parametrize(
    ("name", "beside"), [("bend", "shift"), ("acceleration", "shift"), ("shift", "bend")]
)
def test_a_name_is_free_unless_its_term_is_used(name, beside):
    own, other = (
        fd.fit(E, MODEL, detrend="linear", exog={each: E[::-1]}, **{beside: "search"}) for each in (name, "z")
    )
    assert own.test({name: 0}).pvalue == other.test({"z": 0}).pvalue
    assert f"with {name}" in own.trend().sentence


def test_a_missing_term_is_advised():
    for name, remedy in {"bend": {"bend": "search"}, "acceleration": {"detrend": "quadratic"}}.items():
        with pytest.raises(fd.InputError) as refusal:
            fd.fit(E, MODEL).test({name: 0})
        assert refusal.value.remedy == remedy


def test_sensitivity_answers_beside_a_searched_bend():
    x = pd.Series(BENT, YEARS)
    fit = fd.fit(x, MODEL, bend="search")
    rivals = fit.sensitivity({"bend": 0}, rng=0, draws=19)
    assert rivals.table.pvalue.isna().tolist() == [False, False, True, False] and not any(
        rivals.table["shift"]
    )
    (remedy,) = (note.remedy for note in rivals.notes if note.code == "not tried")
    given = fd.fit(x, MODEL, **remedy)
    assert given.bends == fit.bends and given.sensitivity({"bend": 0}, rng=0).table.pvalue.notna().all()


def test_seasons_are_not_advised_beside_a_cycle_that_they_hold():
    t = np.arange(240)
    x = np.random.default_rng(0).normal(size=240) + 2 * np.sin(2 * np.pi * t / 12) + np.sin(2 * np.pi * t / 6)
    (note,) = fd.fit(x, MODEL, cycles=6).notes
    assert list(note.remedy) == ["cycles"] and not fd.fit(x, MODEL, **note.remedy).notes


def test_a_sharp_line_is_added_to_the_cycles():
    t = np.arange(500)
    x = np.random.default_rng(0).normal(size=500) + np.sin(2 * np.pi * t / 9.4) + np.sin(2 * np.pi * t / 23.3)
    (note,) = fd.fit(x, MODEL, cycles=23.3).notes
    assert note.remedy["cycles"] == pytest.approx([23.3, 9.4], abs=0.03) and "cycles=[23.3, 9." in note
    assert not fd.fit(x, MODEL, **note.remedy).notes


@pytest.mark.parametrize(
    ("options", "name", "per", "flags"),
    [
        ({"detrend": "quadratic"}, "acceleration", "year²", ["--detrend", "quadratic"]),
        ({"bend": [50, 20]}, "bend_1950", "year", ["--bend", "1950", "--bend", "1980"]),
        ({"bend": "search"}, "bend", "year", ["--bend", "search"]),
        ({"cycles": [7.5, 11], "detrend": "linear"}, "sin_11", None, ["--cycles", "7.5, 11 years"]),
    ],
)
def test_every_entry_point_takes_the_option(options, name, per, flags, tmp_path, capsys):
    x = pd.Series(BENT, YEARS, name="x")
    fit, row = (
        fd.fit(x, MODEL, **options),
        fd.fit_many({"x": x}, MODEL, {name: 0}, draws=19, **options).loc["x"],
    )
    assert (row.d, row[name]) == pytest.approx((fit.params["d"], fit.coef.estimate[name]), rel=1e-4)
    assert row.get("per") == per
    assert fd.select_order(x, 0, 0, **options).estimate.item() == f"d = {fit.params['d']:.3f}"
    x.to_csv(path := tmp_path / "x.csv")
    assert main(["trend", str(path), "--json", *flags]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["trend"]["sentence"] == fit.trend().sentence
    assert answer["coef"][name] == pytest.approx(fit.coef.loc[name].to_dict())


@pytest.mark.parametrize("case", CASES)
def test_a_level_study_takes_the_option_and_its_coefficient(case):
    options, columns = CASES[case]
    name = list(columns(T))[-1]
    level, power = (
        fd.level_study(MODEL, {"d": 0.2, name: size}, N, {name: 0}, runs=40, rng=0, **options).rate[0]
        for size in (0, 3)
    )
    assert level < 0.2 and power == 1
