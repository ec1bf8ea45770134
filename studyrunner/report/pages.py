"""The page for any findings: those of `study/NAME` are shown by the module `report/NAME`."""

from importlib import import_module
from weakref import WeakKeyDictionary

from studyrunner.report.page import Page
from studyrunner.report.plan import with_plan
from studyrunner.study.findings import Findings

_MADE: WeakKeyDictionary[Findings, Page] = WeakKeyDictionary()


def page_of(findings: Findings) -> Page:
    """The page that shows these findings, with the plan if they have one."""
    if findings not in _MADE:
        name = type(findings).__module__.split(".")[2]
        module = import_module(f"studyrunner.report.{name}")
        _MADE[findings] = with_plan(module.page(findings))
    return _MADE[findings]
