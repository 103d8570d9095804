"""The adapters in `_released/` serve older programs, and nothing in the project needs one."""

import ast
import dataclasses
import json
import lzma
import pickle
import re
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from core_helpers import arfima_spectrum, only_doubts
from scipy import special

import fdes_nb as fd
from fdes_nb._released.tables import MOVED
from fdes_nb.base.notes import Note
from fdes_nb.estimation import frequency_domain
from fdes_nb.estimation.time_domain import ExactML, Restricted

pytestmark = only_doubts
ROOT = Path(__file__).parents[1]
D, NULL = fd.ARFIMA(), {"d": 0}
X = fd.simulate(D, {"d": 0.2}, 80, rng=0)

# Nothing needs an adapter

WORKFLOW = """
import pickle, pkgutil, importlib, numpy as np, matplotlib
matplotlib.use("Agg")
from fdes_nb.cli.program import main
fd.set_backend("numpy")
for found in pkgutil.walk_packages(fd.__path__, "fdes_nb."):
    if "._" not in found.name and "kernels." not in found.name:
        importlib.import_module(found.name)
x, null = fd.simulate(fd.ARFIMA(), {"d": 0.2}, 60, rng=0), {"d": 0}
holed = np.where(np.arange(60) % 17 == 5, np.nan, x)
fits = [fd.fit(x, fd.ARFIMA()), fd.fit(holed, fd.ARFIMA(), detrend="linear", seasonal=2)]
fits += [fd.fit(x, fd.ARFIMA(), shift="search", likelihood="debiased")]
made = [*fits, fd.fit(x, fd.ARFIMA(1, 0)).region(("ar1", "d"), method="chi2"), fits[1].trend()]
for fit in fits:
    made += [fit.test(null, draws=19), fit.confint("d", method="chi2"), fit.density("d", "chi2")]
    made += [fit.forecast(2), fit.goodness_of_fit(), fit.level_check(null, ["lr chi2"], runs=3, n_jobs=1)]
for method in "wild", "double", "exact", "fdes", "exponential", "bootstrap":
    made.append(fits[0].test(null, method=method, alternative="greater", draws=99, rng=0))
made += [fits[0].sensitivity(null, draws=39), fd.qu_test(x, draws=19), fd.memory_estimates(x)]
for result in made:
    repr(pickle.loads(pickle.dumps(result)))
for result in made[:11]:
    result.plot()
fd.fit_many(np.array([x, x[::-1]]), fd.ARFIMA(), null, 1, method="chi2"), fd.select_order(x, 1, 0)
assert main(["test", "nile", "--null", "d=0", "--draws", "19"]) == 0
"""


def released_modules_after(program):
    "The files of `_released/` that a fresh process has loaded once it has run this."
    report = "print(*(name.split('.')[2] for name in sys.modules if name.startswith('fdes_nb._released.')))"
    whole = f"import sys, fdes_nb as fd\n{program}\n{report}"
    done = subprocess.run([sys.executable, "-c", whole], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return set(done.stdout.splitlines()[-1].split())


def test_a_broad_public_workflow_loads_no_adapter():
    assert released_modules_after(WORKFLOW) == {"tables", "amendments"}


def test_an_adapter_is_loaded_when_its_name_is_asked_for():
    assert released_modules_after("") == {"tables"}
    assert released_modules_after("fd.engine.estimate") == {"tables", "amendments", "engine"}


@cache
def bound_in(module):
    "The names that a module's own file binds, and its submodules. An adapter's name is not one."
    path = ROOT.joinpath(*module.split("."))
    file = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
    if "_released" in module or not file.exists():
        return set()
    names = {each.stem for each in path.glob("[a-z]*")} | ({"__version__"} if module == "fdes_nb" else set())
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.FunctionDef | ast.ClassDef | ast.alias):
            names.add(getattr(node, "asname", None) or node.name)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            names.add(node.id)
    return names - set(" ".join(MOVED.get(module.removeprefix("fdes_nb."), {}).values()).split())


