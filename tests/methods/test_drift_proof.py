"""The combination method and the stratified randomization test."""

import itertools

import numpy as np
import pytest
from examples import ARREST, RPW, SMALL
from numpy.testing import assert_allclose
from scipy import stats

import adaptive_cond as ac

THREE = ac.Trial.from_stages([(3, 6), (2, 10), (3, 12)], [(15, 15), (9, 21), (7, 23)])
FIVE_LOOKS = ac.UnknownDesign().at_looks(range(30, 151, 30))
STOPPED = ac.Trial.from_stages([(1, 3), (1, 7)], [(5, 5), (3, 7)])


def thompson(floor, looks=range(30, 151, 30)):
    return ac.ThompsonSampling(floor=floor).with_burn_in(looks[0]).at_looks(looks)


@pytest.mark.parametrize(
    "design, limits",
    [(thompson(0.25, [30, 60, 90]), (-0.030296, 0.377322)), (FIVE_LOOKS, (-0.080850, 0.415912))],
)
def test_the_combination_agrees_with_rpact(design, limits):
    fit = ac.analyze(THREE, design)
    effect = fit.compare("difference", method="combination")
    assert_allclose([effect.estimate, effect.low, effect.high], [0.186767, *limits], atol=2e-6)
    assert fit.test("combination").statistic == pytest.approx(1.690536, abs=1e-6)
    assert "approximate" in effect.label


@pytest.mark.parametrize("boundary", ["pocock", "obrien-fleming"])
@pytest.mark.parametrize("measure", ["difference", "risk-ratio", "odds-ratio"])
def test_each_limit_is_where_the_test_just_rejects(measure, boundary):
    fit = ac.analyze(THREE, FIVE_LOOKS)
    effect = fit.compare(measure, method="combination", boundary=boundary)
    for margin, alternative in (effect.low, "greater"), (effect.high, "less"):
        options = {"measure": measure, "margin": margin, "boundary": boundary}
        test = fit.test("combination", alternative=alternative, **options)
        assert test.pvalue == pytest.approx(0.025, abs=1e-7)


def test_one_stage_is_the_chi_squared_test():
    fit = ac.analyze(ac.Trial.from_stages([(12, 25)], [(40, 45)]), ac.UnknownDesign())
    expected = stats.chi2_contingency([[12, 28], [25, 20]], correction=False).pvalue
    assert fit.test("combination").pvalue == pytest.approx(expected)


def test_an_unknown_design_with_looks_leads_with_it():
    fit = ac.analyze(THREE, FIVE_LOOKS)
    assert fit.primary().plan.test == "combination" and fit.test().method == "anytime"
    assert "no guarantee" in str(fit) and "Pocock" in fit.report()
    with pytest.raises(ValueError, match="from_stages"):
        ac.analyze(ac.Trial(THREE.successes, THREE.sizes), FIVE_LOOKS).primary()


def test_an_added_arm_uses_the_stages_from_its_entry():
    trial = ac.Trial.from_stages(
        [(1, 9, 0), (3, 5, 8), (2, 5, 7)], [(15, 15, 0), (10, 10, 10), (8, 10, 12)]
    )
    late = ac.analyze(trial, ac.UnknownDesign(3).at_looks([30, 60, 90, 120])).test(
        "combination", arm=2
    )
    alone = ac.Trial.from_stages([(3, 8), (2, 7)], [(10, 10), (8, 12)])
    expected = ac.analyze(alone, ac.UnknownDesign().at_looks([20, 40, 60])).test("combination")
    assert late.pvalue == pytest.approx(expected.pvalue) and "Stage 2" in late.notes[0]


@pytest.mark.parametrize("small, flagged", [(7, False), (1, True), (0, True)])
def test_lopsided_stages_are_flagged(small, flagged):
    trial = ac.Trial.from_stages([(3, 9)] + [(0, 12)] * 4, [(15, 15)] + [(small, 30 - small)] * 4)
    notes = ac.analyze(trial, FIVE_LOOKS).primary().notes
    assert any(note.code == "lopsided" for note in notes) == flagged


