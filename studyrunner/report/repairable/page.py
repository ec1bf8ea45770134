"""The page for one kind of machine, and for a fleet of several."""

from functools import partial

from studyrunner import words
from studyrunner.report.common import NO_ANSWERS, component_pages
from studyrunner.report.page import Block, Page, Section, Table
from studyrunner.report.repairable import figures, summary
from studyrunner.study.records import Record
from studyrunner.study.repairable import RepairableFindings, RepairableOutcome

_MOST_LISTED = 30  # machines


def page(findings: RepairableFindings) -> Page:
    if findings.kind == "fleet":
        return _fleet(findings)
    studied = findings.studied[""]
    drawn: list[Block] = [figures.cost_curve(studied)]
    machines: list[Block] = []
    if fitted := studied.advice.fitted:
        drawn.append(figures.cumulative_failures(studied))
        machines = [figures.histories(studied)]
        if fitted.repairs.machines > 1:
            machines += [_machines(studied)]
    moved = [figures.what_if(studied)] if studied.advice.overhauls else []
    return Page(
        findings.result,
        summary.headline(studied),
        summary.explanation(studied),
        summary.facts(studied),
        sections=[
            Section("Cost and ageing", drawn),
            Section("What if the costs were different?", moved),
            Section("The machines", machines),
        ],
    )


def _machines(studied: RepairableOutcome) -> Table:
    columns, order = studied.tables["machines"], figures.worst_first(studied)
    shown = order[:_MOST_LISTED]
    rows = [
        [
            columns["machine"][place],
            words.age(columns["watched"][place], studied.advice.unit),
            f"{columns['failures'][place]:,}",
            words.number(columns["expected"][place], 3),
            f"{columns['p_value'][place]:.2g}",
        ]
        for place in shown
    ]
    caption = (
        "Each machine against the others at the same ages. p is for so many failures or more, and "
        "allows for the number of machines."
    )
    if len(shown) < len(order):
        caption += f" machines.csv has all {len(order):,}."
    marked = [row for row, place in enumerate(shown) if columns["outlier"][place]]
    return Table(["Machine", "Observed", "Failures", "Expected", "p"], rows, caption, marked=marked)


def _fleet(findings: RepairableFindings) -> Page:
    result, answered = findings.result, findings.studied
    components, per = result["components"], words.per(result["unit"])
    plan = Table(
        ["Component", "Overhaul", f"Cost {per}", "Evidence", "Units", "Failures seen"],
        [_row(component, answered.get(component["name"])) for component in components],
        "The plan, by the cost over all of a component's units.",
        text_columns=(0, 3),
    )
    plan, sections = component_pages(components, plan, partial(_blocks, answered))
    cost = f"{words.number(result['total']['cost'])} {per}"
    cost += f", for the units of {words.counted(len(answered), 'component')}"
    facts = [("Cost of the plan", cost)] if answered else []
    curves = {name: figures.cost_curve(outcome) for name, outcome in answered.items()}
    headline = _headline(answered, len(components))
    return Page(result, headline, "", facts, [plan], sections, curves=curves)


def _headline(answered: dict[str, RepairableOutcome], components: int) -> str:
    if not answered:
        return f"{NO_ANSWERS}."
    unsure = [bool(each.doubts) for each in answered.values() if each.advice.overhauls]
    firm, among = unsure.count(False), words.counted(components, "component")
    if not unsure:
        doubted = any(each.doubts for each in answered.values())
        return f"{'Probably overhaul' if doubted else 'Overhaul'} none of {among}."
    if not firm:
        return f"Probably overhaul {len(unsure):,} of {among} on a schedule."
    more = f", and probably {sum(unsure):,} more" if any(unsure) else ""
    return f"Overhaul {firm:,} of {among} on a schedule{more}."


def _row(component: Record, studied: RepairableOutcome | None) -> list[str]:
    answer = ["no answer", words.NOTHING, ""]
    if studied:
        advice = studied.advice
        answer = [
            ("every " if advice.overhauls else "") + advice.age(advice.interval),
            words.number(advice.cost * component["units"]),
            studied.result.recommendation.evidence or "",
        ]
    counts = (component["units"], component["data"]["failures"])
    return [component["name"], *answer, *map(words.number, counts)]


def _blocks(
    answered: dict[str, RepairableOutcome], component: Record, anchor: str, drawn: bool
) -> list[Block]:
    studied = answered[component["name"]]
    blocks: list[Block] = [f"{summary.headline(studied)} {summary.explanation(studied)}"]
    blocks += [f"Warning: {warning.message}" for warning in studied.result.warnings]
    blocks.append(Table([], summary.facts(studied), text_columns=(0, 1)))
    if drawn:
        blocks += [
            f(studied, f"{anchor}-") for f in (figures.cost_curve, figures.cumulative_failures)
        ]
    else:
        blocks.append(figures.cost_sketch(studied))
    return blocks
