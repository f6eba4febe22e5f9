"""Every public name has a NumPy-style docstring that fits it, with an example that runs."""

import doctest
import inspect

import matplotlib.pyplot as plt
import pytest
import yaml
from griffe import Docstring

import adaptive_cond as ac
from adaptive_cond.designs.looks import StoppingRule

PARTS = {"": ac, "datasets.": ac.datasets, "plots.": ac.plots, "widgets.": ac.widgets}
PUBLIC = {
    prefix + name: getattr(part, name)
    for prefix, part in PARTS.items()
    for name in part.__all__
    if callable(getattr(part, name))
}

OF_EVERY_DESIGN = {"burn_in", "batch_size", "delay", "conduct", "timing"}


def methods(kind):
    if not inspect.isclass(kind) or issubclass(kind, Exception | tuple | StoppingRule):
        return []
    if issubclass(kind, ac.Design) and kind is not ac.Design:
        return []
    found = (getattr(kind, name) for name in sorted(vars(kind)) if name[0] != "_")
    return [each for each in found if inspect.isfunction(each) or inspect.ismethod(each)]


@pytest.mark.parametrize("name", PUBLIC)
def test_parameters_and_returns_are_described(name):
    for thing in PUBLIC[name], *methods(PUBLIC[name]):
        sections = {
            each.kind.value: each.value for each in Docstring(inspect.getdoc(thing)).parse("numpy")
        }
        described = {each.name.lstrip("*") for each in sections.get("parameters", ())}
        if inspect.isclass(thing) and not described:  # a result, which users do not build
            continue
        signature = inspect.signature(thing)
        assert described - OF_EVERY_DESIGN == set(signature.parameters) - OF_EVERY_DESIGN - {"self"}
        assert ("returns" in sections) == (
            signature.return_annotation not in (None, "None") and not inspect.isclass(thing)
        )


@pytest.mark.parametrize("name", PUBLIC)
@pytest.mark.slow
def test_the_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"ac": ac}
    for thing in PUBLIC[name], *methods(PUBLIC[name]):
        test = doctest.DocTestParser().get_doctest(inspect.getdoc(thing), names, name, None, 0)
        failed, attempted = doctest.DocTestRunner().run(test, clear_globs=False)
        assert attempted and not failed, thing
        if thing is PUBLIC[name]:  # a method's example carries on from its class's
            names = test.globs
    plt.close("all")


def test_the_citation_names_this_version(root):
    citation = yaml.safe_load((root / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == ac.__version__
