"""What the result says about a log's positions and first periods."""

from collections.abc import Iterator

from studyrunner import words
from studyrunner.config.study import Study
from studyrunner.errors import Notice
from studyrunner.study.part.model.life_model import LifeModel
from studyrunner.study.part.model.positions import stated_positions
from studyrunner.study.part.result import PositionsResult


def describe_positions(model: LifeModel) -> PositionsResult | None:
    if (positions := model.positions) is None:
        return None
    first, count = positions.first, model.units_without_event
    given = count or first.listed_without_event is not None or model.uses_first_periods
    source = "estimated" if positions.without_event is None else "given" if given else "none"
    used = len(first.length) if model.uses_first_periods or model.lower_bound else 0
    return PositionsResult(first.with_event, count, source, used)


def position_warnings(study: Study, model: LifeModel) -> Iterator[Notice]:
    if (positions := model.positions) is None:
        return
    stated, count = stated_positions(study, model.context), model.units_without_event
    shown = f"The log shows {words.counted(positions.first.with_event, 'position')}"
    if stated and stated.without_event and positions.without_event != stated.without_event:
        yield Notice(
            "assumed_units",
            f"{shown}. That {stated.without_event:,g} more had no event contradicts the lifetimes, "
            f"so the fit doesn't rest on them, and the forecast counts {count:,}. Check that the "
            "log covers all of units or data.assets.",
        )
    elif positions.without_event is None and count:
        yield Notice(
            "assumed_units",
            f"{shown}, and can't show those that had no event. From how often events repeat, the "
            f"estimate is {count:,} more. Give the real number in units, or list the assets in "
            "data.assets.",
        )
    if positions.first.failures and not model.uses_first_periods and model.could_use_first_periods:
        yield Notice(
            "first_periods_unused",
            "The times before the parts' first events contradict the later lifetimes, so "
            f"{words.counted(positions.first.failures, 'failure')} at unknown ages weren't used. "
            "If the parts were new when the log began, add a row of the type 'install' for each. "
            "If recording began later, set data.start.",
        )
