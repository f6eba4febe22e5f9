"""The real level of the combination test, which is approximate. Prints the limits page's figures.

Each setting has 20,000 trials, so a level near 0.025 has a simulation error of about 0.001.
"""

import itertools

import pandas as pd

import adaptive_cond as ac

RULES = {
    "equal": ac.CompleteRandomization(),
    "urn": ac.RandomizedPlayTheWinner(),
    "Thompson, floor 0.25": ac.ThompsonSampling(floor=0.25),
    "Thompson, floor 0.1": ac.ThompsonSampling(floor=0.1),
    "Thompson, no floor": ac.ThompsonSampling(),
    "three arms, floor 0.15": ac.ThompsonSampling(n_arms=3, floor=0.15),
}


def level(rule: ac.Design, stage: int, stops: bool, rate: float, drift: float) -> float:
    """The one-sided error at 0.025, over five stages."""
    stage = stage * rule.n_arms // 2
    design = rule.with_burn_in(stage).at_looks(range(stage, 5 * stage + 1, stage))
    if stops:
        design = design.with_stopping(ac.Superiority(0.99))
    plan = ac.operating_characteristics(
        design,
        5 * stage,
        [rate] * rule.n_arms,
        drift=drift,
        engine="monte-carlo",
        n_trials=20_000,
        rng=1,
    )
    return plan.power("combination", alpha=0.025, alternative="greater")


if __name__ == "__main__":
    settings = itertools.product(RULES, (10, 30), (False, True), (0.1, 0.4, 0.7), (0, 0.25))
    rows = [(each[0], each[1], level(RULES[each[0]], *each[1:])) for each in settings]
    table = pd.DataFrame(rows, columns=["rule", "stage", "level"])
    print(table.groupby(["rule", "stage"], sort=False)["level"].max().unstack().round(3))
