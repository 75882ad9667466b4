"""How often `estimate`'s 95% intervals hold the truth, over synthetic logs.

python benchmarks/estimation.py [LOGS]
"""

import sys
from pathlib import Path

import pandas as pd

import pathfinder_sim as ps

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from offer_logs import TRUTH, offer_log

DESIGNS = {
    "small": {"days": 15},
    "larger": {"days": 40},
    "shared noise": {"days": 40, "theta": 1.0},
    "P_success varies": {"days": 40, "failure_cost": 3.0},
}


def coverage(logs, design):
    truth, tables = dict(TRUTH, failure_cost=design.get("failure_cost")), []
    for seed in range(logs):
        log = offer_log(seed, **design)
        try:
            table = ps.estimate(log, theta=design.get("theta")).table
        except ps.InputError:
            continue
        # The net cost is given at the log's own mean P_success.
        shift = design.get("failure_cost", 0) * (0.8 - log["p_success"].mean())
        true = table["parameter"].map(truth | {"net_cost": truth["net_cost"] + shift})
        tables.append(table.assign(holds=true.between(table["low"], table["high"])))
    rows = pd.concat(tables)
    found = {"fitted": len(tables), "offers": rows["offers"].mean()}
    return found | rows.groupby("parameter")["holds"].mean().to_dict()


if __name__ == "__main__":
    for name, design in DESIGNS.items():
        found = coverage(int(sys.argv[1]) if sys.argv[1:] else 200, design)
        print(
            f"{name}:", ", ".join(f"{key} {value:.3g}" for key, value in found.items()), flush=True
        )
