"""Money per unit of time, as an amount a year if the length of a year is known."""

from dataclasses import dataclass

from studyrunner import words
from studyrunner.study.records import Record


@dataclass(frozen=True)
class Rates:
    result: Record

    @property
    def is_yearly(self) -> bool:
        return "yearly" in self.result

    @property
    def factor(self) -> float:
        return float(self.result["yearly"]["length"]) if self.is_yearly else 1.0

    @property
    def per(self) -> str:
        return "a year" if self.is_yearly else words.per(self.result["unit"])

    @property
    def unit(self) -> str:
        return f"{self.result.get('currency') or ''} {self.per}".strip()

    def number(self, rate: float | None, error: float = 0.0) -> str:
        return words.estimate(rate and rate * self.factor, error * self.factor)

    def change(self, saved: float, share: float | None, error: float) -> str:
        """A saving as a verb phrase, such as "saves about 39,000 EUR a year (53%)"."""
        amount = f"about {self.number(abs(saved), error)} {self.unit}"
        if share is not None:
            amount += f" ({words.rough_percent(abs(share))})"
        return f"saves {amount}" if saved >= 0 else f"costs {amount} more"
