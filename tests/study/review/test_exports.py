"""However the new export is cut or written, each record counts once; or it is refused."""

import pandas as pd
import pytest
from pytest import approx

import studyrunner
from studyrunner import StudyError, review

DATE, END = "Finish date", "2024-06-30"


def answers(result):
    parts = sorted(result.components, key=lambda each: each.name)
    return [n for c in parts for n in (c.observed, c.expected, c.recommendation.interval)]


@pytest.fixture(scope="module")
def whole(conveyors, orders):
    return review(conveyors, orders)


def test_the_whole_history(whole, conveyors, orders):
    later = orders[orders[DATE] > END]
    assert whole.total.observed == (later["Order type"] == "Breakdown").sum()
    assert (whole.start_date, whole.end_date, whole.warnings) == (END, orders[DATE].max(), [])
    fresh = studyrunner.run(conveyors / "config.yaml", data={"path": orders, "end": None})
    advice = {each.name: each.recommendation.interval for each in fresh.components}
    assert {each.name: each.recommendation.interval for each in whole.components} == approx(advice)


@pytest.mark.parametrize("start", ["2024-07-01", "2024-05-01", "2022-03-15"])
def test_any_overlap_gives_the_same_review(start, whole, conveyors, orders):
    export = orders[orders[DATE] >= start].sample(frac=1, random_state=0)
    assert answers(review(conveyors, export)) == approx(answers(whole))


def test_other_formats_headers_and_column_order(whole, conveyors, orders, tmp_path):
    export = orders[orders[DATE] >= "2024"].iloc[:, ::-1].assign(Component="drive", Site=1)
    dates = pd.to_datetime(export[DATE])
    timed = export.assign(**{DATE: dates}).rename(columns=str.upper)
    timed.to_excel(tmp_path / "a.xlsx", sheet_name="Export 2025", index=False)
    german = export.assign(**{DATE: dates.dt.strftime("%d.%m.%Y")})
    german.to_csv(tmp_path / "b.txt", sep=";", decimal=",", encoding="utf-16", index=False)
    for name in ("a.xlsx", "b.txt"):
        assert answers(review(conveyors, tmp_path / name)) == approx(answers(whole))


def test_decimal_commas_and_unclear_dates_are_read_as_in_the_study(study, tmp_path):
    days = ["13/01/2020", "20/05/2020", "25/08/2020", "15/12/2020", "28/03/2021"]
    old = "".join(f"{day};failure;1.000,50\n" for day in days)
    new = "".join(f"{day};failure;2.000,25\n" for day in ("01/07/2021", "03/10/2021"))
    for name, rows in (("old.csv", old), ("new.csv", new)):
        (tmp_path / name).write_text(f"Date;Event;Cost\n{rows}")
    found = review(study(tmp_path / "old.csv", Ck="log"), tmp_path / "new.csv")
    cost = found.components[0].costs.Ck
    assert (found.end_date, cost.expected, cost.observed) == ("2021-10-03", 1000.5, 2000.25)


def test_rows_after_a_fixed_end_count_once(whole, conveyors, orders, tmp_path):
    ahead = orders[orders[DATE] <= "2025-03"]
    folder = studyrunner.run(conveyors / "config.yaml", data={"path": ahead}).save(tmp_path / "a")
    for export in (orders, orders[orders[DATE] > END], orders[orders[DATE] > "2025-03"]):
        assert answers(review(folder, export)) == approx(answers(whole))


def test_orders_that_were_still_open_give_way_to_the_new_export(whole, conveyors, orders, tmp_path):
    planned = [[n, "Preventive", "CV-02", "Fit new belt", f"202{n}-01-15", 2] for n in (5, 6, 7)]
    old = pd.concat([orders[orders[DATE] <= END], pd.DataFrame(planned, columns=orders.columns)])
    folder = studyrunner.run(conveyors / "config.yaml", data={"path": old}).save(tmp_path / "a")
    for export in (orders, orders[orders[DATE] > END]):
        assert answers(review(folder, export)) == approx(answers(whole))


