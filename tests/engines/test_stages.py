"""Designs with looks, lags, shares and stopping rules, against every path."""

import random
from collections import Counter

import numpy as np
import pytest
from enumeration import RULES
from numpy.testing import assert_allclose
from scipy import stats
from staged_enumeration import Protocol

import adaptive_cond as ac
from adaptive_cond.engines.exact.counting import path_counts


def many_failures(successes, sizes):
    return sizes[0] + sizes[1] - successes[0] - successes[1] >= 3


def random_case(seed):
    """A design, and the same protocol for the enumeration."""
    rng = random.Random(seed)
    k, name = 2 + seed % 2, rng.choice(["thompson", "rpw", "coin", "floored", "complete"])
    looks = rng.choice([(2, 4, 6), (3, 7), (3, 4, 6)] if k == 2 else [(3, 5), (2, 3, 5), (3, 4, 5)])
    protocol = Protocol(RULES[name][1], k, looks, block=rng.random() < 0.5)
    design = RULES[name][0](k).at_looks(looks, "block" if protocol.block else "independent")
    if rng.random() < 0.5:
        protocol.burn_in = rng.choice([(1, 1, 0), (2, 0, 0), (0, 1, 1)])[:k]
        design = design.with_burn_in(protocol.burn_in)
    if rng.random() < 0.5:
        protocol.lags = rng.choice([(1, 1, 1), (1, 2, 0), (2, 1, 0), (2, 3, 3)])[: len(looks)]
        design = design.with_delay(
            protocol.lags if len(set(protocol.lags)) > 1 else protocol.lags[0]
        )
    if name != "coin" and rng.random() < 0.5:
        protocol.shares = rng.choice(
            [((0.2,) * k, (1,) * k), ((0.4, 0.1, 0)[:k], (0.4, 1, 0.45)[:k])]
        )
        design = design.with_shares(least=protocol.shares[0], most=protocol.shares[1])
    protocol.priors = rng.choice([((1, 1),) * k, ((2, 1), (1, 1), (1, 2))[:k]])
    prior, control = {"prior": protocol.priors}, rng.choice([None, 0])

    def levels(start, step):
        return tuple(start + step * i for i in range(len(looks)))

    menu = [
        (("superiority", levels(0.8131, -0.0413), control), ac.Superiority),
        (("inferiority", levels(0.1713, 0.0211), control), ac.Inferiority),
        (("futility", levels(0.7717, 0), rng.choice([0, 0.15, -0.1])), ac.Futility),
        (("equivalence", levels(0.5531, 0.05), 0.4), ac.Equivalence),
        (("custom", levels(0, 0), many_failures), lambda _, rule, prior: ac.CustomStopping(rule)),
        (("z", levels(1.51, -0.2), -0.93), lambda upper, lower, prior: ac.ZBoundary(upper, lower)),
    ]
    chosen = rng.sample(menu[: 6 - k % 2], rng.choice([0, 1, 2, 2, 3, 3]))
    if {"z", "superiority"} <= {rule[0] for rule, _ in chosen}:
        chosen = chosen[:1]
    protocol.rules = [rule for rule, _ in chosen]
    return design.with_stopping(*(make(*rule[1:], **prior) for rule, make in chosen)), protocol


def assert_matches(design, protocol):
    n, expected = protocol.looks[-1], protocol.counts()
    found = Counter()
    for (sizes, verdict), logs in path_counts(
        ac.exact_law(design, n).design, n, (n,) * design.n_arms, earlier=True
    ).endings.items():
        for successes in map(tuple, np.argwhere(logs > -np.inf).tolist()):
            selected = -1 if verdict.selected is None else verdict.selected
            found[successes, sizes, selected, verdict.open] += np.exp(logs[successes])
    assert found.keys() == expected.keys()
    assert_allclose([found[key] for key in expected], list(expected.values()), rtol=1e-10)
    law, p = ac.exact_law(design, n), (0.2, 0.7, 0.5)[: design.n_arms]
    assert_allclose(sum(law.sizes_pmf(sizes, p) for sizes in law.log_counts), 1, rtol=1e-12)
    for sizes in list(law.log_counts)[::3]:
        assert_allclose(
            ac.conditional_law(design, sizes, n=n).measure.log_counts,
            law.log_counts[sizes],
            atol=1e-12,
        )
    return expected


