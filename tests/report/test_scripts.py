"""What the reader can move, sort and filter, against the product's own numbers."""

import math
from pathlib import Path

import pytest
from pytest import approx

ADVICE = Path(__file__).parents[1] / "cases/advice"
PART = "params.shape=2.5 params.scale=1000"
STUDIES = [
    PART,
    "params.shape=40 params.scale=1e-3 discount_rate=100",
    f"{PART} cost=block_replacement",
    f"{PART} cost=minimal_repair",
    f"{PART} constraints.min_reliability=0.9",
    f"{PART} cost=delay_time cost.Ci=0.2 cost.defect_rate=0.002 cost.detection=0.7",
    f"{PART} cost=imperfect_service cost.Cs=0.2 cost.q=0.3 cost.services=3",
    "distribution=weibull3 params={shape:1.5,scale:50,location:200}",
    "distribution=lognormal params={mu:5,sigma:0.4} cost=block_replacement discount_rate=0.001",
    f"{ADVICE}/weak_batch.csv",
    f"{ADVICE}/pm_hides_wear.csv",
    f"{ADVICE}/zero_saving.csv prior.shape=[2,4]",
]


def shown(page, name):
    return float(page.get_attribute(f"output[name={name}]", "data-value"))


@pytest.mark.parametrize("study", STUDIES, ids=lambda study: study[-40:])
def test_what_if_gives_what_a_run_gives(study, cli, opened):
    line = f"{study} uncertainty.samples=0"
    first = cli(f"{line} Ck=6 Cp=1 --json output.dir=out", report=True).result
    page, usual = opened(Path("out").absolute()), first["recommendation"]["interval"] or 100
    for Ck, Cp, factor in ((6, 1, 1), (40, 1.5, 0.37), (3, 1, 1.9), (2, 2.5, 1.01)):
        interval = usual * factor
        for name, value in {"Ck": Ck, "Cp": Cp, "interval": interval}.items():
            page.fill(f"input[name={name}]", repr(value))
        result = cli(f"{line} Ck={Ck} Cp={Cp} evaluate_at={interval} --json").result
        advised, cost = result["recommendation"], result["evaluated"][0]["cost"]
        assert shown(page, "cost") == approx(cost, rel=1e-4)
        assert shown(page, "best") == approx(advised["interval"] or math.inf, rel=2e-3)
        assert shown(page, "least") == approx(advised["cost"], rel=1e-4)
        if advised["saving"] is not None:
            assert shown(page, "best_saving") == approx(advised["saving"], abs=1e-4)
            saving = 1 - cost / result["run_to_failure"]["cost"]
            assert shown(page, "saving") == approx(saving, abs=3e-4)


def test_what_if_for_steps_modes_and_hidden_failures(cli, opened, write):
    lives = "".join(f"{50 + 7 * n},wear\n{9 + 23 * n},shock\n" for n in range(12))
    write({"m.csv": "time,mode\n" + lives})
    for line in (
        "m.csv data.mode=mode modes.shock.Ck=20 Cp=1",
        "m.csv distribution=empirical data.mode=none Cp=1",
        f"{PART} cost=failure_finding cost.Ci=1 cost.Cd=0.4 cost.renews=false",
    ):
        line += " Ck=9 evaluate_at=[61.5] uncertainty.samples=0"
        page, result = opened(cli(line, report=True).folder), cli(line, "--json").result
        page.fill("input[name=interval]", "61.5")
        assert shown(page, "cost") == approx(result["evaluated"][0]["cost"], rel=1e-4)
        assert shown(page, "best") == approx(result["recommendation"]["interval"], rel=2e-3)


def test_what_if_finds_no_optimum_on_a_discounted_curves_level_end(cli, opened):
    line = "distribution=lognormal params={mu:5,sigma:1} cost=minimal_repair discount_rate=0.003"
    page = opened(cli(f"{line} Ck=1.2 Cp=1", report=True).folder)
    assert page.inner_text("output[name=best]") == "Run to failure"


def test_the_caption_names_only_what_is_drawn(cli, opened):
    page = opened(cli("component=clutch uncertainty.samples=0", report=True).folder)
    assert "Grey" not in page.inner_text(".what-if figcaption")
    page.fill("input[name=interval]", "5000")
    assert "Grey: no data" in page.inner_text(".what-if figcaption")


