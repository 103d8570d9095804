"""What a release offered still works: its names and arguments, pickles, JSON and seeded answers."""

import importlib
import json
import lzma
import pickle
import re
import subprocess
import sys
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
from core_helpers import only_doubts
from released import cases, program
from released.freeze import answer, arguments, computed, facts, is_costly, numbers, results

import fdes_nb as fd

pytestmark = only_doubts
FOLDER = Path(__file__).parent / "released"
FIRST, SECOND = RELEASES = "a5a3129", "9fac8cb"

# Released numbers that were wrong, each with the reason. A key is a pattern for the path that a failure
# prints, such as "debiased gaps/se/d"; everything else in that result is still checked.
CORRECTED = {
    "debiased gaps*/se/*": "gaps correlate the ordinates",
    "memory*/table/*local_whittle/se": "the finite-sample standard error",
}


@cache
def record(release, name):
    return json.loads((FOLDER / release / f"{name}.json").read_text("utf-8"))


@cache
def pickles(release):
    "Each stored result's bytes, by name."
    if release == SECOND:
        return pickle.loads(lzma.decompress((FOLDER / release / "results.pickle.xz").read_bytes()))
    together = pickle.loads((FOLDER / release / "results.pickle").read_bytes())
    return {name: pickle.dumps(result) for name, result in together.items()}


def in_each(name):
    return [(release, key) for release in RELEASES for key in record(release, name)]


def still_says(new, old):
    "Whether `new` has most of the words with which `old` names its subject, before any advice or flag."
    subject = set(re.findall(r"[a-z]{3,}", re.split(r"[;:] | \(--", old.lower())[0]))
    return 2 * len(subject & set(re.findall(r"[a-z]{3,}", new.lower()))) >= len(subject)


def check_holds(new, old, where, whole=False):
    "`new` has all that `old` has, with the same values. Unless it is `whole`, prose may be reworded."
    key = where.rpartition("/")[2]
    if any(fnmatchcase(where, pattern) for pattern in CORRECTED):
        return
    if isinstance(old, dict) and set(old) == {"length", "every", "kept"}:
        assert len(new) == old["length"], where
        check_holds(new[:: old["every"]], old["kept"], where)
    elif isinstance(old, dict):
        for name, value in old.items():
            assert name in new, f"{where}/{name}"
            check_holds(new[name], value, f"{where}/{name}", whole)
    elif key == "notes" or re.match(r"inference\.(doubts:review.*/1/\d|results:doubts_of)$", where):
        same = str.__eq__ if whole else still_says  # there may be new doubts, but none is lost
        assert len(new) >= len(old) and all(any(same(a, b) for a in new) for b in old), (where, new, old)
    elif isinstance(old, list):
        assert len(new) == len(old), where
        for place, value in enumerate(old):
            check_holds(new[place], value, f"{where}/{place}", whole)
    elif key == "verdict" and not whole:  # its conclusion, in whatever words
        assert old.partition(": ")[2].partition(" (p")[0] in new, where
    elif re.search(r"/(warning|error|sentence)(/|$)|:Draws.doubts", where) and not whole:
        assert not old or (new and still_says(new, old)), (where, new, old)
        assert "/error" not in where or bool(new) == bool(old), where
    else:
        assert new == (pytest.approx(old, rel=1e-5, abs=1e-7) if isinstance(old, float) else old), where


def check_takes(new, old, where):
    "A call that suited the `old` parameters suits the `new` ones, and means the same."
    positional = [each for each in old if " POSITIONAL" in each]
    assert [each.split()[:2] for each in new[: len(positional)]] == [e.split()[:2] for e in positional], where
    defaults = {each.split()[0]: each.split(maxsplit=2)[2] for each in new if " VAR_" not in each}
    for name, kind, default in (each.split(maxsplit=2) for each in old):
        if not kind.startswith("VAR_"):
            now = defaults.pop(name)
            if (name, default, now) == ("method", "'simulation'", "None"):
                continue  # `None` is simulation for every null that could be tested
            assert default in (now, "required"), f"{where}: {name}"
    assert "required" not in defaults.values(), where


@pytest.mark.parametrize(
    "release, module", sorted({(release, key.partition(":")[0]) for release, key in in_each("surface")})
)
def test_every_name_imports_from_its_old_module_and_takes_its_old_arguments(release, module):
    starred = {}
    exec(f"from {module} import *", starred)
    for key, taken in record(release, "surface").items():
        if key.startswith(f"{module}:"):
            name, _, member = key.partition(":")[2].partition(".")
            thing = getattr(importlib.import_module(module), name)
            assert starred[name] is thing
            thing = getattr(thing, member) if member else thing
            if taken:
                check_takes(arguments(thing), taken, key)


