"""Warn when a log seems to cover several parts, but is read as the renewals of one."""

from collections import Counter

from studyrunner.data.lives import Roles
from studyrunner.data.options import DataOptions
from studyrunner.data.tables import headers
from studyrunner.data.vocabulary import HEADERS
from studyrunner.errors import Notice
from studyrunner.words import quoted, series

_SHOWN, _MOST_KINDS, _MOST_READ = 6, 12, 20_000
_NEARLY_ALL = 0.9  # if this share of the rows has a word in common, they are about one part


def warn_of_pooled_work(roles: Roles, options: DataOptions, counted_as: str) -> None:
    table = roles.table
    filtered = {roles.column(c.column, "where") for c in options.where if not c.negated}
    for column in roles.free_named(headers.describes):
        if column in filtered:
            return
        texts = table.columns[column].sample(_MOST_READ)
        rows = [
            {t for t in headers.terms(text) if len(t) > 2 and t.isalpha()} - HEADERS["chatter"]
            for text in texts
        ]
        counts = Counter(term for row in rows for term in sorted(row))
        described = sum(map(bool, rows))
        if roles.kinds[column] != "text" or 2 * described < table.rows <= _MOST_READ or not counts:
            continue
        if max(counts.values()) >= _NEARLY_ALL * described:
            return
        remedy = f"data.where.{roles.setting(column)}.contains=WORD"
        if len(set(texts)) <= _MOST_KINDS:
            common = table.tally(column, _SHOWN)
        else:
            ranked = sorted(counts.items(), key=lambda item: (-item[1], item[0]))[:_SHOWN]
            common = "words such as " + series([f"{quoted(t)} ({n:,})" for t, n in ranked])
        message = (
            f"{table.name}: every row counts as {counted_as}, but "
            f"{table.label(column)} holds {common}. Choose one part's rows with {quoted(remedy)}, "
            "or several with data.parts; data.group=none says that they all belong together."
        )
        table.notices.append(Notice("pooled_work", message))
        return
