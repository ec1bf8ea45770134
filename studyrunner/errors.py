"""The error classes, the warning type, and helpers for error messages."""

import errno
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

OUT_OF_TIME = "A job ran out of time."
OUT_OF_MEMORY = "The run ran out of memory. Free some, or ask the launcher for more."
_FULL = (errno.ENOSPC, errno.EDQUOT)
_WRONG_PATH = (FileNotFoundError, IsADirectoryError, NotADirectoryError)


class StudyError(ValueError):
    """Bad input. The message names the cause and the remedy.

    It is a ValueError, and the base class of `ConfigError`, `DataError` and `FitError`.

    Example:
        >>> import studyrunner
        >>> try:
        ...     studyrunner.run("cluch")
        ... except studyrunner.StudyError as error:
        ...     print(error)
        Unknown component 'cluch'. Did you mean 'clutch'? ...
    """


class ConfigError(StudyError):
    """A key, option or study file is wrong.

    Example:
        >>> import studyrunner
        >>> try:
        ...     studyrunner.fit([410, 620, 750], distribution="weibul")
        ... except studyrunner.ConfigError as error:
        ...     print(error)
        Unknown distribution 'weibul'. Did you mean 'weibull'?
    """


class DataError(StudyError):
    """The data can't be read, has impossible values, or can be read in more than one way.

    Example:
        >>> import studyrunner
        >>> try:
        ...     studyrunner.fit([410, -620, 750])
        ... except studyrunner.DataError as error:
        ...     print(error)
        time[1] is -620, but it must be a finite age above 0.
    """


class FitError(StudyError):
    """No estimate exists for this data, distribution and estimator.

    Example:
        >>> import studyrunner
        >>> try:
        ...     studyrunner.fit([900, 900], failed=[0, 0])
        ... except studyrunner.FitError as error:
        ...     print(error)
        The data has no failures (suspended: 2), so no distribution can be fitted. ...
    """


class UnfinishedError(RuntimeError):
    """The work stopped through no fault of the study, and can be resumed."""


class MissingCostError(ConfigError):
    """Ck or Cp isn't given. The user could be asked for the value."""


@dataclass(frozen=True)
class Choice:
    """One possible answer to an `AmbiguousDataError`."""

    label: str
    settings: Mapping[str, str]
    """The config keys and values that select this answer."""


class AmbiguousDataError(DataError):
    """The data file can be read in several ways, and the config key `key` chooses one.

    The most likely choice comes first. `safe` means that a command with that choice may be
    suggested, because the choice is either right or causes a warning. With `several`, choices may
    be combined.
    """

    def __init__(
        self,
        message: str,
        key: str = "",
        choices: Sequence[Choice] = (),
        *,
        safe: bool = False,
        several: bool = False,
    ) -> None:
        super().__init__(message)
        self.key, self.choices, self.safe, self.several = key, choices, safe, several

    def answer(self, picked: Sequence[int]) -> Mapping[str, str | list[str]]:
        """The config keys and values that select the choices at these places."""
        settings = [self.choices[place].settings for place in dict.fromkeys(picked)]
        if len(settings) == 1:
            return settings[0]
        return {self.key: [each[self.key] for each in settings]}


@dataclass(frozen=True)
class Notice:
    """A warning in a result. Programs match the code; people read the message."""

    code: str
    message: str


def interruption(error: BaseException) -> str | None:
    """A message if the error comes from the system (memory, disk, time limit); otherwise None.

    None means that the study itself is at fault.
    """
    if isinstance(error, MemoryError):
        return OUT_OF_MEMORY
    if isinstance(error, OSError) and error.errno in _FULL:
        return f"The disk is full ({error.strerror}). Free some space."
    if isinstance(error, OSError) and not isinstance(error, _WRONG_PATH):
        return f"{error.filename or 'The system'}: {error.strerror or error}."
    if isinstance(error, ImportError) and not isinstance(error, ModuleNotFoundError):
        return f"A library can't be loaded: {error}."  # as when memory or the network fails
    if type(error).__name__ == "UncompletedJobError":  # submitit's, from a signal handler
        return OUT_OF_TIME
    return None


def raise_interruption(error: Exception) -> None:
    if interruption(error):
        raise error


def described(error: Exception) -> str:
    """The error's text, for a row that has no result. An interruption is raised again."""
    raise_interruption(error)
    return str(error) if isinstance(error, StudyError) else f"{type(error).__name__}: {error}"


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or lists them all."""
    by_lower = {name.lower(): name for name in known}
    nearest = get_close_matches(word.lower(), by_lower, n=1)
    if nearest:
        return f"Did you mean '{by_lower[nearest[0]]}'?"
    return f"Choose from: {', '.join(by_lower.values())}." if by_lower else "Remove it."
