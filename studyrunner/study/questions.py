"""Every question that a study's data leaves open, and not only the first."""

from studyrunner.config.building import build_study
from studyrunner.config.compose.tree import Tree, apply, pruned
from studyrunner.config.request import Request
from studyrunner.config.study import Study
from studyrunner.errors import AmbiguousDataError, StudyError
from studyrunner.study.cache import Cache
from studyrunner.study.reading import reading_of

_MOST = 12


def without_costs(tree: Tree, request: Request) -> Study:
    """A study that is good enough to read the data with."""
    varied = ("sweep", "cases", "expect")
    own = {key: value for key, value in pruned(tree).items() if key not in varied}
    return build_study({"Ck": 2, "Cp": 1} | own, request.catalog)


def open_questions(request: Request) -> list[AmbiguousDataError]:
    """Each is given its likeliest answer in turn, to see what would be asked next."""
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
        except StudyError:  # it will be met again, unless it follows from a wrong guess
            pass
        else:
            # Better known now than after one more run.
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
