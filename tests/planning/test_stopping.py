"""Planning under stopping rules."""

from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose

import adaptive_cond as ac

RULE = ac.ThompsonSampling(floor=0.2).with_burn_in(6)
DESIGNS = [
    RULE.at_looks([6, 12, 18]).with_stopping(ac.Superiority(0.93)),
    RULE.at_looks([8, 13, 18], "block")
    .with_delay((2, 3, 0))
    .with_stopping(ac.Superiority(0.95, control=0), ac.Futility(0.8, 0.1)),
    ac.FixedSizes([(4, 5), (8, 10)]).with_stopping(ac.ZBoundary((2.2, 1.8), lower=(0, 1.8))),
    ac.RandomizedPlayTheWinner()
    .with_burn_in(4)
    .with_stopping(ac.Inferiority(0.05), ac.Equivalence(0.7, 0.3)),
]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(len(DESIGNS)))
def test_guarantees_hold_overall_and_the_conditional_ones_at_each_look(seed):
    rng, plan = (
        np.random.default_rng(seed),
        ac.operating_characteristics(DESIGNS[seed], 18, (0.5, 0.5)),
    )
    for alpha in 0.05, 0.2:
        for null in (plan.at((rate, rate)) for rate in rng.random(8)):
            for method in (
                "conditional",
                "total",
                "likelihood-ratio",
                "score",
                "refined",
                "unconditional",
                "anytime",
            ):
                assert null.power(method, alpha=alpha) <= alpha
            for size, method in product(
                np.array(plan.looks)[null.stopping > 0], ["conditional", "total"]
            ):
                assert null.ending_at(size).power(method, alpha=alpha) <= alpha
        at = plan.at(rng.random(2))
        for method in "exact", "likelihood-ratio", "anytime":
            assert at.coverage(method, 1 - alpha, simultaneous=False).min() >= 1 - alpha
        for method in "likelihood-ratio", "score", "anytime":
            assert at.comparison_coverage("difference", 1 - alpha, method=method) >= 1 - alpha
        assert (
            at.by_look(confidence_level=1 - alpha).filter(like="coverage_exact").min().min()
            >= 1 - alpha
        )


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::adaptive_cond.InferenceWarning")
def test_planning_matches_a_plain_sum_over_outcomes():
    design = (
        ac.ThompsonSampling(floor=0.2)
        .with_burn_in(4)
        .at_looks([4, 8])
        .with_stopping(ac.Superiority(0.78, control=0))
    )
    p, law = np.array([0.3, 0.6]), ac.exact_law(design, 8)
    plan, outcomes = (
        ac.operating_characteristics(design, 8, p),
        list(zip(*(c.T for c in law.outcomes[:2]))),
    )
    chances = np.array([law.pmf(*outcome, p) for outcome in outcomes])
    fits = [ac.analyze(ac.Trial(*outcome), design) for outcome in outcomes]
    assert_allclose(plan.selection[1], chances @ [fit.ending.selected == "1" for fit in fits])
    assert_allclose(plan.share, chances @ [fit.trial.sizes / fit.trial.n for fit in fits])
    for size in 4, 8:
        weights = chances * [fit.trial.n == size and not np.isnan(fit.cmle).any() for fit in fits]
        expected = weights @ np.nan_to_num([fit.cmle - p for fit in fits]) / weights.sum()
        assert_allclose(
            plan.by_look().loc[size, ["bias_cmle_1", "bias_cmle_2"]], expected, atol=1e-9
        )
    for method in "exact", "conditional-bootstrap", "unconditional-bootstrap":
        low, high = np.array(
            [list(fit.confidence_interval(0.8, method=method)) for fit in fits]
        ).swapaxes(0, 1)
        assert_allclose(plan.length(method, 0.8, simultaneous=False), chances @ (high - low))
    for method in "conditional", "total", "unconditional", "refined", "likelihood-ratio":
        assert_allclose(
            plan.power(method, alpha=0.31),
            chances @ [fit.test(method).pvalue <= 0.31 for fit in fits],
        )


def test_the_cmle_solves_theorem_2_on_a_support_with_slanted_faces():
    law = ac.exact_law(DESIGNS[0], 18)
    for sizes in (5, 7), (8, 10):
        given = law.given(sizes)
        for successes in given.measure.points:
            cmle = given.mle(successes)
            if ((cmle > 0) & (cmle < 1)).all():
                assert_allclose(given.mean(cmle), successes / sizes, atol=1e-9)


def test_simulated_planning_agrees_within_its_errors():
    design = (
        ac.SuccessDriven(n_arms=3)
        .at_looks([6, 12])
        .with_stopping(ac.Superiority(0.8), ac.Inferiority(0.1))
    )
    exact, simulated = (
        ac.operating_characteristics(design, 12, (0.2, 0.5, 0.8), engine=e, rng=1)
        for e in ("exact", "monte-carlo")
    )
    for plans in (exact, simulated), (exact.ending_at(12), simulated.ending_at(12)):
        for name in "stopping", "selection", "closure", "expected_size", "expected_sizes":
            gap = np.abs(getattr(plans[0], name) - getattr(plans[1], name))
            assert np.all(gap <= 4 * plans[1].standard_error(name) + 1e-9), name
    assert "Selected" in str(exact)


def boundary(upper):
    return ac.FixedSizes([(10, 10), (20, 20)]).with_stopping(ac.ZBoundary(upper))


def test_calibration_at_one_rate_and_by_simulation():
    found = ac.calibrate(boundary, 40, alpha=0.025, p=0.3, decimals=3)
    held, missed = (
        ac.operating_characteristics(boundary(t), 40, (0.3, 0.3)).selection.sum()
        for t in (found.threshold, found.threshold - 0.001)
    )
    assert (
        found.design == boundary(found.threshold) and found.type_i_error == held <= 0.025 < missed
    )
    simulated = ac.calibrate(
        boundary, 40, alpha=0.025, p=0.3, decimals=2, engine="monte-carlo", rng=1
    )
    assert abs(simulated.threshold - found.threshold) < 0.15 and "approximate" in str(simulated)
    with pytest.raises(ValueError, match="No threshold up to 1"):
        ac.calibrate(boundary, 40, bounds=(0, 1), decimals=1)


@pytest.mark.slow
def test_simulated_calibration_reaches_rare_successes():
    """With unequal arms the worst common rate is far from a half."""

    def unequal(threshold):
        looks = ac.FixedSizes([(200, 50, 50), (400, 100, 100)])
        return looks.with_stopping(ac.Superiority(threshold, control=0))

    found = ac.calibrate(unequal, 600, decimals=3, n_trials=4000, rng=1)
    assert "common rates were tried" in found.notes[0]
    for rate in 0.005, 0.02:
        trials = found.design.simulate(600, [rate] * 3, n_trials=20_000, rng=2)
        assert np.mean(trials.selected >= 0) < 0.05 + 2 * found.standard_error


def test_a_threshold_that_runs_the_wrong_way_is_refused():
    looks = ac.FixedSizes([(10, 10), (20, 20)])
    with pytest.raises(ValueError, match="rises from"):
        ac.calibrate(lambda x: looks.with_stopping(ac.Inferiority(x)), 40, bounds=(0, 0.3))
    found = ac.calibrate(lambda x: looks.with_stopping(ac.Inferiority(1 - x)), 40, decimals=3)
    assert found.threshold == 0.986
