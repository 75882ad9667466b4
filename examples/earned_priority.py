"""An airline that flies a probe earns the front of the queue for its longest-waiting flights."""

import pathfinder_sim as ps


class Rewarding(ps.RulesControl):
    """The usual rules, and a reward for every probe, whether or not it gets through."""

    def __init__(self, places: int = 3) -> None:
        self.places = places

    def hear(self, news, tower: ps.Tower):
        yield from super().hear(news, tower)
        if isinstance(news, ps.ProbeResult):
            airline = next(row.airline for row in tower.schedule if row.name == news.flight)
            own = [one for one in tower.queue() if one.row.airline == airline]
            own.sort(key=lambda one: one.waited_min, reverse=True)
            yield from (ps.Promote(one.row.name) for one in own[: self.places])


if __name__ == "__main__":
    # Only Delta's crews accept, so only Delta earns. Both variants meet the same days.
    changes = {
        "atc.policy": "queue-order",
        "atc.budget": 50,
        "flights.reward": -100,
        "flights.by_airline.DL.reward": 100,
        "replications": 2,  # Enough to show the rule, and far too few to measure its worth.
        "baseline": "unrewarded",
        "variants": {
            "unrewarded": {"atc.control": "rules"},
            "rewarded": {"atc.control": Rewarding},
        },
    }
    results = ps.run(ps.load_scenario("n90-storm-day", changes), workers=1, progress=False)
    flights = results.flights.merge(results.runs[["run", "variant"]])
    flights["who"] = flights["airline"].where(flights["airline"] == "DL", "others")
    print("Minutes of wait a flight:")
    print(flights.pivot_table("wait_min", "who", "variant").round(2))
