"""Real downloads, and made-up files that look like them and like their relatives."""

import io

import numpy as np
import pandas as pd
import pytest

from fdes_nb.base.errors import InferenceWarning, InputError
from fdes_nb.readers.read import read_series

WORLD_BANK = "layouts/API_FP.CPI.TOTL.ZG_DS2_en_csv_v2_59.csv"
PAPER = {"start": 1920, "end": 2022, "aggregate": "year"}
REAL = [
    ("pdo/ersst.v5.pdo.dat", PAPER, 103, -1.326667, -2.115, -0.294426),
    ("layouts/amon.us.long.data", {}, 2005, 0.243, 0.192, -0.000016),
    ("layouts/amon.us.long.data", {"aggregate": "year"}, 167, 0.220083, 0.246917, -0.000112),
    ("layouts/GLB.Ts+dSST.csv", {}, 1710, -0.18, 0.91, 0.057503),
    ("layouts/GLB.Ts+dSST.csv", {"column": "J-D"}, 142, -0.16, 0.84, 0.054577),
    ("layouts/oni.ascii.txt", {"column": "ANOM"}, 903, -1.53, -0.19, 0.012315),
    ("layouts/DGS10.csv", {}, 15999, 4.06, 3.44, 5.889951),
    ("layouts/DGS10.csv", {"aggregate": "month"}, 736, 4.083182, 3.46, 5.893057),
    ("layouts/61111-0002_de.csv", {"column": "Verbraucherpreisindex"}, 406, 60.5, 120.2, 86.05468),
    ("layouts/treering.csv", {}, 7980, 1.345, 1.16, 0.996836),
    ("layouts/nelson_plosser_ext.csv", {"column": "realgnp"}, 80, 4.760463, 7.088884, 5.847419),
    ("layouts/nile.csv", {}, 663, 1157, 1097, 1148.125189),
    (WORLD_BANK, {"column": "USA"}, 64, 1.457976, 4.116338, 3.770332),
]


@pytest.mark.parametrize(("file", "options", "length", "first", "last", "mean"), REAL)
def test_real_file(shared, file, options, length, first, last, mean):
    x = read_series(shared / "data" / file, **options)
    assert len(x) == length
    assert [x.iloc[0], x.iloc[-1], x.mean()] == pytest.approx([first, last, mean], abs=1e-6)
    assert f"n = {length}" in x.attrs["description"]


@pytest.mark.parametrize("name", ["NBSdiff1kg", "NhemiTemp", "NileMin", "videoVBR"])
def test_real_single_column(shared, name):
    file = shared / "data" / "series" / f"{name}.csv"
    x = read_series(file)
    np.testing.assert_array_equal(x, np.loadtxt(file, skiprows=1))
    assert x.attrs["description"] == f"x: n = {len(x)}"


V = np.round(np.random.default_rng(1).normal(0, 2, 36), 2)
MONTHS = pd.period_range("1990-01", periods=36, freq="M")
NAMES = MONTHS[:12].strftime("%b").tolist()
GERMAN = ["Januar", "Februar", "März", "April", "Mai", "Juni"]
GERMAN += ["Juli", "August", "September", "Oktober", "November", "Dezember"]
SEASONS = ["DJFMAMJJASONDJ"[i : i + 3] for i in range(12)]
AXES = {
    "months": MONTHS,
    "quarters": pd.period_range("1990Q1", periods=36, freq="Q"),
    "years": pd.Index(np.arange(1990, 2026)),
    "days": pd.date_range("1990-01-01", periods=36),
    "weekdays": pd.bdate_range("1990-01-01", periods=36),
    "weeks": pd.date_range("1990-01-01", periods=36, freq="7D"),
    "hours": pd.date_range("1990-01-01", periods=36, freq="h"),
    "rows": pd.RangeIndex(36),
}


def tall(axis, row, head="", tail=""):
    "A line for each value; `row` is a template or a function of the row number, the time and the value."
    write = (
        row
        if callable(row)
        else lambda i, t, v: row.format(i=i, k=i + 1, t=t, v=v, c=str(v).replace(".", ","))
    )
    lines = [write(i, t, v) for i, (t, v) in enumerate(zip(AXES[axis], V, strict=True))]
    return axis, "\n".join(filter(None, [head, *lines, tail])) + "\n"


def wide(cell, head="", tail="", end="", year="{}", count=12):
    rows = [
        year.format(1990 + k) + "".join(map(cell.format, row)) + end
        for k, row in enumerate(V.reshape(-1, count))
    ]
    return "months" if count == 12 else "quarters", "\n".join(filter(None, [head, *rows, tail])) + "\n"


