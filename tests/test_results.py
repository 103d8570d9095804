"""Every result is immutable, pickles, prints, and turns into strict JSON; users' text stays text."""

import copy
import json
import pickle
from contextlib import suppress
from dataclasses import fields
from functools import cache
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
from core_helpers import METHODS, noise, only_doubts, quiet_fit

import fdes_nb as fd

pytestmark = only_doubts
MARKUP, OTHER = "<b>x</b>", "</td><i>y & z"
NULL = {MARKUP: 0.2}


def marked_model():
    return fd.CustomModel(
        lambda lam, a, b: lam ** (-2 * a) * np.exp(b * np.cos(lam)), {MARKUP: (-0.5, 1), OTHER: (-2, 2)}
    )


@cache
def marked_fit():
    return quiet_fit(pd.Series(noise(40), name="<u>rain</u>"), marked_model())


def plain_fit():
    return quiet_fit(noise(), fd.ARFIMA(1, 0), taper=0.1)


def makers(fit, first, second):
    tests = {m: lambda m=m: fit().test({first: 0.2}, method=m, draws=19, rng=0) for m in METHODS}
    return tests | {
        "fit": fit,
        "periodogram": lambda: fit().periodogram,
        "one-sided": lambda: fit().test({first: 0.2}, method="chi2", alternative="less"),
        "interval": lambda: fit().confint(first, method="chi2"),
        "region": lambda: fit().region((first, second), statistic="wald", draws=500, rng=0),
        "density": lambda: fit().density(first, "bootstrap", 19, 0),
        "goodness": lambda: fit().goodness_of_fit(),
    }


MAKERS = {("plain", kind): make for kind, make in makers(plain_fit, "d", "ar1").items()}
MAKERS |= {("marked", kind): make for kind, make in makers(marked_fit, MARKUP, OTHER).items()}
KINDS = [kind for source, kind in MAKERS if source == "plain"]


@pytest.fixture(params=MAKERS, ids=" ".join)
def result(request):
    return MAKERS[request.param]()


def public(result):
    "The public attributes that are not methods."
    values = {name: getattr(result, name) for name in dir(result) if not name.startswith("_")}
    return {name: value for name, value in values.items() if not callable(value)}


def scribble(value):
    "Overwrite whatever arrays, tables and mappings `value` holds, where they allow it."
    with suppress(ValueError, TypeError):
        if isinstance(value, pd.Series | pd.DataFrame):
            value.iloc[:] = 7
        elif isinstance(value, np.ndarray):
            value[...] = 7
        elif isinstance(value, dict | list):
            value.clear()
        elif isinstance(value, tuple):
            for item in value:
                scribble(item)


def test_no_attribute_can_be_set_or_deleted(result):
    for name in public(result):
        with pytest.raises(AttributeError):
            setattr(result, name, 0)
    with pytest.raises(AttributeError):
        delattr(result, fields(result)[0].name)


@pytest.mark.parametrize("pickled", [False, True], ids=["fresh", "unpickled"])
@pytest.mark.parametrize("kind", KINDS)
def test_writing_into_what_a_result_hands_out_does_not_change_it(kind, pickled):
    result = MAKERS["plain", kind]()
    result = pickle.loads(pickle.dumps(result)) if pickled else result
    before = json.dumps(result.to_dict()), str(result)
    for value in [*public(result).values(), *result.to_dict().values()]:
        scribble(value)
    assert (json.dumps(result.to_dict()), str(result)) == before


def test_a_fit_cannot_be_changed_through_its_estimate():
    fit = plain_fit()
    before = fit.to_dict()
    for array in fit.estimate.theta, fit.estimator.taper:
        scribble(array)
    assert fit.to_dict() == before


def test_pickle_and_copy(result):
    for twin in pickle.loads(pickle.dumps(result)), copy.deepcopy(result):
        assert type(twin) is type(result)
        assert (twin.to_dict(), str(twin)) == (result.to_dict(), str(result))


@pytest.mark.parametrize("fit, name", [(plain_fit, "d"), (marked_fit, MARKUP)])
def test_an_unpickled_fit_and_test_still_work(fit, name):
    first, second = (f.test({name: 0}, draws=19, rng=0) for f in (fit(), pickle.loads(pickle.dumps(fit()))))
    second = pickle.loads(pickle.dumps(second))
    assert (first.to_dict(), first.quantile(0.9), first.cdf(1)) == (
        second.to_dict(),
        second.quantile(0.9),
        second.cdf(1),
    )


def test_a_summary_pickles_with_its_html():
    summary = plain_fit().summary()
    assert pickle.loads(pickle.dumps(summary))._repr_html_() == summary._repr_html_()


