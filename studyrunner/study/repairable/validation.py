"""The keys that a study of repairs needs, and why it refuses the others."""

from studyrunner.config.study import Study
from studyrunner.data.options import NO_COLUMN
from studyrunner.errors import ConfigError, MissingCostError, suggest

REPAIR_COSTS = {"Ck": "a repair", "Cp": "an overhaul"}
_PARAMS = ("shape", "scale")
_COST_ALONE = "it weighs cost alone; count the price of downtime into Ck and Cp"
_ONE_LAW = "it fits one Crow-AMSAA model to all machines; data.group gives each kind its own"
_ANY_INTERVAL = "it finds the cheapest of all intervals; current_interval prices another"
_EVENTS = "each row of its data is one event, at a date or at the machine's total age"
_ONE_COST = "every repair costs Ck; data.group gives each kind of failure its own study"
_REFUSED = {
    **dict.fromkeys(("tp", "tk", "tcr", "tcr_ratio", "criteria", "weights"), _COST_ALONE),
    **dict.fromkeys(("candidates", "constraints", "evaluate_at"), _ANY_INTERVAL),
    "conditions": _ONE_LAW,
    "modes": _ONE_COST,
    "prior": "the Crow-AMSAA model takes none; params.shape fixes a known shape",
    "discount_rate": "its costs are long-run averages",
    "monitoring": "that compares ways to replace a part",
    "period": "it counts no spares",
    **dict.fromkeys(
        ("plan", "ages", "hours_planned", "hours_failure", "Cp_shutdown"),
        "plans are of replacements",
    ),
    "components": _ONE_LAW,
}
_REFUSED_DATA = {
    **dict.fromkeys(("count", "lower", "upper", "installed", "removed"), _EVENTS),
    "entry": "a row of the type 'start', or data.start, says when observation began",
    "assets": "a row of the type 'reading' shows that a machine was in service",
    "in_service": _EVENTS,
    "exposure": _EVENTS,
    "mode": _ONE_COST,
    "covariates": _ONE_LAW,
}
# Every study has an option of each group, so the defaults must pass.
_GROUPS = {
    "distribution": (
        ("adaptive", "weibull"),
        "it fits a Crow-AMSAA model, and no life distribution",
    ),
    "fit": (("mle",), "it fits by maximum likelihood"),
    "cost": (("age_replacement", "minimal_repair"), "its policy is to repair and to overhaul"),
    "availability": (("renewal",), _COST_ALONE),
    "normalization": (("vector_reciprocal",), _COST_ALONE),
    "weighting": (("fixed",), _COST_ALONE),
    "ranking": (("weighted_sum",), _COST_ALONE),
}
KEYS = frozenset(
    {
        "data",
        "params",
        "Ck",
        "Cp",
        "current_interval",
        "fleet",
        "units",
        "usage",
        "downtime_cost",
        *_REFUSED,
    }
)
"""The keys that the analysis accepts. Refused keys are included, so `check_keys` can say why."""


def _refusal(what: str, key: str) -> ConfigError:
    reason = (_REFUSED | _REFUSED_DATA).get(key) or _GROUPS[key][1]
    return ConfigError(f"{what} has no use in analysis=repairable, as {reason}. Remove it.")


def check_keys(study: Study) -> None:
    settings = study.settings
    for key in _REFUSED:
        if getattr(settings, key) not in (None, {}):
            raise _refusal(key, key)
    for key in _REFUSED_DATA:
        if getattr(settings.data, key, None) not in (None, NO_COLUMN, (NO_COLUMN,)):
            raise _refusal(f"data.{key}", key)
    for group, (allowed, _) in _GROUPS.items():
        if (name := study.options[group].name) not in allowed:
            raise _refusal(f"{group}={name}", group)
    for key in ("fleet", "units"):
        if getattr(settings, key) and not study.is_fleet:
            raise ConfigError(f"{key} needs data.group, the column that names the components.")
    _check_params(study)


def _check_params(study: Study) -> None:
    params, data = study.settings.params, study.settings.data
    for name, value in params.items():
        if name not in _PARAMS:
            raise ConfigError(
                f"The Crow-AMSAA model has no params.{name}. {suggest(name, _PARAMS)}"
            )
        low, high = (0.02, 100) if name == "shape" else (1e-100, 1e100)
        if not low <= value <= high:
            raise ConfigError(f"params.{name} must be from {low:g} to {high:g}.")
    if data and "scale" in params:
        raise ConfigError(
            "With a log, only params.shape can be fixed: the scale is what the log's number of "
            "failures says. Remove params.scale, or remove the data."
        )
    if not data and (missing := [f"params.{name}" for name in _PARAMS if name not in params]):
        raise ConfigError(
            f"The study has no data, so it needs {' and '.join(missing)}. Give the Crow-AMSAA "
            "model's parameters, or a log of repairs as data.path."
        )


def costs_of(study: Study) -> tuple[float, float]:
    """The cost of a repair (Ck) and the cost of an overhaul (Cp)."""
    for key, meaning in REPAIR_COSTS.items():
        if getattr(study.settings, key) is None:
            raise MissingCostError(f"{key} is missing. Give the cost of {meaning}: {key}=AMOUNT.")
    repair, overhaul = (float(getattr(study.settings, key)) for key in REPAIR_COSTS)
    return repair, overhaul
