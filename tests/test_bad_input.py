"""Bad input is refused with its cause, odd but valid input is accepted, and a doubtful result says so."""

import decimal
import fractions

import numpy as np
import pandas as pd
import pytest
from core_helpers import METHODS, STATISTICS, custom_arfima, doubts, noise, only_doubts, quiet_fit

import fdes_nb as fd

pytestmark = only_doubts
X, D, AR = noise(), fd.ARFIMA(), fd.ARFIMA(1, 0)
NAN, INF = float("nan"), float("inf")
TAKES_A_SERIES = {
    "fit": lambda x, **options: fd.fit(x, D, **options),
    "periodogram": fd.periodogram,
    "select_order": lambda x, **options: fd.select_order(x, 1, 0, **options),
}
every_entry = pytest.mark.parametrize("call", TAKES_A_SERIES.values(), ids=list(TAKES_A_SERIES))


@pytest.fixture(scope="module")
def fit():
    return quiet_fit(X, AR)


def spoilt(value, place=17):
    return [*X[:place].tolist(), value, *X[place + 1 :].tolist()]


def dated(freq, drop=(), n=100):
    series = pd.Series(noise(n), pd.date_range("2000-01-03", periods=n, freq=freq))
    return series.drop(series.index[list(drop)])


# Series with nothing to analyse


@every_entry
@pytest.mark.parametrize("taper", [0, 0.1])
@pytest.mark.parametrize("value", [0, 1, 0.1, -1e15 / 3, 1e-30, True])
def test_a_constant_series(call, value, taper):
    with pytest.raises(fd.InputError, match="constant"):
        call(np.full(101, value), taper=taper)


@every_entry
@pytest.mark.parametrize("x", [np.arange(100), 0.1 * np.arange(100) + 1e6, np.linspace(1, -1, 20_001) / 3])
def test_a_straight_line_with_its_trend_removed(call, x):
    with pytest.raises(fd.InputError, match="constant"):
        call(x, detrend="linear")


@every_entry
def test_a_straight_line_in_single_precision(call):
    with pytest.raises(fd.InputError, match="constant"):
        call(np.linspace(0, 1, 100, dtype=np.float32), detrend="linear")


@every_entry
@pytest.mark.parametrize(
    "x", [[], [1], [1, 2], [1, 1, 1], pd.Series([], dtype=float), np.tile([1, -1], 50)], ids=len
)
def test_too_little_to_analyse(call, x):
    with pytest.raises(fd.InputError, match=r"constant|too short.*at least \d+"):
        call(x)


@pytest.mark.parametrize("model", [D, AR, fd.ARFIMA(2, 2), fd.FEXP(5), fd.FGN(), custom_arfima()], ids=str)
def test_the_length_that_the_message_asks_for_is_enough(model):
    with pytest.raises(fd.InputError, match=r"too short.*at least \d+$") as error:
        fd.fit(X[:4], model)
    needed = int(str(error.value).split()[-1])
    with pytest.raises(fd.InputError, match="too short"):
        fd.fit(X[: needed - 1], model)
    fit = fd.fit(X[:needed], model)
    assert np.isfinite([*fit.params, *fit.se]).all()
    assert 0 < fit.test(fit.params.iloc[:1] * 0 + 0.1, draws=19, rng=0).pvalue <= 1


DEGENERATE = {
    "one sinusoid": np.cos(2 * np.pi * 5 * np.arange(100) / 100),
    "period four": np.tile([1.0, 0, -1, 0], 25),
    "one spike": np.eye(100)[40],
    "a step": np.repeat([0.0, 1], 50),
    "a line": np.arange(100.0),
    "an explosion": 1.5 ** np.arange(100),
}


@pytest.mark.parametrize("model", [D, AR], ids=str)
@pytest.mark.parametrize("x", DEGENERATE.values(), ids=list(DEGENERATE))
def test_a_degenerate_series_gives_numbers_or_a_reason(x, model):
    fit, null = fd.fit(x, model), dict.fromkeys(model.names, 0.1)
    assert np.isfinite([*fit.params, *fit.se, fit.sigma2]).all()
    for statistic, method in [*((s, "chi2") for s in STATISTICS), *((None, m) for m in METHODS[:-1])]:
        try:
            result = fit.test(null, statistic, method, draws=19, rng=0)
        except fd.InputError as error:
            assert method in ("fdes", "exponential") and "hull" in str(error)
        else:
            assert result.statistic >= 0 and 0 <= result.pvalue <= 1, (statistic, method)


