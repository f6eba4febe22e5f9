"""Labelled input goes by its labels, and a number that could be a name is pointed out."""

import warnings

import pandas as pd
import pytest
from examples import RPW
from numpy.testing import assert_allclose

import adaptive_cond as ac

ARMS = "placebo", "drug"
FRAME = pd.DataFrame({"arm": ["placebo"] * 9 + ["drug"] * 8, "y": [1] + [0] * 8 + [1] * 7 + [0]})
GROUPS = FRAME.groupby("arm")["y"]
TRIAL = ac.Trial((1, 7), (9, 8), arms=ARMS)
P = {"drug": 0.8, "placebo": 0.2}


@pytest.mark.parametrize("successes", [GROUPS.sum(), GROUPS.sum().to_dict(), (1, 7)])
@pytest.mark.parametrize("sizes", [GROUPS.size(), FRAME["arm"].value_counts(), (9, 8)])
def test_counts_are_matched_to_the_arms(successes, sizes):
    assert ac.Trial(successes, sizes, arms=ARMS) == TRIAL


def test_labels_name_the_arms_if_nothing_else_does():
    assert ac.Trial(GROUPS.sum(), FRAME["arm"].value_counts()) == ac.Trial(
        (7, 1), (8, 9), ARMS[::-1]
    )


def test_numbers_as_labels():
    table = pd.DataFrame({"arm": ARMS[::-1], "s": [7, 1], "n": [8, 9]}).sort_values("s")
    assert ac.Trial(table["s"], table["n"], table["arm"]) == TRIAL
    assert ac.Trial(pd.Series([1, 7]), pd.Series([9, 8]), ARMS) == TRIAL
    assert ac.Trial({1: 7, 2: 1}, {1: 8, 2: 9}, arms=(2, 1)).successes.tolist() == [1, 7]
    with pytest.warns(ac.InferenceWarning, match="may be codes"):
        assert ac.Trial(table["s"], table["n"], ARMS) == TRIAL
    assert ac.Trial(pd.Series([1, 7]), pd.Series([9, 8]), (1, 2)).successes.tolist() == [1, 7]


CODED = FRAME.replace({"placebo": "A", "drug": "B"}).groupby("arm")["y"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("successes", [CODED.sum(), CODED.sum().to_dict(), (1, 7)])
def test_arms_that_share_no_label_rename_them(successes):
    assert ac.Trial(successes, CODED.size(), arms=ARMS) == TRIAL


@pytest.mark.parametrize(
    "sizes, arms, message",
    [
        (CODED.size(), ("B", "placebo"), "but the arms are"),
        (CODED.size()[::-1], ARMS, "Put them in one order"),
        (GROUPS.size(), None, "must name the same arms"),
    ],
)
def test_labels_that_partly_fit_are_refused(sizes, arms, message):
    with pytest.raises(ValueError, match=message):
        ac.Trial(CODED.sum(), sizes, arms)


def test_a_renaming_that_may_swap_the_arms_warns():
    with pytest.warns(ac.InferenceWarning, match="other spellings"):
        ac.Trial({"Drug": 7, "Placebo": 1}, (8, 9), ARMS)
    law = ac.analyze(TRIAL, RPW).law
    with pytest.warns(ac.InferenceWarning, match="taken in that order"):
        assert_allclose(law.mean(CODED.mean()), law.mean((1 / 9, 7 / 8)))


@pytest.mark.filterwarnings("error")
def test_a_number_in_text_finds_the_arm_at_that_index_unless_it_is_a_name():
    fit = ac.analyze(ac.Trial(CODED.sum(), CODED.size()), RPW)
    assert fit.test(arm="1", reference="0") == fit.test(arm="B", reference="A")
    named = ac.analyze(ac.Trial({"1": 1, "x": 7}, (9, 8)), RPW)
    assert named.test(arm="1", reference="x").arm == "1"
    with pytest.raises(ValueError, match="must be one of"):
        fit.test(arm="2")


def test_responses_are_matched_to_their_subjects():
    shuffled = FRAME["y"].sample(frac=1, random_state=1)
    assert ac.Trial.from_sequence(FRAME["arm"], shuffled, ARMS).successes.tolist() == [1, 7]


def test_laws_designs_and_plans_match_labels_too():
    law = ac.analyze(TRIAL, RPW).law
    assert_allclose(law.mean(P), law.mean((0.2, 0.8)))
    assert_allclose(law.mle(GROUPS.sum()), law.mle((1, 7)))
    joint, sizes = ac.exact_law(RPW, 17), FRAME["arm"].value_counts()
    assert_allclose(joint.pmf(GROUPS.sum(), sizes, P), joint.pmf((7, 1), (8, 9), (0.8, 0.2)))
    assert_allclose(ac.conditional_law(RPW, sizes).mean(P), law.mean((0.2, 0.8)))
    assert_allclose(RPW.allocation_probabilities(GROUPS.sum(), sizes), [16 / 19, 3 / 19])
    sure = RPW.simulate(9, {"drug": 1, "placebo": 0}, rng=1).trial(arms=ARMS)
    assert sure.successes.tolist() == [0, sure.sizes[1]]
    plan = ac.operating_characteristics(RPW, 9, P)
    assert plan.at({"placebo": 0.1, "drug": 0.6}).p.tolist() == [0.6, 0.1]
    assert plan.power(arm="drug", reference="placebo", alternative="greater") > 0.01
    table = ac.study([RPW], [5], [P, {"placebo": 0.1, "drug": 0.6}], methods=[])
    assert table["p1"].tolist() == [0.8, 0.6]


NUMBERED = ac.analyze(
    ac.Trial((1, 2, 3), (4, 4, 4), arms=(1, 2, 3)), ac.CompleteRandomization(n_arms=3)
)


@pytest.mark.parametrize(
    "job",
    [
        lambda: NUMBERED.test(arm=2),
        lambda: NUMBERED.compare(arm="3", reference=1),
        lambda: NUMBERED.test_all(reference=1),
        lambda: NUMBERED.test_all(reference="0"),
        lambda: ac.StratifiedAnalysis({"only": NUMBERED}).test(arm=1),
        lambda: ac.Trial.from_sequence([1, 2, 2], [0, 1, 1], arms=(1, 2, 3)),
        lambda: ac.Trial.from_sequence([0, 1, 2], [0, 1, 1], arms=(1, 2, 3)),
    ],
)
def test_an_index_that_is_another_arms_name_warns(job):
    with pytest.warns(ac.InferenceWarning, match="named"):
        job()


def test_names_and_defaults_do_not_warn():
    with warnings.catch_warnings(action="error"):
        assert NUMBERED.test(arm="3", reference="2").arm == "3"
        assert NUMBERED.test().arm == NUMBERED.test_all().tests[0].arm == "2"
        assert ac.Trial.from_sequence([1, 2, 3], [0, 1, 1], arms=(1, 2, 3)).n == 3
