import csv
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings

from studyrunner.cli import main

CHECKOUT = Path(__file__).resolve().parents[1]

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("quick")


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def result(self):
        assert self.code in (0, 1), self.err
        return json.loads(self.out)

    @property
    def folder(self):
        title, _, path = self.out.splitlines()[-1].partition(": ")
        assert title in ("Report", "Folder"), self.out + self.err
        return Path(path).parent if title == "Report" else Path(path)

    def table(self, name):
        with (self.folder / name).open(encoding="utf-8", newline="") as stream:
            return list(csv.DictReader(stream))


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """The command line, in an empty folder. Text is split at spaces; a list isn't."""
    monkeypatch.chdir(tmp_path)

    def cli(line="", *more, report=False):
        words = [*(line.split() if isinstance(line, str) else line), *map(str, more)]
        if words and not report and not {"init", "verify", "diff", "--resume"} & set(words):
            words.append("output.report=false")
        code = main(words)
        return Run(code, *capsys.readouterr())

    return cli


@pytest.fixture
def refused(cli, tmp_path):
    """The one line that bad input gets, or a question with its choices. It leaves no folder."""

    def refused(*arguments):
        before = set(tmp_path.rglob("manifest.json"))
        run = cli(*arguments)
        assert (run.code, run.out) == (2, "")
        assert run.err.count("\n") == 1 or "\n   data." in run.err
        assert set(tmp_path.rglob("manifest.json")) == before
        return run.err

    return refused


@pytest.fixture
def spawn(tmp_path):
    """The command line as a process of its own."""
    started = []

    def spawn(*words):
        command = [sys.executable, "-m", "studyrunner", *map(str, words)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        # A test run started in the background ignores Ctrl-C, and its children would too.
        before = signal.signal(signal.SIGINT, signal.default_int_handler)
        started.append(subprocess.Popen(command, cwd=tmp_path, **pipes))
        signal.signal(signal.SIGINT, before)
        return started[-1]

    yield spawn
    for process in started:
        process.kill()
        process.communicate()


@pytest.fixture(scope="session")
def checkout():
    return CHECKOUT


@pytest.fixture(scope="session")
def clutch_times():
    return np.loadtxt(CHECKOUT / "conf/component/clutch.csv", delimiter=",", skiprows=1)[:, 1]


@pytest.fixture(scope="session")
def reference():
    """A case's inputs and answers: published, or computed apart from us by two routes."""
    cases = json.loads((CHECKOUT / "tests/cases/reference.json").read_text("utf-8"))
    return lambda name: (cases[name]["inputs"], cases[name]["answers"])


@pytest.fixture(scope="session")
def public_data():
    """Third-party files, which the project may not carry."""

    def public_data(name):
        path = CHECKOUT.parent / "shared/data/public" / name
        if not path.exists():
            pytest.skip(f"{name} isn't on this machine")
        return path

    return public_data


@pytest.fixture(scope="session")
def codes():
    return lambda result: {warning["code"] for warning in result["warnings"]}


@pytest.fixture(scope="session")
def families():
    """A member of each family, as parameters and as SciPy's distribution."""
    from scipy import stats

    return {
        "weibull": ({"shape": 2.5, "scale": 100}, stats.weibull_min(2.5, scale=100)),
        "weibull3": ({"shape": 2.2, "scale": 70, "location": 30}, stats.weibull_min(2.2, 30, 70)),
        "lognormal": ({"mu": 4.5, "sigma": 0.4}, stats.lognorm(0.4, scale=np.exp(4.5))),
        "gamma": ({"shape": 5, "scale": 20}, stats.gamma(5, scale=20)),
        "loglogistic": ({"shape": 4.5, "scale": 90}, stats.fisk(4.5, scale=90)),
        "exponential": ({"scale": 100}, stats.expon(scale=100)),
        "gompertz": ({"shape": 0.05, "rate": 0.03}, stats.gompertz(0.05, scale=1 / 0.03)),
    }


@pytest.fixture
def write(tmp_path):
    """Writes files, given by their paths in the test's folder."""

    def write(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text, "utf-8")

    return write


@pytest.fixture
def until():
    def until(condition, seconds=90):
        deadline = time.monotonic() + seconds
        while not (found := condition()):
            assert time.monotonic() < deadline, "It never happened."
            time.sleep(0.02)
        return found

    return until


@pytest.fixture
def slow_sweep(write):
    """The arguments of a sweep whose points take a while, and note each start in calls.txt."""

    def slow_sweep(points, seconds):
        plugin = f"""
import os, pathlib, time
from dataclasses import dataclass
from studyrunner import Cycle

CALLS, SEEN = pathlib.Path(__file__).with_name("calls.txt"), set()

@dataclass(frozen=True)
class Slow:
    point: int = 0

    def cycle(self, life, interval):
        if self.point not in SEEN:
            SEEN.add(self.point)
            with CALLS.open("a") as calls:
                calls.write(f"{{os.getpid()}} {{self.point}}\\n")
            time.sleep(0 if CALLS.with_name("hurry").exists() else {seconds})
        return Cycle(interval, 1.0, (1 + self.point / 1000) * life.cumulative_hazard(interval))
"""
        study = (
            "params: {shape: 2.5, scale: 1000}\nCk: 5\nCp: 1\noutput: {report: false}\n"
            f"cost: {{_target_: slow.Slow}}\nsweep: {{cost.point: 'range(0, {points})'}}\n"
        )
        write({"slow.py": plugin, "slow.yaml": study, "calls.txt": ""})
        return ["slow.yaml", "--plugin", "slow.py"]

    return slow_sweep


@pytest.fixture
def calls(tmp_path):
    """The process and the point of each start."""
    path = tmp_path / "calls.txt"
    return lambda: [tuple(map(int, line.split())) for line in path.read_text().splitlines()]


@pytest.fixture
def assert_slow_rows():
    """Against the closed form of minimal repair."""

    def assert_slow_rows(folder, points):
        with (folder / "summary.csv").open(newline="") as stream:
            rows = list(csv.DictReader(stream))
        assert [(int(row["cost.point"]), row["error"]) for row in rows] == [
            (point, "") for point in range(points)
        ]
        best = 1000 / (1.5 * 5 * (1 + np.arange(points) / 1000)) ** 0.4
        assert [float(row["interval"]) for row in rows] == pytest.approx(best, rel=1e-5)
        assert not {"parts", "UNFINISHED.txt"} & {path.name for path in folder.iterdir()}

    return assert_slow_rows


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    path = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if path is None and not os.environ.get("CI"):
        pytest.skip("Chromium isn't installed")
    with sync_playwright() as playwright:
        offline = [
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-quic",
        ]
        yield playwright.chromium.launch(executable_path=path, args=offline)
