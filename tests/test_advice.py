"""Each note and each refusal that names a way on is raised, and its advice is followed: it must help."""

import ast
import json
import re
from dataclasses import dataclass, field, replace
from inspect import signature
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest
from core_helpers import doubts, noise, only_doubts
from scipy import signal

import fdes_nb as fd
from fdes_nb.cli.program import main

pytestmark = only_doubts
M, T, NILE = fd.ARFIMA(), np.arange(300), fd.datasets.nile()
E, MEMORY = noise(300), fd.simulate(M, {"d": 0.3}, 120, rng=0)
LOUDER, GAPPY = E * np.where(T < 225, 1, 4), np.where(T % 29 == 5, np.nan, E)
SPIKES = {20: 40.0, 130: -35.0, 250: 30.0}
SPIKY = np.array([SPIKES.get(t, value) for t, value in enumerate(E)])
FIT_OPTIONS = set(signature(fd.fit).parameters)
SOURCES = {
    path: ast.parse(path.read_text(encoding="utf-8"))
    for path in Path(fd.__file__).parent.rglob("*.py")
    if "_released" not in path.parts
}


@dataclass(frozen=True)
class Call:
    "A series, the `options` of its fit, and a method of the fit to `ask` with its `arguments`."

    x: Any
    options: dict = field(default_factory=dict)
    ask: str = ""
    arguments: dict = field(default_factory=dict)

    def notes(self):
        "The notes of the answer, or those of the fit if nothing is asked."
        result = fd.fit(self.x, **{"model": M} | self.options)
        if self.ask:
            result = getattr(result, self.ask)(**self.arguments)
        return result.attrs["notes"] if isinstance(result, pd.DataFrame) else getattr(result, "notes", ())

    def note(self, code):
        return next((note for note in self.notes() if getattr(note, "code", None) == code), None)

    def following(self, remedy):
        "The same call with each option of a remedy where it belongs."
        own = {name: value for name, value in remedy.items() if name in FIT_OPTIONS}
        other = {name: value for name, value in remedy.items() if name not in own}
        assert self.ask or not other
        return replace(self, options=self.options | own, arguments=self.arguments | other)


def asking(x, null, options=None, **arguments):
    return Call(x, options or {}, "test", {"null": null, "rng": 0, "draws": 99} | arguments)


def line(period, size=1.0):
    return size * np.sin(2 * np.pi * T / period + 1)


def low_passed(order, cutoff, n=2000):
    return signal.lfilter(*signal.butter(order, cutoff), noise(n))


def autoregression(*ar, n=600):
    return signal.lfilter([1], [1, *-np.array(ar)], noise(n))


POWER_LAW = fd.CustomModel(lambda lam, d: lam ** (-2 * d), {"d": (-0.5, 1.0)})
LINEAR, SEARCH, RESTRICTED = {"detrend": "linear"}, {"shift": "search"}, {"likelihood": "restricted"}
DAYS = pd.Series(noise(2200), pd.date_range("2000-01-01", periods=2200))

