"""Every public name has a manual in its docstring, whose example runs; the reference page is made of them."""

import dataclasses
import doctest
import inspect
import json
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
from docstring_parser import numpydoc

import fdes_nb as fd
from tools.reference import members, reference, resolve, rows_of, type_of

CELLS = json.loads((Path(__file__).parents[1] / "nbs/guide/11_reference.ipynb").read_text("utf-8"))["cells"]
ENTRIES = [cell for cell in CELLS if "reference(" in "".join(cell["source"])]
CLASSES = [name for name in fd.__all__ if inspect.isclass(resolve(name))]


def is_adapter(member):
    return "._released" in getattr(getattr(member, "fget", None), "__module__", "")


def ours(thing):
    "The public members that the package, and not pandas or Python, gave to a class."
    bases = [base for base in thing.__mro__ if base.__module__.startswith("fdes_nb")]
    found = {name for base in bases for name, member in vars(base).items() if not is_adapter(member)}
    return sorted(name for name in found if not name.startswith("_"))


METHODS = [f"{c}.{m}" for c in CLASSES for m in ours(resolve(c)) if inspect.isfunction(resolve(f"{c}.{m}"))]
FUNCTIONS = [name for name in fd.__all__ if inspect.isfunction(resolve(name))] + list(members("datasets"))


def manual(name):
    return numpydoc.parse(inspect.getdoc(resolve(name)))


def described(name, section):
    rows = rows_of(manual(name), section)
    assert all(row.description for row in rows)
    return sorted(each.lstrip("*") for row in rows for each in row.arg_name.split(", "))


@pytest.mark.parametrize("name", FUNCTIONS + METHODS)
def test_a_function_describes_each_parameter_once_and_its_result(name):
    assert described(name, "param") == sorted(set(inspect.signature(resolve(name)).parameters) - {"self"})
    assert manual(name).returns.description


@pytest.mark.parametrize("name", FUNCTIONS + METHODS)
def test_a_default_on_the_page_is_the_one_in_the_signature(name):
    parameters = inspect.signature(resolve(name)).parameters
    for row in rows_of(manual(name), "param"):
        if shown := type_of(row, inspect.getdoc(resolve(name))).partition(", default ")[2]:
            defaults = {parameters[each].default for each in row.arg_name.split(", ")}
            assert defaults == {eval(shown)}, row.arg_name


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_describes_its_parameters_or_its_attributes(name):
    thing = resolve(name)
    if thing is fd.CressieRead or issubclass(thing, fd.Model) and thing is not fd.Model:
        assert described(name, "param") == sorted(inspect.signature(thing).parameters)
        return
    fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
    fields += vars(thing()) if issubclass(thing, Exception) else []
    attributes = {each for each in [*fields, *ours(thing)] if f"{name}.{each}" not in METHODS}
    assert described(name, "attribute") == sorted(each for each in attributes if each[0] != "_")


@pytest.mark.filterwarnings("error::fdes_nb.InferenceWarning")
@pytest.mark.parametrize("name", FUNCTIONS + CLASSES + METHODS)
def test_the_example_prints_what_it_says(name):
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(resolve(name)), {}, name, None, None)
    assert any(step.want for step in example.examples)
    assert doctest.DocTestRunner().run(example).failed == 0
    plt.close("all")


def test_the_page_has_every_public_name_as_its_docstring_stands():
    listed = []
    for cell in ENTRIES:
        names = eval("".join(cell["source"]), {"reference": lambda *names: names})
        saved = "".join(cell["outputs"][0]["data"]["text/markdown"])
        assert saved == reference(*names).data, "the reference page is stale: run `make export`"
        listed += names
    assert sorted(listed) == sorted(fd.__all__)


def test_all_lists_every_public_object():
    public = {
        name
        for name, thing in vars(fd).items()
        if getattr(thing, "__module__", "").startswith("fdes_nb") and not name.startswith("_")
    }
    assert public == set(fd.__all__) - {"datasets"}
