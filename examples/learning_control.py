"""A learner takes ATC's place in the Gymnasium environment. It needs the `gym` extra.

Its rule is a table from what it sees of a fix to what it does there. It improves the table by
trying each entry in turn, and is then scored on days that it has never met.
"""

import numpy as np

import pathfinder_sim as ps

weather = {"model": "storm", "storm": {"mean_clear_min": 60, "mean_storm_min": 30}}
changes = {"format": 2, "weather": weather, "runways": {}, "airspace": {}, "period_min": 15}
env = ps.make_env(ps.load_scenario("jfk-paper", changes))


def score(act, seeds):
    """Return the mean of the episodes' rewards: minus a day's cost, in units of $10,000."""
    total = 0.0
    for seed in seeds:
        (seen, _), ended = env.reset(seed=seed), False
        while not ended:
            seen, reward, ended, _, _ = env.step(act(seen))
            total += reward
    return total / len(seeds)


def follow(table):
    """Its two entries are for a bad report and a good one: 0 closes, 1 probes and 2 opens."""
    return lambda seen: np.take(table, seen["looks_good"].astype(int))


training, unseen = range(4), range(100, 108)
table = [0, 0]
for entry in (1, 0):
    trials = [[*table[:entry], action, *table[entry + 1 :]] for action in range(3)]
    table = max(trials, key=lambda trial: score(follow(trial), training))

env.action_space.seed(0)
learnt, random = score(follow(table), unseen), score(lambda _: env.action_space.sample(), unseen)
print(f"On unseen days, the table {table} scores {learnt:.1f}, and random actions {random:.1f}.")