# The note is gone once its `remedy` is followed.
MENDED = {
    "cycle": [
        Call(E + line(12)),
        Call(fd.datasets.elnino(start=1990)),
        Call(GAPPY + line(7)),
        Call(E + line(1000 / 60)),
        Call(E + line(256 / 60, 30)),
        Call(GAPPY + line(11.3, 2)),
        Call(E + line(9.4, 3) + T / 5),
        Call(E + line(12, 2) + line(7, 2), {"seasonal": 7}),
        Call(E + line(9.4) + 5 * line(23.3), {"exog": {"tide": line(23.3)}}),
    ],
    "lack of fit": [
        Call(autoregression(0.5)),
        Call(autoregression(1.2, -0.7)),
        Call(autoregression(0.3, -0.2, 0.4), {"model": fd.ARFIMA(2, d=0)}),
        Call(autoregression(0.5), {"model": POWER_LAW}),
        Call(autoregression(0.5), {"model": fd.FGN()}),
    ],
    "leakage": [Call(E.cumsum())],
    "taper": [asking(MEMORY, {"d": 0}, {"taper": "hann"}, method="chi2")],
    "searched": [asking(NILE, {"d": 0}, SEARCH, method="chi2")],
    "plug-in": [
        asking(NILE, {"trend": 0}, LINEAR, method="chi2"),
        Call(NILE, LINEAR, "trend", {"method": "chi2"}),
    ],
    "outside the hull": [
        asking(
            100 * np.sin(2 * np.pi * T[:9] / 9) + E[:9] / 100,
            {"d": 0},
            {"sigma2": 1},
            statistic="el",
            method="chi2",
        )
    ],
    "weights": [asking(MEMORY, {"d": 0}, {"model": fd.ARFIMA(1, 1)}, method="fdes")],
    "spike": [
        asking(
            E[:30],
            {"ar1": 0.3},
            {"model": fd.ARFIMA(1, d=0), "likelihood": "debiased", "detrend": "quadratic"},
            method="fdes",
            draws=1000,
        )
    ],
    "lost tail": [
        asking(E, {"d": 0.03}, {"model": fd.ARFIMA(d=(0, 0.5))}, method="fdes", alternative="greater")
    ],
    "refitted": [asking(GAPPY, {"d": 0}, method="fdes")],
    "changing variance": [Call(LOUDER, LINEAR, "trend")],
    "standard error": [
        Call(fd.simulate(M, {"d": 0.9}, 300, rng=0)),
        Call(E[:60], {"seasonal": 4, "detrend": "quadratic", "likelihood": "whittle"}),
    ],
    "zero variance": [asking(MEMORY, {"white": 0}, {"model": M + fd.WhiteNoise()}, method="chi2")],
    "position_not_year": [Call(DAYS, {"shift": 1999})],
}

# The advice is to change the series, or the bounds, so it is followed by hand.
JUMBLED = pd.Series(E, np.random.default_rng(0).permutation(900)[:300])
BY_HAND = {
    "not stationary": (Call(E.cumsum()), lambda call, _: replace(call, x=np.diff(call.x))),
    "outlier": (
        Call(SPIKY),
        lambda call, note: replace(
            call, x=np.where(np.isin(T, list(map(int, re.findall(r"position (\d+)", note)))), np.nan, call.x)
        ),
    ),
    "low-passed": (
        Call(low_passed(4, 0.2)),
        lambda call, note: replace(call, x=call.x[:: int(re.search(r"x\[::(\d+)\]", note)[1])]),
    ),
    "rows_by_position": (
        Call(pd.Series(E), {"exog": pd.Series(line(40), T + 5)}),
        lambda call, _: replace(call, options={"exog": call.options["exog"].to_numpy()}),
    ),
    "vanished": (
        Call(autoregression(0.5, n=300).cumsum(), {"model": fd.WhiteNoise() + fd.RandomWalk()} | RESTRICTED),
        lambda call, _: replace(call, options={"model": fd.RandomWalk()} | RESTRICTED),
    ),
    "uneven_labels": (Call(JUMBLED), lambda call, _: replace(call, x=call.x.to_numpy())),
}

# These state a fact, and advise nothing.
FACTS = {
    "gaps": Call(GAPPY),
    "boundary": Call(NILE, {"model": fd.ARFIMA(d=(0, 0.3))}),
    "second minimum": Call(autoregression(0.3, n=100), {"model": fd.ARFIMA(1, 1)}),
    "no constant": Call(NILE, LINEAR, "confint", {"name": "const"}),
    "band": asking(NILE, {"trend": 0}, LINEAR | {"band": (3, 100)}),
    "unobserved_season": Call(np.where(T % 7 == 3, np.nan, E), {"seasonal": 7}, "forecast", {"steps": 7}),
    "repeated_label": Call(pd.Series(E, ["a", "b", "c"] * 100)),
}
# These report a search or a grid that failed, which no input here provokes. They have no remedy.
FAILED_SEARCHES = {"unsettled", "unsettled null", "missed minimum", "failed refits", "coarse grid"}
# These pass on a refusal, with its remedy.
PASSED_ON = {"left out", "not tried", "unanswered"}
# These are warnings on how labels were read, which no result keeps.
ON_LABELS = {"transposed", "columns_by_position"}
# These come from no fit. The tests of the reader and of the model-free estimates raise them.
ELSEWHERE = {"code", "filled", "time", "short"}

