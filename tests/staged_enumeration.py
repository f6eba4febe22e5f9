"""Every path of a small trial with looks, lags, shares and stopping, one subject at a time.

Everything is written afresh from the definitions, and shares no code with the package.
"""

from collections import Counter
from dataclasses import dataclass
from functools import cache
from itertools import product
from math import floor, prod, sqrt

import numpy as np
from enumeration import best_arm, tally
from scipy import optimize, special, stats

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(30)  # exact for these polynomials


def _integral(function, *cuts):
    pieces = zip(cuts, cuts[1:])
    return sum((b - a) / 2 * _WEIGHTS @ function(a + (b - a) * (_NODES + 1) / 2) for a, b in pieces)


def _cdf(shape, x):
    return special.betainc(*shape, np.clip(x, 0, 1))


@cache
def gain_below(arm, control, margin):
    kink = -margin if margin < 0 else 1 - margin
    return _integral(lambda x: stats.beta.pdf(x, *control) * _cdf(arm, x + margin), 0, kink, 1)


@cache
def within(shapes, margin):
    def lowest(k, x):
        others = (_cdf(s, x + margin) - _cdf(s, x) for j, s in enumerate(shapes) if j != k)
        return stats.beta.pdf(x, *shapes[k]) * prod(others)

    return sum(_integral(lambda x, k=k: lowest(k, x), 0, 1 - margin, 1) for k in range(len(shapes)))


def limited(weights, least, most):
    def clipped(scale):
        return np.clip(scale * np.array(weights, float), least, most)

    if sum(most) <= 1:
        return np.array(most) / sum(most)
    return clipped(
        optimize.brentq(lambda scale: clipped(scale).sum() - 1, 0, 1e12, xtol=1e-15, maxiter=999)
    )


def block_quotas(chances, size):
    """With two or three arms, only one rounding has the right means."""
    amounts = [round(size * float(chance), 12) for chance in chances]
    floors = [floor(amount) for amount in amounts]
    spare, arms = size - sum(floors), range(len(chances))
    if spare == 0:
        return [(floors, 1)]
    if spare == 1:
        return [
            ([f + (j == k) for j, f in enumerate(floors)], amounts[k] - floors[k]) for k in arms
        ]
    return [
        ([f + (j != k) for j, f in enumerate(floors)], 1 - amounts[k] + floors[k]) for k in arms
    ]


@dataclass
class Protocol:
    """Each of the `rules` is a kind, a threshold per look, and a control or a margin."""

    rule: object
    k: int
    looks: tuple
    burn_in: tuple = ()
    lags: tuple = ()
    block: bool = False
    shares: tuple = ()
    rules: tuple = ()
    priors: tuple = ()

    def decide(self, seen, arms, look):
        """The open arms, whether the trial stops, and the selected arm."""
        (s, n), priors = tally(seen, self.k), self.priors or [(1, 1)] * self.k
        shapes = [(a + x, b + m - x) for (a, b), x, m in zip(priors, s, n)]
        rules = [(kind, levels[look], extra) for kind, levels, extra in self.rules]

        def winning(control):
            if control is None:
                return dict(zip(arms, best_arm(tuple(shapes[k] for k in arms))))
            others = [k for k in arms if k != control and control in arms]
            return {k: best_arm((shapes[k], shapes[control]))[0] for k in others}

        while True:
            inferior = {
                k
                for kind, level, c in rules
                if kind == "inferiority"
                for k, x in winning(c).items()
                if x < level
            }
            futile = {
                k
                for kind, level, margin in rules
                if kind == "futility" and 0 in arms
                for k in arms[1:]
                if gain_below(shapes[k], shapes[0], margin) > level
            }
            if not inferior | futile:
                break
            arms = [k for k in arms if k not in inferior | futile]
            if len(arms) <= 1:
                return (
                    arms,
                    True,
                    arms[0] if arms and not (arms == [0] and futile - inferior) else -1,
                )
        for kind, level, control in rules:
            chances = winning(control) if kind == "superiority" else {}
            if chances and max(chances.values()) > level:
                return arms, True, max(chances, key=chances.get)
        for kind, level, extra in sorted(rules, key=lambda rule: rule[0] != "z"):
            if kind == "z" and 0 < sum(s) < sum(n) and min(n):
                rate = sum(s) / sum(n)
                z = (s[1] / n[1] - s[0] / n[0]) / sqrt(rate * (1 - rate) * (1 / n[0] + 1 / n[1]))
                if z > level or z < extra:
                    return arms, True, 1 if z > level else 0 if z < -level else -1
            if kind == "equivalence" and within(tuple(shapes[k] for k in arms), extra) > level:
                return arms, True, -1
            if kind == "custom" and extra(s, n):
                return arms, True, -1
        return arms, False, -1

    def seen(self, path):
        lag = next(
            lag
            for look, lag in zip(self.looks, self.lags or [0] * len(self.looks))
            if look >= len(path)
        )
        return path[: max(0, len(path) - lag)]

    def chances(self, path, arms):
        def own(part):
            return tuple((arms.index(arm), y) for arm, y in part if arm in arms)

        weights = self.rule(len(arms), self.looks[-1], own(path), own(self.seen(path)))
        weights = [float(weight / sum(weights)) for weight in weights]
        if self.shares:
            weights = limited(weights, *([limits[k] for k in arms] for limits in self.shares))
        return [weights[arms.index(k)] if k in arms else 0 for k in range(self.k)]

    def counts(self):
        """C, by (successes, sizes, selected arm, open arms)."""
        totals = Counter()

        def stage(path, end, weights, is_quota, chance):
            if len(path) == end:
                yield path, chance
            for arm, y in product(range(self.k), (0, 1)) if len(path) < end else ():
                if weights[arm] > 0:
                    left = [w - (is_quota and j == arm) for j, w in enumerate(weights)]
                    yield from stage(
                        (*path, (arm, y)), end, left, is_quota, chance * weights[arm] / sum(weights)
                    )

        def visit(path, arms, chance):
            if len(path) in self.looks:
                arms, stop, selected = self.decide(
                    self.seen(path), arms, self.looks.index(len(path))
                )
                if stop or len(path) == self.looks[-1]:
                    totals[(*tally(path, self.k), selected, tuple(arms))] += chance
                    return
            end = min(look for look in self.looks if look > len(path))
            if not path and self.burn_in:
                end, options, is_quota = sum(self.burn_in), [(self.burn_in, 1)], True
            elif is_quota := self.block:
                options = block_quotas(self.chances(path, arms), end - len(path))
            else:
                options = [(self.chances(path, arms), 1)]
            for weights, share in options:
                for longer, weight in (
                    stage(path, end, weights, is_quota, chance * share) if share > 0 else ()
                ):
                    visit(longer, arms, weight)

        visit((), list(range(self.k)), 1.0)
        return totals
