"""The page of an overview: the whole log, its assets, its components, and the next study."""

from collections.abc import Callable, Sequence

from studyrunner import words
from studyrunner.report.overview import figures, summary
from studyrunner.report.page import Block, Listing, Page, Section, Table
from studyrunner.study.overview import OverviewFindings
from studyrunner.study.overview.result import Figures, OverviewResult

_MOST_ROWS = 500


def page(findings: OverviewFindings) -> Page:
    result, log = findings.overview, findings.log
    kinds = {"asset": result.assets, "component": result.components}
    shown = {kind: groups for kind, groups in kinds.items() if len(groups) > (kind == "asset")}
    charts: list[Block] = []
    for kind, groups in shown.items():
        if len(groups) > 1:
            charts += [
                *figures.paretos(result, kind, groups),
                *figures.jack_knife(result, kind, groups),
            ]
    over_time: list[Block] = []
    if log is not None:
        months = findings.tables.get("months")
        over_time = [
            *(figures.by_month(result, months) if months else ()),
            figures.timeline(result, log),
        ]
    steps = summary.next_steps(findings, with_folders=False)
    sections = [
        Section(
            "Where the failures and the money go"
            if result.total.cost
            else "Where the failures are",
            charts,
        ),
        Section("Over time", over_time),
        Section("Parts in the descriptions", _proposed(result)),
        Section("What to study next", [steps[0], Listing(steps[1])] if steps else []),
    ]
    return Page(
        findings.result,
        summary.headline(result),
        summary.explanation(result),
        summary.facts(result),
        [_table(result, kind, groups) for kind, groups in shown.items()],
        [section for section in sections if section.blocks],
        closing=summary.next_steps(findings, with_folders=True),
    )


def _table(result: OverviewResult, kind: str, groups: Sequence[Figures]) -> Table:
    """The groups' figures, without the columns that the data lacks."""
    unit, money = result.heading["unit"], f" ({result.currency})" if result.currency else ""

    def number(value: float | None, digits: int = 3) -> str | None:
        return None if value is None else words.number(value, digits)

    columns: dict[str, Callable[[Figures], str | None]] = {
        kind.capitalize(): lambda g: g.name,
        "Assets": lambda g: f"{g.assets:,}" if g.assets and len(result.assets) > 1 else None,
        "Failures": lambda g: f"{g.failures:,}",
        f"MTBF ({unit})" if unit else "MTBF": lambda g: number(g.mtbf),
        f"{words.percent(result.level, 0)} interval": _interval,
        "MTTR (h)": lambda g: number(summary.hours(result, g.mttr)),
        "Down (h)": lambda g: number(summary.hours(result, g.downtime)),
        "Availability": lambda g: (
            None if g.availability is None else words.near_one(g.availability)
        ),
        f"Cost{money}": lambda g: number(g.cost),
        "Class": lambda g: None if g.jack_knife_class == "neither" else g.jack_knife_class,
        "Trend": lambda g: g.trend.direction if g.trend and g.trend.direction != "none" else None,
    }
    cells = {name: [cell(group) for group in groups[:_MOST_ROWS]] for name, cell in columns.items()}
    cells = {name: column for name, column in cells.items() if any(column)}
    rows = [[cell or words.NOTHING for cell in row] for row in zip(*cells.values(), strict=True)]
    caption = f"The {kind}s, by {summary.measure_of(result)}."
    if kind == "component" and "group" not in result.heading["read"]["columns"]:
        caption += " They come from the descriptions."
    if "Class" in cells:
        caption += (
            " Chronic is more failures than the average, and acute is more downtime or cost for "
            "each. A class may be due to chance."
        )
    if len(groups) > _MOST_ROWS:
        caption += f" {kind}s.csv has the rest."
    texts = [place for place, name in enumerate(cells) if not place or name in ("Class", "Trend")]
    worst = {each.name for each in result.bad_actors} if kind == "asset" else set()
    marked = [place for place, group in enumerate(groups[:_MOST_ROWS]) if group.name in worst]
    return Table(list(cells), rows, caption, texts, marked, sortable=len(rows) > 2)


def _interval(group: Figures) -> str | None:
    if group.mtbf_range is None:
        return None
    low, high = (words.number(end, 3) for end in group.mtbf_range)
    return f"{low} to {high}" if group.failures else f"over {low}"


def _proposed(result: OverviewResult) -> list[Block]:
    priced = result.total.cost is not None and any(
        p.cost is not None for p in result.proposed_parts
    )
    rows = [
        [
            *(part.name, ", ".join(part.words), f"{part.orders:,}", f"{part.replacements:,}"),
            *([words.number(part.cost, 3)] if priced else []),
            "; ".join(map(words.quoted, part.examples)),
        ]
        for part in result.proposed_parts
    ]
    headers = ["Part", "Words", "Orders", "Replacements", *(["Cost"] if priced else []), "Examples"]
    caption = "The parts that data.parts=auto would study. orders.csv shows how each row was read."
    return [Table(headers, rows, caption, (0, 1, len(headers) - 1))] if rows else []