NARROW = {"model": fd.ARFIMA(d=(0, 0.5))}
REFUSED = [
    asking(NILE, {"trend": 0}),
    asking(NILE, {"shift": 0}),
    Call(NILE, {}, "trend"),
    Call(NILE, {}, "sensitivity", {"null": {"trend": 0}}),
    asking(NILE, {"trend": 0}, LINEAR, statistic="lr"),
    asking(NILE, {"trend": 0}, LINEAR, method="fdes"),
    asking(NILE, {"shift": 3}, SEARCH, alternative="less", method="chi2"),
    asking(GAPPY, {"d": 0}, RESTRICTED, method="fdes"),
    asking(GAPPY, {"d": 0}, method="exact"),
    asking(NILE, {"d": 0}, {"model": fd.ARFIMA(1, 0)}, method="exact"),
    asking(NILE, {"d": 0}, method="exponential", statistic="lr"),
    asking(MEMORY, {"d": 0}, NARROW, method="fdes", alternative="greater"),
    asking(noise(2100), {"H": 0.5}, RESTRICTED | {"model": fd.FGN()}),
    Call(GAPPY, {"centre": False, "likelihood": "debiased"}),
    Call(GAPPY, {"likelihood": "whittle"}),
    Call(NILE, {"model": fd.ARFIMA(d=(0.6, 1)), "likelihood": "exact"}),
    Call(NILE, RESTRICTED | {"taper": 0.1}),
    Call(np.where(np.arange(8000) % 3 == 1, np.nan, noise(8000)), RESTRICTED | {"model": fd.FEXP(1, d=0)}),
    Call(NILE, {}, "density", {"name": "d", "method": "double", "draws": 99}),
    Call(NILE, {}, "confint", {"name": "d", "level": 0.99, "draws": 19}),
]


def calls_of(*names):
    for tree in SOURCES.values():
        constants = {
            node.targets[0].id: node.value
            for node in tree.body
            if isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Name)
        }
        for node in ast.walk(tree):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") in names:
                yield node, constants


def test_every_code_of_a_note_has_a_case():
    remedies = {}
    for call, constants in calls_of("Note", "refitting_note"):
        code = call.args[1] if len(call.args) > 1 else None
        if isinstance(code := constants.get(getattr(code, "id", ""), code), ast.Constant):
            remedies[code.value] = remedies.get(code.value) or bool(call.keywords or call.args[2:])
    assert set(remedies) == {*MENDED, *BY_HAND, *FACTS, *FAILED_SEARCHES, *PASSED_ON, *ON_LABELS, *ELSEWHERE}
    assert {code for code, has_remedy in remedies.items() if has_remedy} == {
        *MENDED,
        *PASSED_ON,
        *ELSEWHERE - {"short"},
        "outlier",
        "transposed",
    }


def test_only_the_command_line_names_flags():
    for path, tree in SOURCES.items():
        if not {"cli", "studies"} & set(path.parts[-2:]):
            texts = [node.value for node in ast.walk(tree) if isinstance(node, ast.Constant)]
            assert not [text for text in texts if re.search(r"(?<![\w-])--[a-z]{2}", str(text))], path


@pytest.mark.parametrize(("code", "call"), [(code, call) for code, calls in MENDED.items() for call in calls])
def test_a_remedy_removes_its_note(code, call):
    note = call.note(code)
    assert note and note.remedy
    assert call.following(note.remedy).note(code) is None


@pytest.mark.parametrize("code", BY_HAND)
def test_advice_in_words_removes_its_note(code):
    call, follow = BY_HAND[code]
    assert (note := call.note(code)) and follow(call, note).note(code) is None


@pytest.mark.parametrize("code", FACTS)
def test_a_fact_has_no_remedy(code):
    assert (note := FACTS[code].note(code)) and not note.remedy


