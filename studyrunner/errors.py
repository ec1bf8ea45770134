"""What can go wrong, and what is worth a warning."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches


class StudyError(ValueError):
    """Bad input. The message names the cause and the mend."""


class ConfigError(StudyError):
    """A key, option or study file is wrong."""


class DataError(StudyError):
    """A data file can't be read, or can be read in more than one way."""


class FitError(StudyError):
    """No estimate exists for this data, distribution and estimator."""


class AmbiguousDataError(DataError):
    """The file can be read in several ways; the config key `key` settles it."""

    def __init__(self, message: str, key: str = "") -> None:
        super().__init__(message)
        self.key = key


@dataclass(frozen=True)
class Notice:
    """A warning in a result. Programs match the code; people read the message."""

    code: str
    message: str


def described(error: Exception) -> str:
    """For a row that stands in place of an answer. An unforeseen error needs its type too."""
    return str(error) if isinstance(error, StudyError) else f"{type(error).__name__}: {error}"


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or lists them all."""
    by_lower = {name.lower(): name for name in known}
    nearest = get_close_matches(word.lower(), by_lower, n=1)
    if nearest:
        return f"Did you mean '{by_lower[nearest[0]]}'?"
    return f"Choose from: {', '.join(by_lower.values())}." if by_lower else "Remove it."
