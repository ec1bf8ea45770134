"""Applying the tolerance rules to one folder, and reporting which rules were used."""

import re
from collections.abc import Iterator

from studyrunner import words
from studyrunner.archive.output.folder import RESULT
from studyrunner.archive.verify import discounting
from studyrunner.archive.verify.compare import Difference, records
from studyrunner.archive.verify.discounting import Discounting
from studyrunner.archive.verify.tolerances import RULES, Mismatch, Rule, StudyFacts, stalled_fits
from studyrunner.life.distributions.compound import COMPOUNDS
from studyrunner.study.findings import Findings
from studyrunner.study.fleet import FleetFindings
from studyrunner.study.records import Record
from studyrunner.study.sweep import SweepFindings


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
        # The dicts with None values are ordered sets.
        self._used: dict[Rule, None] = {}
        self._flat_places: dict[str, None] = {}

    def allows(self, difference: Difference) -> bool:
        """Whether a rule allows this difference in result.json."""
        name, key = self._split(difference.key)
        result = self._findings.result if name is None else self._components[name]
        compound = (result.get("basis") or {}).get("distribution") in COMPOUNDS
        part = self._discounted.get(name, Discounting())
        old, new = difference.old, difference.new
        mismatch = Mismatch(RESULT, key, old, new, self._study, part, compound, name)
        return self._apply(mismatch, re.sub(r"(\.\w+)+$", "", difference.key)) is not None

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
        rule = self._apply(Mismatch(table, key, old, new, self._study, part, compound), table)
        if rule and rule.note.cause == "discounting" and isinstance(findings, SweepFindings):
            self._study.arbitrary_points = True
        return rule is not None

    def _split(self, key: str) -> tuple[str | None, str]:
        """The name of the component that `key` belongs to, if any, and the rest of the key."""
        if key.startswith(start := "components["):
            for end in re.finditer(r"\]\.", key):  # a name may itself contain "]."
                if (name := key[len(start) : end.start()]) in self._components:
                    return name, key[end.end() :]
        return None, key

    def _apply(self, mismatch: Mismatch, place: str) -> Rule | None:
        """The first rule that allows the mismatch, which is recorded as used."""
        rule = next((rule for rule in RULES if rule.allows(mismatch)), None)
        if rule:
            self._used[rule] = None
            if rule.note.cause == "discounting":
                self._flat_places[place] = None
        return rule

    def notes(self) -> Iterator[str]:
        if any(part.wrong_advice for part in self._discounted.values()):
            yield (
                "The folder's optimum lies where discounting leaves the cost curve level, and was "
                "placed by rounding. Run its config.yaml again for the right advice."
            )
        elif self._flat_places:
            yield (
                "Where discounting leaves the cost curve level, rounding places an optimum. What "
                f"follows from it was passed over in {words.listed(self._flat_places, most=6)}."
            )
        notes = dict.fromkeys(rule.note for rule in self._used)
        if subjects := [note.subject for note in notes if note.cause == "processor"]:
            yield (
                f"Slight differences in {words.series(subjects)} were passed over, as "
                "another processor's rounding can make them."
            )