# Values that are not numbers, and containers


@every_entry
@pytest.mark.parametrize("value", [INF, -INF, "n/a", "1.5", 1 + 2j, {}, b"1"], ids=repr)
def test_one_bad_value_is_placed(call, value):
    with pytest.raises(fd.InputError, match="position 17"):
        call(spoilt(value))


@pytest.mark.parametrize(
    "x",
    [
        *map(spoilt, [NAN, None, pd.NA]),
        np.ma.masked_array(X, np.arange(100) == 17),
        pd.Series(spoilt(None), dtype="Float64"),
        pd.Series(spoilt(NAN), range(1900, 2000)),
        pd.Series(X, range(1900, 2000)).drop(1917),
    ],
    ids=lambda x: type(x).__name__,
)
def test_every_kind_of_missing_value_is_one_gap(x):
    fit = fd.fit(x, D)
    assert fit.params["d"] == fd.fit(np.array(spoilt(NAN)), D).params["d"] and "1 of 100" in fit.notes[0]
    assert len(fd.select_order(x, 1, 0)) == 2
    for call in (fd.periodogram, lambda x: fd.fracdiff(x, 0.3)):
        with pytest.raises(fd.InputError, match="position 17|191[678]"):
            call(x)


@pytest.mark.parametrize(
    "x, message",
    [
        (spoilt(10**400), "position 17|unit"),
        (spoilt([1, 2]), "unequal|position 17"),
        (X + 0j, "complex"),
        (X * 1e200, "unit"),
        (X * 1e-200, "unit"),
        (pd.DataFrame({"north": X, "south": X}), "north, south"),
        (np.ones((50, 2)), r"\(50, 2\)"),
        (np.ones((5, 5, 5)), r"\(5, 5, 5\)"),
        (np.zeros(100, [("time", int), ("value", float)]), "not a real number|table"),
        (pd.date_range("2000", periods=100), "dates"),
        (pd.Series(pd.date_range("2000", periods=100, tz="UTC")), "dates|Timestamp"),
        ("data.csv", "read_series"),
        (None, "sequence"),
        (3.0, "sequence"),
        (set(X), "sequence"),
        ({"x": X}, "sequence"),
    ],
    ids=lambda value: value if isinstance(value, str) else type(value).__name__,
)
def test_what_is_not_one_series_of_real_numbers(x, message):
    with pytest.raises(fd.InputError, match=message):
        fd.fit(x, D)


BAD_TIMES = {
    "an absent month": dated("MS", [17]),
    "an absent year": dated("YS", [17]).to_period("Y"),
    "an absent year of plain years": pd.Series(X, np.delete(np.arange(1900, 2001), 17)).rename_axis("year"),
    "two absent months of days": dated("D", range(100, 160), n=300),
    "ten absent weeks": dated("W", range(40, 50)),
    "an absent day of hours": dated("h", range(40, 64)),
    "a repeated time": pd.concat([dated("MS"), dated("MS").iloc[-1:]]),
    "shuffled times": dated("MS").sample(frac=1, random_state=0),
}


@pytest.mark.parametrize("x", BAD_TIMES.values(), ids=list(BAD_TIMES))
def test_an_uneven_time_index_is_refused_or_doubted(x):
    with doubts() as messages:
        try:
            fd.fit(x, D)
        except fd.InputError as error:
            messages.append(str(error))
    assert any(word in " ".join(messages) for word in ("gap", "more than once", "order"))


