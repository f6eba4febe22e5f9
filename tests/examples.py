from enumeration import FOLLOW_THE_LAST, RULES
from hypothesis import strategies as st

import adaptive_cond as ac

RPW = ac.RandomizedPlayTheWinner()
SMALL = ac.ThompsonSampling(floor=0.25).with_burn_in(10).at_looks([10, 20, 30])
SMALL = SMALL.with_stopping(ac.Superiority(0.97))
MUSEC = ac.FixedSizes([(97, 101), (134, 143)]).with_stopping(ac.ZBoundary((2.7965, 1.9774)))
RANDOMIZED = [name for name in RULES if name not in FOLLOW_THE_LAST]


@st.composite
def counts(draw, k=2, largest=14):
    sizes = [draw(st.integers(1, largest)) for _ in range(k)]
    return [draw(st.integers(0, size)) for size in sizes], sizes


def arrest_design(threshold):
    design = ac.ThompsonSampling(floor=0.25).with_burn_in(30).at_looks([30, 60, 90, 120, 150])
    return design.with_stopping(ac.Superiority(threshold))


ARREST = arrest_design(0.986)


def against_control(superiority=0.99, inferiority=0.01):
    return ac.Superiority(superiority, 0, promote=True), ac.Inferiority(inferiority, 0)


def events(power=1, n_arms=4):
    return ac.ThompsonSampling(power=power, n_arms=n_arms).minimizing()


TEN, BEST = range(100, 1001, 100), (ac.Superiority(0.99), ac.Inferiority(0.01))
TEN_LOOKS = events().at_looks(TEN).with_stopping(*against_control())
# The kinds of design in the documents of the R package adaptr, and two whose results are known.
ADAPTR = {
    "limits": ac.ThompsonSampling(n_arms=4)
    .at_looks(range(300, 1001, 100), start=(0.3, 0.3, 0.2, 0.2))
    .with_shares(
        fixed=(0.3, None, None, None), least=(None, 0.2, None, None), most=(None, 0.7, None, None)
    )
    .with_stopping(ac.Superiority(0.975), ac.Inferiority(0.025)),
    "rising power": events([i / 12 for i in range(13)])
    .at_looks([*range(100, 1201, 100), 1250])
    .with_stopping(*BEST, ac.Equivalence(0.9, 0.05)),
    "fixed": ac.CompleteRandomization(n_arms=4)
    .minimizing()
    .at_looks(TEN)
    .with_shares(control="square-root")
    .with_stopping(
        *against_control(),
        ac.Equivalence(0.9, 0.03, 0, first_control_only=True),
        ac.Futility(0.8, 0.1, first_control_only=True),
    ),
    "square root": events(0.5)
    .at_looks(TEN)
    .with_shares(least=0.2, control="square-root", rescale="limits")
    .with_stopping(*against_control()),
    "one share": events(0.75)
    .at_looks(TEN)
    .with_shares(least=0.2, most=0.65, control=1 / (1 + 3**0.5))
    .with_stopping(*against_control()),
    "match": events(0.7)
    .at_looks(TEN, start=(0.3, 0.3, 0.2, 0.2))
    .with_shares(least=0.2, control="match")
    .with_stopping(*against_control()),
    "lagged": TEN_LOOKS.at_looks(range(300, 1201, 100)).with_delay(200),
    "easing": TEN_LOOKS.with_stopping(
        *against_control(
            [0.99, 0.98, 0.97, 0.96, *[0.95] * 6], [0.01, 0.02, 0.03, 0.04, *[0.05] * 6]
        )
    ),
    "rescaled": TEN_LOOKS.with_shares(least=0.15, rescale="limits"),
    "follow-up": events(0.5, n_arms=3)
    .at_looks([*range(400, 2001, 100), 2000])
    .with_delay([100] * 17 + [0])
    .with_shares(least=0.15)
    .with_stopping(*BEST, ac.Equivalence(0.9, 0.05)),
    "four arms": events(0.5)
    .at_looks(range(100, 601, 100))
    .with_shares(least=0.15, control="square-root", rescale=True)
    .with_stopping(*against_control(0.975, 0.025)),
    "matched": ac.ThompsonSampling(n_arms=3)
    .at_looks(range(90, 541, 90), start=(0.4, 0.4, 0.2))
    .with_shares(control="match")
    .with_stopping(
        *against_control(0.98, 0.02), ac.Equivalence(0.75, 0.1, 0, first_control_only=True)
    ),
}
