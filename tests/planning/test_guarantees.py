import pytest
from enumeration import TWO_ARMS
from examples import RPW

import adaptive_cond as ac


@pytest.mark.parametrize(
    "design", [*TWO_ARMS.values(), RPW.with_burn_in(4).in_batches(3).with_delay(1)], ids=str
)
def test_exact_coverage_is_at_least_nominal(design):
    plan, grid = (
        ac.operating_characteristics(design, 16, (0.5, 0.5)),
        [0, 0.01, 0.1, 0.3, 0.5, 0.77, 0.95, 1],
    )
    for at in (plan.at((p1, p2)) for p1 in grid for p2 in grid):
        assert at.coverage("exact") >= 0.95
        assert at.coverage("exact", 0.8, simultaneous=False).min() >= 0.8


def test_exact_coverage_with_three_arms():
    plan = ac.operating_characteristics(ac.SuccessDriven(n_arms=3), 12, (0.2, 0.5, 0.9))
    assert plan.coverage("exact", 0.7) >= 0.7