def joined(template, items):
    return "".join(map(template.format, items))


YEARS = AXES["years"]
LOOKALIKES = {
    "NCEI table": wide("{:6.2f}", " Some index:\nYear" + joined("{:>6}", NAMES), "1993" + " 99.99" * 12),
    "PSL table": wide(
        " {:.3f}", " 1990 1993", " 1993" + " -99.990" * 12 + "\n -99.99\n Index from 2 grids\n v 2"
    ),
    "PSL table, odd code": wide(" {:.3f}", " 1990 1993", " 1993" + " -5.00" * 12 + "\n -5\n Index"),
    "CPC table, run together": wide(
        "{:6.2f}", "YEAR" + joined("{:>6}", NAMES).upper(), "1993" + "-999.9" * 12
    ),
    "CPC table, short last row": wide("{:7.2f}", "    " + joined("{:>7}", NAMES), "1993"),
    "CPC seasons across": wide("\t{}", "Year" + joined("\t{}", SEASONS)),
    "GISS csv": wide(
        ",{}", "Land: Means\nYear," + ",".join(NAMES) + ",J-D,D-N,DJF,MAM,JJA,SON", end=",.1,***,1,2,3,4"
    ),
    "GISS text": wide(
        "{:6}", "Title 1951-1980\n\nYear " + " ".join(NAMES) + " J-D Year", "Divide by 100.", "  .5 1990"
    ),
    "numbered months": wide(",{}", "year," + ",".join(map(str, range(1, 13)))),
    "pandas pivot": wide(",{}", "," + ",".join(map(str, range(1, 13)))),
    "footnoted years": wide("{:7.2f}", "YEAR" + joined("{:>7}", NAMES), "** Provisional", year="{}**"),
    "R print of a monthly ts": wide("{:6.2f}", "    " + joined("{:>6}", NAMES)),
    "R print of a quarterly ts": wide("{:6.2f}", "      Qtr1  Qtr2  Qtr3  Qtr4", count=4),
    "quarters without a header": wide(" {}", count=4),
    "Roman quarters": wide(";{}", "Jahr;I;II;III;IV", count=4),
    "months down, years across": ("months", pd.DataFrame(V.reshape(3, 12).T, NAMES, YEARS[:3]).to_csv()),
    "ONI": (
        *tall("months", lambda i, t, v: f"  {SEASONS[i % 12]} {t.year} 26.1 {v:6}", " SEAS YR TOTAL ANOM"),
        "anom",
    ),
    "CPC year and month": tall("months", " {t.year} {t.month:4} {v:8}"),
    "NCEI yyyymm": tall(
        "months", "{t.year}{t.month:02},{v}", "Title, with comma\nUnits: K\nMissing: -999\nDate,Value"
    ),
    "FRED monthly": tall("months", "{t}-01,{v}", "observation_date,CPI"),
    "FRED quarterly": tall("quarters", "{t.start_time:%Y-%m-%d},{v}", "DATE,GDP"),
    "FRED annual": tall("years", "{t}-01-01,{v}", "DATE,GDPA"),
    "FRED text": tall(
        "months", "{t}-01  {v}", "Title:  Prices, all\nDate Range: 1990-01-01 to 1992-12-01\n\nDATE  VALUE"
    ),
    "FRED API": tall("months", "2024-05-01,2024-05-01,{t}-01,{v}", "realtime_start,realtime_end,date,value"),
    "Destatis": (
        *tall(
            "months",
            lambda i, t, v: f"{t.year if t.month == 1 else ''};{GERMAN[i % 12]};{v};e;.;;1;e".replace(
                ".", ",", 1
            ),
            "Tabelle: 1-2\nPreise;;;;\n;;Index;;Jahr %;;Monat %;\n"
            ";;2020=100;2020=100;in (%);in (%);in (%);in (%)",
            "1993;Januar;...;;...;;...;\n______\n© Amt, 2024\nStand: 22.11.2024 / 06:58:59",
        ),
        "index",
    ),
    "R write.csv": tall("years", '"{k}",{t},{v}', '"","time","value"'),
    "R write.csv of a vector": tall("rows", '"{k}",{v}', '"","x"'),
    "R write.csv2": tall("years", '"{k}";{t};{c}', '"";"year";"x"'),
    "R write.table": tall("years", '"{k}" {t} {v}', '"year" "sea level"'),
    "R write.table of a vector": tall("rows", '"{k}" {v}', '"x"'),
    "R time()": tall("months", lambda i, t, v: f"{i + 1},{1990 + i / 12},{v}", "rownames,time,value"),
    "R print of an annual ts": (
        "years",
        f"Time Series:\nStart = 1990 \nEnd = 2025 \nFrequency = 1 \n"
        f" [1]{joined(' {}', V[:20])}\n[21]{joined(' {}', V[20:])}",
    ),
    "pandas Series": ("rows", pd.Series(V).to_csv()),
    "pandas Series, no index": ("rows", pd.Series(V).to_csv(index=False)),
    "pandas dated Series": ("days", pd.Series(V, AXES["days"]).to_csv()),
    "pandas print": ("months", pd.DataFrame({"x": V}, MONTHS).to_string()),
    "numpy savetxt": tall("years", "{t:.18e} {v:.18e}", "# year level"),
    "one column": tall("rows", "{v}"),
    "one column, two words": tall("rows", "{v}", "Sea level, mm"),
    "one column, decimal commas": tall("rows", "{c}"),
    "one column, double spaced": tall("rows", "{v}\n", "y"),
    "one row": ("rows", ",".join(map(str, V))),
    "x and y": tall("rows", "{i},{v}", "x,y"),
    "aligned, decimal commas": tall("years", "{t}  {c}", "Jahr  Wert"),
    "padded with tabs": tall("years", lambda i, t, v: f"{t}" + "\t" * (1 + i % 2) + f"{v}"),
    "Markdown": tall("years", "| {t} | {v} |", "| year | x |\n|---|---:|"),
    "value first": tall("years", "{v},{t}", "x,year"),
    "totals": tall("years", "{t},{v}", "year,x", "Total,12.5\nMean,0.3"),
    "numbered footnotes": tall(
        "years", "{t} {v}", "1990 to 2025 annual means\nyear x", "1 Provisional figure\n2 Estimate"
    ),
    "World Bank": (
        "years",
        f'"Source","WDI",\n\n"Updated","2025-01-28",\n\n"Name","Code"{joined(",{}", YEARS)},\n'
        f'"A, Rep.","AAA"{"," * 36},\n"B","BBB"{joined(",{}", V)},\n"C","CCC"{",1" * 36},\n',
        "bbb",
    ),
    "DataBank": (
        "years",
        f"Name,Code{joined(',{0} [YR{0}]', YEARS)}\nA,AAA{',..' * 36}\n"
        f"B,BBB{joined(',{}', V)}\n,,\nLast Updated: 01/28/2025",
        "B",
    ),
    "Eurostat TSV": (
        "months",
        "freq,unit,geo\\TIME_PERIOD"
        + joined("\t{} ", MONTHS)
        + "\nM,I15,AT"
        + "\t: " * 35
        + "\t1\nM,I15,DE"
        + joined("\t{} p", V),
        "DE",
    ),
    "Eurostat SDMX": tall(
        "quarters",
        "ESTAT:X(1.0),01/02/24 11:00:00,Q,DE,{t.year}-Q{t.quarter},{v},p",
        "DATAFLOW,LAST UPDATE,freq,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG",
    ),
    "Our World in Data": (
        *tall("years", "Chad,TCD,{t},1.5\nNew Zealand,NZL,{t},{v}", "Entity,Code,Year,Rain"),
        "NZL",
    ),
    "ONS": tall(
        "months",
        lambda i, t, v: f'"{t.year} {NAMES[i % 12].upper()}","{v}"',
        '"Title","CPI: all"\n"CDID","D7G7"\n"Unit","%"\n"Release date","15-01-2025"\n'
        '"Next release","19 February 2025"\n"Important notes",\n'
        '"1990","5.2"\n"1991","7.0"\n"1990 Q1","4.1"\n"1990 Q2","4.2"',
    ),
    "BLS": tall(
        "months",
        lambda i, t, v: (
            f"CU00\t{t.year}\tM{t.month:02}\t{v}\t" + (f"\nCU00\t{t.year}\tM13\t7\t" if t.month == 12 else "")
        ),
        "series_id\tyear\tperiod\tvalue\tfootnote_codes",
    ),
    "SILSO monthly": (
        *tall(
            "months", lambda i, t, v: f"{t.year};{t.month:02};{1990 + (i + 0.5) / 12:.3f};{v:6}; -1.0;   -1;1"
        ),
        "0",
    ),
    "SILSO text": (
        *tall(
            "months",
            lambda i, t, v: (
                f"{t.year} {t.month:02} {1990 + (i + 0.5) / 12:.3f} {v:6}  -1.0    -1" + " *" * (i > 32)
            ),
        ),
        0,
    ),
    "SILSO yearly": (*tall("years", "{t}.5;{v:6}; -1.0;   -1;1"), 0),
    "SILSO daily": (
        *tall("days", lambda i, t, v: f"{t:%Y;%m;%d};{1990 + (i + 0.5) / 365:.3f};{v}; -1.0;0;1"),
        0,
    ),
    "Mauna Loa csv": (
        *tall(
            "months",
            lambda i, t, v: f"{t.year},{t.month},{1990 + (i + 0.5) / 12:.4f},{v},314.4,-1,-9.99",
            '# Use "freely, 1974\n#\nyear,month,decimal date,average,deseasonalized,ndays,sdev',
        ),
        "average",
    ),
    "Mauna Loa text": (
        *tall(
            "months",
            lambda i, t, v: f" {t.year} {t.month:4} {1990 + (i + 0.5) / 12:.4f} {v:8} 314.4",
            "#     decimal  monthly  de-season\n#  date  average  alized",
        ),
        0,
    ),
    "Berkeley Earth": (
        *tall(
            "months",
            "  {t.year} {t.month:5} {v:8}  0.4  NaN",
            "% Notes, 1951\n% Year, Month,  Anomaly, Unc.,  Annual",
        ),
        "anomaly",
    ),
    "Yahoo": (
        *tall("weekdays", "{t:%Y-%m-%d},3.5,{v},{v},12000", "Date,Open,Close,Adj Close,Volume"),
        "close",
    ),
    "yfinance": (
        *tall("weekdays", "{t:%Y-%m-%d} 00:00:00-05:00,{v},7", "Price,Close,Volume\nTicker,A,A\nDate,,"),
        "Close",
    ),
    "prices with names": tall("weekdays", '"{t:%b %d, %Y}","${v}"', "Date,Price"),
    "Shiller": tall("months", lambda i, t, v: f"{round(t.year + t.month / 100, 2)},{v}", "Date,P"),
    "French's factors": (
        *tall("months", "{t.year}{t.month:02},{v:8},  0.22", "Made from the 202401 database.\n\n,Mkt-RF,RF"),
        "mkt-rf",
    ),
    "NASA POWER": tall(
        "days",
        "{t.year},{t.day_of_year},{v}",
        "-BEGIN HEADER-\nDates: 01/01/1990 through 02/05/1990\n-END HEADER-\nYEAR,DOY,T2M",
    ),
    "Met Office station": (
        *tall(
            "months",
            "   {t.year} {t.month:3} {v:6}    ---  12.5*",
            "Oxford\nLat 51.761 Lon -1.262\n   yyyy  mm   tmax   af  rain\n              degC  days   mm",
        ),
        "tmax",
    ),
    "year, month, day": tall("days", "{t.year},{t.month},{t.day},{v}", "Year,Month,Day,Flow"),
    "year and quarter": tall("quarters", "{t.year},{t.quarter},{v}", "year,quarter,x"),
    "date and its parts": tall("days", "{t:%Y-%m-%d},{t.year},{t.month},{k},{v}", "date,year,month,t,x"),
    "date and clock": tall("hours", "{t:%d.%m.%Y};{t:%H:%M};{c}", "Datum;Uhrzeit;Wert", "13.01.1990;00:00;"),
    "date and clock, aligned": tall("hours", "{t:%Y-%m-%d %H:%M:%S} {v}", "date value"),
    "station number": (*tall("years", "10384,{t},{v}", "station,year,x"), "x"),
    "quoted months, whole numbers": tall(
        "months", '"{t}",{v}', '"Month","Totals. Jan 90 ? Dec 92"', "\nTotals, 1990"
    ),
    "R print, wrapped": (
        "months",
        "\n".join(
            line
            for a, b in ((0, 8), (8, 12))
            for line in [
                "    " + joined("{:>6}", NAMES[a:b]),
                *(f"{1990 + k}" + joined("{:6.2f}", row[a:b]) for k, row in enumerate(V.reshape(3, 12))),
            ]
        ),
    ),
    "Python list": ("rows", str(V.tolist())),
    "NumPy print": ("rows", str(V)),
    "initials of months": wide(",{}", "Year," + ",".join("JFMAMJJASOND")),
    "pairs of months": wide(" {}", "YEAR" + "".join(f" {NAMES[k - 1]}{NAMES[k]}" for k in range(12)).upper()),
    "Central England": wide(
        "{:7.2f}", "Means 1659-1973\n\n    " + joined("{:>7}", [*NAMES, "YEAR"]), end="   8.87"
    ),
    "annual block below": tall(
        "months", "{t.year}{t.month:02},{v}", ",RF", "\n Annual\n,RF\n1990,1.5\n1991,2.5"
    ),
    "numbers in the preamble": tall("years", "{t},{v}", "Lat,Lon\n51.2,3.4\nyear,x"),
    "remarks": tall("years", lambda i, t, v: f"{t} {v}" + {5: " # moved 2 m", 35: " Provisional"}.get(i, "")),
    "months without years": tall("rows", lambda i, t, v: f"{i % 12 + 1},{v}", "month,x"),
    "year and a counter": tall("years", "{k},{t},{v}", "t,year,x"),
    "Destatis flat": tall(
        "months",
        lambda i, t, v: f"VPI;Jahr;{t.year};Monate;{GERMAN[i % 12]};{v};e",
        "Code;Zeit_Label;Zeit;Merkmal;Monat;PREIS;q",
    ),
    "dates and decimal commas, aligned": tall("months", "{t}-01 {c}", "Prices, monthly"),
    "weekly": tall("weeks", "{t:%d%b%Y} {v}", "Week SST"),
}
SPELLINGS = {
    "months": [
        "%YM%m",
        "%Y-M%m",
        "%Y-%m",
        "%Y/%m",
        "%m/%Y",
        "%m.%Y",
        "%Y:%m",
        "%b %Y",
        "%b-%y",
        "%Y %B",
        "%Y%m",
    ],
    "quarters": [
        "%YQ%q",
        "%Y-Q%q",
        "%Y Q%q",
        "Q%q %Y",
        "%qQ%Y",
        "%Yq%q",
        "%q. Quartal %Y",
        "%Y:%q",
        "%Y%q",
        "%Y.%q",
    ],
    "days": ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%Y/%m/%d", "%Y%m%d", "%d %b %Y", "%d-%b-%y", "%a %d %B %Y"],
    "hours": ["%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%d %H:%M", "%d %b %Y %I:%M %p", "%Y%m%d%H", "%Y%m%d%H%M"],
    "weeks": ["%G-W%V"],
}


