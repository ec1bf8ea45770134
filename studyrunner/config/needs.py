"""What an analysis asks of a study's keys."""

from typing import TYPE_CHECKING, ClassVar

if TYPE_CHECKING:
    from studyrunner.config.study import Study


class Needs:
    """The half of an analysis that is known before any file is read."""

    keys: ClassVar[frozenset[str]]
    """The top-level keys that it reads, beside those that every study has."""
    main_file: ClassVar[str]
    """The key that a data file named on the command line stands for."""

    def check(self, study: "Study") -> None:
        """Raise ConfigError if the keys, each valid alone, don't make a study together."""
