"""The built-in dispatchers, by the names that a scenario uses."""

from collections.abc import Mapping
from types import MappingProxyType

from .built_in import PassiveDispatcher, StandardDispatcher
from .learning import LearningDispatcher

DISPATCHERS: Mapping[str, type] = MappingProxyType(
    {"passive": PassiveDispatcher, "standard": StandardDispatcher, "learning": LearningDispatcher}
)
