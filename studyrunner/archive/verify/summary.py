"""The outcomes of verify and diff, as lines of text."""

from studyrunner.archive.verify.compare import RELATIVE_TOLERANCE, Difference
from studyrunner.archive.verify.verify import Verdict

_MOST_SHOWN, _MOST_COMPONENTS = 60, 6


def of_verdict(verdict: Verdict) -> list[str]:
    lines = [_headline(verdict), *(f"  {problem}" for problem in verdict.problems)]
    return lines + [f"Note: {note}" for note in verdict.notes]


def _headline(verdict: Verdict) -> str:
    """The first line of `verify`, which names everything that was exempt from the tolerance."""
    tolerance = f"a relative {RELATIVE_TOLERANCE:g}"
    if verdict.problems:
        return f"Verification failed (values are archived → recomputed, beyond {tolerance}):"
    hashes = f"{verdict.files:,} files match their hashes"
    if not verdict.unchecked:
        return f"Verified: {hashes}, and the results recompute within {tolerance}."
    partly = any(each.is_recommendation for each in verdict.unchecked)
    sentences = ["Only partly verified." if partly else "Verified, with exceptions."]
    for title, wider in (("Not checked", False), ("Allowed a wider tolerance", True)):
        if found := [each for each in verdict.unchecked if each.wider_tolerance == wider]:
            subjects = "; ".join(each.describe(_MOST_COMPONENTS) for each in found)
            sentences.append(f"{title}: {subjects}.")
    return " ".join([*sentences, f"{hashes}, and the rest recomputes within {tolerance}."])


def of_changes(changes: dict[str, list[Difference]]) -> list[str]:
    lines = []
    for title, found in changes.items():
        lines.append(f"{title.capitalize()}:{'' if found else ' the same'}")
        lines += [f"  {change}" for change in found[:_MOST_SHOWN]]
        if len(found) > _MOST_SHOWN:
            lines.append(f"  ... and {len(found) - _MOST_SHOWN:,} more; --json lists them all.")
    return lines
