"""The command `init`: a commented study file for a data file."""

import os
import textwrap
from collections.abc import Sequence
from pathlib import Path

from studyrunner.commands.arguments import Arguments
from studyrunner.config.catalog import Catalog
from studyrunner.config.compose.defaults import STUDY_SUFFIXES
from studyrunner.config.compose.overrides import parse_overrides
from studyrunner.config.compose.tree import Tree, map_files, pruned
from studyrunner.config.compose.yaml_text import inline_yaml
from studyrunner.config.form import Field
from studyrunner.config.request import make_request
from studyrunner.errors import AmbiguousDataError, ConfigError, DataError
from studyrunner.report.common import what_was_read
from studyrunner.shell import command_line
from studyrunner.study.cache import Cache
from studyrunner.study.defaults import with_proposed_parts
from studyrunner.study.part import COSTS
from studyrunner.study.questions import open_questions, without_costs
from studyrunner.study.reading import describe_reading, reading_of
from studyrunner.words import printable

# Each key with an example and its meaning. Ck and Cp have no example: the user must supply them.
_KEYS = {
    "unit": ("h", "of every time, interval and downtime"),
    "Ck": ("", "the whole cost of a failure and its repair"),
    "Cp": ("", "the cost of a preventive replacement"),
    "current_interval": ("500", "today's practice, to measure the saving against"),
    "tp": ("12", "downtime of a preventive action; with tk, availability counts too"),
    "tk": ("60", "downtime of a failure"),
    "distribution": ("weibull", "by default adaptive: a Weibull, unless the data contradicts it"),
    "weights": ("{cost: 0.7}", "availability gets the rest"),
    "constraints": ("{min_reliability: 0.9}", "also min_availability and max_cost"),
}


def write_study_file(arguments: Arguments, catalog: Catalog) -> int:
    if len(arguments.paths) != 1 or arguments.paths[0].lower().endswith(STUDY_SUFFIXES):
        raise ConfigError("Write: studyrunner init FILE, naming one data file.")
    if arguments.flags.multirun or arguments.flags.json:
        raise ConfigError("init writes a study file and runs nothing. Remove -m and --json.")
    given = parse_overrides(arguments.overrides, multirun=False)
    request = make_request(catalog, None, given, data_file=arguments.paths[0])
    request = with_proposed_parts(request, Cache(request.files))
    target = Path(f"{Path(arguments.paths[0]).stem}.yaml")
    study = without_costs(request.tree, request)
    tree = pruned(
        map_files(request.tree, lambda key, place, _: _relative(request.files.origin(place)))
    )
    if directory := tree.get("output", {}).get("dir"):
        tree["output"]["dir"] = _relative(directory)
    questions = list[AmbiguousDataError]()
    try:
        reading = reading_of(study, Cache(request.files))
        assert reading is not None
        notes = what_was_read(describe_reading(reading)) + [n.message for n in reading.notices]
        tree = pruned({"unit": reading.unit}) | tree | {"data": tree["data"] | reading.settings}
    except DataError as error:
        questions = open_questions(request)
        notes = [] if questions else [f"To correct: {error}"]
    form: Sequence[Field] = getattr(study.options["analysis"].strategy, "form", ())
    _create(target, _text(tree, notes, questions, target, form))
    notes += [f"To settle: {question}" for question in questions]
    keys = (key for q in questions for key in (q.choices[0].settings if q.choices else [q.key]))
    needed = [field.key for field in form[:1]] or COSTS
    missing = [*dict.fromkeys(keys), *(key for key in needed if not _is_set(tree, key))]
    then = f"Fill in {', '.join(missing)}, then run" if missing else "Run it with"
    print(printable("\n".join([*notes, f"Wrote {target}. {then}: {_command(target)}"])))
    return 0


def _create(target: Path, text: str) -> None:
    """Write a new file whole, or leave none: part of one would block the next attempt."""
    try:
        stream = target.open("x", encoding="utf-8", errors="replace")
        try:
            with stream:
                stream.write(text)
        except BaseException:
            target.unlink(missing_ok=True)
            raise
    except FileExistsError:
        raise ConfigError(
            f"{target} exists, and is never overwritten. Rename or remove it."
        ) from None
    except OSError as error:
        raise ConfigError(
            f"{target} can't be written: {error.strerror}. Check the disk, or run init in another "
            "folder."
        ) from None


def _relative(path: str) -> str:
    try:
        return Path(os.path.relpath(path)).as_posix()
    except ValueError:  # on another drive
        return path


def _comment(text: str) -> list[str]:
    return textwrap.wrap(
        " ".join(printable(text).split()), 98, initial_indent="# ", subsequent_indent="# "
    )


def _choices(question: AmbiguousDataError, given: Tree) -> list[str]:
    """The YAML lines that offer a question's choices, each commented out.

    If several choices can be combined, there is one key under which the user lists them.
    """
    key = question.key.removeprefix("data.")
    if (question.several or not question.choices) and key not in given:
        listed = [f"  #   {printable(choice.label)}" for choice in question.choices]
        return [*listed, f"  {key}:  # fill this in"]
    return [
        f"  # {name.removeprefix('data.')}: {inline_yaml(value)}  # {printable(choice.label)}"
        for choice in question.choices
        for name, value in choice.settings.items()
    ]


def _text(
    tree: Tree,
    notes: list[str],
    questions: list[AmbiguousDataError],
    target: Path,
    form: Sequence[Field],
) -> str:
    lines = _comment(f"Run this study with: {_command(target)}")
    lines += [f"name: {inline_yaml(tree['name'])}", ""]
    lines += [line for note in notes for line in _comment(note)]
    lines += ["data:  # paths are relative to this file"]
    lines += [f"  {key}: {inline_yaml(value)}" for key, value in tree["data"].items()]
    for question in questions:
        lines += ["", *(f"  {line}" for line in _comment(f"To settle: {question}"))]
        lines += _choices(question, tree["data"])
    lines.append("")
    if form:
        return "\n".join([*lines, *_form_lines(tree, form)]) + "\n"
    for key, (example, meaning) in _KEYS.items():
        if key in tree:
            lines.append(f"{key}: {inline_yaml(tree[key])}  # {meaning}")
        else:
            lines.append(
                f"# {key}: {example}  # {meaning}" if example else f"{key}:  # fill in {meaning}"
            )
    lines += [
        f"{k}: {inline_yaml(v)}" for k, v in tree.items() if k not in (*_KEYS, "name", "data")
    ]
    return "\n".join(lines) + "\n"


def _is_set(tree: Tree, key: str) -> bool:
    section, _, name = key.rpartition(".")
    return name in (tree.get(section, {}) if section else tree)


def _form_lines(tree: Tree, form: Sequence[Field]) -> list[str]:
    """The given keys, and an empty one for each other field of an analysis's own form."""
    sections: dict[str, dict[str, str]] = {"": {}}
    for field in form:
        section, _, name = field.key.rpartition(".")
        sections.setdefault(section, {})[name] = f"  # {field.label}: {field.hint}".rstrip(": ")
    top = {k: v for k, v in tree.items() if k not in ("name", "data", *sections)}
    sections.pop("data", None)
    lines = []
    for section, comments in sections.items():
        given, indent = (tree.get(section, {}), "  ") if section else (top, "")
        lines += [f"{section}:"] if section else []
        for name in dict.fromkeys([*given, *comments]):
            value = f" {inline_yaml(given[name])}" if name in given else ""
            lines.append(f"{indent}{name}:{value}{comments.get(name, '')}")
    return lines


def _command(study: Path) -> str:
    return command_line(["studyrunner", str(study)])
