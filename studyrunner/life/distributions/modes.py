"""The life distribution of a part with labelled failure modes, each with a distribution."""

from collections.abc import Iterator, Mapping

from studyrunner.arrays import Numeric
from studyrunner.life.distributions.base import Distribution, Lifetime
from studyrunner.numerics import join


class Modes(Distribution):
    """Independent competing failure modes: the part fails by the earliest one."""

    def __init__(self, families: Mapping[str, Distribution]) -> None:
        self.families = dict(families)
        # Here the parameters belong to the object, as they depend on the modes.
        for kind in ("parameters", "signed"):
            names = (
                f"{mode}.{n}" for mode, family in families.items() for n in getattr(family, kind)
            )
            setattr(self, kind, tuple(names))

    def each(self, *params: Numeric) -> Iterator[Lifetime]:
        start = 0
        for family in self.families.values():
            yield Lifetime(family, params[start : start + len(family.parameters)])
            start += len(family.parameters)

    def cumulative_hazard(self, age: Numeric, *params: Numeric) -> Numeric:
        return sum(mode.cumulative_hazard(age) for mode in self.each(*params))

    def landmarks(self, hazards: Numeric, *params: Numeric) -> Numeric:
        modes = list(self.each(*params))
        if len(modes) > 2:  # as fine as joining the grids of all modes, with far fewer ages
            return self.age_at(hazards, *params)
        return join(*(mode.age_at(hazards) for mode in modes))
