"""Each public name has a complete docstring, whose example runs."""

import doctest
import inspect
import re
from dataclasses import is_dataclass

import pytest

import studyrunner

NAMES = {name: getattr(studyrunner, name) for name in studyrunner.__all__}
MEMBERS = {
    f"{name}.{key}": member
    for name, owner in NAMES.items()
    if inspect.isclass(owner)
    for key, member in vars(owner).items()
    if not key.startswith("_") and (inspect.isfunction(member) or isinstance(member, property))
}
PUBLIC = NAMES | MEMBERS
# A strategy's methods are shown by the example of its class.
WITH_EXAMPLES = NAMES | {
    name: member
    for name, member in MEMBERS.items()
    if name.startswith(("Result.", "Fit.")) and inspect.isfunction(member)
}


def section(text, title):
    found = re.search(rf"^{title}:\n((?:    .*\n?)+)", inspect.cleandoc(text), re.MULTILINE)
    return found[1] if found else ""


@pytest.mark.parametrize("name", PUBLIC)
def test_the_docstring_describes_each_parameter_and_what_is_returned(name):
    public = PUBLIC[name]
    assert public.__doc__
    if inspect.isfunction(public) or is_dataclass(public):
        described = re.findall(r"^    \**(\w+): \S", section(public.__doc__, "Args"), re.MULTILINE)
        assert described == [key for key in inspect.signature(public).parameters if key != "self"]
    if inspect.isfunction(public):
        assert section(public.__doc__, "Returns")


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_example_prints_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(WITH_EXAMPLES[name].__doc__, {}, name, None, 0)
    example.globs["__name__"] = "__main__"
    outcome = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS).run(example)
    assert (outcome.attempted > 0, outcome.failed) == (True, 0)


def test_the_api_page_shows_every_name(checkout):
    shown = re.findall(r"<!-- \w+: (\w+) -->", (checkout / "docs/api.md").read_text("utf-8"))
    assert sorted(shown) == sorted(NAMES)
