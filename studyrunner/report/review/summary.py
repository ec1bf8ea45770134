"""What to do after a review, in a few sentences."""

import math
from collections.abc import Sequence
from dataclasses import replace

from studyrunner import words
from studyrunner.study.review import ReviewFindings
from studyrunner.study.review.failures import PREDICTION_LEVEL
from studyrunner.study.review.result import (
    AS_EXPECTED,
    HIGHER,
    LOWER,
    Advised,
    ComponentReview,
    Failures,
)

_MOST_NAMED = 3
_MANY = 10  # components, among which a false alarm is likely
_ALARMS = {
    HIGHER: "Find out why {} failed more often than predicted",
    LOWER: "Check that the export is complete, as {} failed less often than predicted",
}


def interval(advice: Advised | None, unit: str | None) -> str:
    if advice is None or advice.action == "infeasible":
        return "no answer"
    return "run to failure" if advice.interval is None else words.age(advice.interval, unit, 3)


def tentative(component: ComponentReview) -> bool:
    return bool(component.recommendation and component.recommendation.evidence == "tentative")


def expected(failures: Failures) -> str:
    count = failures.expected
    return words.number(count and round(count, 0 if count >= 10 else 1 if count >= 1 else 2))


def _against(failures: Failures) -> str:
    return f": {failures.observed:,} against about {expected(failures)}"


def _components(findings: ReviewFindings) -> list[ComponentReview]:
    """The components as a sentence names them. A single part has only its study's name."""
    found = findings.review.components
    return found if findings.updated.study.is_fleet else [replace(found[0], name="the part")]


def _names(components: Sequence[ComponentReview]) -> str:
    names = [each.name for each in components]
    return words.series(names) if len(names) <= _MOST_NAMED else f"{len(names):,} components"


def _changed(findings: ReviewFindings) -> list[ComponentReview]:
    found = [each for each in _components(findings) if each.change not in (None, "keep")]
    return sorted(found, key=lambda each: -_saving(each))


def _saving(component: ComponentReview) -> float:
    rate = component.saving_rate
    return rate if rate is not None and math.isfinite(rate) else 0.0


def _instruction(component: ComponentReview, unit: str | None) -> str:
    advice, before = component.recommendation, component.previous
    assert advice is not None
    if advice.interval is None:
        return f"run {component.name} to failure"
    text = f"{words.spaced(advice.action)} {component.name} every {interval(advice, unit)}"
    if before and before.interval:
        return f"{text} instead of {words.number(before.interval, 3)}"
    return text


def _wrong_costs(component: ComponentReview) -> bool:
    """A failure's booked cost may be below the study's, as it seldom includes lost production."""
    return any(
        cost.verdict == HIGHER or (cost.verdict == LOWER and key == "Cp")
        for key, cost in component.costs.items()
    )


def _lapse(component: ComponentReview) -> str | None:
    """Whether the work was mainly late or early, unless the new advice moves the same way."""
    if not (work := component.work) or work.verdict not in ("partly_done", "not_done"):
        return None
    if work.late and 2 * work.late >= work.early:  # late work risks failures, so it weighs more
        return None if component.change in ("lengthen", "stop") else "late"
    return None if component.change in ("shorten", "start") else "early"


