"""Questions about ambiguous data or missing costs.

On a terminal they are asked. Otherwise they are listed, with a command to paste.
"""

import math
import re
import sys
import textwrap
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar

from studyrunner.commands.arguments import Arguments
from studyrunner.config.compose.override_text import as_override
from studyrunner.config.request import Request
from studyrunner.config.schema.from_data import LOG
from studyrunner.errors import AmbiguousDataError, ConfigError, MissingCostError, StudyError
from studyrunner.policy.base import traits_of
from studyrunner.shell import command_line
from studyrunner.study.defaults import is_overview
from studyrunner.study.part import COSTS
from studyrunner.study.questions import (
    as_one,
    booked_costs,
    cause_of,
    costs_on_offer,
    open_questions,
)
from studyrunner.study.repairable import REPAIR_COSTS
from studyrunner.words import printable

T = TypeVar("T")
_BLANKS = {"data.failed_value": "VALUE", "data.sheet": "NAME", "data.decimal": "MARK"}
_BLANKS |= {"data.date_format": "ORDER", "data.jumps": "KIND"}


def with_questions(
    arguments: Arguments,
    request_of: Callable[[Arguments], Request],
    run: Callable[[Arguments, Request], T],
) -> T:
    """Call `run`. If it stops on something that the user can answer, ask and call it again."""
    asked = False
    while True:
        request = request_of(arguments)
        try:
            found = run(arguments, request)
        except (AmbiguousDataError, MissingCostError) as error:
            questions = open_questions(request)
            if not questions and isinstance(error, AmbiguousDataError):
                questions = [error]
            costs = _missing_costs(request, error)
            booked = booked_costs(request) if costs and not questions else {}
            if arguments.flags.json or not (
                sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()
            ):
                if questions:
                    raise _listed(arguments, questions, costs) from None
                raise _with_offer(arguments, request, error, costs, booked) from None
            if questions[0].choices if questions else costs:
                answers = _ask(questions[0]) if questions else _ask_costs(request, costs, booked)
                arguments, asked = _with(arguments, answers), True
                continue
            _offer(arguments, asked)
            raise (questions[0] if questions else error) from None
        except StudyError:
            _offer(arguments, asked)
            raise
        _offer(arguments, asked)
        return found


def _missing_costs(request: Request, error: StudyError) -> dict[str, str]:
    """The cost keys to ask the user for, each with its meaning.

    A cost that a fleet's table, a failure mode or a sweep may supply is left out, unless the error
    names that cost.
    """
    tree = request.tree
    if not isinstance(error, MissingCostError) and (not tree.get("data") or is_overview(tree)):
        return {}
    with suppress(StudyError):  # an unknown analysis is reported elsewhere
        analysis = request.catalog.choose("analysis", tree.get("analysis")).strategy
        optional = getattr(analysis, "form", ()) and not isinstance(error, MissingCostError)
        if optional or "Ck" not in analysis.keys:
            return {}
    elsewhere = any(tree.get(key) for key in ("fleet", "modes", "cases", "components"))
    try:
        needed = traits_of(request.catalog.class_of("cost", tree.get("cost") or {})).cost_keys
    except StudyError:  # an unknown policy is reported elsewhere
        needed = tuple(COSTS)
    missing = [k for k in needed if tree.get(k) is None and k not in (tree.get("sweep") or ())]
    missing += [k for k in needed if tree.get(k) == LOG and str(error).startswith(k)]
    meanings = REPAIR_COSTS if (tree.get("analysis") or {}).get("name") == "repairable" else COSTS
    return {key: meanings[key] for key in missing if not elsewhere or str(error).startswith(key)}


def _with_offer(
    arguments: Arguments,
    request: Request,
    error: StudyError,
    costs: Mapping[str, str],
    booked: Mapping[str, str],
) -> StudyError:
    """The error about a missing cost, with a command that uses the data's own if it has any."""
    if not (offer := costs_on_offer(request, booked)):
        return error
    settings = {key: LOG if key in booked else "AMOUNT" for key in costs}
    return ConfigError(f"{error}{offer} To use them, run: {_command(_with(arguments, settings))}")


