"""One study, validated and frozen."""

from dataclasses import dataclass
from functools import cached_property

from pydantic import ValidationError

from studyrunner.config.catalog import Catalog, Option
from studyrunner.config.messages import explain
from studyrunner.config.schema import BuildUp, Settings
from studyrunner.config.tree import GROUPS, Tree, pruned
from studyrunner.data.options import NO_COLUMN
from studyrunner.decision.scheme import Scheme
from studyrunner.errors import ConfigError
from studyrunner.policy.availability import Downtime
from studyrunner.policy.hidden import FailureFinding
from studyrunner.policy.model import CRITERIA

_ALWAYS = {"name", "unit", "seed", "uncertainty", "expect", "output"}


@dataclass(frozen=True, eq=False)
class Study:
    settings: Settings
    options: dict[str, Option]

    @property
    def is_fleet(self) -> bool:
        data = self.settings.data
        return bool(
            data
            and (data.parts or (data.group or NO_COLUMN).strip().lower() not in ("", NO_COLUMN))
        )

    @property
    def hides_failures(self) -> bool:
        """Then there is downtime without tp and tk, and the cost counts it already."""
        return isinstance(self.options["cost"].strategy, FailureFinding)

    @cached_property
    def downtime(self) -> Downtime | None:
        given = self.settings
        if given.tp is None or given.tk is None:
            return Downtime(0.0, 0.0) if self.hides_failures else None
        return Downtime(given.tp, given.tk, given.tcr or 0.0, given.tcr_ratio or 0.0)

    @property
    def criteria(self) -> tuple[str, ...]:
        return (
            self.settings.criteria
            or CRITERIA[: 2 if self.downtime and not self.hides_failures else 1]
        )

    @cached_property
    def scheme(self) -> Scheme:
        strategies = {
            g: self.options[g].strategy for g in ("normalization", "weighting", "ranking")
        }
        return Scheme(**strategies, given=self.settings.weights)

    def with_options(self, **options: Option) -> "Study":
        return Study(self.settings, self.options | options)

    def setting(self, **values: object) -> "Study":
        """With other values, which the caller has checked."""
        return Study(self.settings.model_copy(update=values), self.options)

    def written(self) -> Tree:
        """As a study file, with every default spelled out."""
        tree = self.settings.model_dump(mode="json", by_alias=True, exclude_none=True)
        tree["output"].pop("dir", None)
        tail = {key: tree.pop(key, None) for key in ("output", "expect")}
        groups = {group: option.written for group, option in self.options.items()}
        return {
            key: value for key, value in (tree | groups | tail).items() if value not in (None, {})
        }


def build_study(tree: Tree, catalog: Catalog) -> Study:
    try:
        settings = Settings.model_validate(pruned({k: tree[k] for k in tree if k not in GROUPS}))
    except ValidationError as error:
        raise explain(error) from None
    specs = {group: tree.get(group) for group in GROUPS}
    for key in ("Ci", "Cs"):
        if specs["cost"] and isinstance(parts := specs["cost"].get(key), dict):
            try:
                specs["cost"] = specs["cost"] | {key: float(BuildUp.model_validate(parts))}
            except ValidationError as error:
                raise explain(error, f"cost.{key}.") from None
    study = Study(settings, {group: catalog.choose(group, spec) for group, spec in specs.items()})
    analysis = study.options["analysis"]
    for key in sorted(settings.model_fields_set - _ALWAYS - analysis.strategy.keys):
        others = (catalog.choose("analysis", {"name": n}) for n in catalog.options("analysis"))
        owner = next(other.name for other in others if key in other.strategy.keys)
        raise ConfigError(
            f"{key} has no use in analysis={analysis.name}. Set analysis={owner}, or remove it."
        )
    analysis.strategy.check(study)
    return study
