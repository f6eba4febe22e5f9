"""A user's own design class gets its own numbers, or an error."""

from dataclasses import dataclass

import enumeration
import numpy as np
import pytest
from numpy.testing import assert_allclose

import adaptive_cond as ac
from adaptive_cond.engines.exact import kernel


def share(design, n=12):
    return ac.operating_characteristics(design, n, (0.5, 0.5)).share[0]


class Tilted(ac.Design):
    def __init__(self, odds, **timing):
        super().__init__(**timing)
        self.odds = odds

    def allocation_weights(self, history):
        return [self.odds, 1]


def test_a_plain_attribute_gets_its_own_law():
    assert_allclose([share(Tilted(1)), share(Tilted(3))], [1 / 2, 3 / 4])
    assert_allclose(share(Tilted(3).with_burn_in(6).in_batches(2)), (3 + 6 * 3 / 4) / 12)
    design = Tilted(1)
    assert_allclose(share(design), 1 / 2)
    design.odds = 4
    assert_allclose(share(design), 4 / 5)


@pytest.mark.parametrize("name", ["allocation_weights", "_weights"])
@pytest.mark.parametrize("as_mixin", [False, True])
def test_changed_weights_never_run_the_parents_kernel(name, as_mixin, monkeypatch):
    monkeypatch.setenv("ADAPTIVE_COND_KERNEL", "always")
    body, urn = {name: lambda self, history: [3, 1]}, ac.RandomizedPlayTheWinner
    kind = (
        type("Mine", (type("Mixin", (), body), urn), {}) if as_mixin else type("Mine", (urn,), body)
    )
    assert_allclose(share(kind()), 3 / 4)
    assert str(kind()) == "Mine"


def test_a_changed_helper_loses_the_kernel_and_a_new_name_keeps_it(monkeypatch):
    class Helped(ac.TargetAllocation):
        def _target_weights(self, history):
            return [3, 1]

    class Renamed(ac.RandomizedPlayTheWinner):
        def rule_name(self):
            return "Our urn"

    monkeypatch.setenv("ADAPTIVE_COND_KERNEL", "always")
    assert_allclose(share(Helped("neyman")), 3 / 4)
    assert kernel.applies(Renamed(), 12, (12, 12))


def test_the_first_names_reach_the_parent():
    class Squared(ac.SuccessDriven):
        def _weights(self, history):
            return [weight**2 for weight in super()._weights(history)]

        def _name(self):
            return f"Squared {super()._name()}"

    assert_allclose(Squared().allocation_probabilities((1, 0), (1, 1)), [4 / 5, 1 / 5])
    assert str(Squared()) == "Squared Success-driven urn SDD(1, 1)"


def test_assigned_counts_need_no_declaration():
    class Catching(ac.SuccessDriven):
        def allocation_weights(self, history):
            return [1 + count for count in history.assigned[::-1]]

    def rule(k, n, path, seen):
        return [1 + count for count in enumeration.tally(path, k)[1][::-1]]

    law = ac.exact_law(Catching().in_batches(2).with_delay(1), 6)
    for outcome, count in enumeration.counts(rule, 2, 6, batch=2, delay=1).items():
        assert_allclose(law.pmf(*outcome, (0.5, 0.5)) * 2**6, float(count))


def _follow(self, history):
    if history.last is None:
        return [1, 1]
    return [1 + np.equal(history.last[0], arm) for arm in (0, 1)]


BROKEN = {
    "overrides allocation_probabilities": {"allocation_probabilities": lambda *_: [0.9, 0.1]},
    "must set uses_last": {"allocation_weights": _follow},
    "takes no batch_size": {"allocation_weights": _follow, "uses_last": True},
    "a negative weight": {"allocation_weights": lambda self, history: [1, -1]},
    "gives one answer": {"allocation_weights": lambda self, h: [1 + np.sum(h.successes[0]), 1]},
}
USES = [
    lambda design: design.simulate(8, (0.5, 0.5), n_trials=50, rng=1),
    lambda design: ac.analyze(ac.Trial((1, 3), (4, 4)), design),
    lambda design: ac.analyze(ac.Trial((1, 3), (4, 4)), design, engine="monte-carlo", rng=1),
    share,
]


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize("message", BROKEN)
def test_a_broken_contract_is_an_error(message, use):
    kind = dataclass(frozen=True)(type("Mine", (ac.RandomizedPlayTheWinner,), BROKEN[message]))
    with pytest.raises((TypeError, ValueError), match=message):
        use(kind().in_batches(2))


@pytest.mark.parametrize("looks", [None, [3, 6]])
def test_a_class_does_arithmetic_on_its_counts_as_a_function_does(looks):
    def weights(successes, sizes):
        shrunk = (successes + 1) / (sizes + 2)
        return np.where(sizes == 0, 2, shrunk) + sizes / (1 + sizes.sum(axis=0))

    class Own(ac.Design):
        uses_assigned = False

        def allocation_weights(self, history):
            return weights(history.successes, history.sizes)

    own, function = (
        each.at_looks(looks) if looks else each
        for each in (Own(n_arms=3), ac.CustomDesign(weights, n_arms=3))
    )
    for sizes, logs in ac.exact_law(function, 6).log_counts.items():
        np.testing.assert_allclose(ac.exact_law(own, 6).log_counts[sizes], logs, atol=1e-12)
    first, second = (
        each.simulate(6, (0.2, 0.5, 0.7), n_trials=50, rng=1) for each in (own, function)
    )
    assert (first.assignments == second.assignments).all()
