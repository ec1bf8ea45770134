"""Validation of one part's study: required keys, and keys that conflict."""

from studyrunner.config.study import Study
from studyrunner.data.options import NO_COLUMN
from studyrunner.errors import ConfigError, MissingCostError, suggest
from studyrunner.life.distributions.base import Distribution
from studyrunner.life.distributions.compound import Compound
from studyrunner.life.distributions.families import Auto, Exponential, Weibull, Weibull3
from studyrunner.life.estimation.estimator import check_params
from studyrunner.life.estimation.mle import MaximumLikelihood
from studyrunner.life.nonparametric.empirical_distribution import Empirical
from studyrunner.policy.availability import Operational
from studyrunner.policy.base import Discountable, PolicyUse, Validating
from studyrunner.policy.model import CRITERIA
from studyrunner.study.amounts import check_sources
from studyrunner.study.part.model.life_model import family_of, priors_of

KEYS = frozenset(
    {"data", "params", "Ck", "Cp", "tp", "tk", "tcr", "tcr_ratio", "discount_rate"}
    | {"current_interval", "criteria", "weights", "candidates", "constraints", "evaluate_at"}
    | {"monitoring", "period", "units", "fleet", "modes", "prior", "conditions", "downtime_cost"}
    | {"usage", "currency", "ages", "hours_planned", "hours_failure", "plan", "components"}
    | {"Cp_shutdown"}
)
COSTS = {"Ck": "a failure and its repair", "Cp": "a preventive action"}
_SHAPES = (0.1, 50)


def check_life(study: Study) -> None:
    settings, distribution = study.settings, study.options["distribution"]
    if settings.fleet and not (study.is_fleet or study.is_member):
        raise ConfigError(
            "fleet.costs needs components, or data.group: the column that names them."
        )
    check_sources(study)
    _check_modes(study)
    _check_knowledge(study)
    if isinstance(distribution.strategy, Auto | Empirical):
        if settings.params or not settings.data:
            does = "chooses a family" if isinstance(distribution.strategy, Auto) else "is drawn"
            raise ConfigError(
                f"distribution={distribution.name} {does} from data, so it needs data and takes "
                "no params. Name the distribution instead."
            )
        if isinstance(distribution.strategy, Empirical):
            _check_empirical(study)
        return
    name, family = family_of(study)
    assert isinstance(family, Distribution)
    check_params(family, name, settings.params)
    missing = [f"params.{n}" for n in family.parameters if n not in settings.params]
    missing = [key for key in missing if key.partition(".")[2] not in priors_of(study)]
    if missing and not settings.data:
        raise ConfigError(
            f"The study has no data, so it needs {' and '.join(missing)}. Give the missing "
            "parameters, or a file of failure times as data.path."
        )


def _check_knowledge(study: Study) -> None:
    """Check a prior or covariates: each needs a single Weibull, fitted by its likelihood."""
    settings, priors = study.settings, priors_of(study)
    covariates = settings.data and settings.data.covariates
    if settings.conditions and not covariates:
        raise ConfigError("conditions needs data.covariates, the columns that it gives values of.")
    if not (priors or covariates):
        return
    key = "prior" if priors else "data.covariates"
    if priors and covariates:
        raise ConfigError(
            "prior is for one distribution, and data.covariates gives one for each condition. "
            "Remove one, or fix the shape with params.shape."
        )
    if type(family_of(study)[1]) is not Weibull:
        raise ConfigError(
            f"{key} is for a Weibull, not distribution={study.options['distribution'].name}. "
            "Use distribution=weibull; with params.shape=1 it is an exponential."
        )
    if type(study.options["fit"].strategy) is not MaximumLikelihood:
        raise ConfigError(f"{key} needs the likelihood, which only fit=mle has. Use that.")
    if _is_labelled(study):
        raise ConfigError(f"{key} is for one Weibull, and data.mode fits several. Remove one.")
    if "scale" in settings.params:
        raise ConfigError(
            f"{key} needs the scale to be free, but params.scale holds it. Remove one."
        )
    if priors and ("shape" in priors) == ("shape" in settings.params):
        raise ConfigError(
            "prior.shape and params.shape both give the shape. Remove one."
            if "shape" in priors
            else "prior.scale needs something on the shape too. Give its range in prior.shape, or "
            "its value in params.shape."
        )
    if (
        settings.prior
        and not _SHAPES[0] <= min(ends := settings.prior.shape or (1,)) <= max(ends) <= _SHAPES[1]
    ):
        raise ConfigError(
            f"prior.shape must lie within {_SHAPES[0]} to {_SHAPES[1]}, as real parts' do."
        )


def _is_labelled(study: Study) -> bool:
    data = study.settings.data
    return bool(data and (data.mode or NO_COLUMN).strip().lower() != NO_COLUMN)


def _check_empirical(study: Study) -> None:
    fit, cost = study.options["fit"], study.options["cost"]
    if type(fit.strategy) is not MaximumLikelihood:
        raise ConfigError(
            f"distribution=empirical has nothing for fit={fit.name} to fit. Use fit=mle."
        )
    if not study.traits.is_age_replacement:
        raise ConfigError(
            f"cost={cost.name} needs a smooth distribution, but distribution=empirical moves "
            "in steps and ends with the data. Use cost=age_replacement, or distribution=adaptive."
        )


def _check_modes(study: Study) -> None:
    settings, distribution = study.settings, study.options["distribution"]
    labelled = _is_labelled(study)
    if settings.modes and not labelled:
        raise ConfigError("modes needs data.mode, the column that names each failure's mode.")
    if labelled and isinstance(distribution.strategy, Compound | Empirical | Weibull3):
        raise ConfigError(
            "data.mode fits a simple distribution to each mode, which "
            f"distribution={distribution.name} isn't. Use distribution=adaptive, or remove "
            "data.mode."
        )
    if isinstance(distribution.strategy, Auto) and any(m.params for m in settings.modes.values()):
        raise ConfigError("distribution=auto takes no params for a mode. Name the distribution.")


def check_policy(study: Study) -> None:
    settings, cost = study.settings, study.options["cost"]
    availability = study.options["availability"]
    if isinstance(availability.strategy, Operational) and not study.traits.is_age_replacement:
        raise ConfigError(
            f"availability={availability.name} counts F/R failures to each replacement, which "
            f"holds for age replacement and not for cost={cost.name}. Use availability=renewal."
        )
    if settings.discount_rate and not isinstance(cost.strategy, Discountable):
        raise ConfigError(
            f"discount_rate has no meaning with cost={cost.name}, which describes a steady state "
            "and not when each cost falls. Remove discount_rate, or use cost=age_replacement."
        )
    # A plugin with no traits may have a method of this name for another purpose.
    if hasattr(cost.strategy, "traits") and isinstance(cost.strategy, Validating):
        family, limits = type(family_of(study)[1]), settings.constraints
        constant = family is Exponential or (
            family is Weibull and settings.params.get("shape") == 1
        )
        target = bool(limits and (limits.min_availability or limits.min_reliability))
        cost.strategy.validate(PolicyUse(cost.name, constant, target, bool(settings.monitoring)))


def check_part(study: Study) -> None:
    """Check the inputs other than the life distribution: costs, and what the criteria need."""
    settings = study.settings
    for key in study.traits.cost_keys:
        by_mode = key == "Ck" and any(mode.Ck for mode in settings.modes.values())
        if getattr(settings, key) is None and not by_mode:
            raise MissingCostError(
                f"{key} is missing. Give the cost of {COSTS[key]}: {key}=AMOUNT."
            )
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