def actions(findings: ReviewFindings) -> list[str]:
    """What to do, the most urgent first. Never empty."""
    review, unit, found = findings.review, findings.result["unit"], []
    components = _components(findings)
    for verdict, text in _ALARMS.items():
        if odd := [each for each in components if each.failures.verdict == verdict]:
            counts = _against(odd[0].failures) if len(odd) == 1 else ""
            found.append(f"{text.format(_names(odd))}{counts}.")
        elif review.total.verdict == verdict:
            found.append(f"{text.format('the components together')}{_against(review.total)}.")
    if late := [each for each in components if _lapse(each) == "late"]:
        found.append(f"Catch up on the planned replacements of {_names(late)}.")
    if early := [each for each in components if _lapse(each) == "early"]:
        found.append(f"Find out why {_names(early)} had more planned work than advised.")
    if changed := _changed(findings):
        what = f"change the advice for {_names(changed)}"
        if len(changed) <= 2:
            what = ", and ".join(_instruction(each, unit) for each in changed)
        what = f"probably {what}" if any(map(tentative, changed)) else what
        found.append(f"{what[0].upper()}{what[1:]}.")
    if mispriced := [each for each in components if _wrong_costs(each)]:
        found.append(f"Check the study's costs for {_names(mispriced)}: the booked ones differ.")
    if found:
        return found
    if not any(each.change for each in components):
        return ["No component has an answer: the report says why."]
    return ["Keep the plan: the new export changes no advice."]


def facts(findings: ReviewFindings) -> list[tuple[str, str]]:
    review = findings.review
    found = (
        [("Under review", f"{review.start_date} to {review.end_date}")] if review.start_date else []
    )
    return [
        *found,
        ("Planned work", _work(review.components)),
        ("Failures", _failures(review.total)),
        ("Costs", _costs(_components(findings))),
        ("Advice", _advice(findings)),
    ]


def _work(components: Sequence[ComponentReview]) -> str:
    if not (works := [each.work for each in components if each.work]):
        return "not checked, as the study planned no replacements"
    counts = {key: sum(getattr(w, key) for w in works) for key in ("on_time", "early", "late")}
    text = ", ".join(f"{count:,} {words.spaced(key)}" for key, count in counts.items() if count)
    if failed := sum(work.failed_late for work in works):
        text += f"; {failed:,} of the late parts failed"
    return text or "none was due"


def _failures(total: Failures) -> str:
    if total.expected_range is None:
        return "not compared"
    low, high = total.expected_range
    verdict = {HIGHER: "more than", LOWER: "fewer than", AS_EXPECTED: "as"}[str(total.verdict)]
    return f"{total.observed:,}, {verdict} predicted: about {expected(total)} ({low:,} to {high:,})"


def _costs(components: Sequence[ComponentReview]) -> str:
    verdicts = [{cost.verdict for cost in each.costs.values()} for each in components]
    if not any(verdicts):
        return "not compared: no costs of replacements were found"
    differing = [
        f"{verdict} than assumed for {_names(found)}"
        for verdict in (HIGHER, LOWER)
        if (found := [c for c, own in zip(components, verdicts, strict=True) if verdict in own])
    ]
    judged = any(AS_EXPECTED in own for own in verdicts)
    return "; ".join(differing) or ("no clear difference" if judged else "too few jobs to compare")


def _advice(findings: ReviewFindings) -> str:
    if not (changed := _changed(findings)):
        return "no change"
    total = words.counted(len(findings.review.components), "component")
    text = (
        f"changes for {len(changed):,} of {total}" if findings.updated.study.is_fleet else "changes"
    )
    rate = sum(map(_saving, changed))
    if rate <= 0:
        return text
    amount = words.estimate(rate * (findings.year or 1), math.inf)
    per = "a year" if findings.year else words.per(findings.result["unit"])
    money = " ".join(filter(None, [amount, findings.result.get("currency"), per]))
    return f"{text}, which {'may save' if any(map(tentative, changed)) else 'saves'} about {money}"


def cautions(findings: ReviewFindings) -> list[str]:
    """How far the alarms, and the advice after one, can be trusted."""
    verdicts = [c.failures.verdict for c in findings.review.components if c.failures.verdict]
    if set(verdicts) <= {AS_EXPECTED}:
        return []
    found = [
        "Where the failures were not as predicted, the updated advice is tentative: it mixes the "
        "earlier parts with the later ones."
    ]
    if len(verdicts) >= _MANY:
        share = words.percent(1 - PREDICTION_LEVEL, 0)
        found.append(f"By chance alone, up to {share} of components differ from the prediction.")
    return found
