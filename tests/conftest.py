"""Fixtures that several test files use."""

import os
from pathlib import Path

import pytest
from hypothesis.internal.conjecture import providers

ROOT = Path(__file__).parents[1]
os.environ.setdefault("MPLBACKEND", "Agg")

# Hypothesis mixes in constants from whichever of our modules a worker has imported so far, so even seeded
# examples would depend on the order of the tests. It has no setting for this; its version is pinned.
providers.is_local_module_file = lambda path: False


@pytest.fixture(scope="session")
def shared():
    "The folder of reference data and results beside the checkout. Under `.ci/run` its absence is a failure."
    folder = ROOT.parent / "shared"
    if not (folder / "oracle").is_dir():
        stop = pytest.fail if os.environ.get("FDES_NO_SKIPS") else pytest.skip
        stop("the reference data are other people's and are not shipped; ../shared is absent")
    return folder


@pytest.fixture(params=["numpy", "numba"])
def backend(request, monkeypatch):
    "Run the test once on each back end."
    monkeypatch.setenv("FDES_BACKEND", request.param)
    return request.param


@pytest.fixture(autouse=True)
def compiled_where_it_is_the_subject(request, monkeypatch):
    "These files compare the kernels with NumPy, and left to choose, the package might take NumPy for both."
    if request.path.name in ("test_kernels.py", "test_backends.py"):
        monkeypatch.setenv("FDES_BACKEND", "numba")
