"""Collecting all the questions about ambiguous data, so that the user sees them in one run."""

from studyrunner.config.building import build_study
from studyrunner.config.compose.tree import Tree, apply, pruned
from studyrunner.config.request import Request
from studyrunner.config.study import Study
from studyrunner.errors import AmbiguousDataError, StudyError
from studyrunner.study.cache import Cache
from studyrunner.study.reading import reading_of

_MOST = 12


def without_costs(tree: Tree, request: Request) -> Study:
    """A study with placeholder costs and no sweep, cases or checks, for reading the data only."""
    varied = ("sweep", "cases", "expect")
    settings = {key: value for key, value in pruned(tree).items() if key not in varied}
    return build_study({"Ck": 2, "Cp": 1} | settings, request.catalog)


def open_questions(request: Request) -> list[AmbiguousDataError]:
    """The questions that the data leaves open.

    Each question is given its most likely answer in turn, to find the next question.
    """
    questions, tree, cache = list[AmbiguousDataError](), request.tree, Cache(request.files)
    while tree.get("data") and len(questions) < _MOST:
        try:
            reading = reading_of(without_costs(tree, request), cache)
        except AmbiguousDataError as question:
            if str(question) not in map(str, questions):
                questions.append(question)
                if question.choices:
                    tree = apply(tree, question.choices[0].settings)
                    continue
        except StudyError:  # the real run raises this again, unless a wrong guess caused it
            pass
        else:
            # Add this warning now, so that the user doesn't need another run to see it.
            pooled = (
                [n.message for n in reading.notices if n.code == "pooled_work"] if reading else []
            )
            if questions and pooled:
                questions[-1].args = (f"{questions[-1]} Also, in {pooled[0]}",)
        break
    return questions


def as_one(questions: list[AmbiguousDataError]) -> AmbiguousDataError:
    if len(questions) == 1:
        return questions[0]
    lines = [f"{number}. {question}" for number, question in enumerate(questions, 1)]
    text = "\n".join([f"{len(questions)} questions are open.", *lines])
    return AmbiguousDataError(text, questions[0].key, questions[0].choices)
