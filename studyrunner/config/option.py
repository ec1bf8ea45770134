"""A strategy object, with the name and the settings that a study file gives it."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, eq=False)
class Option:
    """A group's option with its settings. A catalog gives the same object for the same request."""

    name: str
    strategy: Any
    written: Any
    """The option as it is written in a study file."""

    @property
    def is_packaged(self) -> bool:
        return type(self.strategy).__module__.startswith("studyrunner.")
