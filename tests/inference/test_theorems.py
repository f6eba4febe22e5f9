import numpy as np
import pytest
from enumeration import RULES, TWO_ARMS
from examples import RANDOMIZED, counts
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.differentiate import jacobian

import adaptive_cond as ac


@pytest.mark.parametrize("sizes, successes", [((9, 6), (2, 5)), ((4, 6, 5), (1, 4, 2))])
def test_theorem_1_against_differences(sizes, successes):
    law = ac.conditional_law(ac.SuccessDriven(n_arms=len(sizes)), sizes)
    p = np.array([0.3, 0.6, 0.45][: len(sizes)])

    def slope(function):
        return jacobian(lambda ps: np.apply_along_axis(function, 0, ps), p, initial_step=0.02).df

    assert_allclose(law.score(successes, p), slope(lambda x: law.logpmf(successes, x)), rtol=1e-10)
    assert_allclose(
        law.observed_information(successes, p),
        -slope(lambda x: law.score(successes, x)),
        rtol=1e-10,
    )
    outcomes = list(np.ndindex(*np.add(sizes, 1)))
    scores, chances = (np.array([f(s, p) for s in outcomes]) for f in (law.score, law.pmf))
    assert_allclose(law.expected_information(p), scores.T * chances @ scores, rtol=1e-10)


@given(st.sampled_from(RANDOMIZED), counts())
def test_the_cmle_solves_theorem_2_and_rises(name, data):
    (s1, s2), sizes = data
    law = ac.conditional_law(TWO_ARMS[name], sizes)
    cmle = law.mle((s1, s2))
    assert_allclose(law.mean(cmle), np.divide((s1, s2), sizes), atol=1e-9)
    if s1 < sizes[0]:
        assert law.mle((s1 + 1, s2))[0] > cmle[0]


@given(
    st.sampled_from(list(RULES)),
    st.integers(1, 10),
    st.tuples(*[st.sampled_from([0, 0.2, 0.9, 1])] * 2),
)
def test_laws_sum_to_one(name, n, p):
    law = ac.exact_law(TWO_ARMS[name], n)
    assert_allclose(sum(law.sizes_pmf((k, n - k), p) for k in range(n + 1)), 1, rtol=1e-12)


@pytest.mark.parametrize("name", RANDOMIZED)
@pytest.mark.slow
def test_the_solver_converges_on_every_outcome(name):
    assert (
        ac.operating_characteristics(TWO_ARMS[name], 40, (0.5, 0.5)).unidentified_probability == 0
    )
