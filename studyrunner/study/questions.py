"""Collecting all the questions about ambiguous data, so that the user sees them in one run."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import starmap

from studyrunner.config.building import build_study
from studyrunner.config.compose.override_text import as_override
from studyrunner.config.compose.tree import Tree, apply, pruned
from studyrunner.config.request import Request
from studyrunner.config.schema.from_data import LOG
from studyrunner.config.study import Study
from studyrunner.data.reading import Reading
from studyrunner.errors import AmbiguousDataError, StudyError
from studyrunner.shell import command_line
from studyrunner.study.amounts import FEWEST_JOBS
from studyrunner.study.cache import Cache
from studyrunner.study.defaults import with_defaults
from studyrunner.study.reading import reading_of
from studyrunner.words import counted, quoted, series

_MOST, _WIDEST = 12, 44  # questions; characters


def without_costs(tree: Tree, request: Request) -> Study:
    """A study with placeholder costs and no sweep, cases or checks, for reading the data only."""
    varied = ("sweep", "cases", "expect")
    settings = {key: value for key, value in pruned(tree).items() if key not in varied}
    analysis = request.catalog.choose("analysis", settings.get("analysis")).strategy
    costs = {"Ck": 2, "Cp": 1} if "Ck" in analysis.keys else {}
    return build_study(costs | settings, request.catalog)


def open_questions(request: Request) -> list[AmbiguousDataError]:
    """The questions that the data leaves open."""
    return likely_reading(request, Cache(request.files))[0]


def likely_reading(
    request: Request, cache: Cache
) -> tuple[list[AmbiguousDataError], Reading | None]:
    """The open questions, and the reading if each had its most likely answer.

    Each question is given that answer in turn, to find the next question.
    """
    questions, tree = list[AmbiguousDataError](), request.tree
    while tree.get("data") and len(questions) < _MOST:
        try:
            settled = with_defaults(replace(request, tree=tree), cache)
            return questions, reading_of(without_costs(settled.tree, request), cache)
        except AmbiguousDataError as question:
            if str(question) not in map(str, questions):
                questions.append(question)
                if question.choices:
                    tree = apply(tree, question.choices[0].settings)
                    continue
        except StudyError:  # the real run raises this again, unless a wrong guess caused it
            pass
        break
    return questions, None


def as_one(questions: list[AmbiguousDataError]) -> AmbiguousDataError:
    """One error that lists the questions, each in a line or two with its choices below."""
    texts = [_with_choices(question) for question in questions]
    if len(questions) > 1:
        numbered = (f"{number}. {text}" for number, text in enumerate(texts, 1))
        texts = [f"{len(questions)} questions are open.", *numbered]
    first = questions[0]
    return AmbiguousDataError(
        "\n".join(texts), first.key, first.choices, safe=first.safe, several=first.several
    )


def cause_of(question: AmbiguousDataError) -> str:
    """The question without the sentences that say which keys to set, which its choices replace."""
    return re.split(r" (?=Set |If (?:it|column) |Name |To go on )", str(question))[0]


def _with_choices(question: AmbiguousDataError) -> str:
    if len(question.choices) < 2 and (question.safe or not question.choices):
        return str(question)
    keys = [command_line(starmap(as_override, c.settings.items())) for c in question.choices]
    width = min(max(map(len, keys)), _WIDEST)
    lines = [f"   {key:{width}}  {c.label}" for key, c in zip(keys, question.choices, strict=True)]
    ask = (
        "Choose those that mean a failure, with commas between:"
        if question.several
        else "Choose one:"
    )
    return "\n".join([f"{cause_of(question)} {ask}", *lines])


def booked_costs(request: Request, cache: Cache | None = None) -> dict[str, str]:
    """For each of Ck and Cp that the data could give, a phrase that says what it would be."""
    tree, cache = pruned(request.tree), cache or Cache(request.files)
    if not tree.get("data"):
        return {}
    try:
        settled = with_defaults(replace(request, tree=tree | {"Ck": LOG, "Cp": LOG}), cache)
        reading = reading_of(without_costs(settled.tree, request), cache)
    except StudyError:
        return {}
    found = {}
    for key, failed in (("Ck", True), ("Cp", False)):
        jobs = reading.jobs.values() if reading else ()
        priced = [int((j.cost[j.failed == failed] > 0).sum()) for j in jobs if j.cost is not None]
        if reading and max(priced, default=0) >= FEWEST_JOBS:
            kind = "failure" if failed else "planned job"
            column = quoted(reading.columns.get("cost", "cost"))
            found[key] = f"the mean of {column} for {counted(sum(priced), kind)}"
    return found


def costs_on_offer(request: Request, booked: Mapping[str, str]) -> str:
    """A sentence that offers the data's own costs for the missing ones, or nothing."""
    offers = [f"{k}=log takes {text}" for k, text in booked.items() if request.tree.get(k) is None]
    return f" The data has costs: {series(offers)}." if offers else ""
