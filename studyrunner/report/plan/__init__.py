"""What a plan adds to a part's or a fleet's page."""

from dataclasses import replace

from studyrunner.report.page import Page, Section
from studyrunner.report.plan import crews, due, forecast, shutdowns, summary


def with_plan(page: Page) -> Page:
    result = page.result
    if not result.get("plan"):
        return page
    sections = [
        Section("What is due", due.blocks(result)),
        Section("What to do at each shutdown", shutdowns.blocks(result)),
        Section("What it will cost", forecast.blocks(result)),
        Section("Spares", forecast.spares(result)),
        Section("A schedule that a crew can keep", [*crews.grouping(result), *crews.cap(result)]),
    ]
    first = 1 if result["analysis"] == "fleet" and page.sections[0].anchor == "" else 0
    return replace(
        page,
        explanation=" ".join(filter(None, [page.explanation, *summary.first_steps(result)])),
        facts=[*page.facts, *summary.facts(result)],
        sections=[*page.sections[:first], *sections, *page.sections[first:]],
        in_brief=summary.in_brief(result),
    )
