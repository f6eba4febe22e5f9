"""A Sphinx extension: what autodoc and linkcode need to know to build the API reference."""

import inspect
import re
from pathlib import Path
from typing import Any

import adaptive_cond as ac
from adaptive_cond.designs.decisions import StoppingRule

# Every design takes these, and `Design` describes them once.
SHARED = ("burn_in", "batch_size", "delay", "conduct", "timing")
BUILT_BY_USERS = ac.Design, StoppingRule, ac.Trial, ac.AnalysisPlan, ac.Protocol, ac.History


def _signature(_: object, what: str, name: str, thing: Any, *rest: object) -> Any:
    """Results are made by functions, so their constructors are not shown."""
    if what != "class" or issubclass(thing, Exception):
        return None
    if not issubclass(thing, BUILT_BY_USERS):
        return "", None
    parameters = inspect.signature(thing).parameters.values()
    shown = [p.replace(annotation=p.empty) for p in parameters if p.name not in SHARED]
    return str(inspect.Signature(shown)), None


def source_link(domain: str, about: dict[str, str]) -> str | None:
    """The cell that defines a name, or its class, in the notebook that exports it."""
    path = f"{about['module']}.{about['fullname']}".split(".")[1:]
    thing: Any = ac
    for name in path:
        thing = getattr(thing, name, None)
    thing = getattr(thing, "fget", None) or getattr(thing, "func", thing)
    if not hasattr(thing, "__qualname__"):
        return None
    module = Path(inspect.getfile(inspect.unwrap(thing))).read_text(encoding="utf-8")
    notebook = re.search(r"File to edit: [./]*nbs/(\S+)\.ipynb", module)
    assert notebook, "nbdev names the notebook at the top of each module"
    return f"../{notebook[1]}.html#def-{thing.__qualname__.split('.')[0]}"


def setup(app: Any) -> dict[str, bool]:
    """Sphinx's entry point."""
    for extension in "autodoc", "napoleon", "linkcode":
        app.setup_extension(f"sphinx.ext.{extension}")
    app.connect("autodoc-process-signature", _signature)
    app.config.linkcode_resolve = source_link
    return {"parallel_read_safe": True}
