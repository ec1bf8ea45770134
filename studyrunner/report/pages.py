"""The page for any findings."""

from importlib import import_module

from studyrunner.report.page import Page
from studyrunner.report.plan import with_plan
from studyrunner.study.findings import Findings


def page_of(findings: Findings) -> Page:
    """Findings from the folder study/NAME are shown by the function `page` of report/NAME."""
    folder = type(findings).__module__.split(".")[2]
    page: Page = import_module(f"studyrunner.report.{folder}").page(findings)
    return with_plan(page)
