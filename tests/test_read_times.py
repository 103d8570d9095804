"""Time columns are known by their values; each refusal or doubt shows a call that works."""

import ast
import io
import json
import re
import shlex
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fdes_nb as fd
from fdes_nb.cli.program import main
from fdes_nb.timeline.line import Timeline

FOLDER = Path(__file__).parent / "lookalikes"
EXPECTED = json.loads((FOLDER / "expected.json").read_text("utf-8"))
pytestmark = pytest.mark.filterwarnings("error")


def read(source, **options):
    return fd.read_series(io.StringIO(source) if "\n" in source else FOLDER / source, **options)


@pytest.mark.parametrize("file", EXPECTED)
def test_lookalike(file):
    right = EXPECTED[file]
    x = read(file, **right["kwargs"])
    assert (len(x), x.isna().sum()) == (right["n"], right["missing"])
    assert [x.iloc[0], x.iloc[-1]] == pytest.approx([right["first_value"], right["last_value"]])
    ends = [f"{-t} BP" if file == "beforepresent.csv" else str(t)[:10] for t in x.index[[0, -1]]]
    assert ends == [right["first_time"], right["last_time"]]
    assert len(Timeline.of(x.index)) == len(x)


def mjd(t):
    return (t - pd.Timestamp("1858-11-17")).days


# each spelling: the frequency, and the cells of a time
SPELLINGS = {
    "year": ("YS", lambda t: [t.year]),
    "year, quarter": ("QS", lambda t: [t.year, t.quarter]),
    "year, month": ("MS", lambda t: [t.year, t.month]),
    "year, quarter, month": ("MS", lambda t: [t.year, t.quarter, t.month]),
    "year, month's name": ("MS", lambda t: [t.year, f"{t:%b}"]),
    "year, week": ("W-MON", lambda t: list(t.isocalendar()[:2])),
    "year, day": ("D", lambda t: [t.year, t.day_of_year]),
    "year, month, day": ("D", lambda t: [t.year, t.month, t.day]),
    "year, month, day, hour": ("h", lambda t: [t.year, t.month, t.day, t.hour]),
    "year, day, hour": ("3h", lambda t: [t.year, t.day_of_year, t.hour]),
    "year, day, hhmm": ("30min", lambda t: [t.year, t.day_of_year, f"{t:%H%M}"]),
    "year to minute": ("10min", lambda t: [t.year, t.month, t.day, t.hour, t.minute]),
    "date, hour": ("h", lambda t: [f"{t:%Y-%m-%d}", t.hour]),
    "yyyymmdd, hour": ("h", lambda t: [f"{t:%Y%m%d}", t.hour]),
    "month, day": ("D", lambda t: [f"{t:%Y-%m}", t.day]),
    "decimal year": ("MS", lambda t: [f"{t.year + (t.month - 0.5) / 12:.3f}"]),
    "yyyymm": ("MS", lambda t: [f"{t:%Y%m}"]),
    "yyyymmdd": ("D", lambda t: [f"{t:%Y%m%d}"]),
    "yyyyddd": ("D", lambda t: [f"{t:%Y%j}"]),
    "yymm": ("MS", lambda t: [f"{t:%y%m}"]),
    "year first, with witnesses": ("D", lambda t: [f"{t:%y%b%d}".upper(), t.year, t.day_of_year]),
}
NAMES = ["rok", "kk", "vuosi_nr", "A1", "månad", "ID2", "периода", "f"]


