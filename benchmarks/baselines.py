"""Attack `worth-it` with the best fixed rules: `python benchmarks/baselines.py FOLDER`.

FOLDER holds the results of `worth-it`. Each cell's rule is chosen on another seed, and then scored
on the folder's own days beside `belief` and `oracle`.
"""

import sys
import warnings
from itertools import product

import pandas as pd
from scipy.stats import t

import pathfinder_sim as ps

TUNING_SEED = 1
TUNING_DAYS = 20
DEVIATION, SKILL = "costs.deviation", "weather.forecast.skill"


def fixed_rules():
    rules = {"ignore": {"atc.control": "ignore", "atc.policy": "wait"}}
    for after_min, policy, opens in product(
        (0, 5, 10, 20, 40, None), ("wait", "queue-order"), ("gate", "fix")
    ):
        if after_min is not None or policy != "wait":  # That one would never reopen.
            rules[f"{policy} {after_min} {opens}"] = {
                "atc.control": "rules",
                "atc.policy": policy,
                "atc.reopen_after_min": after_min,
                "atc.opens": opens,
            }
    return rules


def fly(variants, seed, days):
    """These controls heed neither the forecast nor the price, so one run serves every cell."""
    scenario = ps.load_scenario("worth-it", {"variants": {}, "sweep": {}, "baseline": None})
    scenario = ps.load_scenario(scenario, {"variants": variants, DEVIATION: 0})
    return ps.run(scenario, seed=seed, replications=days, progress=False).runs


def priced(runs, deviation):
    cost = runs["cost"] + deviation * runs["deviations"]
    return runs.assign(cost=cost).pivot(index="replication", columns="variant", values="cost")


def interval(differences):
    half = t.ppf(0.975, len(differences) - 1) * differences.sem()
    return f"{differences.mean() / 1000:+,.0f} ±{half / 1000:,.0f}"


def main(folder):
    warnings.simplefilter("ignore", ps.InputWarning)
    study, rules = ps.load_results(folder), fixed_rules()
    runs, tuning = study.runs, fly(rules, TUNING_SEED, TUNING_DAYS)
    best = {price: priced(tuning, price).mean().idxmin() for price in runs[DEVIATION].unique()}
    chosen = {name: rules[name] for name in best.values()} | {"oracle": {"atc.policy": "oracle"}}
    scoring = fly(chosen, study.manifest["seed"], runs["replication"].nunique())
    rows = []
    for (price, skill), cell in runs.groupby([DEVIATION, SKILL]):
        others = priced(scoring, price)
        own = cell.pivot(index="replication", columns="variant", values="cost")
        rule, belief = others[best[price]], own["pathfinders"]
        rows.append(
            {
                "deviation": price,
                "skill": skill,
                "best rule": best[price],
                "its cost": round(rule.mean() / 1000),
                "belief less it": interval(belief - rule),
                "with no pathfinders": interval(own["no-pathfinders"] - rule),
                "gap recovered": f"{(rule - belief).mean() / (rule - others['oracle']).mean():.0%}",
            }
        )
    print(f"Thousands of dollars a day\n{pd.DataFrame(rows).to_string(index=False)}")


if __name__ == "__main__":
    main(sys.argv[1])
