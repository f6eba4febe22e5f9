"""Real and small trials that could stop, against values from a separate implementation."""

import numpy as np
import pytest
from examples import RPW
from numpy.testing import assert_allclose

import adaptive_cond as ac


def thompson(burn_in, looks, threshold, allocation="independent"):
    design = ac.ThompsonSampling(floor=0.25).with_burn_in(burn_in).at_looks(looks, allocation)
    return design.with_stopping(ac.Superiority(threshold))


SMALL, ARREST = thompson(10, [10, 20, 30], 0.97), thompson(30, range(30, 151, 30), 0.986)
MUSEC = ac.FixedSizes([(97, 101), (134, 143)]).with_stopping(ac.ZBoundary((2.7965, 1.9774)))
DROPPING = ac.ThompsonSampling(n_arms=3, power=0.5).with_burn_in(9).at_looks([9, 15, 21])
DROPPING = DROPPING.with_stopping(ac.Superiority(0.95), ac.Inferiority(0.08))


def test_the_small_case():
    plan = ac.operating_characteristics(SMALL, 30, (0.3, 0.7))
    assert_allclose(plan.stopping, [0.149452, 0.290529, 0.560019], atol=5e-7)
    assert_allclose(plan.selection, [0.000239, 0.630337], atol=5e-7)
    fit = ac.analyze(ac.Trial((2, 10), (8, 12)), SMALL)
    assert_allclose(fit.cmle, [0.245275, 0.824161], atol=5e-7)
    assert_allclose(
        list(fit.confidence_interval()), [[0.01566, 0.08770], [0.94239, 0.98509]], atol=5e-6
    )
    found = [fit.test(m, alternative="greater").pvalue for m in ("total", "likelihood-ratio")]
    assert_allclose(found, [0.079880, 0.016737], atol=5e-7)
    found = fit.compare("difference", method="likelihood-ratio")
    assert_allclose([found.low, found.high], [0.045, 0.855], atol=0.002)
    assert (fit.ending.look, fit.ending.early, fit.ending.selected) == (2, True, "1")
    assert "P(it is best) is above 0.97" in str(fit.ending) and "stopped early" in fit.report()


@pytest.mark.parametrize(
    "allocation, rows",
    [
        ("independent", [(0.047672, 147.1804), (0.074972, 144.6863), (0.902182, 82.2566)]),
        ("block", [(0.047331, 147.2745), (0.075409, 144.6570), (0.905448, 81.9102)]),
    ],
)
def test_the_plan_of_arrest(allocation, rows):
    plan = ac.operating_characteristics(
        thompson(30, range(30, 151, 30), 0.986, allocation), 150, (0.12, 0.37)
    )
    for p, (selects, size) in zip([(0.12, 0.12), (0.5, 0.5), (0.12, 0.37)], rows):
        assert plan.at(p).selection.sum() == pytest.approx(selects, abs=5e-7)
        assert plan.at(p).expected_size == pytest.approx(size, abs=5e-5)
    assert plan.stopping[0] == pytest.approx(0.24, abs=0.005)
    assert 0.25 + np.diff(plan.ending_at(30).bias("umle"))[0] == pytest.approx(0.44, abs=0.005)


def test_the_missing_outcome_of_arrest():
    for missing, chance in ("drop", 0.9861), ("failure", 0.9814), ("success", 0.9923):
        trial = ac.datasets.arrest(missing)
        found = ac.ThompsonSampling().allocation_probabilities(trial.successes, trial.sizes)[1]
        assert found == pytest.approx(chance, abs=5e-5)
    assert ac.analyze(ac.datasets.arrest("success"), ARREST).ending.selected == "ECMO"
    with pytest.raises(ValueError, match="no rule would have stopped it.*0.9814.*UnknownDesign"):
        ac.analyze(ac.datasets.arrest("failure"), ARREST)
    with pytest.raises(ValueError, match="29 subjects.*missing"):
        ac.analyze(ac.Trial((1, 6), (15, 14)), ARREST)
    assert "after 29 of 149 responses" in str(ac.analyze(ac.datasets.arrest(), ARREST).ending)


