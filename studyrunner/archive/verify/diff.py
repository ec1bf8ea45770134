"""What changed from one output folder to another."""

from pathlib import Path
from typing import Any

from studyrunner.archive.output.folder import CONFIG, RESULT
from studyrunner.archive.output.manifest import (
    commit_of,
    file_hash,
    inside,
    needed,
    read_json,
    read_manifest,
)
from studyrunner.archive.running.sweep_folder import SUMMARY
from studyrunner.archive.verify.compare import ABSENT, Difference, differences, parsed, read_csv
from studyrunner.config.compose.defaults import STUDY_SUFFIXES
from studyrunner.config.compose.yaml_text import parse_yaml
from studyrunner.config.schema.schema import EARLIER_DEFAULTS, EARLIER_READING
from studyrunner.errors import StudyError
from studyrunner.report.common import shown

# The main results are listed first, and the comparisons derived from them are left out.
_FIRST = ("recommendation", "ranking", "total_cost", "total", "optima", "fit")
_DERIVED = ("schemes", "sensitivity", "fits", "evaluated", "strategies", "checks")


def diff(old: Path, new: Path) -> dict[str, list[Difference]]:
    manifests = [read_manifest(folder) for folder in (old, new)]
    inputs = [_inputs(folder, m["files"]) for folder, m in zip((old, new), manifests, strict=True)]
    results = [_answers(read_json(folder, RESULT)) for folder in (old, new)]
    versions = [m["versions"] | {"commit": commit_of(m)} for m in manifests]
    answers = list(differences(results[0], results[1], tolerance=1e-9))
    if all(manifest.get("kind") == "sweep" for manifest in manifests):
        answers += differences(_points(old), _points(new))
    return {
        "inputs": list(differences(inputs[0], inputs[1], tolerance=0)),
        "settings": list(differences(_config(old), _config(new), tolerance=0)),
        "answers": answers,
        "versions": list(differences(versions[0], versions[1], tolerance=0)),
    }


def _inputs(folder: Path, listed: dict[str, str]) -> dict[str, Any]:
    """The current hash of each data file. Study files are compared as settings instead."""
    names = [
        name for name in listed if name.startswith("inputs/") and not name.endswith(STUDY_SUFFIXES)
    ]
    return {
        n: f"SHA-256 {file_hash(path)[:12]}" if (path := inside(folder, n)) else ABSENT
        for n in names
    }


def _points(folder: Path) -> dict[str, Any]:
    """A sweep's rows by their swept values, so that two sweeps are compared at shared points."""
    lines, keys = read_csv(needed(folder, SUMMARY)), read_json(folder, RESULT).get("keys")
    headers, swept, points = next(lines, []), len(keys) if isinstance(keys, list) else 0, {}
    for line in lines:
        cells = list(zip(headers, map(parsed, line), strict=False))
        point = zip(headers[:swept], map(_label, line), strict=False)
        label = " ".join(f"{key}={value}" for key, value in sorted(point))
        points[f"[{label}]"] = dict(cells[swept:-1])
    return points


def _label(cell: str) -> str:
    """A swept value. 5 and 5.0 are one number, but no number is written as 1.10: that is a name."""
    value = parsed(cell)
    is_name = isinstance(value, float) and cell not in (repr(value), str(int(value)))
    return cell if is_name else shown(value, 10)


def _config(folder: Path) -> Any:
    tree = parse_yaml(needed(folder, CONFIG).read_bytes(), CONFIG)
    if not isinstance(tree, dict):
        raise StudyError(f"{CONFIG} in {folder} is damaged. Restore it from a copy.")
    recorded = read_manifest(folder).get("default_settings")
    defaults = EARLIER_DEFAULTS | (recorded if isinstance(recorded, dict) else {})
    reading: Any = defaults.pop("data", EARLIER_READING)
    tree = defaults | tree
    if isinstance(data := tree.get("data"), dict) and isinstance(reading, dict):
        tree["data"] = reading | data
    if tree.get("analysis", "interval") != "interval":
        tree = {key: value for key, value in tree.items() if key not in EARLIER_DEFAULTS}
    if isinstance(tree.get("expect"), list):
        tree["expect"] = f"{len(tree['expect'])} checks"
    return tree


def _answers(result: dict[str, Any]) -> dict[str, Any]:
    kept = {key: result[key] for key in (*_FIRST, *result) if key in result and key not in _DERIVED}
    if isinstance(kept.get("components"), list):
        kept["components"] = [_answers(c) if isinstance(c, dict) else c for c in kept["components"]]
    if isinstance(kept.get("warnings"), list):
        codes = (str(w.get("code")) for w in kept["warnings"] if isinstance(w, dict))
        kept["warnings"] = ", ".join(codes) or "none"
    return kept
