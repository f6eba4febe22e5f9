"""Every history of a small trial with a control, following adaptr's account of a look.

Everything is written afresh from the definitions, and shares no code with the package.
"""

from collections import Counter
from dataclasses import dataclass
from itertools import product
from math import sqrt

from enumeration import best_arm, tally
from staged_enumeration import gain_below, limited, within


@dataclass
class Platform:
    """`seen` has the responses that each look sees. A rule with a margin is (threshold, margin)."""

    k: int
    looks: tuple
    seen: tuple
    superiority: float
    inferiority: float
    equivalence: tuple = (1, 0.1)
    futility: tuple = (1, 0)
    first_only: bool = False
    first_control: int = 0
    lower_is_better: bool = False
    powers: tuple = ()
    start: tuple = ()
    control_share: object = None
    least: tuple = ()
    most: tuple = ()
    rescale: object = False

    def shapes(self, path, look):
        events, sizes = tally(path[: self.seen[look]], self.k)
        pairs = [(1 + x, 1 + m - x) for x, m in zip(events, sizes)]
        return [pair[::-1] for pair in pairs] if self.lower_is_better else pairs

    def decide(self, shapes, arms, control):
        """The open arms, the control, and whether the last closure leaves a winner."""
        while True:
            beats = {k: best_arm((shapes[k], shapes[control]))[0] for k in arms if k != control}
            arms = [k for k in arms if beats.get(k, 1) >= self.inferiority]
            if not beats or max(beats.values()) <= self.superiority:
                break
            arms, control = [k for k in arms if k != control], max(beats, key=beats.get)
        if len(arms) == 1 or (self.first_only and control != self.first_control):
            return arms, control, True

        def stays(k):
            alike = within((shapes[k], shapes[control]), self.equivalence[1])
            futile = gain_below(shapes[k], shapes[control], self.futility[1])
            return alike <= self.equivalence[0] and futile <= self.futility[0]

        return [k for k in arms if k == control or stays(k)], control, False

    def bounds(self, arm, arms, control):
        n_open, factor = len(arms), self.k / len(arms)
        if arm == control and self.control_share == "match":
            return 0, 1
        if arm == control and self.control_share == "square-root":
            return (sqrt(n_open - 1) / (sqrt(n_open - 1) + n_open - 1),) * 2
        if arm == control and self.control_share:
            return (self.control_share[self.k - n_open],) * 2
        low, high = (self.least[arm], self.most[arm]) if self.least else (0, 1)
        if self.rescale not in (True, "fixed" if low == high else "limits"):
            return low, high
        return (low * factor,) * 2 if low == high else (low * factor, 1 - factor * (1 - high))

    def chances(self, shapes, arms, control, power):
        best = dict(zip(arms, best_arm(tuple(shapes[k] for k in arms))))
        if self.control_share == "match":
            best[control] = max(best[k] for k in arms if k != control)
        least, most = zip(*(self.bounds(k, arms, control) for k in arms))
        if sum(least) >= 1:
            return dict(zip(arms, (low / sum(least) for low in least)))
        return dict(zip(arms, limited([float(best[k]) ** power for k in arms], least, most)))

    def counts(self):
        """C, by (events, sizes, selected arm, open arms, control, last look)."""
        totals = Counter()

        def visit(path, look, arms, control, chances, weight):
            steps = [(arm, y) for arm in chances if chances[arm] for y in (0, 1)]
            merged = {}
            for more in product(steps, repeat=self.looks[look] - len(path)):
                longer, share = (*path, *more), weight
                for arm, _ in more:
                    share *= chances[arm]
                key = tuple(tally(longer[:count], self.k) for count in (*self.seen, len(longer)))
                merged[key] = longer, share + merged.get(key, (0, 0))[1]
            for longer, share in merged.values():
                shapes = self.shapes(longer, look)
                left, now, wins = self.decide(shapes, arms, control)
                if len(left) == 1 or look + 1 == len(self.looks):
                    selected = now if wins and len(left) == 1 else -1
                    totals[(*tally(longer, self.k), selected, tuple(left), now, look)] += share
                else:
                    power = self.powers[look] if self.powers else 1
                    visit(
                        longer, look + 1, left, now, self.chances(shapes, left, now, power), share
                    )

        arms = list(range(self.k))
        first = self.chances([(1, 1)] * self.k, arms, self.first_control, 1)
        visit((), 0, arms, self.first_control, dict(enumerate(self.start)) or first, 1.0)
        return totals
