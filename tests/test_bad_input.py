import numpy as np
import pandas as pd
import pytest

import adaptive_cond as ac

RPW = ac.RandomizedPlayTheWinner()
TRIAL = ac.Trial((3, 7), (17, 12), arms=("a", "b"))
FIT = ac.analyze(TRIAL, RPW)


def with_rule(rule):
    return ac.analyze(TRIAL, ac.CustomDesign(rule))


CASES = {
    r"successes\[0\] must be a whole number of at least 0, not -1": lambda: ac.Trial(
        (-1, 2), (5, 5)
    ),
    r"sizes\[1\] must be a whole number .* 5.5": lambda: ac.Trial((1, 2), (5, 5.5)),
    r"successes\[1\] must be a whole number .* nan": lambda: ac.Trial((1, np.nan), (5, 5)),
    r"successes\[0\] is 6, more than the 5": lambda: ac.Trial((6, 2), (5, 5)),
    "successes must have length 2": lambda: ac.Trial((1, 2, 3), (5, 5)),
    "sizes must be a sequence": lambda: ac.Trial((1, 2), "55"),
    "different names": lambda: ac.Trial((1, 2), (5, 5), arms=("a", "a")),
    "at least one subject": lambda: ac.Trial((0, 0), (0, 0)),
    "same length": lambda: ac.Trial.from_sequence(["a", "b"], [1]),
    r"assignments\[1\] is missing": lambda: ac.Trial.from_sequence(["a", None], [1, 0]),
    "For 95%, write 0.95": lambda: FIT.confidence_interval(95),
    r"confidence_level must lie in \(0, 1\), not 0": lambda: FIT.compare(confidence_level=0),
    "method must be one of 'exact'": lambda: FIT.confidence_interval(method="wilson"),
    "simultaneous must be True or False": lambda: FIT.confidence_interval(simultaneous="no"),
    "n_resamples applies to the two bootstraps": lambda: FIT.confidence_interval(n_resamples=10),
    "arm must be one of 'a', 'b'": lambda: FIT.compare(arm="c"),
    "must differ": lambda: FIT.test(arm=0),
    "reference must be below 2": lambda: FIT.test_all(reference=2),
    "needs the order": lambda: FIT.test("randomization"),
    "apply to the randomization test": lambda: FIT.test(given_sizes=True),
    r"p\[1\] must lie in \[0, 1\], not 70": lambda: RPW.simulate(10, (0.5, 70)),
    r"p\[0\] must lie in \(0, 1\), not 0": lambda: FIT.law.expected_information((0, 0.5)),
    "rng must be": lambda: RPW.simulate(10, (0.5, 0.5), rng=-1),
    "must add up to n = 5": lambda: ac.exact_law(RPW, 5).sizes_pmf((3, 3), (0.5, 0.5)),
    "with brackets": lambda: ac.analyze(TRIAL, ac.SuccessDriven),
    "n_arms=2": lambda: ac.analyze(TRIAL, ac.SuccessDriven(n_arms=3)),
    "use analyze_strata": lambda: ac.analyze(ac.datasets.fluoxetine(), RPW),
    r"sizes \(17, 12\) are impossible": lambda: ac.analyze(TRIAL, RPW.with_burn_in(26)),
    r"successes \[3, 7\] .* impossible": lambda: ac.analyze(TRIAL, ac.PlayTheWinner()),
    "subject 2, in order of allocation, got 'control'": lambda: ac.analyze(
        ac.datasets.ecmo(), ac.PlayTheWinner()
    ),
    "a negative weight": lambda: with_rule(lambda s, n: (1.5 - s[0], 1)),
    "a NaN or infinite weight": lambda: with_rule(lambda s, n: s / n),
    "weights that are all zero": lambda: with_rule(lambda s, n: s),
    "must return 2 weights": lambda: with_rule(lambda s, n: (1, 1, 1)),
    "use np.where": lambda: with_rule(lambda s, n: (1, 2) if s[0] > s[1] else (2, 1)),
    "target returned a negative": lambda: ac.exact_law(ac.TargetAllocation(lambda p: p - 0.4), 5),
    "rule gives one answer": lambda: with_rule(lambda s, n: (1 + s[0] / (1 + np.sum(n)), 1 + s[1])),
    "target gives one answer": lambda: ac.exact_law(
        ac.TargetAllocation(lambda p: p / np.sum(p)), 5
    ),
    "must name the same arms": lambda: ac.Trial(
        pd.Series({"a": 1, "b": 2}), pd.Series({"b": 5, "c": 4})
    ),
    "No candidate reaches": lambda: ac.sample_size(ac.PlayTheWinner(), (0.1, 0.9)),
    "alpha must lie": lambda: ac.RandomizedPlayTheWinner(alpha=0),
    "target must be one of": lambda: ac.DoublyAdaptive("best"),
    r"floor must lie in \[0, 0.25\]": lambda: ac.ThompsonSampling(floor=0.3, n_arms=4),
    "takes no delay": lambda: ac.UpAndDown(3, 0.3).with_delay(1),
    "takes no burn_in": lambda: ac.UpAndDown(3, 0.3).with_burn_in(3),
    "takes no batch_size": lambda: ac.DropTheLoser().in_batches(2),
    "needs last=": lambda: ac.PlayTheWinner().allocation_probabilities((1, 0), (1, 0)),
    "no effect": lambda: ac.sample_size(RPW, (0.5, 0.5)),
    "needs about": lambda: ac.sample_size(RPW, (0.5, 0.52)),
}


@pytest.mark.parametrize("message", CASES)
def test_the_error_names_the_cause(message):
    with pytest.raises((ValueError, TypeError), match=message):
        CASES[message]()


@pytest.mark.parametrize(
    "job",
    [
        lambda: ac.exact_law(RPW, 5000),
        lambda: ac.exact_law(RPW, 10**12),
        lambda: ac.exact_law(RPW.with_delay(40), 100),
        lambda: ac.exact_law(ac.SuccessDriven(n_arms=30), 10_000),
        lambda: ac.conditional_law(ac.SuccessDriven(n_arms=6), [30] * 6),
        lambda: ac.analyze(ac.Trial((1, 1), (10**9, 10**9)), RPW),
        lambda: ac.analyze(ac.Trial((1, 1), (10**9, 10**9)), RPW.in_batches(5)),
        lambda: ac.exact_law(ac.ThompsonSampling().in_batches(200), 1000),
        lambda: ac.exact_law(ac.DropTheLoser(), 400),
        lambda: RPW.simulate(1000, (0.5, 0.5), n_trials=10**9),
        lambda: ac.operating_characteristics(RPW, 3000, (0.5, 0.5), engine="exact"),
    ],
)
def test_a_job_that_is_too_large_is_refused(job):
    with pytest.raises(ac.TooLargeError, match="limit of 300 s and 4 GiB.*set_limits"):
        job()


def test_the_limit_can_be_moved():
    with ac.set_limits(seconds=1e-6), pytest.raises(ac.TooLargeError):
        ac.conditional_law(RPW, (9, 9))
    assert ac.conditional_law(RPW, (9, 9)).engine == "exact"


def test_a_rule_need_only_be_valid_where_it_can_be_reached():
    design = ac.CustomDesign(lambda s, n: 1 + s / n).with_burn_in(2)
    assert np.isfinite(ac.analyze(TRIAL, design).cmle).all()