@pytest.mark.parametrize("model", [fd.ARFIMA(2, 1, (0, 0.5)), fd.FEXP(2, "polynomial"), fd.FGN()], ids=str)
def test_models_are_values(model):
    twin = pickle.loads(pickle.dumps(model))
    assert twin == model and hash(twin) == hash(model)
    scribble(model.ranges), scribble(model.bounds)
    assert twin.ranges == model.ranges and np.array_equal(twin.bounds, model.bounds)


def test_printing_is_short_and_readable(result):
    text = str(result)
    assert text == repr(result) == repr(result.summary())
    assert 3 <= len(text.splitlines()) <= 12
    assert not any(word in text for word in ("nan", "None", "np.", "array(", "object at"))


def test_to_dict_is_strict_json(result):
    facts = result.to_dict()
    assert facts and json.loads(json.dumps(facts, allow_nan=False)) == facts


def test_numpy_arguments_do_not_reach_to_dict():
    fit = fd.fit(
        noise(), fd.ARFIMA(np.int64(1), 0, np.array([0, 0.5])), np.float32(0.1), sigma2=np.float32(1)
    )
    level, options = np.float32(0.9), {"draws": np.int64(99), "rng": np.int64(0)}
    results = [fit, fit.test({"d": np.float32(0.2)}, **options), fit.confint("d", level, method="chi2")]
    for result in [*results, fit.region(np.array(["ar1", "d"]), level, "wald", "chi2")]:
        assert json.loads(json.dumps(result.to_dict(), allow_nan=False)) == result.to_dict()


def test_an_infinite_statistic_is_null_in_json():
    lam = 2 * np.pi * np.arange(1, 15) / 29
    x = np.where(lam < np.pi / 3, 1, 0.01) @ np.cos(np.outer(lam, np.arange(29)))
    result = fd.fit(x, fd.ARFIMA(), sigma2=1).test({"d": 0}, "el", "chi2")
    facts = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert (facts["statistic"], facts["pvalue"]) == (None, 0) and "hull" in str(result)


@pytest.mark.parametrize(
    "null, alternative, words",
    [
        ({"d": 0.25}, "two-sided", ["d = 0.25 in ARFIMA(1,d,0)", "ar1 free", "d != 0.25"]),
        ({"d": 0}, "greater", ["d = 0", "d > 0"]),
        ({"ar1": -0.5}, "less", ["d free", "ar1 < -0.5"]),
        ({"d": 0.446, "ar1": 0}, "two-sided", ["ar1 = 0 and d = 0.446"]),
    ],
)
def test_a_test_states_its_hypothesis(null, alternative, words):
    result = plain_fit().test(null, method="chi2", alternative=alternative)
    assert all(word in str(result) for word in words) and result.to_dict()["null"] == null
    assert f"{result.statistic:.3f}" in str(result)


@pytest.mark.parametrize("method", ["simulation", "fdes"])
def test_a_null_beyond_every_draw_still_has_a_monte_carlo_error(method):
    fit = fd.fit(noise(), fd.FEXP(1))
    result = fit.test({"d": 0.9, "c1": 2}, "lr", method, draws=500, rng=0)
    assert result.pvalue < 0.01 and result.mc_error > 0


class Page(HTMLParser):
    "The tags and the text of a piece of HTML."

    def __init__(self, html):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


@pytest.mark.parametrize("kind", KINDS)
def test_names_stay_text_in_html(kind):
    result = MAKERS["marked", kind]()
    page = Page(result._repr_html_())
    assert "table" in page.tags and not page.tags & {"b", "i", "u"}
    assert kind == "periodogram" or MARKUP in page.text
    assert kind != "fit" or ("<u>rain</u>" in page.text and OTHER in page.text)


def test_names_stay_text_in_tables():
    x, model = noise(40), marked_model()
    for table in (
        marked_fit().cov(),
        fd.fit_many(pd.DataFrame({"<u>rain</u>": x}), model),
        fd.select_order(x, models=[model]),
    ):
        page = Page(table._repr_html_())
        assert MARKUP in page.text and not page.tags & {"b", "i", "u"}


def test_tables_pickle_with_their_class_and_verdict():
    fit = plain_fit()
    comparison, levels = fit.compare({"d": 0}, rng=0), fit.level_check({"d": 0}, ["lr chi2"], runs=20, rng=0)
    for table in comparison, levels:
        twin = pickle.loads(pickle.dumps(table))
        assert type(twin) is type(table) and twin.equals(table) and twin.attrs == table.attrs
    assert "d = 0" in comparison.attrs["verdict"]
