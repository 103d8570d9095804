"""The wild bootstrap, the searched shift, the verdict, and the notes that point to them."""

import numpy as np
import pandas as pd
import pytest
from core_helpers import custom_arfima, noise, only_doubts
from test_regression import usable

import fdes_nb as fd

pytestmark = only_doubts
D, T = fd.ARFIMA(), np.arange(250)


def verdict_on(x, model=D, null=None, **options):
    return fd.fit(x, model, **options).sensitivity(null or {"d": 0}, rng=0, draws=99)


@pytest.mark.parametrize(
    "x, rival",
    [
        (noise(250) + (T >= 100), "a shift"),
        (noise(250) + 1.5 * T / 250, "a trend"),
        (fd.simulate(fd.ARFIMA(1, d=0), {"ar1": 0.4}, 250, rng=0), "one more AR term"),
    ],
    ids=["shift", "trend", "AR"],
)
def test_the_verdict_names_the_rival_that_made_the_data(x, rival):
    result = verdict_on(x)
    assert result.table.pvalue["as fitted"] <= 0.05 < result.table.pvalue[rival] <= result.pvalue
    assert not result.survives and rival in result.verdict.partition("could explain")[0] and usable(result)


def test_true_memory_survives_in_a_long_series():
    result = verdict_on(fd.simulate(D, {"d": 0.4}, 600, rng=0))
    assert result.survives and "evidence of long memory" in result.verdict


@pytest.mark.parametrize("x", [fd.datasets.sunspots(), fd.datasets.elnino()], ids=["cycle", "seasons"])
def test_nothing_is_claimed_if_no_model_fits(x):
    result = verdict_on(x)
    assert result.pvalue <= 0.05 and not result.survives
    assert "none of them fits" in result.verdict and "evidence of" not in result.verdict


@pytest.mark.parametrize(
    "model, advice",
    [
        (D, "ARFIMA(1, 0)"),
        (fd.ARFIMA(1), "ARFIMA(2, 0)"),
        (fd.FEXP(1), "FEXP(2)"),
        (fd.FGN(), "ARFIMA(1, 0, d=("),
    ],
    ids=str,
)
def test_lack_of_fit_advises_a_larger_model_than_the_one_in_use(model, advice):
    truth = fd.FEXP(3, d=0)
    x = fd.simulate(truth, dict(zip(truth.names, [0, 0, 0.5], strict=True)), 600, rng=0)
    assert any("lack of fit" in note and advice in note for note in fd.fit(x, model).notes)


def test_weak_data_are_not_taken_for_no_memory():
    assert "does not show that there is no long memory" in verdict_on(noise(30)).verdict


def test_a_rival_that_cannot_be_tried_is_said_so():
    result = verdict_on(noise(8))
    assert "one more AR term could not be tried" in " ".join(result.notes) and not result.survives


@pytest.mark.slow
@pytest.mark.parametrize("model", [fd.ARFIMA(1, 1), fd.FEXP(1), fd.FGN(), custom_arfima()], ids=str)
@pytest.mark.parametrize("gaps", [False, True])
def test_every_model_meets_every_rival(model, gaps):
    x = np.where(gaps & (T[:60] % 9 == 4), np.nan, noise(60))
    result = fd.fit(x, model).sensitivity({"H": 0.5} if "H" in model.names else {"d": 0}, rng=0, draws=19)
    assert len(result.table) == 5 and result.table.pvalue.notna().all()


@pytest.mark.parametrize("likelihood", ["whittle", "debiased", "restricted", "exact"])
def test_a_searched_shift_is_found_and_tested(likelihood):
    x = pd.Series(noise(80) + 3 * (T[:80] >= 30), range(1900, 1980))
    fit = fd.fit(x, D, shift="search", likelihood=likelihood)
    assert fit.shifts == (1930,)
    assert fit.test({"shift": 0}, draws=999, rng=0).pvalue < 0.1  # no less: without it, d is about 0.6
    assert fit.test({"d": 0}, draws=99, rng=0).pvalue > 0.05 and usable(fit)
    assert "searched for" in fit.test({"d": 0}, method="chi2").notes[0]


@pytest.mark.parametrize("method", ["wild", "simulation"])
@pytest.mark.parametrize("options", [{}, {"seasonal": 4}, {"shift": "search"}], ids=str)
def test_an_interval_holds_what_its_test_accepts(method, options):
    fit = fd.fit(noise(60) * np.where(T[:60] < 45, 1, 3), D, **options)
    interval = fit.confint("d", 0.8, method=method, draws=99, rng=0)
    for d in (interval.low - 0.03, interval.low + 0.03, interval.high - 0.03, interval.high + 0.03):
        if d > -0.5:
            assert interval.contains(d) == (fit.test({"d": d}, method=method, draws=99, rng=0).pvalue > 0.2)


NOTES = {"lack of fit": "AR term", "variance changes": "wild", "dominates": "missing="}


@pytest.mark.parametrize(
    "x, note",
    [
        (fd.simulate(fd.ARFIMA(1, d=0), {"ar1": 0.7}, 500, rng=0), "lack of fit"),
        (noise(250) * np.where(T < 187, 1, 3), "variance changes"),
        (noise(250) + 10 * (T == 70), "dominates"),
    ],
    ids=list(NOTES),
)
def test_a_note_names_the_fault_and_its_remedy(x, note):
    assert any(note in each and NOTES[note] in each for each in fd.fit(x, D).notes)


@pytest.mark.parametrize("n", [50, 250])
@pytest.mark.parametrize("params", [{"d": 0}, {"d": 0.4}, {"d": 0.8}, {"ar1": 0.7, "d": 0.2}], ids=str)
def test_the_notes_are_rare_on_clean_series(n, params):
    model = fd.ARFIMA(len(params) - 1)
    warnings = fd.fit_many(fd.simulate(model, params, n, 2000, rng=0), model).warning
    assert max(warnings.str.contains(note).mean() for note in NOTES) <= 0.01


def test_a_series_that_repeats_exactly_gets_no_second_opinion():
    with pytest.raises(fd.InputError, match="repeats itself"):
        fd.memory_estimates(np.tile([1.0, 2, 3, 4], 20))
