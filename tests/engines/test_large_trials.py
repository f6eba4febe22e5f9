"""Trials that are too large to take subject by subject."""

import numpy as np
import pytest
from examples import ADAPTR
from numpy.testing import assert_allclose
from scipy import stats

import adaptive_cond as ac
from adaptive_cond.engines.final_counts import final_counts

TRIAL = ac.Trial((4500, 4800), (45_000, 45_000))


@pytest.mark.parametrize(
    "design",
    [
        ac.CompleteRandomization(),
        ac.CompleteRandomization().with_burn_in(90_000),
        ac.FixedSizes([(45_000, 45_000)]),
    ],
    ids=str,
)
def test_a_design_that_never_adapts_gives_the_textbook_answers(design):
    fit = ac.analyze(TRIAL, design)
    assert fit.engine == "exact"
    assert_allclose(fit.cmle, fit.umle)
    assert_allclose(fit.standard_errors, np.sqrt(fit.umle * (1 - fit.umle) / 45_000))
    exact = stats.binomtest(4800, 45_000).proportion_ci()
    assert_allclose([each[1] for each in fit.confidence_interval()], exact, rtol=1e-7)
    fisher = stats.fisher_exact([[4800, 40_200], [4500, 40_500]], "greater").pvalue
    assert fit.test(alternative="greater").pvalue == pytest.approx(fisher, rel=1e-6)
    result, reach = fit.primary(), 1.96 * np.hypot(*fit.standard_errors)
    assert_allclose([result.low[0], result.high[0]], 1 / 150 + np.array([-reach, reach]), atol=1e-4)
    plan = ac.operating_characteristics(design, 90_000, (0.1, 0.105))
    assert plan.power("wald") == pytest.approx(0.696, abs=0.02)


def test_sizes_that_such_a_design_cannot_have_are_refused():
    for design in (
        ac.FixedSizes([(44_000, 46_000)]),
        ac.CompleteRandomization().with_burn_in((46_000, 0)),
    ):
        with pytest.raises(ValueError, match="impossible"):
            ac.analyze(TRIAL, design)


@pytest.mark.parametrize("name", ["four arms", "follow-up", "lagged"])
def test_whole_stages_give_what_single_subjects_do(name):
    design, count = ADAPTR[name], 2000
    n, p = design.looks[-1], np.array([0.3, 0.25, 0.22, 0.32])[: design.n_arms]
    leapt = final_counts(design, n, p, count, np.random.default_rng(1))
    walked = design.simulate(n, p, n_trials=count, rng=2)
    ours, theirs = (
        np.c_[each.successes, each.sizes, each.closed, each.selected >= 0]
        for each in (leapt, walked)
    )
    errors = np.sqrt((ours.var(axis=0) + theirs.var(axis=0)) / count)
    assert (abs(ours.mean(axis=0) - theirs.mean(axis=0)) <= 4 * errors).all()


@pytest.mark.filterwarnings("ignore:The simulation is poor")
def test_simulated_results_repeat_without_a_seed():
    design = ac.ThompsonSampling(n_arms=3, floor=0.2).at_looks([30, 60, 90])
    trial = design.simulate(90, (0.3, 0.4, 0.6), rng=1).trial()

    def results():
        fit = ac.analyze(trial, design, engine="monte-carlo", n_particles=1000)
        plan = ac.operating_characteristics(design, 90, (0.3, 0.4, 0.6), n_trials=100)
        test = fit.test("likelihood-ratio", n_resamples=500)
        return [*fit.cmle, test.pvalue, *plan.share]

    assert results() == results()
