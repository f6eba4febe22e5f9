"""A list of large histories is done by rows, and must agree with the tables and with SciPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

from adaptive_cond.designs import posterior


@pytest.mark.parametrize("seed", range(12))
def test_a_list_agrees_with_its_histories_one_by_one(seed):
    rng, k = np.random.default_rng(seed), 2 + seed % 3
    priors = [[(1, 1)] * k, [(0.05, 0.05)] * k, [(2, 7), (0.5, 0.5), (1, 1), (300, 200)][:k]][
        seed % 3
    ]
    sizes = rng.multinomial([150, 900, 6000][seed // 4], rng.dirichlet([0.7] * k, 12)).T
    rate, margin = rng.choice([0.002, 0.1, 0.5, 0.95, 1]), rng.choice([0.01, 0.05, 0.3])
    successes = rng.binomial(sizes, rate * rng.uniform(0.9, 1, (k, 1)))

    def chances(s, n):
        return [
            *posterior.chance_of_being_best(priors, s, n),
            posterior.chance_of_equivalence(priors, s, n, margin),
            *(
                posterior.chance_of_gain_below(priors, s, n, (1, 0), m)
                for m in (0, margin, -margin)
            ),
        ]

    together = np.array(chances(list(successes), list(sizes)))
    alone = np.transpose([chances(s, n) for s, n in zip(successes.T.tolist(), sizes.T.tolist())])
    assert_allclose(together, alone, rtol=0, atol=2e-11)
    assert_allclose(together[:k], alone[:k], rtol=1e-4)


def test_a_list_agrees_with_scipy():
    successes, sizes = np.array([[150, 30], [190, 260]]), np.array([[600, 100], [700, 900]])
    found = posterior.chance_of_gain_below([(1, 1)] * 2, list(successes), list(sizes), (1, 0), 0.05)
    for chance, s, n in zip(found, successes.T, sizes.T):
        first, second = (stats.beta(1 + s[k], 1 + n[k] - s[k]) for k in (0, 1))
        expected = integrate.quad(
            lambda x, f=first, g=second: f.pdf(x) * g.cdf(x + 0.05),
            0,
            0.95,
            points=[0.3],
            epsabs=1e-13,
        )[0]
        assert chance == pytest.approx(expected, abs=1e-11)
