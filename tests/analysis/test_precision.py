import numpy as np
import pytest

import adaptive_cond as ac

DESIGN = ac.ThompsonSampling(floor=0.2).with_burn_in(10).in_batches(10)
TRIAL = ac.Trial((5, 19), (17, 33))
ROUGH = {"engine": "monte-carlo", "rng": 1, "n_particles": 1000}


@pytest.mark.slow
def test_every_answer_reaches_the_precision():
    rough, fine = (
        ac.analyze(TRIAL, DESIGN, **ROUGH),
        ac.analyze(TRIAL, DESIGN, precision=0.004, **ROUGH),
    )
    exact = ac.analyze(TRIAL, DESIGN, precision=0.004)
    assert fine.monte_carlo_error.max() <= 0.004 < rough.monte_carlo_error.max()
    assert np.abs(fine.cmle - exact.cmle).max() < 0.016
    assert fine.confidence_interval().monte_carlo_error.max() <= 0.004
    assert max(fine.compare("difference").monte_carlo_error) <= 0.004
    odds = fine.compare()
    assert odds.monte_carlo_error[0] <= 4 * 0.004 * odds.estimate
    for method in "conditional", "total":
        test = fine.test(method)
        assert 0 < test.monte_carlo_error <= 0.004 * max(1, test.pvalue / 0.1)


def test_a_precision_past_the_limits_says_so():
    with ac.set_limits(seconds=1):
        fit = ac.analyze(TRIAL, DESIGN, precision=1e-5, **ROUGH)
    with pytest.warns(ac.InferenceWarning, match="was not reached"):
        assert any("was not reached" in note for note in fit.notes)


def test_a_rough_p_value_points_to_the_option():
    test = ac.analyze(TRIAL, DESIGN).test("total", n_resamples=100, rng=1)
    assert "precision=" in str(test)


@pytest.mark.parametrize("value", [0, -1, 0.5, "fine", np.nan])
def test_a_bad_precision_is_refused(value):
    with pytest.raises((ValueError, TypeError), match="precision"):
        ac.analyze(TRIAL, DESIGN, precision=value)


def test_a_simulated_profile_after_an_early_stop_claims_no_error():
    design = DESIGN.with_stopping(ac.Superiority(0.95))
    fit = ac.analyze(ac.Trial((2, 10), (8, 12)), design, n=40, engine="monte-carlo", rng=1)
    with pytest.warns(ac.InferenceWarning, match="error is unknown"):
        assert np.isnan(fit.compare("difference").monte_carlo_error[1:]).all()
