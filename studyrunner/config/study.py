"""One study, validated and frozen."""

from dataclasses import dataclass
from functools import cached_property

from pydantic import ValidationError

from studyrunner.config.catalog import Catalog, Choice
from studyrunner.config.messages import explain
from studyrunner.config.schema import BuildUp, Settings
from studyrunner.config.tree import GROUPS, Tree, pruned
from studyrunner.data.options import NO_COLUMN
from studyrunner.decision.scheme import Scheme
from studyrunner.errors import ConfigError, suggest
from studyrunner.life.estimator import check_params
from studyrunner.life.families import Auto
from studyrunner.policy.availability import Downtime, Operational
from studyrunner.policy.model import CRITERIA, Costs
from studyrunner.policy.policies import AgeReplacement, DelayTime, Discountable

_ALWAYS = {"name", "unit", "seed", "uncertainty", "expect", "output"}
_KEYS = {
    "matrix": {"matrix", "criteria", "weights"},
    "periodic_control": {"control"},
    "interval": set(Settings.model_fields) - {"matrix", "control"},
}
_COSTS = {"Ck": "a failure and its repair", "Cp": "a preventive action"}


@dataclass(frozen=True, eq=False)
class Study:
    settings: Settings
    choices: dict[str, Choice]

    @property
    def kind(self) -> str:
        """interval, fleet, matrix or periodic_control."""
        data = self.settings.data
        grouped = data and data.group and data.group.strip().lower() != NO_COLUMN
        return "fleet" if grouped else self.choices["analysis"].name

    @cached_property
    def costs(self) -> Costs:
        settings = self.settings
        assert settings.Ck is not None
        assert settings.Cp is not None
        return Costs(float(settings.Ck), float(settings.Cp), settings.discount_rate or 0.0)

    @cached_property
    def downtime(self) -> Downtime | None:
        given = self.settings
        if given.tp is None or given.tk is None:
            return None
        return Downtime(given.tp, given.tk, given.tcr or 0.0, given.tcr_ratio or 0.0)

    @property
    def criteria(self) -> tuple[str, ...]:
        return self.settings.criteria or CRITERIA[: 1 if self.downtime is None else 2]

    @cached_property
    def scheme(self) -> Scheme:
        strategies = {
            g: self.choices[g].strategy for g in ("normalization", "weighting", "ranking")
        }
        return Scheme(**strategies, given=self.settings.weights)

    def choosing(self, **choices: Choice) -> "Study":
        return Study(self.settings, self.choices | choices)

    def setting(self, **values: object) -> "Study":
        """With other values, which the caller has checked."""
        return Study(self.settings.model_copy(update=values), self.choices)

    def written(self) -> Tree:
        """As a study file, with every default spelled out."""
        tree = self.settings.model_dump(mode="json", by_alias=True, exclude_none=True)
        tree["output"].pop("dir", None)
        tail = {key: tree.pop(key, None) for key in ("output", "expect")}
        groups = {group: choice.written for group, choice in self.choices.items()}
        return {
            key: value for key, value in (tree | groups | tail).items() if value not in (None, {})
        }


def build_study(tree: Tree, catalog: Catalog) -> Study:
    try:
        settings = Settings.model_validate(pruned({k: tree[k] for k in tree if k not in GROUPS}))
    except ValidationError as error:
        raise explain(error) from None
    specs = {group: tree.get(group) for group in GROUPS}
    if specs["cost"] and isinstance(parts := specs["cost"].get("Ci"), dict):
        try:
            specs["cost"] = specs["cost"] | {"Ci": float(BuildUp.model_validate(parts))}
        except ValidationError as error:
            raise explain(error, "cost.Ci.") from None
    study = Study(settings, {group: catalog.choose(group, spec) for group, spec in specs.items()})
    analysis = study.choices["analysis"].name
    for key in sorted(settings.model_fields_set - _ALWAYS - _KEYS[analysis]):
        owner = next(name for name in reversed(_KEYS) if key in _KEYS[name])
        raise ConfigError(
            f"{key} has no use in analysis={analysis}. Set analysis={owner}, or remove it."
        )
    if analysis == "interval":
        _check_life(study)
        _check_policy(study)
        if study.kind != "fleet":  # a fleet's table may fill the gaps
            check_part(study)
    return study


def _check_life(study: Study) -> None:
    settings, distribution = study.settings, study.choices["distribution"]
    if settings.fleet and study.kind != "fleet":
        raise ConfigError("fleet.costs needs data.group, the column that names the components.")
    if isinstance(distribution.strategy, Auto):
        if settings.params or not settings.data:
            raise ConfigError(
                "distribution=auto chooses a family from data, so it needs data and takes no "
                "params. Name the distribution instead."
            )
        return
    check_params(distribution.strategy, distribution.name, settings.params)
    missing = [f"params.{n}" for n in distribution.strategy.parameters if n not in settings.params]
    if missing and not settings.data:
        raise ConfigError(
            f"The study has no data, so it needs {' and '.join(missing)}. Give the missing "
            "parameters, or a file of failure times as data.path."
        )


def _check_policy(study: Study) -> None:
    settings, cost = study.settings, study.choices["cost"]
    availability = study.choices["availability"]
    if isinstance(availability.strategy, Operational) and type(cost.strategy) is not AgeReplacement:
        raise ConfigError(
            f"availability={availability.name} counts F/R failures to each replacement, which "
            f"holds for age replacement and not for cost={cost.name}. Use availability=renewal."
        )
    if settings.discount_rate and not isinstance(cost.strategy, Discountable):
        raise ConfigError(
            f"discount_rate has no meaning with cost={cost.name}, which describes a steady state "
            "and not when each cost falls. Remove discount_rate, or use cost=age_replacement."
        )
    if settings.monitoring and isinstance(cost.strategy, DelayTime):
        raise ConfigError(
            "monitoring needs the part's whole life, but with cost=delay_time the distribution is "
            "only the delay from defect to failure. Remove monitoring."
        )


def check_part(study: Study) -> None:
    """What one part needs beside its life: costs, and the inputs of its criteria."""
    settings = study.settings
    for key, meaning in _COSTS.items():
        if getattr(settings, key) is None:
            raise ConfigError(f"{key} is missing. Give the cost of {meaning}: {key}=AMOUNT.")
    if (settings.tp is None) != (settings.tk is None):
        missing = "tp" if settings.tp is None else "tk"
        raise ConfigError(f"{missing} is missing. Availability needs both downtimes, tp and tk.")
    if study.downtime and study.downtime.limits[0] >= study.downtime.limits[1]:
        raise ConfigError("The tables of tk and tcr cover no intervals in common. Extend one.")
    for name in (*study.criteria, *settings.weights):
        if name not in CRITERIA:
            key = "criteria" if name in study.criteria else "weights"
            raise ConfigError(
                f"{key} has an unknown criterion, '{name}'. {suggest(name, CRITERIA)}"
            )
    if len(set(study.criteria)) < len(study.criteria):
        raise ConfigError("criteria lists one criterion twice. List each once.")
    limited = settings.constraints and settings.constraints.min_availability is not None
    if not study.downtime and (limited or "availability" in (*study.criteria, *settings.weights)):
        raise ConfigError("Availability needs the downtimes tp and tk. Give both, or leave it out.")
    for name in settings.weights:
        if name not in study.criteria:
            raise ConfigError(
                f"weights.{name} is given, but {name} isn't among the criteria. Add it: "
                f"criteria=[{','.join((*study.criteria, name))}]."
            )
