"""A value that names something keeps its text, however much it looks like a number."""

import json

import pytest
from openpyxl import Workbook
from pytest import approx

from studyrunner import sweep
from studyrunner.app.workspace import Draft
from studyrunner.config.compose.overrides import parse_override

# Each code, with what it would become as a number or a flag.
TWINS = {"1.10": "1.1", "2025.10": "2025.1", "007": "7", "1e3": "1000.0", "+5": "5", "2.": "2.0"}
COSTS = "Ck: 5\nCp: 1\nuncertainty: {samples: 0}\n"
LIFE = "params: {shape: 2.5, scale: 1000}\nCp: 600\n"


def lives(code, twin):
    """Four rows of the code, and three of its twin."""
    rows = [*((code, age) for age in (410, 525, 560, 700)), *((twin, age) for age in (40, 55, 70))]
    return "Code,Hours\n" + "".join(f"{name},{age}\n" for name, age in rows)


@pytest.mark.parametrize("code", ["1.10", "2025.10", "007", "1e3", "+5"])
def test_a_code_chooses_its_own_rows(code, write, cli):
    study = f"data: {{path: codes.csv, where: {{Code: {code}}}}}\n{COSTS}"
    write({"codes.csv": lives(code, TWINS[code]), "codes.yaml": study})
    folder = cli("codes.yaml").folder
    assert json.loads((folder / "result.json").read_text())["data"]["failures"] == 4
    assert cli("--json", folder / "config.yaml").result["data"]["failures"] == 4
    assert cli("verify", folder).code == 0


@pytest.mark.parametrize("code", [*TWINS, "true", "TRUE", "1_0", "nan", "-0"])
def test_every_key_that_names_something(code, write, composed):
    keys = {
        "name": "@",
        "currency": "@",
        "data.time": "@",
        "data.sheet": "[@,a]",
        "data.failed_value": "[@]",
        "data.covariates": "[@]",
        "data.where": "{@: {not: [@]}}",
        "data.parts": "{@: [@]}",
        "conditions.a": "@",
        "matrix.minimize": "[@]",
        "components.a.data.failed_value": "@",
        "cases.b.data.where": "{a: @}",
        "sweep.criteria": "[[@],[a]]",
    }
    typed = {key: value.replace("@", code) for key, value in keys.items()}
    text = "".join(f"{key}: {value}\n" for key, value in typed.items())
    write({"typed.yaml": text, "quoted.yaml": text.replace(code, f"'{code}'")})
    expected = composed("quoted.yaml")
    assert expected["data"]["where"] == {code: {"not": [code]}}
    assert composed("typed.yaml") == expected
    assert composed([f"{key}={value}" for key, value in typed.items()]) == expected


def test_quantities_stay_numbers(write, composed):
    numbers = (
        "Ck: {parts: 1e3}\ntk: [[1.50, +2], [3.0, 4]]\nparams: {shape: 2.50}\nranking.v: 0.50\n"
        "modes: {1.10: {Ck: 1.10}}\nplan: {round: TRUE, shutdowns: [1e3]}\nconditions: {a: 1.5}\n"
        "data: {sheet: 2}\nsweep: {Cp: [1.10, 1e1]}\ncases: {1.10: {weights.cost: 0.70}}\n"
        "components: {a: {tp: 1.10}}\n"
    )
    write({"s.yaml": numbers})
    expected = {
        "Ck": {"parts": 1000},
        "tk": [[1.5, 2], [3, 4]],
        "params": {"shape": 2.5},
        "ranking": {"name": "weighted_sum", "v": 0.5},
        "modes": {"1.10": {"Ck": 1.1}},
        "plan": {"round": True, "shutdowns": [1000]},
        "conditions": {"a": 1.5},
        "data": {"sheet": 2},
        "sweep": {"Cp": [1.1, 10]},
        "cases": {"1.10": {"weights.cost": 0.7}},
        "components": {"a": {"tp": 1.1}},
    }
    assert composed("s.yaml").items() >= expected.items()


@pytest.mark.parametrize("code", [*TWINS, "True"])
def test_options_and_files(code, write, composed):
    twin = TWINS.get(code, "true")
    write(
        {
            f"c/prices/{code}.yaml": "Ck: 9000",
            f"c/prices/{twin}.yaml": "Ck: 2000" if twin != "true" else "Ck: 9000",
            f"c/{code}.yaml": "tp: 3",
            f"c/{code}": "time\n4\n5\n9\n",
            "c/config.yaml": f"defaults: [{{prices: null}}]\n{LIFE}",
            "c/listed.yaml": f"defaults: [{code}, {{prices: {code}}}]\ndata: {code}\n",
        }
    )
    assert composed(f"-cd c prices={code}")["Ck"] == 9000
    assert composed(f"-cd c prices=[{code}]")["Ck"] == 9000
    listed = composed("c/listed.yaml")
    assert (listed["Ck"], listed["tp"]) == (9000, 3)
    assert listed["data"]["path"].endswith(code)


def test_a_file_is_read_by_where_its_keys_go(write, composed):
    files = {"data/a.yaml": "failed_value: 1.10", "params/b.yaml": "shape: 1.10"}
    write(files | {"s.yaml": "defaults: [data: a, params: b]"})
    found = composed("s.yaml")
    assert (found["data"], found["params"]) == ({"failed_value": "1.10"}, {"shape": 1.1})


