"""Inference at the edge of the domain, at a rival minimum, and on bounds far wider than the estimate."""

import numpy as np
import pytest
from core_helpers import STATISTICS, noise, only_doubts

import fdes_nb as fd
from fdes_nb.estimation.hypotheses import null_of

pytestmark = only_doubts
NARROW = fd.ARFIMA(d=(0, 0.5))


@pytest.mark.parametrize(("model", "d", "side"), [(NARROW, 0, "greater"), (fd.ARFIMA(), 1, "less")])
def test_fdes_refuses_a_tail_outside_the_domain_and_compare_leaves_it_out(model, d, side):
    fit = fd.fit(noise(), model)
    with pytest.raises(fd.InputError, match="outside the domain"):
        fit.test({"d": d}, method="fdes", alternative=side)
    table = fit.compare({"d": d}, rng=0, alternative=side)
    assert "fdes" not in set(table.method) and "left out" in " ".join(table.attrs["notes"])


@pytest.mark.parametrize("statistic", ["score", "et", "el"])
def test_on_a_tie_the_sign_comes_from_the_score(statistic):
    fit = fd.fit(fd.simulate(fd.ARFIMA(), {"d": -0.3}, 100, rng=0), NARROW)
    result = fit.test({"d": 0}, statistic, "chi2", "greater")
    assert fit.params["d"] == 0 and result.statistic < -2 and result.pvalue > 0.95


@pytest.mark.parametrize("method", ["chi2", "simulation", "bootstrap", "fdes"])
@pytest.mark.parametrize("statistic", STATISTICS)
@pytest.mark.parametrize(("model", "d"), [(NARROW, 0), (NARROW, 0.2), (NARROW, 0.5), (fd.ARFIMA(1, 0), 0.1)])
def test_the_two_one_sided_pvalues_cover_at_least_one(model, d, statistic, method):
    for seed in range(2):
        fit = fd.fit(noise(40, seed), model)
        try:
            sides = [fit.test({"d": d}, statistic, method, side, 39, 0) for side in ("greater", "less")]
        except fd.InputError:
            assert method == "fdes" and d in model.ranges["d"]
        else:
            assert sides[0].pvalue + sides[1].pvalue >= 1 - 1e-9


def test_a_set_holds_the_values_that_are_accepted_at_a_rival_minimum():
    fit = fd.fit(fd.simulate(fd.ARFIMA(1), {"ar1": 0.3, "d": 0.3}, 1000, rng=78), fd.ARFIMA(1))
    assert fit.test({"ar1": 0.987}, draws=199, rng=0).pvalue > 0.05
    assert fit.confint("ar1", draws=199, rng=0).contains(0.987)


@pytest.mark.parametrize(
    "seed", [*range(2), *(pytest.param(s, marks=pytest.mark.slow) for s in range(2, 12))]
)
@pytest.mark.parametrize(("statistic", "n"), [("lr", 60), ("lr", 600), ("wald", 100)])
@pytest.mark.parametrize("name", ["ar1", "d"])
def test_a_set_holds_exactly_the_values_that_its_test_accepts(name, statistic, n, seed):
    fit = fd.fit(fd.simulate(fd.ARFIMA(1), {"ar1": 0.3, "d": 0.3}, n, rng=seed), fd.ARFIMA(1))
    interval, (low, high) = fit.confint(name, 0.95, statistic, "chi2"), fit.model.ranges[name]
    shares = (1 - np.cos(np.linspace(0.06, np.pi - 0.06, 150))) / 2  # denser at the ends, where rivals are
    for value in low + (high - low) * shares:
        pvalue = fit.test({name: value}, statistic, "chi2").pvalue
        assert abs(pvalue - 0.05) < 1e-4 or interval.contains(value) == (pvalue > 0.05)


def local_level(high):
    return fd.CustomModel(lambda lam, q: 1 + q / (4 * np.sin(lam / 2) ** 2), {"q": (0, high)})


WALK = np.sqrt(0.003) * noise(400, 1).cumsum() + noise(400, 2)


@pytest.mark.parametrize(
    ("models", "null"),
    [
        ([local_level(high) for high in (1, 1000, 1e6)], {"q": 0.0005}),
        ([fd.ARFIMA(d=d) for d in ((-0.5, 1), (-10, 10))], {"d": 0.1}),
    ],
    ids=["custom", "arfima"],
)
def test_widening_the_bounds_around_an_interior_estimate_changes_nothing(models, null):
    def answers(model):
        fit, (name,) = fd.fit(WALK, model), null
        assert not fit.on_boundary
        tests = [fit.test(null, statistic, "chi2").statistic for statistic in ("lr", "wald", "et")]
        return [*fit.params, *fit.se, *tests, *fit.confint(name, method="chi2")]

    first, *others = map(answers, models)
    for other in others:
        assert other == pytest.approx(first, rel=2e-3)
    first, *others = (fd.fit(WALK, model).test(null, "lr", "fdes").pvalue for model in models)
    assert others == pytest.approx([first] * len(others), abs=0.005)


def test_a_null_that_fits_better_than_the_estimate_is_said():
    def needle(lam, a):  # only a very narrow stretch of a gives the slope that the series has
        return lam ** (-1.6 * np.exp(-(((a - 0.512345) / 1e-5) ** 2)) + 0.01 * a)

    fit = fd.fit(fd.simulate(fd.ARFIMA(), {"d": 0.8}, 100, rng=0), fd.CustomModel(needle, {"a": (0, 1)}))
    assert "null fits better" in " ".join(fit.test({"a": 0.512345}, method="chi2").notes)


@pytest.mark.parametrize(
    ("model", "null"),
    [
        (fd.ARFIMA(3, 0), {"ar2": 0.7}),
        (fd.ARFIMA(0, 3), {"ma1": -1.2}),
        (fd.ARFIMA(0, 3, d=0), {"ma2": -0.9}),
    ],
    ids=str,
)
def test_a_null_on_an_inner_term_converges(model, null):
    whittle = fd.fit(noise(60), model).estimator
    ordinates = whittle.ordinates(noise(60 * 40).reshape(40, 60))
    assert whittle.estimate(ordinates, null_of(model, null)).best.converged.all()
