"""The output of an analysis, which the archive and the report use."""

from dataclasses import dataclass
from typing import ClassVar

from studyrunner.study.records import Columns, Record


@dataclass(frozen=True, eq=False)
class Findings:
    """A study's result and tables. Each analysis has a subclass that adds what its page needs."""

    result: Record
    """The content of result.json."""
    tables: dict[str, Columns]
    """CSV files by name."""
    sheets: ClassVar[tuple[str, ...]] = ("levels", "machines", "orders", "lives", "left_out")
    """The tables that people read, which go into a workbook too."""

    @property
    def kind(self) -> str:
        return str(self.result["analysis"])

    @property
    def failed(self) -> bool:
        differs = any(check["status"] == "differs" for check in self.result.get("checks", ()))
        return differs or bool(self.result.get("failed"))
