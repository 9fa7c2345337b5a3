"""Draws the efficient frontier of a portfolio with minimum holdings and few assets, on random data.

Needs the extra "plot". Writes frontier.png.
"""

import matplotlib.pyplot as plt
import numpy as np

import gpudive

ASSETS, MOST_HELD, LEAST_SHARE = 60, 5, 0.1

rng = np.random.default_rng(1)
loadings = rng.normal(0.05, 0.06, (ASSETS, 3))
covariance = loadings @ loadings.T + np.diag(rng.uniform(0.1, 0.3, ASSETS) ** 2)
returns = 0.3 * np.sqrt(covariance.diagonal()) + rng.normal(0, 0.02, ASSETS)


def least_risk(target: float, **limits: object) -> float:
    problem = gpudive.Problem(
        c=np.zeros(ASSETS),
        A=[np.ones(ASSETS), returns],
        row_lower=[1, target],
        row_upper=[1, np.inf],
        Q=2 * covariance,
        upper=1,
        **limits,
    )
    return np.sqrt(gpudive.solve(problem, n_dives=8).objective)


targets = np.linspace(np.median(returns), 0.95 * returns.max(), 10)
limits = {"lower": LEAST_SHARE, "semicontinuous": True, "cardinality": [(np.arange(ASSETS), MOST_HELD)]}
free = [least_risk(target) for target in targets]
limited = [least_risk(target, **limits) for target in targets]
for target, risk in zip(targets, limited, strict=True):
    print(f"return {target:.1%}: risk {risk:.1%}")

plt.plot(free, targets, "--", label="any holdings")
plt.plot(limited, targets, "o-", label=f"at most {MOST_HELD} holdings, of {LEAST_SHARE:.0%} or more")
plt.xlabel("risk (standard deviation)")
plt.ylabel("expected return")
plt.legend()
plt.savefig("frontier.png")