def generated(spelling, seed):
    "A table with gaps and decoys in any order of columns and rows; its series; the times' places."
    rng, (frequency, cells) = np.random.default_rng(seed), SPELLINGS[spelling]
    n = int(rng.integers(60, 80) if frequency in ("YS", "QS") else rng.integers(150, 400))
    times = pd.date_range(
        f"{rng.integers(1950, 2000)}-{rng.choice([1, 12])}-{rng.integers(1, 32)}", periods=n, freq=frequency
    )
    values = rng.normal(size=n).round(2)
    values[rng.choice(np.arange(1, n - 1), n // 12, replace=False)] = np.nan
    table = pd.DataFrame(map(cells, times))
    own = list(table)
    code = (
        rng.choice([1, 7, 5521]) if times[-1].year > times[0].year else 5521
    )  # or it could be the one month
    decoys = {"code": code, "sky": rng.integers(1, 9, n), "hpa": rng.integers(990, 1030, n)}
    table = table.assign(**{name: decoys[name] for name in decoys if rng.random() < 0.5}, x=values).dropna()
    table = table[[table.columns[j] for j in rng.permutation(table.shape[1])]][:: rng.choice([1, -1])]
    names = [name if name == "x" else NAMES[j % 8] + str(j) for j, name in enumerate(table)]
    text = table.to_csv(index=False, header=names, sep=str(rng.choice([",", ";", "\t", " "])))
    return text, pd.Series(values, times), [list(table).index(name) for name in own]


def check(x, right):
    np.testing.assert_array_equal(x, right)
    first = x.index[0]
    start = first.start_time if isinstance(first, pd.Period) else pd.Timestamp(str(first))
    assert start == right.index[0]


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_the_time_is_found_under_any_names_and_in_any_order(spelling):
    for seed in range(6):
        text, right, places = generated(spelling, seed)
        check(read(text, column="x"), right)
        check(read(text, column="x", time=places), right)


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_the_time_is_found_without_a_header(spelling):
    frequency, cells = SPELLINGS[spelling]
    times = pd.date_range("1961-12-20", periods=70, freq=frequency)
    right = pd.Series(np.random.default_rng(0).normal(size=70).round(2), times).mask(np.arange(70) % 9 == 4)
    rows = [" ".join(map(str, [*cells(t), value])) for t, value in right.dropna().items()]
    options = {"column": 2} if "witnesses" in spelling else {"column": 1} if "quarter, m" in spelling else {}
    if "quarter, m" not in spelling:
        check(read("\n".join(rows), **options), right)
    check(read("\n".join(rows[::-1]), time=list(range(len(cells(times[0]))))), right)


def table(times, *spellings, head="", n=None):
    values = np.random.default_rng(1).normal(size=len(times)).round(2)
    rows = [
        ",".join([*(str(spell(t)) for spell in spellings), str(x)])
        for t, x in zip(times, values, strict=True)
    ]
    return "\n".join([head] * bool(head) + rows) + "\n"


DAYS = pd.date_range("1999-12-01", periods=90).delete([5, 6, 40])
MONTHS = pd.date_range("1995-03-01", periods=90, freq="MS").delete([5, 6, 40])
STEPS = np.delete(np.arange(90), [5, 6, 40])


@pytest.mark.parametrize(
    ("text", "options", "first"),
    [
        (table(DAYS, lambda t: f"{t:%j/%Y}"), {"time_format": "%j/%Y"}, "1999-12-01"),
        (
            table(DAYS, lambda t: t.day_of_year, lambda t: t.year),
            {"time": [1, 0], "time_format": "%Y %j"},
            "1999-12-01",
        ),
        (
            table(DAYS, lambda t: f"d{t:%y~%m~%d}", head="a,x"),
            {"time": "a", "time_format": "d%y~%m~%d"},
            "1999-12-01",
        ),
        (
            table(DAYS, lambda t: round(t.year + (t.day_of_year - 0.5) / (365 + t.is_leap_year), 4)),
            {"time_format": "decimal year"},
            "1999-12-01",
        ),
        (table(DAYS, lambda t: t.year, lambda t: t.day_of_year + 0.5), {"time": [0, 1]}, "1999-12-01"),
        (table(MONTHS, lambda t: t.year - 1194, lambda t: t.month), {}, "801-03"),
        (table(DAYS, mjd, head="t,x"), {"time_format": "mjd"}, "1999-12-01"),
        (table(DAYS, mjd), {"time": 0, "time_format": "number"}, "51513"),
        (table(DAYS, lambda t: t.to_julian_date()), {}, "1999-12-01"),
        (table(DAYS, lambda t: int(t.timestamp())), {"time": "0", "time_format": "unix"}, "1999-12-01"),
        (table(MONTHS, lambda t: t.year % 100, lambda t: t.month), {}, "1995-03"),
        (
            table(MONTHS, lambda t: t.year - 1900 + (t.month - 1) / 12),
            {"time_format": "decimal year"},
            "95-03",
        ),
        (table(MONTHS, lambda t: t.year, lambda t: t.month, head="1,a,x"), {"time": "1,a"}, "1995-03"),
        (table(STEPS, lambda k: 1990 + k // 24, lambda k: k % 24 + 1), {}, "1990.0"),
        (
            table(STEPS, lambda k: "A", lambda k: 7, lambda k: 20 * k + 5, head="a,b,c,x"),
            {"column": "x"},
            "5",
        ),
        (table(STEPS, lambda k: k / 10, head="Age (ka),x"), {}, "-8900"),
        (table(STEPS, lambda k: k + 1, head="Alter,x"), {"time_format": "before present"}, "-90"),
    ],
    ids=lambda each: str(each)[:20],
)
def test_spellings_and_formats(text, options, first):
    x = read(text, **options)
    assert (len(x), x.count(), str(x.index[0])[:10].lstrip("0")) == (90, 87, first)


def test_rows_sorted_by_month_then_year():
    text = table(MONTHS, lambda t: t.month, lambda t: t.year)
    rows = sorted(text.split(), key=lambda row: int(row.split(",")[0]))
    pd.testing.assert_series_equal(read("\n".join(["b,a,x", *rows])), read("b,a,x\n" + text))


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("kind", ["number", "stamp"])
def test_stamps_that_jitter_by_a_tenth_of_a_step(kind, seed):
    steps = np.delete(np.arange(400), [30, 31, 32, 200])
    ticks = steps + np.random.default_rng(seed).normal(0, 0.1, len(steps))
    start = pd.Timestamp("2020-01-01")
    spell = (
        (lambda t: round(5 * t, 3))
        if kind == "number"
        else lambda t: start + pd.Timedelta(round(600 * t), "s")
    )
    x = read(table(ticks, spell, head="a,x"), column="x")
    assert np.flatnonzero(x.notna()).tolist() == steps.tolist() and "nearest step" in x.attrs["description"]
    assert len(Timeline.of(x.index)) == 400


@pytest.mark.parametrize(("form", "month"), [("%d/%m/%Y", 2), ("%m/%d/%Y", 2), ("%y/%m/%d", 2)])
def test_another_column_settles_the_order_of_a_date(form, month):
    days = pd.date_range("2011-02-03", periods=9)
    x = read(table(days, lambda t: f"{t:{form}}", mjd, head="date,MJD,x"), column="x")
    assert x.index.equals(days)


def test_positions_of_column_do_not_move():
    by_name = read("yearmonth.txt", column="avg_va")
    for time in (None, [4, 5], ["yr_no", "mth_no"], "4,5"):
        pd.testing.assert_series_equal(read("yearmonth.txt", column=5, time=time), by_name)
    assert read("yearfirst.tenv", column=6, time=3).equals(read("yearfirst.tenv", column=6))
    assert read("yearfirst.tenv", column=6, time=2, time_format="decimal year").index[0].day == 14


def test_values_that_count_are_values_once_the_time_is_given():
    text = "when,x\n" + "".join(f"{day} of 2003,{day % 7}\n" for day in range(100, 130))
    assert read(text, time=0, time_format="%j of %Y").tolist() == [day % 7 for day in range(100, 130)]


def test_in_time_a_name_wins_over_a_position():
    text = table(STEPS, lambda k: "A", lambda k: 1900 + k % 2, lambda k: 1900 + k, head="a,b,1,x")
    assert read(text, time="1", column="x").index[0] == 1900


@pytest.mark.parametrize("seed", range(20))
def test_measurements_are_not_taken_for_times(seed):
    rng, n = np.random.default_rng(seed), 120
    columns = {"a": rng.integers(1900, 1950, n), "b": rng.integers(1, 13, n), "c": rng.integers(1, 366, n)}
    columns |= {
        "d": np.arange(n) > 50,
        "e": 2000 + np.cumsum(rng.integers(-1, 2, n)),
        "x": rng.normal(size=n),
    }
    x = read(pd.DataFrame(columns).astype({"d": int}).to_csv(index=False), column="x")
    assert isinstance(x.index, pd.RangeIndex) and x.tolist() == columns["x"].tolist()


def shown_call(message):
    "The last options that a message spells out."
    pair = r"""\w+=(?:'[^']*'|\[[^]]*\]|True|False|-?\d+)"""
    call = ast.parse(f"f({re.findall(f'{pair}(?:, {pair})*', message)[-1]})", mode="eval").body
    return {keyword.arg: ast.literal_eval(keyword.value) for keyword in call.keywords}


UNEVEN = np.cumsum(1.3 ** np.arange(12)).round(1)
REFUSED = {
    "uneven": (table(UNEVEN, str, head="time,x"), {}),
    "uneven, by position": (table(UNEVEN, str, lambda t: 1, head="Age,k,x"), {"column": 2}),
    "uneven, from a start": (table([1, 2, 3, 4, 9.5, 11], str, head="time,x"), {"start": 2}),
    "repeated": (table([1990, 1991, 1991, 1992], str, head="year,x"), {}),
    "repeated, with labels": (table(range(6), lambda k: "AB"[k // 3], lambda k: 1990 + k % 3), {}),
    "unreadable": (table("ABCD", lambda k: f"week {k}", head="date,x"), {}),
    "no such date": (table([27, 28, 30], lambda k: f"2023-02-{k}"), {}),
    "no time": ("year,x\n1990,1\n,5\n1992,3\n1993,2", {}),
    "day or month": (table([1, 2, 3], lambda k: f"0{k}/02/2024"), {}),
    "several columns": ("year,a,b\n1990,1,5\n1991,7,2", {}),
    "no such column": ("year,a\n1990,1\n1991,7", {"time": "jahr"}),
    "no year": (table(DAYS[40:], lambda t: t.month, lambda t: t.day), {"time": [0, 1]}),
    "one column only": (table(DAYS, mjd, mjd), {"time": [0, 1], "time_format": "mjd", "column": 1}),
    "a word for missing": ("x\n1\nlost\n3", {}),
    "two tables": ((FOLDER / "two_tables.txt").read_text(), {"column": 0}),
    "decades": ((FOLDER / "decade_rows.rwl").read_text(), {"column": 3}),
    "peaks": ((FOLDER / "annual_peaks.rdb").read_text(), {"column": "peak_va"}),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_refusal_shows_a_call_that_works(name):
    text, options = REFUSED[name]
    with pytest.raises(fd.InputError) as caught:
        read(text, **options)
    assert "--" not in str(caught.value)
    for remedy in (caught.value.remedy, shown_call(str(caught.value))):
        assert remedy and read(text, **options | remedy).count() > 1


DOUBTED = {
    "rises unevenly": (table(UNEVEN, str, head="a,x"), 12),
    "falls": (table(range(30, 0, -1), lambda k: k % 3, lambda k: 5 * k, head="b,a,x"), 30),
    "an age": (table(STEPS, lambda k: 10 * k + 50, head="age,x"), 90),
    "weeks and days": (table(DAYS, lambda t: mjd(t) // 7, lambda t: mjd(t) % 7, head="a,b,x"), 90),
    "months from 0": (table(MONTHS, lambda t: t.year, lambda t: t.month - 1, head="a,b,x"), 90),
    "months alone": (table(MONTHS, lambda t: f"{t:%b}", head="a,x"), 87),
    "water years": (table(MONTHS, lambda t: t.year + (t.month > 9), lambda t: t.month, head="a,b,x"), 87),
    "years alone": (table(MONTHS, lambda t: t.year, lambda t: "XYZ"[t.month % 3], head="a,b,x"), 87),
    "dates as strange text": (table(DAYS, lambda t: f"day {t:%j of %Y}", head="a,x"), 87),
    "two times": (table(DAYS, lambda t: f"{t:%Y-%m-%d}", lambda t: mjd(t) + 30, head="date,mjd,x"), 90),
}


@pytest.mark.parametrize("name", DOUBTED)
def test_an_unexplained_column_earns_a_warning_whose_call_settles_it(name):
    text, n = DOUBTED[name]
    with warnings.catch_warnings(record=True, action="always") as caught:
        read(text, column="x")
    (note,) = (warning.message.args[0] for warning in caught)
    assert shown_call(note) == note.remedy and len(read(text, column="x", **note.remedy)) == n


def test_the_command_line_shows_flags_that_work(tmp_path, capsys):
    (path := tmp_path / "a.csv").write_text(table(DAYS[40:], lambda t: t.month, lambda t: t.day))
    command = ["fit", str(path), "--json", "--time", "0", "--time", "1"]
    assert main(command) == 2
    flags = shlex.split(capsys.readouterr().err.partition("as in ")[2])
    assert flags == ["--time-format", "%m %d"] and main(command + flags) == 0


def test_means_follow_the_sampling_but_not_chance_gaps():
    days = pd.date_range("2001-01-01", "2001-06-30")
    kept = days[
        (days.month > 2) & ((days.month != 4) | (days.day % 5 < 2)) | (days.month <= 2) & (days.day % 2 == 1)
    ]
    x = read(table(kept, lambda t: f"{t:%Y-%m-%d}"), aggregate="month")
    assert x.isna().tolist() == [False, False, False, True, False, False]