def old_names_in(text):
    "The imports that only the hook would answer, and the uses of a renamed field."
    imports = re.findall(r"^\s*from (fdes_nb[\w.]*) import (\([^)]*\)|.*)", text, flags=re.M)
    imports += re.findall(r"^\s*import (fdes_nb[\w.]*)\.(\w+)", text, flags=re.M)
    for module, names in imports:
        wanted = re.findall(r"\w+", re.sub(r"#.*| as \w+", "", names))
        yield from (f"{module}.{name}" for name in wanted if name not in bound_in(module))
    yield from re.findall(r"\b(?:fit|sample)\.(?:whittle|ordinates)\b", text)


def text_of(path):
    text = path.read_text("utf-8")
    if path.suffix == ".ipynb":
        return "\n".join("".join(cell["source"]) for cell in json.loads(text)["cells"])
    return text


def test_no_notebook_or_tool_uses_an_old_name():
    bad = """from fdes_nb import engine, fit
    from fdes_nb.estimation.whittle import (Whittle,\n gram as g)
    from fdes_nb.significance.procedures import Method, METHODS  # or Rubbish
    import fdes_nb.inference.results
    fit.whittle"""
    assert len(list(old_names_in(bad))) == 5
    paths = [*ROOT.glob("nbs/**/*.ipynb"), *ROOT.glob("tools/*.py")]
    found = {str(path.relative_to(ROOT)): sorted(set(old_names_in(text_of(path)))) for path in paths}
    assert {path: names for path, names in found.items() if names and "checkpoints" not in path} == {}


# What a user built on a release


def test_a_subclass_of_the_released_whittle_treats_the_data_and_each_simulated_series():
    from fdes_nb import engine
    from fdes_nb.estimation.whittle import Whittle

    lengths = []

    @dataclasses.dataclass(frozen=True, eq=False)
    class Clipped(Whittle):
        limit: float = 1.0

        def ordinates(self, series):
            lengths.append(len(series))
            return super().ordinates(series.clip(-self.limit, self.limit))

    whittle = Clipped(D, np.ones(len(X)), "mean", limit=0.5)
    estimate = engine.estimate(whittle, ordinates := whittle.ordinates(X[None]))
    fit = fd.Fit(whittle=whittle, ordinates=ordinates[0], estimate=estimate, sigma2=1.0, notes=(), name=None)
    assert fit.params["d"] == pytest.approx(fd.fit(X.clip(-0.5, 0.5), D).params["d"])
    assert fit.whittle is whittle and not isinstance(fd.fit(X, D).whittle, Clipped)
    fit.test(NULL, draws=39, rng=0)
    assert sum(lengths) == 1 + 39


def test_a_subclass_of_the_released_model_is_fitted_and_tested():
    from fdes_nb.models.arfima import Model

    class Mine(Model):
        ranges = {"ar1": (-0.9, 0.9), "d": (-0.4, 0.45)}
        custom = fd.CustomModel(arfima_spectrum, ranges)

        def log_spectrum(self, theta, lam):
            return self.custom.log_spectrum(theta, lam)

        def gradient(self, theta, lam):
            return self.custom.gradient(theta, lam)

        def hessian(self, theta, lam):
            return self.custom.hessian(theta, lam)

        def memory(self, theta):
            return theta[..., 1]

    mine, built_in = (fd.fit(X, model) for model in (Mine(), fd.ARFIMA(1, 0)))
    np.testing.assert_allclose(mine.params, built_in.params, atol=1e-5)
    pvalues = [fit.test(NULL, method="chi2").pvalue for fit in (mine, built_in)]
    assert pvalues[0] == pytest.approx(pvalues[1], rel=1e-4)


def test_a_row_of_statistics_written_with_the_released_names(monkeypatch):
    from fdes_nb import engine
    from fdes_nb.significance.statistics import STATISTICS, Statistic

    def twice(sample, theta):
        at_null, best = (engine.objective(sample.whittle, sample.ordinates, t) for t in (theta, sample.theta))
        return 4 * sample.whittle.m * (at_null - best)

    monkeypatch.setitem(STATISTICS, "twice", Statistic("twice", twice))
    for fit in fd.fit(X, D), fd.fit(X, D, likelihood="restricted"):
        mine, lr = (fit.test({"d": 0.1}, name, draws=99, rng=0) for name in ("twice", "lr"))
        assert mine.statistic == pytest.approx(2 * lr.statistic) and mine.pvalue == lr.pvalue


