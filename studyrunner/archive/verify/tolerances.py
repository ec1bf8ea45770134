"""The rules for the differences that `verify` allows. Saved folders rely on every rule."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Literal

from studyrunner.archive.output.folder import RESULT
from studyrunner.archive.verify.compare import ABSENT, RELATIVE_TOLERANCE, records, same
from studyrunner.archive.verify.discounting import Discounting, on_flat_end
from studyrunner.life.distributions.compound import COMPOUNDS
from studyrunner.life.estimation.compound_mle import LEAST_SHAPE, MOST_SHAPE
from studyrunner.study.records import Record


@dataclass
class StudyFacts:
    """What the rules need to know about the study as a whole."""

    stalled_fits: tuple[str, ...]
    arbitrary_advice: bool
    """Rounding error decides the advice for at least one part."""
    arbitrary_points: bool = False
    """A sweep's row was allowed to differ because of discounting."""


@dataclass(frozen=True)
class Mismatch:
    """A value of result.json, or a row of a table, that is not within the standard tolerance."""

    file: str
    key: str
    """The key within `component`. In a table: "row", or "column" for a missing column."""
    old: Any
    new: Any
    study: StudyFacts
    discounting: Discounting
    compound: bool
    """The advice is based on a compound life distribution."""
    component: str | None = None

    @property
    def full_key(self) -> str:
        return self.key if self.component is None else f"components[{self.component}].{self.key}"

    @property
    def changes(self) -> dict[str, tuple[Any, Any]]:
        """The old and the new value, by key or by column."""
        if self.file == RESULT:
            return {self.key: (self.old, self.new)}
        cells = {column: (old, self.new.get(column, old)) for column, old in self.old.items()}
        return {c: pair for c, pair in cells.items() if not same(c, *pair, RELATIVE_TOLERANCE)}

    def changes_only(self, *columns: str) -> bool:
        return bool(changed := set(self.changes)) and changed <= set(columns)


@dataclass(frozen=True)
class Tolerance:
    relative: float = 0.0
    absolute: float = 0.0

    def covers(self, old: Any, new: Any) -> bool:
        floats = type(old) is type(new) is float
        return floats and math.isclose(old, new, rel_tol=self.relative, abs_tol=self.absolute)


@dataclass(frozen=True)
class Note:
    """What a rule allows to differ, in the user's words, and why."""

    subject: str
    cause: Literal["discounting", "release", "processor"]


ADDED = Note("entries that this release gives and the folder lacks", "release")
"""Nothing that the folder holds goes unchecked by this."""


@dataclass(frozen=True)
class Rule:
    keys: str
    """A regular expression for the start of "file:key"."""
    condition: Callable[[Mismatch], bool]
    tolerance: Tolerance | None
    """None allows any difference."""
    note: Note

    def allows(self, mismatch: Mismatch) -> bool:
        if not re.match(self.keys, f"{mismatch.file}:{mismatch.key}"):
            return False
        limit = self.tolerance
        return self.condition(mismatch) and (
            limit is None or all(limit.covers(*pair) for pair in mismatch.changes.values())
        )


def _result(keys: str) -> str:
    return rf"result\.json:(?:{keys})"


def _rows(tables: str) -> str:
    return rf"(?:{tables})\.csv:row"


_LIFE_KEYS = r"(params|loglik|aicc|bic|p_value|mttf|b10|chosen)\b"
_ADVICE_KEYS = (
    r"(?!(format|name|unit|units|analysis|data|read|fit|basis|trend)\b)"
    rf"(?!(fits\[.*\]|uncertainty)\.{_LIFE_KEYS})"
)
_ESSENTIAL = re.compile(
    r"(ranking|components|stages)(\[((?!\]\.).)*\])?"
    r"|(recommendation|fit|optima)(\.(action|interval|cost|params))?|total_cost"
)

RECOMMENDATION = "the recommendation and related figures"
_ALTERNATIVES = Note("the intervals and costs of some compared alternatives", "discounting")
_STALLED = Note("the compared fits that had stalled", "release")
_RANGES = Note("the resampled ranges", "processor")

