"""A dispatcher that keeps its tight crews out of pathfinding, and moves them up its own queue."""

import pandas as pd

import pathfinder_sim as ps


class Careful:
    def __init__(self, tight_min: float = 90.0) -> None:
        self.tight_min = tight_min

    def veto(self, flight: ps.OwnFlight, fix: str, desk: ps.Desk) -> bool:
        return flight.crew_left_min < self.tight_min  # It has no time for a failed probe.

    def review(self, desk: ps.Desk):
        """At each runway, give the airline's places to the crews with least time left."""
        for runway in dict.fromkeys(flight.runway for flight in desk.queued):
            queue = [flight for flight in desk.queued if flight.runway == runway]
            for place, flight in enumerate(sorted(queue, key=lambda one: one.crew_left_min)):
                if (old := queue.index(flight)) != place:
                    yield ps.Swap(flight.name, queue[place].name)
                    queue[old], queue[place] = queue[place], flight


if __name__ == "__main__":
    # A flight to Boston every minute, behind an hour's storm. Every third crew is short of time.
    rows = [(f"DL{n}", f"2025-07-01 17:{n:02}", 80 if n % 3 == 0 else 300) for n in range(24)]
    schedule = pd.DataFrame(rows, columns=["flight", "scheduled", "crew_limit_min"])
    timeline = {"closures": [{"where": "East", "end_min": 55}]}
    storm = {
        "format": 2,
        "schedule": schedule.assign(origin="JFK", destination="BOS", wake="M"),
        "taxi_min": 10,
        "weather": {"model": "timeline", "timeline": timeline},
        "dispatchers": {"hold_queue": 99},
    }
    usual = ps.run(storm)
    careful = ps.run(ps.load_scenario(storm, {"dispatchers.by_airline.DL.behaviour": Careful}))
    for name, results in ("usual", usual), ("careful", careful):
        timed_out = (results.flights["cancelled_by"] == "crew").sum()
        print(f"{name}: asked {', '.join(results.offers['flight'])}; {timed_out} crews timed out")
