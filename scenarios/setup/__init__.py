"""From a `Scenario` to a `Setup`: airports, demand and plug-ins."""
