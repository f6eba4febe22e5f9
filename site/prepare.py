#!/usr/bin/env python3
"""Turn a source notebook into a page: run it, and remove what readers need not see.

`build.py` calls `prepare`. Quarto runs this file as a filter, from standard input to output.
"""

import ast
import os
import re
import sys
import tempfile
from typing import Any

import nbformat
from nbclient import NotebookClient
from traitlets.config import Config

IMPORTS = "Show the imports"


def _split_directives(source: str) -> tuple[dict[str, str], str]:
    """The `#|` lines at the top of a cell, and the code below them."""
    directives, lines = {}, source.splitlines()
    while lines and lines[0].startswith("#|"):
        name, _, value = lines.pop(0)[2:].strip().replace(":", " ", 1).partition(" ")
        directives[name] = value.strip().strip('"')
    return directives, "\n".join(lines).strip("\n")


def _only_imports(source: str) -> bool:
    return all(isinstance(node, ast.Import | ast.ImportFrom) for node in ast.parse(source).body)


def _folded_as(source: str, directives: dict[str, str]) -> str | None:
    """The words on a cell's fold. Imports and plotting code are folded unless the cell objects."""
    if directives.get("code-fold") == "false":
        return None
    if directives.get("code-fold") == "true":
        return directives.get("code-summary", "Show the code")
    if _only_imports(source):
        return IMPORTS
    return "Show the plotting code" if "fig-alt" in directives and "\n" in source else None


def _styled(cell: Any, directives: dict[str, str]) -> None:
    """Pass a cell's directives on to both builders, in the words of each."""
    tags, sphinx = ["exported"] * ("export" in directives), {}
    if any(re.search(r"\S  +\S", output.get("text", "")) for output in cell.outputs):
        tags.append("columns")  # printed in columns, which wrapping would scramble
    if any("image/png" in output.get("data", {}) for output in cell.outputs):
        sphinx["image"] = {"alt": directives["fig-alt"]}
        cell.metadata["fig-alt"] = directives["fig-alt"]
    cell.metadata.update(tags=tags, mystnb=sphinx)
    if directives.get("echo") == "false":
        cell.metadata.update(tags=[*tags, "remove-input"], echo=False)
    elif summary := _folded_as(cell.source, directives):
        cell.metadata.update({"tags": [*tags, "hide-input"], "code-fold": True})
        cell.metadata["code-summary"] = summary
        cell.metadata["mystnb"].update(code_prompt_show=summary, code_prompt_hide="Hide the code")


def _anchors(source: str) -> list[Any]:
    """Places for the API reference to link to, above the cell that defines them."""
    kinds = ast.FunctionDef, ast.ClassDef
    names = [node.name for node in ast.parse(source).body if isinstance(node, kinds)]
    marks = "".join(f'<div id="def-{name}"></div>' for name in names)
    return [nbformat.v4.new_markdown_cell(marks)] if names else []


def prepare(text: str, builder: str) -> str:
    """Execute a notebook, given as JSON, and return the page's JSON."""
    notebook: Any = nbformat.reads(text, as_version=4)
    os.environ.update(ADAPTIVE_COND_STATIC=builder, TQDM_DISABLE="1")
    os.environ["MPLBACKEND"] = "module://matplotlib_inline.backend_inline"
    with tempfile.TemporaryDirectory() as folder:
        private = {"transport": "ipc", "ip": f"{folder}/kernel"} if os.name == "posix" else {}
        config = Config({"KernelManager": private})
        NotebookClient(notebook, timeout=600, record_timing=False, config=config).execute(
            cwd=folder
        )
    cells: list[Any] = []
    for cell in notebook.cells:
        if cell.cell_type == "code":
            directives, cell.source = _split_directives(cell.source)
            if "hide" in directives or not cell.source:
                continue
            _styled(cell, directives)
            if "export" in directives:
                cells += _anchors(cell.source)
            if cells and all(c.metadata.get("code-summary") == IMPORTS for c in (cells[-1], cell)):
                cells[-1].source += f"\n\n{cell.source}"  # one fold is enough
                cells[-1].metadata["tags"] = ["hide-input"]
                continue
        cells.append(cell)
    notebook.cells = cells
    notebook.metadata.pop("widgets", None)
    return str(nbformat.writes(notebook))


if __name__ == "__main__":
    sys.stdout.buffer.write(prepare(sys.stdin.buffer.read().decode(), "quarto").encode())
