"""The git commit of the running studyrunner code."""

import json
import os
import re
import subprocess
import tomllib
from contextlib import suppress
from functools import cache
from pathlib import Path

from studyrunner.study.records import Record

_PACKAGE = Path(__file__).resolve().parents[2]
_COMMIT = re.compile(r"[0-9a-f]{40}|[0-9a-f]{64}")
_GIT_TIMEOUT = 2.0  # seconds


@cache
def source() -> Record:
    """The manifest's `commit` and `uncommitted_changes`. Each is None if it is unknown."""
    if commit := _checkout_commit(_PACKAGE.parent):
        return {"commit": commit, "uncommitted_changes": _is_modified(_PACKAGE.parent)}
    commit = _installed_commit()
    return {"commit": commit, "uncommitted_changes": False if commit else None}


def _installed_commit() -> str | None:
    """The commit that pip recorded, if this copy of the package was installed from a git URL."""
    from importlib import metadata

    # Only the metadata beside this copy counts: another copy may be installed too.
    for install in metadata.distributions(name="studyrunner", path=[str(_PACKAGE.parent)]):
        with suppress(OSError, ValueError, LookupError, TypeError):
            origin = json.loads(install.read_text("direct_url.json") or "")
            return _as_commit(origin["vcs_info"]["commit_id"])
    return None


def _checkout_commit(root: Path) -> str | None:
    """The commit at HEAD, if `root` is the top of studyrunner's repository and tracks the package.

    Git's files are read directly, so the git program is not needed.
    """
    with suppress(OSError, ValueError, LookupError, TypeError):
        project = tomllib.loads(_text(root / "pyproject.toml"))["project"]["name"]
        git = root / ".git"
        if git.is_file():  # a linked worktree, or a submodule
            git = root / _text(git).removeprefix("gitdir: ")
        if project == "studyrunner" and b"studyrunner/__init__.py" in (git / "index").read_bytes():
            return _head(git)
    return None


def _head(git: Path) -> str | None:
    head = _text(git / "HEAD")
    if not head.startswith("ref: "):
        return _as_commit(head)
    branch = head.removeprefix("ref: ")
    if (git / "commondir").exists():  # worktrees share their branches
        git /= _text(git / "commondir")
    if (git / branch).is_file():
        return _as_commit(_text(git / branch))
    packed = (line.partition(" ") for line in _text(git / "packed-refs").splitlines())
    return next((_as_commit(commit) for commit, _, name in packed if name == branch), None)


def _is_modified(root: Path) -> bool | None:
    """Whether the code or the packaged configs differ from HEAD. None if git cannot tell."""
    command = ["git", "--no-optional-locks", "status", "--porcelain", "--untracked-files=normal"]
    # In a git hook, these variables point to the user's repository.
    environment = {key: value for key, value in os.environ.items() if not key.startswith("GIT_")}
    try:
        status = subprocess.run(
            [*command, "--", "studyrunner", "conf"],
            cwd=root,
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_GIT_TIMEOUT,
            check=True,
        )
    except (OSError, subprocess.SubprocessError):
        return None
    return bool(status.stdout)


def _as_commit(text: str) -> str | None:
    return text if _COMMIT.fullmatch(text) else None


def _text(path: Path) -> str:
    return path.read_text("utf-8").strip()
