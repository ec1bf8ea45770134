"""The page keeps a plant's data to this computer's browser and to its own folder."""

import html
import json
import re
import shutil
import socket
from contextlib import suppress
from pathlib import Path

import pytest

LIFETIMES = "Hours\n410\n525\n640\n790\n910\n"
STUDY = "data: {path: upload.csv}\nCk: 5\nCp: 1\nuncertainty: {samples: 0}\n"


@pytest.fixture(scope="module")
def study(app):
    return app.upload(LIFETIMES)


def test_it_listens_on_the_loopback_only(app):
    if not (tables := [t for t in map(Path, ("/proc/net/tcp", "/proc/net/tcp6")) if t.exists()]):
        pytest.skip("The list of sockets is Linux's")
    rows = [line.split() for table in tables for line in table.read_text().splitlines()[1:]]
    listening = [row[1] for row in rows if row[3] == "0A" and row[1].endswith(f":{app.port:04X}")]
    assert listening == [f"0100007F:{app.port:04X}"]


@pytest.mark.parametrize("token", ["", "?token=", "?token=wrong", "?token=%C3%A9"])
def test_every_address_needs_the_token(app, study, token):
    before = app.file_of(study).read_bytes()
    for path in ("/", "/static/app.js", f"{study}/data", "/nothing"):
        assert app.send("GET", path + token, headers={}).status == 403
    assert app.send("POST", f"{study}/text{token}", "text=Ck:+1", headers={}).status == 403
    assert app.send("PUT", f"/uploads{token}", LIFETIMES, headers={}).status == 403
    assert app.send("GET", "/", headers={"Cookie": f"studyrunner_{app.port}=no"}).status == 403
    assert app.file_of(study).read_bytes() == before


def test_the_printed_address_sets_a_cookie_that_scripts_and_other_sites_cannot_use(app):
    answer = app.send("GET", f"/?token={app.token}", headers={})
    assert answer.status == 200
    assert {"HttpOnly", "SameSite=Strict"} <= set(answer.headers["set-cookie"].split("; "))
    assert "default-src 'none'" in answer.headers["content-security-policy"]
    assert app.token not in answer.text


