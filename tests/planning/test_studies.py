from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pandas as pd
import pytest
from distributed import Client, LocalCluster

import adaptive_cond as ac

RPW = ac.RandomizedPlayTheWinner()
LOPSIDED = ac.CustomDesign(lambda s, n: (1 + s[0], 3 + 2 * s[1]))


@pytest.mark.slow
def test_executors_give_the_same_study():
    grid = [RPW, ac.SuccessDriven()], [8, 12], [(0.3, 0.6), (0.5, 0.5)]
    options = {"tests": ["conditional", "randomization"], "n_trials": 100, "rng": 1}
    expected = ac.study(*grid, **options)
    assert len(expected) == 8 and expected["n"].tolist() == [8, 8, 12, 12] * 2
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        pd.testing.assert_frame_equal(ac.study(*grid, executor=pool, **options), expected)
        with pytest.raises(TypeError, match="top level"):
            ac.study([LOPSIDED], *grid[1:], executor=pool)
    local = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        Client(cluster) as client,
    ):
        pd.testing.assert_frame_equal(
            ac.study(*grid, executor=client.get_executor(), **options), expected
        )


@pytest.mark.parametrize(
    "ns, ps, engine, message",
    [
        ([], [(0.3, 0.6)], "auto", "ns is empty"),
        ([10], [], "auto", "ps is empty"),
        ([10], [(0.3, 0.6), (0.3, 1.6)], "auto", r"p\[1\] must lie in"),
        ([10, 2000], [(0.3, 0.6)], "exact", "past the limit"),
        ([10, 10**9], [(0.3, 0.6)], "auto", "past the limit"),
    ],
)
def test_a_bad_grid_is_refused_before_any_work(ns, ps, engine, message):
    calls = []
    design = ac.CustomDesign(lambda s, n: calls.append(1) or (1, 1))
    with pytest.raises(ValueError, match=message):
        ac.study([design], ns, ps, engine=engine)
    assert not calls


@pytest.mark.slow
def test_simulated_planning_is_the_same_with_an_executor():
    design, tables = ac.RandomizedPlayTheWinner(n_arms=3), []
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        for executor in None, pool:
            plan = ac.operating_characteristics(
                design,
                12,
                (0.3, 0.5, 0.7),
                engine="monte-carlo",
                n_analyses=24,
                rng=1,
                executor=executor,
            )
            tables.append(
                plan.to_frame(methods=["exact", "unconditional-bootstrap"], tests=["conditional"])
            )
    assert tables[0].equals(tables[1])
    with pytest.raises(TypeError, match="executor"):
        ac.operating_characteristics(design, 12, (0.3, 0.5, 0.7), executor=2)
