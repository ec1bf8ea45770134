import http.client
import json
import re
import signal
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, urlencode

import pytest


@dataclass
class Answer:
    status: int
    headers: dict
    body: bytes

    @property
    def text(self):
        return self.body.decode()

    @property
    def next(self):
        return self.headers.get("location") or json.loads(self.body)["next"]


class App:
    """`studyrunner app` in a process of its own, on a free port of the loopback."""

    def __init__(self, folder, *arguments):
        self.folder = folder
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "studyrunner", "app", "--no-browser", *arguments],
            cwd=folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        line = self.process.stdout.readline()
        found = re.search(r"http://127\.0\.0\.1:(\d+)/\?token=(\S+)", line)
        assert found, line + self.process.stderr.read()
        self.address, self.port, self.token = found[0], int(found[1]), found[2]
        self.cookie = {"Cookie": f"studyrunner_{self.port}={self.token}"}

    def connect(self):
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)

    def send(self, method, path, body=None, headers=None):
        connection = self.connect()
        connection.request(method, path, body, self.cookie if headers is None else headers)
        answer = connection.getresponse()
        found = Answer(answer.status, {k.lower(): v for k, v in answer.getheaders()}, answer.read())
        connection.close()
        return found

    def get(self, path):
        return self.send("GET", path)

    def post(self, path, form=()):
        return self.send("POST", path, urlencode(form, doseq=True))

    def upload(self, content, name="data.csv"):
        """The address of the new study."""
        content = content.read_bytes() if isinstance(content, Path) else content.encode()
        return self.send("PUT", f"/uploads?name={quote(name)}", content).next.removesuffix("/data")

    def file_of(self, study):
        return self.folder / study.lstrip("/") / "study.yaml"

    def write(self, study, text):
        assert self.post(f"{study}/text", {"text": text}).status == 303

    def start(self, study):
        return self.post(f"{study}/options", {"then": "start"}).next

    def finish(self, job):
        while json.loads(self.get(f"{job}/state").body)["running"]:
            time.sleep(0.05)
        return self.get(job)

    def children(self):
        lists = Path(f"/proc/{self.process.pid}/task").glob("*/children")
        return [int(pid) for each in lists for pid in each.read_text().split()]

    def stop(self, how=signal.SIGINT):
        if self.process.poll() is None:
            self.process.send_signal(how)
        return self.process.communicate(timeout=60)[1]


@pytest.fixture
def start_app(tmp_path):
    started = []

    def start_app(*arguments):
        (folder := tmp_path / "work").mkdir(exist_ok=True)
        started.append(App(folder, *map(str, arguments)))
        return started[-1]

    yield start_app
    for each in started:
        assert "Traceback" not in each.stop()


@pytest.fixture(scope="session")
def app(tmp_path_factory):
    started = App(tmp_path_factory.mktemp("app"))
    yield started
    assert "Traceback" not in started.stop()


@pytest.fixture
def page(browser, app):
    """A browser tab on the first page. It must load nothing from elsewhere, and have no errors."""
    context = browser.new_context(viewport={"width": 1280, "height": 900})
    page, requests, errors = context.new_page(), [], []
    page.set_default_timeout(120_000)
    context.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", errors.append)
    page.on("console", lambda line: "Content Security" in line.text and errors.append(line.text))
    page.goto(app.address)
    yield page
    context.close()
    own = (f"http://127.0.0.1:{app.port}/", "data:")
    assert ([url for url in requests if not url.startswith(own)], errors) == ([], [])
