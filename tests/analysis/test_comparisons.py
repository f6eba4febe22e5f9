from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from enumeration import RULES, TWO_ARMS, tally
from examples import RANDOMIZED, RPW, counts
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import optimize, stats

import adaptive_cond as ac

SIDES = st.sampled_from(["greater", "less"])


def table_of(successes, sizes):
    return [[successes[k], sizes[k] - successes[k]] for k in (1, 0)]


@given(counts(), SIDES)
def test_without_adaptation_it_is_fisher(data, side):
    fit, table = ac.analyze(ac.Trial(*data), ac.CompleteRandomization()), table_of(*data)
    assert_allclose(fit.test(alternative=side).pvalue, stats.fisher_exact(table, side).pvalue)
    expected, found = stats.contingency.odds_ratio(table), fit.compare()
    assert_allclose(
        [found.estimate, found.low, found.high],
        [expected.statistic, *expected.confidence_interval()],
        rtol=1e-7,
    )


@pytest.mark.parametrize("successes", [(2, 7), (0, 3), (5, 5), (9, 1)])
@pytest.mark.parametrize("side", ["two-sided", "greater", "less"])
def test_with_fixed_sizes_it_is_barnard(successes, side):
    fit = ac.analyze(ac.Trial(successes, (9, 9)), ac.CompleteRandomization().with_burn_in(18))
    expected = stats.barnard_exact(np.transpose(table_of(successes, (9, 9))), side, n=64)
    found = fit.test("unconditional", alternative=side)
    assert_allclose(
        [found.statistic, found.pvalue], [expected.statistic, expected.pvalue], rtol=1e-6
    )
    flipped = {"greater": "less", "less": "greater"}.get(side, side)
    assert_allclose(
        fit.test("unconditional", arm=0, reference=1, alternative=flipped).pvalue, found.pvalue
    )


def test_reference_pvalues():
    fit = ac.analyze(ac.datasets.fluoxetine()["shortened"], RPW.with_burn_in(6))
    assert_allclose(fit.test(alternative="greater").pvalue, 0.0013688, atol=5e-8)
    fit = ac.analyze(ac.datasets.ecmo(), RPW)
    assert_allclose(
        fit.test(arm="ECMO", reference="control", alternative="greater").pvalue, 0.275354, atol=5e-7
    )
    cases = [{}, {"statistic": "successes"}, {"statistic": "successes", "given_sizes": True}]
    found = [fit.test("randomization", alternative="greater", **case).pvalue for case in cases]
    assert_allclose(found, [1 / 26, 2 / 39, 0.6168], rtol=1e-4)


@given(st.sampled_from(RANDOMIZED), counts(), st.booleans())
def test_the_interval_and_the_test_agree(name, data, mid_p):
    fit = ac.analyze(ac.Trial(*data), TWO_ARMS[name])
    pvalue = fit.test(mid_p=mid_p).pvalue
    if 1e-6 < pvalue < 0.99:
        found = fit.compare(confidence_level=1 - pvalue, mid_p=mid_p)
        assert min(abs(found.low - 1), abs(found.high - 1)) < 1e-7


@pytest.mark.parametrize("name", RULES)
@pytest.mark.parametrize("side", ["two-sided", "greater"])
def test_exact_tests_keep_their_level(name, side):
    plan = ac.operating_characteristics(TWO_ARMS[name], 24, (0.5, 0.5))
    for at in (plan.at((p, p)) for p in np.linspace(0, 1, 201)):
        assert at.power("conditional", alternative=side) <= 0.05
        assert at.power("unconditional", alternative=side) <= 0.05 + 1e-12


