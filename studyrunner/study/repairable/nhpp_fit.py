"""The power-law NHPP fit and its tests. They don't depend on costs, so a sweep does them once."""

from dataclasses import dataclass, field
from functools import cached_property

from studyrunner.data.logs import RepairLog
from studyrunner.errors import FitError
from studyrunner.life.recurrent import power_law, trend_tests
from studyrunner.life.recurrent.mcf import Repairs
from studyrunner.life.recurrent.power_law import PowerLaw, fit_power_law
from studyrunner.life.recurrent.power_law_bounds import Profile
from studyrunner.life.recurrent.trend_tests import Peers, RepairTrend

_DRAWS = 1000


@dataclass(frozen=True, eq=False)
class Fitted:
    log: RepairLog
    law: PowerLaw
    held: float | None
    """The shape, if it was given."""
    _edges: dict[float, PowerLaw] = field(default_factory=dict)

    @classmethod
    def of(cls, log: RepairLog, held: float | None) -> "Fitted":
        return cls(log, fit_power_law(log.spells.repairs, held), held)

    @property
    def repairs(self) -> Repairs:
        return self.log.spells.repairs

    @cached_property
    def trend(self) -> RepairTrend:
        return trend_tests.repair_trend(self.repairs)

    @cached_property
    def bunching(self) -> float:
        """The mean size of a cluster of failures.

        It uses the estimated shape even if a shape is given, as a wrong given shape would look like
        clustering.
        """
        free_fit = self.law if self.held is None else _fit_if_possible(self.repairs, None)
        return trend_tests.bunching_of(self.repairs, free_fit or self.law)

    @cached_property
    def loglik(self) -> float:
        return self.law.loglik(self.repairs)

    @cached_property
    def p_value(self) -> float:
        return power_law.fit_p_value(self.repairs, self.law, self.held is not None, self.bunching)

    @cached_property
    def peers(self) -> Peers:
        return trend_tests.compare_peers(self.repairs, self.law, self.bunching)

    @cached_property
    def later_trend(self) -> RepairTrend:
        """The trend tests without the time that may have been unobserved.

        A machine that is only assumed to be observed from new counts from its first failure.
        """
        return trend_tests.repair_trend(self.repairs.after_first_failures(self.log.spells.assumed))

    @cached_property
    def profile(self) -> Profile:
        return Profile.of(self.repairs, self.law, self.held is not None, self.bunching)

    def edge(self, level: float) -> PowerLaw:
        if level not in self._edges:
            self._edges[level] = self.profile.edge(level)
        return self._edges[level]

    @cached_property
    def plausible(self) -> PowerLaw:
        return self.profile.draws(_DRAWS)

    @cached_property
    def if_retired(self) -> PowerLaw | None:
        repairs = self.log.if_retired
        return _fit_if_possible(repairs, self.held) if repairs else None

    @cached_property
    def gain_if_services_renew(self) -> float:
        return self._gain(self.repairs.restarted(*self.log.spells.services))

    @cached_property
    def gain_if_repairs_renew(self) -> float:
        return self._gain(self.repairs.restarted(self.repairs.spell, self.repairs.age))

    def _gain(self, restarted: Repairs) -> float:
        """The gain in log-likelihood if age restarts as in `restarted`; 0 if that shows no wear."""
        law = _fit_if_possible(restarted, self.held)
        return law.loglik(restarted) - self.loglik if law and law.shape > 1 else 0.0


def _fit_if_possible(repairs: Repairs, held: float | None) -> PowerLaw | None:
    try:
        return fit_power_law(repairs, held)
    except FitError:
        return None
