"""The table that maps each kind of findings to the module that builds its page."""

from importlib import import_module
from weakref import WeakKeyDictionary

from studyrunner.report.page import Page
from studyrunner.report.plan import with_plan
from studyrunner.study.control import ControlFindings
from studyrunner.study.findings import Findings
from studyrunner.study.fleet import FleetFindings
from studyrunner.study.matrix import MatrixFindings
from studyrunner.study.overview import OverviewFindings
from studyrunner.study.part import PartFindings
from studyrunner.study.repairable import RepairableFindings
from studyrunner.study.review import ReviewFindings
from studyrunner.study.sweep import SweepFindings

# The module of studyrunner.report whose function `page` shows each kind of findings.
_MODULES: dict[type[Findings], str] = {
    PartFindings: "part",
    FleetFindings: "fleet",
    RepairableFindings: "repairable",
    OverviewFindings: "overview",
    MatrixFindings: "matrix",
    ControlFindings: "control",
    SweepFindings: "sweep",
    ReviewFindings: "review",
}
_MADE: WeakKeyDictionary[Findings, Page] = WeakKeyDictionary()


def page_of(findings: Findings) -> Page:
    """The page that shows these findings, with the plan if they have one."""
    if findings not in _MADE:
        module = import_module(f"studyrunner.report.{_MODULES[type(findings)]}")
        _MADE[findings] = with_plan(module.page(findings))
    return _MADE[findings]