def assert_simulates(design, expected, n):
    trials = design.simulate(n, [0.5] * design.n_arms, n_trials=20_000, rng=1)
    selected = np.full(20_000, -1) if trials.selected is None else trials.selected
    closed = np.zeros(trials.sizes.shape, bool) if trials.closed is None else trials.closed
    rows, seen = np.unique(
        np.c_[trials.successes, trials.sizes, selected, closed], axis=0, return_counts=True
    )
    seen = dict(zip(map(tuple, rows.tolist()), seen))
    chances = {
        (*s, *m, arm, *(k not in left for k in range(design.n_arms))): c / 2 ** sum(m)
        for (s, m, arm, left), c in expected.items()
    }
    assert seen.keys() <= chances.keys()
    tails = stats.binom(20_000, list(chances.values()))
    counts = np.array([seen.get(key, 0) for key in chances])
    assert np.minimum(tails.cdf(counts), tails.sf(counts - 1)).min() > 1e-4 / len(chances)
    for i in range(3):  # a simulated log replays, and ends as it did
        ending = ac.analyze(trials.trial(i), design, n=n).ending
        assert ending.selected == (None if selected[i] < 0 else str(selected[i]))


@pytest.mark.parametrize(
    "seed", [pytest.param(i, marks=[pytest.mark.slow] * (i >= 12)) for i in range(70)]
)
def test_law_and_simulation_match_every_path(seed):
    design, protocol = random_case(seed)
    assert_simulates(design, assert_matches(design, protocol), protocol.looks[-1])


@pytest.mark.parametrize(
    "name, k, burn_in, batch, delay",
    [
        ("rpw", 2, 0, 1, 0),
        ("zelen", 2, 2, 1, 0),
        ("erade", 2, 2, 2, 1),
        ("rising", 2, 0, 1, 2),
        ("sdd", 3, 0, 2, 0),
        ("walk", 3, 0, 1, 0),
    ],
)
def test_stopping_without_looks_is_checked_after_each_batch(name, k, burn_in, batch, delay):
    n = 7 if k == 2 else 5
    looks = tuple(sorted({*range(burn_in or batch, n, batch), n}))
    rules = [("superiority", [0.8131] * n, None)] + [("inferiority", [0.1713] * n, None)] * (
        name == "sdd"
    )
    protocol = Protocol(
        RULES[name][1], k, looks, (1,) * burn_in, (delay,) * len(looks), rules=rules
    )
    design = RULES[name][0](k).with_burn_in(burn_in).in_batches(batch).with_delay(delay)
    design = design.with_stopping(*[ac.Superiority(0.8131), ac.Inferiority(0.1713)][: len(rules)])
    assert_simulates(design, assert_matches(design, protocol), n)


def test_shares_ratios_and_an_unequal_burn_in_need_no_looks(monkeypatch):
    monkeypatch.setenv("ADAPTIVE_COND_KERNEL", "always")
    cases = [
        (
            ac.RandomizedPlayTheWinner(2, 3).with_shares(least=(0.45, None)),
            Protocol(RULES["rpw"][1], 2, (1, 2, 3, 4, 5), shares=((0.45, 0), (1, 1))),
        ),
        (
            ac.SuccessDriven(1, 2).with_burn_in((1, 2)),
            Protocol(RULES["sdd"][1], 2, (3, 4, 5), (1, 2)),
        ),
        (ac.CompleteRandomization((1, 3)), Protocol(lambda *_: [1, 3], 2, (5,))),
    ]
    for design, protocol in cases:
        law = ac.exact_law(design, 5)
        for (successes, sizes, *_), count in protocol.counts().items():
            assert_allclose(np.exp(law.log_counts[sizes][successes]), count, rtol=1e-10)


def test_looks_match_batches_far_below_underflow():
    design = ac.ThompsonSampling(power=20).with_burn_in(40)
    by_looks, by_subjects = (
        ac.conditional_law(each, (70, 50)).measure.log_counts
        for each in (design.at_looks([40, 80, 120]), design.in_batches(40))
    )
    assert np.ptp(by_looks) > 2000
    assert_allclose(by_looks, by_subjects, rtol=1e-12, atol=1e-9)


def test_a_prior_per_arm_follows_its_arm_when_another_closes():
    design = ac.ThompsonSampling([(9, 1), (2, 1), (1, 1)], n_arms=3)
    assert_allclose(
        design.allocation_probabilities((0, 0, 0), (0, 0, 0), closed=[0]), [0, 2 / 3, 1 / 3]
    )
