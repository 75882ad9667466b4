"""Mesa's own `batch_run`, with a collector over the agents: who waits, under which policy?"""

import mesa
import pandas as pd

import pathfinder_sim as ps

SETUPS = {  # Each scenario's files are read once.
    policy: ps.prepare(ps.load_scenario("jfk-paper", {"atc.policy": policy}))
    for policy in ("wait", "queue-order")
}


def of_flights(name):
    """The agents include ATC, the weather and the dispatchers, which have no wait."""
    return lambda agent: getattr(agent, name) if hasattr(agent, "wait_min") else None


class Study(ps.PathfinderModel):
    # Mesa 3.5 passes `rng=None`. Leaving it unused keeps the scenario's seed, so that both
    # policies meet the same day in each replication.
    def __init__(self, policy, replication, rng=None):
        super().__init__(SETUPS[policy], replication=replication)
        self.datacollector = mesa.DataCollector(
            model_reporters={"probes": lambda model: model.totals.probes},
            agent_reporters={name: of_flights(name) for name in ("name", "status", "wait_min")},
        )


if __name__ == "__main__":  # Mesa's worker processes import this file.
    rows = mesa.batch_run(
        Study,
        {"policy": list(SETUPS), "replication": range(2)},
        data_collection_period=-1,  # Only the end of each run.
        max_steps=10_000,  # Mesa stops a run at this step, finished or not.
        display_progress=False,
    )
    flights = pd.DataFrame(rows).dropna(subset="name")
    print(flights.groupby(["policy", "status"])["wait_min"].agg(["count", "mean"]).round(1))
