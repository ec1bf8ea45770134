"""What a log's rows mean, and when they leave the advice tentative."""

import numpy as np
import pytest
from pytest import approx

DATED = "Machine,Date,Event"


def dated(rows, installed="2020-01-01"):
    origin = np.datetime64("2020-01-01T00:00")
    new = [(name, installed, "install") for name in {row[0] for row in rows}] * bool(installed)
    return new + [(m, origin + np.timedelta64(round(t * 1440), "m"), e) for m, t, e in rows]


@pytest.fixture
def studied(cli, log):
    def studied(rows, header="machine,meter,event", more=""):
        return cli(f"{log(rows, header)} Ck=1 Cp=1 {more} --json").result

    return studied


def test_every_layout_gives_one_fit(studied, machines):
    rows = machines(4, 2, 250)
    failures = [row[:2] for row in dated(rows, None) if row[2] == "failure"]
    window = "data.start=2020-01-01 data.end=2022-09-27"
    fit = approx(studied(rows)["fit"]["params"], rel=1e-5)
    assert studied(rows[::-1])["fit"]["params"] == fit
    assert studied(rows, "system,time,event")["fit"]["params"] == fit
    assert studied(rows, "system,x,event", "data.time=x")["fit"]["params"] == fit
    assert studied(rows, "id,time,status")["fit"]["params"] == fit
    assert studied(dated(rows), DATED)["fit"]["params"] == fit
    assert studied(failures, "Machine,Date", window)["fit"]["params"] == fit


def test_an_overhaul_starts_the_age_again(studied, machines):
    rows = machines(2, 2, 250)
    joined = [("A", t, "overhaul" if e == "end" else e) for m, t, e in rows if m == "M0"]
    joined += [("A", t + 1000, e) for m, t, e in rows if m == "M1"]
    assert studied(joined)["fit"]["params"] == approx(studied(rows)["fit"]["params"])


def test_a_failure_comes_before_the_overhaul_that_it_led_to(studied):
    rows = [("A", 100, "overhaul"), ("A", 100, "repair"), ("A", 150, "repair"), ("A", 300, "end")]
    result = studied(rows, more="params.shape=2")
    assert result["fit"]["params"]["scale"] == approx(((100**2 + 200**2) / 2) ** 0.5)


def test_failures_of_unknown_age(studied, machines):
    rows = machines(4, 2, 250)
    known = studied(dated(rows), DATED)
    mixed = studied([*dated(rows), ("X", "2021-01-01", "failure")], DATED)
    assert mixed["fit"] == known["fit"]
    assert mixed["read"]["left_out"]["failures_without_start"] == 1
    assert studied(dated(rows, None), DATED)["recommendation"]["doubts"][0] == "unknown_age"


def test_data_start_after_an_install_is_a_late_start(studied, machines):
    rows = machines(4, 2, 250)
    by_date = studied(dated(rows), DATED, "data.start=2021-01-01")["fit"]["params"]
    assert by_date == approx(studied(rows, more="data.start=366")["fit"]["params"], rel=1e-5)


def test_an_improving_machine_gets_no_overhaul(studied, machines):
    rows = machines(5, 0.5, 5)
    advice = studied(rows)["recommendation"]
    assert (advice["action"], advice["interval"]) == ("run_to_failure", None)
    assert (advice["evidence"], advice["cost"]) == ("firm", approx((len(rows) - 5) / 5000))
    held = studied(rows, more="params.shape=2")["recommendation"]
    assert (held["action"], held["doubts"][0]) == ("run_to_failure", "poor_fit")


def test_doubts(studied, machines):
    def doubts(*arguments, **more):
        return studied(*arguments, **more)["recommendation"]["doubts"]

    steady, worn = machines(8, 1, 50), machines(8, 2.5, 300)
    assert doubts(worn) == []
    assert "few_failures" in doubts(machines(1, 3, 600))
    assert "poor_fit" in doubts(machines(8, 0.4, 5) + machines(8, 5, 650, seed=2))
    assert "unseen_early_life" in doubts([row for row in steady if row[1] > 600])
    assert "unseen_early_life" in doubts(dated(steady, "2015-01-01"), DATED)
    assert "set_age" in doubts(machines(8, 0.97, 50), more="current_interval=1000")
    sparse = [row for row in machines(40, 2, 750) if row[2] == "failure"]
    assert {"ends_at_failure", "only_failures"} <= set(doubts(sparse))
    gone = [row for row in worn if row[2] == "failure" and (row[0] > "M3" or row[1] < 400)]
    assert "silent_assets" in doubts(dated(gone), DATED)
    unread = [*worn, *[("M0", "?", "failure")] * 20]
    assert "many_bad_rows" in doubts(unread, more="data.bad_rows=skip")
    lives = np.cumsum(100 * np.random.default_rng(1).weibull(3, 60))
    assert "repairs_renew" in doubts([("A", age, "failure") for age in lives])
    serviced = [("A", t + 1000 * int(m[1]), e.replace("end", "PM")) for m, t, e in worn]
    assert "services_renew" in doubts(serviced)


def test_machines_that_stand_out(studied, machines, codes):
    result = studied(machines(12, 2, 400) + machines(1, 2, 180, name="Lemon"))
    assert [each["name"] for each in result["outliers"]] == ["Lemon0"]
    assert "outliers" in codes(result)


def test_no_saving_against_an_interval_that_nobody_has_seen(studied, machines, codes):
    result = studied(machines(8, 2.5, 300), more="current_interval=5000")
    assert result["recommendation"]["saving_vs_current"] is None
    assert "no_baseline" in codes(result)


@pytest.mark.parametrize(
    ("header", "rows", "said"),
    [
        ("hours,failed", [(40, 1), (55, 0), (70, 1)], "total age"),
        ("machine,time,event", [("A", 50, 1), ("A", 20, 1), ("A", 90, 1)], "total age"),
        ("machine,meter,event", [("A", 5, "failure"), ("A", 9, "PM02")], "data.failed_value"),
        ("machine,meter,event", [("A", 5, "failure"), ("A", 9, "end")], "needs two"),
        ("machine,meter,event", [("A", 9, "failure"), ("B", 9, "failure")], "very end"),
    ],
)
def test_logs_without_an_answer(header, rows, said, refused, log):
    assert said in refused(f"{log(rows, header)} Ck=1 Cp=1")
