"""Plain ways to do the same work, which the package's times are set against."""

import numpy as np
from scipy import special

import adaptive_cond as ac
from adaptive_cond.planning.paper_tables import TABLE_DESIGNS


def recursion(size_1: int = 240, size_2: int = 160) -> None:
    """The path counts of RPW(1, 1) up to one pair of sizes, a block at a time in NumPy."""
    by_first = [np.empty(0)] * (size_2 + 1)
    by_second = np.empty(0)
    for n1 in range(size_1 + 1):
        for n2 in range(size_2 + 1):
            block = np.full((n1 + 1, n2 + 1), float(n1 + n2 == 0))
            if n1:
                block[:-1] += by_first[n2]
                block[1:] += by_first[n2]
            if n2:
                block[:, :-1] += by_second
                block[:, 1:] += by_second
            chance = (1 + np.arange(n1 + 1)[:, None] + n2 - np.arange(n2 + 1)) / (2 + n1 + n2)
            by_first[n2], by_second = block * chance, block * (1 - chance)


def newton_for_each_outcome() -> None:
    """The CMLEs behind the paper's tables, by Newton's method on the full grid, one at a time."""
    for design in TABLE_DESIGNS.values():
        for n in 25, 50:
            for sizes, block in ac.exact_law(design, n).log_counts.items():
                points, logs = np.argwhere(block > -np.inf), block.ravel()
                for s in points[((points > 0) & (points < sizes)).all(axis=1)]:
                    theta, offsets = special.logit(s / sizes), (points - s).astype(float)
                    for _ in range(100):
                        tilted = logs + offsets @ theta
                        weights = np.exp(tilted - tilted.max())
                        weights /= weights.sum()
                        mean = weights @ offsets
                        covariance = offsets.T * weights @ offsets - np.outer(mean, mean)
                        step = np.linalg.solve(covariance, mean)
                        theta -= step / max(1, np.abs(step).max())
                        if np.abs(step).max() < 1e-9:
                            break
