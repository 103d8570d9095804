"""`fdes test` on one screen, regressors from a file, `fdes trend` and `fdes forecast`."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from core_helpers import noise, only_doubts

import fdes_nb as fd
from fdes_nb.cli.program import main

pytestmark = only_doubts
TABLE = pd.DataFrame({"year": range(1950, 2013), "rain": noise(63, 1), "flow": noise(63)})
TABLE["flow"] += 2 * TABLE.rain
TABLE.loc[[0, 1, 20, 60, 61, 62], "flow"] = np.nan


@pytest.fixture
def run(capsys):
    def call(*words, status=0):
        assert main(list(map(str, words))) == status
        out, err = capsys.readouterr()
        return err if status else json.loads(out) if "--json" in words else out

    return call


def test_the_answer_comes_first_and_fits_one_screen(run, tmp_path):
    text = run("test", "nile", "--null", "d=0", "--plot", tmp_path / "nile.png")
    _, answer, estimate, tests, rivals = text.split("\n\n")
    assert len(text.splitlines()) <= 24 and "a shift at 1899" in answer and "95% interval" in estimate
    assert all(word in tests for word in ("simulation", "FDES", "Wald")) and "changing variance" in rivals
    assert (tmp_path / "nile.png").stat().st_size > 20_000
    facts = run("test", "nile", "--null", "d=0", "--json")
    assert not facts["sensitivity"]["survives"] and len(facts["tests"]) == 10
    assert f"{facts['sensitivity']['pvalue']:.4f}" in answer and facts["intervals"][0]["method"] == "exact"


def test_an_interval_that_is_empty_or_cut_off_is_said_so_and_does_not_stop_the_test(run):
    assert "d = 1.000, with no 95% interval" in run("test", "sunspots", "--null", "d=0")
    assert run("test", "sunspots", "--null", "d=0", "--json")["intervals"] == []
    assert "to 0.500 (exact; cut off by the domain)" in run("test", "nile", "--d=0,0.5", "--null", "d=0")


@pytest.mark.parametrize("dated", [True, False])
@pytest.mark.parametrize("piped", [True, False])
def test_regressors_line_up_with_the_series_and_reach_into_the_future(
    run, tmp_path, monkeypatch, dated, piped
):
    text, file = TABLE.iloc[:, 0 if dated else 1 :].to_csv(index=False), tmp_path / "river.csv"
    file.write_text(text)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    facts = run("forecast", "-" if piped else file, "--column=flow", "--exog=rain", "--steps=3", "--json")
    fit = fd.fit(TABLE.flow[2:60].to_numpy(), fd.ARFIMA(), exog=TABLE.rain[2:60].to_numpy())
    assert facts["coef"]["rain"]["estimate"] == pytest.approx(fit.coef.estimate["exog"])
    forecast = fit.forecast(3, exog=TABLE.rain[60:].to_numpy())
    np.testing.assert_allclose(facts["forecast"]["mean"], forecast.mean)
    assert facts["forecast"]["time"] == ([2010, 2011, 2012] if dated else [60, 61, 62])


@pytest.mark.parametrize(
    "words",
    [
        "test elnino --end 1960 --seasonal 12 --null d=0",
        "test nile --shift 1899 --null d=0 --compare",
        "test nile --shift search --null shift=0",
        "test nile --detrend linear --null trend=0",
        "test nile --order 1,0 --null ar1=0,d=0.4",
        "test nile --null H=0.5 --alternative greater",
        "interval nile --shift 1899 --shift 1940 --name shift_1940",
        "interval nile --method exact",
        "trend inflation --order 1,0",
        "forecast elnino --seasonal 12 --steps 24",
    ],
)
def test_each_command_prints_and_draws(run, tmp_path, words):
    text = run(*words.split(), "--plot", tmp_path / "figure.svg")
    assert "nan" not in text.split() and "0.0000\n" not in text and (tmp_path / "figure.svg").exists()


@pytest.mark.parametrize(
    "words, message",
    [
        ("fit nile --exog rain", "applies to files"),
        ("fit nile --shift search --shift 1899", "one date"),
        ("fit nile --shift 1492", "1871 to 1970"),
        ("test nile --null trend=0", "--detrend linear"),
        ("test nile --null d=0 --compare --method wild", "leave out"),
        ("test nile --null d=0 --likelihood restricted --method fdes", "--likelihood debiased"),
        ("test nile --null d=0 --order 1,0 --method exact", "simulation"),
        ("forecast nile --steps 0", "steps"),
    ],
)
def test_what_cannot_be_done_gets_one_message(run, words, message):
    error = run(*words.split(), status=2)
    assert message in error and error.count("\n") == 1


def test_a_monthly_trend_is_per_year(run, shared):
    facts = run("trend", shared / "data" / "layouts" / "GLB.Ts+dSST.csv", "--json")
    series = fd.read_series(shared / "data" / "layouts" / "GLB.Ts+dSST.csv")
    naive = 12 * np.polyfit(np.arange(len(series)), series, 1)[0]
    trend = facts["trend"]
    assert trend["least_squares"]["slope"] == pytest.approx(naive) and trend["low"] < naive < trend["high"]


def test_a_long_daily_file_with_gaps(run, shared):
    facts = run("fit", shared / "data" / "layouts" / "DGS10.csv", "--json")
    assert (facts["missing"], facts["likelihood"]) == (682, "restricted") and facts["params"]["d"] > 0.9