WHOLE = np.round(100 * X)
SAME = {
    "column": WHOLE[:, None],
    "row": WHOLE[None],
    "frame": pd.DataFrame({"x": WHOLE}),
    "list": WHOLE.tolist(),
    "list of rows": WHOLE[:, None].tolist(),
    "tuple": tuple(WHOLE),
    "integers": WHOLE.astype(np.int16),
    "unsigned": (WHOLE + 1000).astype(np.uint16),
    "float32": WHOLE.astype(np.float32),
    "float16": WHOLE.astype(np.float16),
    "long double": WHOLE.astype(np.longdouble),
    "big-endian": WHOLE.astype(">f8"),
    "read-only": np.broadcast_to(WHOLE, (100,)),
    "strided": np.repeat(WHOLE, 3)[::3],
    "backwards strides": WHOLE[::-1].copy()[::-1],
    "objects": WHOLE.astype(object),
    "decimals": [decimal.Decimal(v) for v in WHOLE],
    "fractions": [fractions.Fraction(v) for v in WHOLE],
    "nullable": pd.Series(WHOLE, dtype="Int64"),
    "nothing masked": np.ma.masked_array(WHOLE),
    "months": pd.Series(WHOLE, dated("ME").index),
    "newest first": pd.Series(WHOLE, dated("QS").index)[::-1],
    "weekdays": pd.Series(WHOLE, dated("B").index),
    "every 30 days": pd.Series(WHOLE, dated("30D").index),
    "every 6 weeks": pd.Series(WHOLE, dated("6W").index),
}


@pytest.mark.parametrize("x", SAME.values(), ids=list(SAME))
def test_any_container_gives_the_fit_of_the_plain_array(x):
    fit, plain = fd.fit(x, AR, taper=0.1), fd.fit(WHOLE, AR, taper=0.1)
    assert [*fit.params, fit.sigma2] == pytest.approx([*plain.params, plain.sigma2], rel=1e-9)


def test_the_input_is_neither_changed_nor_kept():
    x, weights = X.copy(), np.linspace(0.5, 1, 100)
    fit = fd.fit(x, AR, taper=weights, detrend="linear")
    before = fit.test({"d": 0}, draws=19, rng=0).to_dict()
    assert np.array_equal(x, X) and x.flags.writeable
    x[:], weights[:50] = 0, 0
    assert fit.test({"d": 0}, draws=19, rng=0).to_dict() == before


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("shift, scale", [(1e6, 1), (0, 1e-12), (0, 1e8), (0, -1e90), (0, 1e-90)])
def test_the_unit_and_origin_do_not_matter(fit, shift, scale, method):
    other = fd.fit(X * scale + shift, AR)
    assert [*other.params, other.sigma2 / scale**2] == pytest.approx([*fit.params, fit.sigma2], abs=1e-7)
    for statistic in STATISTICS if method in ("chi2", "fdes") else [None]:
        ours, plain = (f.test({"d": 0.2}, statistic, method, draws=39, rng=0) for f in (other, fit))
        assert (ours.statistic, ours.pvalue) == pytest.approx((plain.statistic, plain.pvalue), abs=1e-5)


@pytest.mark.parametrize("sigma2", [1e-30, 1e30])
def test_a_known_variance_in_the_wrong_unit_is_doubted(sigma2):
    with doubts() as messages:
        fit = fd.fit(X, AR, sigma2=sigma2)
    assert messages and np.isfinite(fit.params).all()


# Nulls


@pytest.mark.parametrize("statistic", ["et", "el", *map(fd.CressieRead, [-2, -0.5, 0.5, 1])], ids=str)
def test_a_null_outside_the_hull(statistic):
    "With a known variance ψ_j = (I_j/f_j − 1) z_j: here the first factor always has the sign of z_j."
    lam = 2 * np.pi * np.arange(1, 15) / 29
    x = np.where(lam < np.pi / 3, 1, 0.01) @ np.cos(np.outer(lam, np.arange(29)))
    fit, null = fd.fit(x, D, sigma2=1), {"d": 0}
    assert fit.log_density([[0]]) == [-INF]
    with pytest.warns(fd.InferenceWarning, match="hull"):
        result = fit.test(null, statistic, "chi2")
    assert (result.statistic, result.pvalue) == (INF, 0)


@pytest.mark.parametrize(
    "null",
    [
        {"d": 1.01},
        {"d": -0.6},
        {"ar1": 1},
        {"ar1": -1},
        {"ar1": 2},
        {"D": 0},
        {"H": 1.6},
        {"H": 0.5, "d": 0},
        {"ar2": 0},
    ]
    + [{"d": 0, "sigma2": 1}, {0: 0}, {}, None, 0, "d=0", [0, 0], [("d", 0)]],
    ids=str,
)
def test_a_bad_null_lists_the_names_and_ranges(fit, null):
    calls = [fit.test, fit.compare, fit.level_check, lambda null: fd.level_study(AR, fit.params, 50, null)]
    for call in calls + [lambda null: fd.fit_many([X], AR, null)] * (null is not None):
        with pytest.raises(fd.InputError, match=r"ar1 in \(-1, 1\), d in \(-0.5, 1\)"):
            call(null)