# The first rule that allows a mismatch is the one that is reported.
RULES = (
    # A later release may know better what an unused column holds, or that a local minimum is only
    # rounding error.
    Rule(
        _result(
            r"warnings\[(unused_column|unused_covariate|pooled_groups|status_values|possible_meter"
            r"|failure_renews)'*\]$"
        ),
        lambda m: m.new is ABSENT,
        None,
        Note("warnings that this release no longer gives", "release"),
    ),
    Rule(
        _result(r"(components\[.*\]\.)?unit$"),
        lambda m: m.old is None,
        None,
        Note("the unit, which this release finds in the data's header", "release"),
    ),
    Rule(_result("fits"), lambda m: m.full_key.startswith(m.study.stalled_fits), None, _STALLED),
    # result.json holds every figure of fits.csv, so the other fits are still compared.
    Rule(r"fits\.csv:", lambda m: bool(m.study.stalled_fits), None, _STALLED),
    # A later release may add keys, warnings and families, but not alternatives or components.
    Rule(
        _result(r"recommendation(\.(action|interval|cost))?$"),
        lambda m: m.old is ABSENT and m.component is not None,
        None,
        Note(RECOMMENDATION, "release"),
    ),
    Rule(
        _result(""),
        lambda m: m.old is ABSENT and not _ESSENTIAL.fullmatch(m.full_key),
        None,
        ADDED,
    ),
    # Rounding error places an optimum on the flat end of a discounted cost curve.
    Rule(
        f"{_result(_ADVICE_KEYS)}|{_rows('summary')}",
        lambda m: m.discounting.arbitrary_advice,
        None,
        Note(RECOMMENDATION, "discounting"),
    ),
    Rule(
        _result(r"total\.|plan\b|yearly\b") + "|" + _rows("candidates|levels|due|forecast|spares"),
        lambda m: m.study.arbitrary_advice and m.component is None,
        None,
        Note("the totals and tables that follow from the recommendation", "discounting"),
    ),
    Rule(
        _result("outcomes|warnings"),
        lambda m: m.study.arbitrary_points,
        None,
        Note("the sweep's counts of outcomes and its warnings", "discounting"),
    ),
    Rule(
        _result(rf"(fits|strategies|sensitivity)\[.*\]\.(?!{_LIFE_KEYS})"),
        lambda m: m.key.startswith(m.discounting.flat_alternatives),
        None,
        _ALTERNATIVES,
    ),
    Rule(
        _rows("fits"),
        lambda m: m.study.arbitrary_advice or on_flat_end(m.discounting.rate, m.old, m.new),
        None,
        _ALTERNATIVES,
    ),
    Rule(
        _result(
            r"uncertainty\.(no_optimum|no_recommendation|cost_optimum|interval|extra_cost)"
            r"|warnings\[(uncertain_saving|resamples_without_answer)\]"
        ),
        lambda m: m.discounting.flat_resamples,
        None,
        Note("the resampled intervals", "discounting"),
    ),
    # Processors differ in the last digit, so nearly equal scores can swap ranks.
    Rule(
        _result(r"schemes\.(winners\.\d+\.|mean_)agreement$"),
        lambda m: m.component is None,
        Tolerance(absolute=0.02),
        Note("the schemes' agreement", "processor"),
    ),
    Rule(
        _rows("candidates"),
        lambda m: m.changes_only("rank", "pareto"),  # both follow from the columns that agree
        None,
        Note("the candidates' order", "processor"),
    ),
    # On another processor, the fit of a compound distribution to a resample can stop at another
    # point of a flat likelihood ridge. A range of savings may end near 0.
    Rule(_result(r"uncertainty\.params\."), lambda m: m.compound, Tolerance(0.1), _RANGES),
    Rule(_result(r"uncertainty\.saving\."), lambda m: m.compound, Tolerance(0.02, 0.002), _RANGES),
    Rule(_result(r"uncertainty\.(?!level$)"), lambda m: m.compound, Tolerance(0.02), _RANGES),
    Rule(
        _rows(".*"),
        lambda m: m.compound and m.changes_only("interval_low", "interval_high"),
        Tolerance(0.02),
        _RANGES,
    ),
)


def stalled_fits(result: Record, prefix: str = "") -> Iterator[str]:
    """The keys of compared fits that stopped at a bound on a shape, and so are not estimates."""
    for component in records(result.get("components")):
        yield from stalled_fits(component, f"components[{component.get('name')}].")
    for fit in records(result.get("fits")):
        params, family = fit.get("params"), str(fit.get("distribution"))
        if family in COMPOUNDS and not fit.get("chosen") and isinstance(params, dict):
            shapes = [v for k, v in params.items() if k.startswith("shape") and type(v) is float]
            ends = (LEAST_SHAPE, MOST_SHAPE)
            if any(math.isclose(shape, end, rel_tol=1e-3) for shape in shapes for end in ends):
                yield f"{prefix}fits[{family} mle]"
