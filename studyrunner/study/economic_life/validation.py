"""The keys that a study of economic life needs, and those that don't go together."""

from studyrunner.config.schema.machine_keys import Machine, MachineCosts
from studyrunner.config.study import Study
from studyrunner.data.options import NO_COLUMN
from studyrunner.errors import ConfigError
from studyrunner.words import counted

KEYS = frozenset({"machine", "data", "discount_rate", "usage", "currency", "current_interval"})
_UNUSED_DATA = (
    *("mode", "count", "entry", "lower", "upper", "removed", "failure_log", "covariates"),
    *("exposure", "in_service", "renews", "group", "parts"),
)


def check_keys(study: Study) -> None:
    """Refuse keys that contradict each other. Missing keys wait, so that `init` can read a log."""
    data, machine = study.settings.data, study.settings.machine or Machine()
    for key in _UNUSED_DATA:
        if getattr(data, key, None) not in (None, NO_COLUMN, (NO_COLUMN,)):
            raise ConfigError(
                f"data.{key} has no use in analysis=economic_life, which adds up all costs of one "
                "kind of machine. Remove it. To choose rows, use data.where."
            )
    if data and machine.running:
        raise ConfigError("machine.running and the log both give running costs. Keep one.")
    if not data and machine.inflation is not None:
        raise ConfigError(
            "machine.inflation is for the costs in a log. Remove it, and give machine.running at "
            "today's prices, with a discount_rate that is net of inflation."
        )
    if machine.age is not None and not (data and machine.challenger):
        raise ConfigError(
            "machine.age needs a log and machine.challenger. Remove it: with a challenger, "
            "machine.running begins with the coming period."
        )
    if machine.challenger and study.settings.current_interval:
        raise ConfigError("current_interval has no use with machine.challenger. Remove it.")
    for key, costs in _machines(machine).items():
        running, resale = costs.running, costs.resale
        if running and isinstance(resale, tuple) and len(running) != len(resale):
            raise ConfigError(
                f"{key}.running has {counted(len(running), 'value')}, but {key}.resale has "
                f"{len(resale):,}. Give one of each for every period: its running cost, and the "
                "resale value at its end."
            )


def complete_machine(study: Study) -> Machine:
    """The keys under `machine`. Raises ConfigError if one that is needed is missing."""
    data, machine = study.settings.data, study.settings.machine or Machine()
    for key, costs in _machines(machine).items():
        in_hand = costs is machine and machine.challenger is not None
        if costs.price is None:
            meaning = (
                "what the machine would sell for today" if in_hand else "a new machine's price"
            )
            raise ConfigError(f"{key}.price is missing. Give {meaning}: {key}.price=AMOUNT.")
        if not data and len(costs.running or ()) < (1 if in_hand else 2):
            raise ConfigError(
                f"{key}.running {'has only one value' if costs.running else 'is missing'}. List "
                f'the running cost at each age, as in "{key}.running=[2500,2700,3000]", or name a '
                "log of costed orders."
            )
    if data and machine.challenger and machine.age is None:
        raise ConfigError(
            "machine.age is missing. The log gives costs by age, so a comparison with a challenger "
            "needs the age of the machine in hand."
        )
    return machine


def _machines(machine: Machine) -> dict[str, MachineCosts]:
    both = {"machine": machine, "machine.challenger": machine.challenger}
    return {key: costs for key, costs in both.items() if isinstance(costs, MachineCosts)}