def test_a_row_of_methods_with_a_subclass_of_the_released_reference(monkeypatch):
    from fdes_nb.significance.procedures import METHODS, Method
    from fdes_nb.significance.pvalues import Reference

    class Square(Reference):
        def cdf(self, t):
            return special.chdtr(1, np.maximum(t, 0))

        def quantile(self, q):
            return special.chdtri(1, 1 - q)

        def pvalue(self, t, lower=False):
            return float(self.cdf(t) if lower else 1 - self.cdf(t)), 0.0

        def doubts(self):
            return ["only a limit"]

    row = Method("mine", lambda sample, statistics, options: [Square() for _ in statistics], "lr", 99)
    monkeypatch.setitem(METHODS, "mine", row)
    assert all(isinstance(each, Method) for each in METHODS.values())
    fit = fd.fit(X, D)
    mine, chi2 = (fit.test(NULL, method=name) for name in ("mine", "chi2"))
    assert mine.pvalue == pytest.approx(chi2.pvalue) and mine.notes == ("only a limit",)
    assert "mine" in repr(mine) and mine.plot().has_data()
    mine, chi2 = (fit.confint("d", method=name) for name in ("mine", "chi2"))
    assert (mine.low, mine.high) == pytest.approx((chi2.low, chi2.high), abs=1e-3)
    rates = fit.level_check(NULL, ["lr mine", "lr chi2"], runs=20, rng=0, n_jobs=1, alpha=0.5).rate
    assert 0 < rates[0] == rates[1]
    table = fd.fit_many(np.array([X, X[::-1]]), D, NULL, 1, method="mine")
    np.testing.assert_allclose(table.pvalue, fit.test(NULL, method="chi2").pvalue, rtol=1e-5)


def test_a_renamed_field_answers_to_both_names():
    fit, other = fd.fit(X, D), fd.fit(X, D, taper=0.1)
    assert fit.whittle is fit.estimator and fit.ordinates is fit.data
    for changes in (
        {"whittle": other.whittle, "ordinates": other.ordinates},
        {"estimator": other.estimator, "data": other.data},
    ):
        changed = dataclasses.replace(fit, **changes)
        assert changed.estimator is other.estimator and changed.data is other.data


@pytest.mark.parametrize(
    "options, kinds",
    [
        ({}, "Whittle"),
        ({"seasonal": 4, "likelihood": "whittle"}, "Whittle Regression"),
        ({"likelihood": "debiased"}, "Whittle Regression"),
        ({"likelihood": "exact"}, "Whittle Regression TimeDomain"),
    ],
)
def test_a_recipe_is_an_instance_of_the_classes_that_it_was(options, kinds):
    homes = {"Whittle": "whittle", "Regression": "regressors", "TimeDomain": "restricted"}
    classes = [getattr(getattr(fd.estimation, home), name) for name, home in homes.items()]
    fit = fd.fit(X, D, **options)
    for whittle in fit.whittle, pickle.loads(pickle.dumps(fit.whittle)):
        assert [each.__name__ for each in classes if isinstance(whittle, each)] == kinds.split()
        np.testing.assert_allclose(whittle.ordinates(X), fit.ordinates, atol=1e-12)
    assert isinstance(fit.estimator, frequency_domain.Whittle) == fit.estimator.has_equation


def test_a_released_pickle_opens_as_the_classes_of_today():
    from fdes_nb.significance.procedures import METHODS
    from fdes_nb.significance.statistics import STATISTICS

    stored = pickle.loads(lzma.decompress((ROOT / "tests/released/9fac8cb/results.pickle.xz").read_bytes()))
    results = {name: pickle.loads(each) for name, each in stored.items()}
    for result in results.values():
        assert b"_released" not in pickle.dumps(result)
        assert all(isinstance(note, Note) for note in getattr(result, "notes", ()))
    kinds = [type(results[name].estimator) for name in ("plain", "whittle seasons", "restricted", "exact")]
    assert kinds == [frequency_domain.Whittle, frequency_domain.Whittle, Restricted, ExactML]
    procedure = results["ar: region fdes"].inversion.procedure
    assert type(procedure.method) is type(METHODS["fdes"]) and procedure.statistics == (STATISTICS["wald"],)
    limits = [results[name]._has_limit for name in ("qu", "search: any shift", "plain: exact", "plain: chi2")]
    assert limits == [False, False, False, True]
    assert results["exog: interval of z"]._has_unit and not results["plain: interval"]._has_unit
