"""Running one analysis for each component of a fleet, so that one failure doesn't stop the rest."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from studyrunner.errors import ConfigError, MissingCostError, Notice, StudyError, described
from studyrunner.study.batches import Batches, Component
from studyrunner.study.cache import Cache, Progress
from studyrunner.study.records import INLINE, OPTIONAL, Record

Input = TypeVar("Input", bound=Component)
Outcome = TypeVar("Outcome")
Answer = TypeVar("Answer")
Total = TypeVar("Total")


@dataclass(frozen=True)
class NoAnswer:
    """The result keys of a component whose analysis failed."""

    recommendation: None = None
    savings: object = field(default=None, metadata=INLINE)
    """The keys on savings that the analysis gives every component, if there are any."""
    warnings: tuple[Notice, ...] = ()
    error: str = ""


@dataclass(frozen=True)
class ComponentResult(Generic[Answer]):
    """One entry of the result's `components`."""

    heading: Record = field(metadata=INLINE)
    """The keys that begin every result, and the keys that describe the component's data."""
    units: float
    answer: Answer | NoAnswer = field(metadata=INLINE)


@dataclass(frozen=True)
class FleetResult(Generic[Answer, Total]):
    """A fleet's result. The fields are the keys of result.json, in order."""

    heading: Record = field(metadata=INLINE)
    total: Total
    components: list[ComponentResult[Answer]]
    warnings: list[Notice]
    at_stake: Sequence[object] | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True)
class FleetRun(Generic[Outcome]):
    """The outcome or the error of each component, by name."""

    answered: dict[str, Outcome]
    errors: dict[str, str]

    def ranked(self, sort_key: Callable[[str], Any]) -> list[str]:
        """All component names: the answered ones sorted by `sort_key`, then the failed ones."""
        return [*sorted(self.answered, key=sort_key), *self.errors]

    @property
    def warnings(self) -> list[Notice]:
        failed, count = len(self.errors), len(self.errors) + len(self.answered)
        text = f"{failed:,} of {count:,} components have no answer. Each says why."
        return [Notice("components_without_answer", text)] if failed else []


def run_components(
    components: Mapping[str, Input],
    analyse: Callable[[Sequence[Input]], list[Outcome | StudyError]],
    cache: Cache,
    progress: Progress,
) -> FleetRun[Outcome]:
    """Analyse the components in batches. Raises ConfigError if every component raises one."""
    found = cache.workers(Batches(analyse, list(components.values())), progress)
    outcomes = dict(zip(components, found, strict=True))
    errors = {name: each for name, each in outcomes.items() if isinstance(each, StudyError)}
    if found and all(isinstance(each, ConfigError) for each in found):
        raise found[0]
    answered = {name: each for name, each in outcomes.items() if name not in errors}
    return FleetRun(answered, {name: str(error) for name, error in errors.items()})


def outcome_or_error(step: Callable[..., Outcome], *arguments: object) -> Outcome | StudyError:
    """The step's return value for one component, or any exception converted to a StudyError."""
    try:
        return step(*arguments)
    except Exception as error:
        kinds = (kind for kind in (MissingCostError, ConfigError) if isinstance(error, kind))
        return next(kinds, StudyError)(described(error))


def overall_evidence(levels: Iterable[str | None]) -> str | None:
    """The fleet's evidence level: tentative if any component's advice is tentative, else firm.

    None if no advice is based on data.
    """
    present = set(levels)
    return next((level for level in ("tentative", "firm") if level in present), None)
