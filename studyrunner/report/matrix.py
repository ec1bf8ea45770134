"""The report of a ranked table of alternatives."""

from collections import Counter
from functools import partial

from studyrunner import words
from studyrunner.report import common, plotting
from studyrunner.report.page import Block, Figure, Page, Section, Table
from studyrunner.study.matrix import MatrixFindings
from studyrunner.study.records import Record

_MOST_ROWS, _MOST_BARS = 100, 15


def page(findings: MatrixFindings) -> Page:
    result, columns = findings.result, findings.tables["candidates"]
    ranking = result["ranking"]
    leaders = [row["alternative"] for row in ranking if row["rank"] == 1]
    headline = (
        f"Choose {leaders[0]}: it ranks first of {words.counted(len(ranking), 'alternative')}."
    )
    if len(leaders) > 1:
        others = " and others" if len(leaders) > 5 else ""
        headline = f"{words.series(leaders[:5])}{others} tie for first place."
    rows = [
        [
            row["alternative"],
            str(row["rank"]),
            words.number(row["score"], 5),
            "yes" if row["pareto"] else "no",
        ]
        + [words.number(columns[key][index], 6) for key in list(columns)[4:]]
        for index, row in enumerate(ranking[:_MOST_ROWS])
    ]
    caption = "The ranking. An alternative is in the Pareto set if no other beats it all round."
    if len(ranking) > _MOST_ROWS:
        caption += " candidates.csv has the rest."
    headers = ["Alternative", "Rank", "Score", "Pareto set", *list(columns)[4:]]
    facts = [
        ("Weights", common.weights_sentence(result["weights"], result.get("consistency_ratio"))),
        ("Less is better for", ", ".join(result["minimize"]) or "nothing"),
        ("Best on each", "; ".join(f"{name}: {best}" for name, best in result["best"].items())),
    ]
    if result["schemes"]:
        facts.append(("Other ways of ranking", _tally(result["schemes"])))
    names, scores = (columns[key][:_MOST_BARS] for key in ("alternative", "score"))
    draw = partial(plotting.bars, names=names, values=scores, quantity="Score (higher is better)")
    sections = [
        Section("Scores", [Figure("scores", "The leading alternatives.", draw)]),
        Section("Does the way of ranking matter?", _schemes(result)),
    ]
    table = Table(headers, rows, caption, marked=[0], sortable=len(rows) > 2)
    return Page(result, headline, "", facts, [table], sections)


def _tally(schemes: Record) -> str:
    rows = [row for row in schemes["winners"] if "winner" in row]
    wins = Counter(row["winner"] for row in rows if not row["tied"])
    parts = [f"{name} wins {count}" for name, count in wins.most_common()]
    if wins.total() < len(rows):
        parts += [f"{len(rows) - wins.total()} end in a tie"]
    return f"Of {len(rows)} schemes, {words.series(parts)}"


def _schemes(result: Record) -> list[Block]:
    schemes = result["schemes"]
    if not schemes:
        return ["No: with one criterion or one alternative there is nothing to trade off."]
    winners = {row.get("winner") for row in schemes["winners"]}
    order = [row["alternative"] for row in result["ranking"] if row["alternative"] in winners]
    paths = [
        [name, "; ".join(f"from {step['weight']:g}: {step['winner']}" for step in path)]
        for name, path in schemes["weight_paths"].items()
    ]
    caption = "The winner as one weight moves from 0 to 1, the others keeping their ratios."
    return [
        f"{_tally(schemes)}.",
        *common.scheme_tables(
            schemes, str, lambda name: order.index(name) / max(len(order) - 1, 1)
        ),
        Table(["Weight of", "Winner"], paths, caption, text_columns=(0, 1)),
    ]