@pytest.mark.parametrize(
    "name, batch, delay", [("rpw", 1, 0), ("coin", 3, 0), ("erade", 2, 1), ("zelen", 1, 0)]
)
def test_randomization_test_matches_every_allocation(name, batch, delay):
    design = TWO_ARMS[name].in_batches(batch).with_delay(delay)
    trial = design.simulate(9, (0.3, 0.8), rng=2).trial()
    responses = trial.responses.tolist()
    scores = [y - Fraction(sum(responses), 9) for y in responses]
    observed, expected = np.dot(scores, trial.assignments.tolist()), 0
    for arms in product((0, 1), repeat=9):
        path, chance = tuple(zip(arms, responses)), 1
        for i, arm in enumerate(arms):
            before = path[: i // batch * batch]
            weights = RULES[name][1](2, 9, before, before[: max(0, len(before) - delay)])
            chance *= weights[arm] / sum(weights)
        expected += chance * (np.dot(scores, arms) >= observed)
    fit = ac.analyze(trial, design)
    assert tally(tuple(zip(trial.assignments, responses)), 2)[1] == tuple(trial.sizes)
    assert_allclose(fit.test("randomization", alternative="greater").pvalue, float(expected))
    sampled = fit.test("randomization", alternative="greater", n_resamples=20_000, rng=1)
    assert abs(sampled.pvalue - expected) <= 4 * sampled.monte_carlo_error + 1e-12
    assert "exact" not in str(sampled).lower()


def test_strata_match_a_convolution_of_hypergeometric_laws():
    trials = {"a": ac.Trial((2, 5), (8, 7)), "b": ac.Trial((4, 8), (9, 10))}
    both = ac.analyze_strata(trials, ac.CompleteRandomization())

    def law(odds):
        parts = [
            stats.nchypergeom_fisher(t.n, t.sizes[1], t.successes.sum(), odds)
            for t in trials.values()
        ]
        return np.convolve(*(part.pmf(np.arange(11)) for part in parts))

    found = both.compare()
    assert_allclose(both.test(alternative="greater").pvalue, law(1)[13:].sum())
    assert_allclose([law(found.low)[13:].sum(), law(found.high)[:14].sum()], 0.025)
    assert_allclose(law(found.estimate) @ np.arange(21), 13)


def test_three_arms_compare_a_pair_and_correct_by_holm():
    fit = ac.analyze(ac.Trial((1, 6, 7), (8, 9, 8)), ac.CompleteRandomization(n_arms=3))
    expected = [
        stats.fisher_exact(table, "greater").pvalue
        for table in ([[6, 3], [1, 7]], [[7, 1], [1, 7]])
    ]
    assert_allclose(
        fit.test_all(alternative="greater").adjusted_pvalues, [expected[0], 2 * expected[1]]
    )
    alone = ac.analyze(ac.Trial((7, 1), (8, 8)), ac.CompleteRandomization()).compare("difference")
    found = fit.compare("difference", arm=0, reference=2)
    assert_allclose([found.estimate, found.low, found.high], [-0.75, alone.low, alone.high])


@pytest.mark.parametrize("successes", [(3, 7), (0, 7), (17, 12), (0, 12)])
def test_profile_limits_sit_on_the_cutoff(successes):
    sizes = np.array([17, 12])
    fit = ac.analyze(ac.Trial(successes, sizes), RPW)
    fewest = min(*successes, *(sizes - successes))
    drop = stats.chi2.ppf(0.95, 1) / 2 * (1 + 1 / 17 + 1 / 12 + 0.5 / (1 + fewest) ** 2)
    for measure in "difference", "risk-ratio":
        found = fit.compare(measure)
        assert found.low <= found.estimate <= found.high and "approximate" in found.label
        for limit in {found.low, found.high} - {1, np.inf}:
            shift, scale = (limit, 1) if measure == "difference" else (0, limit)
            ends = max(0, -shift), min(1, (1 - shift) / scale)

            def loss(p, shift=shift, scale=scale):
                return -max(-1e3, fit.law.logpmf(successes, (p, min(1, shift + scale * p))))

            inner = optimize.minimize_scalar(
                loss, bounds=ends, method="bounded", options={"xatol": 1e-10}
            )
            best = min(inner.fun, *map(loss, ends))
            assert_allclose(best + fit.law.logpmf(successes, fit.cmle), drop, atol=1e-6)


def test_no_successes_leave_the_ratio_open():
    found = ac.analyze(ac.Trial((0, 0), (9, 8)), RPW).compare("risk-ratio")
    assert np.isnan(found.estimate) and (found.low, found.high) == (0, np.inf) and found.notes


def test_results_beyond_a_double_say_so():
    fit = ac.analyze(ac.Trial((1, 7), (450, 8)), RPW)
    assert "underflowed" in str(fit.test()) and "whole range" in str(fit.compare("difference"))