@pytest.mark.parametrize("call", REFUSED)
def test_the_remedy_of_a_refusal_goes_through(call):
    with pytest.raises(fd.InputError) as refusal:
        call.notes()
    assert refusal.value.remedy
    call.following(refusal.value.remedy).notes()


def test_advice_on_labels_removes_its_warning():
    fit = fd.fit(E, M, exog={"a": line(40), "b": line(23)})
    wide = pd.DataFrame(noise(1200).reshape(40, 30), columns=pd.period_range("2000-01", periods=30, freq="M"))
    with doubts() as before:
        fit.forecast(1, exog=pd.DataFrame({"p": [1.0], "q": [0.0]}))
        fd.fit_many(wide, M)
    with doubts() as after:
        fit.forecast(1, exog=pd.DataFrame({"a": [1.0], "b": [0.0]}))
        fd.fit_many(wide.T, M)
    assert "name them so" in before[0] and "transpose" in before[1] and not after


def test_a_refusal_that_is_passed_on_keeps_its_remedy():
    call = Call(MEMORY, NARROW, "compare", {"null": {"d": 0}, "alternative": "greater", "rng": 0})
    assert not asking(MEMORY, {"d": 0}, NARROW, alternative="greater", **call.note("left out").remedy).notes()
    rows, options = [MEMORY, GAPPY[:120]], {"null": {"d": 0}, "method": "fdes", "draws": 99, "rng": 0}
    assert "likelihood='debiased'" in fd.fit_many(rows, M, **options).warning[1]
    assert fd.fit_many(rows, M, likelihood="debiased", **options).pvalue.notna().all()


@pytest.mark.parametrize("options", [{}, LINEAR, SEARCH, {"exog": {"z": line(40)}}, RESTRICTED])
def test_the_wild_method_serves_every_null_of_a_fit_that_advises_it(options):
    fit = fd.fit(
        LOUDER[150:], M, **{k: {"z": v["z"][150:]} if k == "exog" else v for k, v in options.items()}
    )
    (remedy,) = (note.remedy for note in fit.notes if note.code == "changing variance")
    for name in ("d", *fit.coef.index[1:]):
        assert fit.test({name: 0}, draws=19, rng=0, **remedy).method == "wild"


def test_an_outlier_is_not_hidden_by_the_method_that_it_advises():
    fit = fd.fit(SPIKY, M, **LINEAR)
    (note,) = fit.notes
    assert fit.test({"d": 0}, draws=19, rng=0, **note.remedy).method == "wild"
    assert note in fit.trend(**note.remedy).notes and all(f"position {at}," in note for at in SPIKES)


def test_the_wild_method_mends_the_level_of_a_trend():
    rows = np.random.default_rng(0).normal(size=(600, 60)) * np.repeat([4, 1, 4], [8, 44, 8])
    pooled, wild = (
        np.mean(fd.fit_many(rows, fd.ARFIMA(d=0), {"trend": 0}, 1, method=method, **LINEAR).pvalue <= 0.05)
        for method in ("integrated", "wild")
    )
    assert pooled > 0.12 and abs(wild - 0.05) < 3 * np.sqrt(0.05 * 0.95 / 600)


def test_a_cycle_that_wanders_is_given_to_the_model():
    call = Call(fd.datasets.sunspots())
    assert not {note.code for note in call.notes()} & {"cycle", "not stationary", "leakage"}
    before, after = (
        fd.fit(call.x, model).goodness_of_fit() for model in (M, call.note("lack of fit").remedy["model"])
    )
    assert after.statistic < before.statistic and "periods around" not in " ".join(
        call.following(call.note("lack of fit").remedy).notes()
    )


@pytest.mark.parametrize(
    "call",
    [
        Call(fd.simulate(M, {"d": 0.5}, 300, rng=0), {"model": fd.ARFIMA(d=0.5)}),
        Call(E.cumsum(), {"model": fd.ARFIMA(1, d=1)}),
        Call(fd.simulate(M, {"d": 0.7}, 300, rng=0), RESTRICTED),
        *(Call(low_passed(*design)) for design in [(4, 0.2), (2, 0.1), (8, 0.5), (1, 0.05)]),
    ],
)
def test_differencing_is_not_advised_where_it_is_not_needed(call):
    assert "differenc" not in " ".join(call.notes())


