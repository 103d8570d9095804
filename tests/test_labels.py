"""What has labels is matched by them, or refused: shuffling or renaming it changes nothing."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from core_helpers import doubts, noise, only_doubts

import fdes_nb as fd
from fdes_nb.cli.program import main

pytestmark = only_doubts
M, N = fd.ARFIMA(), 60
Z, Q = noise(N + 3, 1), noise(N + 3, 2)
Y = noise(N) + 2 * Z[:N] - Q[:N] + 0.05 * np.arange(N)
BARE, WEIGHTS = {"z": Z[:N], "q": Q[:N]}, np.linspace(0.2, 1, N)
INDEXES = {
    "default": pd.RangeIndex(N + 3),
    "years": pd.Index(np.arange(1950, 1953 + N), name="year"),
    "dates": pd.date_range("2000", periods=N + 3, freq="MS"),
    "text": pd.period_range("2000-01", periods=N + 3, freq="M").strftime("%b %Y"),
}
every_index = pytest.mark.parametrize("index", INDEXES.values(), ids=INDEXES)


def shuffled(table, seed=0):
    return table.sample(frac=1, random_state=seed)


def as_array(table):
    return xr.DataArray(table.to_numpy(), {"time": table.index.to_numpy(), "name": list(table)})


CONTAINERS = {
    "DataFrame": lambda table: shuffled(table)[["q", "z"]],
    "dict of Series": lambda table: {"q": shuffled(table.q), "z": table.z[::-1]},
    "dict of dicts": lambda table: shuffled(table).to_dict(),
    "dict of a Series and a list": lambda table: {"q": list(table.q), "z": shuffled(table.z)},
    "dict of DataArrays": lambda table: {name: shuffled(table[name]).to_xarray() for name in "qz"},
    "list of Series": lambda table: [shuffled(table.q), table.z[::-1]],
    "Dataset": lambda table: shuffled(table).to_xarray(),
    "DataArray": lambda table: as_array(shuffled(table)),
    "DataArray across": lambda table: as_array(shuffled(table)[["q", "z"]]).T,
}


@every_index
@pytest.mark.parametrize("held", CONTAINERS.values(), ids=CONTAINERS)
def test_regressors_are_matched_in_every_container_and_entry_point(index, held):
    table, y = pd.DataFrame({"z": Z, "q": Q}, index), pd.Series(Y, index[:N])
    bare, exog = fd.fit(Y, M, exog=BARE), held(table[:N])
    with doubts() as messages:
        fit = fd.fit(y, M, exog=exog)
        forecast = fit.forecast(3, exog=held(table[N:]))
    assert not any("position" in message or "order" in message for message in messages)
    np.testing.assert_allclose(fit.coef.estimate[["z", "q"]], bare.coef.estimate[["z", "q"]], rtol=1e-5)
    np.testing.assert_allclose(forecast.mean, bare.forecast(3, exog=np.c_[Z, Q][N:]).mean, rtol=1e-5)
    for panel in (y.to_frame(), {"y": y}, [y]):
        assert fd.fit_many(panel, M, exog=exog).d.item() == pytest.approx(bare.params["d"], abs=1e-6)
    ranked = [fd.select_order(x, 0, 0, exog=each).bic.item() for x, each in ((y, exog), (Y, BARE))]
    assert ranked[0] == pytest.approx(ranked[1])


@pytest.mark.parametrize(
    "held",
    [pd.Series.to_frame, pd.Series.to_xarray, lambda y: y.to_frame().to_xarray(), lambda y: [y]],
    ids=["DataFrame", "DataArray", "Dataset", "list"],
)
def test_a_series_keeps_its_times_in_every_container(held):
    y = pd.Series(Y, INDEXES["years"][:N], name="y")
    fit = fd.fit(held(y[::-1]), M, detrend="linear")
    assert fit.trend().slope == pytest.approx(fd.fit(y, M, detrend="linear").trend().slope)


@every_index
def test_taper_weights_are_matched(index):
    y, weights = pd.Series(Y, index[:N]), shuffled(pd.Series(WEIGHTS, index[:N]))
    expected = fd.fit(Y, M, taper=WEIGHTS).params["d"]
    for taper in (weights, weights.to_frame(), weights.to_xarray(), pd.Series(WEIGHTS)):
        assert fd.fit(y, M, taper=taper).params["d"] == pytest.approx(expected)
        assert fd.fit_many(y.to_frame(), M, taper=taper).d.item() == pytest.approx(expected)
    with pytest.raises(fd.InputError, match="taper has no value for"):
        fd.fit(y, M, taper=weights[1:])


@every_index
def test_a_level_study_matches_gaps_regressors_and_weights(index):
    def study(**options):
        arguments = M, {"d": 0.2, "z": 1}, N, {"d": 0.2}, ["wald chi2"]
        return [fd.level_study(*arguments, 40, 0, alpha=a, **options).rate.item() for a in (0.2, 0.4, 0.7)]

    gaps = np.arange(N) // 10 == 1
    table = pd.DataFrame({"gaps": gaps, "z": np.arange(N) ** 3 / 1e4, "w": WEIGHTS}, index[:N])
    expected = study(gaps=gaps, exog={"z": table.z.to_numpy()}, taper=WEIGHTS)
    assert study(gaps=shuffled(table.gaps), exog=table.z[::-1], taper=shuffled(table.w, 1)) == expected


@pytest.mark.parametrize(
    "y, z",
    [
        (Y, pd.Series(Z[:N])[::-1]),
        (Y, pd.Series(Z[:N], INDEXES["dates"][:N][::-1])),
        (pd.Series(Y), pd.Series(Z[:N], range(1, N + 1))),
        (pd.Series(Y, INDEXES["dates"][:N]), {"exog": pd.Series(Z[:N], range(100, 100 + N))}),
    ],
)
def test_labels_that_cannot_be_used_are_taken_by_position_with_a_note(y, z):
    fit, values = fd.fit(y, M, exog=z), np.ravel(pd.DataFrame(z))
    assert fit.params.equals(fd.fit(Y, M, exog=values).params)
    assert "rows_by_position" in [note.code for note in fit.notes]


@pytest.mark.parametrize("names", itertools.permutations(["z", "q", "Z", "Q", "x", "w"], 2), ids="".join)
def test_no_future_column_goes_to_another_in_silence(names):
    fit = fd.fit(Y, M, exog=BARE)
    future = dict(zip(names, [Z[N:], Q[N:]], strict=True))
    if names != ("q", "z") and (names[0].lower() == "q" or names[1].lower() == "z"):
        with pytest.raises(fd.InputError, match="needs the columns z, q"):
            fit.forecast(3, exog=future)
        return
    with doubts() as messages:
        found = fit.forecast(3, exog=future).mean
    expected = fit.forecast(3, exog=np.c_[Q, Z][N:] if names == ("q", "z") else np.c_[Z, Q][N:]).mean
    assert found.equals(expected) and bool(messages) == (set(names) != {"z", "q"})


@every_index
@pytest.mark.parametrize("held", [list, lambda rows: dict(enumerate(rows))], ids=["list", "dict"])
def test_a_panel_puts_each_series_in_time_order(index, held):
    y, options = pd.Series(Y, index[:N]), {"null": {"trend": 0}, "detrend": "linear"}
    table = fd.fit_many(held([y[::-1], y, shuffled(y)]), M, **options)
    np.testing.assert_allclose(table.trend, fd.fit_many([Y], M, **options).trend.item(), rtol=1e-6)


def test_series_on_different_times_are_each_fitted_on_their_own():
    months, years = pd.period_range("2000-04", periods=N, freq="M"), INDEXES["years"][:N]
    rows = [
        pd.Series(Y, months),
        pd.Series(Y, years)[::-1],
        pd.Series(Y, months + 5),
        Y,
        pd.Series(Q[:N], months),
    ]
    options = {"detrend": "linear", "seasonal": 4}
    for panel in (rows, dict(zip("edcba", rows, strict=True))):
        table = fd.fit_many(panel, M, {"trend": 0}, **options)
        expected = [fd.fit(row, M, **options).coef.estimate["trend"] for row in rows]
        np.testing.assert_allclose(table.trend, expected, rtol=1e-5)
        assert table["per"].tolist() == ["month", "year", "month", "step", "month"]
    assert list(table.index) == list("edcba")


@pytest.mark.parametrize("time, other", [("year", "station"), ("date", "lat"), ("t", "member")])
def test_a_field_is_never_fitted_across_its_times(time, other):
    coords = {time: np.arange(1950, 1950 + N)[::-1], other: np.linspace(0, 50, 12)}
    field, options = xr.DataArray(noise((N, 12)), coords), {"null": {"trend": 0}, "detrend": "linear"}
    with pytest.raises(fd.InputError, match=time) as refusal:
        fd.fit_many(field, M)
    along = fd.fit_many(field, M, **options, **refusal.value.remedy)
    np.testing.assert_allclose(fd.fit_many(field.T, M, **options).trend, along.trend)
    with doubts() as messages:
        fd.fit_many(pd.DataFrame(field.values.T, columns=coords[time]), M)
    assert any("transpose" in message for message in messages)


def test_named_values_may_come_in_any_order():
    model, params = fd.ARFIMA(1), pd.Series({"d": 0.1, "ar1": 0.4})
    x = fd.simulate(model, params, 100, rng=0)
    np.testing.assert_array_equal(x, fd.simulate(model, {"ar1": 0.4, "d": 0.1}, 100, rng=0))
    fit = fd.fit(x, model)
    assert fit.test(params, "lr", "chi2").pvalue == fit.test(params[::-1], "lr", "chi2").pvalue
    assert fit.log_density(params.to_frame().T) == fit.log_density([[0.4, 0.1]])
    assert fit.log_density(params) == fit.log_density([[0.4, 0.1]])
    with pytest.raises(fd.InputError, match="needs the columns ar1, d"):
        fit.log_density(pd.DataFrame({"d": [0.1], "phi": [0.4]}))
    region = fit.region(("ar1", "d"), statistic="lr", method="chi2")
    assert region.contains(fit.params[::-1]) and not region.contains(tuple(fit.params[::-1]))


@pytest.mark.parametrize(
    "name, option",
    [("trend", {"detrend": "linear"}), ("shift", {"shift": "search"}), ("season2", {"seasonal": 4})],
)
def test_a_regressor_named_like_a_term_is_kept_apart_or_refused(name, option):
    y, z = pd.Series(Y, INDEXES["dates"][:N]), {name: Z[:N]}
    fit, other = fd.fit(y, M, exog=z), fd.fit(y, M, exog={"z": Z[:N]})
    np.testing.assert_array_equal(fit.coef, other.coef)
    assert (
        str(fit.summary()).splitlines()[-1].split()[1:] == str(other.summary()).splitlines()[-1].split()[1:]
    )
    assert f"{name} per" not in str(fit.summary()) and fit.shifts == ()
    table = fd.fit_many(y.to_frame(), M, {name: 0}, exog=z)
    assert "per" not in table and table[name].item() == pytest.approx(other.coef.estimate["z"])
    with pytest.raises(fd.InputError, match="no trend"):
        fit.trend()
    for exog in (z, {"const": Z[:N]}):
        for entry in (fd.fit, lambda y, *rest, **options: fd.fit_many([y], *rest, **options)):
            with pytest.raises(fd.InputError, match="two regressors are called"):
                entry(y, M, exog=exog, **option)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("scale, offset", [(1.8, 32), (1, 273.15), (1e-3, 0), (100, 1e5)])
def test_collinearity_is_judged_at_the_precision_of_the_input(seed, scale, offset):
    first = (15 + 5 * noise(N, seed + 1)).astype(np.float32)
    second = np.float32(scale) * first + np.float32(offset)
    for exog in (np.c_[first, second], np.c_[second, first].astype(float), {"a": list(first), "b": second}):
        with pytest.raises(fd.InputError, match="collinear"):
            fd.fit(Y, M, exog=exog)
    apart = second + np.float32(0.01 * scale) * noise(N, 9).astype(np.float32)
    assert len(fd.fit(Y, M, exog=np.c_[first, apart]).coef) == 3


def test_the_command_line_matches_regressors_by_name_and_time(tmp_path, capsys):
    table = pd.DataFrame({"y": np.r_[Y, [np.nan] * 3], "z": Z, "q": Q}, INDEXES["years"])
    expected = fd.fit(Y, M, exog=BARE).coef.estimate
    for rows, names in ((table, "z,q"), (shuffled(table)[["q", "y", "z"]], "q,z")):
        rows.to_csv(path := tmp_path / "table.csv")
        assert main(["fit", str(path), "--column", "y", "--exog", names, "--json"]) == 0
        coef = json.loads(capsys.readouterr().out)["coef"]
        assert {name: row["estimate"] for name, row in coef.items()} == pytest.approx(expected.to_dict())
