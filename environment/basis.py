"""How a key is declared: its default, what it means, and what the default rests on.

The manual's reference and `sensitivity` both read these declarations.
"""

from typing import Any

from pydantic import Field


def chosen(default: Any, meaning: str) -> Any:
    """Declare a key whose default claims nothing about the world, such as a name or a switch."""
    return _declare(default, meaning)


def sourced(default: Any, meaning: str, source: str) -> Any:
    return _declare(default, meaning, basis="sourced", source=source)


def fitted(default: Any, meaning: str, source: str) -> Any:
    return _declare(default, meaning, basis="fitted", source=source)


def assumed(default: Any, plausible: tuple[float, float], meaning: str, source: str = "") -> Any:
    """Declare a number that nobody has measured. Its plausible range is a judgement too."""
    return _declare(default, meaning, basis="assumed", source=source, plausible=list(plausible))


def _declare(default: Any, meaning: str, **basis: Any) -> Any:
    """A default that is a class or a function is called for each scenario."""
    if callable(default):
        return Field(default_factory=default, description=meaning, json_schema_extra=basis)
    return Field(default, description=meaning, json_schema_extra=basis)
