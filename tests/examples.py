from enumeration import FOLLOW_THE_LAST, RULES
from hypothesis import strategies as st

import adaptive_cond as ac

RPW = ac.RandomizedPlayTheWinner()
RANDOMIZED = [name for name in RULES if name not in FOLLOW_THE_LAST]


@st.composite
def counts(draw, k=2, largest=14):
    sizes = [draw(st.integers(1, largest)) for _ in range(k)]
    return [draw(st.integers(0, size)) for size in sizes], sizes
