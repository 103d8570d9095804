"""Work spread over threads, processes and a cluster: the same answers, no waste, and a way to stop it.

Timeouts here only keep a broken run from hanging; nothing is asserted about speed.
"""

import io
import json
import os
import select
import signal
import subprocess
import sys
import textwrap
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import joblib
import numpy as np
import pandas as pd
import pytest
import threadpoolctl
from core_helpers import METHODS, doubts, noise, only_doubts, quiet_fit

import fdes_nb as fd
from fdes_nb.analyses.plans import Plan

pytestmark = only_doubts
D, AR, ROWS, PATIENCE = fd.ARFIMA(), fd.ARFIMA(1, 0), noise((12, 60)), 300
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs a pseudo-terminal, signals or /proc")


@pytest.fixture(scope="module")
def fit():
    return quiet_fit(ROWS[0], AR)


def watched_model(watch):
    "A model that calls `watch()` wherever its spectrum is evaluated."

    def spectrum(lam, d):
        watch()
        return lam ** (-2 * d)

    return fd.CustomModel(spectrum, {"d": (-0.5, 1)})


# The same seed, the same result


def everything(fit, n_jobs=None):
    "One of each kind of random work, each large enough to be cut into several chunks."
    draws = {"fdes": 2600, "exponential": 2600, "double": 251}
    results = [fit.test({"d": 0.1}, "wald", m, draws=draws.get(m, 300), rng=1) for m in METHODS]
    results += [fit.confint("d", method="simulation", draws=39, rng=1), fit.density("d", "bootstrap", 300, 1)]
    results += [fit.goodness_of_fit("simulation", 300, 1)]
    many = fd.fit_many(ROWS, AR, {"d": 0}, n_jobs, draws=39, rng=1)
    study = fd.level_study(D, {"d": 0}, 30, {"d": 0}, ["lr simulation"], 60, 1, n_jobs, alpha=0.5)
    return [result.to_dict() for result in results] + [many.to_dict(), study.to_dict()]


@pytest.fixture(scope="module")
def alone(fit):
    with joblib.parallel_config(n_jobs=1), doubts():
        return everything(fit, 1)


@pytest.mark.parametrize(
    "backend, n_jobs", [(None, None), (None, 3), ("sequential", 1), ("threading", 5), ("loky", 2)]
)
def test_the_same_seed_gives_the_same_result(fit, alone, backend, n_jobs):
    with joblib.parallel_config(**({"backend": backend, "n_jobs": n_jobs} if backend else {})):
        assert everything(fit, n_jobs) == alone


@linux
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_backend_that_only_has_plain_pickle(fit, alone):
    with joblib.parallel_config("multiprocessing", n_jobs=2):
        assert everything(fit) == alone


def test_a_study_that_moves_to_processes_by_itself():
    arguments = D, {"d": 0}, 30, {"d": 0}, ["lr chi2"], 400, 1
    tables = [fd.level_study(*arguments, n_jobs, alpha=0.5, innovations="t6") for n_jobs in (1, 2)]
    assert tables[0].equals(tables[1])


def test_seeds_and_generators(fit):
    def draws(rng):
        return fit.test({"d": 0}, draws=600, rng=rng).quantile(np.arange(1, 601) / 601)

    generator, state = np.random.default_rng(1), np.random.get_state()[1].copy()
    first, second = draws(generator), draws(generator)
    assert np.array_equal(first, draws(1)) and np.array_equal(np.random.get_state()[1], state)
    assert len(np.unique(np.r_[first, second, draws(2), draws(None)])) > 0.99 * 2400  # no stream is reused


def test_calls_from_several_threads(fit, alone):
    before = threadpoolctl.threadpool_info()
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(lambda _: everything(fit), range(3), timeout=PATIENCE)) == [alone] * 3
    assert threadpoolctl.threadpool_info() == before


# No oversubscription


def blas_threads(controller):
    return {library["num_threads"] for library in controller.select(user_api="blas").info()}


