"""How often to service a part, what that saves, and how sure the answer is."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from studyrunner.errors import ConfigError, DataError, FitError, StudyError

if TYPE_CHECKING:
    from studyrunner.api.fitting import Fit, fit
    from studyrunner.api.result import Result
    from studyrunner.api.reviewing import review
    from studyrunner.api.running import run, sweep
    from studyrunner.decision.normalization import Normalization
    from studyrunner.decision.ranking import Ranking
    from studyrunner.decision.weighting import Weighting
    from studyrunner.life.distributions.base import Distribution
    from studyrunner.life.estimation.estimator import Estimator
    from studyrunner.policy.availability import Availability
    from studyrunner.policy.base import Cycle, Policy, PolicyTraits

__all__ = [
    "Availability",
    "ConfigError",
    "Cycle",
    "DataError",
    "Distribution",
    "Estimator",
    "Fit",
    "FitError",
    "Normalization",
    "Policy",
    "PolicyTraits",
    "Ranking",
    "Result",
    "StudyError",
    "Weighting",
    "fit",
    "review",
    "run",
    "sweep",
]

# Imported on first use, so that fit() doesn't load Hydra.
_HOMES = {
    "api.fitting": ("Fit", "fit"),
    "api.result": ("Result",),
    "api.reviewing": ("review",),
    "api.running": ("run", "sweep"),
    "decision.normalization": ("Normalization",),
    "decision.ranking": ("Ranking",),
    "decision.weighting": ("Weighting",),
    "life.distributions.base": ("Distribution",),
    "life.estimation.estimator": ("Estimator",),
    "policy.availability": ("Availability",),
    "policy.base": ("Cycle", "Policy", "PolicyTraits"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(import_module(f"studyrunner.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module 'studyrunner' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
