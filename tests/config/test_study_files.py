import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from studyrunner import ConfigError
from studyrunner.config.compose import overrides

PART = "params.shape=2.5 params.scale=1000"
STUDY = "params: {shape: 2.5, scale: 1e3}\nCk: 5\nCp: 1\n"
TIMES = "time\n40\n55\n70\n90\n"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("gone.csv Ck=5 Cp=1", "gone.csv does not exist"),
        ("gone.yaml", "gone.yaml does not exist"),
        ("clutch", "component=clutch"),
        ("component=cluch", "Did you mean 'clutch'"),
        ("component=../config", "Unknown component"),
        ("component=clutch ck=1", "Did you mean 'Ck'"),
        ("component=clutch shape=1", "params.shape"),
        ("component=clutch data.tme=1", "data.time"),
        ("component=clutch normalisation=max", "normalization"),
        ("component=clutch ranking=vicor", "vikor"),
        ("component=clutch ranking.v=0.3", "ranking.v"),
        ("component=clutch ranking=vikor ranking.v=2", "ranking.v is 2"),
        ("component=clutch fit.start=300", "begins at 275"),
        ("component=clutch Ck.parts=3", "Ck.parts"),
        ("component=clutch --jsno", "--json"),
        ("component=clutch --Ck=4", "no dashes"),
        ("component=clutch hydra.run.dir=x output.dir=y", "Keep one"),
        ("component=clutch candidates.step=1e-9", "limit"),
        ("component=clutch cost=minimal_repair", "availability=renewal"),
        ("component=clutch weights.cost=2", "sum to 2"),
        ("component=clutch weights.reliability=0.2", "criteria="),
        ("component=clutch weighting=ahp", "weighting.matrix is missing"),
        (f"{PART} Ck=5 Cp=1 expect.recommendation.intervall=3", "Did you mean 'interval'"),
        ("component=clutch name=${oc.env:HOME}", "interpolation"),
        (f"{PART} Cp=1", "Ck is missing"),
        (f"{PART} Ck=5", "Cp is missing"),
        (f"{PART} Ck=-5 Cp=1", "Ck is -5, but it must be above 0"),
        (f"{PART} Ck=5 Cp=0", "Cp is 0"),
        (f"{PART} Ck=nan Cp=1", "finite"),
        (f"{PART} Ck=true Cp=1", "number"),
        (f"{PART} Ck= Cp=1", "number"),
        (f"{PART} Ck=3,000 Cp=1", "thousands"),
        (f"{PART} Ck=5 Cp=1 tp=1", "tk is missing"),
        (f"{PART} Ck=5 Cp=1 tp=1 tk=[[1,2]]", "two or more"),
        (f"{PART} Ck=5 Cp=1 criteria=cost,availability", "tp and tk"),
        (f"{PART} Ck=5 Cp=1 distribution=lognormal", "mu and sigma"),
        (f"{PART} Ck=5 Cp=1 matrix.path=null matrix.minimize=a", "analysis=matrix"),
        (
            f"{PART} Ck=5 Cp=1 cost=delay_time cost.Ci=1 cost.defect_rate=1 discount_rate=0.1",
            "no meaning",
        ),
        ("params.shape=2 Ck=5 Cp=1", "params.scale"),
        ("params.shape=0 params.scale=1 Ck=5 Cp=1", "params.shape is 0"),
        ("Ck=5 Cp=1", "no data"),
        ("a.csv data.path=b.csv Ck=5 Cp=1", "Keep one"),
        (f"{PART} Ck=[3,5] Cp=1", "add -m"),
        (f"{PART} Ck=5 Cp=1 ~Cq", "Unknown key"),
        (f"{PART} Ck=5 Cp=1 cases.a=3", "must hold keys"),
    ],
)
def test_bad_arguments(line, cause, refused):
    assert cause in refused(line)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("hydra: {callbacks: {x: {_target_: os.mkdir, path: ran}}}", "could run code"),
        ("hydra.callbacks.x._target_: os.mkdir", "could run code"),
        ("defaults: [other]", "has no file"),
        ("ranking: {_target_: os.mkdir, path: ran}", "--plugin"),
        ("ranking: {_target_: studyrunner.cli.main}", "--plugin"),
        ("ranking: {_target_: studyrunner.cli.os.mkdir, path: ran}", "--plugin"),
        ("ranking: {_target_: [a]}", "--plugin"),
        ("ranking: {object: 3}", "ranking"),
        ("cases: {a: {ranking._target_: os.mkdir}}", "--plugin"),
        ("name: ${oc.env:HOME}", "interpolation"),
        ("sweep: {name: ['${oc.env:HOME}']}", "interpolation"),
        ("name: !!python/object/apply:os.mkdir [ran]", "can't run code"),
        ("Ck: 6", "given twice"),
        ("params.shape: 3", "twice"),
        ("weights: {cost: 0,7}", "'7' has no value"),
        ("constraints: {min_reliability:0.99}", "space after each colon"),
        ("sweep: {tcr: range(1, 4)}", "in quotes"),
        ("distribution:\n  lognormal:", "distribution.lognormal"),
        ("Ckk:", "Did you mean 'Ck'"),
        ("ranking: ''", "Unknown ranking"),
        ("expect: [{key: '', value: 1}]", "key of the result"),
        ("cases: {a: {ranking: topsis, ranking.v: 0.2}, b: {ranking: vikor}}", "ranking.v"),
        ("tp: 1:30\ntk: 5", "plain number"),
        ("weights:\n\tcost: 1", "tabs"),
        ('data: "C:\\Users\\x.csv"', "single quotes"),
        ("a: &a [*a]", "too large"),
        (
            "a0: &a0 [1, 1]\n"
            + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(25)),
            "too large",
        ),
        ("a: " + "[" * 50, "too large"),
        ("#" * 1_000_001, "larger than"),
        ("sweep: [1]", "sweep must hold"),
        ("sweep: {Cp: [1, 2]}\ncases: {a: {Cp: 3}}", "both swept"),
    ],
    ids=lambda value: value[:25],
)
def test_bad_study_files(text, cause, refused, tmp_path):
    (tmp_path / "s.yaml").write_text(STUDY + text)
    assert cause in refused("s.yaml")
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings_and_line_ends(encoding, cli, tmp_path):
    (tmp_path / "s.YML").write_text("name: pompe à eau\n" + STUDY, encoding, newline="\r\n")
    result = cli("s.YML --json").result
    assert (result["name"], result["recommendation"]["interval"]) == (
        "pompe à eau",
        approx(493.047),
    )


