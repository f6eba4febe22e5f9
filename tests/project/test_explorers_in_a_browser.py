"""The explorers' last sums, held to the package's own numbers, and their controls."""

import socket
import subprocess
import sys
import time

import numpy as np
import pytest
from numpy.testing import assert_allclose
from playwright.sync_api import expect

import adaptive_cond as ac
from adaptive_cond.widgets.controls import DESIGNS
from adaptive_cond.widgets.stopping import with_five_looks
from adaptive_cond.widgets.unfolding import HORIZON, unfolding_table

PAGE = "nbs/tutorial/18_explorers"
pytestmark = pytest.mark.slow


def information(numbers, design, n, p1, p2, n1):
    law, p = ac.exact_law(DESIGNS[design], n), (p1, p2)
    splits = [(size, n - size) for size in numbers["sizes"]]
    assert splits == [sizes for sizes in law.log_counts if min(sizes) > 0]
    ratios = np.array([law.given(sizes).relative_efficiency(p).diagonal() for sizes in splits])
    assert_allclose(numbers["arms"], ratios.T, rtol=1e-3)
    assert_allclose(numbers["chances"], [law.sizes_pmf(sizes, p) for sizes in splits], rtol=2e-4)


def two_estimates(numbers, design, n, p1, p2):
    plan = ac.operating_characteristics(DESIGNS[design], n, (p1, p2))
    law = ac.exact_law(DESIGNS[design], n)
    means = [law.given((size, n - size)).mean(plan.p)[0] for size in numbers["sizes"]]
    assert_allclose(numbers["means"][0], means, atol=3e-4)
    for k, name in enumerate(["umle", "cmle"]):
        assert_allclose(numbers["bias"][k], plan.bias(name)[0], atol=3e-4)
        assert_allclose(numbers["error"][k], plan.mse(name)[0] ** 0.5, atol=3e-4)


def one_trial(numbers, design, n, n1, s1, s2, p1, p2):
    law = ac.conditional_law(DESIGNS[design], (n1, n - n1))
    assert_allclose(numbers["mean"], law.mean((p1, p2)) * law.sizes, atol=1e-3)
    assert_allclose(numbers["cmle"], law.mle((s1, s2)), atol=3e-4)


def coverage(numbers, design, n, p1, p2):
    plan = ac.operating_characteristics(DESIGNS[design], n, (p1, p2))
    assert_allclose(numbers["edge"], plan.boundary_probability, atol=5e-4)
    for method, value in numbers["coverage"].items():
        assert_allclose(value, plan.coverage(method), atol=5e-4)


def stopping(numbers, design, n, threshold, p1, gain):
    plan = ac.operating_characteristics(with_five_looks(design, n, threshold), n, (p1, p1 + gain))
    assert_allclose(numbers["error"], plan.at((p1, p1)).selection.sum(), atol=1e-4)
    assert_allclose(numbers["power"], plan.selection[1], atol=1e-4)
    assert_allclose(numbers["size"], plan.expected_size, atol=0.01)
    assert_allclose(numbers["bias"], np.diff(plan.bias("umle"))[0], atol=1e-4)


def unfolding(numbers, design, step, p1, p2, seed):
    table, successes, sizes = unfolding_table(design, HORIZON), [0, 0], [0, 0]
    for arm_draw, draw in zip(table["arms"][seed - 1][:step], table["responses"][seed - 1]):
        first = DESIGNS[design].allocation_probabilities(successes, sizes)[0]
        arm = int((arm_draw + 0.5) / 1000 > first)
        sizes[arm] += 1
        successes[arm] += (draw + 0.5) / 1000 < (p1, p2)[arm]
    assert (numbers["successes"], numbers["sizes"]) == (successes, sizes)
    first = DESIGNS[design].allocation_probabilities(successes, sizes)[0]
    assert_allclose(numbers["chance"], first, atol=5.1e-4)


CHECKS = [information, two_estimates, one_trial, coverage, stopping, unfolding]


def opened(page, site, check):
    page.goto(f"{site}/{PAGE}.html")
    explorer = page.locator(".ac-explorer").nth(CHECKS.index(check))
    expect(explorer.locator(".ac-sentence")).not_to_be_empty()
    return explorer