def test_the_sliders_move_the_curve(cli, opened):
    page = opened(cli(f"{PART} Ck=2.5 Cp=1", report=True).folder)
    before = page.inner_html(".what-if svg")
    page.locator("input[type=range]").first.fill("0.3")  # twice Ck
    assert page.input_value("input[name=Ck]") == "4.99"
    assert page.inner_text("output[name=best]") == "493.6 time units"
    assert page.inner_html(".what-if svg") != before
    page.fill("input[name=Ck]", "1e12")
    assert page.inner_text("output[name=best]").endswith("or less")
    page.fill("input[name=Cp]", "-1")
    assert page.locator(".what-if.stale").count() == 1
    page.click(".what-if button")
    assert page.inner_html(".what-if svg") == before


def column(page, place):
    cells = page.locator(".sortable").first.locator(f"td:nth-child({place})")
    return cells.all_text_contents()


def test_a_fleet_sorts_filters_and_has_every_curve(cli, opened, browser):
    done = cli(f"{ADVICE}/fleet_no_wear.csv data.group=component Ck=5 Cp=1", report=True)
    rows, page = done.table("summary.csv"), opened(done.folder)
    page.click("th:has-text('Interval')")
    by_interval = sorted(rows, key=lambda row: float(row["interval"] or "inf"))
    assert column(page, 1) == [row["component"] for row in by_interval]
    page.click("th:has-text('Component')")
    page.click("th:has-text('Component')")
    assert column(page, 1) == [f"t{number}" for number in range(19, -1, -1)]
    page.fill("input[type=search]", "tentative interval < 900")
    short = [r for r in rows if float(r["interval"] or "inf") < 900 and r["evidence"] != "firm"]
    assert set(column(page, 1)) == {row["component"] for row in short}
    plain = browser.new_context(java_script_enabled=False).new_page()
    plain.goto(page.url)
    assert column(plain, 1) == [row["component"] for row in rows]
    assert not plain.is_visible("input[type=search]")
    assert plain.locator("section[id]:has(img, polyline)").count() == 20


def test_a_sweep_sorts_and_filters_all_its_points(cli, opened):
    done = cli(f"-m {PART} Ck=range(2,42) Cp=0.5,1,1.5,-1", report=True)
    rows, page = done.table("summary.csv"), opened(done.folder)
    assert len(column(page, 1)) == 50
    page.click(".sortable th:has-text('interval')")
    shortest = min(float(row["interval"] or "inf") for row in rows)
    assert (column(page, 1)[0], float(column(page, 4)[0])) == ("41", approx(shortest, rel=1e-3))
    page.fill("input[type=search]", "Ck>=40 cp=1.5")
    assert column(page, 1) == ["41", "40"]
    page.fill("input[type=search]", "saving>80")
    assert len(column(page, 1)) == sum(float(row["saving"] or 0) > 0.8 for row in rows) > 0
    page.fill("input[type=search]", "")
    page.click(".more")
    assert len(column(page, 1)) == 160


def test_a_part_reads_without_scripts(cli, browser):
    page = browser.new_context(java_script_enabled=False).new_page()
    page.goto((cli("component=clutch", report=True).folder / "report.html").as_uri())
    assert "286 h" in page.inner_text("h1")
    assert "What if" not in page.inner_text("body")
    assert page.locator("img").first.is_visible()


def test_what_if_corrects_the_datas_own_curve_as_a_run_does(cli, opened):
    line = f"{ADVICE}/no_wear.csv distribution=empirical Cp=1 uncertainty.samples=0"
    page = opened(cli(line, "Ck=5", report=True).folder)
    for Ck in (5, 2.2, 37):
        page.fill("input[name=Ck]", str(Ck))
        advised = cli(f"{line} Ck={Ck} --json").result["recommendation"]
        assert shown(page, "least") == approx(advised["cost"], rel=0.01)


def test_what_if_for_overhauls(cli, opened):
    page = opened(cli(f"analysis=repairable {PART} Ck=1 Cp=5", report=True).folder)
    page.fill("input[name=Cp]", "12")
    assert shown(page, "best") == approx(1000 * (12 / 1.5) ** 0.4, rel=1e-3)
