"""The base of every group of settings, and the kinds of value they hold."""

import math
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field


class Section(BaseModel):
    """Settings that are frozen, finite and refuse unknown keys."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        arbitrary_types_allowed=True,
        defer_build=True,
    )


def _refuse_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("must be a number, not true or false")
    return value


def _off_is_none(value: Any) -> Any:
    off = isinstance(value, str) and value.lower() in {"off", "no", "never", "none"}
    return None if off or value is False else value


def _one_is_many(value: Any) -> Any:
    return value if value is None or isinstance(value, list | tuple) else [value]


def parse_moment(value: Any) -> float | str:
    if isinstance(value, str) and ":" in value:
        hours, _, minutes = value.partition(":")
        if hours.isdecimal() and len(hours) < 5 and minutes.isdecimal() and int(minutes) < 60:
            return f"{int(hours):02}:{int(minutes):02}"
    elif isinstance(value, int | float | str) and not isinstance(value, bool):
        try:
            if 0 <= float(value) < math.inf:
                return float(value)
        except ValueError:
            pass
    raise ValueError("must be minutes from the start (0 or more) or a local time such as 21:30")


NotBoolean = BeforeValidator(_refuse_boolean)
CanBeOff = BeforeValidator(_off_is_none)
OneOrMany = BeforeValidator(_one_is_many)

Number = Annotated[float, NotBoolean]
NonNegative = Annotated[float, Field(ge=0), NotBoolean]
Positive = Annotated[float, Field(gt=0), NotBoolean]
Probability = Annotated[float, Field(ge=0, le=1), NotBoolean]
Count = Annotated[int, Field(ge=0), NotBoolean]
Names = Annotated[tuple[str, ...], OneOrMany]
Moment = Annotated[float | str, BeforeValidator(parse_moment)]
"""Minutes from the scenario's start, or a local time "HH:MM" that `Calendar` converts."""
