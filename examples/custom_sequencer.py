"""A sequencer that asks the likeliest flight at each position, whatever its yes is worth.

Run this file, or name it in a scenario beside it:

    atc:
      policy: atc
      sequencer: custom_sequencer:LikeliestFirst
"""

import pathfinder_sim as ps


class LikeliestFirst:
    def solve(self, problem: ps.OfferProblem) -> ps.Solution:
        sequence, unasked, left = [], list(range(len(problem.flights))), problem.budget
        for position in range(problem.accept.shape[1]):
            useful = [
                row
                for row in unasked
                if problem.value[row, position] > 0 and problem.cost[row, position] <= left
            ]
            if not useful:
                break
            row = max(useful, key=problem.accept[:, position].item)
            sequence.append(problem.flights[row])
            unasked.remove(row)
            left -= problem.cost[row, position]
        return problem.solution(sequence)


if __name__ == "__main__":
    for name, sequencer in (("exact", "exact"), ("likeliest first", LikeliestFirst())):
        scenario = ps.load_scenario("jfk-paper", {"atc.policy": "atc", "atc.sequencer": sequencer})
        first = ps.run(scenario).selections.iloc[0]
        print(f"{name}: the first selection is expected to save {first.objective:.1f} min")
