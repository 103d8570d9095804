"""Measure the package's speed as ratios taken in one run, beside whittlehurst in its own process."""

import argparse
import json
import os
import platform
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import fdes_nb as fd
from fdes_nb.base.files import replacing
from fdes_nb.saddlepoint import empirical

ROUNDS = 5
NOISE, AR1 = fd.ARFIMA(), fd.ARFIMA(1, 0)
PDO_FIT, PDO_NULL = {"ar1": 0.448, "d": 0.088}, {"ar1": 0.0, "d": 0.446}
PEER = """
import sys, time, numpy, whittlehurst
for line in sys.stdin:
    rows = numpy.load(line.strip())
    start = time.perf_counter()
    for row in rows:
        whittlehurst.whittle(row, "ARFIMA")
    print(time.perf_counter() - start, flush=True)
"""
MEMORY = """
import resource, fdes_nb as fd
model = fd.ARFIMA(1, 0)
def run(n, **options):
    fd.fit(fd.simulate(model, {{"ar1": 0.3, "d": 0.1}}, n, rng=0), model).test({{"d": 0.1}}, rng=0, **options)
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
before = run(103, method={method!r})
print(run({n}, method={method!r}, draws={draws}) - before)
"""
EXAMPLE = """
import fdes_nb as fd
fit = fd.fit(fd.datasets.nile(), fd.ARFIMA())
print(fit.sensitivity({"d": 0}, rng=0))
"""
STATION = """
import resource, sys, pandas as pd, fdes_nb as fd
series, options = pd.read_pickle(sys.argv[1])
fd.fit(series, **options).trend()
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""
HECTOR = """DataFile station.mom
DataDirectory .
OutputFile fitted.mom
interpolate no
PhysicalUnit mm
TimeUnit days
ScaleFactor 1.0
periodicsignals 365.25 182.625
estimateoffsets yes
NoiseModels GGM White
GGM_1mphi 6.9e-06
useRMLE yes
"""
PER_MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10
Timer = Callable[[], float]


class Row(NamedTuple):
    "One measurement, and the bound that it should keep."

    work: str
    measure: str
    value: float
    at_most: float | None = None
    at_least: float | None = None


def timer(work: Callable[[], object], repeats: int = 1) -> Timer:
    "A function that returns the seconds that one call of `work` takes."

    def seconds() -> float:
        start = time.perf_counter()
        for _ in range(repeats):
            work()
        return (time.perf_counter() - start) / repeats

    return seconds


def ratio(first: Timer, second: Timer, rounds: int = ROUNDS) -> float:
    "The best time of `first` over the best time of `second`, taken in turns so that both see the same load."
    times = np.array([[first(), second()] for _ in range(rounds + 1)])[1:].min(0)
    return float(times[0] / times[1])


def peer_timer(process: subprocess.Popen[str], folder: Path, rows: np.ndarray) -> Timer:
    "A function that returns whittlehurst's seconds a row; it times itself, so the pipe is not counted."
    path = folder / f"{len(rows)}x{rows.shape[1]}.npy"
    np.save(path, rows)

    def seconds() -> float:
        assert process.stdin and process.stdout
        print(path, file=process.stdin, flush=True)
        return float(process.stdout.readline()) / len(rows)

    return seconds


def pdo_fit() -> tuple[fd.Fit, str]:
    "The paper's fit if $FDES_DATA holds NOAA's file; otherwise the same fit to a simulated stand-in."
    file = Path(os.environ.get("FDES_DATA", "."), "ersst.v5.pdo.dat")
    series = fd.datasets.pdo(path=file) if file.is_file() else fd.simulate(AR1, PDO_FIT, 103, rng=0)
    return fd.fit(series, AR1, 0.1, "linear"), "the PDO" if file.is_file() else "a stand-in for the PDO"


def each(rows: np.ndarray, model: fd.Model, **options: Any) -> Timer:
    "A function that returns the seconds that `fit` takes a row."
    whole = timer(lambda: [fd.fit(row, model, **options) for row in rows])
    return lambda: whole() / len(rows)


def against_peer(peer: Callable[[np.ndarray], Timer]) -> Iterator[Row]:
    "The rows whose unit W is one whittlehurst fit at n = 250."
    panel, long = (
        fd.simulate(NOISE, {"d": 0.2}, n, size, rng=0) for n, size in ((250, 10_000), (100_000, 5))
    )
    unit, (fit, name) = peer(panel[:200]), pdo_fit()
    yield Row("whittlehurst, n = 250: the unit W", "ms", 1e3 * min(unit() for _ in range(ROUNDS)))
    yield Row(
        "fit, ARFIMA(0,d,0), n = 250", "of whittlehurst's time", ratio(each(panel[:200], NOISE), unit), 1
    )
    yield Row(
        "fit, ARFIMA(0,d,0), n = 100,000", "of whittlehurst's time", ratio(each(long, NOISE), peer(long)), 1
    )
    mixed = fd.simulate(fd.ARFIMA(1, 1), {"ar1": 0.5, "d": 0.25, "ma1": 0.5}, 500, 30, rng=0)
    yield Row("fit, ARFIMA(1,d,1), n = 500, global", "W", ratio(each(mixed, fd.ARFIMA(1, 1)), unit), 20)
    many = len(panel) / ratio(timer(lambda: fd.fit_many(panel, NOISE)), peer(panel))
    yield Row("fit_many, 10,000 series, n = 250", "times faster than whittlehurst", many, at_least=25)
    fdes = timer(lambda: fit.test(PDO_NULL, method="fdes", rng=0))
    yield Row(f"default FDES test on {name}", "W", ratio(fdes, unit), 400)
    refits = timer(lambda: fit.test({"d": 0.446}, draws=2000, rng=0))
    yield Row("2,000 simulations with both refits, ARFIMA(1,d,0), n = 103", "W", ratio(refits, unit), 600)
    yield from time_domain(unit)


def time_domain(unit: Timer) -> Iterator[Row]:
    "The restricted likelihood, whose fits are to take a tenth of R's arfima's time, and the exact test."
    for model, theirs, most in ((NOISE, (38, 226), 400), (AR1, (128, 522), 8000)):
        truth = {name: {"ar1": 0.3, "d": 0.2}[name] for name in model.names}
        for n, by_r in zip((100, 500), theirs, strict=True):
            fits = each(fd.simulate(model, truth, n, 20, rng=0), model, likelihood="restricted")
            yield Row(f"restricted fit, {model}, n = {n}", "W", ratio(fits, unit), by_r / 10)
        fit = fd.fit(fd.simulate(model, truth, 100, rng=0), model, likelihood="restricted")
        test = timer(partial(fit.test, {"d": 0}, rng=0))
        yield Row(f"simulated restricted test, {model}, n = 100", "W", ratio(test, unit), most)
    fit, nulls = fd.fit(fd.simulate(NOISE, {"d": 0.2}, 100, rng=0), NOISE), np.random.default_rng(0)
    test = timer(lambda: fit.test({"d": nulls.uniform(0, 0.4)}, method="exact"), 10)  # so that none is cached
    yield Row("exact test, n = 100", "W", ratio(test, unit), 15)
    yield Row(
        "exact interval, n = 100", "W", ratio(timer(lambda: fit.confint("d", method="exact")), unit), 150
    )


def panels() -> Iterator[Row]:
    "Tests of 10,000 series, in units of one default test of the same null."
    rows = fd.simulate(NOISE, {"d": 0.1}, 100, 10_000, rng=0)
    for model, method, most in ((NOISE, "simulation", 100), (NOISE, "exact", 100), (AR1, "simulation", 400)):
        one = timer(partial(fd.fit(rows[0], model).test, {"d": 0}, rng=0))
        many = timer(partial(fd.fit_many, rows, model, {"d": 0}, method=method, rng=0))
        yield Row(f"10,000 tests by {method}, {model}, n = 100", "default tests", ratio(many, one, 2), most)


def against_numpy() -> Iterator[Row]:
    "The compiled density beside the NumPy one that defines it, and beside a bare exponential."
    fit, rng = pdo_fit()[0], np.random.default_rng(0)
    points = rng.multivariate_normal(fit.params, fit.cov("sandwich"), 20_000)
    points, numbers = points[AR1.contains(points)][:10_000], rng.normal(size=(10_000, fit.estimator.m))
    compiled, work = timer(lambda: fit.log_density(points), 3), "log_density, 10,000 points, n = 103"
    equation = fit.estimator.equation("the density")
    plain = timer(lambda: empirical.log_density(equation, fit.data, points))
    yield Row(work, "times faster than batched NumPy", ratio(plain, compiled), at_least=12)
    yield Row(
        work, "times one np.exp", ratio(compiled, timer(partial(np.exp, numbers, out=numbers.copy()), 10)), 30
    )


def one_test(method: str, n: int, draws: int) -> Timer:
    "A function that times one test of d in an ARFIMA(1,d,0)."
    fit = fd.fit(fd.simulate(AR1, PDO_FIT, n, rng=0), AR1)
    return timer(lambda: fit.test({"d": 0.1}, method=method, draws=draws, rng=0))


def growth() -> Iterator[Row]:
    "Time at 10 and 100 times the usual length, and the usual draws."
    for method, draws in (("simulation", 2000), ("fdes", 20_000)):
        usual = one_test(method, 103, draws)
        for factor in (10, 100):
            for what, sizes in (("n", (103 * factor, draws)), ("draws", (103, draws * factor))):
                times = ratio(one_test(method, *sizes), usual, rounds=2)
                yield Row(f"{method} test, {factor} times the {what}", "times the usual time", times)


def memory() -> Iterator[Row]:
    "What a very large test adds to the peak memory of a process that has run a small one."
    for method in ("simulation", "fdes"):
        for label, n, draws in (("a million draws", 103, 10**6), ("n = 100,000", 100_000, None)):
            code = MEMORY.format(method=method, n=n, draws=draws)
            added = json.loads(subprocess.check_output([sys.executable, "-W", "ignore", "-c", code]))
            yield Row(f"{method} test, {label}", "MB added", added / PER_MEGABYTE, 500)


def station(n: int, data: Path | None = None) -> tuple[pd.Series, dict[str, Any], str]:
    "A GNSS record, the options of its fit, and its name: GRAZ if `data` has it, or n simulated days."
    model, rng = NOISE + fd.WhiteNoise(), np.random.default_rng(0)
    options = {"model": model, "detrend": "linear", "cycles": [365.25, 182.625]}
    if data and (file := data / "data/gnss/GRAZ_u.csv").is_file():
        shifts = json.loads((data / "oracle/hector.json").read_text())["GRAZ_u"]["shifts"]
        return pd.read_csv(file, index_col=0, parse_dates=True).mm, options | {"shift": shifts}, "GRAZ"
    days = pd.date_range("1900-01-01", periods=n)
    series = pd.Series(fd.simulate(model, {"d": 0.5, "white": 1}, n, rng=rng), days)
    series.iloc[rng.integers(1, n - 1, n // 50)] = np.nan
    return series, options | {"shift": list(days[n // 9 * np.arange(1, 9)])}, "a simulated station"


def trend_timer(series: pd.Series, options: dict[str, Any]) -> Timer:
    "A function that times a fit with its trend interval."
    return timer(lambda: fd.fit(series, **options).trend())


def hector_timer(program: str, folder: Path, series: pd.Series, shifts: list[Any]) -> Timer:
    "A function that times Hector's estimatetrend on the same model, less the time that it takes to start."
    start, series = pd.Timestamp("1858-11-17"), series.dropna()  # of modified Julian dates
    lines = ["# sampling period 1.0", *(f"# offset {(pd.Timestamp(day) - start).days}" for day in shifts)]
    lines += [f"{day} {value}" for day, value in zip((series.index - start).days, series, strict=True)]
    (folder / "station.mom").write_text("\n".join(lines) + "\n")
    (folder / "estimatetrend.ctl").write_text(HECTOR)
    whole, idle = (
        timer(partial(subprocess.run, [program, *flags], cwd=folder, check=True, capture_output=True))
        for flags in ([], ["--help"])
    )
    return lambda: whole() - idle()


def long_records(unit: Timer, folder: Path, data: Path, hector: str | None) -> Iterator[Row]:
    "Power law plus white noise, with a line, two cycles, eight shifts and gaps."
    series, options, name = station(5000, data)
    ours, work = trend_timer(series, options), f"fit and trend of {name}, n = 5,000"
    if name == "GRAZ":
        theirs, fit = (
            json.loads((data / "oracle/hector.json").read_text())["GRAZ_u"],
            fd.fit(series, **options),
        )
        yield Row("d of GRAZ", "from Hector's", abs(fit.params["d"] - theirs["d"]), 0.03)
        miss = abs(fit.trend().slope - theirs["trend_per_year"]) / theirs["trend_se"]
        yield Row("slope of GRAZ", "standard errors from Hector's", miss, 0.2)
    yield Row(work, "W", ratio(ours, unit), 5000)
    if hector:
        yield Row(
            work,
            "of Hector's time",
            ratio(ours, hector_timer(hector, folder, series, options["shift"]), 2),
            0.2,
        )
    usual, long, work = station(5000)[:2], station(50_000)[:2], "a simulated station, n = 50,000"
    yield Row(work, "times the time at n = 5,000", ratio(trend_timer(*long), trend_timer(*usual), 2), 15)
    pd.to_pickle(long, file := folder / "station.pickle")
    peak = json.loads(subprocess.check_output([sys.executable, "-W", "ignore", "-c", STATION, file]))
    yield Row(work, "MB in all", peak / PER_MEGABYTE, 500)


def long_test(folder: Path, data: Path, before: str | None) -> Iterator[Row]:
    "`fdes test` on sixty years of daily interest rates, beside a checkout of the release `before`."
    file, name = data / "data/layouts/DGS10.csv", "DGS10"
    if not file.is_file():
        rates = pd.Series(fd.simulate(NOISE, {"d": 1}, 16_000, rng=0), pd.bdate_range("1962", periods=16_000))
        file, name = folder / "rates.csv", "a simulated stand-in for DGS10"
        rates.mask(np.arange(16_000) % 24 == 7).rename("rate").to_csv(file, index_label="date")
    command = [sys.executable, "-c", "from fdes_nb.cli.program import main; main()", "test", file.resolve()]
    now, then = (
        timer(
            partial(subprocess.run, [*command, "--null", "d=0.9"], cwd=place, check=True, capture_output=True)
        )
        for place in (None, before)
    )
    if before:
        yield Row(f"fdes test on {name}", "of the time at that release", ratio(now, then, 1), 0.25)
    else:
        yield Row(f"fdes test on {name}", "s", min(now(), now()))


def start_up(folder: Path) -> Iterator[Row]:
    "Whole processes, in the unit F: the time to import NumPy, pandas and SciPy's linalg."
    fdes, python = str(Path(sys.executable).with_name("fdes")), [sys.executable, "-c"]
    demo = [fdes, "test", "nile", "--null", "d=0"]

    def process(command: list[str], cache: str | None = None, backend: str = "auto") -> Timer:
        def run() -> None:
            place = str(folder / cache) if cache else tempfile.mkdtemp(dir=folder)
            environment = os.environ | {"NUMBA_CACHE_DIR": place, "FDES_BACKEND": backend}
            subprocess.run(command, env=environment, check=True, capture_output=True)

        return timer(run)

    unit = process([*python, "import numpy, pandas, scipy.linalg"])
    yield Row("importing NumPy, pandas and scipy.linalg: the unit F", "s", min(unit() for _ in range(ROUNDS)))
    yield Row("import fdes_nb", "F", ratio(process([*python, "import fdes_nb"]), unit), 0.5)
    yield Row("fdes --help", "F", ratio(process([fdes, "--help"]), unit), 0.5)
    yield Row("the README's example, empty cache", "F", ratio(process([*python, EXAMPLE]), unit), 4)
    yield Row("fdes test nile, empty cache", "F", ratio(process(demo), unit), 10)
    yield Row("fdes test nile, later runs", "F", ratio(process(demo, "later"), unit), 4)
    process(demo, "full", "numba")()
    yield Row("fdes test nile, once a larger job has compiled", "F", ratio(process(demo, "full"), unit), 4)


def report(row: Row) -> dict[str, object]:
    "Print the row, and return it with its target in words."
    target = (
        f"at most {row.at_most:g}" if row.at_most else f"at least {row.at_least:g}" if row.at_least else ""
    )
    met = (row.at_least or -np.inf) <= row.value <= (row.at_most or np.inf)
    verdict = ("met" if met else "MISSED") if target else ""
    print(f"{row.work:<60}{row.value:>8.3g} {row.measure:<32}{target:<13}{verdict}".rstrip(), flush=True)
    return {
        "work": row.work,
        "value": row.value,
        "measure": row.measure,
        "target": target,
        "verdict": verdict,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", required=True, help="a Python that has whittlehurst")
    parser.add_argument("--save", help="also write the rows to this CSV file")
    shared = Path(__file__).resolve().parents[2] / "shared"
    parser.add_argument("--data", type=Path, default=shared, help="the folder of reference data, if any")
    parser.add_argument("--hector", help="Hector's estimatetrend, if it is installed")
    parser.add_argument("--before", help="a checkout of an earlier release, to time fdes test against")
    options = parser.parse_args()
    warnings.simplefilter("ignore", fd.InferenceWarning)
    fd.set_backend("numba")
    machine = f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}"
    print(machine)
    with (
        tempfile.TemporaryDirectory() as name,
        subprocess.Popen(
            [options.peer, "-c", PEER], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        ) as peer,
    ):
        groups = [memory(), against_peer(partial(peer_timer, peer, Path(name))), against_numpy()]
        unit = peer_timer(peer, Path(name), fd.simulate(NOISE, {"d": 0.2}, 250, 200, rng=0))
        groups.append(long_records(unit, Path(name), options.data, options.hector))
        groups.append(long_test(Path(name), options.data, options.before))
        rows = [report(row) for group in (*groups, panels(), growth(), start_up(Path(name))) for row in group]
    if options.save:
        with replacing(options.save) as draft:
            pd.DataFrame(rows).assign(machine=machine).to_csv(draft, index=False, float_format="%.3g")


if __name__ == "__main__":
    main()
