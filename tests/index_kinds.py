"""The same times under every kind of index. A family is one spacing; its kinds are the ways to write it."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta

import cftime
import numpy as np
import pandas as pd

YEAR = 365.2425
MODEL_YEARS = {"noleap": 365, "360_day": 360, "all_leap": 366, "julian": 365.25}
GAPS = [7, 8, 31, *range(50, 70)]


@dataclass(frozen=True)
class Kind:
    "`make(n)` gives n labels. Kinds that are not `dated` number their seasons from the first value."

    family: str
    name: str
    make: Callable[[int], pd.Index]
    steps_a_year: float | None
    step: str
    period: int  # a natural number of seasons
    dated: bool = True

    def __str__(self):
        return f"{self.family}-{self.name}"

    def rows(self, n, gaps=False, newest_first=False):
        "The positions that are kept, in their order. Among working days, a short absence is a holiday."
        absent = [k for k in GAPS if gaps and (k >= 50 or self.step != "working day")]
        return np.delete(np.arange(n), absent)[:: -1 if newest_first else 1]

    def series(self, values, gaps=False, newest_first=False):
        return pd.Series(values, self.make(len(values))).iloc[self.rows(len(values), gaps, newest_first)]


def stamps(start, freq, **options):
    return lambda n: pd.date_range(start, periods=n, freq=freq, unit="s", **options)


def periods(start, freq):
    return lambda n: pd.period_range(start, periods=n, freq=freq)


def text(make, form):
    return lambda n: pd.Index(make(n).strftime(form))


def numbers(start, step, name=None, digits=12):
    return lambda n: pd.Index(np.round(start + step * np.arange(n), digits), name=name)


def levels(make, *fields):
    return lambda n: pd.MultiIndex.from_arrays([getattr(make(n), field) for field in fields], names=fields)


def model_months(calendar, day, year=2000):
    def make(n):
        firsts = [cftime.datetime(year + k // 12, k % 12 + 1, 1, calendar=calendar) for k in range(3, n + 3)]
        return pd.Index([first.replace(day=min(day, first.daysinmonth)) for first in firsts])

    return make


def model_days(calendar, hours=24):
    first = cftime.datetime(2000, 1, 3, calendar=calendar)
    return lambda n: pd.Index([first + timedelta(hours=hours * k) for k in range(n)])


def as_xarray(make):
    import xarray

    return lambda n: xarray.CFTimeIndex(make(n))


def family(name, steps_a_year, step, period, dated, undated=None):
    return [
        Kind(name, key, make, steps_a_year, step, period, key in dated)
        for key, make in (dated | (undated or {})).items()
    ]


MONTHS, QUARTERS, DAYS = periods("2000-04", "M"), periods("2000Q2", "Q"), stamps("2000-01-03", "D")
HOURS = stamps("2021-03-25", "h")
KINDS = [
    *family(
        "monthly",
        12,
        "month",
        12,
        {
            "periods": MONTHS,
            **{freq: stamps("2000-04", freq) for freq in ("MS", "ME", "BME", "BMS", "WOM-3FRI", "LWOM-THU")},
            "15th": lambda n: stamps("2000-04", "MS")(n) + pd.Timedelta(days=14),
            "30th": lambda n: pd.DatetimeIndex(
                [pd.Timestamp("2000-04-30") + pd.DateOffset(months=k) for k in range(n)]
            ),
            "zone": stamps("2000-04", "MS", tz="Australia/Sydney"),
            "text": text(MONTHS, "%Y-%m"),
            "text with M": text(MONTHS, "%YM%m"),
            "month names": text(MONTHS, "%b %Y"),
            "text dates": text(MONTHS, "%Y-%m-%d"),
            "text in a zone": lambda n: stamps("2000-04", "MS", tz="Europe/Paris")(n).astype(str),
            "digits": lambda n: text(MONTHS, "%Y%m")(n).astype(int),
            "date objects": lambda n: pd.Index(stamps("2000-04", "MS")(n).date),
            "categories": lambda n: pd.CategoricalIndex(text(MONTHS, "%Y-%m")(n)),
            "levels": levels(MONTHS, "year", "month"),
            **{calendar: model_months(calendar, 16) for calendar in MODEL_YEARS},
            "noleap ends": model_months("noleap", 31),
            "xarray": as_xarray(model_months("360_day", 1)),
        },
        {
            "decimal": numbers(2000.25, 1 / 12),
            "decimal middles": numbers(2000 + 3.5 / 12, 1 / 12),
            "decimal rounded": numbers(2000.25, 1 / 12, digits=3),
        },
    ),
    *family(
        "two-monthly",
        6,
        "2 months",
        6,
        {
            "periods": periods("2000-03", "2M"),
            "starts": stamps("2000-03", "2MS"),
            "ends": stamps("2000-04", "2ME"),
        },
        {"decimal": numbers(2000 + 1 / 6, 1 / 6)},
    ),
    *family(
        "quarterly",
        4,
        "quarter",
        4,
        {
            "periods": QUARTERS,
            "three months": periods("2000-04", "3M"),
            "fiscal": periods("2001Q1", "Q-MAR"),
            **{freq: stamps("2000-04", freq) for freq in ("QS", "QE", "BQE")},
            "text": text(QUARTERS, "%YQ%q"),
            "levels": levels(QUARTERS, "year", "quarter"),
        },
        {"decimal": numbers(2000.25, 0.25)},
    ),
    *family(
        "yearly",
        1,
        "year",
        5,
        {
            "periods": periods("1850", "Y"),
            **{freq: stamps("1850", freq) for freq in ("YS", "YE", "YS-JUL", "BYE")},
            "text": text(periods("1850", "Y"), "%Y"),
            "integers": numbers(1850, 1),
            "range": lambda n: pd.RangeIndex(1850, 1850 + n),
            "floats": numbers(1850.0, 1),
        },
    ),
    *family("half-monthly", 24, "0.5 months", 24, {"SMS": stamps("2000-04", "SMS")}),
    *family(
        "4-weekly",
        YEAR / 28,
        "4 weeks",
        13,
        {"4W": stamps("2000-01-02", "4W"), "28D": stamps("2000-01-02", "28D")},
    ),
    *family(
        "weekly",
        YEAR / 7,
        "week",
        52,
        {
            "stamps": stamps("2000-01-03", "W-MON"),
            "periods": periods("2000-01-03", "W"),
            "zone": stamps("2000-01-03", "W-MON", tz="America/New_York"),
        },
    ),
    *family(
        "daily",
        YEAR,
        "day",
        7,
        {
            "stamps": DAYS,
            "noon": stamps("2000-01-03 12:00", "D"),
            "periods": periods("2000-01-03", "D"),
            "zone": stamps("2000-01-03", "D", tz="Europe/Paris"),
            "text": text(DAYS, "%Y-%m-%d"),
            "digits": lambda n: text(DAYS, "%Y%m%d")(n).astype(int),
            "levels": levels(DAYS, "year", "month", "day"),
            "days of the year": levels(DAYS, "year", "day_of_year"),
        },
    ),
    *[Kind(f"{name} days", "cftime", model_days(name), days, "day", 7) for name, days in MODEL_YEARS.items()],
    Kind("360_day hours", "cftime", model_days("360_day", 6), 1440, "6 hours", 4),
    *[
        kind
        for week in ("Mon Tue Wed Thu Fri", "Sun Mon Tue Wed Thu", "Mon Tue Wed Thu")
        for days in [len(week.split())]
        for make in [stamps("2000-01-03", pd.offsets.CDay(weekmask=week))]
        for kind in family(
            week.replace(" ", ""),
            YEAR * days / 7,
            "working day",
            days,
            {
                "stamps": make,
                "periods": lambda n, make=make: make(n).to_period("D"),
                "text": text(make, "%Y-%m-%d"),
            },
        )
    ],
    *family(
        "hourly",
        24 * YEAR,
        "hour",
        24,
        {
            "stamps": HOURS,
            "periods": periods("2021-03-25", "h"),
            "UTC": stamps("2021-03-25", "h", tz="UTC"),
            "text": text(HOURS, "%Y-%m-%d %H:%M"),
        },
    ),
    Kind("local hours", "zone", stamps("2021-03-25", "h", tz="Europe/Paris"), 24 * YEAR, "hour", 24),
    Kind(
        "elapsed",
        "timedeltas",
        lambda n: pd.timedelta_range(0, periods=n, freq="15min"),
        96 * YEAR,
        "15 minutes",
        4,
    ),
    Kind("counted", "days", numbers(1600, 1, "day"), None, "day", 7, False),
    Kind("plain", "integers", numbers(10, 5, "time"), None, "step", 7, False),
    Kind("fractions", "floats", numbers(0.5, 0.25), None, "step", 7, False),
]
FIRST = {kind.family: kind for kind in reversed(KINDS)}  # the plainest kind of each family
