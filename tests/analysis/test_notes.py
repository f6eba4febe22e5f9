"""A correct number that would mislead carries a note."""

import contextlib
import itertools
import json
import pickle
import re

import numpy as np
import pytest
from examples import RPW, SMALL

import adaptive_cond as ac
from adaptive_cond._support.notes import voiced
from adaptive_cond.cli import main
from adaptive_cond.methods import EFFECTS, INTERVALS, TESTS


def advice(result):
    return [note for note in result.notes if "primary()" in note]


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


@pytest.mark.filterwarnings("ignore::adaptive_cond.InferenceWarning")
@pytest.mark.parametrize(
    "trial, design",
    [
        (ac.datasets.ecmo(), RPW),
        (ac.Trial((0, 3), (0, 5)), RPW),
        (ac.Trial((1, 5), (2, 5)), ac.PlayTheWinner()),
        (ac.Trial((2, 10), (8, 12)), RPW.at_looks([20, 40]).with_stopping(ac.Superiority(0.9))),
        (ac.Trial((1, 2), (4, 4)), ac.UnknownDesign()),
    ],
)
def test_every_note_has_a_code_and_a_wording_for_each_reader(trial, design):
    results = [fit := ac.analyze(trial, design), trial]
    for ask, names in (
        (fit.test, TESTS),
        (fit.compare, EFFECTS),
        (fit.confidence_interval, INTERVALS),
    ):
        for name in names:
            with contextlib.suppress(ValueError):  # not every method suits every trial
                results.append(ask(method=name))
    notes = [note for result in results for note in result.notes]
    assert len(results) > 6 and notes
    for note, stored in zip(notes, pickle.loads(pickle.dumps(notes))):
        assert isinstance(note, str) and note.code and note.startswith(note.cause)
        assert (stored, stored.code, stored.voices) == (note, note.code, note.voices)
        assert not re.search(r"\w=|\w\(", voiced(note, "command"))
        assert not re.search(r"MLE|\w=|--|\bn_[a-z]", voiced(note, "report"))


def test_a_simulated_estimate_after_a_stop_is_not_trusted():
    """The stops for the other arm are a separate part of the support, which the particles miss."""
    design = RPW.at_looks([10, 20, 30, 40]).with_stopping(ac.ZBoundary(2, -2))
    for engine in "exact", "monte-carlo":
        fit = ac.analyze(ac.Trial((2, 9), (8, 12)), design, engine=engine, rng=1)
        assert ("error-unknown" in [note.code for note in fit.notes]) == (engine != "exact")


def is_noted(result):
    return "evidence-lost" in [note.code for note in result.notes]


def test_results_that_have_lost_the_evidence_say_so():
    fit = ac.analyze(ac.Trial((2, 51), (5, 55)), ac.ThompsonSampling().with_burn_in(10))
    assert fit.test().pvalue > 0.7 and is_noted(fit.test()) and is_noted(fit.compare())
    looks = ac.FixedSizes([(25, 25), (50, 50)])
    stopped = ac.Trial((3, 15), (25, 25))
    fit = ac.analyze(stopped, design := looks.with_stopping(ac.ZBoundary([2.797, 1.977])))
    results = fit.test(), fit.test("total"), fit.compare("difference"), fit.confidence_interval()
    assert all(map(is_noted, results)) and not is_noted(fit.test("stagewise"))
    both = ac.analyze_strata({"a": stopped, "b": stopped}, design)
    assert all(map(is_noted, [both.test(), both.test("total"), both.compare()]))
    futile = ac.FixedSizes([(30, 30), (60, 60)]).with_stopping(ac.Futility(0.55))
    effect = ac.analyze(ac.Trial((12, 11), (30, 30)), futile).compare("difference")
    assert not effect.estimate < 0 and is_noted(effect)


SURVEYED = {
    "rpw": RPW,
    "sdd": ac.SuccessDriven(),
    "neyman": ac.TargetAllocation("neyman"),
    "coin": ac.DoublyAdaptive("difference"),
    "erade": ac.ERADE("difference"),
    "zelen": ac.PlayTheWinner(),
    "thompson": ac.ThompsonSampling().with_burn_in(10),
    "batches": ac.ThompsonSampling(floor=0.1).in_batches(10),
    "stopping": SMALL,
}


@pytest.mark.slow
@pytest.mark.parametrize("name", SURVEYED)
def test_a_survey_finds_no_lost_evidence_without_a_note(name):
    design, noted = SURVEYED[name], []
    for p in itertools.combinations_with_replacement([0.1, 0.3, 0.5, 0.7, 0.9], 2):
        trials = design.simulate(30, p, n_trials=8, rng=1)
        for successes, sizes in zip(trials.successes, trials.sizes):
            fit = ac.analyze(ac.Trial(successes, sizes), design)
            kept = fit.test("likelihood-ratio").pvalue
            for test in fit.test(), fit.test("total"):
                is_lost = (kept <= 0.05 and test.pvalue > 0.2) or (
                    kept < 0.004 and test.pvalue > 0.1
                )
                assert is_noted(test) or not is_lost, (successes, sizes)
            noted.append(is_noted(fit.test()))
    assert name != "rpw" or np.mean(noted) < 0.1


def test_with_three_arms_no_note_promises_a_guarantee():
    design = ac.FixedSizes([(4, 4, 4), (8, 8, 8)]).with_stopping(ac.Superiority(0.9))
    fit = ac.analyze(ac.Trial((0, 1, 4), (4, 4, 4)), design)
    notes = [*fit.notes, *fit.test(arm=2).notes, *fit.compare("difference", arm=2).notes]
    assert advice(fit) and not any("guarantee" in note for note in notes)
