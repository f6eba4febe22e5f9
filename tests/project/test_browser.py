"""The built website and the live explorers, in Chromium."""

import functools
import http.server
import os
import re
import shutil
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).resolve().parents[2]
SITE = ROOT / "_site"
NOTEBOOKS = (p for p in ROOT.glob("nbs/**/*.ipynb") if ".ipynb_checkpoints" not in p.parts)
PAGES = sorted(path.relative_to(ROOT).with_suffix("").as_posix() for path in NOTEBOOKS)
(EXPLORERS,) = (page for page in PAGES if page.endswith("_explorers"))
pytestmark = pytest.mark.slow


def need(present, what):
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")


@pytest.fixture(scope="module")
def browser():
    path = next(
        filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
    )
    need(path, "chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=path, args=["--disable-background-networking"]
        )


@pytest.fixture(scope="module")
def site():
    need((SITE / "index.html").exists(), "the website: run `make site`")

    class Quiet(http.server.SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

    with http.server.ThreadingHTTPServer(
        ("127.0.0.1", 0), functools.partial(Quiet, directory=SITE)
    ) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture
def page(browser):
    """A phone-sized page that blocks outside requests, and lists its faults."""
    page = browser.new_page(viewport={"width": 390, "height": 800})
    page.faults = []

    def block(route):
        page.faults.append(route.request.url)
        route.abort()

    page.route(re.compile(r"^https?://(?!127\.0\.0\.1[:/])"), block)
    page.on("console", lambda message: message.type == "error" and page.faults.append(message.text))
    page.on("pageerror", lambda error: page.faults.append(str(error)))
    yield page
    page.close()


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
    assert page.evaluate(loaded) < 3e6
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
        r"\\[a-zA-Z(\[]+|\$\S|#\||```|\*\*", page.locator("article").text_content()
    )
    assert not page.faults


def test_static_sliders_change_the_figure_and_the_numbers(page, site):
    page.goto(f"{site}/{EXPLORERS}.html")
    explorers = page.locator(".ac-explorer").all()
    assert len(explorers) == 5
    for explorer in explorers:
        expect(explorer.locator("svg").first).to_be_visible()
        for control in explorer.locator("input, select").all():
            before = [
                explorer.locator(part).inner_html() for part in (".ac-panels", ".ac-sentence")
            ]
            control.press("ArrowDown")
            if [
                explorer.locator(part).inner_html() for part in (".ac-panels", ".ac-sentence")
            ] == before:
                control.press("ArrowUp")
            assert explorer.locator(".ac-panels").inner_html() != before[0]
            assert explorer.locator(".ac-sentence").inner_html() != before[1]
    page.get_by_role("button", name="Play").click()
    expect(explorers[-1]).to_contain_text("Subject 14", timeout=20_000)
    assert not page.faults


def test_the_site_opens_on_the_home_page(page, site):
    page.goto(site)
    expect(page).to_have_url(f"{site}/nbs/index.html")
    assert not page.faults


def test_search(page, site):
    page.goto(f"{site}/search.html?q=Thompson")
    expect(page.locator("#search-results")).to_contain_text("Thompson sampling")
    assert not page.faults


def test_a_live_slider_changes_its_figure(page):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    options = "--no-browser", "--Voila.ip=127.0.0.1", f"--port={port}", "--Voila.port_retries=0"
    with subprocess.Popen(
        [sys.executable, "-m", "voila", *options, ROOT / f"{EXPLORERS}.ipynb"]
    ) as voila:
        try:
            while voila.poll() is None:
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.2)
            page.set_viewport_size({"width": 1100, "height": 900})
            page.goto(f"http://127.0.0.1:{port}", timeout=120_000)
            images = page.locator("img.widget-image")
            expect(images).to_have_count(5, timeout=120_000)
            before = images.first.get_attribute("src")
            page.locator(".noUi-handle").nth(1).press("ArrowRight")
            expect(images.first).not_to_have_attribute("src", before, timeout=60_000)
        finally:
            voila.terminate()