def test_old_modules_are_attributes_of_a_freshly_imported_package():
    program = """
import fdes_nb
assert fdes_nb.whittle is fdes_nb.estimation.whittle and fdes_nb.inference.fit is fdes_nb.fit
from fdes_nb.cli import main
from fdes_nb import search, plots
assert callable(main) and search.descend and plots.plot_fit and not hasattr(fdes_nb, "nonsense")
"""
    subprocess.run([sys.executable, "-W", "error", "-c", program], check=True)
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("fdes_nb.nonsense")


@pytest.mark.parametrize(
    "release, name",
    [(FIRST, name) for name in record(FIRST, "results")] + [(SECOND, name) for name in pickles(SECOND)],
)
def test_a_pickle_opens_whole_and_pickles_again(release, name):
    stored, case = pickle.loads(pickles(release)[name]), name.removesuffix(" (used)")
    for result in (stored, pickle.loads(pickle.dumps(stored))):
        check_holds(facts(result), record(release, "results")[case], case, whole=release == SECOND)
    if not is_costly(stored):
        assert repr(stored)
    if name not in ("orders", "statistic") and not is_costly(stored):
        assert stored.plot(blank_axes()).has_data()


@cache
def _figure():
    figure = plt.figure()
    plt.close(figure)
    return figure


def blank_axes():
    _figure().clear()
    return _figure().add_subplot()


def test_fits_stored_without_their_series_can_still_be_questioned():
    stored, known = (
        {name: pickle.loads(each) for name, each in pickles(FIRST).items()},
        record(FIRST, "results"),
    )
    fit = stored["fit"]
    assert type(fit) is fd.Fit and fit.series is None
    check_holds(facts(fit.test({"d": 0}, draws=400, rng=1)), known["test simulation"], "test simulation")
    check_holds(facts(fit.confint("d", draws=199, rng=2)), known["interval"], "interval")
    assert stored["region"].contains(fit.params) and stored["test fdes"].quantile(0.95) > 0
    assert stored["fit custom"].test({"d": 0}, method="chi2").pvalue < 0.5


@cache
def stored_fit(name, state):
    return pickle.loads(pickles(SECOND)[name + state])


@pytest.mark.parametrize("state", ["", pytest.param(" (used)", marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", cases.QUESTIONS)
def test_a_stored_fit_gives_the_answers_that_it_gave(name, state):
    result = computed(name, lambda fit: stored_fit(fit, state))
    check_holds(facts(result), record(SECOND, "results")[name], name)


@pytest.mark.slow
def test_the_first_seeded_results_have_not_moved(backend):
    for name, result in results().items():
        check_holds(facts(result), record(FIRST, "results")[name], name)


@cache
def fresh_fit(name, backend):
    return cases.FITS[name]()


@pytest.mark.parametrize("name", record(SECOND, "results"))
def test_a_seeded_result_has_not_moved(name, backend):
    result = computed(name, lambda fit: fresh_fit(fit, backend))
    check_holds(facts(result), record(SECOND, "results")[name], name)


@pytest.mark.parametrize("release, command", in_each("commands"))
def test_json_keeps_its_keys_and_values(release, command, backend):
    check_holds(answer(command), record(release, "commands")[command], command)


@pytest.mark.parametrize("key", record(SECOND, "program"))
def test_a_call_of_a_lower_level_name_gives_its_numbers_by_position_and_by_keyword(key, backend):
    known, surface = record(SECOND, "program")[key], record(SECOND, "surface")
    names = [each.split()[0] for each in surface[f"fdes_nb.{key.split()[0]}"] if "POSITIONAL_OR" in each]
    for result in program.call(key), program.call(key, names):
        check_holds(numbers(result, known), known, key)
    plt.close("all")


def test_the_program_calls_every_lower_level_function_and_class():
    called = {key.split()[0] for key in record(SECOND, "program")}
    offered = {
        key.removeprefix("fdes_nb."): taken
        for key, taken in record(SECOND, "surface").items()
        if key.removeprefix("fdes_nb.").startswith(program.FOLDERS) and "." not in key.partition(":")[2]
    }
    public = {*fd.__all__, "FractionalModel"}  # the cases call these, or they are abstract
    assert {key for key in offered if offered[key] and key.partition(":")[2] not in public} <= called
