import math

import pytest
from pytest import approx

import studyrunner

PART = {"params": {"shape": 2.5, "scale": 1000}, "Ck": 5, "Cp": 1}


@pytest.mark.parametrize(
    ("context", "written", "plain"),
    [
        ({"unit": "day"}, {"tp": "4 h", "tk": "2 weeks"}, {"tp": 1 / 6, "tk": 14}),
        (
            {"unit": "Hours"},
            {"tp": "90min", "tk": [["1 day", 5], [2000, "1 d"]]},
            {"tp": 1.5, "tk": [[24, 5], [2000, 24]]},
        ),
        ({"unit": "h"}, {"discount_rate": "5%/year"}, {"discount_rate": math.log(1.05) / 8766}),
        ({"unit": "day"}, {"discount_rate": "0.1 per year"}, {"discount_rate": 0.1 / 365.25}),
        ({"unit": "km"}, {"evaluate_at": ["100 miles", 5]}, {"evaluate_at": [160.9344, 5]}),
        (
            {"unit": "h", "usage": "4000 h/year"},
            {
                "current_interval": "3 months",
                "tp": "2 day",
                "tk": "72 h",
                "discount_rate": "5% a year",
            },
            {"current_interval": 1000, "tp": 48, "tk": 72, "discount_rate": math.log(1.05) / 4000},
        ),
        (
            {"unit": "km", "usage": "240 km/day"},
            {"tp": "1 h", "tk": "1 day", "current_interval": "1 week"},
            {"tp": 10, "tk": 240, "current_interval": 1680},
        ),
        (
            {"unit": "day", "usage": "8 h/day"},
            {"current_interval": "800 h"},
            {"current_interval": 100},
        ),
        (
            {"unit": "day"},
            {"cost": {"name": "delay_time", "Ci": 0.1, "defect_rate": "7/week"}},
            {"cost": {"name": "delay_time", "Ci": 0.1, "defect_rate": 1}},
        ),
    ],
)
def test_a_value_with_a_unit_is_the_plain_number_and_archives(cli, context, written, plain):
    found, expected = (studyrunner.run(PART | context | keys) for keys in (written, plain))
    for key in ("interval", "cost", "availability", "saving_vs_current"):
        assert found["recommendation"].get(key) == approx(expected["recommendation"].get(key))
    assert [e["interval"] for e in found["evaluated"]] == approx(plain.get("evaluate_at", []))
    assert cli("verify", found.save()).code == 0


def test_the_unit_may_come_from_the_data(cli, tmp_path):
    (tmp_path / "t.csv").write_text("Life (days)\n41\n52\n64\n70\n")
    written = cli(["t.csv", "Ck=5", "Cp=1", "tp=6 h", "tk=1 week"])
    plain = cli("t.csv Ck=5 Cp=1 tp=0.25 tk=7")
    assert written.table("candidates.csv") == plain.table("candidates.csv")
    assert cli("verify", written.folder).code == 0
    swept = cli(["-m", "t.csv", "Ck=5", "Cp=1", "tp=6 h,1 day", "tk=7"]).table("summary.csv")
    assert f"every {float(swept[0]['interval']):.0f} days" in plain.out


@pytest.mark.parametrize("costs", ["tp,tk\na,6 h,1 week", "tp (h),tk\na,6,7", "tp;tk\na;6,0 h;7"])
def test_units_in_a_cost_table(cli, tmp_path, costs):
    (tmp_path / "t.csv").write_text("part,days\na,41\na,52\na,64\na,70\n")
    (tmp_path / "c.csv").write_text(f"component{';' if ';' in costs else ','}{costs}\n")
    line = "t.csv data.group=part Ck=5 Cp=1 --json"
    found, plain = cli(line, "fleet.costs=c.csv").result, cli(line, "tp=0.25", "tk=7").result
    assert found["components"] == plain["components"]


def test_money_is_labelled_and_given_for_a_year(cli, codes):
    line = "params.shape=1 params.scale=1000 Ck=500 Cp=1 unit=h currency=EUR"
    assert "yearly" not in cli(line, "--json").result
    assert "0.5 EUR per h" in cli(line).out
    assert "2,000 EUR a year on one unit" in cli(line, "usage=4000 h/year").out
    assert "assumed_usage" in codes(cli(line, "current_interval=2 weeks", "--json").result)


@pytest.mark.parametrize(
    ("more", "named"),
    [
        (["unit=km", "current_interval=2 weeks"], "tie the two with usage"),
        (["current_interval=2 weeks"], "Set unit"),
        (["unit=h", "current_interval=2 fortnights"], "can't be put in 'h'"),
        (["unit=h", "current_interval=2/week"], "like 4 h"),
        (["unit=h", "discount_rate=5 h"], "like 5%/year"),
        (["unit=h", "usage=lots"], "such as 4000 h/year"),
        (["unit=h", "usage=30 h/day"], "more than all the time"),
        (["unit=km", "usage=30 cycles/day"], "Give the usage in that unit"),
    ],
)
def test_a_conversion_that_cannot_be_made_is_refused(refused, more, named):
    assert named in refused("params.shape=2 params.scale=9 Ck=5 Cp=1", *more)


def test_labour_has_the_unit_of_its_header(cli, tmp_path):
    (tmp_path / "c.csv").write_text("component,hours_planned (min),hours_failure\nstudy,90,6\n")
    part = PART | {"components": {"study": {}}, "unit": "day", "plan": {"max_hours": 99}}
    found = studyrunner.run(part, fleet="c.csv")["plan"]["cap"]
    assert found == studyrunner.run(part, hours_planned=1.5, hours_failure=6)["plan"]["cap"]
