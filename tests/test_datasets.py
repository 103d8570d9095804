"""The named data sets, and the PDO download against a local server."""

import http.server
import socket
import threading

import numpy as np
import pytest
import urllib3
from statsmodels import datasets as source

from fdes_nb import datasets
from fdes_nb.base.errors import InputError


def table(value):
    "A made-up file in NOAA's layout."
    rows = [f"{year}" + f"{value + year % 3:6.2f}" * 12 for year in range(1900, 2025)]
    return "\n".join([" Index:", "Year Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec", *rows, ""]).encode()


GOOD = table(0.25)
FAULTS = {
    "server error": ({"status": 503}, "answered 503"),
    "not found": ({"status": 404}, "answered 404"),
    "error page": ({"body": b"<html><body>Down for maintenance</body></html>"}, "web page"),
    "empty": ({"body": b""}, "empty"),
    "connection cut": ({"body": GOOD[:-500], "length": len(GOOD)}, "connection failed"),
    "cut between rows": ({"body": GOOD[: GOOD.index(b"2001")]}, "every month"),
    "cut in the last number": ({"body": GOOD[:-2]}, "cut off"),
    "silence": ({"silent": True}, "no answer"),
}


class Handler(http.server.BaseHTTPRequestHandler):
    "Gives the server's `replies` in turn, and then the last one again."

    def do_GET(self):
        reply = self.server.replies[min(self.server.requests, len(self.server.replies) - 1)]
        self.server.requests += 1
        if reply.get("silent"):
            self.server.finished.wait(10)
            return
        body = reply.get("body", GOOD)
        self.send_response(reply.get("status", 200))
        self.send_header("Content-Length", str(reply.get("length", len(body))))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *args):
        pass


@pytest.fixture(autouse=True)
def server(monkeypatch, tmp_path):
    "Stands in for NOAA in every test here, with an empty cache."
    local = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    local.replies, local.requests, local.finished = [{}], 0, threading.Event()
    threading.Thread(target=local.serve_forever, args=(0.01,), daemon=True).start()
    monkeypatch.setattr(datasets, "PDO_URL", f"http://127.0.0.1:{local.server_port}/pdo.dat")
    monkeypatch.setattr(datasets, "PAUSES", (0, 0, 0))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("FDES_CACHE", str(tmp_path / "cache"))
    monkeypatch.delenv("FDES_DATA", raising=False)
    yield local
    local.finished.set()
    local.shutdown()
    local.server_close()


def test_download_happens_once_and_can_be_refreshed(server):
    server.replies = [{}, {"body": table(0.5)}]
    assert [datasets.pdo()[1920], datasets.pdo()[1920], server.requests] == [0.25, 0.25, 1]
    assert [datasets.pdo(refresh=True)[1920], datasets.pdo()[1920], server.requests] == [0.5, 0.5, 2]


@pytest.mark.parametrize("fault", FAULTS)
def test_bad_download_is_retried_and_never_cached(fault, server, tmp_path, monkeypatch):
    reply, reason = FAULTS[fault]
    server.replies = [reply]
    if reply.get("silent"):
        monkeypatch.setattr(datasets, "TIMEOUT", 0.2)
    with pytest.raises(InputError, match=f"{reason}.*FDES_DATA"):
        datasets.pdo()
    assert server.requests > 1
    assert list((tmp_path / "cache").iterdir()) == []


def test_retry_recovers(server):
    server.replies = [FAULTS["server error"][0], FAULTS["connection cut"][0], {}]
    assert (len(datasets.pdo()), server.requests) == (103, 3)


def test_failed_refresh_keeps_the_old_copy(server):
    server.replies = [{}, FAULTS["error page"][0]]
    before = datasets.pdo()
    with pytest.raises(InputError):
        datasets.pdo(refresh=True)
    assert datasets.pdo().equals(before)


def test_damaged_cache_is_replaced(server, tmp_path):
    datasets.pdo()
    (tmp_path / "cache" / datasets.PDO_FILE).write_bytes(GOOD[:3000])
    assert (len(datasets.pdo()), server.requests) == (103, 2)


def test_offline_says_how_to_supply_the_file(monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setattr(datasets, "PDO_URL", f"http://127.0.0.1:{closed.getsockname()[1]}/pdo.dat")
        with pytest.raises(InputError, match="connection failed.*path=.*FDES_DATA"):
            datasets.pdo()


def test_path_wins_over_folder_wins_over_download(server, tmp_path, monkeypatch):
    (tmp_path / datasets.PDO_FILE).write_bytes(table(1))
    (tmp_path / "own.dat").write_bytes(table(2))
    monkeypatch.setenv("FDES_DATA", str(tmp_path))
    assert [datasets.pdo(path=tmp_path / "own.dat")[1920], datasets.pdo()[1920], server.requests] == [2, 1, 0]


@pytest.mark.parametrize("name", ["ersst.v5.pdo.dat", "ersst.v5.pdo.2026-03.dat"])
def test_real_file_passes_the_download_check(shared, server, name):
    server.replies = [{"body": (shared / "data" / "pdo" / name).read_bytes()}]
    x = datasets.pdo()
    assert x.attrs["description"].startswith("PDO: 1920 to 2022, n = 103")
    assert x.mean() == pytest.approx(-0.2944, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "values", "span"),
    [
        ("nile", lambda: source.nile.load_pandas().data["volume"], "1871 to 1970"),
        ("sunspots", lambda: source.sunspots.load_pandas().data["SUNACTIVITY"], "1700 to 2008"),
        ("elnino", lambda: source.elnino.load_pandas().data.to_numpy()[:, 1:].ravel(), "1950-01 to 2010-12"),
        ("inflation", lambda: source.macrodata.load_pandas().data["infl"][1:], "1959Q2 to 2009Q3"),
    ],
)
def test_data_set_matches_statsmodels(name, values, span):
    x = datasets.load(name)
    np.testing.assert_array_equal(x, values())
    assert x.attrs["description"] == f"{x.name}: {span}, n = {len(x)}"


def test_load_applies_options_to_data_sets():
    assert datasets.load("Inflation", start="1960Q1", end="1969", aggregate="year").index.tolist() == [
        *range(1960, 1970)
    ]
    assert len(datasets.load("pdo", start=None, aggregate=None, sheet=None)) == 103
    assert len(datasets.load("pdo", start="2020", aggregate="month")) == 36
    with pytest.raises(InputError, match="column applies to files"):
        datasets.load("nile", column="x")


def test_load_prefers_a_file_and_lists_the_names(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "nile").write_text("3\n1\n2\n")
    (tmp_path / "sunspots").mkdir()
    assert datasets.load("nile").tolist() == [3, 1, 2]
    assert len(datasets.load("sunspots")) == 309
    with pytest.raises(InputError, match="did you mean elnino.*pdo, nile, sunspots, elnino, inflation"):
        datasets.load("el nino")


def test_a_download_cut_between_rows_is_refused_where_urllib3_does_not_check(server, monkeypatch):
    build = urllib3.HTTPResponse.__init__
    monkeypatch.setattr(
        urllib3.HTTPResponse,
        "__init__",
        lambda self, *args, **options: build(self, *args, **options | {"enforce_content_length": False}),
    )
    server.replies = [{"body": GOOD[: GOOD.index(b"2024")], "length": len(GOOD)}]
    with pytest.raises(InputError, match="connection failed"):
        datasets.pdo()


def test_the_cached_download_follows_the_umask(tmp_path):
    datasets.pdo()
    (tmp_path / "plain").touch()
    assert (tmp_path / "cache" / datasets.PDO_FILE).stat().st_mode == (tmp_path / "plain").stat().st_mode
