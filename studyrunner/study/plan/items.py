"""The input of a plan for each component: its advice, and its parts in service."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from studyrunner.arrays import FloatArray
from studyrunner.data.reading import InService
from studyrunner.life.estimation.default_posterior import DefaultPosterior
from studyrunner.life.nonparametric.estimators import product_limit
from studyrunner.planning.schedule import ReplacementSchedule
from studyrunner.policy.constraints import allowed_spans
from studyrunner.policy.modes import mode_shares
from studyrunner.study.part import Advice

_MOST_PARTS = 2_000_000


@dataclass(frozen=True, eq=False)
class Item:
    name: str
    advice: Advice
    given_units: float | None

    @property
    def units(self) -> float:
        counted = self.in_service and self.in_service.units + self.without_event
        return self.given_units or counted or 1

    @property
    def without_event(self) -> int:
        """The positions that have had no event in the log. The forecast covers them too."""
        count = self.advice.life_model.units_without_event
        return count if self.is_logged and count <= _MOST_PARTS else 0

    @property
    def _logged(self) -> InService | None:
        return self.advice.life_model.context.in_service

    @property
    def is_logged(self) -> bool:
        """Whether the parts in service are those of a log."""
        return self._parts is self._logged

    @cached_property
    def _parts(self) -> InService | None:
        settings, context = self.advice.study.settings, self.advice.life_model.context
        if settings.ages:
            return InService([], np.array(settings.ages), None)
        if self._logged or not (rows := context.running_rows):
            return self._logged
        if settings.due_rows == "as_listed":
            return rows
        if not context.running or context.running.units > _MOST_PARTS:
            return None
        running = context.running.canonical()
        return InService([], np.repeat(running.time, running.weight.astype(np.intp)), rows.as_of)

    @cached_property
    def in_service(self) -> InService | None:
        """The parts in service: from the key `ages` if given, and otherwise from the data."""
        if (parts := self._parts) is None or not self.is_numbered:
            return parts
        return replace(parts, assets=[str(place + 1) for place in range(len(parts.ages))])

    @property
    def is_numbered(self) -> bool:
        """Whether the parts have generated numbers, because there are no asset names for them."""
        return bool(self._parts and not self.is_logged and not self._parts.assets)

    @property
    def is_running(self) -> bool:
        return bool(self.in_service and len(self.in_service.ages))

    @property
    def has_few_failures(self) -> bool:
        """Whether the plausible distributions differ too much for one to give the mean count."""
        model = self.advice.life_model
        return bool(model.lower_bound) or isinstance(model.posterior, DefaultPosterior)

    @property
    def obstacle(self) -> str | None:
        """The reason why the component can't be planned; None if it can be."""
        advice = self.advice
        if not advice.model.traits.is_scheduled_replacement:
            return f"cost={advice.study.options['cost'].name} isn't a plan of replacements"
        if advice.life_model.fit_at_covariates:
            return "with data.covariates each part has its own life distribution"
        return "no interval meets the constraints" if advice.action == "infeasible" else None

    @property
    def has_practice(self) -> bool:
        return bool(
            self.advice.study.settings.current_interval or self.advice.life_model.context.removals
        )

    @cached_property
    def _removals(self) -> tuple[FloatArray, FloatArray] | None:
        """The ages at which the log's parts are removed, and the share that is kept past each."""
        model = self.advice.life_model
        if model.positions:
            return model.positions.removals.survival if model.positions.removals.any else None
        logged = model.context.removals
        return product_limit(logged) if logged and logged.failures else None

    @property
    def todays_schedule(self) -> ReplacementSchedule:
        """Today's practice, which is `current_interval` if given.

        Otherwise it is the distribution of planned removals in the log, or running to failure if
        the log has none.
        """
        interval = self.advice.study.settings.current_interval or np.inf
        schedule = self.schedule(interval)
        return replace(schedule, removals=self._removals) if np.isinf(interval) else schedule

    def schedule(self, interval: float) -> ReplacementSchedule:
        """The study's policy at this interval, as yet without parts."""
        model, ages = self.advice.model, np.zeros(1)
        if not np.isfinite(interval):
            return ReplacementSchedule(model.life, ages, interval)
        by_calendar, repair = not model.traits.is_age_replacement, model.traits.repair
        return ReplacementSchedule(model.life, ages, interval, by_calendar, repair == "minimal")

    def oldest_allowed(self, interval: float) -> float:
        """The highest age that a part may reach while it waits for a shutdown or a visit."""
        advice = self.advice
        search, life = advice.search, advice.model.life
        if "reliability" in search.criteria or life.jump_times is not None:
            return interval
        limits = [search.longest, advice.longest_interval]
        if search.limits and np.isfinite(interval):
            spans = allowed_spans(advice.model, search.limits, life.landmarks)
            limits.append(max((high for low, high in spans if low <= interval), default=interval))
        return max(min(limits), interval)

    def failure_costs(self, schedule: ReplacementSchedule) -> tuple[FloatArray, FloatArray]:
        """Each failure mode's cost, and its long-run share of the failures under the schedule."""
        costs, life = self.advice.model.costs, schedule.life
        if not costs.by_mode:
            return np.array([costs.corrective], float), np.ones(1)
        interval = schedule.dates.typical_age if schedule.dates else schedule.interval
        ages, weights = np.array([interval]), np.ones(1)
        if schedule.removals:
            ages = np.append(schedule.removals[0], np.inf)
            ended = -np.diff(np.r_[1.0, schedule.removals[1], 0.0])
            weights = ended * life.failure_probability(ages)
        by_age = np.vstack(mode_shares(life, schedule.minimal_repair, ages[None], 0.0))
        shares = by_age @ weights.ravel()
        return np.array(costs.by_mode), shares / shares.sum()
