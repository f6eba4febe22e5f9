"""The explorers' Python half. Their charts are tested with the website."""

import json
import sys

import ipywidgets
import numpy as np
import pytest

import adaptive_cond as ac
from adaptive_cond.widgets import live
from adaptive_cond.widgets.controls import DESIGNS, Explorer
from adaptive_cond.widgets.tables import outcome_table, packed

EXPLORERS = {name: each for name, each in vars(live).items() if isinstance(each, Explorer)}


def unpacked(stored):
    values = np.array(stored["steps"], float)
    for axis in [0, 1] * stored["order"]:
        values = values.cumsum(axis=axis)
    values.flat[stored["missing"]] = np.nan
    return values / stored["scale"]


@pytest.mark.parametrize("order", [1, 2])
def test_packing_loses_only_the_rounding(order):
    values = np.random.default_rng(1).normal(size=(5, 7))
    values[2, 3] = -np.inf
    expected = np.where(np.isfinite(values), values, np.nan)
    np.testing.assert_allclose(unpacked(packed(values, 1000, order)), expected, atol=0.0005)


def test_a_design_that_favours_an_arm_is_not_mirrored():
    table = outcome_table("Up-and-down, two doses", 6, estimates=True)
    law = ac.exact_law(DESIGNS["Up-and-down, two doses"], 6).given((4, 2))
    assert not table["mirrored"]
    assert unpacked(table["cmle1 4"])[1, 1] == pytest.approx(law.mle((1, 1))[0], abs=0.00025)


@pytest.mark.parametrize("name", EXPLORERS)
def test_presets_can_be_reached_on_the_website(name):
    explorer = EXPLORERS[name]
    for _, settings in explorer.described()["presets"]:
        for key, control in explorer.controls.items():
            assert settings[key] in (control.stored or control.values)
            assert key == "design" or settings[key] <= control.ceiling(settings)
    assert "n" not in explorer.controls or len(explorer.controls["n"].stored) >= 8
    assert np.diff(explorer.controls["p1"].values).max() < 0.0201


@pytest.mark.parametrize("name", EXPLORERS)
@pytest.mark.slow
def test_every_design_gives_a_table_that_json_can_carry(name):
    controls = EXPLORERS[name].controls
    for design in controls["design"].values:
        table = EXPLORERS[name].table(design, controls["n"].values[0] if "n" in controls else 0)
        assert json.loads(json.dumps(table, allow_nan=False)).keys() == table.keys()


@pytest.mark.parametrize("name", ac.widgets.__all__)
def test_every_control_reaches_the_chart(name):
    _, controls, chart = getattr(ac.widgets, name)().children
    for control in controls.children:
        before = chart.settings
        if isinstance(control, ipywidgets.Dropdown):
            control.index = (control.index + 1) % len(control.options)
        else:
            assert control.continuous_update
            control.value += control.step if control.value == control.min else -control.step
        assert chart.settings != before and "error" not in chart.table


def test_a_preset_moves_the_controls_and_their_ceilings():
    _, controls, chart = ac.widgets.trial_explorer().children
    chart.request = {"changes": {"n": 60, "n1": 40, "s1": 35, "s2": 30, "p1": 0.123}}
    assert [control.value for control in controls.children[1:6]] == [60, 40, 35, 20, 0.123]
    assert "law 20" in chart.table


def test_a_refused_job_is_explained_in_the_widget():
    _, controls, chart = ac.widgets.cmle_explorer().children
    with ac.set_limits(seconds=1e-9):
        controls.children[1].value = 95
    assert "no picture" in chart.table["error"] and "past the limit" in chart.table["error"]


def test_ipywidgets_alone_is_enough(monkeypatch):
    monkeypatch.setitem(sys.modules, "anywidget", None)
    with pytest.warns(ac.InferenceWarning, match="pip install anywidget"):
        widget = ac.widgets.unfolding_explorer()
    assert isinstance(widget, ipywidgets.HTML) and "How does one trial unfold?" in widget.value
