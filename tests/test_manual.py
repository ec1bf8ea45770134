"""The output that the manual shows is what its commands print today."""

import pytest

from tools import manual


@pytest.mark.parametrize("page", manual.pages(), ids=lambda page: page.name)
def test_the_output_shown_is_not_stale(page):
    """If this fails, run `make examples`."""
    assert manual.regenerated(page, figures=False) == page.read_text("utf-8")


def test_stale_output_is_replaced(tmp_path):
    page = "<!-- run -->\n```python\nprint(6 * 7)\n```\n<!-- output -->\n```text\n{}\n```\n"
    (tmp_path / "page.md").write_text(page.format(41))
    assert manual.regenerated(tmp_path / "page.md", figures=False) == page.format(42)
