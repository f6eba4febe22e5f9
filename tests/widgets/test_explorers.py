from itertools import product

import ipywidgets
import numpy as np
import pytest

import adaptive_cond as ac
from adaptive_cond.widgets.controls import DESIGNS, EXPLORERS


@pytest.mark.parametrize("name", EXPLORERS)
@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.slow
def test_extreme_settings_give_a_picture_or_a_reason(name, design):
    controls = EXPLORERS[name].controls
    if design not in controls["design"].live:
        assert DESIGNS[design].has_hidden_state
        return
    ends = {key: (c.live[0], c.live[-1]) for key, c in controls.items()}
    ends |= {"design": [design]} | {
        key: (ends[key][0], 15) for key in ends.keys() & {"n", "n1", "n2", "s1", "s2"}
    }
    for values in product(*ends.values()):
        panels, sentence = EXPLORERS[name].view(dict(zip(ends, values)))
        assert "nan" not in sentence and "inf%" not in sentence
        assert panels or (
            name == "trial" and ("impossible" in sentence or "more successes" in sentence)
        )
        for panel in panels:
            assert np.isfinite([panel.xlim, panel.ylim]).all() and panel.ylim[0] < panel.ylim[1]


@pytest.mark.parametrize("name", EXPLORERS)
@pytest.mark.slow
def test_every_control_redraws(name):
    _, controls, image, sentence = getattr(ac.widgets, f"{name}_explorer")().children
    for control in controls.children:
        before = bytes(image.value)
        if isinstance(control, ipywidgets.Dropdown):
            control.index += 1
        elif isinstance(control, ipywidgets.SelectionSlider):
            control.index -= 4 if control.index > 4 else -4
        else:
            control.value += control.step
        assert bytes(image.value) != before
        assert "went wrong" not in sentence.value and "Computing" not in sentence.value
