"""The built website, in Chromium."""

import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from playwright.sync_api import expect

ROOT = Path(__file__).resolve().parents[2]
SITE = ROOT / "_site"
NOTEBOOKS = (p for p in ROOT.glob("nbs/**/*.ipynb") if ".ipynb_checkpoints" not in p.parts)
PAGES = sorted(path.relative_to(ROOT).with_suffix("").as_posix() for path in NOTEBOOKS)
# Formulas and tables that pass the edge of the page, with no box around them that scrolls.
CUT_OFF = """[...document.querySelectorAll("article mjx-math, article table")].filter((element) => {
  if (element.getBoundingClientRect().right <= 391) return false;
  for (let box = element.parentElement; box.tagName !== "ARTICLE"; box = box.parentElement) {
    if (/auto|scroll/.test(getComputedStyle(box).overflowX)) return false;
  }
  return true;
}).map((element) => element.outerHTML.slice(0, 80))"""
# Printed columns that would wrap.
SCRAMBLED = r"""[...document.querySelectorAll(".output.stream pre")].filter((element) =>
  /\S  +\S/.test(element.textContent) && getComputedStyle(element).whiteSpace !== "pre").length"""
pytestmark = pytest.mark.slow


@pytest.mark.parametrize("name", PAGES)
def test_page(page, site, name):
    page.goto(f"{site}/{name}.html")
    page.evaluate(
        "async () => { await window.MathJax?.startup?.promise; await document.fonts.ready; }"
    )
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    loaded = (
        "performance.getEntries().reduce((sum, entry) => sum + (entry.decodedBodySize ?? 0), 0)"
    )
    assert page.evaluate(loaded) < 3e6  # with MathJax and the fonts, which all pages share
    assert (SITE / f"{name}.html").stat().st_size < 2e6
    assert page.evaluate(CUT_OFF) == [] and page.evaluate(SCRAMBLED) == 0
    assert (SITE / f"{name}.ipynb").read_bytes() == (ROOT / f"{name}.ipynb").read_bytes()
    assert page.locator("mjx-merror, .stderr, .traceback").count() == 0
    assert page.locator(".related-pages a").count() >= 1
    assert all(
        len(alt) > 30 and "_images" not in alt
        for alt in page.eval_on_selector_all("article img", "es => es.map(e => e.alt)")
    )
    assert not any(
        code.lstrip().startswith("#|") for code in page.locator("article pre").all_text_contents()
    )
    for link in page.eval_on_selector_all("a[href]", "es => es.map(e => e.href)"):
        if link.startswith(site):
            _, _, path, _, anchor = urlsplit(link)
            assert (SITE / path[1:]).is_file(), link
            assert not anchor or f'id="{unquote(anchor)}"' in (SITE / path[1:]).read_text(
                encoding="utf-8"
            ), link
    page.eval_on_selector_all(
        "pre, code, script, style, mjx-container", "es => es.forEach(e => e.remove())"
    )
    assert not re.findall(
        r"\\[a-zA-Z(\[]+|\$\S|#\||```|\*\*(?!options)", page.locator("article").text_content()
    )
    assert not page.faults


def test_the_site_opens_on_the_home_page(page, site):
    page.goto(site)
    expect(page).to_have_url(f"{site}/nbs/index.html")
    assert not page.faults


def test_search(page, site):
    page.goto(f"{site}/search.html?q=Thompson")
    expect(page.locator("#search-results")).to_contain_text("Thompson sampling")
    assert not page.faults


def test_imports_and_plotting_code_are_folded(page, site):
    page.goto(f"{site}/nbs/tutorial/02_why.html")
    expect(page.locator("article img").first).to_be_visible()
    for label, code in ("Show the imports", "import numpy"), ("Show the plotting code", "subplots"):
        cell = page.locator("pre", has_text=code).first
        expect(cell).to_be_hidden()
        page.get_by_text(label).first.click()
        expect(cell).to_be_visible()
    assert page.locator("button.copybtn").count() > 2
    expect(page.locator(".sidebar-tree a[href*='source/trial']")).to_be_hidden()


def test_each_name_in_the_reference_has_an_example_and_its_source(page, site):
    page.goto(f"{site}/nbs/reference/api.html")
    entries = page.eval_on_selector_all(
        "dl.py:not(.property)",
        """es => es.map(e => [e.firstElementChild.id, e.textContent.includes(">>>"),
           !!e.firstElementChild.querySelector("a[href*='#def-']")])""",
    )
    assert len(entries) > 100 and all(map(all, entries))
    linked = page.eval_on_selector_all(".ac-names a", "es => es.map(e => e.hash.slice(1))")
    assert set(linked) <= {name for name, *_ in entries}
