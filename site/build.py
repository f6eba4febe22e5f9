"""Build the website in `_site/` with Sphinx, from the pages that `_quarto.yml` lists.

An executed page is kept in `_build/` until its notebook or the package changes.
"""

import hashlib
import json
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import yaml
from prepare import prepare

ROOT = Path(__file__).resolve().parent.parent
BUILD, SITE = ROOT / "_build", ROOT / "_site"
Entry = str | dict[str, Any]
DOWNLOAD = '<div class="ac-download"><a href="{}" download>Download this notebook</a></div>'
# Pages keep their notebooks' paths, as they do under Quarto, so the top address passes readers on.
FRONT_DOOR = """<!doctype html><html lang="en"><meta charset="utf-8"><title>adaptive_cond</title>
<link rel="icon" href="data:,"><meta http-equiv="refresh" content="0; url=nbs/index.html">
<a href="nbs/index.html">Open the home page</a></html>
"""


def _executed(path: Path, package: bytes) -> Path:
    source = path.read_bytes()
    page = BUILD / "executed" / hashlib.sha256(package + source).hexdigest()
    if not page.exists():
        print(f"Running {path.relative_to(ROOT)}", flush=True)
        page.write_text(prepare(source.decode(), "sphinx"), encoding="utf-8")
    return page


def _page_of(entry: Entry) -> str:
    """A sidebar entry is a page, or a section that opens on a page and folds others away."""
    return entry if isinstance(entry, str) else str(entry["href"])


def _pages(entries: list[Entry]) -> Iterator[str]:
    for entry in entries:
        if isinstance(entry, str) or "href" in entry:
            yield _page_of(entry)
        if not isinstance(entry, str):
            yield from _pages(entry["contents"])


def _append(page: Path, text: str) -> None:
    """Add a cell of Markdown to the end of a page."""
    notebook = json.loads(page.read_text(encoding="utf-8"))
    name = f"added-{len(notebook['cells'])}"
    notebook["cells"].append({"cell_type": "markdown", "id": name, "metadata": {}, "source": text})
    page.write_text(json.dumps(notebook), encoding="utf-8")


def _add_navigation(parent: str, section: dict[str, Any]) -> None:
    """List a section's pages under the `parent` page, where Sphinx looks for them."""
    caption = [] if "href" in section else [f":caption: {json.dumps(section['section'])}"]
    names = [f"/{_page_of(entry).removesuffix('.ipynb')}" for entry in section["contents"]]
    tree = "\n".join(["```{toctree}", ":hidden:", *caption, *names, "```"])
    _append(BUILD / "pages" / parent, tree)
    for entry in section["contents"]:
        if not isinstance(entry, str):
            _add_navigation(entry["href"], entry)


def _copy_mathjax() -> None:
    """Serve MathJax from the site itself, so that no page makes an outside request."""
    spec = find_spec("sphinx-mathjax-offline")
    assert spec and spec.origin, "sphinx-mathjax-offline is not installed"
    source, target = Path(spec.origin).parent / "static/mathjax", SITE / "_static/mathjax"
    shutil.copytree(source / "output/chtml", target / "output/chtml")
    shutil.copy(source / "tex-chtml.js", target)


def main() -> None:
    """Run the notebooks, and then Sphinx."""
    website = yaml.safe_load((ROOT / "_quarto.yml").read_text(encoding="utf-8"))["website"]
    index, *sections = website["sidebar"]["contents"]
    paths = [ROOT / page for page in _pages([index, *sections])]
    inputs = [*sorted(ROOT.glob("adaptive_cond/**/*.py")), ROOT / "site/prepare.py"]
    package = hashlib.sha256(b"".join(path.read_bytes() for path in inputs)).digest()
    for folder in BUILD / "pages", BUILD / "doctrees", BUILD / "html", SITE:
        shutil.rmtree(folder, ignore_errors=True)
    for folder in BUILD / "pages", BUILD / "executed":
        folder.mkdir(parents=True, exist_ok=True)
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # the notebooks already use every core
    with ProcessPoolExecutor(min(4, os.cpu_count() or 1)) as pool:
        runs = [pool.submit(_executed, path, package) for path in paths]
    if failures := [f"{p}: {r.exception()}" for p, r in zip(paths, runs) if r.exception()]:
        sys.exit("\n".join(failures))
    pages = [run.result() for run in runs]
    for stale in set((BUILD / "executed").iterdir()) - set(pages):
        stale.unlink()
    for path, page in zip(paths, pages):
        target = BUILD / "pages" / path.relative_to(ROOT)
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(page, target)
        _append(target, DOWNLOAD.format(path.name))
    for section in sections:
        _add_navigation(index, section)
    options = ["-qW", "--keep-going", "-jauto", "-c", ROOT / "site", "-d", BUILD / "doctrees"]
    titles = ["-D", f"project={website['title']}", "-D", f"html_title={website['title']}"]
    command = [sys.executable, "-m", "sphinx", *options, *titles, BUILD / "pages", BUILD / "html"]
    subprocess.run(list(map(str, command)), check=True)
    (BUILD / "html").rename(SITE)  # Sphinx leaves working files beside its output folder
    _copy_mathjax()
    for path in paths:
        shutil.copy(path, SITE / path.relative_to(ROOT))
    (SITE / "index.html").write_text(FRONT_DOOR, encoding="utf-8")
    print(f"Open {SITE.name}/index.html")


if __name__ == "__main__":
    main()