@pytest.mark.parametrize(
    "model, null",
    [
        (fd.ARFIMA(2, 0), {"ar1": 0.8, "ar2": 0.8}),
        (fd.ARFIMA(2, 0), {"ar1": 2}),
        (fd.ARFIMA(3, 0), {"ar1": 2.5, "ar2": 0.5}),
        (fd.ARFIMA(0, 2), {"ma1": 0.8, "ma2": -0.8}),
        (fd.ARFIMA(1, 0, d=0), {"d": 0}),
        (fd.FGN(), {"d": 0.5}),
    ],
    ids=str,
)
def test_a_null_that_no_point_of_the_domain_obeys(model, null):
    with pytest.raises(fd.InputError, match=f"the parameters of .* are {model.names[0]} in"):
        fd.fit(X, model).test(null, method="chi2")


# Conventions and warnings


@pytest.mark.parametrize(
    "model", [D, AR, fd.ARFIMA(d=(0, 0.5)), fd.ARFIMA(1, 0, d=0), fd.FEXP(1), fd.FGN()], ids=str
)
def test_a_random_walk_is_called_not_stationary(model):
    for seed in range(30):
        with pytest.warns(fd.InferenceWarning, match="not stationary.*differenc"):
            fd.fit(noise(250, seed).cumsum(), model)


def test_white_noise_seldom_raises_a_doubt():
    with doubts() as messages:
        for seed in range(200):
            fd.fit(noise(250, seed), D)
    assert len(messages) <= 2


def test_a_warning_points_at_the_users_line():
    with pytest.warns(fd.InferenceWarning) as caught:
        fd.fit(X.cumsum(), D)
    assert {warning.filename for warning in caught} == {__file__}


def test_negative_memory_and_its_hurst_exponent():
    fit = fd.fit(fd.simulate(D, {"d": -0.3}, 2000, rng=0), D)
    assert fit.params["d"] == pytest.approx(-0.3, abs=0.06)
    (line,) = [line for line in str(fit).splitlines() if line.startswith("H")]
    assert f"{fit.params['d'] + 0.5:.3f}" in line and fit.hurst == fit.params["d"] + 0.5


def test_the_signs_of_ma_and_ar():
    e = noise(4001)
    assert fd.fit(e[1:] + 0.5 * e[:-1], fd.ARFIMA(0, 1)).params["ma1"] == pytest.approx(0.5, abs=0.06)
    for model, wanted in (fd.ARFIMA(0, 1, d=0), 0.4), (fd.ARFIMA(1, 0, d=0), 0.5):
        x = fd.simulate(model, {model.names[0]: 0.5}, 20_000, rng=0)
        assert np.corrcoef(x[1:], x[:-1])[0, 1] == pytest.approx(wanted, abs=0.025)


@pytest.mark.parametrize("taper", [0, 0.2])
@pytest.mark.parametrize("n", [9, 10])
def test_frequencies_and_scale_of_the_periodogram(n, taper):
    periodograms = [fd.periodogram(x, taper) for x in noise((1500, n))]
    assert periodograms[0].frequencies == pytest.approx(2 * np.pi * np.arange(1, 5) / n)
    assert np.mean([p.ordinates for p in periodograms]) == pytest.approx(1 / (2 * np.pi), rel=0.06)


@pytest.mark.parametrize("method, draws", [("chi2", None), ("fdes", 2000), ("simulation", 399)])
@pytest.mark.parametrize("d, bounds", [(0.02, (True, False)), (0.48, (False, True)), (0.25, (False, False))])
def test_an_end_is_a_marked_bound_or_has_p_equal_to_alpha(d, bounds, method, draws):
    model = fd.ARFIMA(d=(0, 0.5))
    rows = fd.simulate(model, {"d": d}, 200, 50, rng=0)
    fit = fd.fit(rows[(fd.fit_many(rows, model)["d"] - d).abs().idxmin()], model)
    interval = fit.confint("d", method=method, rng=1, draws=draws)
    assert (interval.low_is_bound, interval.high_is_bound) == bounds
    assert ("bound" in str(interval)) == any(bounds)
    for end, edge, is_bound in zip(interval, (0, 0.5), bounds, strict=True):
        pvalue = fit.test({"d": end}, method=method, rng=1, draws=draws).pvalue
        assert (end == edge and pvalue > 0.05) if is_bound else pvalue == pytest.approx(0.05, abs=0.003)


