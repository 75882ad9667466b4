"""Add a constraint of your own to the linear model: at most two offers per airline.

Run this file, or from its folder:
pathfinder-sim sequence PROBLEM.json --sequencer airline_limit:AirlineLimit
"""

import pyomo.environ as pyo

from pathfinder_sim import MilpSequencer, OfferProblem


class AirlineLimit(MilpSequencer):
    def model(self, problem):
        model = super().model(problem)

        def at_most_two(model, airline):
            own = [flight for flight in model.flights if flight[:3] == airline]
            return sum(model.offer[flight, k] for flight in own for k in model.positions) <= 2

        airlines = sorted({flight[:3] for flight in model.flights})  # ICAO call signs
        model.airline_limit = pyo.Constraint(airlines, rule=at_most_two)
        return model


def main():
    minutes_saved = {"DAL1": 40, "DAL2": 32, "DAL3": 24, "JBU4": 16, "AAL5": 8}
    problem = OfferProblem(
        flights=list(minutes_saved),
        accept=[[0.5] * 3] * 5,
        value=[[saved] * 3 for saved in minutes_saved.values()],
        budget=3,
    )
    for label, sequencer in ("no limit", MilpSequencer()), ("two per airline", AirlineLimit()):
        solution = sequencer.solve(problem)
        print(f"{label}: {', '.join(solution.sequence)} saves {solution.objective:g} min")


if __name__ == "__main__":
    main()