@pytest.mark.parametrize(
    "header",
    [
        {"Host": "plant.example"},
        {"Host": "plant.example:PORT"},
        {"Host": "127.0.0.1.plant.example:PORT"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://plant.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_other_hosts_and_origins_are_refused_even_with_the_token(app, study, header):
    headers = app.cookie | {k: v.replace("PORT", str(app.port)) for k, v in header.items()}
    assert app.send("GET", f"/?token={app.token}", headers=headers).status == 403
    assert app.send("POST", f"{study}/text", "text=Ck:+1", headers).status == 403


def test_a_page_on_another_port_cannot_use_the_cookie(app):
    assert app.send("GET", "/", headers=app.cookie | {"Sec-Fetch-Site": "same-site"}).status == 403


@pytest.mark.parametrize(
    "name", ["../../up.csv", "..\\up.csv", "/tmp/up.csv", "con", "a\0b", "é" * 999]
)
def test_an_uploaded_name_is_never_a_path(app, name):
    study = app.upload(LIFETIMES, name)
    names = {path.name for path in app.file_of(study).parent.iterdir()}
    assert names == {"study.yaml", "upload.csv", "uploaded_names.yaml"}
    assert not list(app.folder.parent.glob("up.csv"))
    assert "5 lifetimes" in app.get(f"{study}/data").text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("data: {path: SECRET}", "outside its folder"),
        ("data: {path: ../../../secret.csv}", "outside its folder"),
        ("data: {path: upload.csv, assets: SECRET}", "outside its folder"),
        ("data: {path: link.csv}", "outside its folder"),
        ("sweep: {data.path: [SECRET]}", "outside its folder"),
        ("components: {a: ../../../other.yaml}", "outside the folder"),
        ("defaults: [../../../other]", "out of its folder"),
        ("data: upload.csv\ncost: {_target_: mine.Policy}", "plugin"),
        ("data: upload.csv\nname: ${oc.env:HOME}", "can't read the environment"),
    ],
)
def test_a_study_reads_nothing_outside_its_folder_and_loads_no_code(app, text, message):
    (secret := app.folder.parent / "secret.csv").write_text("Hours\n31337\n31338\n")
    (app.folder / "mine.py").write_text("open('loaded', 'w')")
    study = app.upload(LIFETIMES)
    app.file_of(study).with_name("link.csv").symlink_to(secret)
    app.file_of(study).write_text(text.replace("SECRET", str(secret)) + "\nCk: 5\nCp: 1\n")
    pages = [app.get(f"{study}/{step}").text for step in ("data", "parts", "run", "overview.html")]
    assert message in html.unescape(pages[2])
    started = app.post(f"{study}/options", {"then": "start"})
    ended = app.finish(started.next) if started.status == 303 else started
    assert message in html.unescape(ended.text)
    assert not any("31337" in page or "31,337" in page for page in pages)
    assert not (app.folder / "loaded").exists()


def test_results_are_written_in_the_working_folder_whatever_the_study_says(app, tmp_path):
    study = app.upload(LIFETIMES)
    app.write(study, f"{STUDY}output: {{dir: {tmp_path / 'elsewhere'}}}")
    result = app.finish(app.start(study)).next
    assert not (tmp_path / "elsewhere").exists()
    report = app.get(f"{result}/files/report.html")
    assert report.headers["content-security-policy"].startswith("sandbox allow-scripts")
    assert "allow-same-origin" not in report.headers["content-security-policy"]
    for path in ("files/..%2F..%2Fstudy.yaml", "files/manifest.json", "files/.."):
        assert app.get(f"{result}/{path}").status == 404
    for path in ("/studies/../data", "/studies/%2e%2e/data", "/results/..", "/static/../server.py"):
        assert app.get(path).status == 404


def test_links_to_folders_elsewhere_are_not_followed(app, checkout, tmp_path):
    elsewhere = shutil.copytree(checkout / "tests/archive/format_1/interval", tmp_path / "outside")
    (app.folder / "linked").symlink_to(elsewhere)
    own = shutil.copytree(elsewhere, app.folder / "copied")
    (own / "result.json").unlink()
    (own / "result.json").symlink_to(elsewhere / "result.json")
    listed = app.get("/").text
    assert "linked" not in listed
    (result,) = re.findall(r'href="(/results/\w+)"(?:(?!<tr>).)*>copied<', listed, re.DOTALL)
    assert app.get(f"{result}/files/result.json").status == 404


def test_a_declared_size_past_the_limit_is_refused_before_any_byte(app):
    before, connection = set(app.folder.rglob("*")), app.connect()
    connection.request("PUT", "/uploads?name=big.csv", None, app.cookie | {"Content-Length": 2**30})
    answer = connection.getresponse()
    assert answer.status == 413
    assert json.load(answer)["error"].startswith("big.csv is too large: the limit is 500 MB.")
    assert set(app.folder.rglob("*")) == before


def test_an_endless_upload_is_refused_while_it_streams(app, study):
    before, sent = {p: p.stat().st_size for p in app.file_of(study).parent.iterdir()}, 0
    head = f"PUT {study}/files?name=big.csv&token={app.token} HTTP/1.1\r\n"
    head += f"Host: 127.0.0.1:{app.port}\r\nTransfer-Encoding: chunked\r\n\r\n"
    with socket.create_connection(("127.0.0.1", app.port), 60) as stream, suppress(ConnectionError):
        stream.sendall(head.encode())
        while sent < 1000:
            stream.sendall(b"100000\r\n" + b"1\n" * 2**19 + b"\r\n")
            sent += 1
    assert 500 <= sent < 600
    assert {p: p.stat().st_size for p in app.file_of(study).parent.iterdir()} == before


@pytest.mark.parametrize(
    "more", ["--plugin mine.py", "-cd .", "Ck=5", "a.csv b.csv", "--port 70000"]
)
def test_the_command_takes_no_plugins_or_keys(cli, tmp_path, more):
    (tmp_path / "mine.py").write_text("open('loaded', 'w')")
    run = cli(f"app {more} --no-browser", report=True)
    assert (run.code, run.err.count("\n"), "--port" in run.err) == (2, 1, True)
    assert not (tmp_path / "loaded").exists()
