"""A study of one part or of a fleet, as a list of the components that rest on one log."""

from dataclasses import dataclass

from studyrunner.config.catalog import Catalog
from studyrunner.config.study import Study
from studyrunner.data.reading import Reading, Timeline
from studyrunner.study.cache import Cache, Progress
from studyrunner.study.fleet import FleetFindings, members_of
from studyrunner.study.part import Advice, PartFindings
from studyrunner.study.pipeline import analysis_of
from studyrunner.study.reading import reading_of
from studyrunner.study.records import Record


@dataclass(frozen=True, eq=False)
class Component:
    name: str
    study: Study
    reading: Reading
    group: str
    result: Record
    advice: Advice | None
    """None if the component has no answer."""
    units: float

    @property
    def timeline(self) -> Timeline:
        assert self.reading.timeline is not None
        return self.reading.timeline


def components_of(
    study: Study, cache: Cache, catalog: Catalog, path: str, progress: Progress
) -> tuple[Record, list[Component]]:
    """Run the study, without its plan. Returns the result, and the components that read `path`."""
    findings = analysis_of(study).run(study, cache, catalog, progress)
    result = findings.result
    if isinstance(findings, PartFindings):
        reading = reading_of(study, cache)
        assert reading is not None
        units = study.settings.units or reading.assets[""]
        only = Component(result["name"], study, reading, "", result, findings.part.advice, units)
        return result, [only]
    assert isinstance(findings, FleetFindings)
    members, found = members_of(study, cache), []
    for each in result["components"]:
        member, part = members[each["name"]], findings.parts.get(each["name"])
        if member.reading and (data := member.study.settings.data) and data.path == path:
            found.append(
                Component(
                    *(each["name"], member.study, member.reading, member.group, each),
                    advice=part.advice if part else None,
                    units=each["units"],
                )
            )
    return result, found