def check(text, axis, column=None):
    x = read_series(io.StringIO(text), column)
    np.testing.assert_allclose(x.to_numpy(), V, atol=1e-12)
    assert x.index.tolist() == AXES[axis].tolist()
    assert x.dtype == float


@pytest.mark.parametrize("name", LOOKALIKES)
def test_lookalike(name):
    axis, text, *column = LOOKALIKES[name]
    check(text, axis, *column)


@pytest.mark.parametrize(("axis", "form"), [(axis, form) for axis in SPELLINGS for form in SPELLINGS[axis]])
@pytest.mark.parametrize("order", [1, -1])
def test_spelling_of_dates(axis, form, order):
    lines = [f"{t.strftime(form)},{v}" for t, v in zip(AXES[axis], V, strict=True)]
    check("\n".join(["date,x", *lines[::order]]), axis)


def test_numbers_as_dates():
    check(tall("days", lambda i, t, v: f"{32874 + i},{v}", "date,x")[1], "days")
    check(tall("hours", lambda i, t, v: f"{t.timestamp():.0f},{v}", "timestamp,x")[1], "hours")
    check(tall("years", lambda i, t, v: f"{t}/{(t + 1) % 100:02},{v}", "season,x")[1], "years")


def test_dates_before_1677():
    x = read_series(io.StringIO("date,x\n1659-01-01,3\n1659-02-01,4\n1659-03-01,6"), start="1659-02")
    assert x.attrs["description"] == "x: 1659-02 to 1659-03, n = 2"
    assert read_series(io.StringIO("30/01/1600,3\n31/01/1600,4\n01/02/1600,6")).index[2].month == 2


def test_r_table_that_starts_and_ends_inside_a_year():
    text = "     Qtr1 Qtr2 Qtr3 Qtr4\n1990            1.5  2.5\n1991  3.5  4.5  5.5  6.5\n1992  7.5\n"
    x = read_series(io.StringIO(text))
    assert (str(x.index[0]), x.tolist()) == ("1990Q3", [1.5, 2.5, 3.5, 4.5, 5.5, 6.5, 7.5])


def test_sunspot_code_earns_a_warning_and_the_option_settles_it():
    text = tall("years", lambda i, t, v: f"{t};{-1 if i < 3 else abs(v)}")[1]
    with pytest.warns(InferenceWarning, match="-1 occurs 3 times"):
        read_series(io.StringIO(text))
    assert read_series(io.StringIO(text), missing="-1").index[0] == 1993


def test_two_stacked_tables_are_refused():
    table = LOOKALIKES["NCEI table"][1]
    with pytest.raises(InputError, match="1990-01 is repeated"):
        read_series(io.StringIO(table + "STANDARDIZED\n" + table))
