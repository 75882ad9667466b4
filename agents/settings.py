"""How a section of a scenario names a plug-in."""

from typing import Annotated, Any

from pydantic import AfterValidator


def _check_plugin(given: Any) -> Any:
    if given is None or isinstance(given, int | float | list | tuple | dict):
        raise ValueError("must be the name of a built-in, or module:Class")
    return given


Plugin = Annotated[Any, AfterValidator(_check_plugin)]
"""A built-in's name, "module:Class", a class, or an object."""
Options = dict[str, Any]
