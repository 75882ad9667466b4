"""An ATC that probes only after two good reports running, and lets one probe open two fixes."""

from collections import Counter

import pathfinder_sim as ps

PAIRS = {"MERIT": "GREKI", "GREKI": "MERIT", "BETTE": "HAPIE", "HAPIE": "BETTE"}


class Patient:
    def __init__(self) -> None:
        self.good_reports = Counter()  # By fix, since its last bad news.

    def hear(self, news, tower: ps.Tower):
        match news:
            case ps.Report(good=True):
                self.good_reports[news.fix] += 1
                if self.good_reports[news.fix] >= 2:
                    yield ps.Probe(news.fix)  # It does nothing to a fix that is open.
            case ps.ProbeResult(success=True):
                yield ps.Open(news.fix, "probe succeeded")
                if news.fix in PAIRS and tower.looks_good(PAIRS[news.fix]):
                    yield ps.Open(PAIRS[news.fix], "neighbour's probe")
            case _:  # A bad report, a failed probe or a deviation.
                self.good_reports[news.fix] = 0
                yield ps.Close(news.fix, "bad news")


if __name__ == "__main__":
    # This weather reports on every fix in every period.
    changes = {
        "weather.model": "bernoulli",
        "weather.bernoulli": {"p_good": 0.7, "p_success": 0.95, "persistence": 0.5},
        "weather.forecast.skill": "off",
        "atc.control": Patient,
        "atc.policy": "queue-order",
    }
    results = ps.run(ps.load_scenario("n90-storm-day", changes))
    opened = results.fixes[results.fixes["state"] == "open"]
    print(f"{len(results.probes)} probes. Why fixes opened:")
    print(opened["cause"].value_counts().to_string(header=False))
