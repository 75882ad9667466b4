"""A batch from Python: how much does the offer budget matter when flights are reluctant?

Usage: python examples/scripted_batch.py [FOLDER]

With a folder, the results are stored there, and a second call makes no run twice.
"""

import sys

import pathfinder_sim as ps

scenario = ps.load_scenario(
    "jfk-paper",
    {
        "replications": 20,
        "baseline": "one-offer",
        "variants": {
            "one-offer": {"atc.budget": 1},
            "six-offers": {"atc.budget": 6},
        },
        "sweep.grid": {"flights.alpha": [0.1, 0.5, 0.9]},
        "keep": "runs",
    },
)
results = ps.run(scenario, out=sys.argv[1] if len(sys.argv) > 1 else None)

# Both variants meet the same 20 days, so each difference is the budget's doing.
paired = ps.differences(results)
wait = paired[paired["measure"] == "mean_wait_min"]
print("Six offers against one, in minutes of wait a flight:")
print(wait[["flights.alpha", "difference", "low", "high"]].round(2).to_string(index=False))

# Only totals were kept, but any run can be made again in full.
worst = results.runs.loc[results.runs["total_wait_min"].idxmax()]
offers = ps.replay(results, worst["run"]).offers
print(f"\nThe offers of the worst run ({worst['variant']}, alpha {worst['flights.alpha']}):")
print(offers[["time_min", "flight", "p_accept", "accepted"]].round(2).to_string(index=False))
