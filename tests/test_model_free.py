"""The estimates and the test that need no model: their doubts, their gaps and their seasons."""

import numpy as np
import pandas as pd
import pytest
from core_helpers import only_doubts

import fdes_nb as fd

pytestmark = only_doubts
X = fd.simulate(fd.ARFIMA(), {"d": 0.25}, 240, rng=0)
T = np.arange(len(X))
both = pytest.mark.parametrize(
    "call", [fd.memory_estimates, lambda x, **options: fd.qu_test(x, rng=0, draws=19, **options)]
)


def by_code(result):
    return {note.code: note for note in result.notes}


@both
def test_a_cycle_is_named_and_its_remedy_works(call):
    x = X + 3 * np.sin(2 * np.pi * T / 12)
    with pytest.warns(fd.InferenceWarning, match="period 12"):
        note = by_code(call(x))["cycle"]
    assert note in fd.fit(x, fd.ARFIMA()).notes and "cycle" not in by_code(call(x, **note.remedy))


def test_the_seasons_means_leave_the_estimates_as_they_were():
    mended = fd.memory_estimates(X + 3 * np.sin(2 * np.pi * T / 12), seasonal=12).table
    np.testing.assert_allclose(mended.d, fd.memory_estimates(X).table.d, atol=0.06)


@both
@pytest.mark.parametrize(("value", "code"), [(-99, "outlier"), (np.nan, "gaps")])
def test_a_bad_value_is_noted(call, value, code):
    assert not by_code(call(np.where(T == 9, value, X)))[code].remedy


def test_an_absent_time_is_a_gap_in_either_order():
    dated = pd.Series(X, 1700 + T).drop([1750, 1751])[::-1]
    holed = np.where(np.isin(T, [50, 51]), np.nan, X)
    pd.testing.assert_frame_equal(fd.memory_estimates(dated).table, fd.memory_estimates(holed).table)


def test_local_whittle_has_its_finite_sample_error_and_the_exact_one_its_first_step():
    result, nu = fd.memory_estimates(fd.datasets.nile()), np.log(np.arange(1, 20))
    assert result.table.se["local_whittle"] == pytest.approx(0.5 / np.linalg.norm(nu - nu.mean()))
    assert result.table.d["exact_local_whittle"] == pytest.approx(0.446, abs=5e-4)
    assert "0.609" in by_code(result)["second minimum"]


def test_short_memory_is_not_taken_for_a_shift_and_its_bias_is_noted():
    series = fd.simulate(fd.ARFIMA(1, d=0), {"ar1": 0.8}, 1000, 6, rng=0)
    raw, whitened = (
        sum(fd.qu_test(x, rng=seed, draws=19, whiten=each).pvalue <= 0.05 for seed, x in enumerate(series))
        for each in (False, True)
    )
    assert raw >= 4 and whitened <= 1
    first = fd.memory_estimates(series[0])
    second = fd.memory_estimates(series[0], **by_code(first)["standard error"].remedy)
    assert abs(second.table.d["local_whittle"]) < first.table.d["local_whittle"]
