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
