"""Choosing and running the command that the arguments ask for."""

import textwrap
from collections.abc import Callable, Mapping
from importlib import import_module

from studyrunner.commands.arguments import Arguments
from studyrunner.config import packaged
from studyrunner.version import VERSION

_FIRST_STEPS = """\
studyrunner: how often to service a part, what that saves, and how sure the answer is.

Start with one of these:
  studyrunner app                            open a page in your browser, and drop a file on it
  studyrunner component=pumps --open         see an example: the plan for a small plant
  studyrunner work_orders.csv                get an overview of a work-order export
  studyrunner failures.xlsx Ck=3000 Cp=600   find the best replacement interval for a part

Ck is the cost of a failure, and Cp is the cost of a planned replacement.
A study is saved in a new folder under outputs/. Add --open to see its report in your browser.

To keep your settings in a study file that you can edit:
  studyrunner init failures.xlsx

More:
  studyrunner --help all                     every command, flag and option
  docs/tutorial.md, in the source folder     from an export to a plan, step by step
  docs/reference.md                          every key, with its default"""

_EVERYTHING = """\
Commands:
  studyrunner [STUDY.yaml | component=NAME] [DATA_FILE] [key=value ...] [flags]
  studyrunner app [FILE]                     open the local page in your browser
  studyrunner init DATA_FILE                 write a study file for that data
  studyrunner review FOLDER NEW_EXPORT       check a study against a later export of its log
  studyrunner verify FOLDER                  check an output folder, and recompute it
  studyrunner diff FOLDER FOLDER             show what changed between two output folders

Examples:
  studyrunner pump.yaml normalization=minmax
  studyrunner params.shape=2.5 params.scale=1000 Ck=5 Cp=1
  studyrunner -m component=clutch Ck=2000,3000 'normalization=glob(*)'

Keys (docs/reference.md lists them all):
  Ck, Cp                   the cost of a failure, and of a preventive action
  tk, tp                   the downtime of each
  unit, current_interval, data.time, data.status, weights.cost, output.dir, ...

Flags:
  --open                   show the report in your browser
  --json                   print result.json and nothing else
  -m, --multirun           sweep over lists, range() and glob()
  --resume FOLDER          finish a sweep or a fleet that was stopped
  --cores N                the most cores to use; by default all
  --batches N              the number of jobs for a sweep, with hydra/launcher=...
  --plugin MODULE          allow your own strategies from this module
  -cd, --config-dir DIR    your own config.yaml, experiments and options; also -cp, --config-path
  -cn, --config-name NAME  the study file of that name in the config folder
  -c, --cfg job            print the composed study, and don't run it; also hydra or all
  --resolve                accepted as in Hydra; --cfg always resolves references
  --port N                 the local page's port
  --no-browser             only print the local page's address
  --version                print the version
  -h, --help               the first steps

Groups and their options, chosen as in distribution=lognormal (* is the default):"""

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
    # Whoever names a plugin or a config folder is looking for its options.
    if flags.help and not (flags.config_dir or flags.plugin):
        if "all" not in arguments.paths:
            print(_FIRST_STEPS)
            return 0
        return _full_help(packaged.default_options(), packaged.options_of)
    from studyrunner.config.catalog import Catalog  # slow to import

    catalog = Catalog(flags.config_dir, flags.plugin)
    if flags.help:
        return _full_help(catalog.defaults, catalog.options)
    module, name = _COMMANDS[arguments.command]
    return int(getattr(import_module(f"studyrunner.commands.{module}"), name)(arguments, catalog))


def _full_help(defaults: Mapping[str, str], options_of: Callable[[str], list[str]]) -> int:
    print(_EVERYTHING)
    for group in ("component", *defaults):
        names = [f"{name}*" if name == defaults.get(group) else name for name in options_of(group)]
        print(textwrap.fill(f"  {group:<15}{', '.join(names)}", 96, subsequent_indent=" " * 17))
    return 0