@pytest.mark.parametrize("n_jobs", [1, 2])
@pytest.mark.parametrize("work", ["fit_many", "level_study", "test", "confint"])
def test_workers_start_no_threads_of_their_own(work, n_jobs):
    controller, seen, caller = threadpoolctl.ThreadpoolController(), [], threading.current_thread()
    model = watched_model(
        lambda: seen.append((threading.current_thread(), threading.active_count(), blas_threads(controller)))
    )
    fit, idle = fd.fit(ROWS[0], model), threading.active_count()
    calls = {
        "fit_many": lambda: fd.fit_many(ROWS[:3], model, {"d": 0}, draws=251, rng=0),
        "level_study": lambda: fd.level_study(model, {"d": 0}, 30, {"d": 0}, ["lr chi2"], 150, 0),
        "test": lambda: fit.test({"d": 0}, draws=501, rng=0),
        "confint": lambda: fit.confint("d", 0.5, draws=19, rng=0),
    }
    with controller.limit(limits=2, user_api="blas"), joblib.parallel_config(n_jobs=n_jobs):
        outside = blas_threads(controller)
        calls[work]()
        assert blas_threads(controller) == outside
    in_workers = [entry for entry in seen if entry[0] is not caller]
    assert bool(in_workers) == (n_jobs > 1)
    assert all(blas <= {1} for _, _, blas in in_workers)
    assert max(count for _, count, _ in seen) <= idle + n_jobs + 3  # a pool has three threads of housekeeping


def test_every_core_is_used_by_default():
    threads, caller = set(), threading.current_thread()
    fit = fd.fit(ROWS[0], watched_model(lambda: threads.add(threading.current_thread())))
    fit.test({"d": 0}, draws=300, rng=0)
    assert bool(threads - {caller}) == (joblib.cpu_count() > 1)


# Many series

BAD_SERIES = {
    "5 values and 55 missing": lambda x: np.where(np.arange(60) % 12, np.nan, x),
    "60 missing": lambda x: x * np.nan,
    "infinite.*position 3": lambda x: np.where(np.arange(60) == 3, -np.inf, x),
    "constant": lambda x: 0 * x,
    "is constant": lambda x: 0 * x + 0.1,
    "straight line": lambda x: np.arange(60.0),
    "unit": lambda x: 1e300 * x,
    "change its unit": lambda x: 1e-300 * x,
    "text at position 5": lambda x: np.array([*x[:5], "n/a", *x[6:]], dtype=object),
    "complex": lambda x: x + 1j,
    "dates": lambda x: pd.date_range("2000", periods=60),
    "text at position 0": lambda x: ["a"] * 60,
}


@pytest.mark.parametrize("null", [None, {"d": 0}], ids=str)
@pytest.mark.parametrize("reason", BAD_SERIES)
def test_a_bad_series_gets_its_reason_and_stops_nothing(reason, null):
    good = pd.DataFrame(ROWS[:5].T, columns=list("abcde"))
    bad = good.assign(**dict.fromkeys("acd", BAD_SERIES[reason](ROWS[0])))  # c and d fill a whole chunk
    clean, table = (fd.fit_many(rows, AR, null, detrend="linear", draws=19, rng=0) for rows in (good, bad))
    failed = table.loc[list("acd")]
    assert failed["error"].str.contains(reason).all() and not failed["converged"].any()
    assert failed.select_dtypes(float).isna().all(axis=None)
    own = table.columns.difference(["qvalue"])  # which depends on all the series
    pd.testing.assert_frame_equal(table.loc[list("be"), own], clean.loc[list("be"), own], rtol=1e-9)


@pytest.mark.parametrize("entry", ["n/a", 1j, np.inf], ids=repr)
def test_a_bad_value_in_a_list_of_series(entry):
    rows = ROWS[:3].tolist()
    rows[1][7] = entry
    errors = fd.fit_many(rows, D)["error"]
    assert "position 7" in errors[1] and errors[0] == errors[2] == ""


def test_masked_cells_and_panels_with_nothing_usable():
    masked = np.ma.masked_array(ROWS[:2], [[True] * 60, [False] * 60])
    assert fd.fit_many(masked, D)["error"].str.contains("missing").tolist() == [True, False]
    assert fd.fit_many(np.ones((3, 60)), D, {"d": 0})["error"].str.contains("constant").all()
    assert fd.fit_many(np.empty((0, 60)), D).empty


@pytest.mark.parametrize("method", METHODS)
def test_a_series_that_defeats_the_test_stops_nothing(method):
    rows = [np.cos(np.pi * np.arange(60) / 6), np.tile([1.0, 0, -1, 0], 15), np.eye(60)[9], ROWS[0]]
    table = fd.fit_many(rows, AR, {"d": 0}, method=method, draws=19, rng=0)
    assert (table["pvalue"].between(0, 1) | table["warning"].str.contains("no p-value")).all()
    assert table["pvalue"].notna().iloc[-1]


