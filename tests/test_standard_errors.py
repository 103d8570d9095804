"""Standard errors cover or carry a note, and an ordinate on a pole does not decide a fit."""

import numpy as np
import pytest
from core_helpers import only_doubts

import fdes_nb as fd

pytestmark = only_doubts
D = fd.ARFIMA()


def holed(x, gaps):
    n = x.shape[-1]
    missing = {
        "scattered": 1 + np.random.default_rng(0).permutation(n - 2)[: n // 10],
        "alternate": np.arange(1, n - 1, 2),
        "block": np.arange(n // 3, 2 * n // 3),
    }[gaps]
    return np.where(np.isin(np.arange(n), missing), np.nan, x)


@pytest.mark.parametrize(("d", "gaps"), [(0.8, "scattered"), (0.3, "alternate"), (0.6, "block")])
def test_standard_errors_with_gaps_cover(d, gaps):
    series = holed(fd.simulate(D, {"d": d}, 600, 600, rng=0), gaps)
    table = fd.fit_many(series, D)
    assert 0.9 <= np.mean(abs(table.d - d) < 1.96 * table.se_d) <= 0.98
    assert fd.fit(series[0], D).se["d"] == pytest.approx(table.se_d[0], rel=1e-3)


def seasonal(period, sign=1):
    return fd.CustomModel(
        lambda lam, D: np.abs(2 * np.sin(period * lam / 2)) ** (-2 * sign * D), {"D": (0, 0.49)}
    )


@pytest.mark.parametrize(("period", "sign"), [(4, 1), (3, 1), (4, -1)])
def test_an_ordinate_on_a_pole_or_a_zero_is_left_out(period, sign):
    seasons = fd.simulate(D, {"d": 0.35 * sign}, 120 // period, 100 * period, rng=0)
    series = seasons.reshape(100, period, -1).swapaxes(1, 2).reshape(100, 120)
    table = fd.fit_many(series, seasonal(period, sign))
    assert table.D.mean() == pytest.approx(0.35, abs=0.04)
    assert np.mean(abs(table.D - 0.35) < 1.96 * table.se_D) > 0.88


@pytest.mark.parametrize("method", ["chi2", "simulation", "bootstrap", "fdes"])
@pytest.mark.parametrize("statistic", ["lr", "wald", "et"])
def test_every_test_ignores_a_wave_on_the_pole(statistic, method):
    x = fd.simulate(seasonal(4), {"D": 0.35}, 120, rng=0)
    first, second = (
        fd.fit(y, seasonal(4)).test({"D": 0.3}, statistic, method, draws=99, rng=0).pvalue
        for y in (x, x + 5 * np.cos(np.pi * np.arange(120) / 2))
    )
    assert first > 0.01 and first == pytest.approx(second, abs=1e-4)


def test_a_pole_that_moves_costs_no_ordinate():
    model = fd.CustomModel(lambda lam, at: (np.abs(lam - at) + 1e-12) ** -0.6, {"at": (0, np.pi)})
    assert len(fd.fit(fd.simulate(D, {"d": 0}, 200, rng=0), model).residuals) == 99


def doubts(x, model, **options):
    return [note for note in fd.fit(x, model, **options).notes if note.code == "standard error"]


@pytest.mark.parametrize(
    ("n", "d", "options"),
    [(50, 0.3, {"detrend": "linear"}), (60, 0.3, {"likelihood": "exact"}), (600, 0.9, {})],
)
def test_an_error_that_covers_too_little_has_a_note_and_a_remedy(n, d, options):
    x = fd.simulate(D, {"d": d}, n, rng=0)
    (note,) = doubts(x, D, **options)
    assert not doubts(x, D, **options | note.remedy)


def test_short_memory_is_doubted_only_where_it_can_pass_for_long():
    like, unlike = (fd.simulate(fd.ARFIMA(1), {"ar1": ar, "d": 0.2}, 300, rng=0) for ar in (0.6, -0.5))
    assert doubts(like, fd.ARFIMA(1)) and not doubts(unlike, fd.ARFIMA(1))


@pytest.mark.parametrize(
    "options", [{}, {"detrend": "linear"}, {"taper": "hann"}, {"likelihood": "restricted"}]
)
def test_an_ordinary_fit_has_no_such_note(options):
    assert not doubts(fd.datasets.nile(), D, **options)
