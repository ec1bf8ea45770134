"""Choosing and running the command that the arguments ask for."""

import textwrap
from collections.abc import Callable, Mapping
from importlib import import_module

from studyrunner.commands.arguments import Arguments
from studyrunner.config import packaged
from studyrunner.version import VERSION

_HELP = """\
How often to service a part, what that saves, and how sure the answer is.

  studyrunner app                                  a page in your browser: drop a file, get a plan
  studyrunner component=clutch                     a packaged study
  studyrunner failures.xlsx Ck=3000 Cp=600         your own data
  studyrunner pump.yaml normalization=minmax       your own study file
  studyrunner params.shape=2.5 params.scale=1000 Ck=5 Cp=1
  studyrunner -m component=clutch Ck=2000,3000 'normalization=glob(*)'
  studyrunner init failures.xlsx                   write a study file for that data
  studyrunner verify FOLDER                        check an output folder, and recompute it
  studyrunner diff FOLDER FOLDER                   what changed between two
  studyrunner review FOLDER NEW_EXPORT             check a study against a later export of its log

Ck and Cp are the costs of a failure and of a preventive action; tk and tp are their downtimes.
Other keys: unit, current_interval, data.time, data.status, weights.cost, output.dir, ...

  -m, --multirun      sweep over lists, range() and glob()
  --open              show the report in your browser
  --json              print result.json and nothing else
  --resume FOLDER     finish a sweep or a fleet that was stopped
  --cores N           the most cores to use; by default all
  --batches N         jobs to split a sweep into, with hydra/launcher=...
  --plugin MODULE     allow your own strategies from this module
  --config-dir DIR    your own config.yaml, experiments and options
  --cfg job           print the composed study, and don't run it
  --port N            the page's port; with --no-browser, its address is only printed
  --version

Groups and their options (* is the default):"""

# Each command's module and function. Imported on demand, as most runs need only `run`.
_COMMANDS = {
    "run": ("run", "run"),
    "init": ("init", "write_study_file"),
    "verify": ("archives", "verify_folder"),
    "diff": ("archives", "compare_folders"),
    "review": ("review", "review"),
    "app": ("app", "start_app"),
}


def dispatch(arguments: Arguments) -> int:
    flags = arguments.flags
    if flags.version:
        print(f"studyrunner {VERSION}")
        return 0
    if flags.help and not (flags.config_dir or flags.plugin):  # the catalog is slow to import
        return _help(packaged.default_options(), packaged.options_of)
    from studyrunner.config.catalog import Catalog

    catalog = Catalog(flags.config_dir, flags.plugin)
    if flags.help:
        return _help(catalog.defaults, catalog.options)
    module, name = _COMMANDS[arguments.command]
    return int(getattr(import_module(f"studyrunner.commands.{module}"), name)(arguments, catalog))


def _help(defaults: Mapping[str, str], options_of: Callable[[str], list[str]]) -> int:
    print(_HELP)
    for group in ("component", *defaults):
        names = [f"{name}*" if name == defaults.get(group) else name for name in options_of(group)]
        print(textwrap.fill(f"  {group:<15}{', '.join(names)}", 96, subsequent_indent=" " * 17))
    return 0