@pytest.mark.parametrize("model", [D, AR, fd.ARFIMA(2, 1)], ids=str)
@pytest.mark.parametrize("period, n", [(12, 240), (12, 246), (12, 100), (4, 103), (7, 365), (24, 1000)])
def test_a_seasonal_cycle_is_named(period, n, model):
    x = noise(n) + 2 * np.sin(2 * np.pi * np.arange(n) / period)
    with pytest.warns(fd.InferenceWarning, match=rf"period {period}\b(?!\.)"):
        fd.fit(x, model)


# Options: for each function, valid arguments, and the bad values of each argument

COUNTS = [-1, 1.5, "10", NAN, INF, True, [20]]
NUMBERS = [NAN, INF, "0.1", [0.1, 0.2, 0.3], 1j]
WORDS = ["nonsense", "", 1, ["mean"]]
RNGS = [-1, 0.5, "seed"]
MODELS = [None, "ARFIMA", (1, 0), fd.ARFIMA]
LEVELS = [0, 1, 95, -0.1, None, *NUMBERS]
TAPERS = [-0.1, 0.6, NAN, True, None, "nonsense", ("kaiser",), np.ones(99), np.zeros(100), spoilt(NAN)]
DRAWS = [0, 10**7 + 1, *COUNTS]
N_JOBS = [0, 1.5, "all", True]
RANGES = [(0.5, 0), (0, 0), (0, INF), (0,), (0, 0.2, 0.4), ("a", "b"), (0, (1, 2)), None, "free", NAN]
PARAMS = [{}, {"d": 2}, {"d": NAN}, {"d": "0"}, {"d": 0, "ar1": 0}, [0.1], None]
TESTS = [
    [],
    ["lr"],
    [("lr", "nonsense")],
    [("nonsense", "chi2")],
    [("et", "exponential")],
    [(["lr"], "chi2")],
    5,
]
INNOVATIONS = [
    "cauchy",
    None,
    [1, 1],
    [1, NAN],
    lambda rng, shape: 0.0,
    lambda rng, shape: np.full(shape, NAN),
]
FITTING = {"taper": TAPERS, "detrend": [None, *WORDS]}
FORM = {"model": MODELS, "centre": ["no", None, np.ones(2)]}
SIGMA2 = {"sigma2": [0, -1, True, *NUMBERS]}
RANDOM = {"method": WORDS, "draws": DRAWS, "rng": RNGS}
TESTING = RANDOM | {"statistic": [fd.CressieRead, *WORDS]}
SIDES = {"alternative": [None, *WORDS]}
NULLS = {"null": [{"d": value} for value in [None, *NUMBERS]]}
STUDY = {"tests": TESTS, "runs": [0, 10**7 + 1, *COUNTS], "rng": RNGS, "n_jobs": N_JOBS, "alpha": LEVELS}
QUICK = {"null": {"d": 0}, "tests": [("lr", "chi2")], "runs": 2}
OPTIONS = {
    "ARFIMA": ({}, {"p": [51, None, *COUNTS], "q": [51, *COUNTS], "d": RANGES}),
    "FEXP": ({"order": 1}, {"order": [51, *COUNTS], "basis": WORDS, "d": RANGES}),
    "CressieRead": ({"gamma": 0}, {"gamma": [-3, 2, None, *NUMBERS]}),
    "periodogram": ({"x": X}, FITTING),
    "fit": ({"x": X, "model": D}, FITTING | FORM | SIGMA2),
    "simulate": (
        {"model": D, "params": {"d": 0}, "n": 100},
        {"model": MODELS, "params": PARAMS, "n": [0, 10**7 + 1, *COUNTS], "size": [0, 10**8, *COUNTS]}
        | {"innovations": INNOVATIONS, "rng": RNGS},
    ),
    "select_order": (
        {"x": X, "max_p": 0, "max_q": 0},
        FITTING
        | {"max_p": [11, *COUNTS], "max_q": COUNTS, "d": RANGES, "criterion": WORDS}
        | {"models": [[], D, ["ARFIMA"], "ARFIMA"]},
    ),
    "fit_many": (
        {"rows": [X], "model": D, "null": {"d": 0}, "method": "chi2"},
        FITTING
        | FORM
        | SIGMA2
        | TESTING
        | SIDES
        | NULLS
        | {"rows": [X, None, "grid.csv", [X, X[:50]], np.ones((2, 2, 50)), noise((50, 3))], "n_jobs": N_JOBS},
    ),
    "level_study": (
        {"model": D, "params": {"d": 0}, "n": 100} | QUICK,
        FITTING
        | FORM
        | STUDY
        | SIDES
        | {"params": PARAMS, "n": [0, 3, 10**7 + 1, *COUNTS], "innovations": INNOVATIONS, "draws": DRAWS}
        | {"known_variance": ["no", 2.5]},
    ),
    "Fit.cov": ({}, {"kind": [None, *WORDS]}),
    "Fit.test": (
        {"null": {"d": 0}, "draws": 19},
        TESTING | SIDES | NULLS | {"proposal": WORDS, "resample": WORDS},
    ),
    "Fit.compare": ({"null": {"d": 0}}, SIDES | NULLS | {"rng": RNGS}),
    "Fit.confint": (
        {"name": "d", "method": "chi2"},
        TESTING | {"name": ["h", None, ["d"], 0], "level": LEVELS, "resample": WORDS},
    ),
    "Fit.region": (
        {"names": ("ar1", "d"), "method": "chi2"},
        TESTING
        | {
            "names": ["d", ("d",), ("d", "d"), ("d", "H"), ("ar1", "d", "d"), ("d", ["ar1"]), None],
            "level": LEVELS,
        },
    ),
    "Fit.density": ({"name": "d", "method": "chi2"}, RANDOM | {"name": ["H", None, 0], "resample": WORDS}),
    "Fit.log_density": (
        {"points": [[0, 0]]},
        {
            "points": [
                [[0, 0, 0]],
                [[0], [0]],
                [[0, NAN]],
                [["a", "b"]],
                None,
                [[0, 0], [0]],
                np.zeros((2, 2, 2)),
            ]
        },
    ),
    "Fit.goodness_of_fit": ({"method": "simulation", "draws": 19}, RANDOM),
    "Fit.level_check": (QUICK, STUDY | NULLS),
}


