"""The keys that one part's study needs, and those that don't go together."""

from studyrunner.config.study import Study
from studyrunner.errors import ConfigError, suggest
from studyrunner.life.estimator import check_params
from studyrunner.life.families import Auto
from studyrunner.policy.availability import Operational
from studyrunner.policy.model import CRITERIA
from studyrunner.policy.policies import AgeReplacement, DelayTime, Discountable

KEYS = frozenset(
    {"data", "params", "Ck", "Cp", "tp", "tk", "tcr", "tcr_ratio", "discount_rate"}
    | {"current_interval", "criteria", "weights", "candidates", "constraints", "evaluate_at"}
    | {"monitoring", "period", "units", "fleet"}
)
_COSTS = {"Ck": "a failure and its repair", "Cp": "a preventive action"}


def check_life(study: Study) -> None:
    settings, distribution = study.settings, study.options["distribution"]
    if settings.fleet and not study.is_fleet:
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


def check_policy(study: Study) -> None:
    settings, cost = study.settings, study.options["cost"]
    availability = study.options["availability"]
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
