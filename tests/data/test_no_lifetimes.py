"""Numbers that look like lifetimes and are none, and survivors that are listed elsewhere."""

import numpy as np
import pandas as pd
import pytest

from studyrunner import StudyError, run

COSTS = {"Ck": 5000, "Cp": 1000}


@pytest.fixture
def case(checkout):
    return lambda name: checkout / "tests/cases/logs" / name


@pytest.fixture
def stops(case):
    return pd.read_csv(case("stoppages.csv"), parse_dates=["Start", "End"])


@pytest.mark.parametrize("name", ["stoppages.csv", "stoppages_pt.csv"])
def test_stops_are_a_log(case, name):
    result = run(case(name), unit="h")
    assert (result.total.failures, len(result.assets)) == (48, 4)
    assert result.total.mttr == pytest.approx(5.81, abs=0.005)
    assert result.total.trend.direction == "none"
    assert run(case(name), **COSTS).recommendation.action == "run_to_failure"


@pytest.mark.parametrize(
    "columns",
    [
        {"Machine": "Machine", "Start": "From", "End": "To", "Duration (h)": "Hours"},
        {"Machine": "Line", "Start": "A", "End": "B", "Duration (h)": "Time"},
        {"Start": "Start", "End": "End", "Duration (h)": "Duration (h)"},
        {"Machine": "Machine", "Start": "Start", "End": "End"},
        {"Machine": "Machine", "Start": "Date", "Duration (h)": "Duration"},
        {"Machine": "Machine", "Start": "Date", "Duration (h)": "Hours"},
        {"Start": "Date", "Duration (h)": "Time (h)"},
    ],
)
def test_the_length_of_a_stop_never_gives_firm_advice(stops, columns):
    table = stops[list(columns)].rename(columns=columns)
    try:
        result = run(data=table, **COSTS)
    except StudyError as question:
        result = run(
            data=table,
            **COSTS,
            **question.choices[-1 if question.key == "data.status" else 0].settings,
        )
    assert "time" not in result.read.columns or "possible_duration" in result.recommendation.doubts


def test_the_user_may_say_that_they_are_lifetimes(stops):
    assert run(data=stops, **COSTS, **{"data.time": "Duration"}).data.failures == 48


def test_runs_that_fill_the_time_are_lifetimes():
    hours = np.round(500 * np.random.default_rng(0).weibull(3, 40))
    ends = pd.Timestamp("2020-01-01") + pd.to_timedelta(np.cumsum(hours + 5), "h")
    table = pd.DataFrame({"Machine": "A", "Start": ends - pd.to_timedelta(hours, "h"), "End": ends})
    found = run(data=table.assign(Hours=hours), **COSTS)
    assert found.recommendation == run(data=list(hours), **COSTS).recommendation


@pytest.mark.parametrize("costs", [COSTS, {}])
def test_time_in_service_and_failures_give_an_mtbf_and_no_interval(case, costs, cli, codes):
    done = cli([str(case("exposure_and_count.csv")), *(f"{k}={v}" for k, v in costs.items())])
    result = run(case("exposure_and_count.csv"), **costs)
    assert (result.total.failures, result.total.exposure) == (226, 44_334)
    assert (result.recommendation.interval, "no_lifetimes" in codes(result)) == (None, True)
    assert cli("verify", done.folder).code == 0


def test_exposures_under_other_headers(case, codes):
    table = pd.read_csv(case("exposure_and_count.csv"))
    renamed = table.set_axis(["Conveyor", "Operating hours", "No. of breakdowns"], axis=1)
    assert run(data=renamed, **COSTS).total.mtbf == pytest.approx(44_334 / 226)
    assert (
        "possible_exposure" in run(data=table.drop(columns="Unit"), **COSTS).recommendation.doubts
    )
    named = {"data.exposure": "a", "data.count": "b"}
    assert run(data=table.set_axis(["Unit", "a", "b"], axis=1), **named).total.failures == 226
    with pytest.raises(StudyError, match="Use analysis=overview"):
        run(data=table, analysis="interval", **COSTS)


def test_a_frequency_table_stays_one(codes):
    table = pd.DataFrame(
        {"Class": ["0-100", "100-200", "200-300", "300-400"], "Hours": [50, 150, 250, 350]}
    )
    result = run(data=table.assign(Failures=[1, 11, 12, 4]), **COSTS)
    assert (result.data.failures, "possible_exposure" in codes(result)) == (28, False)


def test_survivors_on_another_sheet(case, cli):
    path = str(case("survivors_on_other_sheet.xlsx"))
    for more in ([], ["data.in_service=In service"]):
        done = cli([path, "data.sheet=Removed", "Ck=5000", "Cp=1000", *more])
        assert "Read 50 failures and 210 suspensions" in done.out
        assert "run to failure" in done.out.splitlines()[0]
        assert cli("verify", done.folder).code == 0
    alone = {"data.sheet": "Removed", "data.in_service": "none"}
    assert run(path, **COSTS, **alone).data.suspensions == 0


def test_a_sheet_that_may_hold_survivors_is_a_doubt(xlsx, tmp_path):
    removed = [["Hours"], *([10 * n] for n in range(20, 50))]
    (tmp_path / "a.xlsx").write_bytes(
        xlsx(A=removed, B=[["Serial", "Age (h)"], ["x", 900], ["y", 800]])
    )
    keys = {**COSTS, "data.sheet": "A"}
    assert "other_sheet" in run(tmp_path / "a.xlsx", **keys).recommendation.doubts
    assert run(tmp_path / "a.xlsx", **keys, **{"data.in_service": "B"}).data.suspensions == 2


def test_survivors_in_a_file_are_the_same_as_rows_of_the_table(cli, write):
    removed = "Part,Hours,State\na,50,failed\na,70,failed\na,90,PM\nb,20,failed\nb,40,failed\n"
    write(
        {"r.csv": removed, "s.csv": "Age (h),Part\n80,a\n60,b\n", "km.csv": "Age (km),Part\n8,a\n"}
    )
    write({"all.csv": f"{removed}a,80,running\nb,60,running\n"})
    keys = "data.group=Part Ck=5 Cp=1"
    done = cli(f"r.csv data.in_service=s.csv {keys}")
    assert done.table("summary.csv") == cli(f"all.csv {keys}").table("summary.csv")
    assert cli("verify", done.folder).code == 0
    assert "Convert them all to one unit" in cli(f"r.csv data.in_service=km.csv {keys}").err