def not_refused(call, values, words=""):
    "The values that `call` accepts, or fails on with anything but an `InputError` that holds one of `words`."
    faults = []
    for value in values:
        try:
            call(value)
            faults.append((value, "accepted"))
        except Exception as error:
            if not (
                isinstance(error, fd.InputError) and any(word in str(error) for word in words.split("|"))
            ):
                faults.append((value, repr(error)))
    return faults


@pytest.mark.parametrize("name, option", [(name, option) for name in OPTIONS for option in OPTIONS[name][1]])
def test_a_bad_option_is_refused_by_name(fit, name, option):
    function = getattr(fit, name[4:]) if name.startswith("Fit.") else getattr(fd, name)
    valid, bad = OPTIONS[name]
    if name != "Fit.compare":
        function(**valid)
    others = {"name": "parameter", "names": "parameter", "rows": "series", "models": "model"}
    words = "|".join([option, (others | {"tests": "test|method|statistic"}).get(option, option)])
    words += "|the series" * (option == "innovations")
    assert not not_refused(lambda value: function(**valid | {option: value}), bad[option], words)


def test_bad_arguments_to_a_tests_distribution(fit):
    result = fit.test({"d": 0}, draws=19, rng=0)
    assert not not_refused(result.quantile, [-0.1, 95, NAN, "0.5", None, [0.5, 2], [0.5, [0.1]]])
    assert not not_refused(result.cdf, [NAN, "1", None, 1j])


def test_bad_arguments_to_a_densitys_quantile(fit):
    assert not not_refused(fit.density("d", "chi2").quantile, [-0.1, 95, NAN, "half", None])


def test_bad_arguments_to_contains(fit):
    assert not not_refused(fit.confint("d", method="chi2").contains, [NAN, "0", None])
    points = [0, (0,), (0, 0, 0), {"d": 0}, {"ar1": 0, "D": 0}, (0, NAN), "ab", None, (0, [1, 2])]
    assert not not_refused(fit.region(("ar1", "d"), method="chi2").contains, points)


