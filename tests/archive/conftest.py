import hashlib
import json

import pytest


@pytest.fixture
def rehash():
    def rehash(folder):
        manifest = json.loads((folder / "manifest.json").read_text())
        manifest["files"] = {
            n: hashlib.sha256((folder / n).read_bytes()).hexdigest() for n in manifest["files"]
        }
        (folder / "manifest.json").write_text(json.dumps(manifest))

    return rehash


@pytest.fixture
def rewrite(rehash):
    """Changes a file of an output folder together with its hash."""

    def rewrite(file, text):
        file.write_text(text)
        rehash(file.parent)

    return rewrite


@pytest.fixture
def edited(rewrite):
    """Sets dotted keys of a folder's result, each to a value or to a function of its own."""

    def edited(folder, edits):
        result = json.loads((file := folder / "result.json").read_text())
        for key, value in edits.items():
            *path, last = (int(step) if step.isdigit() else step for step in key.split("."))
            record = result
            for step in path:
                record = record[step]
            record[last] = value(record[last]) if callable(value) else value
        rewrite(file, json.dumps(result))
        return folder

    return edited
