"""The total, likelihood-ratio, score, refined and anytime methods, against outside values."""

from collections import defaultdict
from itertools import product

import enumeration
import numpy as np
import pytest
from enumeration import RULES, TWO_ARMS
from examples import RPW, counts
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

import adaptive_cond as ac
from adaptive_cond.inference.anytime import anytime_limits

FLUOXETINE = ac.analyze(ac.datasets.fluoxetine()["shortened"], RPW.with_burn_in(6))
ECMO = ac.analyze(ac.datasets.ecmo(), RPW)
MEASURES = {"difference": 0, "risk-ratio": 1, "odds-ratio": 1}


def fixed(successes, sizes):
    """An analysis under a rule that fills the first arm, and then the second."""
    design = ac.CustomDesign(lambda s, n: (n[0] < sizes[0], n[0] >= sizes[0]))
    return ac.analyze(ac.Trial(successes, sizes), design)


@pytest.mark.parametrize(
    "fit, total, ratio, interval",
    [(FLUOXETINE, 0.014057, 0.020739, (0.021, 0.707)), (ECMO, 0.019892, 0.013144, (0.057, 1))],
)
def test_reference_values(fit, total, ratio, interval):
    found = [fit.test(m, alternative="greater").pvalue for m in ("total", "likelihood-ratio")]
    assert_allclose(found, [total, ratio], atol=5e-7)
    found = fit.compare("difference", method="likelihood-ratio")
    assert_allclose([found.low, found.high], interval, atol=0.002)
    assert found.estimate == fit.umle[1] - fit.umle[0] and not found.simulated


@pytest.mark.parametrize(
    "measure, expected", [("difference", (-0.0992, 0.2949)), ("risk-ratio", (0.7663, 3.0005))]
)
def test_score_intervals_are_those_of_sas(measure, expected):
    """As recorded in the tests of the R package exact2x2."""
    found = fixed((10, 24), (35, 61)).compare(measure, method="score")
    assert_allclose([found.low, found.high], expected, atol=1e-4)


@settings(max_examples=25)
@given(counts(), st.sampled_from(["greater", "less"]))
def test_with_fixed_sizes_the_total_test_is_fishers(data, side):
    table = [[data[0][k], data[1][k] - data[0][k]] for k in (1, 0)]
    found = fixed(*data).test("total", alternative=side)
    assert_allclose(found.pvalue, stats.fisher_exact(table, side).pvalue)


def signed_root(successes, sizes):
    (a, b), (m, n) = successes, sizes
    if not m * n or a * n == b * m:
        return 0
    table = [[a, m - a], [b, n - b]]
    g = stats.chi2_contingency(table, correction=False, lambda_="log-likelihood").statistic
    return np.sign(b / n - a / m) * g**0.5


@pytest.mark.parametrize("name", ["rpw", "thompson"])
def test_the_total_test_among_three_arms_matches_every_path(name):
    groups = defaultdict(list)
    for (s, n), count in enumeration.counts(RULES[name][1], 3, 5).items():
        groups[s[1], n[1], sum(s)].append((s, n, signed_root(s[::2], n[::2]), float(count)))
    for key in (1, 1, 3), (0, 1, 2), (0, 0, 2):
        for s, n, root, _ in groups[key][::2]:
            beyond = sum(c for *_, r, c in groups[key] if r >= root - 1e-9)
            found = ac.analyze(ac.Trial(s, n), RULES[name][0](3)).test(
                "total", arm=2, alternative="greater"
            )
            assert_allclose(found.pvalue, beyond / sum(c for *_, c in groups[key]))


@pytest.mark.parametrize(
    "design, successes, sizes",
    [
        (RPW.with_burn_in(6), (3, 7), (17, 12)),
        (ac.ThompsonSampling(n_arms=3, floor=0.1).in_batches(3), (1, 9, 3), (6, 12, 6)),
    ],
)
def test_the_simulated_total_test_agrees_within_its_error(design, successes, sizes):
    trial = ac.Trial(successes, sizes)
    exact, simulated = (
        ac.analyze(trial, design, engine=e, rng=1).test("total") for e in ("exact", "monte-carlo")
    )
    assert simulated.simulated and "exact" not in str(simulated).lower() and not exact.simulated
    assert abs(simulated.pvalue - exact.pvalue) < 4 * simulated.monte_carlo_error < 0.02