def test_a_sweep_over_options(write, cli):
    write(
        {
            "c/prices/2025.1.yaml": "Ck: 2000",
            "c/prices/2025.10.yaml": "Ck: 9000",
            "c/config.yaml": LIFE + "cost: minimal_repair",
        }
    )
    done = cli("-m -cd c prices=2025.1,2025.10")
    found = {row["case"]: float(row["interval"]) for row in done.table("summary.csv")}
    best = [1000 * (600 / (1.5 * cost)) ** 0.4 for cost in (2000, 9000)]  # the closed form
    assert found == approx({"2025.1": best[0], "2025.10": best[1]}, rel=1e-5)
    assert cli("verify", done.folder).code == 0


def test_a_sweep_over_codes(write, cli):
    study = f"data: codes.csv\n{COSTS}sweep: {{data.where.Code: [1.10, 1.1]}}"
    write({"codes.csv": lives("1.10", "1.1"), "s.yaml": study})
    done = cli("s.yaml")
    long, short = done.table("summary.csv")
    assert (long["data.where.Code"], long["overrides"]) == ("1.10", "data.where.Code=1.10")
    assert float(short["interval"]) < 70 < float(long["interval"])
    assert cli("verify", done.folder).code == 0
    changes = cli("diff", done.folder, cli("s.yaml Ck=9").folder).out
    assert all(f"[data.where.Code={code}]" in changes for code in ("1.10", "1.1"))
    _, swept = parse_override("data.failed_value=sort(1.10,0.5,1.1)", multirun=True)
    assert swept.values == ["0.5", "1.10", "1.1"]


def test_an_archive_keeps_the_numbers_that_it_was_run_with(write, cli):
    """Earlier releases wrote a name as a number or a flag, as a program still may."""
    write({"l.csv": "time,ok,Code\n4,true,1.5\n5,true,1.5\n9,false,1.5\n7,true,1.5\n"})
    cases = {"a": {"data": {"failed_value": True, "where": {"Code": 1.5}}}}
    table = sweep("l.csv", Ck=5, Cp=1, cases=cases, output={"dir": "out", "report": False})
    assert "failed_value: true" in (table.attrs["folder"] / "config.yaml").read_text()
    assert cli("verify out").code == 0


def test_sheets(write, cli, tmp_path):
    book = Workbook()
    titles = ["1.1", "1.10", "2.0", "02", "true"]
    book.remove(book.active)
    for more, title in enumerate(titles):
        sheet = book.create_sheet(title)
        for row in ["time", *range(10, 13 + more)]:
            sheet.append([row])
    book.save(tmp_path / "b.xlsx")
    for count, title in enumerate(titles, 3):
        write({"s.yaml": f"data: {{path: b.xlsx, sheet: {title}}}\n{COSTS}"})
        for line in ("s.yaml", f"s.yaml data.sheet={title}"):
            assert cli(f"{line} --json").result["data"]["failures"] == count


@pytest.mark.parametrize(("code", "twin"), [("1.10", "1.1"), ("007", "7"), ("7", "007")])
def test_conditions(code, twin, write, cli):
    write({"l.csv": lives(code, twin) + "".join(f"A,{age}\n" for age in range(200, 300, 10))})
    line = f"l.csv data.covariates=Code conditions.Code={code} Ck=5 Cp=1 uncertainty.samples=0"
    assert cli(f"{line} --json").result["conditions"] == {"Code": code}


def test_alternatives(write, cli):
    for rows in ("[[pump, 2.50], [1.10, 9.0], [1.1, 7]]", "[{n: 1.10, a: 9.0}, {n: 1.1, a: 7}]"):
        write({"s.yaml": f"analysis: matrix\nmatrix: {{rows: {rows}, minimize: []}}"})
        ranking = cli("s.yaml --json").result["ranking"]
        assert [row["alternative"] for row in ranking] == ["1.10", "1.1"]


def test_a_padded_number_still_finds_a_column_of_numbers(write, cli, refused, codes):
    study = f"data: {{path: l.csv, where: {{Code: 1.50}}}}\n{COSTS}"
    write({"l.csv": lives("1.5", "2.5"), "s.yaml": study})
    result = cli("s.yaml --json").result
    assert result["data"]["failures"] == 4
    assert "similar_names" in codes(result)
    write({"l.csv": lives("1.5", "1.40")})
    assert "no row has '1.50'" in refused("s.yaml")


def test_init_and_the_page_keep_a_code(write, cli, tmp_path):
    write({"l.csv": lives("1.10", "1.1")})
    assert cli("init l.csv data.where={Code:1.10} Ck=5 Cp=1").code == 0
    assert cli("l.yaml --json").result["data"]["failures"] == 4
    draft = Draft(tmp_path)
    draft.save_text(f"name: 2.50\ndata: {{path: l.csv, where: {{Code: 1.10}}}}\n{COSTS}")
    assert draft.name == "2.50"
    draft.save(draft.tree)
    assert cli("study.yaml --json").result["data"]["failures"] == 4
