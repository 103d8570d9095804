"""The NumPy route and the compiled one agree, and a small job waits for no compiler."""

import os
import subprocess
import sys
from pathlib import Path

import joblib
import numpy as np
import pytest
from core_helpers import only_doubts

import fdes_nb as fd
from fdes_nb.base import backend, parallel
from fdes_nb.saddlepoint import empirical

pytestmark = only_doubts
X = fd.simulate(fd.ARFIMA(1), {"ar1": -0.3, "d": 0.3}, 90, rng=0)


def answers(model, options):
    fit = fd.fit(X, model, **options)
    methods = ["simulation", "wild"] + ["fdes", "exponential", "bootstrap"] * (fit.likelihood != "restricted")
    tests = [fit.test({"d": 0.2}, method=method, draws=199, rng=0) for method in methods]
    return [*fit.params, *fit.se, fit.sigma2, *(each for t in tests for each in (t.statistic, t.pvalue))]


@pytest.mark.parametrize("options", [{}, {"likelihood": "debiased"}, {"shift": 40}], ids=str)
@pytest.mark.parametrize("model", [fd.ARFIMA(), fd.ARFIMA(1), fd.FEXP(1)], ids=str)
def test_both_routes_give_the_same_answers(monkeypatch, model, options):
    compiled = answers(model, options)
    monkeypatch.setenv("FDES_BACKEND", "numpy")
    # Where an objective is flat, its minimum is fixed only to the square root of the rounding.
    np.testing.assert_allclose(answers(model, options), compiled, rtol=1e-5, atol=1e-4)


def test_on_the_numpy_route_a_change_to_the_solver_changes_the_result(monkeypatch):
    monkeypatch.setenv("FDES_BACKEND", "numpy")
    fit, solve = fd.fit(X, fd.ARFIMA()), empirical.solve_saddlepoint
    before = fit.test({"d": 0}, "et", "chi2").statistic
    monkeypatch.setattr(empirical, "solve_saddlepoint", lambda psi: solve(psi + 0.5))
    assert abs(fit.test({"d": 0}, "et", "chi2").statistic - before) > 1


def loaded(program, cache, **environment):
    "The packages that a fresh process, with no compiled code, has imported by the end of `program`."
    program += "\nimport sys; print(*{name.partition('.')[0] for name in sys.modules if sys.modules[name]})"
    environment = os.environ | {"FDES_BACKEND": "", "NUMBA_CACHE_DIR": str(cache)} | environment
    output = subprocess.check_output([sys.executable, "-c", program], env=environment, text=True)
    return set(output.splitlines()[-1].split())


DEMO = "from fdes_nb.cli.program import main; assert main('test nile --null d=0'.split()) == 0"


def test_the_first_answer_loads_nothing_heavy(tmp_path):
    assert not {"numba", "statsmodels", "matplotlib"} & loaded(DEMO, tmp_path)
    helped = "from fdes_nb.cli.program import main\ntry: main(['test', '--help'])\nexcept SystemExit: pass"
    assert not {"pandas", "scipy"} & loaded(helped, tmp_path)


def test_the_package_works_without_numba(tmp_path):
    program = "import sys; sys.modules['numba'] = None\n" + DEMO
    assert "scipy" in loaded(program, tmp_path, FDES_BACKEND="numpy")


def test_a_misspelt_backend(monkeypatch):
    with pytest.raises(fd.InputError, match="numpy"):
        fd.set_backend("nmupy")
    monkeypatch.setenv("FDES_BACKEND", "fast")
    with pytest.raises(fd.InputError, match="FDES_BACKEND"):
        fd.fit(X, fd.ARFIMA())


@pytest.mark.parametrize("n", [9, 40, 200])
@pytest.mark.parametrize("options", [{}, {"taper": 0.3}, {"sigma2": 2.0}], ids=str)
def test_the_compiled_screen_loses_no_doubt(monkeypatch, n, options):
    rng, t = np.random.default_rng(0), np.arange(n)
    faults = [0, np.sin(t), t / n, 8 * (t == 5), np.cos(0.4 * t), rng.normal(size=n) * (t > 0.7 * n) * 3]
    rows = [
        fd.simulate(fd.ARFIMA(1), {"ar1": ar1, "d": d}, n, 20, rng=rng) + rng.uniform(0, 1.5, (20, 1)) * fault
        for fault in faults
        for ar1, d in [(0, -0.45), (0, 0), (0.5, -0.3), (-0.6, 0.4), (0, 0.45)]
    ]
    compiled = fd.fit_many(np.concatenate(rows), fd.ARFIMA(), **options)
    monkeypatch.setenv("FDES_BACKEND", "numpy")
    plain = fd.fit_many(np.concatenate(rows), fd.ARFIMA(), **options)
    assert compiled.warning.equals(plain.warning) and 0.1 < np.mean(plain.warning == "") < 0.9
    np.testing.assert_allclose(compiled.sigma2, plain.sigma2, rtol=1e-6)


def test_workers_that_are_already_running_follow_the_choice(monkeypatch):
    def uses_kernels(job):
        return backend.compiles("a kernel", 0)

    with joblib.parallel_config("loky", n_jobs=2):
        for name in ("numba", "numpy", "numba"):
            monkeypatch.setenv("FDES_BACKEND", name)
            assert parallel.run(uses_kernels, range(4), "asking") == [name == "numba"] * 4


@pytest.mark.parametrize("is_ours", [False, True])
def test_the_cache_of_another_install_is_not_counted(monkeypatch, tmp_path, is_ours):
    from numba.core.caching import UserProvidedCacheLocator

    kernels = Path(fd.__file__).with_name("kernels")
    source = (kernels if is_ours else tmp_path / "other" / "kernels") / "durbin.py"
    folder = tmp_path / UserProvidedCacheLocator.get_suitable_cache_subpath(str(source))
    folder.mkdir()
    version = f"{sys.version_info.major}{sys.version_info.minor}"
    (folder / f"durbin.some_kernel_{backend.digest(kernels)}-1.py{version}.nbi").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    assert backend._is_cached.__wrapped__("some_kernel") == is_ours