@pytest.mark.parametrize("method", ["integrated", "wild", "chi2"])
@pytest.mark.parametrize("alternative", ["two-sided", "less", "greater"])
def test_the_ends_in_a_table_have_the_p_value_of_their_level(method, alternative):
    rows, how = fd.simulate(M, {"d": 0.3}, 60, 30, rng=0), {"method": method, "alternative": alternative}
    table = fd.fit_many(rows, M, {"trend": 0.01}, 1, **LINEAR, **how)
    assert (((table.low < 0.01) & (table.high > 0.01)) == (table.pvalue > 0.05)).all()
    ends, fit = (
        [end for end in (table.low[0], table.high[0]) if np.isfinite(end)],
        fd.fit(rows[0], M, **LINEAR),
    )
    assert len(ends) == 1 + (alternative == "two-sided")
    assert [fit.test({"trend": end}, **how).pvalue for end in ends] == pytest.approx(
        [0.05] * len(ends), abs=1e-4
    )


def test_a_regressor_may_be_called_low():
    assert {"low", "low_low", "high_low"} <= set(fd.fit_many([E], M, {"low": 0}, exog={"low": line(40)}))


def test_a_searched_shift_says_why_its_interval_and_p_value_disagree():
    fit = fd.fit(MEMORY, M, **SEARCH)
    with doubts() as said:
        row = fit.coef.loc["shift"]
    assert row.low * row.high > 0 and row.pvalue > 0.05
    many = fd.fit_many([MEMORY], M, {"shift": 0}, draws=99, rng=0, **SEARCH).warning[0]
    for text in (" ".join(said), str(fit), many, str(fit.sensitivity({"shift": 0}, rng=0, draws=39))):
        assert "go by the p-value" in " ".join(text.split())
    assert "go by" not in str(fd.fit(NILE, M, **SEARCH))


def test_the_sensitivity_of_a_coefficient_names_the_rival_that_made_the_data():
    z = line(40)[:150] + T[:150] / 25
    real, spurious = (
        fd.fit(E[:150] + mean, M, exog={"z": z}).sensitivity({"z": 0}) for mean in (z, T[:150] / 25)
    )
    assert real.survives and "coefficient of z is above 0" in real.verdict
    assert not spurious.survives and "a trend" in spurious.verdict.partition("could explain")[0]
    table = spurious.table
    assert (((table.low < 0) & (table.high > 0)) == (table.pvalue > 0.05)).all()


def test_a_trend_says_what_is_held_fixed():
    trend = fd.fit(E + (T / 100) ** 2 - T / 100, M, exog={"bend": T**2}, **LINEAR).trend()
    assert trend.slope < 0 and "with bend held fixed" in trend.sentence and "fell" not in trend.sentence


def test_a_trend_and_a_forecast_keep_the_doubts_of_their_fit():
    fit = fd.fit(E + line(12), M, **LINEAR)
    assert fit.notes and set(fit.notes) <= set(fit.trend().notes) & set(fit.forecast(2).notes)


@pytest.mark.parametrize("command", ["fit", "trend", "forecast", "test --null trend=0 --detrend linear"])
@pytest.mark.parametrize("as_json", [[], ["--json"]])
def test_the_command_line_gives_its_advice_in_flags(command, as_json, tmp_path, capsys):
    pd.Series((LOUDER + line(12, 3))[120:], name="x").to_csv(path := tmp_path / "x.csv", index=False)
    name, *flags = command.split()
    assert main([name, str(path), *flags, *as_json]) == 0
    out, err = capsys.readouterr()
    assert "--seasonal 12" in " ".join(out.split()) and not re.search(r"(seasonal|method)=", out + err)
    assert json.loads(out)["notes"] if as_json else " ".join(out.split()).count("--seasonal 12") == 1
