import csv
import io

import pytest

from studyrunner.data.tables import Source, load, read_table

TEXTS = ['2" valve, north', 'valve 3"', '2", north; south', '"new" seal', "C:\\logs\\", 'a\\"b', ""]


def test_quotes_escaped_with_a_backslash(checkout):
    table = read_table(load(checkout / "tests/cases/logs/backslash_quote.csv"))
    assert table.texts(3) == ["CM"] * 6
    assert table.texts(2)[1:3] == ['Replace 2" valve, north side', 'Replace valve 3"']


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("style", [{}, {"doublequote": False, "escapechar": "\\"}])
@pytest.mark.parametrize("texts", [TEXTS, *([text, "plain"] for text in TEXTS[:5])])
def test_either_style_of_quoting_reads_back(separator, style, texts):
    if style and texts[0] == "C:\\logs\\":
        texts = [*texts, '5" pipe']  # without an escaped quote, nothing shows the style
    writer = csv.writer(out := io.StringIO(), delimiter=separator, quoting=csv.QUOTE_ALL, **style)
    writer.writerows([["Hours", "Note", "Status"], *([100, text, "F"] for text in texts)])
    table = read_table(Source("data.csv", out.getvalue().encode()))
    assert table.texts(1) == texts
    assert table.texts(2) == ["F"] * len(texts)


def test_paths_that_end_in_a_backslash_beside_a_bare_inch_mark():
    content = b'Hours,Folder,Note\n5,"C:\\a\\",2" pipe\n6,"\\\\host\\b\\",seal\n'
    table = read_table(Source("data.csv", content))
    assert table.texts(1) == ["C:\\a\\", "\\\\host\\b\\"]
