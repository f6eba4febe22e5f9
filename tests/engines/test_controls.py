"""Several arms against a control: promotion, its share, and repeated looks."""

import random
from collections import Counter

import numpy as np
import pytest
from control_enumeration import Platform
from examples import ADAPTR
from numpy.testing import assert_allclose
from scipy import stats

import adaptive_cond as ac
from adaptive_cond.inference.joint_law import endings_of

SHARES = [
    {},
    {"control": "square-root"},
    {"control": "match", "least": 0.15},
    {"control": "square-root", "least": 0.15, "most": 0.8, "rescale": "limits"},
    {"control": (0.5, 0.4, 0.3), "least": 0.1, "rescale": True},
    {"least": (0.2, 0.1, 0.1, 0), "most": (0.2, 1, 0.9, 1), "rescale": "fixed"},
    {"least": (0.2, 0.1, 0.1, 0), "most": (0.2, 1, 0.9, 1), "rescale": True},
]


def random_case(seed):
    """A design, and the same trial for the enumeration."""
    rng, k = random.Random(seed), 4 if seed % 5 == 4 else 3
    timings = [((2, 4), (0, 0)), ((2, 4, 4), (1, 2, 0)), ((2, 4, 4, 4), (1, 2, 1, 0))]
    looks, lags = rng.choice(timings + [((2, 3, 5), (0, 0, 0))] * (k == 3))
    control, first_only = rng.choice([0, 1]), rng.random() < 0.5
    trial = Platform(k, looks, tuple(np.subtract(looks, lags)), 0.7931, 0.1813)
    trial.first_control, trial.first_only = control, first_only
    trial.powers = rng.choice([(), (0.5, 2, 1, 1)[: len(looks)]])
    trial.start = rng.choice([(), (0.5, 0.3, 0.2) if k == 3 else (0.4, 0.3, 0.2, 0.1)])
    rules = [ac.Superiority(0.7931, control, promote=True), ac.Inferiority(0.1813, control)]
    if rng.random() < 0.6:
        trial.equivalence = 0.7219, 0.4
        rules.append(ac.Equivalence(*trial.equivalence, control, first_control_only=first_only))
    if rng.random() < 0.6:
        trial.futility = rng.choice([(0.7717, 0.1), (0.5717, 0.6)])
        rules.append(ac.Futility(*trial.futility, control, first_control_only=first_only))
    rng.shuffle(rules)
    shares = dict(SHARES[seed % len(SHARES)])
    for name, usual in ("least", 0), ("most", 1):
        shares[name] = tuple(np.broadcast_to(shares.get(name, usual), 4)[:k].tolist())
    if isinstance(shares.get("control"), tuple):
        shares["control"] = shares["control"][: k - 1]
    trial.least, trial.most = shares["least"], shares["most"]
    trial.control_share, trial.rescale = shares.get("control"), shares.get("rescale", False)
    design = ac.ThompsonSampling(power=trial.powers or 1, n_arms=k)
    design = design.at_looks(looks, start=trial.start or None).with_delay(lags)
    design = design.with_stopping(*rules).with_shares(**shares)
    trial.lower_is_better = rng.random() < 0.5
    return design.minimizing() if trial.lower_is_better else design, trial


def assert_law_matches(design, trial, expected):
    found, wanted, n = Counter(), Counter(), trial.looks[-1]
    for (sizes, verdict), logs in endings_of(ac.exact_law(design, n)).items():
        selected = -1 if verdict.selected is None else verdict.selected
        control = trial.first_control if verdict.control is None else verdict.control
        look = trial.looks.index(sum(sizes)) + verdict.repeat
        for events in map(tuple, np.argwhere(logs > -np.inf).tolist()):
            found[events, sizes, selected, verdict.open, control, look] += np.exp(logs[events])
    assert found.keys() == expected.keys()
    assert_allclose([found[key] for key in expected], list(expected.values()), rtol=1e-9)
    for (_, sizes, *_, look), count in expected.items():
        wanted[look] += count / 2 ** sum(sizes)
    plan = ac.operating_characteristics(design, n, [0.5] * trial.k)
    assert_allclose(plan.stopping, [wanted[look] for look in range(len(trial.looks))], atol=1e-12)


def assert_simulation_matches(design, trial, expected):
    trials = design.simulate(trial.looks[-1], [0.5] * trial.k, n_trials=20_000, rng=1)
    chances = Counter()
    for (events, sizes, selected, left, *_), count in expected.items():
        key = *events, *sizes, selected, *(k not in left for k in range(trial.k))
        chances[key] += count / 2 ** sum(sizes)
    table = np.c_[trials.successes, trials.sizes, trials.selected, trials.closed]
    seen = Counter(map(tuple, table.tolist()))
    assert seen.keys() <= chances.keys()
    tails, counts = (
        stats.binom(20_000, list(chances.values())),
        np.array([seen[x] for x in chances]),
    )
    assert np.minimum(tails.cdf(counts), tails.sf(counts - 1)).min() > 1e-4 / len(chances)
    for i in range(6):  # a log is replayed, and monitored, to the end that it had
        chosen = None if trials.selected[i] < 0 else str(trials.selected[i])
        ending, board = (
            ac.analyze(trials.trial(i), design).ending,
            ac.interim(trials.trial(i), design),
        )
        assert (ending.selected, board.selected, board.verdict) == (chosen, chosen, "stop")
        assert ending.look == board.to_frame()["look"].max()


@pytest.mark.parametrize(
    "seed", [pytest.param(i, marks=[pytest.mark.slow] * (i >= 7)) for i in range(35)]
)
def test_law_and_simulation_match_every_history(seed):
    design, trial = random_case(seed)
    expected = trial.counts()
    assert_law_matches(design, trial, expected)
    assert_simulation_matches(design, trial, expected)