@pytest.mark.parametrize("name", ["no", "1:30", "010", "1e3", "2024-01-01", "true", "a: b # c"])
def test_names_that_yaml_would_mangle_survive_the_archive(name, cli):
    folder = cli(f"{PART} Ck=5 Cp=1", f"name={name}").folder
    assert cli("--json", folder / "config.yaml").result["name"] == name


@pytest.mark.parametrize(
    "name",
    ["my data.csv", "données.csv", "a,b.csv", "f(1).csv", "x=1.csv", "[a] 'b'.csv", "-x.csv"],
)
def test_awkward_file_names(name, cli, tmp_path):
    (tmp_path / name).write_text(TIMES, "utf-8")
    for way in ([name], [f"data.path={name}"], ["-m", f"data.path={name}"]):
        done = cli([*way, "Ck=5", "Cp=1", "uncertainty.samples=0"])
        assert (done.folder / "inputs" / name).read_text("utf-8") == TIMES
        assert cli("verify", done.folder).code == 0


def test_a_users_file_is_theirs_wherever_it_lies(cli, tmp_path):
    (tmp_path / "far").mkdir()
    (tmp_path / "far/clutch.csv").write_text(TIMES)
    (tmp_path / "far/clutch.yaml").write_text("data: clutch.csv\nCk: 5\nCp: 1\n")
    assert cli("far/clutch.yaml --json").result["data"]["failures"] == 4


def test_order_and_hydras_prefixes_do_not_matter(cli):
    first = cli("component=clutch ranking=vikor ranking.v=0.2 uncertainty.samples=0 --json")
    assert (
        first.out
        == cli("ranking.v=0.2 --json +uncertainty.samples=0 ++ranking=vikor component=clutch").out
    )
    assert cli("component=clutch ~tp ~tk ~tcr_ratio --json").result["weights"] == {"cost": 1}


def test_version_and_cfg(cli, tmp_path):
    assert cli("--version").out.startswith("studyrunner 0.")
    assert "Ck: 4000" in cli("component=clutch Ck=4000 --cfg job").out
    assert "distribution: adaptive" in cli("--cfg job").out
    assert "BasicSweeper" in cli("--cfg hydra").out
    assert not list(tmp_path.iterdir())


def test_pasted_spaces_and_a_legacy_locale(spawn, monkeypatch, tmp_path):
    for name, value in {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}.items():
        monkeypatch.setenv(name, value)
    (tmp_path / "s.yaml").write_text("name: Citroën\n" + STUDY.replace(": ", ":\xa0"), "utf-8")
    out, err = spawn("s.yaml", "output.report=false").communicate()
    assert ("Replace every 493" in out, err) == (True, "")


@given(
    st.from_regex(
        r"\A(range\()?([-0-9.]{1,4}|[a-z_]{1,3}|True|null|NaN|inf)(, ?[-0-9.a]{1,3}){0,2}\)?\Z"
    )
)
@settings(max_examples=300)
def test_plain_values_are_read_as_hydra_reads_them(text):
    def read():
        try:
            value = overrides.parse_value("Ck", text, multirun=True)
            return repr(overrides.expand("Ck", value.values) if hasattr(value, "values") else value)
        except ConfigError as error:
            return str(error)

    ours = read()
    with pytest.MonkeyPatch.context() as patch:
        for name in ("_PLAIN", "_RANGE"):
            patch.setattr(overrides, name, re.compile("(?!)"))
        assert ours == read()


def test_a_study_too_large_to_archive_is_refused_before_the_work(write, refused, tmp_path):
    """900 kB as typed, and more in UTF-8. The work would end on another error."""
    study = "data: l.csv\nCk: 5\nCp: 1\n"
    (tmp_path / "s.yaml").write_text(study + "currency: " + "é" * 900_000, "cp1252")
    write({"l.csv": "time,status\n5,F\n-1,F\n7,F\n"})
    assert "row 3" in refused("s.yaml currency=EUR")
    assert "too large to archive" in refused("s.yaml")
