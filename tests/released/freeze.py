"""Record what a release offers, so that later ones can be held to it.

Run it from a checkout of that release: `PYTHONPATH=.:TESTS python -m released.freeze FOLDER`,
where TESTS is the folder that holds this one.
"""

import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import lzma
import pickle
import pkgutil
import sys
import tempfile
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from core_helpers import custom_arfima

import fdes_nb as fd
from fdes_nb.cli import main
from fdes_nb.reports import plain

from . import cases, program

POINTS = [(-0.4, 0.2), (0.0, 0.3), (0.6, 0.6), (-0.8, -0.3)]  # at which a region is questioned
BULKY = ("ar: region chi2", "ar: region bootstrap")  # one stored grid is enough
UNSETTLED = ("ends", "doubts_at")  # where each start of a search ended, and a cache: not answers


def arguments(thing):
    "Name, kind and default of each parameter. A default that is not a plain value is just `set`."
    try:
        parameters = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return []

    def default(value):
        if value is inspect.Parameter.empty:
            return "required"
        return repr(value) if isinstance(value, str | int | float | tuple | None) else "set"

    return [f"{each.name} {each.kind.name} {default(each.default)}" for each in parameters]


def surface(module):
    "The arguments of each name in the module's `__all__`, and of the members that the package gave it."
    found = {}
    for name in module.__all__:
        thing = getattr(module, name)
        ours = getattr(thing, "__module__", "").startswith("fdes_nb")
        found[name] = arguments(thing) if ours else []
        for base in getattr(thing, "__mro__", ()) if ours else ():
            members = vars(base) if base.__module__.startswith("fdes_nb") else ()
            for member in (member for member in members if not member.startswith("_")):
                value = getattr(thing, member)
                found[f"{name}.{member}"] = arguments(value) if inspect.isfunction(value) else []
    return found


def results():
    "One result of every kind that a5a3129 had, from fixed seeds."
    model = fd.ARFIMA(1, 0)
    x = fd.simulate(model, {"ar1": -0.4, "d": 0.2}, 120, rng=0)
    fit, null = fd.fit(x, model, taper=0.1), {"d": 0}
    made = {"fit": fit, "periodogram": fd.periodogram(x), "statistic": fd.CressieRead(-0.5)}
    for name, other in {"fexp": fd.FEXP(1), "fgn": fd.FGN(), "custom": custom_arfima()}.items():
        made[f"fit {name}"] = fd.fit(x, other)
    for method in ("simulation", "double", "fdes", "exponential", "bootstrap", "chi2"):
        made[f"test {method}"] = fit.test(null, method=method, draws=400, rng=1)
    made["test et"] = fit.test(null, "et", "chi2", "greater")
    made["interval"] = fit.confint("d", draws=199, rng=2)
    made["region"] = fit.region(("ar1", "d"), draws=400, rng=3)
    made["density"] = fit.density("d", "bootstrap", draws=199, rng=4)
    made["goodness"] = fit.goodness_of_fit("simulation", draws=199, rng=5)
    made["levels"] = fit.level_check(null, [("lr", "chi2")], runs=50, rng=6)
    made["orders"] = fd.select_order(x, 1, 0)
    return made


def is_costly(result):
    "Whether it is a region whose grid takes a simulation at each point."
    return isinstance(result, fd.Region) and result.method not in ("chi2", "fdes", "bootstrap")


def facts(result):
    "A result as strict JSON. A region answers at a few points, in place of its large grid."
    if hasattr(result, "columns"):
        table = json.loads(result.to_json(double_precision=15, default_handler=str))
        return table | plain({key: result.attrs[key] for key in ("verdict", "notes") if key in result.attrs})
    if isinstance(result, dict):
        return plain(result)
    if not hasattr(result, "to_dict"):
        return dataclasses.asdict(result)
    found = {"notes": result.notes, "method": result.method} if is_costly(result) else result.to_dict()
    if isinstance(result, fd.Region):
        found["contains"] = [result.contains(point) for point in POINTS]
    if isinstance(result, fd.TestResult):
        found["quantiles"] = [result.quantile(q) for q in (0.3, 0.9)]
    return plain({key: value for key, value in found.items() if key != "inside"})