def settled(explorer):
    """The settings and the numbers, once the chart has caught up with the controls."""
    explorer.page.wait_for_function(
        """root => [...root.querySelectorAll("select, input")].every(({name, value}) =>
           value === root.settings[name] || Math.abs(value - root.settings[name]) < 0.0049)""",
        arg=explorer.element_handle(),
    )
    assert not {"NaN", "undefined", "wrong:"} & set(explorer.inner_text().split())
    assert "NaN" not in explorer.locator(".ac-charts").inner_html()
    return explorer.evaluate("root => [root.settings, root.numbers]")


@pytest.mark.parametrize("check", CHECKS)
def test_presets_and_keys_give_the_packages_numbers(page, site, check):
    explorer = opened(page, site, check)
    for preset in explorer.locator("button[aria-pressed]").all()[::-1]:
        preset.press("Enter")
        expect(preset).to_have_attribute("aria-pressed", "true")
        settings, numbers = settled(explorer)
        check(numbers, **settings)
    for control in explorer.locator("input, select").all()[::-1]:
        before = explorer.locator(".ac-charts").inner_html()
        control.press(
            "ArrowUp" if control.input_value() == control.get_attribute("min") else "ArrowDown"
        )
        settings, numbers = settled(explorer)
        if check is not unfolding:  # where a small step in a rate may change no response
            assert explorer.locator(".ac-charts").inner_html() != before
        check(numbers, **settings)
    assert not page.faults


@pytest.mark.parametrize("check", CHECKS)
def test_the_ends_of_the_sliders_give_a_picture_or_a_reason(page, site, check):
    explorer, rng = opened(page, site, check), np.random.default_rng(1)
    for design in explorer.locator("option").all_text_contents():
        explorer.locator("select").select_option(design)
        for slider in explorer.locator("input").all() * 2:
            slider.press(rng.choice(["Home", "End"]))
            _, numbers = settled(explorer)
            assert numbers or "impossible" in explorer.locator(".ac-sentence").inner_text()
    assert not page.faults


def test_a_chart_follows_a_slider_before_it_is_released(page, site):
    explorer = opened(page, site, information)
    slider = explorer.get_by_label("True rate, p₁")
    slider.hover()
    page.mouse.down()
    assert settled(explorer)[0]["p1"] == pytest.approx(0.5, abs=0.02)


def test_the_mean_slides_onto_the_data(page, site):
    explorer = opened(page, site, one_trial)
    explorer.get_by_role("button", name="Slide p to the CMLE").click()
    expect(explorer).to_contain_text("this p is the CMLE")
    assert_allclose(settled(explorer)[1]["mean"], [3, 7], atol=0.01)


def test_a_trial_plays(page, site):
    explorer = opened(page, site, unfolding)
    explorer.get_by_role("button", name="Play or pause").click()
    expect(explorer).to_contain_text("Subject 26", timeout=20_000)


def test_live_sliders_and_presets(page, root):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    options = "--no-browser", "--Voila.ip=127.0.0.1", f"--port={port}", "--Voila.port_retries=0"
    with subprocess.Popen(
        [sys.executable, "-m", "voila", *options, root / f"{PAGE}.ipynb"]
    ) as voila:
        try:
            while voila.poll() is None:
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.2)
            page.set_viewport_size({"width": 1100, "height": 900})
            page.goto(f"http://127.0.0.1:{port}", timeout=120_000)
            expect(page.locator(".ac-sentence")).to_have_count(len(CHECKS), timeout=120_000)
            explorer = page.locator(".ac-explorer").first
            page.locator(".noUi-handle").first.press("ArrowRight")
            expect(explorer).to_contain_text("split of 6 to 24", timeout=60_000)
            explorer.get_by_role("button", name="Neyman's rule").click()
            expect(page.locator("select").first).to_have_value("Neyman target", timeout=60_000)
            expect(explorer).to_contain_text("split of 7 to 18", timeout=60_000)
            settings, numbers = explorer.evaluate("root => [root.settings, root.numbers]")
            information(numbers, **settings)
        finally:
            voila.terminate()
