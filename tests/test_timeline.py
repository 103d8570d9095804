"""Dates mean the same under every kind of index."""

import pickle

import numpy as np
import pandas as pd
import pytest
from index_kinds import FIRST, KINDS, model_days, model_months

from fdes_nb import InputError
from fdes_nb.timeline.calendars import UnevenTimes
from fdes_nb.timeline.labels import as_times
from fdes_nb.timeline.line import Timeline
from fdes_nb.timeline.series import as_values, check_times, series_of

N, AHEAD = 150, 30
VALUES = np.arange(N, dtype=float)
every_kind = pytest.mark.parametrize("kind", KINDS, ids=str)


def dates(start, n, freq, **options):
    return pd.date_range(start, periods=n, freq=freq, **options)


def assert_same_times(found, wanted):
    found, wanted = as_times(found), as_times(wanted)
    if wanted.dtype.kind == "f":
        np.testing.assert_allclose(found, wanted, rtol=0, atol=2e-3)  # one kind has three decimals
    else:
        assert found.tolist() == wanted.tolist()


@every_kind
@pytest.mark.parametrize("gaps", [False, True], ids=["whole", "gaps"])
@pytest.mark.parametrize("newest_first", [False, True], ids=["forwards", "backwards"])
def test_every_kind_of_index_gives_the_same_answers(kind, gaps, newest_first):
    values, given = series_of(kind.series(VALUES, gaps, newest_first))
    np.testing.assert_array_equal(values, np.where(np.isin(VALUES, kind.rows(N, gaps)), VALUES, np.nan))
    assert given.newest_first == newest_first
    whole, plainest = kind.make(N + AHEAD), Timeline.of(FIRST[kind.family].make(N + AHEAD))
    positions = np.arange(N + AHEAD)
    seasons = plainest.seasons(kind.period, positions)
    # a span of working days is not whole weeks
    tolerance = 0.015 if kind.step == "working day" else 1e-4
    for line in (given, Timeline.of(given.index), pickle.loads(pickle.dumps(given))):
        assert (len(line), line.step, line.notes) == (N, kind.step, ())
        assert line.steps_a_year == (kind.steps_a_year and pytest.approx(kind.steps_a_year, rel=tolerance))
        assert (line.steps_a_year, line.per) == (given.steps_a_year, given.per)
        assert_same_times(line.index, whole[:N])
        assert_same_times(line.ahead(AHEAD), as_times(whole)[N:])
        expected = seasons if kind.dated else (seasons - seasons[0]) % kind.period
        np.testing.assert_array_equal(line.seasons(kind.period, positions), expected)
        assert line.season_for(kind.period) == kind.period
        for position in (0, 8, 60, N - 1):
            assert line.position(line.index[position]) == line.position(line.text(position)) == position
        assert (
            len(line.axis(AHEAD)) == N + AHEAD and (np.diff(pd.Index(line.axis(AHEAD)).argsort()) == 1).all()
        )


NAMED = {
    "monthly": {"2001-07": 15, "2001": 9, 2001: 9, "2001Q3": 15, "2001-07-10": 15, pd.Period("2001-07"): 15},
    "two-monthly": {"2001": 5, "2001-07": 8},
    "quarterly": {"2001Q3": 5, "2001-08": 5, pd.Timestamp("2001-08-10"): 5},
    "yearly": {1900: 50, "1900": 50, 28: 28},
    "daily": {"2000-03": 58, "2000-03-02": 59, pd.Timestamp("2000-03-02"): 59, 2000: 0},
    "360_day days": {"2000-02-30": 57, "2000-03": 58},
    "noleap days": {"2000-03-01": 57},
}


@pytest.mark.parametrize("kind", [k for k in KINDS if k.family in NAMED and k.name != "fiscal"], ids=str)
def test_a_time_has_the_same_position_under_every_kind(kind):
    line = Timeline.of(kind.make(N))
    assert {time: line.position(time) for time in NAMED[kind.family]} == NAMED[kind.family]
    for time in ("1700-01", "soon", 5000, -1, None):
        with pytest.raises(InputError, match="neither a time of the series"):
            line.position(time)


