"""A model, a term, a method and a note, all defined here, work through every entry point."""

import pickle

import numpy as np
import pytest
from core_helpers import only_doubts
from scipy import stats

import fdes_nb as fd
from fdes_nb.analyses.evidence import where
from fdes_nb.base.notes import Note
from fdes_nb.significance.method import Method
from fdes_nb.significance.pvalues import Reference
from fdes_nb.terms.term import Term

pytestmark = only_doubts
N = 80


class PowerLaw(fd.Model):
    "ARFIMA(0,d,0), typed in, so that the package's own is the check."

    ranges = {"d": (-0.5, 1.0)}

    def log_spectrum(self, theta, lam):
        return -2 * theta[..., :1] * np.log(2 * np.sin(lam / 2)) - np.log(2 * np.pi)


def wave(positions):
    return np.sin(positions / 3)


class Wave(Term):
    def columns(self, timeline, positions):
        return {"wave": wave(positions)}


class Doubled(Reference):
    "Twice a χ² with one degree of freedom."

    law = stats.chi2(1, scale=2)

    def cdf(self, t):
        return self.law.cdf(t)

    def quantile(self, q):
        return self.law.ppf(q)

    def pvalue(self, t, lower=False):
        return float(self.law.cdf(t) if lower else self.law.sf(t)), 0.0


class Cautious(Method):
    name = "cautious"

    def distributions(self, sample, statistics, options):
        return [Doubled()] * len(statistics)


def starts_high(evidence):
    return where(
        evidence.series[:, 0] > evidence.series[:, -1], Note("it starts high", "high", detrend="linear")
    )


ROWS = fd.simulate(fd.ARFIMA(), {"d": 0.2}, N, 6, rng=0) + 0.5 * wave(np.arange(N))
OWN = {"terms": [Wave()], "checks": [starts_high]}
BUILT_IN = {"exog": {"wave": wave(np.arange(N))}}


@pytest.mark.parametrize("likelihood", ["whittle", "debiased", "restricted", "exact"])
def test_through_fit(likelihood):
    own = fd.fit(ROWS[0], PowerLaw(), likelihood=likelihood, **OWN)
    same = fd.fit(ROWS[0], fd.ARFIMA(), likelihood=likelihood, **BUILT_IN)
    assert own.params["d"] == pytest.approx(same.params["d"], abs=1e-4)
    assert own.coef.estimate["wave"] == pytest.approx(same.coef.estimate["wave"], rel=1e-4)
    future = same.forecast(3, exog=wave(N + np.arange(3)))
    np.testing.assert_allclose(own.forecast(3).mean, future.mean, atol=1e-3)
    result = own.test({"d": 0}, method=Cautious())
    lr = same.test({"d": 0}, method="chi2").statistic
    assert (result.method, result.pvalue) == ("cautious", pytest.approx(stats.chi2.sf(lr / 2, 1), rel=1e-3))
    assert result.plot().has_data() and "wave" in str(pickle.loads(pickle.dumps(own)))


def test_an_interval_inverts_the_method():
    fit = fd.fit(ROWS[0], PowerLaw(), **OWN)
    wider = fit.confint("d", level=stats.chi2.cdf(2 * stats.chi2.ppf(0.95, 1), 1), method="chi2")
    assert tuple(fit.confint("d", method=Cautious())) == pytest.approx(tuple(wider), abs=1e-4)


def test_a_note_is_warned_about_even_where_the_compiled_screen_clears_the_series(backend):
    x = np.random.default_rng(0).normal(size=200)
    x = x if x[0] > x[-1] else x[::-1]
    assert not fd.fit(x, fd.ARFIMA()).notes
    with pytest.warns(fd.InferenceWarning, match="starts high"):
        (note,) = fd.fit(x, fd.ARFIMA(), checks=[starts_high]).notes
    assert (note.code, note.remedy) == ("high", {"detrend": "linear"})


@pytest.mark.parametrize("null, method", [({"d": 0}, Cautious()), ({"wave": 0}, None)])
def test_through_fit_many(null, method):
    table = fd.fit_many(ROWS, PowerLaw(), null, method=method, **OWN)
    singles = [fd.fit(row, PowerLaw(), **OWN).test(null, method=method).pvalue for row in ROWS]
    np.testing.assert_allclose(table.pvalue, singles, rtol=1e-4)
    high = (ROWS[:, 0] > ROWS[:, -1]).tolist()
    assert ["starts high" in text for text in table.warning] == high and 0 < sum(high) < len(high)


def test_through_level_study_on_other_processes():
    tests, runs = [("lr", Cautious()), ("lr", "chi2")], 400
    table = fd.level_study(
        PowerLaw(), {"d": 0.2, "wave": 1}, N, {"d": 0.2}, tests, runs, 0, likelihood="whittle", **OWN
    )
    assert table.method.tolist() == ["cautious", "chi2"] and table.rate[0] < table.rate[1]
    assert table.low[0] < stats.chi2.sf(2 * stats.chi2.ppf(0.95, 1), 1) < table.high[0]
    assert 0 < table.attrs["notes"]["high"] < 1 and table.plot().has_data()


class Short(Term):
    def columns(self, timeline, positions):
        return {"short": np.ones(3)}


class Nameless(Method):
    distributions = Cautious.distributions


@pytest.mark.parametrize(
    "call, cause",
    [
        (lambda: fd.fit(ROWS[0], PowerLaw(), terms=[Wave]), "instances of Term"),
        (
            lambda: fd.fit(ROWS[0], PowerLaw(), terms=[Short()]),
            "'short' needs a finite number for each position",
        ),
        (lambda: fd.fit(ROWS[0], PowerLaw(), terms=[Wave(), Wave()]), "two regressors are called 'wave'"),
        (lambda: fd.fit(ROWS[0], PowerLaw(), checks=starts_high), "list of functions"),
        (lambda: fd.fit(ROWS[0], PowerLaw()).test({"d": 0}, method=Nameless()), "needs a `name`"),
        (lambda: fd.fit(ROWS[0], PowerLaw()).density("d", Cautious()), "gives no density"),
    ],
)
def test_a_piece_that_is_malformed_is_refused(call, cause):
    with pytest.raises(fd.InputError, match=cause):
        call()
