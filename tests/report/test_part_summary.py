"""A single part's first lines: what to change, and what that saves against today."""

import pytest

from studyrunner import words

COSTS = "Ck=5000 Cp=1000 currency=EUR"
WORN = f"params={{shape:3,scale:400}} {COSTS}"
# By numerical integration: the optimum is 201.04, and costs 7.578 per unit of time. Replacing at
# 400 costs 10.924, at 182.6 it costs 7.641, and running to failure costs 13.998.


@pytest.mark.parametrize(
    ("keys", "first"),
    [
        ("unit=h", "Replace every 201 h. Against running to failure, that saves 45.9%."),
        (
            "unit=day units=10",
            "Replace every 201 days. Against running to failure, that saves about 23,400 EUR a "
            "year (46%) on 10 units.",
        ),
        (
            "unit=day current_interval=400",
            "Replace every 201 days instead of every 400 days. Against today's practice, that "
            "saves about 1,220 EUR a year (31%) on one unit.",
        ),
        ("unit=day current_interval=201", "Replace every 201 days, as today."),
        (  # 1,000 e^-1 / (400 (1 - e^-1)) = 1.455 a day is spent on planned work
            "unit=day params={shape:1,scale:400} current_interval=400",
            "Run to failure instead of planned work every 400 days: prevention doesn't pay. "
            "Against today's practice, that saves about 531 EUR a year (10%) on one unit.",
        ),
    ],
)
def test_the_first_line_says_the_saving_and_nothing_repeats_it(keys, first, cli):
    out = cli(f"{COSTS if 'params' in keys else WORN} {keys}").out
    assert out.splitlines()[0] == f"study: {first}"
    assert out.count("saves") == first.count("saves")


def test_the_round_interval_comes_with_its_cost(cli):
    assert "6 months, which costs 0.8% more" in cli(f"{WORN} unit=day").out


@pytest.mark.parametrize("fleet", ["", "components={belt:{Cp:1000}}"])
def test_with_a_round_plan_the_first_lines_are_the_round_intervals(fleet, cli):
    text = " ".join(cli(f"{WORN} unit=day ages=[10] plan.round=true {fleet}").out.split())
    # (13.998 - 7.641) * 365.25 = 2,322
    assert "every 6 months. Against running to failure, that saves about 2,320 EUR" in text


def test_whole_days_keep_to_a_constraint(cli):
    # The limit is 400 (-ln 0.95)^(1/3) = 148.6 days, so the nearest whole day would break it.
    assert "every 148 days." in cli(f"{WORN} unit=day constraints.min_reliability=0.95").out


def test_tentative_advice_gives_its_doubt_first_and_its_saving_later(cli, write):
    write({"few.csv": "time\n410\n525\n640\n700\n820\n"})
    first, *rest = cli("few.csv unit=day Ck=5000 Cp=1000").out.splitlines()
    assert first.startswith("few: Probably replace every")
    assert "saves" not in first
    assert sum("probably saves about" in line for line in rest) == 1


@pytest.mark.parametrize(
    ("time", "year", "text"),
    [
        (730.5, 365.25, "2 years"),
        (0.75, 1, "9 months"),
        (42, 365.25, "6 weeks"),
        (282, 365.25, None),
        (42, None, None),
    ],
)
def test_calendar_units(time, year, text):
    assert words.calendar_span(time, year) == text


def test_days_are_whole_from_ten_on():
    assert [words.age(days, "day") for days in (90.8, 2.5)] == ["91 days", "2.5 days"]
    assert words.ages((147.8, 176.9), "days") == "148 to 177 days"