@every_kind
def test_a_shuffled_table_of_any_kind_is_matched_by_its_times(kind):
    line, rng = Timeline.of(kind.series(VALUES, gaps=True).index), np.random.default_rng(1)
    for other in KINDS:
        if other.family == kind.family and (
            kind is FIRST[kind.family] or other in (kind, FIRST[kind.family])
        ):
            table = pd.DataFrame({"z": np.arange(N + AHEAD)}, other.make(N + AHEAD)).iloc[
                rng.permutation(N + AHEAD)
            ]
            assert line.matched(table).z.tolist() == list(range(N)), other
            assert line.matched(table, 5).z.tolist() == list(range(N, N + 5)), other
            assert line.matched(table).index.equals(line.index)
            assert np.flatnonzero(line.matched(table[table.z != 20]).z.isna()).tolist() == [20], other


def test_stamps_match_stamps_of_the_same_month_quarter_or_day():
    for own, other in (("MS", "ME"), ("BME", "MS"), ("QE", "QS"), ("YS", "YE")):
        table = pd.DataFrame({"z": range(20)}, dates("2000", 20, other))
        assert Timeline.of(dates("2000", 20, own)).matched(table).z.tolist() == list(range(20))
    table = pd.DataFrame({"z": range(30)}, dates("2024-01-01 16:00", 30, "D"))
    assert Timeline.of(dates("2024-01-01", 10, "B")).matched(table).z.tolist() == [
        0,
        1,
        2,
        3,
        4,
        7,
        8,
        9,
        10,
        11,
    ]


def test_winter_is_matched_with_winter():
    winters_first = Timeline.of(dates("1999-12", 12, "QS-DEC"))
    for stamps in (dates("1999-11", 13, "QE-FEB"), dates("1999-10", 13, "3MS") + pd.Timedelta(days=14)):
        assert winters_first.matched(pd.DataFrame({"z": range(-1, 12)}, stamps)).z.tolist() == list(range(12))
    with pytest.raises(InputError, match="does not match"):
        winters_first.matched(pd.DataFrame({"z": 1.0}, dates("2000", 12, "QS")))


def test_a_yearly_value_is_not_taken_for_one_future_month():
    with pytest.raises(InputError, match="does not match"):
        Timeline.of(dates("2000", 30, "MS")).matched(pd.DataFrame({"z": 1.0}, range(2000, 2005)), future=1)


def test_steps_that_need_not_follow_the_year_are_counted():
    durations = pd.timedelta_range(0, periods=4000, freq="D")
    for index, period in ((dates("2000", 400, "30D"), 12), (dates("2000", 4000, "D"), 364), (durations, 365)):
        positions = np.arange(len(index))
        assert Timeline.of(index).seasons(period, positions).tolist() == (positions % period).tolist()


def test_the_same_instants_match_across_time_zones():
    hours = dates("2021-10-30", 72, "h", tz="Europe/Paris")
    table = pd.DataFrame({"z": range(72)}, hours.tz_convert("Asia/Tokyo"))
    assert Timeline.of(hours).matched(table[::-1]).z.tolist() == list(range(72))


def test_plain_labels_match_as_labels():
    table = pd.DataFrame({"z": range(5)})
    assert Timeline.of(table.index).matched(table[::-1]).z.tolist() == list(range(5))
    assert Timeline.of(pd.RangeIndex(3)).matched(table, 2).z.tolist() == [3, 4]
    assert Timeline.of(pd.Index(list("dba"))).matched(table.set_axis(list("abcde"))).z.tolist() == [3, 1, 0]


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        (pd.Index(["2000-01", "2000-02", "2000-01"]), "repeats 2000-01"),
        (pd.Index(["2000-01", "2000-02", "2000-1"]), "repeats 2000-01"),
        (pd.period_range("1980-01", periods=9, freq="M"), "does not match"),
        (pd.RangeIndex(24), "does not match"),
        (pd.Index([2000, 2001]), "does not match"),
        (dates("2000", 800, "D"), "does not match"),
        (pd.period_range("2000", periods=800, freq="D"), "does not match"),
        (pd.period_range("2000", periods=8, freq="Q"), "does not match"),
        (pd.Index([]), "does not match"),
    ],
)
def test_a_table_without_one_row_for_a_time_is_refused(labels, message):
    with pytest.raises(InputError, match=message):
        Timeline.of(pd.period_range("2000-01", periods=24, freq="M")).matched(
            pd.DataFrame({"z": 1.0}, labels)
        )


def test_july_stays_july_in_months_held_as_text():
    line = Timeline.of(pd.period_range("2000-04", periods=150, freq="M").astype(str))
    assert (line.seasons(12, np.arange(150, 174)) + 1).tolist() == line.ahead(24).month.tolist()
    assert line.seasons(12, [3]).tolist() == [6]


