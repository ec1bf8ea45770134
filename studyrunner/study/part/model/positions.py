"""A log's positions, as a study states them."""

from studyrunner.config.study import Study
from studyrunner.data.reading import Context
from studyrunner.life.positions.removal_ages import removal_ages
from studyrunner.life.positions.stationary import Positions


def stated_positions(study: Study, context: Context) -> Positions | None:
    """A log's positions, with their number as `units` or the list of assets gives it."""
    first, settings = context.first_periods, study.settings
    if first is None or context.removals is None:
        return None
    interval = settings.current_interval if study.traits.is_age_replacement else None
    without_event: float | None = first.listed_without_event
    if settings.units and first.names_assets:
        without_event = max(settings.units - first.with_event, 0)
    removals = removal_ages(context.removals, first, interval, without_event or 0)
    return Positions(first, removals, without_event)
