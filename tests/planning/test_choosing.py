"""Sample sizes and recommendations."""

import json

import numpy as np
import pytest
from examples import RPW

import adaptive_cond as ac
from adaptive_cond.cli import main


def test_a_sample_size_gives_the_level_that_is_attained():
    with pytest.warns(ac.InferenceWarning, match="real type I error"):
        found = ac.sample_size(RPW, (0.2, 0.8), method="wald")
    plan = ac.operating_characteristics(RPW, found.n, (0.5, 0.5))
    levels = [plan.at((p, p)).power("wald") for p in np.linspace(0, 1, 401)]
    assert found.attained_level == pytest.approx(max(levels), abs=1e-5)
    assert found.attained_level > 0.1 and f"{found.attained_level:.3f}" in str(found)


def test_a_sample_size_says_when_a_larger_trial_has_less_power():
    found = ac.sample_size(RPW, (0.2, 0.9), method="likelihood-ratio", power=0.6)
    powers = {
        n: ac.operating_characteristics(RPW, n, (0.2, 0.9)).power("likelihood-ratio")
        for n in range(found.n, found.n + 6)
    }
    assert found.attained_level <= 0.05
    assert {n for n, power in powers.items() if power < found.power} <= set(dict(found.larger))
    found = ac.sample_size(
        ac.CompleteRandomization().with_burn_in(20),
        (0.2, 0.8),
        method="total",
        power=0.6,
        ns=range(20, 30),
    )
    assert all(power < found.power for _, power in found.larger)


def test_a_sample_size_for_non_inferiority():
    options = {"method": "score", "margin": -0.4, "alternative": "greater"}
    found = ac.sample_size(RPW, (0.8, 0.8), power=0.7, **options)
    assert (
        ac.operating_characteristics(RPW, found.n, (0.8, 0.8)).power(**options)
        == found.power
        >= 0.7
    )
    assert 0.03 < found.attained_level <= 0.05


def test_recommend_ranks_by_the_plans_own_figures(capsys):
    design, p = ac.ThompsonSampling().with_burn_in(6), (0.1, 0.7)
    found, plan = ac.recommend(design, 21, p), ac.operating_characteristics(design, 21, p)
    tests = found.to_frame().query("purpose == 'test'")
    assert tests["value"].tolist() == sorted(map(plan.power, tests["method"]), reverse=True)
    assert found.test == tests["method"].iloc[0] and plan.power(found.test) < found.power_limit
    assert not {"wald", "mid-p", "profile"} & set(found.to_frame()["method"])
    command = "plan --design thompson --burn-in 6 --p 0.1 0.7 --n 21 --recommend --json"
    assert main(command.split()) == 0 and json.loads(capsys.readouterr().out)["test"] == found.test


def test_with_three_arms_only_guaranteed_methods_are_ranked():
    found = ac.recommend(ac.SuccessDriven(n_arms=3), 10, (0.1, 0.9, 0.5))
    assert set(found.to_frame()["method"]) == {
        "total",
        "conditional",
        "anytime",
        "exact",
        "umle",
        "cmle",
    }


def test_recommend_opens_with_one_plan_and_weighs_a_rule_fairly():
    looks = ac.FixedSizes([(10, 10), (20, 20)])
    found = ac.recommend(looks.with_stopping(ac.Superiority(0.85)), 40, (0.3, 0.6))
    assert str(found).split("\n")[2].startswith("Report the difference by the adjusted estimate")
    assert found.plan.test == "stagewise"
    assert {"stagewise", "adjusted", "unbiased"} < set(found.to_frame()["method"])
    (note,) = (note for note in found.notes if note.code == "rule-as-test")
    assert (
        f"{ac.analyze(ac.Trial((0, 9), (10, 10)), found.design).primary().false_selection:.3f}"
        in note
    )
    assert "Made strict enough" in note


def test_recommend_claims_no_agreement_across_levels_and_no_more_than_the_most():
    found = ac.recommend(RPW, 12, (0.49, 0.5), alternative="greater")
    assert found.plan.confidence_level == 0.9 and "levels-differ" in [
        note.code for note in found.notes
    ]
    text = str(ac.recommend(RPW, 12, (0.49, 0.5)))
    assert "always agrees" not in text and "% of the most" not in text