@pytest.mark.parametrize(
    ("freq", "period", "n"),
    [
        ("W", 52, 2087),
        ("W", 53, 2087),
        ("2W", 26, 1040),
        ("D", 365, 14_610),
        ("D", 366, 14_610),
        ("B", 261, 10_435),
    ],
)
def test_yearly_seasons_do_not_drift_over_forty_years(freq, period, n):
    index = dates("1980", n + 200, freq)
    cosine = pd.Series(np.cos(2 * np.pi * index.day_of_year / 365.25))
    seasons = Timeline.of(index[:n]).seasons(period, np.arange(n + 200))
    left = cosine - cosine.groupby(seasons).transform("mean")
    assert left.abs().max() < 2 * np.pi / period + 2 * np.pi / 365  # its change in a season and a leap day
    assert len(set(seasons)) == period and seasons[:20].tolist() == list(range(20))


def test_a_date_keeps_its_season_in_leap_years():
    index = dates("1999-03-01", 4000, "D")
    for period in (365, 366):
        seasons = Timeline.of(index).seasons(period, np.arange(4000))
        assert pd.Series(seasons).groupby([index.month, index.day]).nunique().max() == 1


@pytest.mark.parametrize("start", ["2021-03-15", "2021-03-26", "2021-10-20", "2021-10-29"])
@pytest.mark.parametrize(("freq", "period"), [("h", 24), ("30min", 48), ("h", 168), ("h", 12)])
def test_seasons_follow_the_local_clock(start, freq, period):
    index = dates(start, 700, freq, tz="Europe/Paris")
    local = index.tz_localize(None)
    expected = (local - local[0]) // (local[1] - local[0]) % period
    for n in (40, 600):
        assert Timeline.of(index[:n]).seasons(period, np.arange(700)).tolist() == expected.tolist()


def test_times_keep_to_the_clock_on_which_they_are_even():
    local = dates("2021-03-01", 1200, "6h").tz_localize("Europe/Paris")
    universal = dates("2021-03-01", 400, "D", tz="UTC").tz_convert("Europe/Paris")
    for index in (local, universal):
        line = Timeline.of(index[:200].delete([5, 6, 150]))
        assert line.index.append(line.ahead(len(index) - 200)).equals(index)


def test_one_closed_day_is_a_gap():
    days = dates("2020-01-01", 700, "D")
    line = Timeline.of(days[is_open := days.day_of_week < 6])
    assert line.index.equals(days) and line.season_for(7.0, is_open) == line.season_for(3.5, is_open) == 7


def test_chance_gaps_do_not_close_a_day_of_the_week():
    days = dates("2024-01-01", 30, "D")
    assert len(Timeline.of(days[:12].delete(6))) == 12
    assert len(Timeline.of(days.delete([1, 2, 6, 10, 11, 13, 16, 18, 20, 22, 24, 27]))) == 30


def test_holidays_are_counted_and_keep_the_weekdays():
    days = dates("2024-01-01", 500, "B").delete(range(10, 500, 25))
    line = Timeline.of(days)
    assert (len(line), line.calendar.holidays, line.calendar.week) == (480, 20, [True] * 5 + [False] * 2)
    assert line.seasons(5, np.arange(480)).tolist() == days.day_of_week.tolist()
    assert line.season_for(4.8) == 5


@pytest.mark.parametrize(
    ("freq", "n", "period", "seasonal"),
    [
        ("MS", 600, 12.1, 12),
        ("MS", 600, 2.4, 12),
        ("MS", 600, 17.7, None),
        ("W", 2087, 52.18, 52),
        ("W", 2087, 26.09, 26),
        ("D", 7305, 365.25, 365),
        ("D", 700, 3.5, 7),
        ("D", 500, 365.25, None),
        ("h", 30_000, 8766, None),
    ],
)
def test_the_seasons_that_remove_a_cycle(freq, n, period, seasonal):
    assert Timeline.of(dates("1980", n, freq)).season_for(period) == seasonal


def test_a_year_that_is_taken_as_a_position_gets_a_note():
    line = Timeline.of(pd.date_range("2000", "2006-12-31"))
    (note,) = line.doubts_about(1999)
    assert line.position(1999) == line.position(note.remedy["shift"]) == 1999
    assert "2005-06-22" in note and line.doubts_about("1999") == (note,)
    assert not any(map(line.doubts_about, (2003, 28, "2003-01-01", 9999, note.remedy["shift"])))
    assert not Timeline.of(pd.RangeIndex(3000)).doubts_about(1999)
    control_run = Timeline.of(model_months("noleap", 15, year=1)(1200))
    assert control_run.position("0050") == 585 and "0005-06-15" in control_run.doubts_about(50)[0]


