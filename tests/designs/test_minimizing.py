"""A design that avoids an event is the mirror image of one that seeks a success."""

import re
from base64 import b64decode

import numpy as np
import pytest
from enumeration import RULES
from examples import RPW, SMALL
from numpy.testing import assert_allclose

import adaptive_cond as ac


def assert_mirrored(seeking, avoiding, n):
    ours, theirs = ac.exact_law(avoiding, n), ac.exact_law(seeking, n)
    assert ours.log_counts.keys() == theirs.log_counts.keys()
    assert ours.endings.keys() == theirs.endings.keys()
    for found, expected in (ours.log_counts, theirs.log_counts), (ours.endings, theirs.endings):
        for key, logs in expected.items():
            assert_allclose(found[key], np.flip(logs), atol=1e-10)


@pytest.mark.parametrize("name", RULES)
def test_every_rule_is_mirrored(name):
    design = RULES[name][0](2)
    if isinstance(design, ac.ThompsonSampling):  # a prior is for the rate of what is counted
        seeking = ac.ThompsonSampling(design.prior[::-1], design.power, design.floor)
        assert_mirrored(seeking, design.minimizing(), 7)
    else:
        assert_mirrored(design, design.minimizing(), 7)


def test_the_kernel_and_a_hidden_urn_are_mirrored(monkeypatch):
    monkeypatch.setenv("ADAPTIVE_COND_KERNEL", "always")
    for design in ac.RandomizedPlayTheWinner(2, 3), ac.SuccessDriven(), ac.DropTheLoser():
        assert_mirrored(design, design.minimizing(), 9)


def rules(prior):
    return [
        ac.Superiority(0.81, prior=prior),
        ac.Inferiority(0.17, 0, prior=prior),
        ac.Futility(0.77, 0.1, prior=prior),
        ac.Equivalence(0.55, 0.4, prior=prior),
    ]


def test_stopping_rules_and_priors_are_mirrored():
    prior = [(2, 1), (1, 1), (1, 3)]
    turned = [pair[::-1] for pair in prior]
    seeking, avoiding = (
        ac.ThompsonSampling(each, n_arms=3).at_looks([3, 5, 7]).with_stopping(*rules(each))
        for each in (turned, prior)
    )
    assert_mirrored(seeking, avoiding.minimizing(), 7)
    own = ac.ZBoundary(1.2, -0.9), ac.CustomStopping(lambda s, n: s[0] >= 3)
    design = ac.CompleteRandomization().at_looks([4, 6, 8]).with_stopping(*own)
    assert_mirrored(design, design.minimizing(), 8)


@pytest.mark.parametrize("design", [ac.ThompsonSampling((2, 1)), ac.DropTheLoser()], ids=str)
def test_simulation_agrees_with_the_law(design):
    design, p = design.minimizing(), (0.2, 0.6)
    sizes = design.simulate(12, p, n_trials=20_000, rng=1).sizes[:, 0]
    expected = ac.operating_characteristics(design, 12, p).expected_sizes[0]
    assert expected > 6.4
    assert abs(sizes.mean() - expected) < 4 * sizes.std() / np.sqrt(len(sizes))


def test_the_primary_result_is_mirrored():
    design = ac.ThompsonSampling(floor=0.25).with_burn_in(10).at_looks([10, 20, 30])
    design = design.with_stopping(ac.Superiority(0.97))
    lived = ac.analyze(ac.Trial((2, 10), (7, 13)), design).primary()
    fit = ac.analyze(ac.Trial((5, 3), (7, 13)), design.minimizing())
    died = fit.primary()
    assert fit.ending.selected == "1"
    assert_allclose(died.pvalue, lived.pvalue, rtol=1e-6)
    assert_allclose(
        [died.estimate, died.low, died.high], [-lived.estimate, -lived.high, -lived.low], atol=1e-4
    )


def shown(page):
    """A page's text, with that of its pictures."""
    pictures = re.findall(r"base64,([^\"]+)", page)
    return re.sub(r"base64,[^\"]+", "", page) + "".join(b64decode(x).decode() for x in pictures)


@pytest.mark.parametrize("has_looks", [True, False])
def test_nothing_that_is_shown_calls_an_event_a_success(has_looks):
    design = (SMALL if has_looks else RPW).minimizing()
    trials = design.simulate(30, (0.6, 0.3), n_trials=20, dropout=0.05 * has_looks, rng=3)
    trial = trials.trial(int(trials.sizes.sum(axis=1).argmax()))
    fit, plan = ac.analyze(trial, design), ac.operating_characteristics(design, 30, (0.6, 0.3))
    parts = fit, fit.test("total", alternative="less"), ac.interim(trial, design), trials, plan
    text = "\n".join([*map(str, parts), ac.plots.forest(fit).get_xlabel(), shown(fit.report())])
    assert "event rate" in text
    assert not re.findall(r".{0,40}(?:success|failure|beats 0|worse than).{0,40}", text, re.I)
    assert plan.failure_rate < 0.45