def test_a_late_entry_is_added_and_a_corrected_date_is_not(whole, conveyors, orders, codes):
    late = pd.DataFrame([[1, "Breakdown", "CV-01", "Replace belt", END, 2]], columns=orders.columns)
    found = review(conveyors, pd.concat([late, orders[orders[DATE] > END]]))
    assert (found.total.observed, found.data.failures) == (
        whole.total.observed + 1,
        whole.data.failures + 1,
    )
    corrected = orders.copy()
    corrected.loc[orders.index[orders["Order type"] == "Breakdown"][20], DATE] = "2023-02-02"
    found = review(conveyors, corrected)
    assert (answers(found), codes(found)) == (approx(answers(whole)), {"history_differs"})


def test_a_separate_log_of_failures(study, log_of, renewals, tmp_path):
    log = log_of(renewals())
    old, failed = log["Date"] < "2023", log["Event"] == "failure"
    log = log.drop(columns="Event")
    folder = study(log[old], {"failure_log": log[old & failed]})
    log[failed].to_csv(tmp_path / "failures.csv", index=False)
    found = review(folder, log[~old], data={"failure_log": tmp_path / "failures.csv"})
    assert found.total.observed == (~old).sum()
    with pytest.raises(StudyError, match=r"data\.failure_log=FILE"):
        review(folder, log)


def shifted(orders):
    return orders.assign(**{DATE: pd.to_datetime(orders[DATE]) + pd.Timedelta(days=3)})


@pytest.mark.parametrize(
    ("export", "message"),
    [
        (lambda o: o[o[DATE] <= END], "nothing new to review: it has the same rows"),
        (lambda o: o[o[DATE] < "2023"], f"nothing new to review.*ended on {END}"),
        (lambda o: o[o[DATE] > "2025-03"], f"doesn't continue.*from {END} or earlier"),
        (lambda o: o.assign(Equipment="X" + o["Equipment"]), "none of the study's assets"),
        (shifted, "doesn't continue.*rows are not in orders.csv"),
        (lambda o: o[o["Description"].str.contains("belt", case=False)], "lacks .* replacements"),
        (lambda o: o.drop(columns="Order type"), "no column 'Order type'"),
        (lambda o: o.assign(**{DATE: "soon"}), "no cell can be read"),
    ],
)
def test_an_export_that_does_not_continue_the_study(export, message, conveyors, orders):
    with pytest.raises(StudyError, match=message):
        review(conveyors, export(orders))


def test_the_user_can_confirm_that_a_gap_was_quiet(conveyors, orders):
    export = orders[orders[DATE] > "2025-03"]
    found = review(conveyors, export, data={"start": END})
    assert found.total.observed == (export["Order type"] == "Breakdown").sum()
    with pytest.raises(StudyError, match="leaves a gap"):
        review(conveyors, export, data={"start": "2025-03-01"})


def test_a_gap_in_the_meter_readings(study, renewals):
    log = pd.DataFrame(renewals(until=3000), columns=["Asset", "Hour meter", "Event"])
    folder = study(log[log["Hour meter"] < 1000], {"meter": "Hour meter"})
    with pytest.raises(StudyError, match="meters ran unusually far"):
        review(folder, log[log["Hour meter"] > 2000])


def test_a_bad_row_is_named_by_its_place_in_the_export(whole, conveyors, orders, tmp_path):
    export = orders[orders[DATE] > END].reset_index(drop=True)
    export.loc[len(export)] = [1, "Breakdown", "CV-01", "Replace belt", "soon", 2]
    export.to_csv(tmp_path / "new.csv", index=False)
    with pytest.raises(StudyError, match=f"^new.csv, row {len(export) + 1}, .*data.bad_rows=skip"):
        review(conveyors, tmp_path / "new.csv")
    found = review(conveyors, tmp_path / "new.csv", data={"bad_rows": "skip"})
    assert answers(found) == approx(answers(whole))
