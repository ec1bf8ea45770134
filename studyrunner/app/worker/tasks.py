"""Every task that a worker takes. They call the same code as the command line's commands."""

from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from studyrunner.app.worker import columns, parts
from studyrunner.app.worker.opening import Opened, catalog, request_of
from studyrunner.app.workspace import Draft
from studyrunner.archive.output.atomic_write import write_files
from studyrunner.archive.output.folder import config_text
from studyrunner.archive.output.reopen import as_archived, refuse_newer, reopen
from studyrunner.archive.review import review_folder
from studyrunner.archive.running.fleet_folder import StudyRun
from studyrunner.archive.running.sweep_folder import SweepFolder, checked_grid
from studyrunner.archive.running.unfinished import resumable_kind
from studyrunner.archive.verify import summary
from studyrunner.archive.verify.diff import diff
from studyrunner.archive.verify.verify import verify
from studyrunner.config.building import ALWAYS, build_study
from studyrunner.config.compose.tree import GROUPS, named_files, option
from studyrunner.config.request import make_request
from studyrunner.data.tables import load
from studyrunner.errors import StudyError
from studyrunner.report.html import report_files
from studyrunner.report.page import Listing
from studyrunner.report.pages import page_of
from studyrunner.study.cache import Cache, Progress
from studyrunner.study.defaults import as_overview, with_defaults
from studyrunner.study.pipeline import run_study
from studyrunner.study.reading import reading_of
from studyrunner.study.records import Record


def _options(progress: Progress) -> Record:
    known = catalog()
    analyses = {
        n: known.choose("analysis", {"name": n}).strategy for n in known.options("analysis")
    }
    return {
        "analyses": {
            name: {
                "question": each.question,
                "form": [asdict(field) for field in each.form],
                "keys": sorted(each.keys | ALWAYS),
                "roles": dict(each.roles),
            }
            for name, each in sorted(analyses.items(), key=lambda pair: bool(pair[1].form))
        },
        "defaults": known.defaults,
        "options": {group: known.options(group) for group in ("component", *GROUPS)},
    }


def _copy(folder: str, kind: str, source: str, progress: Progress) -> None:
    """Fill a draft from a packaged example, an output folder or a study file."""
    if kind == "example":
        request = make_request(catalog(), None, {"component": source})
    elif kind == "output":
        request = reopen(Path(source), catalog())
    else:
        refuse_newer(Path(source))
        request = as_archived(make_request(catalog(), Path(source)), Path(source))
    used = {place: request.files[place].content for place in named_files(request.tree)}
    write_files(Path(folder), used)
    # A study's checks hold only for the study as it was written.
    kept = {key: value for key, value in request.tree.items() if key not in ("expect", "output")}
    Draft(Path(folder)).save(kept)


def _overview(folder: str, progress: Progress) -> str:
    opened = Opened.of(folder)
    study = build_study(as_overview(opened.tree), catalog())
    page = page_of(run_study(study, opened.cache, catalog()))
    # The command for the next study is left out, as the page's next step takes its place.
    kept = [s for s in page.sections if not any(isinstance(b, Listing) for b in s.blocks)]
    shown = replace(page, sections=kept)
    return report_files(shown, config_text(study.written()))["report.html"].decode()


def _problems(folder: str, progress: Progress) -> list[str]:
    """What would stop the study, or leave a component without an answer."""
    try:
        request, opened = request_of(folder), Opened.of(folder)
        if request.is_sweep:
            checked_grid(with_defaults(request, opened.cache))
            return []
        opened = Opened(with_defaults(opened.request, opened.cache), opened.cache)
        if option(opened.tree.get("analysis")) not in (None, "interval"):
            reading_of(build_study(opened.tree, catalog()), opened.cache)
            return []
        errors = [(n, each) for n, each in parts.members(opened) if isinstance(each, StudyError)]
    except StudyError as error:
        errors = [("", error)]
    return [f"{name}: {error}" if name else str(error) for name, error in errors]


def _run(folder: str, output: str, progress: Progress) -> str:
    request = request_of(folder, {"output.dir": Path(output)})
    cache, command = Cache(request.files), ["studyrunner", "app"]
    request = with_defaults(request, cache)
    if request.is_sweep:
        return _finish(SweepFolder.start(checked_grid(request), command), progress)
    study = build_study(request.tree, catalog())
    return str(StudyRun(request, study, cache, command).run(progress)[1])


def _resume(folder: str, progress: Progress) -> str:
    if resumable_kind(Path(folder)) == "sweep":
        return _finish(SweepFolder.open(Path(folder), catalog()), progress)
    return str(StudyRun.resumed(Path(folder), catalog()).run(progress)[1])


def _finish(sweep: SweepFolder, progress: Progress) -> str:
    with sweep.owned():
        if not sweep.finished:
            sweep.parts.drop_damaged()
            sweep.work(None, progress)
            sweep.finish()
    return str(sweep.path)


def _review(folder: str, export: str, name: str, output: str, progress: Progress) -> str:
    source = load(Path(export))
    try:
        found = review_folder(Path(folder), source, {}, catalog(), progress)
    except StudyError as error:
        raise StudyError(str(error).replace(source.name, name)) from None
    return str(found.save(["studyrunner", "app"], output))


TASKS: dict[str, Callable[..., Any]] = {
    "options": _options,
    "copy": _copy,
    "columns": lambda folder, progress: columns.view(Opened.of(folder)),
    "overview": _overview,
    "parts": lambda folder, progress: parts.view(Opened.of(folder)),
    "suggested": lambda folder, progress: parts.suggested(Opened.of(folder)),
    "matches": lambda folder, words, progress: parts.matches(Opened.of(folder), {"part": words}),
    "problems": _problems,
    "run": _run,
    "resume": _resume,
    "review": _review,
    "verify": lambda folder, progress: summary.of_verdict(
        verify(Path(folder), catalog(), progress)
    ),
    "diff": lambda old, new, progress: summary.of_changes(diff(Path(old), Path(new))),
}
