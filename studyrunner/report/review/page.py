"""A review's page: what to do, a line for each component, and the evidence."""

from collections.abc import Sequence
from typing import Any

from studyrunner import words
from studyrunner.report.page import Block, Figure, Page, Section, Table
from studyrunner.report.plotting import BLUE, GREY, RED
from studyrunner.report.review import summary
from studyrunner.study.amounts import FEWEST_JOBS
from studyrunner.study.review import ReviewFindings
from studyrunner.study.review.failures import PREDICTION_LEVEL
from studyrunner.study.review.result import AS_EXPECTED, HIGHER, LOWER, ComponentReview
from studyrunner.study.review.work import TOLERANCE

_FAILURES = {HIGHER: "more", LOWER: "fewer", AS_EXPECTED: "as predicted", None: "not compared"}
_COSTS = {
    HIGHER: "higher",
    LOWER: "lower",
    AS_EXPECTED: "no clear difference",
    None: "too few jobs",
}
_JOBS = {"Ck": "after a failure (Ck)", "Cp": "planned (Cp)"}
_FEWEST_DRAWN, _MOST_DRAWN, _LONGEST_NAME = 3, 15, 20
_SORTABLE = 10  # rows
_NEW_PLAN = "For the new plan and due list, run the config.yaml in this review's folder."


def page(findings: ReviewFindings) -> Page:
    headline, *others = summary.actions(findings)
    components = findings.review.components
    return Page(
        findings.result,
        headline,
        " ".join([*others, *summary.cautions(findings)]),
        summary.facts(findings),
        [_overview(findings)],
        [
            Section("Was the work done?", _work(components, findings.result["unit"])),
            Section("Were the failures as predicted?", _failures(findings)),
            Section("Were the costs as assumed?", _costs(findings)),
            Section("Which advice changes?", _advice(findings)),
        ],
        closing=[_NEW_PLAN],
    )


def _table(headers: list[str], rows: list[list[str]], text: Sequence[int], **more: Any) -> Table:
    return Table(headers, rows, text_columns=text, sortable=len(rows) > _SORTABLE, **more)


def _overview(findings: ReviewFindings) -> Table:
    unit, components = findings.result["unit"], findings.review.components
    rows = [
        [
            each.name,
            _to_do(each, unit),
            f"{each.failures.observed:,}",
            summary.expected(each.failures),
            _FAILURES[each.failures.verdict],
            words.spaced(each.work.verdict) if each.work else words.NOTHING,
        ]
        for each in components
    ]
    headers = ["Component", "Advice", "Failures", "Expected", "Verdict", "Planned work"]
    worse = [row for row, each in enumerate(components) if each.failures.verdict == HIGHER]
    return _table(headers, rows, (0, 1, 4, 5), marked=worse)


def _to_do(component: ComponentReview, unit: str | None) -> str:
    before, now = (
        summary.interval(a, unit) for a in (component.previous, component.recommendation)
    )
    if component.change == "keep":
        return f"keep: {before}"
    if component.change is None:
        return "no answer"
    return f"{component.change}: {now}{' (tentative)' if summary.tentative(component) else ''}"


def _work(components: Sequence[ComponentReview], unit: str | None) -> list[Block]:
    rows = [
        [
            each.name,
            words.age(work.interval, unit, 3),
            *(f"{n:,}" for n in (work.on_time, work.early, work.late, work.failed_late)),
            words.spaced(work.verdict),
        ]
        for each in components
        if (work := each.work)
    ]
    headers = ["Component", "Interval", "On time", "Early", "Late", "Failed when late", "Verdict"]
    caption = (
        f"A replacement is on time within {words.percent(TOLERANCE, 0)} of the plan's interval. "
        "A part that stayed in service longer is late, also if it is still there."
    )
    return [_table(headers, rows, (0, 6), caption=caption)] if rows else []