def numbers(value, like=None, depth=0):
    "Anything as JSON. Of an object, `.name` holds each public attribute, or each that the record `like` has."
    if isinstance(like, dict) and like and all(key.startswith(".") for key in like):
        return {key: numbers(getattr(value, key[1:]), each, depth + 1) for key, each in like.items()}
    if isinstance(value, np.ndarray | np.generic):
        flat = np.ravel(value)
        flat = np.r_[flat.real, flat.imag] if np.iscomplexobj(flat) else flat
        values = [each if np.isfinite(each) else str(each) for each in flat.tolist()]
        return {"shape": list(value.shape), "values": values} if value.ndim else values[0]
    if value is None or isinstance(value, str | int | float):
        return str(value) if isinstance(value, float) and not np.isfinite(value) else value
    if hasattr(value, "to_dict"):
        return facts(value)
    if isinstance(value, dict):
        return {str(key): numbers(each, (like or {}).get(str(key)), depth) for key, each in value.items()}
    if type(value) in (list, tuple):
        likes = like if isinstance(like, list) and len(like) == len(value) else [None] * len(value)
        return [numbers(each, other, depth) for each, other in zip(value, likes, strict=True)]
    if like == "an object" or depth > 1 or not type(value).__module__.startswith("fdes_nb"):
        return "an object"
    members = {name: getattr(value, name) for name in dir(value) if name[0] != "_" and name not in UNSETTLED}
    kept = {name: each for name, each in members.items() if not callable(each)}
    return {f".{name}": numbers(each, None, depth + 1) for name, each in kept.items()} or "an object"


def thinned(value):
    "The same JSON, with each long list of numbers cut to its length and a dozen of them."
    if isinstance(value, dict):
        return {key: thinned(each) for key, each in value.items()}
    if not isinstance(value, list):
        return float(f"{value:.10g}") if isinstance(value, float) else value
    if len(value) <= 24 or any(isinstance(each, list | dict) for each in value):
        return [thinned(each) for each in value]
    step = len(value) // 12 | 1
    return {"length": len(value), "every": step, "kept": thinned(value[::step])}


def answer(command):
    "What `fdes` prints for the command with `--json`. FILE is a table of simulated series."
    with contextlib.redirect_stdout(io.StringIO()) as output, tempfile.TemporaryDirectory() as folder:
        cases.write_file(path := Path(folder, "table.csv"))
        assert main([str(path) if word == "FILE" else word for word in command.split()] + ["--json"]) == 0
    return json.loads(output.getvalue())


def computed(name, fit_named=lambda name: cases.FITS[name]()):
    "The result of one of the cases. A question is put to the fit that `fit_named` gives."
    if name in cases.QUESTIONS:
        fit, ask = cases.QUESTIONS[name]
        return ask(fit_named(fit))
    return (cases.FITS | cases.ANALYSES)[name]()


def recorded():
    "The facts of each case, and its pickles: as it came, and once it has been used, if that filled a cache."
    made, known, pickles = {}, {}, {}
    for name in cases.CASES:
        made[name] = computed(name, made.get)
        if hasattr(made[name], "plot") and type(made[name]).__module__.startswith("fdes_nb"):
            pickles[name] = pickle.dumps(made[name], protocol=4)
        known[name] = thinned(facts(made[name]))
    for name, fresh in list(pickles.items()):
        if not is_costly(made[name]):
            repr(made[name])
        if name not in BULKY and len(used := pickle.dumps(made[name], protocol=4)) > len(fresh):
            pickles[f"{name} (used)"] = used
    return known, pickles


def write(path, entries):
    "A JSON object with one entry a line."
    lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    path.write_text(f"{{\n{lines}\n}}\n", encoding="utf-8")


if __name__ == "__main__":
    warnings.simplefilter("ignore", fd.InferenceWarning)
    folder, (known, pickles) = Path(sys.argv[1]), recorded()
    folder.mkdir(exist_ok=True)
    names = ["fdes_nb", *(found.name for found in pkgutil.walk_packages(fd.__path__, "fdes_nb."))]
    modules = [module for module in map(importlib.import_module, names) if hasattr(module, "__all__")]
    offered = {f"{m.__name__}:{name}": taken for m in modules for name, taken in surface(m).items()}
    write(folder / "surface.json", offered)
    (folder / "results.pickle.xz").write_bytes(lzma.compress(pickle.dumps(pickles, protocol=4)))
    write(folder / "results.json", known)
    write(folder / "commands.json", {command: thinned(answer(command)) for command in cases.COMMANDS})
    write(folder / "program.json", {key: thinned(numbers(program.call(key))) for key in program.CALLS})
    plt.close("all")
