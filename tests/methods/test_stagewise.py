"""The stagewise test and interval, against reference values, a plain sum, and their guarantees."""

import numpy as np
import pytest
from examples import ARREST, MUSEC, RPW, SMALL, arrest_design
from scipy import special

import adaptive_cond as ac


def every_trial(design, n):
    law = ac.exact_law(design, n)
    successes, sizes, _ = law.outcomes
    return [ac.Trial(s, m) for s, m in zip(successes.T, sizes.T)], law


@pytest.mark.parametrize(
    "design, successes, sizes, pvalue, limits",
    [
        (SMALL, (2, 10), (8, 12), 0.015583, (0.055, 0.855)),
        (RPW.with_burn_in(6), (3, 7), (17, 12), 0.020839, (0.021, 0.707)),
        (MUSEC, (21, 42), (134, 143), 0.004812, (0.031, 0.235)),
        (MUSEC, (40, 59), (134, 143), 0.024669, None),
        (ARREST, (3, 19), (22, 38), 0.012771, (0.044, 0.554)),
    ],
)
def test_reference_values(design, successes, sizes, pvalue, limits):
    fit = ac.analyze(ac.Trial(successes, sizes), design)
    assert fit.test("stagewise", alternative="greater").pvalue == pytest.approx(pvalue, abs=1e-6)
    assert fit.test("stagewise").pvalue == pytest.approx(2 * pvalue, abs=2e-6)
    if limits:
        found = fit.compare("difference", method="stagewise")
        assert (found.low, found.high) == pytest.approx(limits, abs=0.002)
        other = fit.compare("difference", method="stagewise", arm=0, reference=1)
        assert (-other.high, -other.low) == pytest.approx((found.low, found.high), abs=2e-4)


@pytest.mark.parametrize(
    "design, n, p, power",
    [
        (ac.FixedSizes([(50, 50)]), 100, (0.3, 0.55), 0.716),
        (ac.ThompsonSampling().with_burn_in(6), 50, (0.3, 0.7), 0.393),
        (MUSEC, 277, (0.3, 0.45), 0.733),
        pytest.param(arrest_design(0.992), 150, (0.12, 0.37), 0.869, marks=pytest.mark.slow),
        pytest.param(ARREST, 150, (0.12, 0.37), 0.662, marks=pytest.mark.slow),
    ],
)
def test_reference_powers(design, n, p, power):
    plan = ac.operating_characteristics(design, n, p)
    found = plan.power("stagewise", alpha=0.025, alternative="greater")
    assert found == pytest.approx(power, abs=0.001)


def test_power_against_a_plain_sum_over_a_fine_grid():
    """A grid of 100 rates misses some worst cases, and gives 0.7635."""
    design = RPW.with_burn_in(6)
    s, n, log_counts = (np.asarray(each, float) for each in ac.exact_law(design, 50).outcomes)
    total, f = s.sum(axis=0), n - s
    pooled = special.xlogy(total, total / 50) + special.xlogy(50 - total, 1 - total / 50)
    best = (special.xlogy(s, s / n) + special.xlogy(f, f / n)).sum(axis=0)
    roots = np.sign(s[1] * n[0] - s[0] * n[1]) * np.sqrt(2 * np.abs(best - pooled))
    order = np.argsort(-roots)
    last_tied = np.searchsorted(-roots[order], 1e-9 - roots, "right") - 1
    least, worst = special.betaln(s + 1, f + 1).sum(axis=0) + np.log(1e-4), 0
    for rate in np.linspace(0.002, 0.998, 499):
        likelihoods = total * np.log(rate) + (50 - total) * np.log1p(-rate)
        tails = np.exp(log_counts + likelihoods)[order].cumsum()[last_tied]
        worst = np.maximum(worst, tails * (likelihoods > least))
    chances = np.exp(log_counts + np.log([0.3, 0.7]) @ s + np.log([0.7, 0.3]) @ f)
    expected = chances @ ((worst + 1e-4 <= 0.025) & (roots > 0))
    plan = ac.operating_characteristics(design, 50, (0.3, 0.7))
    assert plan.power("stagewise", alpha=0.025, alternative="greater") == pytest.approx(expected)
    assert expected == pytest.approx(0.7626, abs=1e-4)


