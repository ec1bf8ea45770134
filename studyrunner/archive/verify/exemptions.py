"""Applying the tolerance rules to one folder, and reporting which rules were used."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from studyrunner import words
from studyrunner.archive.output.folder import RESULT
from studyrunner.archive.output.formats import cell
from studyrunner.archive.running.sweep_folder import SUMMARY
from studyrunner.archive.verify import discounting
from studyrunner.archive.verify.compare import Difference, records
from studyrunner.archive.verify.discounting import Discounting
from studyrunner.archive.verify.tolerances import (
    ADDED,
    RECOMMENDATION,
    RULES,
    Mismatch,
    Note,
    StudyFacts,
    stalled_fits,
)
from studyrunner.life.distributions.compound import COMPOUNDS
from studyrunner.study.findings import Findings
from studyrunner.study.fleet import FleetFindings
from studyrunner.study.records import Record
from studyrunner.study.sweep import SweepFindings


@dataclass
class Unchecked:
    """Results that differ by more than the standard tolerance, and that a rule allowed."""

    note: Note
    wider_tolerance: bool
    """The results were still compared, within a wider tolerance."""
    total: int
    """The number of components or sweep points in the study."""
    components: set[str] = field(default_factory=set)
    points: set[int] = field(default_factory=set)

    @property
    def is_recommendation(self) -> bool:
        return self.note.subject == RECOMMENDATION

    def describe(self, most_names: int | None = None) -> str:
        subject = self.note.subject
        if self.points:
            points = words.counted(self.total, "sweep point")
            return f"{subject} at {len(self.points):,} of {points}"
        if self.components:
            names = words.listed(sorted(self.components), most=most_names or self.total)
            components = words.counted(self.total, "component")
            return f"{subject} for {len(self.components):,} of {components} ({names})"
        return subject


class Exemptions:
    """Decides which differences between an archived and a recomputed result are allowed.

    Give a sweep's rows before the sweep's result, which only counts the rows.
    """

    def __init__(self, archived: Record, findings: Findings) -> None:
        self._findings = findings
        self._components = {c["name"]: c for c in records(findings.result.get("components"))}
        self._discounted = discounting.of_parts(archived, findings)
        arbitrary = any(part.arbitrary_advice for part in self._discounted.values())
        self._study = StudyFacts(tuple(stalled_fits(archived)), arbitrary)
        self._names_by_row = sorted(self._components, key=cell)  # as verify sorts summary.csv
        self._used: dict[Note, Unchecked] = {}
        self._flat_places: dict[str, None] = {}  # an ordered set

    def allows(self, difference: Difference) -> bool:
        """Whether a rule allows this difference in result.json."""
        name, key = self._split(difference.key)
        result = self._findings.result if name is None else self._components[name]
        basis = result.get("basis") or {}
        compound = any(
            b.get("distribution") in COMPOUNDS for b in (basis, *basis.get("averaged", ()))
        )
        part = self._discounted.get(name, Discounting())
        old, new = difference.old, difference.new
        mismatch = Mismatch(RESULT, key, old, new, self._study, part, compound, name)
        used = self._apply(mismatch, re.sub(r"(\.\w+)+$", "", difference.key))
        # A change of release affects most components, so naming them would only lengthen the line.
        if used and name is not None and (used.is_recommendation or used.note.cause != "release"):
            used.components.add(name)
        return used is not None

    def allows_row(self, table: str, index: int | None, old: Record, new: Record) -> bool:
        """Whether a rule allows this row to differ. The arguments are as for `RowCheck`."""
        findings = self._findings
        if index is None:
            part = Discounting()
        elif isinstance(findings, SweepFindings):
            part = discounting.of_point(findings.sweep, index, old, new)
        else:
            name = str(new.get("component")) if isinstance(findings, FleetFindings) else None
            rate = self._discounted.get(name, Discounting()).rate
            part = discounting.of_row(rate, new.get("warnings"), old, new)
        key, compound = "column" if index is None else "row", new.get("basis") in COMPOUNDS
        used = self._apply(Mismatch(table, key, old, new, self._study, part, compound), table)
        if used and index is not None:
            if isinstance(findings, SweepFindings):
                used.points.add(index)
                self._study.arbitrary_points |= used.is_recommendation
            elif table == SUMMARY and self._components:
                used.components.add(self._names_by_row[index])
        return used is not None

    def _split(self, key: str) -> tuple[str | None, str]:
        """The name of the component that `key` belongs to, if any, and the rest of the key."""
        if key.startswith(start := "components["):
            for end in re.finditer(r"\]\.", key):  # a name may itself contain "]."
                if (name := key[len(start) : end.start()]) in self._components:
                    return name, key[end.end() :]
        return None, key

    def _apply(self, mismatch: Mismatch, place: str) -> Unchecked | None:
        """The record of the first rule that allows the mismatch, or None if no rule does."""
        if (rule := next((rule for rule in RULES if rule.allows(mismatch)), None)) is None:
            return None
        if rule.note.cause == "discounting":
            self._flat_places[place] = None
        total = self._findings.result.get("points") or len(self._components)
        return self._used.setdefault(
            rule.note, Unchecked(rule.note, rule.tolerance is not None, total)
        )

    def unchecked(self) -> list[Unchecked]:
        """What the rules have allowed so far, with the recommendation first."""
        skipped = (used for note, used in self._used.items() if note != ADDED)
        return sorted(skipped, key=lambda used: not used.is_recommendation)

    def notes(self) -> Iterator[str]:
        if ADDED in self._used:
            yield "This release gives some entries that the folder lacks."
        if any(part.wrong_advice for part in self._discounted.values()):
            yield (
                "The folder's optimum lies where discounting leaves the cost curve level, and was "
                "placed by rounding. Run its config.yaml again for the right advice."
            )
        elif self._flat_places:
            yield (
                "Where discounting leaves the cost curve level, rounding places an optimum. What "
                f"follows from it was ignored in {words.listed(self._flat_places, most=6)}."
            )
        if subjects := [note.subject for note in self._used if note.cause == "processor"]:
            yield (
                f"Slight differences in {words.series(subjects)} were ignored, as "
                "another processor's rounding can make them."
            )
