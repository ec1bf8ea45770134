"""What an archived result may hold that is no longer given, because it was wrong."""

import math
import re
from collections.abc import Iterator

from studyrunner.archive.verify.compare import ABSENT, Difference, records
from studyrunner.life.distributions.compound import COMPOUNDS
from studyrunner.life.estimation.compound_mle import LEAST_SHAPE, MOST_SHAPE
from studyrunner.study.records import Record

# A later release may know better what an unused column holds, or that a dip is only rounding.
_RETIRED = re.compile(
    r"(components\[.*\]\.)?warnings"
    r"\[(unused_column|pooled_groups|status_values|possible_meter|failure_renews)'*\]"
)


def is_retired(difference: Difference) -> bool:
    return difference.new is ABSENT and bool(_RETIRED.fullmatch(difference.key))


def stalled_fits(result: Record, prefix: str = "") -> Iterator[str]:
    """The keys of compared fits that stopped against a bound on a shape, and are no estimates."""
    for component in records(result.get("components")):
        yield from stalled_fits(component, f"components[{component.get('name')}].")
    for fit in records(result.get("fits")):
        params, family = fit.get("params"), str(fit.get("distribution"))
        if family in COMPOUNDS and not fit.get("chosen") and isinstance(params, dict):
            shapes = [v for k, v in params.items() if k.startswith("shape") and type(v) is float]
            ends = (LEAST_SHAPE, MOST_SHAPE)
            if any(math.isclose(shape, end, rel_tol=1e-3) for shape in shapes for end in ends):
                yield f"{prefix}fits[{family} mle]"
