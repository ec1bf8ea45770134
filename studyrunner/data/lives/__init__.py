"""Read a table that has one lifetime in each row.

Logs also have columns, statuses and names, so other readers may import `amounts`, `covariates`,
`grouping`, `labels`, `modes`, `moments`, `orders`, `status` and `still_fitted`.
"""

from studyrunner.data.lives.ages import Ages, read_counts
from studyrunner.data.lives.layout import refuse_timeless, time_candidates
from studyrunner.data.lives.reader import read_life_table
from studyrunner.data.lives.roles import Roles
from studyrunner.data.lives.spans import has_spans, span_choices
from studyrunner.data.lives.status_column import FLAGS, could_be_status, sorts_the_work
from studyrunner.data.lives.warranty import read_warranty

__all__ = [
    "FLAGS",
    "Ages",
    "Roles",
    "could_be_status",
    "has_spans",
    "read_counts",
    "read_life_table",
    "read_warranty",
    "refuse_timeless",
    "sorts_the_work",
    "span_choices",
    "time_candidates",
]
