"""The default command: one study, or a sweep."""

from contextlib import suppress
from functools import partial
from pathlib import Path

from studyrunner.archive.output.reopen import as_archived, refuse_newer
from studyrunner.archive.running.fleet_folder import StudyRun
from studyrunner.archive.running.launch import Launcher
from studyrunner.archive.running.unfinished import UnfinishedFolder, resumable_kind
from studyrunner.commands.arguments import COMMANDS, Arguments
from studyrunner.commands.asking import with_questions
from studyrunner.commands.presenting import present
from studyrunner.commands.stopping import already_finished, resume_flags, stopped
from studyrunner.commands.sweeping import resume_sweep, start_sweep
from studyrunner.config.building import build_study, resolved
from studyrunner.config.catalog import Catalog
from studyrunner.config.compose.choices import primary_config
from studyrunner.config.compose.defaults import STUDY_SUFFIXES
from studyrunner.config.compose.overrides import Swept, parse_overrides
from studyrunner.config.compose.tree import GROUPS, map_files, pruned
from studyrunner.config.compose.yaml_text import dump_yaml
from studyrunner.config.grid import Grid
from studyrunner.config.interpolate.resolving import UnsetError
from studyrunner.config.request import Request, make_request
from studyrunner.config.schema.messages import UnknownKeyError
from studyrunner.errors import ConfigError, StudyError, suggest
from studyrunner.report import terminal
from studyrunner.study.cache import Cache
from studyrunner.study.defaults import with_defaults
from studyrunner.words import printable


def run(arguments: Arguments, catalog: Catalog) -> int:
    flags = arguments.flags
    launcher = Launcher(arguments.hydra, catalog, flags.batches) if arguments.hydra else None
    if flags.resume:
        return _resume(arguments, catalog, launcher)
    if flags.cfg:
        return _print_config(flags.cfg, _request(arguments, catalog), launcher)
    return with_questions(arguments, partial(_request, catalog=catalog), partial(_run, launcher))


def _run(launcher: Launcher | None, arguments: Arguments, request: Request) -> int:
    catalog, command = request.catalog, ["studyrunner", *arguments.typed]
    cache = Cache(request.files)
    request = with_defaults(request, cache)
    if request.is_sweep:
        return start_sweep(request, arguments, launcher)
    study = build_study(request.tree, catalog)
    if launcher and (not study.is_fleet or launcher.stock):
        raise ConfigError(f"{arguments.hydra[0]} applies to a sweep. Add -m, or remove it.")
    running = StudyRun(request, study, cache, command, resume_flags(arguments), launcher)
    return _finish(running, arguments)


def _resume(arguments: Arguments, catalog: Catalog, launcher: Launcher | None) -> int:
    if arguments.paths or arguments.overrides or arguments.flags.cfg:
        raise ConfigError("--resume finishes a study as it was begun. Remove the other arguments.")
    if resumable_kind(path := Path(arguments.flags.resume)) == "sweep":
        return resume_sweep(arguments, catalog, launcher)
    if UnfinishedFolder(path).finished:
        return already_finished(path, arguments)
    return _finish(StudyRun.resumed(path, catalog, launcher), arguments)


def _finish(running: StudyRun, arguments: Arguments) -> int:
    def saved() -> str:
        count = f" of {running.components:,}" if running.components else ""
        return f"{running.saved.done:,}{count} components are saved. Finish the fleet"

    try:
        with terminal.progress_bar("Components" if running.study.is_fleet else "Resamples") as bar:
            findings, folder = running.run(bar)
    except (KeyboardInterrupt, Exception) as error:
        if running.folder is None:
            raise
        return stopped(error, running.folder, arguments, saved)
    if findings is None:
        return already_finished(folder, arguments)
    return present(findings, folder, arguments)


def _request(arguments: Arguments, catalog: Catalog) -> Request:
    paths = list(arguments.paths)
    if name := arguments.flags.config_name:
        file = name if name.endswith(STUDY_SUFFIXES) else f"{name}.yaml"
        paths.append(str(Path(next(iter(catalog.folders), ".")) / file))
    for path in paths:
        _refuse_misplaced(path, catalog)
    studies = [Path(path) for path in paths if path.lower().endswith(STUDY_SUFFIXES)]
    tables = [path for path in paths if Path(path) not in studies]
    for several in (studies, tables):
        if len(several) > 1:
            raise ConfigError(
                f"Both '{several[0]}' and '{several[1]}' are given, but a run takes one study file "
                "and one data file. Put a name with spaces in quotes; write keys as key=value."
            )
    for study in studies:
        refuse_newer(study)
    given = parse_overrides(arguments.overrides, arguments.flags.multirun)
    implied = None if studies else primary_config(catalog, given, bool(tables))
    grid = {key: value.values for key, value in given.items() if isinstance(value, Swept)}
    request = make_request(
        catalog,
        next(iter(studies), implied),
        {key: value for key, value in given.items() if key not in grid},
        data_file=next(iter(tables), None),
        grid=grid if arguments.flags.multirun else None,
        implied=implied is not None,
    )
    return as_archived(request, next(iter(studies), None))


def _refuse_misplaced(word: str, catalog: Catalog) -> None:
    path = Path(word)
    if (path / "config.yaml").is_file():
        raise ConfigError(
            f"{word} is a folder. To run its study again, give {path / 'config.yaml'}."
        )
    if not path.suffix and not path.exists() and path.name == word:
        known = [*COMMANDS, *(f"component={name}" for name in catalog.options("component"))]
        near = f"component={word}" if f"component={word}" in known else word
        raise ConfigError(
            f"'{word}' isn't a file, a command or a key=value. {suggest(near, known)}"
        )


def _print_config(which: str, request: Request, launcher: Launcher | None) -> int:
    from omegaconf import OmegaConf

    catalog = request.catalog
    if which != "job":
        hydra = (launcher or Launcher([], catalog)).config.hydra
        print(dump_yaml({"hydra": OmegaConf.to_container(hydra)}, escape=False), end="")
    if which == "hydra":
        return 0
    if request.is_sweep:
        tree = Grid(request).written()
    else:
        try:
            tree = build_study(with_defaults(request, Cache(request.files)).tree, catalog).written()
        except UnknownKeyError:
            raise
        except StudyError:  # print an incomplete study too
            tree = request.tree
            with suppress(UnsetError):
                tree = resolved(tree, catalog)[0]
            tree = {group: catalog.defaults[group] for group in GROUPS} | pruned(tree)
    print(
        printable(dump_yaml(map_files(tree, lambda key, place, _: request.files.origin(place)))),
        end="",
    )
    return 0
