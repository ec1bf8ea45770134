"""The sentences that say which life distributions the advice is averaged over."""

from collections import defaultdict

from studyrunner import words
from studyrunner.life.estimation.default_posterior import DefaultPosterior
from studyrunner.life.estimation.fit import Fitted
from studyrunner.life.selection.hidden_wear_out import (
    is_hidden_wear_out,
)
from studyrunner.life.selection.model_average import Weighted


def posterior_reason(posterior: DefaultPosterior) -> str:
    prior = "the default prior"
    if count := posterior.prior.components:
        prior = f"a prior from the fleet's {count:,} components"
    allowed = "with the given shape that the data allows"
    if not posterior.held:
        allowed = f"that the data and {prior} allow"
    return f"With few lifetimes that failed, costs are means over every Weibull {allowed}."


def weights_reason(weighted: Weighted) -> str:
    weights = defaultdict[str, float](float)
    for weight, fit in weighted:
        weights[_member_name(fit)] += weight
    if len(weights) == 1:
        return "No other distribution fits nearly as well."
    shares = ", ".join(f"{name} {words.percent(weight, 0)}" for name, weight in weights.items())
    return f"Costs are means over the distributions that fit, by weight: {shares}."


def _member_name(fit: Fitted) -> str:
    if is_hidden_wear_out(fit):
        return "wear-out just after today's interval"
    return "chance or wear-out" if "shape1" in fit.fixed else words.family(fit.distribution)
