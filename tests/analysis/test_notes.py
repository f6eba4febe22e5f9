"""A correct number that would mislead carries a note."""

import json

import numpy as np
import pytest
from examples import RPW

import adaptive_cond as ac
from adaptive_cond.cli import main


def advice(result):
    return [note for note in result.notes if 'method="likelihood-ratio"' in note]


@pytest.mark.parametrize(
    "design, successes, sizes, cmle",
    [
        (ac.ThompsonSampling(), (2, 106), (4, 146), 0.993),
        (ac.ThompsonSampling(power=0.5).with_burn_in(40), (12, 17), (28, 43), 0.72),
        (ac.DropTheLoser(), (7, 35), (15, 45), 0.84),
    ],
)
def test_lost_evidence_gets_one_note(design, successes, sizes, cmle):
    fit = ac.analyze(ac.Trial(successes, sizes), design, rng=1)
    assert fit.cmle[0] == pytest.approx(cmle, abs=0.01)
    assert fit.information_kept == pytest.approx(0.25, abs=0.05)
    assert len(advice(fit)) == 1
    if fit.engine == "exact":
        assert "unsound" in str(fit) and not fit.to_frame()["standard_error_is_sound"].any()
        assert advice(fit.test()) and advice(fit.compare()) and not advice(fit.test("anytime"))


def test_fluoxetine_keeps_most_of_it():
    fit = ac.analyze(ac.datasets.fluoxetine()["shortened"], RPW.with_burn_in(6))
    assert fit.information_kept == pytest.approx(0.7, abs=0.03)
    assert not advice(fit) and not advice(fit.test()) and "unsound" not in str(fit)


def test_a_design_that_pins_the_successes_prints_no_standard_error():
    fit = ac.analyze(ac.Trial((3, 4), (6, 6)), ac.ERADE("neyman", alpha=0.9))
    assert fit.information_kept > 0.5 and "unsound" in str(fit) and advice(fit)


def test_profile_intervals_point_to_the_guaranteed_one():
    trials = ac.PlayTheWinner().simulate(80, (0.3, 0.5), rng=1)
    found = ac.analyze(trials.trial(), ac.PlayTheWinner()).compare(
        "difference", confidence_level=0.8
    )
    assert "cover far less often" in " ".join(advice(found))
    trials, disagreements = RPW.simulate(25, (0.3, 0.7), n_trials=25, rng=1), 0
    for fit in (ac.analyze(trials.trial(i), RPW) for i in range(25)):
        found = fit.compare("difference")
        if (found.low > 0) != (fit.test().pvalue <= 0.05):
            disagreements += 1
            assert "conditional test has p" in " ".join(advice(found))
    assert disagreements


def test_holm_is_not_applied_to_a_test_of_all_the_arms(tmp_path, capsys):
    design = ac.SuccessDriven(n_arms=3)
    trial = design.simulate(9, (0.8, 0.8, 0.3), rng=2).trial(arms=list("abc"))
    with pytest.raises(ValueError, match="all of the arms are alike"):
        ac.analyze(trial, design).test_all("randomization")
    rows = [f"{'abc'[arm]},{y}" for arm, y in zip(trial.assignments, trial.responses)]
    (path := tmp_path / "trial.csv").write_text("\n".join(["arm,response", *rows]))
    command = f"analyze {path} --design sdd --arms a b c --json --test"
    assert main([*command.split(), "randomization"]) == 0
    out, error = capsys.readouterr()
    assert json.loads(out)["holm_pvalues"] is None and "does not apply" in error
    assert main([*command.split(), "total"]) == 0
    expected = ac.analyze(trial, design).test_all("total").adjusted_pvalues
    np.testing.assert_allclose(json.loads(capsys.readouterr().out)["holm_pvalues"], expected)
