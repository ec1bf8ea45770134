"""Whether the advised replacements were done."""

import numpy as np

from studyrunner.study.review.result import Work
from studyrunner.study.review.service import Service

TOLERANCE = 0.2  # of the interval, either way
_MOST = 0.8  # of the jobs


def work_done(service: Service, interval: float | None) -> Work:
    """The planned replacements against the interval, which is None for running to failure.

    A part that was overdue at the study's end was due on that day.
    """
    first_planned = ~service.first_failed & ~service.first_on_new_asset
    if interval is None:
        early = int(service.planned.sum() + first_planned.sum())
        removals = early + int(service.failed.sum() + service.first_failed.sum())
        if not early:
            return Work(0, 0, 0, 0, "none_due")
        return Work(0, early, 0, 0, _verdict(removals - early, removals))
    late = service.age > np.maximum(service.entry, interval) + TOLERANCE * interval
    early = int((service.planned & (service.age < (1 - TOLERANCE) * interval)).sum())
    on_time = int((service.planned & ~late).sum()) - early
    verdict = _verdict(on_time, on_time + early + int(late.sum()))
    return Work(on_time, early, int(late.sum()), int((late & service.failed).sum()), verdict)


def _verdict(followed: int, jobs: int) -> str:
    if not jobs:
        return "none_due"
    if followed >= _MOST * jobs:
        return "done"
    return "partly_done" if jobs - followed < _MOST * jobs else "not_done"