def test_musec():
    fit = ac.analyze(ac.datasets.musec()["final"], MUSEC)
    assert_allclose(fit.cmle, [0.140825, 0.313813], atol=5e-7)
    found = fit.compare("difference", method="likelihood-ratio")
    assert not found.simulated and fit.ending.selected == "extract" and not fit.ending.early
    assert_allclose([found.low, found.high], [0.034, 0.234], atol=0.015)  # from normal theory


@pytest.mark.slow
def test_esett():
    trial = ac.datasets.esett()
    best = ac.ThompsonSampling(n_arms=3).allocation_probabilities(trial.successes, trial.sizes)
    assert_allclose(best, [0.41, 0.24, 0.35], atol=0.005)
    fit = ac.analyze(
        trial, ac.ThompsonSampling(n_arms=3, power=0.5).with_burn_in(300).at_looks([300, 384])
    )
    assert fit.engine == "exact"
    assert_allclose(fit.cmle, [0.3974, 0.4899, 0.5102], atol=5e-5)


@pytest.mark.slow
def test_adaptr_within_its_simulation_error():
    """adaptr 1.3.2 ran 4,000 trials of each design."""

    def adaptr(rule, looks, least, threshold):
        rules = ac.Superiority(threshold), ac.Inferiority(1 - threshold)
        return rule.at_looks(looks).with_shares(least=least).with_stopping(*rules)

    two = adaptr(ac.ThompsonSampling(), range(30, 151, 30), 0.25, 0.986), 150, (0.12, 0.37)
    three = (
        adaptr(ac.ThompsonSampling(power=0.5, n_arms=3), range(60, 301, 30), 0.1, 0.99),
        300,
        (0.3, 0.4, 0.5),
    )
    for job, theirs in (
        (two, [0.901, 81.8, 29.3, 52.6]),
        (three, [0.259, 271.3, 41.5, 81.4, 148.4, 0.778, 0.291, 0.004]),
    ):
        trials = job[0].simulate(*job[1:], n_trials=20_000, rng=1)
        columns = np.c_[
            trials.selected >= 0, trials.sizes.sum(axis=1), trials.sizes, trials.closed
        ][:, : len(theirs)]
        errors = columns.std(axis=0) * np.sqrt(1 / 4000 + 1 / 20_000)
        assert (np.abs(columns.mean(axis=0) - theirs) < 3 * errors).all()
    plan = ac.operating_characteristics(*two)
    assert plan.engine == "exact" and abs(plan.selection.sum() - 0.901) < 0.015
    assert_allclose(plan.expected_sizes, [29.3, 52.6], atol=1.5)


@pytest.mark.slow
@pytest.mark.parametrize(
    "design, successes, sizes",
    [
        (SMALL, (2, 10), (8, 12)),
        (SMALL.with_delay((2, 3, 0)).at_looks([10, 20, 30], "block"), (1, 9), (8, 12)),
        (DROPPING, (0, 5, 6), (3, 9, 9)),
        (DROPPING, (0, 2, 6), (3, 6, 6)),
    ],
)
def test_simulation_agrees_with_the_exact_engine(design, successes, sizes):
    exact, simulated = (
        ac.analyze(ac.Trial(successes, sizes), design, engine=e, rng=1)
        for e in ("exact", "monte-carlo")
    )
    assert (np.abs(simulated.cmle - exact.cmle) <= 4 * simulated.monte_carlo_error + 1e-12).all()
    found = simulated.confidence_interval()
    gaps = np.abs(np.subtract(list(found), list(exact.confidence_interval())))
    assert (
        gaps <= 4 * found.monte_carlo_error + 1e-12
    ).all() and found.monte_carlo_error.max() < 0.02
    for method in "conditional", "total":
        test = simulated.test(method)
        assert abs(test.pvalue - exact.test(method).pvalue) <= 4 * test.monte_carlo_error + 1e-12


def test_counts_that_leave_the_reason_open_say_so():
    trials = DROPPING.with_delay(2).simulate(21, (0.2, 0.5, 0.8), n_trials=30, rng=1)
    settled = []
    for i in range(0, 30, 3):
        ordered = ac.analyze(trials.trial(i), DROPPING.with_delay(2)).ending
        counted = ac.analyze(
            ac.Trial(trials.successes[i], trials.sizes[i]), DROPPING.with_delay(2)
        ).ending
        assert ordered.reasons[0] in counted.reasons and set(counted.closed) <= set(ordered.closed)
        settled.append("do not settle" not in str(counted))
        assert settled[-1] == (len(counted.reasons) == 1)
    assert not all(settled)


