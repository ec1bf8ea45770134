import re
import webbrowser
from pathlib import Path

import pytest

ADVICE = Path(__file__).parents[1] / "cases/advice"
FLEET = f"{ADVICE}/fleet_no_wear.csv data.group=component Ck=5 Cp=1"


@pytest.mark.parametrize(
    "line", [FLEET, *(f"component={name}" for name in ("clutch", "cardan", "pumps", "car_fleet"))]
)
def test_the_summary_fits_a_screen(line, cli):
    out = cli(line).out
    assert len(out.splitlines()) <= 34
    assert " match\n" not in out
    assert "weibull" not in out


def test_checks_show_their_count_and_their_misses(cli):
    out = cli("params.shape=2 params.scale=9 Ck=5 Cp=1 expect={fit.b10:1,fit.params.shape:2}").out
    assert "1 of 2 match" in out
    assert ("fit.b10" in out, "fit.params.shape" in out) == (True, False)


def test_one_line_for_each_kind_of_warning(cli):
    (line,) = [line for line in cli(FLEET).out.splitlines() if line.startswith("Warning")]
    assert re.match(r"Warning \(uncertain_saving\) for (t\d+, ){3}t\d+ and \d+ more\.", line)


def test_one_time_unit(cli):
    assert "every 1 time unit." in cli("params={shape:2.5,scale:2.0282} Ck=5 Cp=1").out


def test_open(cli, monkeypatch):
    opened = []
    monkeypatch.setattr(webbrowser, "open", lambda url: opened.append(url) or len(opened) == 1)
    line = "params.shape=2 params.scale=9 Ck=5 Cp=1 --open"
    done = cli(line, report=True)
    assert (opened, done.err) == ([(done.folder / "report.html").as_uri()], "")
    assert "No browser" in cli(line, report=True).err
    assert "output.report=false" in cli(line).err


def test_an_interval_that_saves_nothing_is_not_simply_advised(cli, write):
    lives = [
        (site, scale * (1 + n / 6)) for site, scale in (("a", 50), ("b", 90)) for n in range(16)
    ]
    write({"c.csv": "site,time\n" + "".join(f"{site},{age}\n" for site, age in lives)})
    out = cli("c.csv data.covariates=site Ck=1.15 Cp=1").out
    assert "planning saves under 1%" in out.splitlines()[0]
    out = cli("-m params={shape:2.5,scale:9} Ck=1.3,5 Cp=1").out
    assert "At 1 of them the interval saves under 1%" in out
