"""A flight behaviour whose airline learns from its earlier probes.

Run this file, or name it in a scenario beside it:

    flights:
      behaviour: learning_airline:LearningAirline
      behaviour_options: {confidence: 2}
"""

import pathfinder_sim as ps


class LearningAirline:
    """Crews believe in success as far as their airline's probes today have borne it out."""

    def __init__(self, confidence: float = 2.0) -> None:
        self.confidence = confidence  # How many probes the prior belief is worth.

    def assess(self, situation: ps.Situation) -> ps.Assessment:
        probes, traits = situation.airline_probes, situation.traits
        successes = self.confidence * traits.p_success + sum(probe.success for probe in probes)
        belief = successes / (self.confidence + len(probes))
        wiser = situation._replace(traits=traits._replace(p_success=belief))
        return ps.LogitBehaviour().assess(wiser)


if __name__ == "__main__":
    # Reports that often call a storm over too soon give the airlines something to learn.
    hard_day = {"weather.storm.false_clears_per_hour": 3, "flights.failure_cost": 6}
    for behaviour in (ps.LogitBehaviour(), LearningAirline()):
        scenario = ps.load_scenario("n90-storm-day", hard_day | {"flights.behaviour": behaviour})
        day = ps.run(scenario).runs.iloc[0]
        print(
            f"{type(behaviour).__name__}: {day.acceptances} of {day.offers} offers accepted,"
            f" {day.failed_probes} failed probes, mean wait {day.mean_wait_min:.1f} min"
        )
