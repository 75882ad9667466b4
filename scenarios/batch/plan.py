"""The checked list of a batch's runs. It knows nothing of what executes them."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ...agents.setup import Setup
from ...errors import InputError, InputWarning, suggest
from ..setup.building import build
from ..setup.inputs import Inputs
from ..spec.loading import vary
from ..spec.plugin_names import plugin_name
from ..spec.schema import WEATHER_SECTIONS, Scenario
from .sweep import Label, count_points, sweep_points

LIMIT_CASES = 10_000
LIMIT_RUNS = 1_000_000
SOLE_VARIANT = "base"
_BATCH_KEYS = ("format", "name", "description", "replications", "keep", "baseline")
_BATCH_SECTIONS = ("variants", "sweep")


class Case(NamedTuple):
    """One variant at one point of the sweep."""

    variant: str
    point: Mapping[str, Label]
    policy: str
    seed: int
    setup: Setup


class Job(NamedTuple):
    run: int
    replication: int
    case: Case


@dataclass(frozen=True)
class Plan:
    """Runs are numbered by replication first, so that more replications only add numbers."""

    scenario: Scenario
    cases: Sequence[Case]
    files: frozenset[Path]

    @property
    def size(self) -> int:
        return len(self.cases) * self.scenario.replications

    def jobs(self, runs: range) -> list[Job]:
        width = len(self.cases)
        return [Job(run, run // width, self.cases[run % width]) for run in runs]


def make_plan(scenario: Scenario) -> Plan:
    """Build every case, so that a fault in the last is found before the first is run."""
    _check_size(scenario)
    _check_keys(scenario)
    _check_overrides(scenario)
    base = vary(scenario, {"variants": {}, "sweep": {}, "baseline": None})
    variants = scenario.variants or {SOLE_VARIANT: {}}
    first, first_changes = next(iter(variants.items()))
    with _blaming([f"variant {first}"] if scenario.variants else []):
        example = vary(base, first_changes)
    with _blaming(["sweep"]):
        points = sweep_points(scenario.sweep, example)
    inputs, cases, weather_models = Inputs(), [], set()
    for name, changes in variants.items():
        for point in points:
            culprits = [f"variant {name}"] if scenario.variants else []
            with _blaming(culprits + [f"{key}={label}" for key, label in point.labels.items()]):
                varied = vary(base, changes | point.changes)
                setup = build(varied, inputs)
            weather_models.add(plugin_name(varied.weather.model))
            policy = plugin_name(varied.atc.policy)
            cases.append(Case(name, point.labels, policy, varied.seed, setup))
    _check_weather_keys(scenario, weather_models)
    return Plan(scenario, cases, frozenset(inputs.files))


@contextmanager
def _blaming(culprits: list[str]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if not culprits or str(error).startswith(culprits[0]):
            raise
        raise InputError(f"{', '.join(culprits)}: {error}") from error.__cause__


def _check_size(scenario: Scenario) -> None:
    cases = count_points(scenario.sweep) * max(len(scenario.variants), 1)
    runs = cases * scenario.replications
    if cases > LIMIT_CASES or runs > LIMIT_RUNS:
        raise InputError(
            f"the batch has {runs:,} runs ({cases:,} cases by {scenario.replications:,}"
            f" replications), and the limit is {LIMIT_RUNS:,} runs and {LIMIT_CASES:,} cases."
            " Sweep fewer values, sample with sweep.hypercube, or lower replications."
        )


def _check_keys(scenario: Scenario) -> None:
    swept, variants = scenario.sweep.swept, scenario.variants
    if scenario.baseline is not None and scenario.baseline not in variants:
        hint = suggest(scenario.baseline, variants) if variants else "Add variants, or remove it."
        raise InputError(f"baseline: no variant is '{scenario.baseline}'. {hint}")
    if "flights" in swept:  # The runs table has a column of that name.
        raise InputError("sweep: name the keys within `flights`, such as flights.reward.")
    for place, keys in {
        "sweep": swept,
        **{f"variants.{n}": k for n, k in variants.items()},
    }.items():
        for key in keys:
            if key.partition(".")[0] in _BATCH_KEYS + _BATCH_SECTIONS:
                raise InputError(f"{place}: {key} belongs to the whole batch. Set it at the top.")
    for name, changes in variants.items():
        if "seed" in changes:
            raise InputError(f"variants.{name}: variants meet the same days, so remove its seed.")
        if both := [key for key in changes if _is_replaced(key, swept)]:
            raise InputError(f"variants.{name}: the sweep sets {both[0]} too. Keep one of them.")


def _check_overrides(scenario: Scenario) -> None:
    """Speak up where a variant or the sweep would undo what the user has just set."""
    variants = scenario.variants
    for key in scenario._overridden:
        if _is_replaced(key, scenario.sweep.swept):
            part = "hypercube" if _is_replaced(key, list(scenario.sweep.hypercube)) else "grid"
            raise InputError(
                f"{key}: is swept, so setting it would do nothing."
                f" Set sweep.{part}.{key} to other values, or to null to stop sweeping it."
            )
        setters = [name for name, changes in variants.items() if _is_replaced(key, list(changes))]
        if setters and len(setters) == len(variants):
            raise InputError(
                f"{key}: every variant sets it, so setting it would do nothing."
                f" Set variants.{setters[0]}.{key} to change one variant."
            )
        if setters:
            message = f"{key}: these variants keep their own value: {', '.join(setters)}."
            warnings.warn(message, InputWarning, 1)


def _check_weather_keys(scenario: Scenario, models: set[str]) -> None:
    """Speak up where the user has just set, swept or varied a weather model that no case uses."""
    varied = (key for changes in scenario.variants.values() for key in changes)
    for key in (*scenario._overridden, *scenario.sweep.swept, *varied):
        section, model, *_ = *key.split("."), ""
        if section == "weather" and model in WEATHER_SECTIONS and model not in models:
            message = f"{key}: has no effect unless weather.model is {model}."
            warnings.warn(message, InputWarning, 1)


def _is_replaced(key: str, later: Sequence[str]) -> bool:
    return any(f"{key}.".startswith(f"{other}.") for other in later)
