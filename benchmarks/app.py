"""How soon the local page shows a changed answer, beside the same command run afresh."""

import http.client
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import urlencode

from benchmarks.timing import CHECKOUT, RATIO_HEADERS, STUDYRUNNER, Row, Trial, lowest_row, process

HEADERS = RATIO_HEADERS
EXCAVATORS = CHECKOUT.parent / "shared/data/public/excavators.csv"
# Each changes how every row is read, so none can be answered from an earlier reading.
CHANGES = (
    {"statuses": "shown", "failed-0": "on"},
    {"data.start": "2004-01-01"},
    {"role-4": ""},
)


def measure() -> Iterator[Row]:
    if not EXCAVATORS.exists():
        print(f"({EXCAVATORS.name} is absent, so the page wasn't timed.)", file=sys.stderr)
        return
    with tempfile.TemporaryDirectory() as scratch:
        command = [*STUDYRUNNER, "app", str(EXCAVATORS), "--no-browser"]
        with subprocess.Popen(command, cwd=scratch, stdout=subprocess.PIPE, text=True) as server:
            try:
                port, token = re.findall(r":(\d+)/\?token=(\S+)", server.stdout.readline())[0]
                trials = list(_trials(Path(scratch), int(port), token))
            finally:
                server.send_signal(signal.SIGINT)
    yield lowest_row("A changed answer on the page, for 5,485 work orders", trials, 2)


def _trials(folder: Path, port: int, token: str) -> Iterator[Trial]:
    (study,) = folder.glob("studies/*/study.yaml")

    def send(method: str, step: str, form: dict[str, str]) -> str:
        connection = http.client.HTTPConnection("127.0.0.1", port)
        path = f"/studies/{study.parent.name}/{step}?token={token}"
        connection.request(method, path, urlencode(form))
        return connection.getresponse().read().decode()

    send("POST", "answer", {"question": "data.bad_rows", "choice": "0"})
    send("GET", "data", {})
    for change in CHANGES:
        before, start = study.read_text(), time.perf_counter()
        send("POST", "columns", change)
        page = send("GET", "data", {})
        seconds = time.perf_counter() - start
        assert "What was understood" in page
        assert study.read_text() != before
        fresh = min(process([*STUDYRUNNER, str(study)], folder).seconds for _ in range(2))
        yield seconds, "the command, run afresh", fresh