@pytest.mark.parametrize(
    ("index", "per", "duration"),
    [
        (pd.Index(range(1600, 1800), name="day"), ("day", 1), "17.7 days"),
        (pd.Index(range(1600, 1800, 2), name="Hours"), ("hour", 0.5), "35.4 hours"),
        (pd.RangeIndex(200, name="month"), ("month", 1), "17.7 months"),
        (pd.Index(range(1, 300), name="day_of_year"), ("day", 1), "17.7 days"),
        (pd.RangeIndex(1600, 1800), ("year", 1), "17.7 years"),
        (pd.RangeIndex(1800, 1600, -1), ("year", 1), "17.7 years"),
        (pd.RangeIndex(-500, 0, 10, name="year"), ("year", 0.1), "177 years"),
        (pd.period_range("0622-01", periods=50, freq="2M"), ("year", 6), "35.4 months"),
        (model_days("360_day")(800), ("year", 360), "17.7 days"),
        (pd.RangeIndex(200), ("step", 1), "17.7 steps"),
        (pd.Index(list("abcd")), ("step", 1), "17.7 steps"),
    ],
)
def test_slopes_and_periods_have_their_unit(index, per, duration):
    line = Timeline.of(index)
    assert (line.per, line.duration(17.7)) == (per, duration)


def test_labels_that_are_not_times():
    skipping, repeating = Timeline.of(pd.Index([0, 1, 3, 4])), Timeline.of(pd.Index(list("aba")))
    assert [note.code for note in skipping.notes + repeating.notes] == ["uneven_labels", "repeated_label"]
    assert (skipping.ahead(2).tolist(), Timeline.of(pd.Index([0, 3, 6])).ahead(2).tolist()) == (
        [4, 5],
        [9, 12],
    )
    assert (repeating.position("b"), repeating.place(1), repeating.axis(1).tolist()) == (
        1,
        "b (position 1)",
        [0, 1, 2, 3],
    )
    assert Timeline.of(pd.RangeIndex(20)).place(17) == "position 17"


@pytest.mark.parametrize("n", [0, 1, 2])
def test_a_very_short_index_is_taken_as_it_is(n):
    for kind in KINDS:
        line = Timeline.of(kind.make(5)[:n])
        assert (len(line), line.notes, len(line.ahead(2))) == (n, (), 2), kind


@pytest.mark.parametrize(
    ("index", "message"),
    [
        (pd.Index([1990, 1991, 1990]), "the time 1990 appears more than once"),
        (pd.Index([1990, 1992, 1991]), "not in time order"),
        (pd.DatetimeIndex(["2000", None, "2002"]), "position 1 has no time"),
        (pd.Index([10.5, 19.1, 31.7, 58.2, 120.9]), "19.1 is followed by 31.7"),
        (pd.PeriodIndex.from_ordinals([0, 2, 4, 7, 9, 11], freq="M"), "1970-05 is followed by 1970-08"),
        (pd.Index([1, 2, 3, 10**8], name="t"), "with its gaps the series has 100,000,000 times"),
        (pd.MultiIndex.from_product([["a", "b"], range(1990, 1995)]), "several series joined"),
    ],
)
def test_bad_times_are_refused(index, message):
    with pytest.raises(InputError, match=message):
        Timeline.of(index)


def test_uneven_times_say_where():
    with pytest.raises(UnevenTimes) as caught:
        Timeline.of(pd.Index([10.5, 19.1, 31.7, 58.2, 120.9]))
    assert pickle.loads(pickle.dumps(caught.value)).between == (19.1, 31.7)


@every_kind
def test_methods_that_need_every_value_refuse_gaps(kind):
    assert as_values(kind.series(VALUES)).tolist() == VALUES.tolist()
    with pytest.raises(InputError, match=r"gaps? in its times"):
        check_times(kind.series(VALUES, gaps=True).index)


def test_a_timeline_pickles_only_its_labels():
    line = Timeline.of(dates("2000", 5000, "D").delete(range(10, 40)))
    assert line.step == "day" and len(pickle.dumps(line)) < len(pickle.dumps(line.labels)) + 200
