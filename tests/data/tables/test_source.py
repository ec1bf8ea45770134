import os

import pytest

from studyrunner.data.tables import Source, limits, load
from studyrunner.errors import DataError


def test_a_source_has_the_bare_name_and_the_bytes(tmp_path):
    (tmp_path / "données.csv").write_bytes(b"time\n1\n")
    assert load(tmp_path / "données.csv") == Source("données.csv", b"time\n1\n")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("Seal.csv", "Did you mean 'seals.csv'"),
        ("other.xlsx", "does not exist"),
        ("gone/seals.csv", "folder is missing"),
        (".", "is a folder"),
        ("empty.csv", "is empty"),
        ("seals.csv", "too large"),
        ("a\0b", "not a valid file name"),
    ],
)
def test_a_file_that_cannot_be_used_says_why(tmp_path, monkeypatch, name, message):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 3)
    (tmp_path / "seals.csv").write_text("time\n1\n")
    (tmp_path / "empty.csv").touch()
    with pytest.raises(DataError, match=message):
        load(tmp_path / name)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="no named pipes")
def test_a_pipe_is_refused_without_blocking(tmp_path):
    os.mkfifo(tmp_path / "pipe.csv")
    with pytest.raises(DataError, match="not a regular file"):
        load(tmp_path / "pipe.csv")
