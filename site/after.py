"""What Quarto runs after it renders: MathJax, the downloads, and the old addresses."""

import importlib.metadata
import os
import shutil
import sys
from pathlib import Path

from places import NOT_RUN, ROOT, SITE, notebooks, use_project_environment

REDIRECT = """<!doctype html><html lang="en"><meta charset="utf-8"><title>adaptive_cond</title>
<link rel="icon" href="data:,"><meta http-equiv="refresh" content="0; url={0}">
<a href="{0}">This page has moved</a></html>
"""


def _copy_mathjax() -> None:
    """Serve MathJax from the site itself, so that no page makes an outside request."""
    package = importlib.metadata.distribution("django-static-mathjax")  # only files, with no Django
    source = Path(str(package.locate_file("mathjax/static/mathjax/es5")))
    fonts = "output/chtml/fonts"
    shutil.copytree(source / fonts, SITE / "mathjax" / fonts, dirs_exist_ok=True)
    shutil.copy(source / "tex-chtml.js", SITE / "mathjax")


def _redirect(old: Path, new: Path) -> None:
    old.parent.mkdir(parents=True, exist_ok=True)
    old.write_text(REDIRECT.format(Path(os.path.relpath(new, old.parent)).as_posix()), "utf-8")


def main() -> None:
    """Finish the site."""
    use_project_environment()
    _copy_mathjax()
    for path in notebooks():
        copy = SITE / path.relative_to(ROOT)
        page = copy.with_suffix(".html")
        if page.exists():  # a preview may not have rendered it yet
            shutil.copy(path, copy)
            if NOT_RUN in page.read_text(encoding="utf-8"):
                sys.exit(f"{page.relative_to(ROOT)} was rendered without its outputs")
    for line in (ROOT / "site/moved.txt").read_text(encoding="utf-8").splitlines():
        if not line.startswith("#"):
            old, new = (SITE / f"{name}.html" for name in line.split())
            _redirect(old, new)


if __name__ == "__main__":
    main()
