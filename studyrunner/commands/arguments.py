"""The command line, sorted into flags, files and overrides."""

import argparse
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NoReturn

from studyrunner.errors import ConfigError, suggest

COMMANDS = ("init", "verify", "diff", "review", "app")
# Tells an override from a path: a group's name may contain /, and a file's name may contain =.
_OVERRIDE = re.compile(r"[^/\\=]*=|weights\..*=|\+*\w[\w/@.\-]*=[^.]*$|~\w[\w./@]*$")


@dataclass(frozen=True)
class Arguments:
    typed: list[str]
    command: str
    paths: list[str]
    overrides: list[str]
    hydra: list[str]
    """Overrides of the keys under `hydra`."""
    flags: argparse.Namespace


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ConfigError(f"{message[0].upper()}{message[1:]}. See studyrunner --help.")


def _parser() -> tuple[_Parser, list[str]]:
    parser = _Parser(add_help=False, allow_abbrev=False)
    add = parser.add_argument
    flags = [
        add("-h", "--help", action="store_true"),
        add("--version", action="store_true"),
        add("-m", "--multirun", action="store_true"),
        add("--json", action="store_true"),
        add("--open", action="store_true"),
        add("--port", type=int),
        add("--no-browser", action="store_true"),
        add("--plugin", action="append", default=[]),
        add("--resume"),
        add("--cores", type=int),
        add("--batches", type=int),
        add("-cd", "--config-dir", "-cp", "--config-path", action="append", default=[]),
        add("-cn", "--config-name"),
        add("-c", "--cfg", choices=("job", "hydra", "all")),
        add("--resolve", action="store_true"),  # ignored, as --cfg always resolves
    ]
    return parser, [name for flag in flags for name in flag.option_strings]


def parse(typed: Sequence[str]) -> Arguments:
    parser, known = _parser()
    flags, words = parser.parse_known_args(list(typed))
    paths, overrides, hydra = [], [], []
    for word in words:
        if word.startswith("-") and not os.path.lexists(word):
            name = word.lstrip("-")
            hint = f"Keys take no dashes: write {name}." if "=" in word else suggest(word, known)
            raise ConfigError(f"Unknown flag {word}. {hint}")
        if re.match(r"[+~]*hydra[/.=]", word) and "=" in word:
            hydra.append(word)
        elif _OVERRIDE.match(word) and not os.path.lexists(word):
            overrides.append(word)
        else:
            paths.append(word)
    overrides += _output_dir(hydra, overrides, flags.multirun)
    command = paths.pop(0) if paths and paths[0] in COMMANDS else "run"
    if flags.batches is not None and flags.batches < 1:
        raise ConfigError("--batches must be 1 or more.")
    if command == "app":
        _check_app(flags, parser, len(paths) > 1 or bool(overrides or hydra))
    elif flags.port is not None or flags.no_browser:
        raise ConfigError("--port and --no-browser belong to the page. Write: studyrunner app.")
    flags.help = flags.help or not typed
    return Arguments(list(typed), command, paths, overrides, hydra, flags)


def _check_app(flags: argparse.Namespace, parser: _Parser, has_more: bool) -> None:
    """Refuse what the page doesn't take, before any plugin is loaded."""
    given = {name for name, value in vars(flags).items() if value != parser.get_default(name)}
    if has_more or given - {"port", "no_browser", "help"}:
        raise ConfigError(
            "Write: studyrunner app [FILE] [--port N] [--no-browser]. The page takes no keys, "
            "plugins or other flags."
        )
    if not 0 <= (flags.port or 0) < 2**16:
        raise ConfigError("--port must be between 0 and 65535.")


def _output_dir(hydra: list[str], overrides: list[str], multirun: bool) -> list[str]:
    """The output.dir override that replaces hydra.run.dir or hydra.sweep.dir, if any.

    Both keys are removed from `hydra`. If both are given, `multirun` decides which one applies.
    """
    places = {}
    for word in list(hydra):
        if found := re.fullmatch(r"\+*hydra\.(run|sweep)\.dir=(.*)", word, re.DOTALL):
            places[found[1]] = found[2]
            hydra.remove(word)
    if not places:
        return []
    mode = "sweep" if "run" not in places or (multirun and "sweep" in places) else "run"
    if any(word.lstrip("+").startswith("output.dir=") for word in overrides):
        raise ConfigError(f"hydra.{mode}.dir and output.dir mean the same. Keep one.")
    return [f"output.dir={places[mode]}"]