def test_without_looks_the_planned_size_is_asked_for_where_it_matters():
    design, stopped = RPW.with_stopping(ac.Superiority(0.96)), ac.Trial((0, 5), (1, 5))
    fit, known = ac.analyze(stopped, design), ac.analyze(stopped, design, n=12)
    assert fit.test("total").pvalue == known.test("total").pvalue and "n=" in " ".join(fit.notes)
    assert 0 < known.test("likelihood-ratio").pvalue < 1
    with pytest.raises(ValueError, match="planned size"):
        fit.test("likelihood-ratio")
    assert not ac.analyze(ac.Trial((1, 2), (3, 3)), design).ending.early
    with pytest.raises(ValueError, match="planned size: give n="):
        ac.analyze(stopped, design.with_delay(1))


def test_the_randomization_test_follows_looks_and_refuses_stopping():
    design = ac.FixedSizes([(2, 2), (4, 4)])
    trial = ac.Trial.from_sequence([0, 1, 1, 0, 1, 0, 0, 1], [0, 1, 1, 0, 1, 0, 0, 1])
    assert ac.analyze(trial, design).test(
        "randomization", alternative="greater"
    ).pvalue == pytest.approx(1 / 36)
    with pytest.raises(ValueError, match="cannot follow a stopping rule"):
        ac.analyze(trial, design.with_stopping(ac.ZBoundary(2.5))).test("randomization")


LOOKS = ac.ThompsonSampling().at_looks([10, 20])
BAD = {
    "looks must rise": lambda: RPW.at_looks([20, 10]),
    "past the first look": lambda: LOOKS.with_burn_in(12),
    "cannot sum to 1": lambda: RPW.with_shares(least=0.6),
    "between 0 and 0.8": lambda: RPW.with_shares(most=0.4),
    "for each of the 2 arms": lambda: RPW.with_shares(fixed=(0.2, None, None)),
    "threshold has 3 values, but the design has 2": lambda: LOOKS.with_stopping(
        ac.Superiority([0.9] * 3)
    ),
    "Call at_looks first": lambda: RPW.with_delay([1, 2]),
    "must not fall": lambda: LOOKS.with_delay([0, 15]),
    "cannot go on once an arm is closed": lambda: ac.UpAndDown(3, 0.3).with_stopping(
        ac.Futility(0.9)
    ),
    "CustomDesign cannot go on": lambda: ac.CustomDesign(
        lambda s, n: 1 + s, n_arms=3
    ).with_stopping(ac.Inferiority(0.1)),
    "takes no looks": lambda: ac.PlayTheWinner().at_looks([5, 10]),
    "looks or batches": lambda: LOOKS.in_batches(5),
    "ZBoundary takes 2 arms": lambda: ac.SuccessDriven(n_arms=3).with_stopping(ac.ZBoundary(2)),
    "For 98.6%": lambda: ac.Superiority(98.6),
    "control must be an arm's index": lambda: RPW.with_stopping(ac.Futility(0.9, control=2)),
    "a pair for each arm": lambda: ac.ThompsonSampling([(1, 1)] * 3),
    "never fall": lambda: ac.FixedSizes([(5, 5), (4, 9)]),
    "must be one such as": lambda: RPW.with_stopping(0.99),
    "last look, 20, not 30": lambda: LOOKS.simulate(30, (0.5, 0.5)),
    "no rule that would have stopped it": lambda: ac.analyze(ac.Trial((1, 4), (5, 5)), LOOKS),
    "one True or False": lambda: RPW.with_stopping(ac.CustomStopping(lambda s, n: s > 2)).simulate(
        5, (0.5, 0.5)
    ),
    "would have done so sooner": lambda: ac.analyze(ac.Trial((0, 12), (8, 12)), SMALL),
}


@pytest.mark.parametrize("message", BAD)
def test_bad_input(message):
    with pytest.raises((ValueError, TypeError), match=message):
        BAD[message]()
