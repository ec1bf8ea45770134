"""An overview in a sentence and a few facts, and what to do next."""

from pathlib import PurePath
from typing import Any

from studyrunner import words
from studyrunner.config.compose.override_text import as_override
from studyrunner.config.schema.data_keys import Data
from studyrunner.shell import command_line
from studyrunner.study.overview import BLANK, OverviewFindings
from studyrunner.study.overview.result import OverviewResult

_MOST_NAMED = 5
_FAMILYWISE_LEVEL, _LARGE_SHARE = 0.05, 0.15
_WORK = {"replace": "replacements", "repair": "repairs", "inspect": "inspections"}
_WORK |= {"service": "services", "other": "other", "unknown": "not stated"}
_COSTS = {
    "interval": {"Ck": "a failure", "Cp": "a planned replacement"},
    "repairable": {"Ck": "a repair", "Cp": "an overhaul"},
}


def hours(result: OverviewResult, downtime: float | None) -> float | None:
    """A downtime of the result, in hours."""
    return downtime and downtime / result.hour


def measure_of(result: OverviewResult) -> str:
    """What the groups are ranked by."""
    return next((m for m in ("cost", "downtime") if getattr(result.total, m)), "failures")


def headline(result: OverviewResult) -> str:
    total, unit = result.total, result.heading["unit"]
    text = words.counted(total.failures, "failure")
    if len(result.assets) > 1:
        text += f" on {len(result.assets):,} assets"
    if total.mtbf:
        text += f", an MTBF of {words.age(total.mtbf, unit, 3)}"
    if total.cost:
        text += f"; the work cost {words.money(total.cost, result.currency)}"
    elif total.downtime:
        text += f"; {words.number(hours(result, total.downtime), 3)} h down"
    return f"{text}."


def explanation(result: OverviewResult) -> str:
    measure, sentences = measure_of(result), []
    whole = getattr(result.total, measure)
    for groups in (result.components, result.assets):
        leading = [g for g in groups[: min(3, len(groups) // 2)] if (getattr(g, measure) or 0) > 0]
        share = sum(getattr(g, measure) for g in leading) / whole if whole > 0 else 0
        if leading and share > len(leading) / len(groups) + _LARGE_SHARE:
            verb = "account" if len(leading) > 1 else "accounts"
            names = words.listed(group.name for group in leading)
            sentences.append(f"{names} {verb} for {words.percent(share, 0)} of the {measure}.")
    return " ".join(sentences)


def facts(result: OverviewResult) -> list[tuple[str, str]]:
    total, unit, found = result.total, result.heading["unit"], []
    if result.period:
        found.append(
            ("Period", f"{' to '.join(result.period)}, {words.counted(total.orders or 0, 'order')}")
        )
    if total.mtbf_range:
        level = f"{words.percent(result.level, 0)} confidence"
        low, high = total.mtbf_range
        text = f"at least {words.age(low, unit, 3)} ({level})"
        if total.mtbf:
            ends = f"{words.number(low, 3)} to {words.number(high, 3)}"
            text = f"{words.age(total.mtbf, unit, 3)} ({level} interval {ends})"
        name = "MTBF of one asset" if len(result.assets) > 1 else "MTBF"
        found.append((name, f"{text}, in {words.age(total.exposure, unit)} of service"))
    if total.downtime is not None:
        text = f"{words.number(hours(result, total.downtime))} h"
        if total.mttr is not None:
            text += f"; MTTR {words.number(hours(result, total.mttr), 3)} h"
        if total.availability is not None:
            text += f"; availability {words.near_one(total.availability)}"
        found.append(("Downtime", text))
    if total.cost is not None:
        text = words.money(total.cost, result.currency)
        if total.cost > 0 and total.failure_cost is not None:
            text += f", {words.percent(total.failure_cost / total.cost, 0)} of it on failures"
        found.append(("Cost", text))
    found += _trends(result) + _bad_actors(result)
    if result.work:
        shares = (
            f"{words.percent(n / (total.orders or 1), 0)} {_WORK[k]}"
            for k, n in result.work.items()
            if n
        )
        found.append(("Kinds of work", ", ".join(shares)))
    return found


def _trends(result: OverviewResult) -> list[tuple[str, str]]:
    if (trend := result.total.trend) is None:
        return []
    low, high = (f"{end:.2f}" for end in trend.shape_range)
    said = "no clear trend" if trend.direction == "none" else trend.direction
    test = f"p = {trend.p_value:.3f}" if trend.p_value >= 0.001 else "p < 0.001"
    found = [("Trend", f"{said} ({test}; Crow-AMSAA shape {trend.shape:.2f}, {low} to {high})")]
    groups = [*(result.assets if len(result.assets) > 1 else ()), *result.components]
    # Among many groups, some pass a test by chance.
    worse = [
        group.name
        for group in groups
        if group.trend
        and group.trend.direction == "worsening"
        and group.trend.p_value * len(groups) < _FAMILYWISE_LEVEL
    ]
    return found + ([("Getting worse", words.listed(worse, _MOST_NAMED))] if worse else [])


def _bad_actors(result: OverviewResult) -> list[tuple[str, str]]:
    if len(result.assets) < 2:
        return []
    named = [
        f"{words.quoted(each.name)} ({words.counted(each.failures, 'failure')}, against "
        f"{words.number(each.expected, 2)} at the others' rate)"
        for each in result.bad_actors[:_MOST_NAMED]
    ]
    if (more := len(result.bad_actors) - len(named)) > 0:
        named.append(f"{more:,} more")
    return [("Fail far more than the others", words.series(named) or "no asset")]


def next_steps(findings: OverviewFindings, *, with_folders: bool) -> list[str]:
    """Sentences on what to study next. The last item is the command, if there is one."""
    if (study := findings.overview.next_study) is None:
        return []
    if study.analysis == "repairable":
        lines = ["These machines are repaired, so the next study is of when to overhaul them."]
    elif study.components:
        lines = [f"Worth an interval study: {words.listed(study.components, 10)}."]
    else:
        lines = ["If each failure renews the same part, its interval is worth a study."]
    if study.repairable and study.analysis == "interval":
        names = words.listed(study.repairable, _MOST_NAMED)
        lines.append(f"Mostly repaired, so for analysis=repairable: {names}.")
    blanks = [
        f"{key}, the cost of {meaning}"
        for key, meaning in _COSTS[study.analysis].items()
        if BLANK in study.settings[key]
    ]
    lines.append(
        f"Put {', and '.join(blanks)}, in place of {BLANK}, and run:" if blanks else "Run:"
    )
    keys: dict[str, Any] = findings.keys | study.settings
    for key in () if with_folders else keys.keys() & {f"data.{name}" for name in Data.files}:
        keys[key] = PurePath(keys[key]).name
    path = keys.pop("data.path")
    return [
        " ".join(lines),
        command_line(["studyrunner", path, *(as_override(*each) for each in keys.items())]),
    ]