@pytest.mark.parametrize(
    "name, p, selects, sizes",
    [
        ("four arms", (0.3, 0.25, 0.18, 0.32), (0, 0.005, 0.451, 0), (126.7, 138.7, 166.1, 77.3)),
        ("matched", (0.4, 0.42, 0.55), (0.003, 0.002, 0.761), (120.7, 100.7, 134.2)),
    ],
)
def test_results_agree_with_4000_trials_of_adaptr(name, p, selects, sizes):
    design = ADAPTR[name]
    trials = design.simulate(design.looks[-1], p, n_trials=8000, rng=1)
    scale = 3.5 * np.sqrt(1 / 4000 + 1 / 8000)
    chosen = trials.selected[:, None] == np.arange(len(p))
    assert (abs(chosen.mean(axis=0) - selects) < scale * chosen.std(axis=0) + 0.001).all()
    assert (abs(trials.sizes.mean(axis=0) - sizes) < scale * trials.sizes.std(axis=0)).all()


@pytest.mark.parametrize("name", ADAPTR)
def test_each_of_adaptrs_designs_runs_and_is_kept_by_a_protocol(name, tmp_path):
    design, path = ADAPTR[name], tmp_path / "protocol.toml"
    path.write_text(ac.Protocol(design).to_toml())
    assert ac.read_protocol(path).design == design
    trials = design.simulate(design.looks[-1], (0.3, 0.2, 0.25, 0.35)[: design.n_arms], rng=2)
    board = ac.interim(trials.trial(0), design)
    assert board.verdict == "stop"
    assert board.selected == (None if trials.selected[0] < 0 else str(trials.selected[0]))


def test_a_board_is_told_of_a_new_control_and_its_share():
    design = ADAPTR["four arms"]
    trial = ac.Trial((14, 8, 3, 9), (37, 21, 21, 21), arms=("usual", "a", "b", "c"))
    board = ac.interim(trial, design.with_stopping(ac.Superiority(0.96, 0, promote=True)))
    assert (board.control, board.closed) == ("b", ("usual",))
    assert board.to_frame()["decision"].tolist() == ["close", "continue", "promote", "continue"]
    assert_allclose(board.next_probabilities[2], 2**0.5 / (2**0.5 + 2))
    assert "The control is now b" in str(board) and "P(it beats the control)" in str(board)
    counts = trial.successes, trial.sizes
    chances = design.allocation_probabilities(*counts, closed=[0], control=2)
    assert_allclose(chances, board.next_probabilities)
    with pytest.raises(ValueError, match="give control="):
        design.allocation_probabilities(*counts, closed=[0])


def test_a_board_waits_for_a_repeated_look():
    design = ac.CompleteRandomization().at_looks([4, 8, 8]).with_delay([2, 2, 0])
    design = design.with_stopping(ac.Superiority(0.95))
    arms, responses = list("abababab"), [0, 1, 1, 1, 0, 1, 0, 1]
    waiting = ac.Trial.from_sequence(arms, [*responses[:6], None, None], missing="drop")
    board = ac.interim(waiting, design)
    assert (board.verdict, board.next_look, board.next_probabilities.sum()) == ("continue", 8, 0)
    assert "Recruitment has ended" in str(board)
    whole = ac.Trial.from_sequence(arms, responses)
    assert ac.interim(whole, design).selected == "b"
    assert str(ac.analyze(whole, design).ending).startswith("at look 3, the last")


@pytest.mark.parametrize(
    "make, message",
    [
        (lambda d: ac.Superiority(0.9, promote=True), "promote needs a control"),
        (lambda d: ac.Equivalence(0.9, 0.1, first_control_only=True), "needs a control"),
        (lambda d: d.with_shares(control=0), "share and not its index"),
        (lambda d: d.with_shares(control=(0.3, 0.4, 0.5)), "each number of closed arms"),
        (lambda d: d.with_shares(control=0.5, least=0.3), "cannot sum to 1"),
        (lambda d: d.with_shares(least=0.3, most=0.4, rescale=True), "Rescaled for two"),
        (lambda d: d.at_looks([5, 9], start=(1, 1, 1)), "with a sum of 1"),
        (lambda d: d.with_burn_in(6).at_looks([6, 9], start=(0.2, 0.4, 0.4)), "start needs"),
        (lambda d: d.at_looks([5, 5, 9]), "Only the last"),
        (lambda d: d.at_looks([5, 9, 9]).with_delay(2).simulate(9, [0.5] * 3), "shorter delay"),
        (lambda d: ac.exact_law(ac.ThompsonSampling(power=[1, 2]), 4), "Call at_looks"),
        (
            lambda d: d.with_stopping(ac.Superiority(0.9, 0, promote=True), ac.Futility(0.9, 0, 1)),
            "agree on one control",
        ),
    ],
)
def test_what_cannot_be_run_is_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make(ac.ThompsonSampling(n_arms=3))


def test_the_table_shows_the_figure_that_closed_an_arm_after_a_promotion():
    trial = ac.Trial.from_stages(
        [(8, 5, 4, 8), (10, 2, 5, 3)], [(35, 16, 28, 21), (30, 14, 40, 16)]
    )
    rows = ac.interim(trial, ADAPTR["four arms"]).to_frame().query("look == 2")
    assert rows["decision"].tolist() == ["close", "continue", "promote", "close"]
    assert rows["superiority"].iloc[2] > 0.975 and rows["inferiority"].iloc[3] < 0.025
