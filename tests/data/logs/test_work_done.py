"""Which orders renew a part."""

import pandas as pd
import pytest

from studyrunner import StudyError, run

COSTS = {"Ck": 5000, "Cp": 1000}


@pytest.fixture
def case(checkout):
    return lambda name: checkout / "tests/cases/logs" / name


def log_of(*orders, **columns):
    log = pd.DataFrame(orders, columns=["Type", "Description"])
    return log.assign(Date=pd.date_range("2020-01-01", periods=len(log), freq="10D"), **columns)


def events(result):
    """The failures among the renewals of a log of one part."""
    return result["data"]["failures"] + result["data"]["first_failures"]


def test_rounds_renew_nothing(case):
    keys = {**COSTS, "data.group": "collection"}
    (part,) = run(case("rounds_as_renewals.csv"), **keys).components
    assert (events(part), part.practice.replacements) == (73, 0)
    assert part.recommendation.interval == pytest.approx(216, rel=0.05)
    (part,) = run(case("rounds_as_renewals.csv"), **keys, **{"data.renews": "all"}).components
    assert part.practice.replacements > 400


@pytest.mark.parametrize(
    "choice", [{"data.parts": "motor"}, {"data.where.Description.contains": "motor"}]
)
def test_a_mention_is_no_replacement(case, choice):
    assert events(run(case("mention_is_no_renewal.csv"), **COSTS, **choice)) == 1


def test_each_part_of_a_row_gets_its_own_work(cli, tmp_path):
    orders = [("CM", "Replace belt and bearing"), ("CM", "Check belt and replace bearing")] * 3
    log_of(*orders, ("PM", "Paint floor"), Cost=100).to_csv(tmp_path / "a.csv", index=False)
    done = cli("a.csv data.parts=belt,bearing Ck=log Cp=5")
    parts = {row["component"]: row for row in done.table("summary.csv")}
    assert {name: float(row["Ck"]) for name, row in parts.items()} == {"belt": 50, "bearing": 75}
    lines = [(row["row"], row["component"], row["work"]) for row in done.table("orders.csv")]
    assert lines[:2] == [("2", "belt + bearing", "replace"), ("3", "bearing", "replace")]
    assert (len(lines), lines[-1]) == (7, ("8", "", "other"))


def test_an_inspection_type_needs_no_question_and_renews_nothing():
    log = log_of(*[("Failure", ""), ("Inspection", "")] * 6).drop(columns="Description")
    result = run(data=log, **COSTS)
    assert (events(result), result.practice.replacements) == (6, 0)


def test_the_users_column_overrules_the_description():
    orders = [("CM", "Replace pump"), ("CM", "Repair pump"), ("CM", "Replace pump")] * 3
    log = log_of(*orders, Done=["", "replace", "inspect"] * 3)
    keys = {**COSTS, "data.asset": "none", "data.group": "none"}
    assert (
        events(run(data=log.assign(Done=["", "replace", ""] * 3), **keys, **{"data.work": "Done"}))
        == 9
    )
    assert events(run(data=log, **keys, **{"data.work": "Done"})) == 6
    assert events(run(data=log.drop(columns="Done"), **keys, **{"data.renews": ["repair"]})) == 3


def test_orders_csv_reads_back_with_corrections(cli, tmp_path):
    orders = [("CM", "Replace belt and bearing"), ("CM", "Repair belt"), ("PM", "Paint floor")] * 4
    log_of(*orders, Machine="A").to_csv(tmp_path / "a.csv", index=False)
    text = (cli("a.csv").folder / "orders.csv").read_text()
    for edited, belts in ((text, 4), (text.replace(",repair,", ",replace,"), 8)):
        (tmp_path / "b.csv").write_text(edited)
        parts = cli("b.csv data.group=component Ck=5 Cp=1 --json").result["components"]
        assert {part["name"]: events(part) for part in parts} == {"belt": belts, "bearing": 4}
        found = cli("b.csv --json").result["components"]
        assert {part["name"]: part["failures"] for part in found} == {"belt": 8, "bearing": 4}


def test_mostly_repaired_parts_are_sent_to_the_repairable_study():
    result = run(data=log_of(*[("CM", "Repair pump")] * 9, *[("CM", "Replace pump")] * 3), **COSTS)
    assert result.recommendation.doubts[0] == "mostly_repaired"
    assert "analysis=repairable" in result.recommendation.next_step


def test_orders_that_do_not_say_what_was_done_give_tentative_advice():
    log = log_of(*[("CM", "Pump leaking"), ("CM", "Pump noisy"), ("CM", "Replace pump")] * 4)
    assert "unknown_work" in run(data=log, **COSTS).recommendation.doubts
    told = {"data.renews": ["replace", "unknown"]}
    assert "unknown_work" not in run(data=log, **COSTS, **told).recommendation.doubts


def test_a_log_without_any_replacement(codes):
    result = run(data=log_of(*[("CM", "Repair pump")] * 8), **COSTS)
    assert (events(result), result.recommendation.evidence) == (8, "tentative")
    assert "no_replacements" in codes(result)
    with pytest.raises(StudyError, match="it has 8 inspections"):
        run(data=log_of(*[("CM", "Inspect pump")] * 8), **COSTS)


def test_the_warning_of_pooled_work_names_parts(checkout):
    result = run(checkout / "docs/work_orders.csv", **COSTS)
    (said,) = (warning.message for warning in result.warnings if warning.code == "pooled_work")
    assert "names 'belt' and 'bearing'. Study each with data.parts=auto" in said
