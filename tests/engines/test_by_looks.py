"""The engines that work a stage at a time, against those that work a subject at a time."""

from collections import defaultdict

import numpy as np
import pytest
from numpy.testing import assert_allclose

import adaptive_cond as ac
from adaptive_cond._support import threads
from adaptive_cond.designs.posterior import chance_of_being_best
from adaptive_cond.engines.exact.by_stage import count_stages
from adaptive_cond.engines.exact.by_subject import count_blocks

Thompson = ac.ThompsonSampling


@pytest.mark.parametrize(
    "design, sizes",
    [
        (ac.RandomizedPlayTheWinner().in_batches(9), (33, 47)),
        (Thompson(power=8).with_burn_in(40).in_batches(20), (35, 65)),  # spans many slices
        (Thompson(floor=0.2).with_burn_in(140).in_batches(12), (80, 84)),  # needs several tiles
        (ac.ERADE("neyman").with_burn_in(4).in_batches(5).with_delay(3), (11, 13)),
        (Thompson(n_arms=3, power=0.5).in_batches(6), (5, 8, 9)),
    ],
    ids=str,
)
def test_batches_agree_with_the_plain_recursion(design, sizes):
    p = np.linspace(0.3, 0.6, len(sizes))
    plain = count_blocks(design, sum(sizes), sizes, p)
    staged = count_stages(design, sum(sizes), sizes, p=p)
    assert_allclose(staged.log_counts[sizes], plain.log_counts[sizes], rtol=0, atol=1e-9)
    if len(sizes) == 2:
        assert_allclose(staged.exits, plain.exits, rtol=1e-9)


@pytest.mark.slow
def test_esett_is_exact_as_one_batch():
    design = Thompson(n_arms=3, power=0.5).with_burn_in(300).in_batches(84)
    fit = ac.analyze(ac.Trial((68, 53, 56), (145, 118, 121)), design)
    assert fit.engine == "exact"
    assert_allclose(fit.cmle, [0.3974, 0.4899, 0.5102], atol=5e-5)


def urn_chances(n, p, balls, immigration):
    """Drop-the-loser, ball by ball. A state is the urn, the successes and the sizes."""
    layer = {((balls, balls), (0, 0), (0, 0)): 1.0}
    for _ in range(n):
        following = defaultdict(float)
        for (urn, wins, sizes), chance in layer.items():
            while chance > 1e-22:
                chance /= sum(urn) + immigration
                for k, step in enumerate(np.eye(2, dtype=int)):
                    more = tuple(sizes + step)
                    if urn[k]:
                        following[urn, tuple(wins + step), more] += chance * urn[k] * p[k]
                        following[tuple(urn - step), wins, more] += chance * urn[k] * (1 - p[k])
                chance, urn = chance * immigration, (urn[0] + 1, urn[1] + 1)
        layer = following
    totals = defaultdict(float)
    for (_, wins, sizes), chance in layer.items():
        totals[wins, sizes] += chance
    return totals


@pytest.mark.parametrize("balls, immigration", [(1, 1), (0, 3)])
def test_drop_the_loser_has_the_law_of_its_urn(balls, immigration):
    law, p = ac.exact_law(ac.DropTheLoser(balls, immigration), 6), (0.3, 0.8)
    for (wins, sizes), chance in urn_chances(6, p, balls, immigration).items():
        assert_allclose(law.pmf(wins, sizes, p), chance, rtol=1e-10)


def test_a_list_of_histories_keeps_small_chances_accurate():
    successes, sizes = np.array([[0, 20, 0], [90, 25, 90], [3, 9, 3]]), (40, 100, 10)
    listed = chance_of_being_best((1, 1), list(successes), [np.full(3, size) for size in sizes])
    for column, wins in zip(listed.T, successes.T):
        assert_allclose(column, chance_of_being_best((1, 1), wins, sizes), rtol=1e-11)
    assert listed.min() < 1e-20


THREE = Thompson(n_arms=3, power=0.5, floor=0.1).with_burn_in(15)
RULES = ac.Superiority(0.97), ac.Inferiority(0.05)


@pytest.mark.slow
@pytest.mark.parametrize(
    "design",
    [
        THREE.in_batches(15),
        THREE.at_looks([15, 30, 45, 60], "block"),
        THREE.at_looks([20, 40, 60]).with_delay(3),
        THREE.at_looks([15, 30, 45, 60]).with_stopping(*RULES),
    ],
    ids=["batches", "blocks", "lag", "closing"],
)
def test_steering_by_stages_agrees_with_the_exact_engine(design):
    trial = design.simulate(60, (0.15, 0.5, 0.6), rng=6).trial()
    exact, found = (ac.analyze(trial, design, engine=e, rng=1) for e in ("exact", "monte-carlo"))
    assert (np.abs(found.cmle - exact.cmle) <= 4.5 * found.monte_carlo_error).all()
    limits = found.confidence_interval()
    gaps = np.subtract(list(limits), list(exact.confidence_interval()))
    assert (np.abs(gaps) <= 4.5 * limits.monte_carlo_error).all()
    for method in "conditional", "total":
        test, truth = (fit.test(method, arm=2, reference=1) for fit in (found, exact))
        assert abs(test.pvalue - truth.pvalue) <= 4.5 * test.monte_carlo_error + 1e-12


@pytest.mark.slow
def test_the_number_of_threads_does_not_change_a_result(monkeypatch):
    design = THREE.in_batches(15)
    trial, results = design.simulate(90, (0.3, 0.4, 0.5), rng=1).trial(), []
    for workers in 1, 3:
        monkeypatch.setattr(threads, "worker_count", lambda workers=workers: workers)
        fit = ac.analyze(trial, design, engine="monte-carlo", rng=1, n_particles=50_000)
        results.append([*fit.cmle, fit.test().pvalue, fit.test("total").pvalue])
    assert results[0] == results[1]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The simulation is poor")
def test_errors_are_honest_where_arms_can_close_in_several_ways():
    rules = ac.Superiority(0.93, 0, promote=True), ac.Inferiority(0.07, 0), ac.Futility(0.9, 0.1)
    design = Thompson(n_arms=3, power=0.5).with_burn_in(9).at_looks([9, 18, 27, 36])
    design, trial = design.with_stopping(*rules), ac.Trial((1, 7, 9), (7, 13, 16))
    exact = ac.analyze(trial, design, engine="exact").cmle
    fits = [ac.analyze(trial, design, engine="monte-carlo", rng=seed) for seed in range(8)]
    errors, stated = np.array([(fit.cmle - exact, fit.monte_carlo_error) for fit in fits]).swapaxes(
        0, 1
    )
    assert 0.5 < np.sqrt(np.mean(errors**2) / np.mean(stated**2)) < 1.4
