"""The page for any outcome."""

from studyrunner.report.control import control_page
from studyrunner.report.fleet import fleet_page
from studyrunner.report.matrix import matrix_page
from studyrunner.report.page import Page
from studyrunner.report.part import part_page
from studyrunner.report.sweep import sweep_page
from studyrunner.study.outcome import Outcome

_PAGES = {
    "interval": part_page,
    "matrix": matrix_page,
    "periodic_control": control_page,
    "fleet": fleet_page,
    "sweep": sweep_page,
}


def page_of(outcome: Outcome) -> Page:
    return _PAGES[outcome.kind](outcome)
