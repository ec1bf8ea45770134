"""A fleet's components, from the data's group column and from the study's `components`."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from studyrunner.config.study import Study
from studyrunner.data.fleet_costs import read_fleet_costs
from studyrunner.data.lives.grouping import name_key
from studyrunner.data.reading import Reading
from studyrunner.data.units import Units, known
from studyrunner.errors import ConfigError, DataError, Notice, StudyError, suggest
from studyrunner.study.cache import Cache
from studyrunner.study.part import PartOutcome, Subject, check_life, check_names
from studyrunner.study.reading import reading_of, unit_of


@dataclass(frozen=True, eq=False)
class Member(Subject):
    def inputs(self) -> Iterable[object]:
        reading = self.reading
        return (reading.groups[self.group], reading.contexts[self.group]) if reading else ()

    def units(self, planned: bool, part: PartOutcome | None) -> float:
        """The number of units of the component.

        With `planned`, the number of running parts in a table of lives is also used, if nothing
        else gives the number.
        """
        settings, reading = self.study.settings, self.reading
        logged = reading and reading.assets.get(self.group)
        positions = part and part.result.positions
        unlisted = (
            reading
            and (first := reading.contexts[self.group].first_periods)
            and first.listed_without_event is None
        )
        if logged and positions and unlisted:
            logged += positions.without_event
        context = reading.contexts[self.group] if reading and planned else None
        numbered = settings.due_rows == "numbered"
        running = context and (context.running if numbered else context.running_rows)
        return (
            settings.units or len(settings.ages or ()) or logged or (running and running.units) or 1
        )


def shared_reading(study: Study, cache: Cache) -> Reading | None:
    return reading_of(study, cache) if study.is_grouped else None


def members_of(study: Study, cache: Cache) -> dict[str, Member]:
    found, shared = {}, shared_reading(study, cache)
    if shared:
        check_names(study, shared)
        found = {name: Member(study, shared, name) for name in shared.groups}
    spelled = {name_key(name): name for name in found}
    for name, component_study in study.components.items():
        try:
            if not component_study.is_grouped:
                found.pop(spelled.get(name_key(name), ""), None)
                found[name] = Member(
                    component_study, reading := reading_of(component_study, cache), ""
                )
                if reading:
                    check_names(component_study, reading)
            elif group := spelled.get(name_key(name)):
                found[group] = Member(component_study, reading_of(component_study, cache), group)
            elif not component_study.settings.params and not component_study.settings.prior:
                raise ConfigError(f"the data has no such component. {suggest(name, found)}")
            else:
                found[name] = Member(alone := component_study.setting(data=None), None, "")
                check_life(alone)
        except StudyError as error:
            text = f"components.{name}.".join(
                re.split(r"(?<=[ (])(?=data\.(?!csv|xls|ods|txt)\w)", str(error))
            )
            kind = DataError if isinstance(error, DataError) else ConfigError
            raise kind(f"In components.{name}: {text}") from None
    return found


def common_unit(study: Study, members: dict[str, Member]) -> str | None:
    units = {n: unit for n, m in members.items() if (unit := unit_of(m.study, m.reading))}
    if len(spelled := {known(unit): name for name, unit in units.items()}) > 1:
        (one, first), (other, second) = list(spelled.items())[:2]
        raise ConfigError(
            f"The lifetimes of {first} are in '{one}', and those of {second} in '{other}'. A plan "
            "adds its components up: set unit, and convert the data that isn't in it."
        )
    return study.settings.unit or next(iter(units.values()), None)


def with_costs(
    study: Study, cache: Cache, members: dict[str, Member], unit: str | None
) -> tuple[dict[str, Member], list[Notice]]:
    """The members with the values from the `fleet.costs` table applied, and any warnings.

    A row of the table overrides the top-level keys. A key set under `components` overrides the row.
    """
    fleet, shared = study.settings.fleet, shared_reading(study, cache)
    if fleet is None or fleet.costs is None:
        return members, []
    table = cache.table(fleet.costs, fleet, "fleet")
    header = shared.columns.get("group", "component") if shared else "component"
    costs, notices = read_fleet_costs(table, members, header, Units(unit, study.settings.usage))
    for key, value in study.settings:
        if value is not None and all(key in costs.get(name, ()) for name in members):
            text = f"{key} has no effect, as {table.name} gives it for every component."
            notices.append(Notice("unused_setting", text))
    listed = {name_key(name): keys for name, keys in (study.settings.components or {}).items()}
    priced = {}
    for name, member in members.items():
        component_keys = listed.get(name_key(name), {})
        given = {
            key: value
            for key, value in costs.get(name, {}).items()
            if component_keys.get(key) is None
        }
        study.refuse_left_behind(name, given, table.name)
        priced[name] = Member(member.study.setting(**given), member.reading, member.group)
    return priced, notices
