import numpy as np
import pytest
from numpy.testing import assert_allclose

import adaptive_cond as ac

RPW = ac.RandomizedPlayTheWinner()
CASES = [
    (RPW.with_burn_in(6), (3, 7), (17, 12)),
    (RPW.with_delay(3).in_batches(2), (0, 9), (8, 14)),
    (ac.SuccessDriven(n_arms=3), (2, 9, 4), (6, 14, 9)),
    (ac.ThompsonSampling(n_arms=3, floor=0.1).in_batches(4), (2, 8, 3), (6, 12, 6)),
    (ac.DoublyAdaptive("difference"), (5, 12), (13, 17)),
    (ac.UpAndDown(3, 0.3), (1, 2, 2), (7, 8, 5)),
]


@pytest.mark.parametrize("design, successes, sizes", CASES, ids=str)
@pytest.mark.slow
def test_simulation_agrees_with_the_exact_engine(design, successes, sizes):
    trial = ac.Trial(successes, sizes)
    exact, simulated = (
        ac.analyze(trial, design, engine=e, rng=1) for e in ("exact", "monte-carlo")
    )
    assert (exact.engine, simulated.engine) == ("exact", "monte-carlo")
    assert not exact.monte_carlo_error.any()
    assert (np.abs(simulated.cmle - exact.cmle) <= 4.5 * simulated.monte_carlo_error).all()
    found = simulated.confidence_interval()
    assert (
        np.abs(np.subtract(list(found), list(exact.confidence_interval())))
        <= 5 * found.monte_carlo_error
    ).all()
    test = simulated.test()
    assert abs(test.pvalue - exact.test().pvalue) <= 5 * test.monte_carlo_error + 1e-12
    for measure in "odds-ratio", "difference":
        found, expected = simulated.compare(measure), exact.compare(measure)
        assert abs(found.low - expected.low) <= 5 * found.monte_carlo_error[1]


@pytest.mark.slow
def test_reported_errors_match_the_scatter_over_seeds():
    design, trial = ac.RandomizedPlayTheWinner(n_arms=3), ac.Trial((3, 9, 5), (11, 13, 10))
    fits = [
        ac.analyze(trial, design, engine="monte-carlo", rng=seed, n_particles=4000)
        for seed in range(40)
    ]
    intervals, exact = [fit.confidence_interval() for fit in fits], ac.analyze(trial, design)
    for values, errors, truth in [
        ([fit.cmle for fit in fits], [fit.monte_carlo_error for fit in fits], exact.cmle),
        (
            [i.high for i in intervals],
            [i.monte_carlo_error[1] for i in intervals],
            exact.confidence_interval().high,
        ),
    ]:
        actual = np.sqrt(np.mean(np.square(values - truth), axis=0))
        assert_allclose(np.sqrt(np.mean(np.square(errors), axis=0)), actual, rtol=0.35)


@pytest.mark.slow
def test_a_seed_repeats_the_result_and_nothing_is_called_exact():
    design = ac.DropTheLoser().with_delay(1)
    trial = design.simulate(20, (0.4, 0.7), rng=1).trial()
    first = ac.analyze(trial, design, n_particles=4000)
    again = ac.analyze(trial, design, n_particles=4000, rng=first.seed)
    assert (
        first.engine == "monte-carlo" and again.test() == first.test() and str(again) == str(first)
    )
    assert "exact" not in again.report().lower()
    plan = ac.AnalysisPlan(test="anytime", method="anytime", interval="mid-p")
    assert "exact" not in again.report(plan=plan).lower()  # now among the sensitivity analyses
    for method in "mid-p", "conditional-bootstrap", "unconditional-bootstrap":
        found = again.confidence_interval(method=method)  # which the reports have mostly simulated
        assert found.simulated and "exact" not in str(found)
    with pytest.raises(ValueError, match="hidden state"):
        ac.analyze(trial, design, engine="exact")


@pytest.mark.slow
def test_a_poor_simulation_warns():
    trial = ac.Trial((20, 25), (50, 30))
    fit = ac.analyze(trial, ac.ThompsonSampling(), engine="monte-carlo", n_particles=1000, rng=1)
    with pytest.warns(ac.InferenceWarning, match="effective sample size"):
        assert fit.effective_sample_size < 100


@pytest.mark.slow
def test_a_strongly_adaptive_rule_is_guided():
    design, trial = (
        ac.ThompsonSampling().with_burn_in(10).in_batches(5),
        ac.Trial((9, 50), (22, 78)),
    )
    exact, simulated = (
        ac.analyze(trial, design, engine=e, rng=1) for e in ("exact", "monte-carlo")
    )
    assert simulated.effective_sample_size > 300
    assert (np.abs(simulated.cmle - exact.cmle) < 4.5 * simulated.monte_carlo_error).all()


def test_auto_chooses_by_cost():
    design = ac.RandomizedPlayTheWinner(n_arms=5)
    assert ac.analyze(ac.Trial([1] * 5, [2] * 5), design).engine == "exact"
    assert (
        ac.analyze(ac.Trial([9] * 5, [18] * 5), design, n_particles=4000, rng=1).engine
        == "monte-carlo"
    )
    assert ac.operating_characteristics(design, 90, [0.5] * 5).engine == "monte-carlo"


def test_impossible_data_are_refused():
    with pytest.raises(ValueError, match="impossible"):
        ac.analyze(ac.Trial((1, 2), (1, 9)), RPW.with_burn_in(6), engine="monte-carlo")


TAILS = ac.UpAndDown(4, 0.3), ac.Trial((0, 2, 2, 1), (4, 7, 7, 2))


def tail_errors(seed, exact):
    design, trial = TAILS
    found = ac.analyze(trial, design, engine="monte-carlo", rng=seed).confidence_interval()
    gaps = np.subtract(list(found), list(exact))
    return (gaps / (found.monte_carlo_error + 1e-12))[found.monte_carlo_error > 0]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::adaptive_cond.InferenceWarning")
def test_errors_are_honest_where_few_particles_reach_the_tails():
    exact = ac.analyze(*TAILS[::-1]).confidence_interval()
    ratios = np.concatenate([tail_errors(seed, exact) for seed in range(2, 8)])
    assert np.abs(ratios).max() < 4 and 0.6 < np.sqrt(np.mean(ratios**2)) < 1.5


@pytest.mark.filterwarnings("ignore::adaptive_cond.InferenceWarning")
def test_a_point_that_every_island_missed_shows_in_the_error():
    design, trial = TAILS
    measure = ac.conditional_law(
        design, trial.sizes, engine="monte-carlo", rng=4, n_particles=1000
    ).measure
    value, *replicates = measure.lines(trial.successes[None], 2)[:, 0]
    beyond = np.flatnonzero(value > -np.inf)[-1] + 1
    assert value[beyond] == -np.inf < np.max(replicates, axis=0)[beyond]
