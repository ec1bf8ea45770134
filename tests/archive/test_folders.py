import json
import shutil
import subprocess
from pathlib import Path

import pytest

from studyrunner.archive.output import folder as folders

PART = "params.shape=2.5 params.scale=1000 Ck=5 Cp=1"
FORMAT_1 = Path(__file__).with_name("format_1")
KINDS = sorted(path.name for path in FORMAT_1.iterdir())


def edit(path, old, new):
    assert old.encode() in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old.encode(), new.encode()))


@pytest.fixture
def archived(tmp_path):
    return lambda kind: shutil.copytree(FORMAT_1 / kind, tmp_path / kind)


def test_a_folder_is_whole_and_reproduces_to_the_byte(cli, checkout, tmp_path):
    folder = cli("component=clutch Ck=4000", report=True).folder
    assert folder.parent == tmp_path / "outputs/clutch"
    names = {p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file()}
    assert names == {"manifest.json", *json.loads((folder / "manifest.json").read_text())["files"]}
    assert names > {
        "report.html",
        "config.yaml",
        "candidates.csv",
        "fits.csv",
        "life_table.csv",
        "figures/cost.svg",
    }
    assert (folder / "inputs/clutch.csv").read_bytes() == (
        checkout / "conf/component/clutch.csv"
    ).read_bytes()
    assert cli("--json", folder / "config.yaml").out == (folder / "result.json").read_text("utf-8")
    for name in ("config.yaml", "result.json", "report.html"):
        text = (folder / name).read_text("utf-8")
        assert not any(word in text for word in (str(tmp_path), str(checkout), "_target_", "NaN"))


def test_runs_in_the_same_second_each_get_a_folder(cli, monkeypatch):
    monkeypatch.setattr(folders.time, "strftime", lambda pattern: "now")
    assert len({cli(PART).folder for _ in range(3)}) == 3


def test_an_interrupted_write_leaves_nothing(cli, monkeypatch, tmp_path):
    def interrupted(self, target):
        assert not Path(target).exists()
        raise KeyboardInterrupt

    monkeypatch.setattr(Path, "rename", interrupted)
    assert cli(PART).code == 130
    assert not list((tmp_path / "outputs/study").iterdir())


def test_output_dir(cli, refused, tmp_path):
    assert cli(PART, "output.dir=a/b").folder == tmp_path / "a/b"
    assert "never overwritten" in refused(PART, "output.dir=a/b")
    assert cli(PART, "output.dir=a").folder.parent == tmp_path / "a/study"
    (tmp_path / "file").write_text("kept")
    assert "output.dir" in refused(PART, "output.dir=file/x")


@pytest.mark.parametrize("name", ["../x", "/x", "..", "a\\b", "CON", "x" * 400])
def test_a_name_never_steers_the_path(name, cli, tmp_path):
    assert cli(PART, f"name={name}").folder.resolve().parents[1] == tmp_path / "outputs"


@pytest.mark.parametrize("kind", KINDS)
def test_format_1_still_opens(kind, cli, archived):
    folder = archived(kind)
    done = cli("verify", folder)
    assert done.code == 0, done.out
    again = cli([str(folder / "config.yaml")]).folder
    assert cli("diff", folder, again).code == cli("verify", again).code == 0


def test_a_next_step_in_other_words_still_verifies(cli, archived, rehash):
    folder = archived("logged_costs")
    edit(folder / "result.json", '"next_step": "', '"next_step": "In other words: ')
    rehash(folder)
    assert cli("verify", folder).code == 0


def test_verify_needs_only_the_folder(cli, tmp_path):
    (tmp_path / "t.csv").write_text("time\n40\n55\n70\n90\n")
    moved = cli("t.csv Ck=5 Cp=1").folder.rename(tmp_path / "moved")
    (tmp_path / "t.csv").unlink()
    edit(moved / "manifest.json", '"numpy": "', '"numpy": "0.0.')
    done = cli("verify moved")
    assert done.code == 0
    assert "numpy was 0.0." in done.out


@pytest.mark.parametrize(
    ("kind", "name", "old", "new", "named"),
    [
        ("interval", "inputs/seals.csv", "410", "420", "fit.params.shape"),
        ("interval", "config.yaml", "Ck: 3000", "Ck: 3100", "recommendation.cost"),
        (
            "interval",
            "result.json",
            '"action": "replace"',
            '"action": "inspect"',
            "recommendation.action",
        ),
        ("interval", "candidates.csv", "replace,300.0", "replace,301.0", "candidates.csv, row"),
        ("matrix", "result.json", '"rank": 2', '"rank": 1', "ranking[300].rank"),
        ("periodic_control", "config.yaml", "p: 0.69", "p: 0.7", "total_cost"),
        ("fleet", "inputs/costs.csv", "900", "950", "components[belt]"),
        ("sweep", "summary.csv", "replace", "inspect", "summary.csv, row 2, action"),
    ],
)
def test_verify_names_what_was_altered(kind, name, old, new, named, cli, archived, rehash):
    folder = archived(kind)
    edit(folder / name, old, new)
    done = cli("verify", folder)
    assert done.code == 1
    assert f"{name} was altered" in done.out
    rehash(folder)
    done = cli("verify", folder)
    assert done.code == 1
    assert named in done.out