@pytest.mark.parametrize(
    "options", [{}, {"taper": 0.1, "detrend": "linear"}, {"sigma2": 2.0}, {"centre": False}], ids=str
)
@pytest.mark.parametrize("model", [D, AR, fd.FEXP(2)], ids=str)
def test_each_row_is_the_fit_of_its_series(model, options):
    rows = np.asfortranarray([*ROWS[:3], ROWS[3].cumsum()], dtype=np.float32)
    table = fd.fit_many(rows, model, {"d": 0}, method="chi2", **options)
    for x, (_, row) in zip(rows, table.iterrows(), strict=True):
        fit = fd.fit(x, model, **options)
        result = fit.test({"d": 0}, method="chi2")
        wanted = [
            *fit.params,
            *fit.se,
            fit.sigma2,
            fit.converged,
            fit.on_boundary,
            result.statistic,
            result.pvalue,
        ]
        assert row.iloc[: len(wanted)].tolist() == pytest.approx(wanted, rel=1e-6)
        assert row["warning"] == "; ".join(fit.notes)


# A cluster


@pytest.mark.slow
def test_dask_with_a_worker_killed_midway(tmp_path):
    distributed = pytest.importorskip("distributed")
    log, victim, here = tmp_path / "pids", tmp_path / "victim", os.getpid()

    def watch():
        "Each worker signs the log. The first to find 20 signatures there dies, in the middle of its task."
        if os.getpid() == here:
            return
        with log.open("a") as file:
            file.write(f"{os.getpid()}\n")
        if len(log.read_text().split()) >= 20:
            try:
                victim.mkdir()
            except FileExistsError:
                return
            (victim / str(os.getpid())).touch()
            os._exit(1)

    def work():
        model = watched_model(watch)
        many = fd.fit_many(ROWS, model, {"d": 0}, draws=39, rng=1).to_dict()
        return (
            many,
            fd.fit(ROWS[0], model).test({"d": 0}, draws=600, rng=1).to_dict(),
            fd.fit_many(ROWS, AR, {"d": 0}, draws=39, rng=1).to_dict(),
        )

    wanted = work()
    assert not log.exists()
    private = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs=private,
            local_directory=tmp_path,
            memory_limit=0,
            death_timeout=PATIENCE,
        ) as cluster,
        distributed.Client(cluster, timeout=PATIENCE) as client,
    ):
        workers = set(client.run(os.getpid).values())
        with joblib.parallel_config(backend="dask"):
            assert work() == wanted
    (killed,), signatures = (
        [int(path.name) for path in victim.iterdir()],
        list(map(int, log.read_text().split())),
    )
    assert killed in workers and workers <= set(signatures) and signatures[-1] != killed


# Whole processes: terminals, Ctrl-C, memory and import


def python(script):
    return [sys.executable, "-W", "ignore", "-c", textwrap.dedent(script)]


def output_of(script, **options):
    done = subprocess.run(python(script), capture_output=True, text=True, timeout=PATIENCE, **options)
    assert done.returncode == 0, done.stderr
    return done


@contextmanager
def on_a_terminal(script):
    "The running script, and a function that reads its terminal until some text appears."
    import pty
    import termios

    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 100))
    process = subprocess.Popen(python(script), stdin=subprocess.DEVNULL, stdout=theirs, stderr=theirs)
    os.close(theirs)

    def read_until(text):
        seen, deadline = b"", time.monotonic() + PATIENCE
        while text.encode() not in seen:
            assert select.select([ours], [], [], max(deadline - time.monotonic(), 0))[0], seen
            try:
                seen += os.read(ours, 1)
            except OSError:
                pytest.fail(f"the script ended without printing {text!r}: {seen!r}")
        return seen.decode(errors="replace")

    try:
        yield process, read_until
    finally:
        process.kill()
        process.wait()
        os.close(ours)


@linux
@pytest.mark.slow
def test_long_work_shows_a_bar_and_ctrl_c_stops_it():
    "Each job would take hours. Its spectrum counts its calls, which shows that no worker carries on."
    script = """
        import signal, time, numpy as np, fdes_nb as fd
        signal.signal(signal.SIGINT, signal.default_int_handler)
        calls = []
        def spectrum(lam, d):
            calls.append(time.sleep(0.02))
            return lam ** (-2 * d)
        model = fd.CustomModel(spectrum, {"d": (-0.5, 1)})
        rows = np.random.default_rng(0).normal(size=(20000, 20))
        fit = fd.fit(rows[0], model)
        for job in (
            lambda: fit.test({"d": 0}, draws=10**7),
            lambda: fd.fit_many(rows, model, {"d": 0}, 2, draws=19),
            lambda: fit.log_density(np.zeros((5 * 10**6, 1))),
        ):
            try:
                job()
            except KeyboardInterrupt:
                start, before = len(calls), -1
                while before < len(calls) < start + 1000:
                    before = len(calls)
                    time.sleep(0.5)
                print("stopped" if before == len(calls) else "running", "END", flush=True)
        print("still usable", fit.test({"d": 0}, draws=300).draws, "END")
    """
    with on_a_terminal(script) as (process, read_until):
        for label in "refitting", "fitting", "evaluating":
            read_until(f"\r{label}:")
            assert "%|" in read_until("chunk")
            process.send_signal(signal.SIGINT)
            assert "stopped" in read_until("END")
        assert "still usable 300" in read_until("END")
        assert process.wait(PATIENCE) == 0


