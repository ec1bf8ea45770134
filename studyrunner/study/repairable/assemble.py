"""The outcome for one kind of machine: advice, evidence, confidence intervals and tables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from studyrunner import words
from studyrunner.arrays import FloatArray
from studyrunner.errors import Notice
from studyrunner.life.recurrent.mcf import MeanCumulative, mean_cumulative
from studyrunner.study.amounts import amount_warnings
from studyrunner.study.evidence import Doubt
from studyrunner.study.records import Columns, Record
from studyrunner.study.repairable import result as keys
from studyrunner.study.repairable.advice import Advice
from studyrunner.study.repairable.evidence import doubts_of

_MANY_TIES = 0.1  # of the failures


@dataclass(frozen=True, eq=False)
class RepairableOutcome:
    advice: Advice
    doubts: list[Doubt]
    result: keys.RepairableResult

    @classmethod
    def of(cls, advice: Advice, reading: Sequence[Notice]) -> "RepairableOutcome":
        fitted, law, doubts = advice.fitted, advice.model.law, doubts_of(advice, reading)
        held, current = list(advice.study.settings.params), advice.study.settings.current_interval
        outliers = _outliers(advice)
        warnings = [Notice(doubt.code, doubt.message) for doubt in doubts if doubt.message]
        result = keys.RepairableResult(
            keys.Fit(
                {"shape": law.shape, "scale": law.scale},
                keys.Estimate(held, fitted.loglik, fitted.p_value) if fitted else None,
            ),
            fitted.trend if fitted else None,
            keys.Recommendation(
                advice.action,
                advice.interval,
                advice.cost,
                None if advice.overhauls else 0.0,
                advice.saving_vs_current,
                advice.reason,
                "tentative" if doubts else "firm" if fitted else None,
                [doubt.code for doubt in doubts],
                doubts[0].next_step if doubts else None,
            ),
            keys.Current(current, float(advice.model.cost(current))) if current else None,
            _uncertainty(advice),
            outliers,
            dict(advice.study.amounts) or None,
            [*warnings, *amount_warnings(advice.study.amounts), *_remarks(advice, outliers)],
        )
        return cls(advice, doubts, result)

    @cached_property
    def mean_cumulative(self) -> MeanCumulative:
        assert self.advice.fitted
        level = self.advice.study.settings.uncertainty.level
        return mean_cumulative(self.advice.fitted.repairs, level)

    @property
    def row(self) -> Record:
        """The outcome's row in the summary.csv of a sweep or a fleet."""
        recommended, spread = self.result.recommendation, self.result.uncertainty
        row: Record = {"action": recommended.action, "interval": recommended.interval}
        if spread:
            row["interval_low"], row["interval_high"] = spread.interval
        row |= {"cost": recommended.cost, **self.result.fit.params}
        if recommended.saving_vs_current is not None:
            row["saving_vs_current"] = recommended.saving_vs_current
        return row | {"evidence": recommended.evidence}

    @property
    def tables(self) -> dict[str, Columns]:
        if (fitted := self.advice.fitted) is None:
            return {}
        repairs, curve = fitted.repairs, self.mean_cumulative
        machines = {
            "machine": fitted.log.names,
            "watched": repairs.by_machine(repairs.end - repairs.start),
            "failures": repairs.counts,
            **vars(fitted.peers),
        }
        return {
            "mcf": vars(curve) | {"power_law": self.expected_while_watched(curve.age)},
            "machines": machines,
        }

    def expected_while_watched(self, age: FloatArray) -> FloatArray:
        """The power law's expected failures by each age, counting only ages under observation.

        This makes it comparable with the nonparametric mean cumulative function.
        """
        assert self.advice.fitted
        repairs, law = self.advice.fitted.repairs, self.advice.model.law
        edges = np.unique(np.r_[repairs.start, repairs.end])
        knots = law.expected(edges)
        seen = np.cumsum(np.diff(knots) * (repairs.watched_at(edges[1:]) > 0))
        return np.asarray(np.interp(law.expected(age), knots, np.r_[0.0, seen]))


def _uncertainty(advice: Advice) -> keys.Uncertainty | None:
    asked = advice.study.settings.uncertainty
    if advice.fitted is None or asked.samples == 0:
        return None
    laws = advice.fitted.edge(asked.level)
    best = replace(advice.model, law=laws).best_interval
    shape, scale, interval = (
        (float(v.min()), float(v.max())) for v in (laws.shape, laws.scale, best)
    )
    return keys.Uncertainty(asked.level, {"shape": shape, "scale": scale}, interval)


def _outliers(advice: Advice) -> list[keys.Outlier]:
    if (fitted := advice.fitted) is None:
        return []
    peers, counts = fitted.peers, fitted.repairs.counts
    found = [
        keys.Outlier(fitted.log.names[q], int(counts[q]), peers.expected[q], peers.p_value[q])
        for q in np.flatnonzero(peers.outlier)
    ]
    return sorted(found, key=lambda each: each.expected - each.failures)


def _remarks(advice: Advice, outliers: list[keys.Outlier]) -> Iterator[Notice]:
    """The warnings that don't make the advice tentative."""
    if (fitted := advice.fitted) is None:
        return
    if outliers:
        worst = outliers[0]
        subject = words.quoted(worst.name) if len(outliers) > 1 else "it"
        yield Notice(
            "outliers",
            f"{words.listed((each.name for each in outliers), most=5)} failed far more often than "
            f"the other machines at the same ages: {subject} had "
            f"{worst.failures:,} failures where {words.number(worst.expected, 2)} were to be "
            "expected. Look for a cause; the advice is for the average machine.",
        )
    repairs = fitted.repairs
    ties = int(((np.diff(repairs.age) == 0) & (np.diff(repairs.spell) == 0)).sum())
    if ties > _MANY_TIES * repairs.failures:
        yield Notice(
            "repeated_failures",
            f"{ties:,} of {repairs.failures:,} failures have the same machine and time as another, "
            "and each counts as a repair. If they are records of one repair, keep one of each.",
        )
    if advice.current_is_unseen:
        yield Notice(
            "no_baseline",
            f"No machine was observed beyond {advice.age(repairs.oldest)}, so the cost at "
            "current_interval is a guess, and no saving against it is given.",
        )
