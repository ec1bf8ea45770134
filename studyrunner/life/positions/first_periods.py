"""What a log shows about a component apart from its lifetimes."""

from dataclasses import dataclass

from studyrunner.arrays import BoolArray, FloatArray


@dataclass(frozen=True, eq=False)
class FirstPeriods:
    """The time from the start of observation to each position's first event.

    The part's age in that period is unknown. The first three arrays have a row for each position
    that has such a period.
    """

    length: FloatArray
    failed: BoolArray
    """Whether the first event was a failure, and not a planned replacement."""
    window: FloatArray
    """The time for which the position was observed in all."""
    other_windows: FloatArray
    """For each other position that has an event: the time observed, all of it at known ages."""
    usual_window: float
    """The time for which a position without any event was observed."""
    listed_without_event: int | None
    """The positions in the list of assets that have no event; None without such a list."""
    most_without_event: int
    """An upper limit on the positions without any event, for when their number isn't known."""
    names_assets: bool
    from_new: bool = False
    """Whether the parts were new when observation began, and not in a steady state."""
    quiet_start: str | None = None
    """If the log begins with too few events for a steady state: the start that was assumed."""

    @property
    def failures(self) -> int:
        return int(self.failed.sum())

    @property
    def with_event(self) -> int:
        return len(self.length) + len(self.other_windows)
