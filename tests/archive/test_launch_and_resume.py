import json
import signal
import sys
import time

import pytest

from studyrunner.archive.running.sweep_folder import SweepFolder

SWEEP = ["-m", "component=clutch", "output.report=false", "normalization=minmax,sum"]


def summary(folder):
    return (folder / "summary.csv").read_bytes()


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("stop", ["SIGKILL", "SIGINT"])
def test_a_stopped_sweep_resumes_to_the_same_bytes(stop, spawn, cli, checkout, tmp_path):
    data = tmp_path / "own.csv"
    data.write_bytes((checkout / "conf/component/clutch.csv").read_bytes())
    line, folder = [*SWEEP, "own.csv", "tk=range(20,1020)"], tmp_path / "stopped"
    process = spawn(*line, "output.dir=stopped")
    while not list(folder.glob("parts/*.jsonl")) and process.poll() is None:
        time.sleep(0.01)
    process.send_signal(getattr(signal, stop))
    message = process.communicate()[1]
    if stop == "SIGINT":
        assert (process.returncode, "--resume" in message) == (130, True)
    assert {p.name for p in folder.iterdir()} == {
        ".gitattributes",
        "UNFINISHED.txt",
        "config.yaml",
        "inputs",
        "manifest.json",
        "parts",
    }
    assert "unfinished" in cli("verify", folder).out
    whole = cli(line).folder
    data.unlink()
    assert cli("--resume", folder).code == 0
    assert summary(folder) == summary(whole)
    assert (folder / "result.json").read_bytes() == (whole / "result.json").read_bytes()
    assert {p.name for p in folder.iterdir()} == {p.name for p in whole.iterdir()}
    assert "already finished" in cli("--resume", folder).out


@pytest.mark.parametrize(
    "hydra",
    [
        "hydra/launcher=joblib hydra.launcher.n_jobs=2",
        "hydra/launcher=submitit_local --batches 2",
        "hydra/sweeper=basic",
    ],
)
def test_every_launcher_gives_the_same_summary(hydra, spawn, cli, tmp_path):
    line = [*SWEEP, "Ck=-1,2000,3000"]
    process = spawn(*line, *hydra.split(), "output.dir=launched", "--json")
    out, err = process.communicate()
    assert (process.returncode, json.loads(out)["failed"]) == (1, 2), err
    folder = tmp_path / "launched"
    assert summary(folder) == summary(cli(line).folder)
    assert {p.name for p in tmp_path.iterdir()} == {"launched", "outputs"}
    assert len(list(folder.glob("runs/*/result.json"))) == (4 if "sweeper" in hydra else 0)
    assert cli("verify", folder).code == 0


def test_a_folder_for_each_point(cli):
    folder = cli([*SWEEP, "output.runs=true"]).folder
    results = [json.loads((folder / f"runs/{point}/result.json").read_text()) for point in (0, 1)]
    assert [result["recommendation"]["interval"] for result in results] == [308, 286]
    assert cli("verify", folder / "runs/0").code == 0


def test_a_wrong_launcher_leaves_nothing(refused):
    assert "extra 'parallel'" in refused([*SWEEP, "hydra/launcher=jobib"])
    assert "Add -m" in refused("component=clutch hydra/launcher=joblib")


def test_a_damaged_part_is_done_again(cli, monkeypatch, tmp_path):
    def interrupted(self):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(SweepFolder, "finish", interrupted)
        assert cli([*SWEEP, "output.dir=cut"]).code == 130
    part = next(tmp_path.glob("cut/parts/*.jsonl"))
    part.write_bytes(b"\0" * 50 + part.read_bytes()[50:])
    assert cli("--resume cut").code == 0
    assert summary(tmp_path / "cut") == summary(cli(SWEEP).folder)


@pytest.mark.parametrize("word", ["hydra/sweeper=optuna", "hydra.sweeper.n_trials=5"])
def test_another_sweeper_gets_its_own_message(word, refused):
    message = refused([*SWEEP, word])
    assert ("hydra/sweeper=basic" in message, "joblib" in message) == (True, False)


def test_hydras_keys_for_the_folder(cli, tmp_path):
    assert cli("component=clutch hydra.run.dir=a hydra.sweep.dir=b").folder == tmp_path / "a"
    assert cli([*SWEEP, "hydra.run.dir=c", "hydra.sweep.dir=${name}s"]).folder.name == "clutchs"