def _failures(findings: ReviewFindings) -> list[Block]:
    compared = [each for each in findings.review.components if each.failures.expected_range]
    if not compared:
        return []
    rows = []
    for each in compared:
        found = each.failures
        ratio = (words.number(value, 2) for value in found.ratio_range or ())
        rows.append(
            [
                *(each.name, f"{found.observed:,}", summary.expected(found)),
                " to ".join(f"{count:,}" for count in found.expected_range or ()),
                *(words.number(found.ratio, 2), " to ".join(ratio), _FAILURES[found.verdict]),
            ]
        )
    level = words.percent(findings.updated.study.settings.uncertainty.level, 0)
    headers = ["Component", "Failures", "Expected", "Prediction interval", "Ratio"]
    headers += [f"Its {level} confidence interval", "Verdict"]
    text = (
        "The expected number is what the study's life distribution gives for the ages that the "
        "parts really ran, so it holds whether or not the plan was followed. The verdict comes "
        f"from the {words.percent(PREDICTION_LEVEL, 0)} prediction interval, which allows for "
        "chance and for the error of the study's fit. The ratio's interval allows only for chance. "
        "Where the prediction interval is wide, even a large change can go unnoticed."
    )
    figure = [_figure(compared)] if len(compared) >= _FEWEST_DRAWN else []
    return [text, *figure, _table(headers, rows, (0, 6))]


def _figure(components: Sequence[ComponentReview]) -> Figure:
    def rank(each: ComponentReview) -> tuple[bool, int]:
        return each.failures.verdict == AS_EXPECTED, -each.failures.observed

    shown = sorted(components, key=rank)[:_MOST_DRAWN]

    def draw(axes: Any) -> None:
        for row, found in enumerate(each.failures for each in shown):
            axes.plot(found.expected_range, [row, row], color=GREY, alpha=0.3, linewidth=7)
            usual = found.verdict == AS_EXPECTED
            axes.plot(found.observed, row, "o" if usual else "D", color=BLUE if usual else RED)
        names = [words.printable(each.name[:_LONGEST_NAME]) for each in shown]
        axes.set_yticks(range(len(shown)), names)
        axes.set_ylim(len(shown) - 0.5, -0.5)
        axes.set_xlabel("Failures since the study")

    some = f" These are {len(shown)} of {len(components):,} components."
    caption = "Bar: the prediction interval. Dot: the failures, as a diamond if outside it."
    return Figure("failures", caption + some * (len(shown) < len(components)), draw)


def _costs(findings: ReviewFindings) -> list[Block]:
    currency = findings.result.get("currency")
    rows = [
        [
            *(each.name, _JOBS[key], f"{cost.jobs:,}"),
            *(words.money(amount, currency) for amount in (cost.expected, cost.observed)),
            _COSTS[cost.verdict],
        ]
        for each in findings.review.components
        for key, cost in each.costs.items()
    ]
    if not rows:
        return ["No costs of replacements were found. If the export has them, set data.cost."]
    caption = (
        f"The mean cost of a job. A verdict needs {FEWEST_JOBS} jobs. Booked costs seldom include "
        "lost production, so a failure may well be booked at less than the study assumed."
    )
    headers = ["Component", "Job", "Jobs", "Assumed", "Booked", "Verdict"]
    return [_table(headers, rows, (0, 1, 5), caption=caption)]


def _advice(findings: ReviewFindings) -> list[Block]:
    unit, year, components = findings.result["unit"], findings.year, findings.review.components
    rows = [
        [
            each.name,
            *(summary.interval(advice, unit) for advice in (each.previous, each.recommendation)),
            words.estimate(each.saving_rate and each.saving_rate * (year or 1)),
            each.change or words.NOTHING,
            (each.recommendation and each.recommendation.evidence) or words.NOTHING,
        ]
        for each in components
    ]
    saving = f"Saving {'a year' if year else words.per(unit)}"
    headers = ["Component", "In the study", "On all the data", saving, "Change", "Evidence"]
    caption = (
        "The same study, run on the old and the new rows together. The earlier advice is kept if "
        "it is nearly as good. Costs that were typed into the study are not updated."
    )
    errors = [f"{each.name}: {each.error}" for each in components if each.error]
    return [_table(headers, rows, (0, 4, 5), caption=caption), *errors, _NEW_PLAN]