def test_a_misspelt_option_gets_a_suggestion(fit):
    with pytest.raises(fd.InputError, match="did you mean 'bootstrap'"):
        fit.test({"d": 0}, method="Bootstrp")


def test_a_one_sided_test_of_two_parameters(fit):
    with pytest.raises(fd.InputError, match="one parameter"):
        fit.test({"ar1": 0, "d": 0}, alternative="less")


def test_a_level_that_the_draws_cannot_reach(fit):
    with pytest.raises(fd.InputError, match="at least 999 draws"):
        fit.confint("d", 0.999, draws=199)


def test_a_study_whose_draws_cannot_reach_its_level():
    "With 19 draws no p-value is below 0.05, so a rate of 0 at 1% would say nothing of the test."
    with pytest.raises(fd.InputError, match="draws"):
        fd.level_study(D, {"d": 0.4}, 200, {"d": 0}, [("lr", "simulation")], 5, 0, alpha=0.01, draws=19)


def test_a_model_with_no_parameter_has_only_a_variance():
    for model in fd.ARFIMA(d=0), fd.FEXP(0, d=0.2):
        fit = fd.fit(X, model)
        assert fit.params.empty and fit.sigma2 == pytest.approx(1, abs=0.3) and "sigma2" in str(fit)
        assert 0 < fit.goodness_of_fit("simulation", 19, 0).pvalue <= 1
        assert fd.fit_many([X], model)["sigma2"][0] == pytest.approx(fit.sigma2)


def test_the_largest_stated_orders_can_be_used():
    x = noise(300)
    assert len(fd.ARFIMA(50, 50).names) == 101
    assert fd.fit(x, fd.FEXP(50)).converged


def test_a_series_past_the_length_limit():
    with pytest.raises(fd.InputError, match="limit is 10,000,000"):
        fd.fit(np.broadcast_to(np.int8(1), 10**7 + 1), D)


@pytest.mark.parametrize(
    "spectrum, bounds, message",
    [
        ("lam", {"a": (0, 1)}, "function"),
        (lambda lam, a: lam**a, {}, "bounds"),
        (lambda lam, a: lam**a, [(0, 1)], "bounds"),
        (lambda lam, a: lam**a, {"a": (1, 0)}, "end of a"),
        (lambda lam, a: lam**a, {"a": (0, INF)}, "end of a"),
        (lambda lam, a: lam**a, {"a": 1}, "range of a"),
        (lambda lam, a, b: lam**a, {"a": (0, 1)}, "must take"),
        (lambda lam, a: a, {"a": (0, 1)}, "each frequency"),
        (lambda lam, a: None, {"a": (0, 1)}, "each frequency"),
        (lambda lam, a: 1 - a * np.exp(1j * lam), {"a": (0, 1)}, "complex"),
        (lambda lam, a: a - lam, {"a": (0, 1)}, "positive"),
        (lambda lam, a: np.log(-lam * a), {"a": (0, 1)}, "positive"),
        (lambda lam, a: np.where(lam < 0.09, 0, lam**a), {"a": (0, 1)}, "positive"),
        (lambda lam, a, b: lam**a, {"a": (0, 1), "b": (0, 1)}, "b does not change"),
        (lambda lam, a, s: s * lam**a, {"a": (0, 1), "s": (0.1, 9)}, "s does not change"),
    ],
)
def test_a_bad_custom_model(spectrum, bounds, message):
    with pytest.raises(fd.InputError, match=message):
        fd.fit(X, fd.CustomModel(spectrum, bounds))


def test_parameters_that_cannot_be_told_apart_are_refused_or_doubted():
    model = fd.CustomModel(lambda lam, a, b: np.exp((a + b) * np.cos(lam)), {"a": (-1, 1), "b": (-1, 1)})
    with doubts() as messages:
        try:
            fd.fit(X, model)
        except fd.InputError as error:
            messages.append(str(error))
    assert messages


def test_a_custom_spectrum_that_writes_to_its_argument_does_no_harm():
    def spectrum(lam, d):
        lam /= 2
        return (2 * np.sin(lam)) ** (-2 * d)

    try:
        fit = fd.fit(X, fd.CustomModel(spectrum, {"d": (-0.5, 1)}))
    except ValueError as error:
        assert "read-only" in str(error)
    else:
        assert fit.params["d"] == pytest.approx(fd.fit(X, D).params["d"], abs=1e-6)
