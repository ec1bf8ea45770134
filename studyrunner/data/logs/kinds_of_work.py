"""Warn when a log seems to cover several parts, but is read as the renewals of one."""

from collections import Counter

import numpy as np

from studyrunner.data.lives import Roles
from studyrunner.data.options import DataOptions
from studyrunner.data.tables import Table, headers
from studyrunner.data.vocabulary import HEADERS
from studyrunner.data.work import Descriptions, ProposedPart, Work
from studyrunner.errors import Notice
from studyrunner.words import listed, quoted

_SHOWN, _MOST_READ = 6, 20_000
_NEARLY_ALL = 0.9  # if this share of the rows has a word in common, they are about one part


def warn_of_pooled_work(roles: Roles, options: DataOptions, counted_as: str) -> None:
    table = roles.table
    filtered = {roles.column(c.column, "where") for c in options.where if not c.negated}
    for column in roles.free_named(headers.describes):
        if column in filtered:
            return
        texts = table.columns[column].sample(_MOST_READ)
        if roles.kinds[column] != "text":
            continue
        distinct, orders = np.unique(np.array(texts, object), return_counts=True)
        read = Descriptions(distinct.tolist())
        parts = read.propose(orders, None, _SHOWN)
        renewing = None
        if options.reads_work and not options.renews:
            kept = distinct[np.isin(read.kinds, (Work.REPLACE, Work.UNKNOWN))]
            renewing = set(kept.tolist()) or None
        about_one = _share_a_word(
            table, [t for t in texts if renewing is None or t in renewing], len(texts)
        )
        if about_one is None:
            continue
        if about_one and not (options.reads_work and _replaced_parts(parts) > 1):
            return
        if parts:
            common, remedy = (
                f"names {listed(part.name for part in parts)}",
                "Study each with data.parts=auto",
            )
        else:
            common, remedy = f"holds {table.tally(column, _SHOWN)}", "Name the parts in data.parts"
        message = (
            f"{table.name}: the rows count as {counted_as}, but {table.label(column)} {common}. "
            f"{remedy}, or choose one part's rows with "
            f"{quoted(f'data.where.{roles.setting(column)}.contains=WORD')}; data.group=none says "
            "that they all belong together."
        )
        table.notices.append(Notice("pooled_work", message))
        return


def _share_a_word(table: Table, texts: list[str], filled: int) -> bool | None:
    """Whether nearly all texts have a word in common; None if too few rows have any words."""
    rows = [
        {t for t in headers.terms(text) if len(t) > 2 and t.isalpha()} - HEADERS["chatter"]
        for text in texts
    ]
    counts, described = Counter(term for row in rows for term in row), sum(map(bool, rows))
    if not counts or 2 * (described + filled - len(texts)) < table.rows <= _MOST_READ:
        return None
    return max(counts.values()) >= _NEARLY_ALL * described


def _replaced_parts(parts: list[ProposedPart]) -> int:
    """The number of parts that are each replaced in more than a few of the replacements."""
    counts = [part.replacements for part in parts]
    return sum(count > (1 - _NEARLY_ALL) * sum(counts) for count in counts)
