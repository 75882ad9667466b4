"""Distributions that a scenario can give in place of a number."""

import math
from collections.abc import Callable
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import AfterValidator, model_serializer, model_validator
from scipy.special import ndtri

from .section import NonNegative, Number, Section

_PARAMETERS = {
    "fixed": ("mean",),
    "normal": ("mean", "sd"),
    "lognormal": ("mean", "sd"),
    "uniform": ("low", "high"),
    "empirical": ("values",),
}


class Distribution(Section):
    """A distribution, drawn through its quantiles so that variants share their draws.

    A plain number is a `fixed` one. `mean` and `sd` are those of the values, not of their log.
    """

    distribution: Literal["fixed", "normal", "lognormal", "uniform", "empirical"]
    mean: Number = 0.0
    sd: NonNegative = 0.0
    low: Number = 0.0
    high: Number = 0.0
    values: tuple[Number, ...] = ()

    @classmethod
    def fixed(cls, value: float) -> Self:
        return cls(distribution="fixed", mean=value)

    @model_validator(mode="before")
    @classmethod
    def _from_number(cls, given: Any) -> Any:
        if isinstance(given, dict | Distribution):
            return given
        try:
            if not isinstance(given, bool) and math.isfinite(number := float(given)):
                return {"distribution": "fixed", "mean": number}
        except (TypeError, ValueError):
            pass
        raise ValueError("must be a finite number or a distribution")

    @model_validator(mode="after")
    def _check_parameters(self) -> Self:
        needed = _PARAMETERS[self.distribution]
        if self.model_fields_set != {"distribution", *needed}:
            raise ValueError(f"a {self.distribution} distribution takes {' and '.join(needed)}")
        if self.distribution == "lognormal" and self.mean <= 0:
            raise ValueError("a lognormal distribution needs a mean above 0")
        if self.distribution == "empirical" and not self.values:
            raise ValueError("an empirical distribution needs at least one value")
        if self.low > self.high:
            raise ValueError("low must not be above high")
        return self

    @model_serializer
    def _as_written(self) -> float | dict[str, Any]:
        if self.distribution == "fixed":
            return self.mean
        keys = ("distribution", *_PARAMETERS[self.distribution])
        return {key: getattr(self, key) for key in keys}

    @property
    def expected(self) -> float:
        if self.distribution == "uniform":
            return (self.low + self.high) / 2
        return math.fsum(self.values) / len(self.values) if self.values else self.mean

    @property
    def support(self) -> tuple[float, float]:
        if self.distribution == "uniform":
            return self.low, self.high
        if self.values:
            return min(self.values), max(self.values)
        if self.sd == 0:
            return self.mean, self.mean
        return (0.0 if self.distribution == "lognormal" else -math.inf), math.inf

    def quantile(self, share: ArrayLike) -> NDArray[np.float64]:
        """Turn uniform draws in (0, 1) into draws of this distribution."""
        u = np.asarray(share, dtype=np.float64)
        match self.distribution:
            case "uniform":
                return self.low + (self.high - self.low) * u
            case "empirical":
                return np.asarray(np.sort(self.values)[(u * len(self.values)).astype(int)])
            case "lognormal":
                variance = math.log1p((self.sd / self.mean) ** 2)
                return self.mean * np.exp(math.sqrt(variance) * ndtri(u) - variance / 2)
        return self.mean + self.sd * ndtri(u)


def _within(low: float, high: float, wanted: str) -> Callable[[Distribution], Distribution]:
    def check(given: Distribution) -> Distribution:
        least, most = given.support
        if least < low or most > high:
            always = "" if given.distribution == "fixed" else " in every draw"
            raise ValueError(f"must be {wanted}{always}")
        return given

    return check


NonNegativeDistribution = Annotated[Distribution, AfterValidator(_within(0, math.inf, "0 or more"))]
ProbabilityDistribution = Annotated[Distribution, AfterValidator(_within(0, 1, "between 0 and 1"))]