def test_a_large_trial_has_the_usual_interval():
    trial = ac.Trial.from_stages([(3000, 3100)] * 5, [(10_000, 10_000)] * 5)
    effect = ac.analyze(trial, ac.UnknownDesign()).compare("difference", method="combination")
    error = np.sqrt((0.3 * 0.7 + 0.31 * 0.69) / 50_000)
    assert_allclose([effect.low, effect.high], 0.01 + np.array([-1.96, 1.96]) * error, atol=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("floor, power, level", [(0.25, 0.82, 0.028), (0.1, 0.61, 0.027)])
def test_the_combinations_power_and_its_level_under_drift(floor, power, level):
    test = {"alpha": 0.025, "alternative": "greater"}
    steady = ac.operating_characteristics(thompson(floor), 150, (0.25, 0.5), rng=1)
    assert steady.power("combination", **test) == pytest.approx(power, abs=0.02)
    rising = ac.operating_characteristics(thompson(floor), 150, (0.25, 0.25), drift=0.25, rng=1)
    assert rising.power("combination", **test) == pytest.approx(level, abs=0.006)


def stratified(trial, design, **options):
    fit = ac.analyze(trial, design)
    return fit.test("randomization", statistic="stratified", alternative="greater", **options)


def test_the_stratified_test_of_a_trial_that_stopped():
    exact = stratified(STOPPED, SMALL)
    assert_allclose([exact.statistic, exact.pvalue], [2.353394, 0.029272], atol=1e-6)
    sampled = stratified(STOPPED, SMALL, n_resamples=100_000)
    assert (
        not exact.simulated and abs(sampled.pvalue - exact.pvalue) < 4 * sampled.monte_carlo_error
    )
    with pytest.raises(ValueError, match='statistic="stratified"'):
        ac.analyze(STOPPED, SMALL).test("randomization")


def test_in_one_fixed_stage_it_is_fishers_test():
    expected = stats.fisher_exact([[6, 8], [1, 14]], alternative="greater").pvalue
    assert stratified(ac.datasets.arrest(), ARREST).pvalue == pytest.approx(expected)


@pytest.mark.parametrize("allocation", ["independent", "block"])
def test_whole_stages_and_single_subjects_rerun_alike(allocation):
    design = SMALL.at_looks([10, 20, 30], allocation)
    trials = design.simulate(30, (0.3, 0.6), n_trials=20, rng=3)
    trial = trials.trial(trials.selected.argmin())
    exact = stratified(trial, design)
    # A delay at the last look changes nothing in this test, but makes it go subject by subject.
    one_by_one = stratified(trial, design.with_delay([0, 0, 1]), n_resamples=40_000)
    assert trial.n == 30 and not exact.simulated
    assert abs(one_by_one.pvalue - exact.pvalue) < 4 * one_by_one.monte_carlo_error


def test_it_keeps_its_level_whatever_the_responses():
    design = ac.ThompsonSampling(floor=0.2).with_burn_in(4).at_looks([4, 7])
    design, responses = design.with_stopping(ac.Superiority(0.9)), [0, 1, 1, 0, 1, 1, 0]
    found = []
    for opening in set(itertools.permutations([0, 0, 1, 1])):
        first = ac.Trial.from_sequence(opening, responses[:4], arms=[0, 1])
        board = ac.interim(first, design)
        for rest in itertools.product([0, 1], repeat=3) if board.verdict == "continue" else [()]:
            trial = ac.Trial.from_sequence(opening + rest, responses[: 4 + len(rest)], arms=[0, 1])
            chance = np.prod(board.next_probabilities[list(rest)]) / 6
            found.append((stratified(trial, design).pvalue, chance))
    pvalues, chances = np.transpose(found)
    assert chances.sum() == pytest.approx(1)
    assert all(chances[pvalues <= level + 1e-12].sum() <= level + 1e-12 for level in pvalues)


@pytest.mark.slow
def test_its_power():
    plan = ac.operating_characteristics(thompson(0.25), 150, (0.25, 0.5), n_trials=600, rng=1)
    options = {"alpha": 0.025, "alternative": "greater", "statistic": "stratified"}
    assert plan.power("randomization", **options) == pytest.approx(0.81, abs=0.05)


def test_a_rule_that_adapts_at_every_subject_needs_the_order():
    assert stratified(ac.datasets.ecmo(), RPW, n_resamples=2000).simulated
    with pytest.raises(ValueError, match="order"):
        stratified(ac.Trial((3, 7), (17, 12)), RPW)