def test_verify_reads_nothing_outside_and_runs_nothing(cli, archived, tmp_path, rehash):
    folder = archived("interval")
    (folder / "inputs/seals.csv").rename(tmp_path / "seals.csv")
    (folder / "inputs/seals.csv").symlink_to(tmp_path / "seals.csv")
    assert "inputs/seals.csv is missing, or lies outside" in cli("verify", folder).out
    edit(folder / "config.yaml", "inputs/seals.csv", "../seals.csv")
    assert "outside its folder" in cli("verify", folder).out
    folder = archived("matrix")
    (folder / "own.py").write_text("open('ran', 'w')")
    edit(folder / "config.yaml", "ranking: weighted_sum", "ranking: {_target_: matrix.own.X}")
    rehash(folder)
    assert cli("verify", folder).code == 1
    assert not (tmp_path / "ran").exists()


def test_an_emptied_manifest_proves_nothing(cli, archived):
    folder = archived("interval")
    manifest = json.loads((folder / "manifest.json").read_text())
    (folder / "manifest.json").write_text(json.dumps(manifest | {"files": {}}))
    assert "result.json isn't listed" in cli("verify", folder).out


def test_a_newer_format_is_refused(refused, archived):
    folder = archived("sweep")
    edit(folder / "manifest.json", '"format": 1', '"format": 2')
    for line in (
        ["verify", folder],
        ["diff", folder, folder],
        ["--resume", folder],
        [folder / "config.yaml"],
    ):
        assert "Upgrade" in refused("", *line)


def test_diff(cli, archived):
    old = archived("interval")
    assert cli("diff", old, old).out.count("the same") == 4
    edit(old / "inputs/seals.csv", "410", "411")
    new = cli([str(FORMAT_1 / "interval/config.yaml"), "Ck=9000"]).folder
    changes = cli("diff --json", old, new).result
    assert changes["inputs"][0]["key"] == "inputs/seals.csv"
    assert changes["settings"] == [{"key": "Ck", "old": 3000, "new": 9000}]
    assert changes["answers"][0]["key"] == "recommendation.interval"


def test_diff_pairs_sweeps_by_their_points(cli):
    old, new = (cli(f"-m {PART} Cp={values}").folder for values in ("2,3", "1,2,3"))
    answers = [change["key"] for change in cli("diff --json", old, new).result["answers"]]
    assert [key for key in answers if key.startswith("[")] == ["[Cp=1]"]


@pytest.mark.parametrize("autocrlf", ["true", "input", "false"])
def test_a_folder_goes_through_git_unchanged(autocrlf, cli, archived, tmp_path):
    def git(*words):
        settings = ["-c", "user.name=a", "-c", "user.email=a@example.com"]
        subprocess.run(["git", *settings, *words], check=True, capture_output=True)

    cli("component=clutch output.dir=repo/new", report=True)
    shutil.move(archived("interval"), tmp_path / "repo/old")
    git("init", "repo")
    git("-C", "repo", "-c", "core.autocrlf=true", "add", ".")
    git("-C", "repo", "commit", "-m", "Archive")
    git("-c", f"core.autocrlf={autocrlf}", "clone", "repo", "clone")
    new, old = cli("verify clone/new"), cli("verify clone/old")
    assert (new.code, "line ends" in new.out) == (0, False)
    assert (old.code, "Only the line ends differ" in old.out) == (0, True)
    edit(tmp_path / "clone/old/config.yaml", "Ck", "Ck ")
    assert "config.yaml was altered" in cli("verify clone/old").out


def test_an_older_folder_keeps_the_defaults_of_its_release(cli, archived):
    folder = archived("adaptive")
    old = json.loads((folder / "result.json").read_text("utf-8"))["recommendation"]["interval"]
    again = cli([str(folder / "config.yaml")]).folder
    assert {"max_extension: 1.2", "inference: best_fit"} <= set(
        (again / "config.yaml").read_text("utf-8").splitlines()
    )
    averaged = cli([str(folder / "config.yaml"), "inference=averaged", "--json"]).result
    assert averaged["basis"]["averaged"]
    assert averaged["recommendation"]["interval"] != old
