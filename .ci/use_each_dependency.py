"""Run a few studies that between them use every dependency. Writes in the working folder."""

import re
import signal
import subprocess
import sys
import urllib.request
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import xlsxwriter

import studyrunner

MARKUP = "<r>a&b</r>"  # looks like a workbook's own rich text
LIVES = [(MARKUP, age, "F") for age in (100, 120, 140, 90)]
LIVES += [("belt", age, "F") for age in (200, 260, 220, 290)]
HEADER = ("component", "time", "status")
PROGRAM = [sys.executable, "-m", "studyrunner"]


def command(line: str) -> str:
    return subprocess.run(
        [*PROGRAM, *line.split()], check=True, stdout=subprocess.PIPE, text=True
    ).stdout


def clutch() -> None:
    assert "Replace every 286 h" in command("component=clutch output.dir=clutch")
    command("verify clutch")


def markup_in_a_name() -> None:
    pd.DataFrame(LIVES, columns=HEADER).to_csv("markup_name.csv", index=False)
    command("markup_name.csv data.group=component Ck=5000 Cp=1000 output.dir=markup")
    with zipfile.ZipFile("markup/plan.xlsx") as book:
        parts = [ElementTree.fromstring(book.read(name)) for name in book.namelist()]
    assert any(MARKUP in part.itertext() for part in parts)


def workbook_and_data_frame() -> None:
    with xlsxwriter.Workbook("lives.xlsx") as book:
        sheet = book.add_worksheet()
        for place, row in enumerate([HEADER, *LIVES]):
            sheet.write_row(place, 0, row[1:])
    for data in ("lives.xlsx", pd.DataFrame(LIVES, columns=HEADER)[["time", "status"]]):
        table = studyrunner.sweep(data=data, Cp=1, grid={"Ck": [5, 9]})
        assert table.interval[0] > table.interval[1] > 0


def launchers() -> None:
    for name in ("joblib", "submitit_local"):
        sweep = "-m component=clutch Ck=3000,4000 output.report=false --batches 1"
        command(f"{sweep} hydra/launcher={name} output.dir={name}")
        assert len(Path(name, "summary.csv").read_text().splitlines()) == 3


def page() -> None:
    app = [*PROGRAM, "app", "markup_name.csv", "--no-browser"]
    with subprocess.Popen(app, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"http://\S+", server.stdout.readline())[0]
            handlers = urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor()
            with urllib.request.build_opener(*handlers).open(address, timeout=120) as answer:
                assert "belt" in answer.read().decode()
        finally:
            server.send_signal(signal.SIGTERM)


for check in (clutch, markup_in_a_name, workbook_and_data_frame, launchers, page):
    check()
    print(f"{check.__name__}: passed", flush=True)
