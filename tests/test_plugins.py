"""Users' own policies, behaviours, weather and sequencers."""

import runpy
from pathlib import Path

import pytest

import pathfinder_sim as ps
from pathfinder_sim.agents.flight.behaviour import Traits
from pathfinder_sim.agents.messages import ProbeResult

EXAMPLES = Path(__file__).parents[1] / "examples"
OWN = """
from __future__ import annotations
from dataclasses import dataclass
import pathfinder_sim as ps

@dataclass
class Last:
    reverse: bool = False
    def plan(self, selection):
        flights = [one.flight for one in selection.candidates]
        return ps.OfferPlan(flights[::-1] if self.reverse else flights)

class Keen:
    def assess(self, situation):
        return ps.Assessment(utility=7, p_accept=1)

class Front:
    def changes(self, sky):
        yield ps.WeatherChange(0, sky.airspace.gates["East"], False, False)
        yield ps.WeatherChange(116, sky.airspace.gates["East"], True, True)
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize(("reverse", "end"), [("yes", -1), ("no", 0)])
def test_plugins_load_from_beside_the_scenario_whatever_the_file_is_called(
    cli, folder, reverse, end
):
    cli("init", "jfk-paper", "study")
    (folder / "study" / "random.py").write_text(OWN)
    overrides = {
        "atc.policy": "random:Last",
        "atc.policy_options.reverse": reverse,
        "flights.behaviour": "random:Keen",
        "weather.model": "random.py:Front",
        "runways.hold_until_min": 125,
    }
    results = ps.run(ps.load_scenario("study/jfk-paper.yaml", overrides))
    candidates = results.flights.sort_values("join_min")
    schedule = ps.read_schedule(
        "study/schedules/jfk-2025-09-23.csv", airport="JFK", date="2025-09-23"
    )
    candidates = candidates[candidates["flight"].isin(schedule["flight"][schedule["candidate"]])]
    expected = [117, candidates["flight"].iloc[end], 7]
    assert results.offers[["time_min", "flight", "utility"]].values.tolist() == [expected]
    assert results.runs["policy"].item() == "random:Last"


def test_what_a_plugin_learns_stays_in_its_run():
    class Tiring:
        asked = 0

        def assess(self, situation):
            self.asked += 1
            return ps.Assessment(self.asked, 0)

    scenario = ps.load_scenario("jfk-paper", {"flights.behaviour": Tiring()})
    offers = ps.run(scenario, replications=2, workers=1).offers
    assert offers.groupby("run")["utility"].first().tolist() == [1, 1]


def method(name, body):
    return (
        f"import pathfinder_sim as ps\nclass Own:\n    def {name}(self, given):\n        {body}\n"
    )


@pytest.mark.parametrize(
    ("key", "source", "message"),
    [
        ("atc.policy", None, "no module 'own'"),
        ("atc.policy", "def (", "SyntaxError"),
        ("atc.policy", "\nimport not_installed", "'not_installed' (own.py, line 2)"),
        ("atc.policy", "raise SystemExit", "failed to load"),
        ("atc.policy", "class Owl: ...", "Did you mean 'Owl'?"),
        ("atc.policy", "class Own: ...", "no `plan` method"),
        ("atc.policy", method("plan", "1 / 0"), "division by zero (own.py, line 4)"),
        ("atc.policy", method("plan", "return None"), "Return OfferPlan"),
        ("atc.policy", method("plan", "return ps.OfferPlan(['X'])"), "named 'X'"),
        ("atc.policy", method("plan", "return ps.OfferPlan([], delay_min=-1)"), "delay_min"),
        ("atc.policy", method("plan", "return ps.OfferPlan([], values='a')"), "numbers"),
        ("atc.sequencer", method("solve", "return []"), "not a Solution"),
        ("flights.behaviour", method("assess", "return ps.Assessment(0, 1.2)"), "between 0 and 1"),
        ("flights.behaviour", method("assess", "return ps.Assessment(0, float('nan'))"), "nan"),
        ("weather.model", method("changes", "return 3"), "not iterable"),
        ("weather.model", method("changes", "yield ps.WeatherChange(0, ['X'])"), "unknown fix 'X'"),
        ("weather.model", method("changes", "yield ps.WeatherChange(-1, [])"), "order of time"),
    ],
)
def test_a_broken_plugin_gets_one_clear_message(cli, folder, key, source, message):
    if source:
        (folder / "own.py").write_text(source)
    code, _, err = cli("run", "jfk-paper", "--set", "atc.policy=atc", "--set", f"{key}=own:Own")
    assert (code, err.count("\n")) == (2, 1)
    assert message in err


def test_an_unknown_option_is_named(folder):
    (folder / "own.py").write_text(OWN)
    overrides = {"atc.policy": "own:Last", "atc.policy_options.revers": True}
    with pytest.raises(ps.InputError, match="Did you mean 'reverse'"):
        ps.prepare(ps.load_scenario("jfk-paper", overrides))


@pytest.mark.parametrize("example", ["learning_airline", "custom_policy", "custom_sequencer"])
def test_the_example_makes_a_difference(example, capsys):
    runpy.run_path(str(EXAMPLES / f"{example}.py"), run_name="__main__")
    built_in, own = (line.split(": ")[1] for line in capsys.readouterr().out.splitlines())
    assert built_in != own


def test_the_learning_airline_loses_heart_after_a_failure():
    behaviour = runpy.run_path(str(EXAMPLES / "learning_airline.py"))["LearningAirline"]()
    traits = Traits(*[0.0] * len(Traits._fields))._replace(failure_cost=3, p_success=1)
    failure = ProbeResult("MERIT", "DL1", success=False)
    situation = ps.Situation("DL2", "DL", "BOS", "MERIT", 1, 0, 0, 0, traits, False, 0, (failure,))
    # Two supposed successes and one failure leave a belief of 2/3.
    assert behaviour.assess(situation).utility == pytest.approx(-1)