def _offer(arguments: Arguments, asked: bool) -> None:
    if asked:
        _say(f"To run this again with no questions: {_command(arguments)}")


def _listed(
    arguments: Arguments, questions: list[AmbiguousDataError], costs: Mapping[str, str]
) -> StudyError:
    settings: dict[str, str] = {}
    for question in questions:
        first = question.choices[0].settings if question.choices else {question.key: ""}
        blank = {key: _BLANKS.get(f"data.{key.partition('.')[2]}", "COLUMN") for key in first}
        settings |= first if question.safe else blank
    settings |= dict.fromkeys(costs, "AMOUNT")
    wanted = " and ".join(f"{key} (the cost of {meaning})" for key, meaning in costs.items())
    text = str(as_one(questions)) + (f"\nAlso give {wanted}." if costs else "")
    blanks = not all(question.safe for question in questions) or costs
    instruction = (
        "Put your answers in place of the capitals, and run:" if blanks else "To do so, run:"
    )
    gap = "\n" if "\n" in text else " "
    return ConfigError(f"{text}{gap}{instruction}{gap}{_command(_with(arguments, settings))}")


def _with(arguments: Arguments, settings: Mapping[str, Any]) -> Arguments:
    words = [as_override(key, value) for key, value in settings.items()]
    return replace(arguments, typed=arguments.typed + words, overrides=arguments.overrides + words)


def _command(arguments: Arguments) -> str:
    return command_line(["studyrunner", *arguments.typed])


def _say(text: str, end: str = "\n") -> None:
    print(printable(text), end=end, file=sys.stderr, flush=True)


def _reply(prompt: str) -> str:
    _say(prompt, end=" ")
    if not (line := sys.stdin.readline()) or line.strip().lower() in ("q", "quit"):
        raise ConfigError("Stopped at a question. Nothing was written.")
    return line.strip()


def _ask(question: AmbiguousDataError) -> Mapping[str, Any]:
    choices = question.choices
    _say("\n" + textwrap.fill(cause_of(question), 96))
    if question.several:
        _say("Which values mean that the part failed?")
    for number, choice in enumerate(choices, 1):
        _say(f"  {number}. {choice.label}")
    prompt = "Numbers, with commas between" if question.several else "Number"
    while True:
        picked = _reply(f"{prompt} (q to stop):").replace(",", " ").split()
        numbers = [str(number) for number in range(1, len(choices) + 1)]
        if picked and set(picked) <= set(numbers) and (question.several or len(picked) == 1):
            break
        _say(f"Type a number from 1 to {len(choices)}.")
    return question.answer([int(number) - 1 for number in picked])


def _ask_costs(
    request: Request, costs: Mapping[str, str], booked: Mapping[str, str]
) -> dict[str, Any]:
    answers: dict[str, Any] = {}
    for key, meaning in costs.items():
        what = f"{key}, the cost of {meaning}"
        if request.tree.get(key) == LOG:
            _say(f"The data has too few costs to give {key}.")
            answers[key] = [LOG, float(_ask_amount(what))]
        else:
            answers[key] = _ask_amount(what, booked.get(key))
    return answers


def _ask_amount(what: str, booked: str | None = None) -> str:
    offer = f", or {LOG} for {booked}" if booked else ""
    while True:
        if (text := _reply(f"{what}{offer} (q to stop):")).lower() == LOG and booked:
            return LOG
        # 1,200 and 1.200 could each be read in two ways.
        if re.fullmatch(r"\d+(\.\d{1,2}|\.\d{4,})?|0\.\d+", text) and 0 < float(text) < math.inf:
            return text
        _say("Type a number above 0, with a dot for decimals and no thousands separator.")
