"""The page of a study of economic life."""

from studyrunner import words
from studyrunner.report.economic_life import summary
from studyrunner.report.economic_life.figures import figures
from studyrunner.report.page import Page, Section, Table
from studyrunner.study.economic_life import EconomicLifeFindings

_MOST_LISTED = 50  # machines


def page(findings: EconomicLifeFindings) -> Page:
    machines = [_machines(findings)] if "machines" in findings.tables else []
    return Page(
        findings.result,
        summary.headline(findings),
        findings.answer.recommendation.next_step or "",
        summary.facts(findings),
        sections=[
            Section("Cost by age", [*figures(findings), _ages(findings)]),
            Section("The machines", machines),
        ],
    )


def _ages(findings: EconomicLifeFindings) -> Table:
    advice, columns = findings.advice, findings.tables["ages"]
    names = {
        "age": "Kept for" if findings.answer.challenger else "Age",
        "cost": summary.cost_name(advice),
        "gain": "Saving",
        "marginal": "Marginal cost",
        "running": "Running cost",
        "resale": "Resale value",
        "exposure": "Machines observed",
    }
    keys = [key for key in names if key in columns]
    rows = [
        [words.age(age, advice.unit), *(words.number(value, 3) for value in values)]
        for age, *values in zip(*(columns[key] for key in keys), strict=True)
    ]
    caption = (
        "The marginal cost is that of the latest period alone: running, interest and lost value. "
        f"It and the equivalent cost are {words.per(advice.unit)}."
    )
    marked = [advice.periods - 1] if advice.periods else []
    return Table([names[key] for key in keys], rows, caption, marked=marked)


def _machines(findings: EconomicLifeFindings) -> Table:
    columns, unit = findings.tables["machines"], findings.advice.unit
    count = len(columns["age"])
    order = sorted(range(count), key=lambda m: (not columns["in_service"][m], -columns["age"][m]))
    rows = [
        [
            columns["machine"][place] or "The machine",
            words.age(columns["age"][place], unit, 3),
            _status(columns["in_service"][place], columns["overdue"][place]),
            *(words.estimate(columns[key][place]) for key in ("spent", "expected")),
        ]
        for place in order[:_MOST_LISTED]
    ]
    caption = "What each machine cost, and what the average machine costs over the same ages."
    if count > len(rows):
        caption += f" machines.csv has all {count:,}."
    marked = [row for row, place in enumerate(order[: len(rows)]) if columns["overdue"][place]]
    headers = ["Machine", "Age", "Status", "Spent", "Average"]
    return Table(headers, rows, caption, text_columns=(0, 2), marked=marked)


def _status(in_service: bool, overdue: bool | None) -> str:
    if overdue:
        return "past its economic life"
    return "in service" if in_service else "no longer in the log"
