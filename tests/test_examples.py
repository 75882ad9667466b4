"""Each example runs, on public names alone, and what it describes really happens."""

import ast
import runpy
from itertools import pairwise
from pathlib import Path

import pytest

import pathfinder_sim as ps
from pathfinder_sim.agents.flight.behaviour import Traits

EXAMPLES = Path(__file__).parents[1] / "examples"


def run(name):
    return runpy.run_path(str(EXAMPLES / f"{name}.py"), run_name="__main__")


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.stem)
def test_it_is_short_and_uses_public_names_only(path):
    source = path.read_text(encoding="utf-8")
    assert len(source.splitlines()) <= 45
    assert "pathfinder_sim." not in source
    names = {node.attr for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Attribute)}
    assert {name for name in names if name.startswith("_")} <= {"__init__", "__name__", "_replace"}


@pytest.mark.parametrize("example", ["careful_dispatcher", "earned_priority", "patient_control"])
def test_naming_its_class_in_a_scenario_does_not_run_the_example(example, capsys):
    runpy.run_path(str(EXAMPLES / f"{example}.py"))
    assert not capsys.readouterr().out


def test_the_careful_dispatcher_spares_its_tight_crews_and_sends_them_first():
    example = run("careful_dispatcher")
    usual, careful = example["usual"], example["careful"]
    tight = {f"DL{n}" for n in range(0, 24, 3)}
    assert tight & set(usual.offers["flight"])
    assert set(careful.offers["flight"]) - tight == set(careful.offers["flight"]) != set()
    assert set(careful.messages.query("kind == 'veto'")["detail"]) == tight

    def tight_first(results):
        flown = results.flights.query("status == 'departed' and not pathfinder")
        queues = flown.sort_values("takeoff_min").groupby("runway")["flight"]
        return all(names.isin(tight).is_monotonic_decreasing for _, names in queues)

    assert tight_first(careful)
    assert not tight_first(usual)
    assert careful.runs["cancelled"].item() == 0 < usual.runs["cancelled"].item()


def test_the_patient_control_waits_for_two_good_reports_and_opens_a_pair():
    example = run("patient_control")
    results = example["results"]
    reports = dict(list(results.messages.query("kind == 'report'").groupby("fix")))
    assert len(results.selections) > 20
    for one in results.selections.itertuples():
        details, times_min = (reports[one.fix][name].to_numpy() for name in ("detail", "sent_min"))
        assert details[times_min <= one.start_min][-2:].tolist() == ["good", "good"]
    causes = results.fixes.query("state == 'open'").set_index(["time_min", "fix"])["cause"]
    seconds = causes[causes == "neighbour's probe"].index
    assert {causes[at, example["PAIRS"][fix]] for at, fix in seconds} == {"probe succeeded"}


def test_only_the_airline_that_probes_jumps_the_queue_and_only_once_it_has():
    example = run("earned_priority")
    flights, probes = example["flights"], example["results"].probes
    assert set(flights.query("pathfinder")["airline"]) == {"DL"}
    flown = flights.query("status == 'departed' and not pathfinder").sort_values("takeoff_min")
    # Flights of one runway and route otherwise leave in the order in which they joined.
    jumpers = [
        first
        for first, second in pairwise(
            flown.sort_values(["run", "runway", "destination"], kind="stable").itertuples()
        )
        if (first.run, first.runway, first.destination)
        == (second.run, second.runway, second.destination)
        and first.join_min > second.join_min
    ]
    assert {(one.variant, one.airline) for one in jumpers} == {("rewarded", "DL")}
    first_probe_min = probes.groupby("run")["time_min"].min()
    assert all(one.takeoff_min > first_probe_min[one.run] for one in jumpers)


def test_the_mesa_batch_collects_the_waits_that_run_gives():
    flights = run("mesa_batch")["flights"]
    assert set(flights["policy"]) == {"wait", "queue-order"}
    for policy, rows in flights.groupby("policy"):
        ours = ps.run(
            ps.load_scenario("jfk-paper", {"atc.policy": policy}), replications=2, workers=1
        )
        ends = rows.groupby(["replication", "AgentID"]).last()
        assert ends[["name", "status", "wait_min"]].values.tolist() == (
            ours.flights[["flight", "status", "wait_min"]].values.tolist()
        )
        assert len(ends) == len(rows)


def test_the_learner_beats_random_actions_on_days_that_it_has_not_met():
    pytest.importorskip("gymnasium")
    example = run("learning_control")
    assert set(example["training"]).isdisjoint(example["unseen"])
    assert example["learnt"] > example["random"]


@pytest.mark.parametrize("example", ["learning_airline", "custom_policy", "custom_sequencer"])
def test_the_example_makes_a_difference(example, capsys):
    run(example)
    built_in, own = (line.split(": ")[1] for line in capsys.readouterr().out.splitlines())
    assert built_in != own


def test_the_learning_airline_loses_heart_after_a_failure():
    behaviour = runpy.run_path(str(EXAMPLES / "learning_airline.py"))["LearningAirline"]()
    traits = Traits(*[0.0] * len(Traits._fields))._replace(failure_cost=3, p_success=1)
    failure = ps.ProbeResult("MERIT", "DL1", success=False)
    situation = ps.Situation("DL2", "DL", "BOS", "MERIT", 1, 0, 0, 0, traits, False, 0, (failure,))
    # Two supposed successes and one failure leave a belief of 2/3.
    assert behaviour.assess(situation).utility == pytest.approx(-1)
