"""The draft's data as a table of text, before any column has a role."""

from studyrunner.app.worker.opening import Opened
from studyrunner.data.tables import Table, read_table


def table_of(opened: Opened) -> Table | None:
    data = opened.tree.get("data")
    if not (isinstance(data, dict) and isinstance(data.get("path"), str)):
        return None
    checked = opened.with_tree({"data": data | {"parts": None}, "analysis": {"name": "interval"}})
    how = checked.study().settings.data
    assert how is not None

    def read() -> Table:
        source = opened.cache.files[how.path]
        return read_table(
            source, sheet=how.sheet, decimal=how.decimal, encoding=how.encoding, faults=[]
        )

    return opened.cache.remember("table", ("shown", how.sheet, how.decimal, how.encoding), read)