TINY = ac.FixedSizes([(2, 2), (4, 4)])
URN = RPW.with_burn_in(2).at_looks([4, 6])
SMALL_DESIGNS = {
    "futility": (TINY.with_stopping(ac.Superiority(0.9), ac.Futility(0.7)), 8),
    "bounds": (TINY.with_stopping(ac.ZBoundary(1.5, -0.1)), 8),
    "equivalence": (TINY.with_stopping(ac.Equivalence(0.6, 0.35)), 8),
    "lag": (URN.with_delay([1, 1]).with_stopping(ac.Superiority(0.8)), 6),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", SMALL_DESIGNS)
def test_one_trial_at_a_time_is_valid_and_agrees_with_its_interval_and_the_planner(name):
    design, n = SMALL_DESIGNS[name]
    trials, law = every_trial(design, n)
    fits = [ac.analyze(trial, design) for trial in trials]
    pvalues = np.array([fit.test("stagewise").pvalue for fit in fits])
    effects = [fit.compare("difference", method="stagewise", confidence_level=0.7) for fit in fits]
    low, high = np.array([(each.low, each.high) for each in effects]).T
    assert ((low > 0) | (high < 0)).tolist() == (pvalues <= 0.3).tolist()
    for p in (0.1, 0.1), (0.5, 0.5), (0.5, 0.499), (0.3, 0.32), (0.2, 0.7), (0.9, 0.3):
        chances = np.array([law.pmf(trial.successes, trial.sizes, p) for trial in trials])
        plan = ac.operating_characteristics(design, n, p)
        assert plan.power("stagewise", alpha=0.3) == pytest.approx(chances @ (pvalues <= 0.3))
        coverage = chances @ ((low <= p[1] - p[0]) & (p[1] - p[0] <= high))
        assert coverage >= 0.7
        planned = plan.comparison_coverage("difference", 0.7, method="stagewise")
        assert planned == pytest.approx(coverage)
        length = plan.difference_length("stagewise", 0.7)
        assert length == pytest.approx(chances @ (high - low), abs=0.01)


@pytest.mark.parametrize("design, n", [(SMALL, 30), (RPW, 20), (ac.ThompsonSampling(), 20)])
def test_coverage_holds_just_beside_the_tested_value(design, n):
    plan = ac.operating_characteristics(design, n, (0.5, 0.5))
    for rate in 0.1, 0.3, 0.5, 0.8:
        assert plan.at((rate, rate)).power("stagewise") <= 0.05
        for gap in 0.001, 0.02:
            near = plan.at((rate, rate - gap))
            assert near.comparison_coverage("difference", method="stagewise") >= 0.95


@pytest.mark.parametrize(
    "measure, margin",
    [("difference", 0.05), ("difference", 0.06), ("risk-ratio", 1.1), ("odds-ratio", 2)],
)
def test_margins_agree_with_the_interval(measure, margin):
    fit = ac.analyze(ac.Trial((2, 10), (8, 12)), SMALL)
    test = fit.test("stagewise", measure=measure, margin=margin, alternative="greater")
    assert (fit.compare(measure, method="stagewise", margin=margin).low > margin) == (
        test.pvalue <= 0.025
    )


def test_simulation_comes_near_and_says_that_it_is_approximate():
    fit = ac.analyze(ac.Trial((3, 19), (22, 38)), ARREST, engine="monte-carlo", rng=1)
    test, effect = fit.test("stagewise"), fit.compare("difference", method="stagewise")
    assert "approximate" in test.label and "approximate" in effect.label
    assert test.pvalue == pytest.approx(0.0255, abs=0.006)
    assert (effect.low, effect.high) == pytest.approx((0.044, 0.554), abs=0.02)


def test_a_stop_needs_no_planned_size():
    design = RPW.with_burn_in(6).with_stopping(ac.Superiority(0.98))
    trial = ac.Trial((0, 3), (3, 3))
    expected = ac.analyze(trial, design, n=40).test("stagewise").pvalue
    assert expected == pytest.approx(2 * (0.5**6 + 1e-4))
    assert ac.analyze(trial, design).test("stagewise").pvalue == expected


@pytest.mark.parametrize("engine", ["exact", "monte-carlo"])
def test_a_decision_that_the_counts_leave_open_is_noted(engine):
    design, _ = SMALL_DESIGNS["lag"]
    fit = ac.analyze(ac.Trial((1, 2), (3, 3)), design, engine=engine, rng=1)
    assert "decision-unknown" in [note.code for note in fit.test("stagewise").notes]


def test_three_arms_are_refused():
    fit = ac.analyze(ac.Trial((1, 2, 3), (3, 3, 3)), ac.CompleteRandomization(n_arms=3))
    with pytest.raises(ValueError, match="need two arms"):
        fit.test("stagewise")
