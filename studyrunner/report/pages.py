"""The page for any findings."""

from importlib import import_module
from weakref import WeakKeyDictionary

from studyrunner.report.page import Page
from studyrunner.report.plan import with_plan
from studyrunner.study.findings import Findings

_MADE: WeakKeyDictionary[Findings, Page] = WeakKeyDictionary()


def page_of(findings: Findings) -> Page:
    """Findings from the folder study/NAME are shown by the function `page` of report/NAME."""
    if findings not in _MADE:
        folder = type(findings).__module__.split(".")[2]
        _MADE[findings] = with_plan(import_module(f"studyrunner.report.{folder}").page(findings))
    return _MADE[findings]
