import subprocess
import sys

import pytest
from openpyxl import Workbook


def test_init_writes_what_it_detects_and_the_file_runs(cli, refused, tmp_path):
    book = Workbook()
    for row in [
        ["Seal log"],
        [],
        ["Life (h)", "State"],
        [410, "F"],
        [520, "F"],
        [640, "F"],
        [700, "S"],
    ]:
        book.active.append(row)
    book.save(tmp_path / "seal log.xlsx")
    assert "3 failures and 1 suspension" in cli(["init", "seal log.xlsx"]).out
    text = (tmp_path / "seal log.yaml").read_text()
    assert all(line in text for line in ("time: Life (h)", "status: State", "unit: h"))
    assert "Ck is missing" in refused(["seal log.yaml"])
    from_file = cli(["seal log.yaml", "Ck=5", "Cp=1", "--json"]).result
    assert (
        from_file["recommendation"]
        == cli(["seal log.xlsx", "Ck=5", "Cp=1", "--json"]).result["recommendation"]
    )
    assert "never overwritten" in refused(["init", "seal log.xlsx"])
    assert (tmp_path / "seal log.yaml").read_text() == text


def test_init_leaves_a_question_for_what_it_cannot_tell(cli, refused, tmp_path):
    (tmp_path / "t.csv").write_text("time,censor\n5,1\n7,1\n8,0\n9,1\n")
    assert "Fill in data.failed_value" in cli("init t.csv Ck=5 Cp=1").out
    assert "data.failed_value" in refused("t.yaml")
    study = tmp_path / "t.yaml"
    study.write_text(study.read_text().replace("failed_value:  #", "failed_value: 1  #"))
    assert cli("t.yaml --json").result["data"] == {"failures": 3, "suspensions": 1}


@pytest.mark.parametrize("room", [0, 100])
def test_init_leaves_nothing_on_a_full_disk(room, cli, tmp_path):
    resource = pytest.importorskip("resource")
    (tmp_path / "t.csv").write_text("time\n5\n7\n8\n9\n")
    done = subprocess.run(
        [sys.executable, "-B", "-m", "studyrunner", "init", "t.csv"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "t.yaml can't be written" in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["t.csv"]
    assert cli("init t.csv").code == 0
