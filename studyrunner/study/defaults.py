"""What a study leaves to its data: the analysis, if it names none, and `data.parts=auto`."""

from dataclasses import replace

from studyrunner.config.building import ALWAYS, build_study
from studyrunner.config.compose.tree import GROUPS, Tree, leaves, option, pruned
from studyrunner.config.request import Request
from studyrunner.config.schema.data_keys import AUTO
from studyrunner.data.exposure import NoLifetimesError
from studyrunner.data.logs import OrderReading
from studyrunner.data.reader import NotALogError
from studyrunner.errors import ConfigError, DataError, StudyError
from studyrunner.study.cache import Cache
from studyrunner.study.overview import OverviewAnalysis
from studyrunner.study.reading import reading_of

_OVERVIEW = {"analysis": {"name": "overview"}}
_OF_AN_OVERVIEW = (ALWAYS | OverviewAnalysis.keys) - {"expect"}


def with_defaults(request: Request, cache: Cache) -> Request:
    """The request with the proposed parts written out, and with the analysis that its data allows.

    A log without costs gets an overview. So does a table that can't give an interval at any cost.
    """
    if not isinstance(data := request.tree.get("data"), dict) or not data.get("path"):
        return request
    request = with_proposed_parts(request, cache)
    tree = pruned(request.tree)
    if request.is_sweep or "analysis" in tree or "components" in tree:
        return request
    overview = replace(request, tree=as_overview(tree))
    if is_overview(tree):
        try:
            reading_of(build_study(overview.tree, request.catalog), cache, if_a_log=True)
        except NotALogError:
            return request
        return replace(request, tree=tree | _OVERVIEW)
    try:
        reading_of(build_study({"Ck": 2, "Cp": 1} | tree, request.catalog), cache)
    except NoLifetimesError:
        return overview
    except StudyError:  # the run raises it again, after any error in the keys
        pass
    return request


def is_overview(tree: Tree) -> bool:
    """Whether the keys ask for an overview: by name, or by having none that only others use."""
    tree = pruned(tree)
    if "analysis" in tree:
        return bool(option(tree["analysis"]) == "overview")
    return "cost" not in tree and tree.keys() - {*GROUPS, "expect"} <= _OF_AN_OVERVIEW


def as_overview(tree: Tree) -> Tree:
    return {key: value for key, value in tree.items() if key in _OF_AN_OVERVIEW} | _OVERVIEW


def with_proposed_parts(request: Request, cache: Cache) -> Request:
    tree = pruned(request.tree)
    if tree.get("data", {}).get("parts") != AUTO:
        return request
    cases = [key for case in (tree.get("cases") or {}).values() for key in leaves(case)]
    if {"data", "data.path"} & {*tree.get("sweep", ()), *cases}:
        raise ConfigError("data.parts=auto needs one log for the whole sweep. List the parts.")
    data = {key: value for key, value in tree["data"].items() if key != "parts"}
    reading = reading_of(build_study(as_overview(tree | {"data": data}), request.catalog), cache)
    if not isinstance(reading, OrderReading) or not reading.proposed:
        raise DataError(
            "data.parts=auto found no part that recurs in a description. Name the column in "
            "data.text, list the parts in data.parts, or name a column of them in data.group."
        )
    parts = {part.name: list(part.words) for part in reading.proposed}
    return replace(request, tree=request.tree | {"data": data | {"parts": parts}})
