"""The process around the answer: consoles, threads, Ctrl-C, caches, file modes and full disks."""

import io
import json
import os
import signal
import stat
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import threadpoolctl
from core_helpers import noise, only_doubts

import fdes_nb as fd
from fdes_nb.base.files import replacing
from fdes_nb.base.parallel import single_threaded

pytestmark = [only_doubts, pytest.mark.skipif(os.name != "posix", reason="uses signals and file modes")]
FDES = [sys.executable, "-m", "fdes_nb"]


@pytest.mark.parametrize("encoding", ["cp1252", "ascii", "cp437"])
def test_every_result_prints_to_a_console_without_unicode(monkeypatch, encoding):
    fit = fd.fit(fd.datasets.nile().rename("Σ flow"), fd.ARFIMA())
    results = [fit, fit.test({"d": 0}, rng=0), fit.confint("d", method="chi2"), fit.density("d")]
    monkeypatch.setattr(sys, "stdout", console := io.TextIOWrapper(io.BytesIO(), encoding))
    print(*results, fit.goodness_of_fit(), fit.periodogram, flush=True)
    assert b"d != 0" in console.buffer.getvalue()


def blas_threads():
    return {each["num_threads"] for each in threadpoolctl.threadpool_info() if each["user_api"] == "blas"}


def test_overlapping_work_in_threads_restores_the_blas_limit():
    first_in, second_in, first_out = (threading.Event() for _ in range(3))

    def first():
        with single_threaded():
            first_in.set()
            second_in.wait(10)
        first_out.set()

    def second():  # enters while the limit is 1, and leaves last
        first_in.wait(10)
        with single_threaded():
            second_in.set()
            first_out.wait(10)

    with threadpoolctl.threadpool_limits(2, "blas"), ThreadPoolExecutor(2) as pool:
        assert blas_threads() == {2}
        for future in [pool.submit(first), pool.submit(second)]:
            future.result()
        assert blas_threads() == {2}
        with threadpoolctl.threadpool_limits(3, "blas"):
            assert blas_threads() == {3}


ANNOUNCED = """
import signal, sys
from fdes_nb.cli import commands, program, sources
from fdes_nb.inference.fits import Fit
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits "ignore"
program.main(["fit", "nile"])  # so that the kernel is loaded
{patched}
sys.argv[1:] = {words!r}
sys.exit(program.main())
"""
BEFORE = "old = {0}; {0} = lambda *a, **k: (print('now', file=sys.stderr, flush=True), old(*a, **k))[1]"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "inside"), [(["interval"], "Fit.confint"), (["fit", "--order", "8,8"], "sources.fit")]
)
def test_ctrl_c_ends_the_command_with_status_130(tmp_path, words, inside):
    np.savetxt(path := tmp_path / "long.txt", noise(100_000))
    program = ANNOUNCED.format(patched=BEFORE.format(inside), words=[words[0], str(path), *words[1:]])
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", program], **pipes) as process:
        assert "now\n" in iter(process.stderr.readline, "")
        time.sleep(1.5)
        process.send_signal(signal.SIGINT)
        try:
            assert process.wait(10) == 130  # the work would take minutes
        finally:
            process.kill()
        assert process.stderr.read().strip() == "fdes: interrupted"


COMPILED = {"FDES_BACKEND": "numba"}


def estimate(command=FDES, **environment):
    done = subprocess.run(
        [*command, "fit", "nile", "--json"], env=os.environ | environment, capture_output=True
    )
    assert done.returncode == 0 and b"Traceback" not in done.stderr
    return round(json.loads(done.stdout)["params"]["d"], 3)


def test_numba_switched_off():
    assert estimate(NUMBA_DISABLE_JIT="1", **COMPILED) == 0.419


@pytest.mark.slow
def test_a_damaged_cache_and_a_full_disk_only_cost_time(tmp_path):
    no_room = ["sh", "-c", 'trap "" XFSZ; ulimit -f 0; exec "$@"', "sh", *FDES]
    assert estimate(no_room, NUMBA_CACHE_DIR=str(tmp_path / "full"), **COMPILED) == 0.419
    assert estimate(NUMBA_CACHE_DIR=str(tmp_path / "cache"), **COMPILED) == 0.419
    for pattern in ("*.nbi", "*.nbc"):
        assert (files := list((tmp_path / "cache").rglob(pattern)))
        for file in files:
            file.write_bytes(b"")
        assert estimate(NUMBA_CACHE_DIR=str(tmp_path / "cache"), **COMPILED) == 0.419


def test_a_replaced_file_keeps_its_mode_and_a_new_one_follows_the_umask(tmp_path):
    (tmp_path / "old").touch(0o600)
    before = os.umask(0o027)
    try:
        for name in ("old", "new"):
            with replacing(tmp_path / name) as draft:
                draft.write_text("x")
    finally:
        os.umask(before)
    assert [stat.S_IMODE((tmp_path / name).stat().st_mode) for name in ("old", "new")] == [0o600, 0o640]


@pytest.mark.parametrize("redirection", [">&-", *["> /dev/full"] * os.path.exists("/dev/full")])
def test_a_closed_or_full_standard_output_is_one_line(redirection):
    done = subprocess.run(["sh", "-c", f'"$@" fit nile {redirection}', "sh", *FDES], capture_output=True)
    (line,) = done.stderr.decode().splitlines()
    assert done.returncode == 2 and line.startswith("fdes: cannot write to standard output")
