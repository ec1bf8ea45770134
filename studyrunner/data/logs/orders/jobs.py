"""A log's jobs, with their costs and downtimes. One job may have several orders."""

from dataclasses import replace

import numpy as np

from studyrunner.data.lives import Roles, amounts, grouping
from studyrunner.data.logs.renewals import Events
from studyrunner.data.options import DataOptions
from studyrunner.data.reading import Jobs


def jobs_by_component(
    files: list[Roles], options: DataOptions, events: Events, groups: list[str]
) -> dict[str, Jobs]:
    """Each component's jobs: the events on one asset at one time are one job.

    A row that renews several parts gives each an equal share of its amounts.
    """
    table = files[0].table
    found = amounts.read_in_hours(files, options, options.amounts)
    amounts.require(found, options.amounts, table)
    events = events.take(events.row < sum(file.table.rows for file in files))
    share = amounts.shares_of(table, events.row)
    jobs = {}
    for name, rows in grouping.split(groups, events.group).items():
        own = events.take(rows)
        places, job = np.unique(np.c_[own.asset, own.when], axis=0, return_inverse=True)
        added_up = found.jobs(own.row, job.ravel(), own.failed, share[rows])
        jobs[name] = replace(added_up, places=places)
    return jobs
