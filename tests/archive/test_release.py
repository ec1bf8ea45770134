"""A manifest records the version and the commit of the code that made the folder."""

import json
import subprocess

import pytest

from studyrunner.archive.output import release
from studyrunner.archive.running.sweep_folder import SweepFolder

PART = "params.shape=2.5 params.scale=1000 Ck=5 Cp=1"
PROJECT = '[project]\nname = "{}"\n'
A, B = "a" * 40, "b" * 40


def git(folder, *words):
    settings = ["-c", "user.name=a", "-c", "user.email=a@example.com"]
    command = ["git", "-C", folder, *settings, *words]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout.strip()


def manifest(folder):
    return json.loads((folder / "manifest.json").read_text())


@pytest.fixture
def running_from(monkeypatch):
    """Pretends that the package is in a folder, and returns the two keys of the manifest."""

    def running_from(folder):
        monkeypatch.setattr(release, "_PACKAGE", folder / "studyrunner")
        release.source.cache_clear()
        return release.source()["commit"], release.source()["uncommitted_changes"]

    yield running_from
    release.source.cache_clear()


@pytest.fixture
def repository(write, tmp_path):
    def repository(name="studyrunner", tracked="."):
        write({"repo/pyproject.toml": PROJECT.format(name), "repo/studyrunner/__init__.py": ""})
        for words in (["init"], ["add", tracked], ["commit", "-m", "Start"]):
            git(tmp_path / "repo", *words)
        return tmp_path / "repo"

    return repository


@pytest.fixture
def pip_installed(write, tmp_path):
    def pip_installed(commit, place="site"):
        origin = {"url": "https://example.com/x", "vcs_info": {"vcs": "git", "commit_id": commit}}
        info = f"{place}/studyrunner-0.3.0.dist-info"
        write({f"{info}/direct_url.json": json.dumps(origin)})
        return tmp_path / place

    return pip_installed


def test_the_version(cli):
    assert cli("--version").out == "studyrunner 0.3.0\n"
    assert manifest(cli(PART).folder)["versions"]["studyrunner"] == "0.3.0"


@pytest.mark.parametrize("step", ["status", "pack-refs --all", "checkout --detach"])
def test_a_checkout(running_from, repository, step):
    git(root := repository(), *step.split())
    head = git(root, "rev-parse", "HEAD")
    (root / "notes.txt").write_text("not code")
    assert running_from(root) == (head, False)
    (root / "studyrunner/__init__.py").write_text("changed = True")
    assert running_from(root) == (head, True)


def test_a_worktree_without_git_on_the_path(running_from, repository, tmp_path, monkeypatch):
    git(repository(), "worktree", "add", tree := tmp_path / "tree")
    git(tree, "commit", "--allow-empty", "-m", "Go on")
    head = git(tree, "rev-parse", "HEAD")
    monkeypatch.setenv("PATH", str(tmp_path))
    assert running_from(tree) == (head, None)


@pytest.mark.parametrize(("name", "tracked"), [("plant", "."), ("studyrunner", "pyproject.toml")])
def test_another_repository_gives_no_commit(running_from, repository, name, tracked):
    assert running_from(repository(name, tracked)) == (None, None)


def test_an_environment_inside_a_repository(running_from, repository, pip_installed):
    assert running_from(repository() / ".venv") == (None, None)
    assert running_from(pip_installed(A, "repo/.venv")) == (A, False)


@pytest.mark.parametrize("commit", [None, 7, "https://example.com/x"])
def test_only_a_hash_is_recorded(running_from, pip_installed, commit):
    assert running_from(pip_installed(commit)) == (None, None)


def test_verify_and_diff_name_a_changed_commit(cli, running_from, pip_installed):
    running_from(pip_installed(A))
    old = cli(PART).folder
    assert manifest(old)["commit"] == A
    assert "example.com" not in str(manifest(old))
    assert "commit" not in cli("verify", old).out
    running_from(pip_installed(B))
    done = cli("verify", old)
    assert (done.code, f"commit was {A[:12]} and is now {B[:12]}" in done.out) == (0, True)
    changes = cli("diff --json", old, cli(PART).folder).result["versions"]
    assert changes == [{"key": "commit", "old": A[:12], "new": B[:12]}]


@pytest.mark.parametrize("recorded", [True, False])
def test_a_sweep_resumes_at_another_commit(
    cli, running_from, pip_installed, monkeypatch, tmp_path, recorded
):
    def interrupted(self):
        raise KeyboardInterrupt

    running_from(pip_installed(A))
    with monkeypatch.context() as patch:
        patch.setattr(SweepFolder, "finish", interrupted)
        assert cli(f"-m {PART} Ck=5,6 output.dir=cut").code == 130
    folder = tmp_path / "cut"
    if not recorded:
        older = {key: value for key, value in manifest(folder).items() if "commit" not in key}
        (folder / "manifest.json").write_text(json.dumps(older))
    running_from(pip_installed(B))
    done = cli("--resume cut")
    assert (done.code, "commit was" in done.err) == (0, recorded)
    assert manifest(folder)["finished_with"]["commit"] == B
    assert cli("verify cut").code == cli("diff cut cut").code == 0
