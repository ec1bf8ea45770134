"""A fleet gives the same bytes on any number of cores, and after any stop."""

import json
import os
import pickle
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import studyrunner
from studyrunner import cores, parallel
from studyrunner.archive.running.saved_batches import SavedBatches
from studyrunner.errors import UnfinishedError
from studyrunner.study.batches import Batches

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
STUDY = "log.csv data.group=component Ck=9 Cp=1"


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(cores, "available", lambda: 2)
    monkeypatch.delenv(cores.VARIABLE, raising=False)


def write_log(path, components):
    """Some components have few failures and some many, with a Weibull or a lognormal life."""
    rng, rows = np.random.default_rng(0), ["machine,component,date,event"]
    for part in range(components):
        for machine in range(2 + 6 * (part % 3 == 0)):
            lives = rng.lognormal(0, 0.6, 20) if part % 2 else rng.weibull(2.5, 20)
            days = np.cumsum(1 + 300 * lives).astype(int)
            dates = np.datetime64("2020-01-01") + days[days < 1400]
            rows += [f"M{machine},part {part},{date},failure" for date in dates]
    path.write_text("\n".join(rows))


def files_of(folder):
    names = json.loads((folder / "manifest.json").read_text())["files"]
    present = {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}
    assert present == {"manifest.json", *names}
    return {name: (folder / name).read_bytes() for name in names}


@pytest.fixture
def computed(monkeypatch):
    """The places of the components that are computed. `stop_after` batches end in Ctrl-C."""
    original, places = Batches.computed, type("Places", (list,), {"stop_after": None})()

    def computed(self, spans, as_bytes=False):
        for count, found in enumerate(original(self, spans, as_bytes)):
            if count == places.stop_after:
                raise KeyboardInterrupt
            places.extend(found[0])
            yield found

    monkeypatch.setattr(Batches, "computed", computed)
    return places


@pytest.mark.parametrize("more", ["", "analysis=repairable Cp=20"])
def test_a_stopped_fleet_resumes_without_repeating_work(cli, tmp_path, computed, more):
    write_log(tmp_path / "log.csv", 13)
    whole = files_of(cli(f"{STUDY} {more}", report=True).folder)
    computed.stop_after = 1
    run = cli(f"{STUDY} {more} output.dir=out", report=True)
    assert run.code == 130
    assert "10 of 13 components are saved. Finish the fleet with: studyrunner --resume" in run.err
    assert "The fleet is unfinished" in cli("verify out").out
    computed.stop_after, computed[:] = None, []
    assert cli("--resume out --cores 2").code == 0
    assert (computed, files_of(tmp_path / "out")) == ([10, 11, 12], whole)
    assert "already finished" in cli("--resume out").out


@on_linux
def test_two_cores_give_the_same_bytes_as_one(cli, tmp_path):
    write_log(tmp_path / "log.csv", 14)
    one, two = (cli(f"{STUDY} --cores {count}", report=True).folder for count in (1, 2))
    assert files_of(one) == files_of(two)


class Trap:
    def __reduce__(self):
        return os.mkdir, ("sprung",)


@pytest.mark.parametrize("damage", ["cut", "code"])
def test_a_bad_checkpoint_is_computed_again_and_runs_no_code(cli, tmp_path, computed, damage):
    write_log(tmp_path / "log.csv", 11)
    computed.stop_after = 1
    cli(f"{STUDY} distribution=weibull output.dir=out")
    (saved,) = tmp_path.glob("out/parts/*.outcomes")
    if damage == "cut":
        saved.write_bytes(saved.read_bytes()[:-99])
    else:
        SavedBatches(saved.parent).save(range(10), pickle.dumps([Trap()] * 10))
    computed.stop_after, computed[:] = None, []
    assert (cli("--resume out").code, computed) == (0, list(range(11)))
    assert not (tmp_path / "sprung").exists()


@on_linux
@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_workers_end_with_their_parent(tmp_path, how):
    code = """if True:
        import os, signal, time
        signal.signal(signal.SIGINT, signal.default_int_handler)  # background jobs ignore it
        from studyrunner import cores, parallel
        def work(item):
            os.write(1, b"%d\\n" % os.getpid())
            time.sleep(600)
        with cores.using(2):
            list(parallel.mapped(work, [0, 1]))
    """
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as parent:
        workers = {int(parent.stdout.readline()) for _ in range(2)}
        assert len(workers - {parent.pid}) == 2
        parent.send_signal(how)
        # The pipe closes only when every process that has it has ended.
        assert parent.communicate(timeout=60)[0] == b""


@on_linux
def test_a_killed_worker_is_an_interruption_and_an_error_is_raised_as_it_is():
    with cores.using(2):
        with pytest.raises(UnfinishedError, match="worker was killed"):
            list(parallel.mapped(lambda _: os.kill(os.getpid(), signal.SIGKILL), [0, 1]))
        with pytest.raises(ZeroDivisionError):
            list(parallel.mapped(lambda item: 1 / item, [1, 0]))
        assert list(parallel.mapped(lambda _: cores.allowed(), [0, 1])) == [1, 1]


def test_a_script_starts_no_process_unasked(tmp_path, monkeypatch):
    write_log(tmp_path / "log.csv", 11)
    forks, fork = [], os.fork
    monkeypatch.setattr(os, "fork", lambda: (forks.append(1), fork())[1])
    keys = {"data.group": "component", "Ck": 9, "Cp": 1, "distribution": "weibull"}
    alone = studyrunner.run(tmp_path / "log.csv", **keys)
    assert forks == []
    assert studyrunner.run(tmp_path / "log.csv", cores=2, **keys).to_dict() == alone.to_dict()
    assert bool(forks) == (sys.platform == "linux")


@pytest.mark.parametrize("name", ["SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE", "NSLOTS", "NCPUS"])
def test_a_batch_jobs_share_is_respected(monkeypatch, name):
    monkeypatch.undo()
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(64)), raising=False)
    monkeypatch.setattr(cores, "_QUOTA", Path("absent"))
    for each in (*cores._SHARES, cores.VARIABLE):
        monkeypatch.delenv(each, raising=False)
    monkeypatch.setenv(name, "3")
    assert [cores.chosen(asked, "cores", True) for asked in (None, 2, 8)] == [3, 2, 3]


def test_what_can_be_refused_is_refused_before_the_work(refused, tmp_path, computed):
    write_log(tmp_path / "log.csv", 3)
    assert "can't be written" in refused(f"{STUDY} output.dir=log.csv/out")
    assert "too long" in refused(f"{STUDY} output.dir={'long' * 99}")
    assert "--cores is 0" in refused(f"{STUDY} --cores 0")
    assert computed == []


def test_bad_input_that_shows_only_later_leaves_no_folder(refused, tmp_path):
    write_log(tmp_path / "log.csv", 11)
    assert "hours_planned" in refused(f"{STUDY} distribution=weibull plan.max_hours=5")
