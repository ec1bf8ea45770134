"""Choose between inspection, age replacement and running to the limit."""

from dataclasses import dataclass

import numpy as np

from studyrunner.config.schema.wear_keys import Wear
from studyrunner.errors import ConfigError
from studyrunner.study.evidence import SMALL_SAVING
from studyrunner.study.wear.history import History
from studyrunner.study.wear.policy import Option, Policies, Prices

INSPECT, REPLACE, RUN_TO_FAILURE = "inspect", "replace", "run_to_failure"


@dataclass(frozen=True, eq=False)
class Advice:
    policies: Policies
    prices: Prices
    options: dict[str, Option]
    """The best of each kind of policy, by its action."""
    threshold: float | None
    """The threshold that the study fixes, if any."""
    is_fixed: bool
    """Whether the study fixes the interval or the threshold, and so asks for inspection."""

    @classmethod
    def of(cls, policies: Policies, prices: Prices, wear: Wear, history: History) -> "Advice":
        threshold = None if wear.replace_from is None else history.share_at(wear.replace_from)
        if threshold is not None and not 0 < threshold <= 1:
            raise ConfigError(
                f"wear.replace_from must lie between a new part's reading, "
                f"{history.reading_at(0) + 0:.4g}, and wear.limit."
            )
        if wear.interval and wear.interval < policies.cycles.median / 2000:
            raise ConfigError(
                "wear.interval is under 0.05% of a part's life. Check its unit, or lengthen it."
            )
        inspection = (
            policies.inspecting(prices, wear.interval, threshold)
            if wear.interval
            else policies.best_inspection(prices, threshold)
        )
        options = {
            INSPECT: inspection,
            REPLACE: policies.best_age(prices),
            RUN_TO_FAILURE: policies.to_failure(prices),
        }
        return cls(policies, prices, options, threshold, bool(wear.interval or threshold))

    @property
    def cheapest(self) -> str:
        """The simplest action, unless a less simple one saves enough to plan for."""
        action = RUN_TO_FAILURE
        for other in (REPLACE, INSPECT):
            if self.options[other].cost < (1 - SMALL_SAVING) * self.options[action].cost:
                action = other
        return action

    @property
    def action(self) -> str:
        return INSPECT if self.is_fixed else self.cheapest

    @property
    def chosen(self) -> Option:
        return self.options[self.action]

    def regret_under(self, other: Policies) -> float:
        """How much more the advice costs than the best policy, if another process is the truth."""
        prices, chosen = self.prices, self.chosen
        if self.action == INSPECT:
            cost = other.inspecting(prices, chosen.interval, chosen.threshold).cost
        else:
            cost = float(np.interp(chosen.interval, other.life[0], other.age_costs(prices)))
        intervals = other.intervals[5::2]
        inspecting = (other.inspecting(prices, each, None).cost for each in intervals)
        return cost / min(cost, other.best_age(prices).cost, *inspecting) - 1
