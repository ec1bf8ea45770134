"""A new doubt is one function and one row in the table of checks."""

from studyrunner import run, sweep
from studyrunner.study.evidence import Reason
from studyrunner.study.part.evidence import checks

LIMIT = 270.0


def too_long(advice):
    if advice.decision.interval > LIMIT:
        yield Reason("the crew can't wait so long", "Ask the crew.", "The interval is too long.")


def test_a_new_row_reaches_single_studies_and_fast_sweeps(monkeypatch):
    new = checks.Check("too_long", too_long, lambda advice: [LIMIT])
    monkeypatch.setattr(checks, "CHECKS", (*checks.CHECKS, new))
    advised = run("clutch")["recommendation"]
    assert (advised["evidence"], advised["doubts"]) == ("tentative", ["too_long"])
    table = sweep("clutch", grid={"Ck": list(range(2000, 6000, 100))})
    doubted = table["evidence"] == "tentative"
    assert 0 < doubted.sum() < len(table)
    assert (doubted == (table["interval"] > LIMIT)).all()
