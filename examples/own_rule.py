"""The paper's scoring rule, written as a rule of your own. It makes the same choices as the built-in one."""

from pathlib import Path

import gpudive

ZERO = 1e-7


def paper_rule(c):
    xp = c.xp  # NumPy on a CPU, and CuPy on a GPU.
    # A switch goes first the deeper it lies in its gap, and goes on from half of its minimum.
    flows = c.value > ZERO
    in_gap = flows & (c.value < c.minimum - ZERO)
    depth = (c.minimum - c.value) / xp.where(in_gap, c.minimum, 1)
    switch_score = xp.where(in_gap, 100 * depth, -1 - c.random)
    goes_on = xp.where(flows, c.value >= c.minimum / 2 - ZERO, (c.minimum == 0) & (c.fraction >= 0.5))
    # Other integers follow, as in Farkas diving: binaries and dear ones first, in the direction that saves.
    size = xp.abs(c.cost)
    integer_score = xp.where(c.is_binary, -200, -300) + 100 * (size / (1 + size))
    goes_up = xp.where(c.cost != 0, c.cost < 0, c.fraction >= 0.5)
    return xp.where(c.is_switch, switch_score, integer_score), xp.where(c.is_switch, goes_on, goes_up)


if __name__ == "__main__":
    model = Path(__file__).with_name("supply_chain.lp")
    own = gpudive.solve(model, n_dives=64, score=paper_rule)
    built_in = gpudive.solve(model, n_dives=64, strategy="paper")
    print(own.objective, built_in.objective)
