"""A Table to lives, a row for each.

Logs have columns, statuses and names too, so `grouping`, `modes`, `orders` and `status` are open
to them.
"""

from studyrunner.data.lives.ages import Ages
from studyrunner.data.lives.layout import time_candidates
from studyrunner.data.lives.reader import read_life_table
from studyrunner.data.lives.roles import Roles
from studyrunner.data.lives.status_column import could_be_status, sorts_the_work

__all__ = [
    "Ages",
    "Roles",
    "could_be_status",
    "read_life_table",
    "sorts_the_work",
    "time_candidates",
]