def test_ctrl_c_also_stops_the_chunks_that_are_under_way():
    "One chunk of `fit_many` holds a series' whole simulation; Python cannot exit or rest until that ends."
    calls, caller, over = [], threading.current_thread(), threading.Event()

    def watch():
        if threading.current_thread() is not caller:
            calls.append(threading.current_thread())
            if next(counter) == 50:
                signal.pthread_kill(caller.ident, signal.SIGINT)
            if over.is_set():
                raise RuntimeError("the test is over")

    counter, previous = iter(range(10**9)), signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            fd.fit_many(ROWS[:4], watched_model(watch), {"d": 0}, 2, draws=10**6, rng=0)
        start = len(calls)
        while any(thread.is_alive() for thread in set(calls)) and len(calls) < start + 500:
            time.sleep(0.05)
        assert len(calls) < start + 500  # 250 refits take about 30 calls
    finally:
        over.set()
        signal.signal(signal.SIGINT, previous)
        for thread in set(calls):
            thread.join(PATIENCE)


def test_import_is_light_and_a_pipe_gets_no_bar(tmp_path):
    script = """
        import sys, time
        from numba.core import event
        with event.install_recorder("numba:compile") as recorder:
            import fdes_nb as fd
        assert not recorder.buffer, "something was compiled"
        assert not {"matplotlib", "statsmodels", "scipy.stats"} & set(sys.modules)

        import numpy as np
        slow = []
        def spectrum(lam, d):
            time.sleep(slow.pop() if slow else 0)
            return lam ** (-2 * d)
        model = fd.CustomModel(spectrum, {"d": (-0.5, 1)})
        fit = fd.fit(np.random.default_rng(0).normal(size=30), model)
        slow += [0.3] * 10  # well past the second after which a bar appears
        print(fit.test({"d": 0}, draws=1000, rng=0).draws)
    """
    done = output_of(script, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "FDES_BACKEND": "auto"})
    assert (done.stdout, done.stderr) == ("1000\n", "") and not list(tmp_path.rglob("*.nb?"))


@linux
@pytest.mark.slow
def test_memory_is_bounded_by_chunks():
    script = """
        import json, re, joblib, numpy as np, fdes_nb as fd
        def peak():
            return int(re.search(r"VmHWM:\\s+(\\d+)", open("/proc/self/status").read())[1]) / 1024
        x, model, added = np.random.default_rng(0).normal(size=100_000), fd.ARFIMA(1, 0), {}
        short, tiny = fd.fit(x[:103], model), fd.fit(x[:16], fd.ARFIMA())
        short.test({"d": 0}, method="fdes", draws=100), tiny.test({"d": 0}, draws=19)
        start = peak()
        with joblib.parallel_config(n_jobs=2):
            long = fd.fit(x, fd.ARFIMA())
            for draws in 20, 160:
                long.test({"d": 0}, draws=draws, rng=0)
                added[draws] = peak() - start
            short.test({"d": 0}, method="fdes", draws=10**6, rng=0)
            tiny.test({"d": 0}, draws=10**6, rng=0)
            added["million"] = peak() - start
        print(json.dumps(added))
    """
    added = json.loads(output_of(script).stdout)
    print(added)
    assert added["160"] - added["20"] < 50  # keeping the 140 further series would take 107 MB
    assert added["million"] < 500


def test_a_fit_that_lasts_shows_a_bar_and_clears_it(monkeypatch):
    drawn = threading.Event()

    class Terminal(io.StringIO):
        def isatty(self):
            return True

        def flush(self):
            drawn.set()

    dated = Plan.dated
    monkeypatch.setattr(Plan, "dated", lambda *arguments: drawn.wait(60) and dated(*arguments))
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    quiet_fit(noise(), D)
    *_, bar, blank, end = terminal.getvalue().split("\r")
    assert bar.startswith("fitting: |") and (blank, end) == (" " * len(bar), "")
