import pickle
import warnings
from itertools import permutations

import numpy as np
import pytest
from enumeration import RULES
from examples import RPW, counts
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import adaptive_cond as ac


@pytest.mark.parametrize(
    "stratum, cmle, exact, conditional, unconditional",
    [
        (
            "shortened",
            [0.088164, 0.771281],
            [(0.01428, 0.31100), (0.42179, 0.94583)],
            [(0.019, 0.396), (0.232, 0.911)],
            [(0, 0.444), (0.286, 0.818)],
        ),
        (
            "normal",
            [0.521799, 0.623523],
            [(0.25102, 0.78334), (0.30632, 0.86760)],
            [(0.249, 0.794), (0.277, 0.848)],
            [(0.214, 0.808), (0.231, 0.818)],
        ),
    ],
)
def test_fluoxetine(stratum, cmle, exact, conditional, unconditional):
    fit = ac.analyze(ac.datasets.fluoxetine()[stratum], RPW.with_burn_in(6))
    assert_allclose(fit.cmle, cmle, atol=5e-7)
    assert_allclose(np.transpose(list(fit.confidence_interval())), exact, atol=5e-6)
    for kind, expected in ("conditional", conditional), ("unconditional", unconditional):
        options = {"method": f"{kind}-bootstrap", "simultaneous": True}
        found = fit.confidence_interval(**options)
        assert_allclose(np.transpose(list(found)), expected, atol=5e-4)
        sampled = fit.confidence_interval(**options, n_resamples=200_000, rng=1)
        assert sampled.simulated and not found.simulated
        assert_allclose(list(sampled), list(found), atol=0.07)  # one step of a discrete quantile
    assert fit.sizes_check.surprising == (stratum == "shortened")
    assert ("surprising" in str(fit)) == (stratum == "shortened")


@pytest.mark.parametrize("method", ["wald", "conditional-bootstrap", "unconditional-bootstrap"])
def test_ecmo(method):
    fit = ac.analyze(ac.datasets.ecmo(), RPW)
    assert fit.cmle.tolist() == [0, 1]
    assert_allclose(list(fit.confidence_interval()), [[0, 0.60357], [0.99180, 1]], atol=5e-6)
    with pytest.warns(ac.InferenceWarning, match='collapsed.*method="exact"'):
        assert fit.confidence_interval(method=method).high[0] == 0


@given(counts(k=3, largest=7), st.sampled_from([0.5, 0.95, 0.999999]))
def test_without_adaptation_the_textbook_is_right(data, level):
    fit = ac.analyze(ac.Trial(*data), ac.CompleteRandomization(n_arms=3))
    assert_allclose(fit.cmle, fit.umle, atol=1e-10)
    expected = [stats.binomtest(s, n).proportion_ci(level) for s, n in zip(*data)]
    assert_allclose(np.transpose(list(fit.confidence_interval(level))), expected, atol=1e-10)
    inside = (fit.umle > 0) & (fit.umle < 1)
    errors = np.where(inside, np.sqrt(fit.umle * (1 - fit.umle) / data[1]), np.nan)
    assert_allclose(fit.standard_errors, errors, rtol=1e-8)
    found = fit.conditional_expected_information.diagonal()
    assert_allclose(found[inside], fit.observed_information.diagonal()[inside])


def test_mid_p_solves_its_equation():
    fit = ac.analyze(ac.Trial((3, 7), (17, 12)), ac.CompleteRandomization())
    low, high = (stats.binom(17, p[0]) for p in fit.confidence_interval(method="mid-p"))
    assert_allclose([low.sf(3) + low.pmf(3) / 2, high.cdf(2) + high.pmf(3) / 2], 0.025, rtol=1e-10)


@given(
    st.sampled_from(["rpw", "neyman", "thompson", "coin"]),
    counts(3, 4),
    st.sampled_from(list(permutations(range(3)))),
)
@pytest.mark.slow
def test_relabelling_permutes_the_results(name, data, order):
    design, order = RULES[name][0](3), list(order)
    one, other = (ac.analyze(ac.Trial(*d), design) for d in (data, np.array(data)[:, order]))
    assert_allclose(other.cmle, one.cmle[order], atol=1e-9)
    assert_allclose(
        list(other.confidence_interval()),
        np.array(list(one.confidence_interval()))[:, order],
        atol=1e-9,
    )


def test_an_empty_arm_is_explained():
    fit = ac.analyze(ac.Trial((0, 4), (0, 7), arms=("a", "b")), RPW)
    assert np.isnan(fit.cmle[0]) and np.isnan(fit.umle[0]) and 0 < fit.cmle[1] < 4 / 7
    assert "The arm 'a' has no subjects" in str(fit)
    for method in ac.planning.settings.METHODS:
        low, high = fit.confidence_interval(method=method)
        assert (low[0], high[0]) == (0, 1) and low[1] < high[1]
    assert fit.test().pvalue == 1 and np.isnan(fit.compare().estimate)
    assert (fit.compare("risk-ratio").high, fit.compare("difference").low > -1) == (np.inf, True)


def test_a_deterministic_rule_can_leave_nothing_to_estimate():
    until_failure = ac.CustomDesign(lambda s, n: (s[0] == n[0], s[0] < n[0]))
    fit = ac.analyze(ac.Trial((3, 2), (4, 6)), until_failure)
    assert np.isnan(fit.cmle[0]) and "not identified" in str(fit)
    assert_allclose(fit.cmle[1], 1 / 3)
    zelen = ac.analyze(ac.Trial((6, 2), (9, 4)), ac.PlayTheWinner())
    assert zelen.cmle.tolist() == [0, 1] and "not identified" in " ".join(zelen.notes)
    for found in map(zelen.compare, ["odds-ratio", "difference", "risk-ratio"]):
        assert np.isnan(found.estimate) and "not identified" in found.notes[0]


def test_results_are_immutable_and_can_be_pickled():
    fit = ac.analyze(ac.datasets.ecmo(), RPW)
    with pytest.raises(ValueError, match="read-only"):
        fit.cmle[0] = 1
    with pytest.raises(AttributeError):
        fit.trial.sizes = (1, 2)
    with warnings.catch_warnings(action="error"):
        assert str(pickle.loads(pickle.dumps(fit))) == str(fit)
    assert fit.to_frame().loc["ECMO", "size"] == 11