def test_the_total_test_across_strata_keeps_its_level():
    design, outcomes = ac.ThompsonSampling(), []
    for n, total in (5, 2), (6, 4):
        successes, sizes, logs = ac.exact_law(design, n).outcomes
        kept = np.flatnonzero(successes.sum(axis=0) == total)
        fits = [ac.analyze(ac.Trial(successes[:, i], sizes[:, i]), design) for i in kept]
        outcomes.append(list(zip(fits, special.softmax(logs[kept]))))
    rows = [
        (ac.StratifiedAnalysis({"x": x, "y": y}).test("total", alternative="greater").pvalue, a * b)
        for (x, a), (y, b) in product(*outcomes)
    ]
    pvalues, chances = np.transpose(rows)
    assert_allclose([chances @ (pvalues <= each + 1e-12) for each in pvalues], pvalues)
    assert pvalues.min() < 0.001


def curve(measure, value, count):
    first = np.sin(np.linspace(0, np.pi / 2, count)) ** 2
    if measure == "difference":
        first = max(0, -value) + first * (1 - abs(value))
        return np.clip([first, first + value], 0, 1)
    if measure == "risk-ratio":
        return np.array([first, first * value]) / max(1, value)
    return np.array([first, value * first / (1 - first + value * first)])


@pytest.mark.parametrize(
    "measure, margin", [("difference", -0.2), ("risk-ratio", 0.7), ("odds-ratio", 1.8)]
)
def test_a_margin_matches_a_plain_search(measure, margin):
    law, rates = ac.exact_law(RPW, 8), curve(measure, margin, 20_001)
    s, n, logs = (each[..., None] for each in law.outcomes)
    likelihoods = (special.xlogy(s, rates[:, None]) + special.xlog1py(n - s, -rates[:, None])).sum(
        axis=0
    )
    best, observed = rates[:, likelihoods.argmax(axis=1)], (s / np.maximum(n, 1))[..., 0]
    top = (special.xlogy(s[..., 0], observed) + special.xlog1py((n - s)[..., 0], -observed)).sum(
        axis=0
    )
    roots = np.sign(np.diff(observed - best, axis=0)[0]) * np.sqrt(
        np.abs(2 * (top - likelihoods.max(axis=1)))
    )
    roots *= n.all(axis=0)[:, 0]
    for i in np.flatnonzero(roots > 1)[::4]:
        expected = np.exp(logs + likelihoods)[roots >= roots[i] - 1e-5].sum(axis=0).max()
        fit = ac.analyze(ac.Trial(s[:, i, 0], n[:, i, 0]), RPW)
        found = fit.test("likelihood-ratio", measure=measure, margin=margin, alternative="greater")
        assert_allclose(found.pvalue, expected, rtol=1e-5)
        assert f"is above {margin}" in str(found)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["likelihood-ratio", "score"])
@pytest.mark.parametrize("name, seed", [("rpw", 1), ("thompson", 2), ("zelen", 3), ("complete", 4)])
def test_no_accepted_value_lies_outside_the_interval(name, seed, method):
    design = TWO_ARMS[name]
    fit = ac.analyze(design.simulate(12, (0.25, 0.8), rng=seed).trial(), design)
    for measure in MEASURES:
        found = fit.compare(measure, method=method, confidence_level=0.9)

        def accepts(value, measure=measure):
            options = {"measure": measure, "margin": value, "alternative": "greater"}
            return fit.test(method, **options).pvalue > 0.05

        steps = np.r_[np.linspace(1e-4, 0.05, 40), np.linspace(0.05, 0.99, 25)]
        floor = -1 if measure == "difference" else 0
        if found.low > floor and abs(found.low - MEASURES[measure]) > 1e-6:
            assert not any(map(accepts, found.low - steps * (found.low - floor)))
            assert any(accepts(found.low + (found.low - floor) * 10.0**-k) for k in (3, 4, 5, 6))


def test_the_interval_agrees_with_the_test_where_the_p_value_is_not_monotone():
    fit = ac.analyze(ac.Trial((6, 21), (20, 30)), RPW)
    at_zero, *below = (
        fit.test("likelihood-ratio", margin=-k / 1000, alternative="greater").pvalue
        for k in range(8)
    )
    assert max(below) > 1.01 * at_zero
    for factor in 0.995, 1.005:
        found = fit.compare(
            "difference", method="likelihood-ratio", confidence_level=1 - 2 * factor * at_zero
        )
        assert (found.low > 0) == (factor > 1)


