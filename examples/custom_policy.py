"""A policy that probes only for a real queue, and asks those with most to gain first.

Run this file, or name it in a scenario beside it:

    atc:
      policy: custom_policy:MostToGain
      policy_options: {least_queue: 3}
"""

import pathfinder_sim as ps


class MostToGain:
    def __init__(self, least_queue: int = 3) -> None:
        self.least_queue = least_queue

    def plan(self, selection: ps.Selection) -> ps.OfferPlan:
        if len(selection.candidates) < self.least_queue:
            return ps.OfferPlan([])  # ATC will look again later.
        saving_min = selection.estimates().saving_min[:, 0]
        gains = {
            one.flight: gain for one, gain in zip(selection.candidates, saving_min, strict=True)
        }
        return ps.OfferPlan(sorted(gains, key=gains.get, reverse=True))


if __name__ == "__main__":
    for policy in ("queue-order", MostToGain()):
        scenario = ps.load_scenario("n90-storm-day", {"atc.policy": policy})
        day = ps.run(scenario).runs.iloc[0]
        print(f"{day.policy}: {day.probes} probes, mean wait {day.mean_wait_min:.1f} min")
