"""What an analysis hands to the archive and the report."""

from dataclasses import dataclass

from studyrunner.study.records import Columns, Record


@dataclass(frozen=True, eq=False)
class Findings:
    """Each analysis has a subclass in its folder, with whatever else its page needs."""

    result: Record
    """The content of result.json."""
    tables: dict[str, Columns]
    """CSV files by name."""

    @property
    def kind(self) -> str:
        return str(self.result["analysis"])

    @property
    def failed(self) -> bool:
        differs = any(check["status"] == "differs" for check in self.result.get("checks", ()))
        return differs or bool(self.result.get("failed"))