@settings(max_examples=20)
@given(
    st.sampled_from(["rpw", "thompson", "coin"]),
    counts(largest=7),
    st.sampled_from(["likelihood-ratio", "score", "anytime"]),
    st.sampled_from(
        [("difference", None), ("difference", -0.15), ("risk-ratio", 0.8), ("odds-ratio", None)]
    ),
)
def test_tests_and_intervals_agree(name, data, method, null):
    fit, options = (
        ac.analyze(ac.Trial(*data), TWO_ARMS[name]),
        dict(zip(("measure", "margin"), null)),
    )
    pvalue, value = fit.test(method, **options).pvalue, null[1] or MEASURES[null[0]]
    for alpha in min(0.999 * pvalue, 0.9), min(1.001 * pvalue, 0.9):
        found = fit.compare(method=method, confidence_level=1 - alpha, **options)
        assert (found.low <= value <= found.high) == (pvalue > alpha)


@pytest.mark.parametrize("method", ["total", "likelihood-ratio", "score", "refined", "anytime"])
def test_swapping_the_arms_swaps_the_sides(method):
    one = FLUOXETINE.test(method, alternative="greater")
    other = FLUOXETINE.test(method, arm="placebo", reference="fluoxetine", alternative="less")
    assert_allclose(one.pvalue, other.pvalue)


def test_more_arms_are_simulated_and_say_so():
    design = ac.ThompsonSampling(n_arms=3, floor=0.2).with_burn_in(15).in_batches(15)
    fit = ac.analyze(ac.Trial((2, 14, 5), (12, 21, 12)), design)
    test, found = fit.test("likelihood-ratio"), fit.compare("difference", method="likelihood-ratio")
    assert "approximate" in test.label and "approximate" in found.label
    assert 0 < test.monte_carlo_error < 0.002 and 0 < max(found.monte_carlo_error) < 0.01
    at_limit = fit.test(
        "likelihood-ratio", margin=found.low, alternative="greater", n_resamples=80_000
    )
    assert abs(at_limit.pvalue - 0.025) < 0.003
    for factor in 0.99, 1.01:
        level = 1 - factor * test.pvalue
        assert (
            fit.compare("difference", method="likelihood-ratio", confidence_level=level).low > 0
        ) == (factor > 1)
    assert fit.test_all("likelihood-ratio").adjusted_pvalues[0] == 2 * test.pvalue


def test_without_adaptation_the_simulated_arm_interval_is_near_the_exact_one():
    fit = ac.analyze(ac.Trial((9, 0), (22, 18)), ac.CompleteRandomization())
    exact, simulated = (
        fit.confidence_interval(method="likelihood-ratio", n_resamples=n) for n in (None, 40_000)
    )
    assert_allclose(list(simulated), list(exact), atol=0.01)
    assert simulated.low[1] == 0 and "approximate" in simulated.label


def test_anytime_values_and_the_joint_region():
    found = FLUOXETINE.confidence_interval(method="anytime")
    assert_allclose(
        np.transpose(list(found)), [(0.017346, 0.527221), (0.205181, 0.899639)], atol=5e-7
    )
    found = FLUOXETINE.compare("difference", method="anytime")
    for limit in found.low, found.high:

        def log_stake(p, limit=limit):
            second = p + limit
            likelihood = (
                3 * np.log(p) + 14 * np.log1p(-p) + 7 * np.log(second) + 5 * np.log1p(-second)
            )
            return special.betaln(4, 15) + special.betaln(8, 6) - likelihood

        least = optimize.minimize_scalar(
            log_stake, bounds=(max(0, -limit), min(1, 1 - limit)), options={"xatol": 1e-10}
        )
        assert_allclose(np.exp(least.fun), 20)


def test_anytime_intervals_cover_at_every_time_together():
    trials = ac.ThompsonSampling(floor=0.1).simulate(60, (0.3, 0.5), n_trials=3000, rng=1)
    on_first = trials.assignments == 0
    s, n = (on_first * trials.responses).cumsum(axis=1), on_first.cumsum(axis=1)
    low, high = np.zeros((2, 61, 61))
    cells = np.triu_indices(61)
    low[cells], high[cells] = anytime_limits("rate", *(np.tile(c, (2, 1)) for c in cells), 0.2)
    assert 0.05 < ((low[s, n] > 0.3) | (high[s, n] < 0.3)).any(axis=1).mean() < 0.2
