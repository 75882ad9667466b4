"""From a `Scenario` to a `Setup`: load its plug-ins, and check that all its parts agree."""

from ...agents.atc.policies import POLICIES
from ...agents.flight.behaviour import LogitBehaviour
from ...agents.setup import Setup
from ...agents.weather.sky import Sky, Weather
from ...agents.weather.timeline import TimelineWeather
from ...environment.streams import Streams
from ...errors import InputError
from ...optimizers.registry import SEQUENCERS
from ..spec.schema import WEATHER_SECTIONS, Scenario, WeatherSettings
from .cross_checks import cross_check
from .inputs import Inputs, Stage
from .plugins import load_plugin


def prepare(scenario: Scenario) -> Setup:
    """Return what `PathfinderModel` needs to run a scenario."""
    return build(scenario, Inputs())


def build(scenario: Scenario, inputs: Inputs) -> Setup:
    """Prepare one of many scenarios, which read their shared files once through `inputs`."""
    stage, atc, flights = inputs.stage(scenario), scenario.atc, scenario.flights
    setup = Setup(
        calendar=stage.calendar,
        period_min=scenario.period_min,
        duration_min=scenario.duration_min,
        traffic=stage.traffic,
        airspace=stage.airspace,
        runway_settings=scenario.runways,
        airspace_settings=scenario.airspace,
        atc=atc,
        flights=flights,
        dispatchers=scenario.dispatchers,
        policy=load_plugin(
            atc.policy,
            key="atc.policy",
            builtins=POLICIES,
            method="plan",
            options=atc.policy_options,
        ),
        sequencer=load_plugin(
            atc.sequencer,
            key="atc.sequencer",
            builtins=SEQUENCERS,
            method="solve",
            options=atc.sequencer_options,
        ),
        behaviour=load_plugin(
            flights.behaviour,
            key="flights.behaviour",
            builtins={"logit": LogitBehaviour},
            method="assess",
            options=flights.behaviour_options,
        ),
        weather=_weather(scenario.weather, stage, inputs),
    )
    cross_check(scenario, setup)
    return setup


def _weather(settings: WeatherSettings, stage: Stage, inputs: Inputs) -> Weather:
    builtins: dict[str, Weather] = {
        "clear": TimelineWeather(),
        "bernoulli": settings.bernoulli,
        "storm": settings.storm,
        "timeline": settings.timeline,
        "adversarial": settings.adversarial,
    }
    if settings.model == "timeline" and settings.timeline.file:
        builtins["timeline"] = inputs.timeline(settings.timeline, stage)
    if settings.options and settings.model in WEATHER_SECTIONS:
        raise InputError(
            f"weather.options: is for your own class. Put these under weather.{settings.model}."
        )
    weather: Weather = load_plugin(
        settings.model,
        key="weather.model",
        builtins=builtins,
        method="changes",
        options=settings.options,
    )
    if isinstance(settings.model, str) and settings.model in builtins:
        # A built-in checks its fixes and times when it is shown the sky.
        generator = Streams(0, 0).generator
        weather.changes(Sky(stage.airspace, (), 1, 0, stage.calendar.minutes, generator, list))
    return weather
