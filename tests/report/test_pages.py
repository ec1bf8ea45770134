"""Each kind of report in a real browser."""

from xml.etree import ElementTree

import pytest

NAMES = ["<b>x</b>", "=1+1", "$a_b$", "[red]", "../x", "$\\bad{$", "漢字\x1b[31m"]
PART = "params.shape=2.5 params.scale=1000 Ck=5 Cp=1"
WIDE = str(
    [["pump", *(f"criterion_{n}" for n in range(15))], ["A", *[1000] * 15], ["B", *[2000] * 15]]
).replace(" ", "")
PAGES = {
    "component=clutch current_interval=500": "Replace every 286 h",
    "component=cardan_matrix": "Choose 350",
    f"analysis=matrix matrix.rows={WIDE}": "Choose B",
    "component=car_fleet": "90,898",
    "component=pumps": "planned work on 4 of 5",
    "-m component=clutch normalization=glob(*)": "286 to 308 h",
    "-m component=clutch Ck=500,3000,4000 Cp=range(300,900,100)": "18 points",
    "-m component=clutch Ck=2000,3000 Cp=500,600 ranking=glob(*)": "24 points",
    f"{PART} params.shape=0.8 tp=1 tk=5": "Run to failure",
    f"{PART} constraints.max_cost=0.001": "No interval",
}


@pytest.mark.parametrize(("line", "decision"), PAGES.items(), ids=PAGES.values())
def test_the_decision_comes_first_on_a_desk_a_phone_and_paper(line, decision, cli, opened):
    page = opened(cli(line, report=True).folder)
    assert decision in page.inner_text("h1")
    assert page.locator("figure").count() >= 1
    for media, width in (("screen", 1280), ("screen", 360), ("print", 680)):  # A4 less its margins
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 700})
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.locator("h1").bounding_box()["y"] < 100
    assert page.pdf().startswith(b"%PDF")


@pytest.mark.parametrize("kind", ["fleet", "matrix", "sweep"])
def test_names_stay_text(kind, cli, opened, tmp_path):
    lives = "".join(f"{name},{age + n}\n" for n, name in enumerate(NAMES) for age in (50, 70, 80))
    (tmp_path / "fleet.csv").write_text(f"part,time\n{lives}", "utf-8")
    scores = "".join(f"{name},{n + 1},{n * n + 1}\n" for n, name in enumerate(NAMES))
    (tmp_path / "matrix.csv").write_text(f"name,<b>y</b>,=2+2\n{scores}", "utf-8")
    cases = "".join(f"  '{name}': {{Ck: {n + 5}}}\n" for n, name in enumerate(NAMES[:-1]))
    (tmp_path / "sweep.yaml").write_text(
        f"params: {{shape: 2, scale: 9}}\nCp: 1\ncases:\n{cases}", "utf-8"
    )
    line = {
        "fleet": "fleet.csv data.group=part Ck=5 Cp=1",
        "matrix": "matrix.csv analysis=matrix",
        "sweep": "sweep.yaml",
    }
    done = cli(line[kind], "name=[red]<b>x</b>", "unit=$a_b$", report=True)
    assert done.out.startswith("[red]<b>x</b>: ")
    assert "\x1b" not in done.out
    page = opened(done.folder)
    assert page.locator("b").count() == 0
    drawn = [
        text
        for svg in done.folder.glob("figures/*")
        for text in ElementTree.parse(svg).getroot().itertext()
    ]
    for name in NAMES[:-1]:
        assert name in page.text_content("body")
        assert name in drawn
    rows = done.table("candidates.csv" if kind == "matrix" else "summary.csv")
    cells = [cell for row in rows for pair in row.items() for cell in pair]
    assert "'=1+1" in cells
    assert not any(cell.startswith("=") for cell in cells)
    assert cli("verify", done.folder).code == 0
