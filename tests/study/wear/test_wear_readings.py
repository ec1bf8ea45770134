"""Layouts, replacements, doubts and bad input. Straight lines give the expected values."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import studyrunner

RATES = {"North": 0.004, "South": 0.005, "East": 0.006, "West": 0.003}
LEFT = {name: 8 / rate - 1000 for name, rate in RATES.items()}
LIMIT = "wear.limit=12"


def belts(error=0.01, power=1.0):
    rng = np.random.default_rng(1)
    rows = [
        (name, t, round(20 - 1000 * rate * (t / 1000) ** power + error * rng.normal(), 2))
        for name, rate in RATES.items()
        for t in range(0, 1001, 100)
    ]
    return pd.DataFrame(rows, columns=["Belt", "Hours", "Thickness"])


def remaining(result):
    return {unit["name"]: unit["remaining"] for unit in result["units"]}


def dated(frame):
    days = pd.Timestamp("2020-01-01") + pd.to_timedelta(frame.Hours, "D")
    return frame.assign(Hours=days.dt.strftime("%Y-%m-%d")).rename(columns={"Hours": "Date"})


def wide(frame, index, columns):
    return frame.pivot(index=index, columns=columns, values="Thickness").reset_index()


def after_a_worn_part(frame, shift):
    old = frame.assign(Thickness=20 - 0.007 * frame.Hours)
    return pd.concat([old, frame.assign(Hours=frame.Hours + shift)])


FORMS = {
    "long": lambda f: f,
    "shuffled": lambda f: f.sample(frac=1, random_state=0),
    "columns": lambda f: wide(f, "Hours", "Belt"),
    "rows": lambda f: wide(f, "Belt", "Hours"),
    "rows with units": lambda f: wide(f.assign(Hours=f.Hours.astype(str) + " h"), "Belt", "Hours"),
    "dated": dated,
    "dated rows": lambda f: wide(dated(f), "Belt", "Date"),
    "empty cells": lambda f: f.assign(Thickness=f.Thickness.where(f.Hours != 300)),
    "units in cells": lambda f: f.assign(Thickness=f.Thickness.astype(str) + " mm"),
    "repeats": lambda f: pd.concat([f, f]),
    "meter": lambda f: f[f.Hours > 200].assign(Hours=f.Hours + 50_000),
    "replaced": lambda f: after_a_worn_part(f, 1100),
    "replaced at once": lambda f: after_a_worn_part(f, 1000),
    "clock restarts": lambda f: after_a_worn_part(f, 0),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_lines_crossings(form, wear):
    result = wear(FORMS[form](belts()), LIMIT)
    assert remaining(result) == approx(LEFT, rel=0.02)
    assert list(remaining(result)) == ["East", "South", "North", "West"]


def test_dates(wear):
    due = pd.Timestamp("2020-01-01") + pd.Timedelta(days=8 / 0.006)
    by_usage = wear(belts(), f"{LIMIT} usage=1h/day wear.as_of=2022-09-27")
    for result in (wear(dated(belts()), LIMIT), by_usage):
        assert abs((pd.Timestamp(result["units"][0]["date"]) - due).days) < 6


def test_gauge_error_one_reading_and_no_wear(wear, codes):
    others = [("One", 500, 17.7), *(("Idle", t, 20.0) for t in range(0, 1001, 100))]
    frame = pd.concat([belts(0.3), pd.DataFrame(others, columns=belts().columns)])
    result = wear(frame, LIMIT)
    assert "backward_steps" in codes(result)
    assert result["fit"]["params"]["gauge_error"] == approx(0.3, rel=0.35)
    left = remaining(result)
    assert left["South"] == approx(600, rel=0.2)
    assert 1000 < left["One"] < 2500
    assert (left["Idle"] or np.inf) > 10_000


def test_wear_that_speeds_up(wear):
    result = wear(belts(0.03, power=2), LIMIT)
    assert remaining(result)["North"] == approx(1000 * 2**0.5 - 1000, rel=0.05)
    assert "curved_wear" in result["recommendation"]["doubts"]


def test_one_unit_that_takes_off(lasers, wear):
    lasers.loc[(lasers.Laser == "L4") & (lasers.Hours == 4000), "Percent"] = 8.5
    assert "speeds_up" in wear(lasers)["recommendation"]["doubts"]


def test_a_mistyped_last_reading(lasers, wear, refused):
    last = (lasers.Laser == "L4") & (lasers.Hours == 4000)
    lasers.loc[last, "Percent"] = 61.4
    assert wear(lasers)["recommendation"]["doubts"][0] == "outlier"
    lasers.loc[last, "Percent"] = 0.614
    lasers.to_csv("r.csv", index=False)
    assert "from 5.95 to 0.614" in refused("r.csv analysis=wear wear.limit=10")


def test_units_without_names_give_no_firm_advice(checkout, wear):
    mixed = pd.read_csv(checkout / "conf/component/belts.csv").head(44).drop(columns="Belt")
    assert "large_scatter" in wear(mixed, LIMIT)["recommendation"]["doubts"]


def test_an_unclear_jump_is_asked_about(wear, refused):
    frame = belts()
    frame.loc[(frame.Belt == "East") & (frame.Hours >= 800), "Thickness"] += 2.5
    assert wear(frame, f"{LIMIT} data.jumps=replacement")["data"]["replacements"] == 1
    assert "large_jump" in wear(frame, f"{LIMIT} data.jumps=error")["recommendation"]["doubts"]
    question = refused(f"r.csv analysis=wear {LIMIT}")
    assert ("data.jumps=replacement" in question, "Ck" in question) == (True, False)
    frame["Note"] = np.where((frame.Belt == "East") & (frame.Hours == 800), "replaced", "")
    assert wear(frame, LIMIT)["data"]["replacements"] == 1


@pytest.mark.parametrize(
    ("last", "keys", "message"),
    [
        (0, f"analysis=wear {LIMIT}", "only one reading for each unit"),
        (1000, "analysis=wear wear.limit=19", "Every unit has already passed"),
        (1000, "analysis=wear", "needs wear.limit"),
        (1000, f"analysis=wear {LIMIT} Ck=5", "Give both"),
        (1000, f"analysis=wear {LIMIT} wear.start=3", "must be above"),
        (1000, "data.reading=Thickness Ck=5 Cp=1", "Set analysis=wear"),
    ],
)
def test_bad_input(last, keys, message, refused):
    belts().query(f"Hours <= {last}").to_csv("r.csv", index=False)
    assert message in refused(f"r.csv {keys}")


@pytest.mark.parametrize("seed", range(4))
def test_flat_readings_are_not_past_the_limit(seed, cli):
    flat = belts().assign(Thickness=np.random.default_rng(seed).normal(20, 0.05, 44).round(2))
    flat.to_csv("r.csv", index=False)
    done = cli(f"r.csv analysis=wear {LIMIT}")
    assert "don't move towards" in done.err or "no clear wear" in done.out


def test_python_sweeps_and_init(cli):
    result = studyrunner.run(data=belts(), analysis="wear", wear={"limit": 12})
    assert remaining(result) == approx(LEFT, rel=0.02)
    belts().to_csv("r.csv", index=False)
    assert "Fill in wear.limit" in cli("init r.csv analysis=wear").out
    swept = cli("r.yaml -m wear.limit=11,12")
    assert "least remaining life" in swept.out
    left = [float(row["remaining"]) for row in swept.table("summary.csv")]
    assert left == approx([500, 333], rel=0.02)


def test_the_documented_example(cli, checkout):
    done = cli("component=belts", report=True)
    assert done.out.splitlines()[0] in (checkout / "docs/wear.md").read_text("utf-8")
    assert cli("verify", done.folder).code == 0
    assert "every 183 days" in cli(["component=belts", "wear.interval=6 month"]).out


def test_real_belts(public_data, cli):
    result = cli(["analysis=wear", "wear.limit=25", "--json"], public_data("belt-wear.csv")).result
    assert result["data"] == {"readings": 460, "units": 60, "replacements": 0}
