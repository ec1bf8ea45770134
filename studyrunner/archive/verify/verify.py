"""Checking an output folder against the manifest's hashes and a new computation."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from studyrunner import words
from studyrunner.archive.output import manifest as manifests
from studyrunner.archive.output.folder import CONFIG, RESULT
from studyrunner.archive.output.formats import lines_of, table_lines
from studyrunner.archive.output.reopen import reopen
from studyrunner.archive.review import KIND as REVIEW
from studyrunner.archive.review import review_again
from studyrunner.archive.running.sweep_folder import SUMMARY
from studyrunner.archive.running.unfinished import resume_command
from studyrunner.archive.verify.compare import (
    Difference,
    differences,
    read_csv,
    table_differences,
)
from studyrunner.archive.verify.exemptions import Exemptions, Unchecked
from studyrunner.archive.verify.tolerances import stalled_fits
from studyrunner.config.building import build_study
from studyrunner.config.catalog import Catalog
from studyrunner.config.compose.tree import named_files
from studyrunner.config.grid import Grid
from studyrunner.config.request import Request
from studyrunner.errors import StudyError
from studyrunner.study.cache import Cache, Progress, silently
from studyrunner.study.findings import Findings
from studyrunner.study.pipeline import run_study
from studyrunner.study.records import Record
from studyrunner.study.sweep import Sweep

_MOST_NAMED = 200
Tables = dict[str, Iterable[Sequence[Any]]]


@dataclass(frozen=True)
class Verdict:
    files: int
    problems: list[str]
    notes: list[str]
    """Changes that do not make the folder wrong, such as other package versions."""
    unchecked: list[Unchecked] = field(default_factory=list)


def verify(folder: Path, catalog: Catalog, progress: Progress = silently) -> Verdict:
    manifest = manifests.read_manifest(folder)
    listed = manifest["files"]
    altered = manifests.altered_files(folder, manifest)
    problems, notes = altered.problems, manifests.changed_versions(manifest)
    if altered.line_ends:
        notes.append(
            f"Only the line ends differ in {words.listed(altered.line_ends)}, as after git with "
            "core.autocrlf: with the original ones, the hashes match. To keep the bytes, commit "
            "the original folder with a .gitattributes of '* -text'."
        )
    if manifest.get("status") != "complete":
        flags = manifest.get("resume_flags")
        resume = resume_command(folder, map(str, flags) if isinstance(flags, list) else ())
        problems.append(f"The {manifest.get('kind')} is unfinished. Finish it with: {resume}")
        return Verdict(len(listed), problems, notes)
    present = (
        path.relative_to(folder).as_posix() for path in folder.rglob("*") if not path.is_dir()
    )
    added = sorted(set(present) - {*listed, manifests.MANIFEST, manifests.ATTRIBUTES})
    notes += [f"{name} was added later, and isn't checked." for name in added[:_MOST_NAMED]]
    verdict = Verdict(len(listed), problems, notes)
    try:
        changed = _recomputed(folder, manifest, reopen(folder, catalog), progress, verdict)
        for count, difference in enumerate(changed):
            if count == _MOST_NAMED:
                problems.append(f"... and {1 + sum(1 for _ in changed):,} more differences.")
            else:
                problems.append(str(difference))
        if problems and (stalled := list(stalled_fits(manifests.read_json(folder, RESULT)))):
            notes.append(
                "A fit that stalls against a bound no longer counts, which can change the "
                f"evidence. The folder has {words.listed(stalled, most=3)}."
            )
    except manifests.NewerFormatError:
        raise
    except StudyError as error:
        problems.append(f"The study can't be recomputed: {error}")
        if re.search("--plugin|--config-dir", str(manifest.get("command"))):
            notes.append("It was made with --plugin or --config-dir. Give verify the same flags.")
    return verdict


def _recomputed(
    folder: Path, manifest: Record, request: Request, progress: Progress, verdict: Verdict
) -> Iterator[Difference | str]:
    """The problems that recomputing finds. Allowed differences go into `verdict` at the end."""
    archived, listed = manifests.read_json(folder, RESULT), manifest["files"]
    needed = [CONFIG, RESULT]
    if manifest.get("kind") == REVIEW:
        review = review_again(folder, request.catalog, progress)
        needed += review.inputs
        findings, tables = _with_tables(review.findings)
    else:
        findings, tables = (_sweep if request.is_sweep else _single)(request, progress)
    read = [
        request.files.origin(p) for p in named_files(request.tree) if p in request.files.sources
    ]
    needed += [SUMMARY] if SUMMARY in tables else []
    needed += [Path(path).resolve().relative_to(folder.resolve()).as_posix() for path in read]
    yield from (f"{name} isn't listed in the manifest." for name in needed if name not in listed)
    for key, value in (("kind", findings.kind), ("seed", request.tree.get("seed") or 0)):
        if str(manifest.get(key)) != str(value):
            yield Difference(f"{manifests.MANIFEST}, {key}", manifest.get(key), value)
    exemptions = Exemptions(archived, findings)
    in_tables = (
        difference
        for name, lines in tables.items()
        if name in listed and (path := manifests.inside(folder, name))
        for difference in table_differences(
            name,
            _by_component(read_csv(path)),
            _by_component(map(list, lines)),
            exemptions.allows_row,
        )
    )
    if request.is_sweep:
        yield from in_tables
    for difference in differences(archived, findings.result):
        if not exemptions.allows(difference):
            yield difference
    yield from in_tables
    verdict.notes.extend(exemptions.notes())
    verdict.unchecked.extend(exemptions.unchecked())


def _by_component(lines: Iterator[list[str]]) -> Iterator[list[str]]:
    """The lines, with a fleet's sorted by name, as a later release may rank them differently."""
    yield (header := next(lines, []))
    ranked = header[:1] == ["component"] and "overrides" not in header
    yield from sorted(lines, key=lambda line: line[:1]) if ranked else lines


def _single(request: Request, progress: Progress) -> tuple[Findings, Tables]:
    study = build_study(request.tree, request.catalog)
    return _with_tables(run_study(study, Cache(request.files), request.catalog, progress))


def _with_tables(findings: Findings) -> tuple[Findings, Tables]:
    return findings, {
        f"{name}.csv": table_lines(columns) for name, columns in findings.tables.items()
    }


def _sweep(request: Request, progress: Progress) -> tuple[Findings, Tables]:
    grid = Grid(request)
    grid.check()
    sweep = Sweep(grid)
    # Kept as text, a million rows take a few hundred megabytes and not several gigabytes.
    rows = [json.dumps(row) for row in sweep.rows(progress)]
    findings = sweep.findings(map(json.loads, rows))
    return findings, {SUMMARY: lines_of(sweep.summary(findings, map(json.loads, rows)))}
