"""Planning under drift and dropout."""

import itertools

import numpy as np
import pytest
from examples import RPW, SMALL
from numpy.testing import assert_allclose

import adaptive_cond as ac
from adaptive_cond.cli import main

RISING = [(0.2, 0.2), (0.35, 0.35), (0.5, 0.5)]


@pytest.mark.parametrize("p, drift", [(RISING, 0), ((0.125, 0.125), 0.45)])
def test_a_drift_raises_the_false_selections(p, drift):
    plan = ac.operating_characteristics(SMALL, 30, p, drift=drift)
    assert plan.engine == "exact" and "0.053" in str(plan)
    assert_allclose(
        [*plan.selection, plan.expected_size], [0.053033, 0.053033, 29.463876], atol=1e-6
    )
    steady = ac.operating_characteristics(SMALL, 30, [(0.35, 0.35)] * 3)
    assert_allclose(steady.selection, 0.038994, atol=1e-6)


@pytest.mark.parametrize("design", [RPW, ac.PlayTheWinner(), ac.ThompsonSampling()])
def test_a_drift_by_subject_agrees_with_enumeration(design):
    n, p, drift = 4, np.array([0.0, 0.3]), 0.6
    share = failures = 0
    for path in itertools.product(itertools.product((0, 1), repeat=2), repeat=n):
        chance, (successes, sizes), last = 1.0, np.zeros((2, 2), int), None
        for i, (arm, won) in enumerate(path):
            rate = p[arm] + drift * (i + 0.5) / n
            chance *= design.allocation_probabilities(successes, sizes, last=last)[arm]
            chance *= rate if won else 1 - rate
            successes[arm], sizes[arm], last = successes[arm] + won, sizes[arm] + 1, (arm, won)
        share += chance * sizes / n
        failures += chance * (1 - successes.sum() / n)
    plan = ac.operating_characteristics(design, n, p, drift=drift)
    assert plan.engine == "exact"
    assert_allclose([*plan.share, plan.failure_rate], [*share, failures], atol=1e-12)


def test_sums_and_simulation_agree_under_a_drift():
    plans = [
        ac.operating_characteristics(SMALL, 30, (0.1, 0.4), drift=0.4, engine=engine, rng=1)
        for engine in ("exact", "monte-carlo")
    ]
    for name, *arguments in [
        ("expected_size",),
        ("bias", "umle"),
        ("coverage", "wald"),
        ("power", "wald"),
    ]:
        exact, simulated = (getattr(plan, name) for plan in plans)
        gap = exact(*arguments) - simulated(*arguments) if arguments else exact - simulated
        assert np.all(np.abs(gap) < 4 * plans[1].standard_error(name, *arguments))


@pytest.mark.slow
def test_a_drift_doubles_the_likelihood_ratios_level():
    design = ac.ThompsonSampling(floor=0.25).with_burn_in(30).at_looks(range(30, 151, 30))
    plan = ac.operating_characteristics(design, 150, (0.25, 0.25), drift=0.25)
    steady = ac.operating_characteristics(design, 150, (0.375, 0.375))
    test = {"method": "likelihood-ratio", "alpha": 0.025, "alternative": "greater"}
    assert plan.power(**test) > 0.025 and plan.power(**test) > 2 * steady.power(**test)


def test_dropout_agrees_with_a_closed_form():
    plan = ac.operating_characteristics(ac.FixedSizes([(2, 2)]), 4, (0.3, 0.6), dropout=0.4, rng=1)
    assert plan.engine == "monte-carlo" and plan.expected_size == pytest.approx(4)
    assert plan.empty_arm_probability == pytest.approx(1 - (1 - 0.4**2) ** 2, abs=0.015)
    assert_allclose(plan.bias("umle"), 0, atol=0.02)


@pytest.mark.filterwarnings("ignore::adaptive_cond.InferenceWarning")
@pytest.mark.parametrize("design, n", [(SMALL, 30), (RPW.with_burn_in(4), 20)])
def test_each_trial_with_dropout_is_analysed_as_a_real_one_would_be(design, n):
    options = {"dropout": 0.2, "rng": 3}
    plan = ac.operating_characteristics(design, n, (0.2, 0.7), n_trials=20, **options)
    trials = design.simulate(n, (0.2, 0.7), n_trials=20, **options)
    fits = [ac.analyze(trials.trial(i), design, n=n) for i in range(20)]
    for test in (
        "conditional",
        "total",
        "unconditional",
        "anytime",
        "combination" if design.looks else "wald",
    ):
        assert plan.power(test, alpha=0.3) == pytest.approx(
            np.mean([fit.test(test).pvalue <= 0.3 for fit in fits])
        )
    assert 0.3 < plan.power("stagewise", alpha=0.3) <= 1
    assert 0.3 < plan.power("randomization", alpha=0.3, statistic="stratified") <= 1
    assert plan.to_frame(methods=["exact"])["coverage_exact"].item() > 0.8


@pytest.mark.parametrize(
    "design, options, message",
    [
        (SMALL, {"p": RISING[:2]}, "each of the design's 3 looks"),
        (SMALL, {"drift": 0.9}, "outside"),
        (SMALL, {"dropout": 1}, "dropout must lie"),
        (SMALL, {"dropout": 0.1, "engine": "exact"}, "only be simulated"),
        (RPW.with_delay(2), {"drift": 0.1, "engine": "exact"}, "only be simulated"),
        (ac.PlayTheWinner(), {"dropout": 0.1}, "takes no dropout"),
    ],
)
def test_bad_conditions_are_refused(design, options, message):
    with pytest.raises(ValueError, match=message):
        ac.operating_characteristics(design, 30, **{"p": (0.3, 0.5)} | options)


def test_recommend_and_the_command_try_a_drift(capsys):
    level = ac.operating_characteristics(RPW, 12, (0.4, 0.4), drift=0.2).power("stagewise")
    assert f"type I error of {level:.3f}" in " ".join(ac.recommend(RPW, 12, (0.2, 0.8)).notes)
    command = "plan --design rpw --p 0.2 0.5 --n 10 --drift 0.2 --methods --csv"
    assert main(command.split()) == 0
    assert ",drift," in capsys.readouterr().out
