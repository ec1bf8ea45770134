"""Generated config folders and commands, composed by Hydra and by us.

Hydra gets the same input, but for the differences that docs/composing.md lists: each of those is
rewritten to Hydra's way of saying the same. The two outcomes must then be equal.
"""

import random
import re
from collections import Counter

import pytest
from hydra.errors import HydraException
from omegaconf.errors import OmegaConfBaseException

from studyrunner.config.building import resolved
from studyrunner.config.catalog import Catalog
from studyrunner.config.compose.overrides import parse_overrides
from studyrunner.config.compose.tree import pruned
from studyrunner.config.request import make_request
from studyrunner.errors import StudyError

CASES = 80
NUMBERS = ["3", "12", "0.5", "1.10", "2.", "1e3", "-4", "+7", "2.5e-3"]
WORDS = ["seal", "a b", "x-1", "'1.10'", "'a, b'"]
CODES = ["1.10", "2025.10", "007", "1e3", "true"]
QUANTITIES = ["Ck", "Cp", "tp", "tk"]
SECTIONS = {"params": ["shape", "scale"], "candidates": ["start", "stop", "step"]}
OPTIONS = {"site": ["north", "south", "1.1", "1.10"], "params": ["long", "steep"]}
OPTIONS["experiment"] = ["dear", "quick"]
BASES = ["a", "b", "c"]
REFUSED = "refused"
# The rows of the manual's table that are generated, by how each begins.
NAME, PLUS, ADDED = "A name such as", "`+` and `++`", "A second `+experiment`"
PACKAGE, WHOLE = "An option without", "`params={shape:3}`"


class Generator:
    """Each piece of input is a pair: our text, and Hydra's."""

    def __init__(self, seed):
        self.random, self.differences = random.Random(seed), set()

    def chance(self, share):
        return self.random.random() < share

    def some(self, items, most):
        return self.random.sample(items, self.random.randint(0, min(most, len(items))))

    def differing(self, difference, ours, theirs):
        self.differences.add(difference)
        return ours, theirs

    def name(self, text):
        return self.differing(NAME, text, f"'{text}'") if text in [*CODES, "1.1"] else (text, text)

    def value(self, key, in_file):
        pick = self.random.choice
        if key in ("name", "currency"):
            texts = ["'at ${Cp}'", r"'cost \${Cp}'", r"'a\\${Ck}'", "'${Ck}${Cp}'"]
            return self.name(pick([*WORDS, *CODES, *texts]))
        if key == "evaluate_at":
            text = f"[{','.join(self.some([*NUMBERS, chr(39) + '${Cp}' + chr(39)], 3))}]"
        elif key in SECTIONS:
            keys = self.some(SECTIONS[key], 2) or SECTIONS[key][:1]
            pairs = (f"{inner}: {self.value(f'{key}.{inner}', in_file)[0]}" for inner in keys)
            text = f"{{{', '.join(pairs)}}}"
        elif self.chance(0.15):
            beside = ["'${.start}'", "'${..Cp}'"] if key.startswith("candidates.") else []
            text = pick(["'${Cp}'", "'${Ck}'", "'${params.scale}'", *beside])
        else:
            text = "'???'" if in_file and self.chance(0.05) else pick(NUMBERS)
        return text, text

    def keys(self, most):
        return self.some([*QUANTITIES, *SECTIONS, "name", "currency", "evaluate_at"], most)

    def file(self, keys, entries=(), header=("", "")):
        entries = list(entries)
        if entries:
            own = sum(not ours.startswith("override") for ours, _ in entries)
            if self.chance(0.7):
                entries.insert(self.random.randint(0, own), ("_self_", "_self_"))
        values = {key: self.value(key, in_file=True) for key in keys or ["tk"]}
        return tuple(
            header[side]
            + (f"defaults: [{', '.join(entry[side] for entry in entries)}]\n" if entries else "")
            + "".join(f"{key}: {value[side]}\n" for key, value in values.items())
            for side in (0, 1)
        )

    def entry(self, group, prefix=""):
        options = [self.name(each) for each in self.some(OPTIONS[group], 1 if prefix else 2)]
        texts = (", ".join(option[side] for option in options) for side in (0, 1))
        return tuple(f"{prefix}{group}: {f'[{t}]' if options[1:] else t or 'null'}" for t in texts)

    def folder(self):
        header = "# @package _global_\n"
        self.slots = ["site", *self.some(["params", "experiment"], 2)]
        first = "params: {shape: 2, scale: 9}\nCk: 5\nCp: 1\ntp: 1\ntk: 2\ncandidates: {start: 1}\n"
        files = {"first": (first, first)}
        for place, base in enumerate(BASES):
            entries = [(each, each) for each in self.some(BASES[place + 1 :], 1)]
            files[base] = self.file(self.keys(3), entries)
        for option in OPTIONS["params"]:
            text = f"{self.random.choice(SECTIONS['params'])}: {self.random.choice(NUMBERS)}\n"
            files[f"params/{option}"] = text, text
        for group in ("site", "experiment"):
            for option in OPTIONS[group]:
                overrides = group == "experiment" and self.chance(0.5)
                entries = [self.entry("site", "override /")] if overrides else []
                line = self.differing(PACKAGE, "", header) if self.chance(0.3) else (header,) * 2
                files[f"{group}/{option}"] = self.file(self.keys(3), entries, line)
        entries = [(each, each) for each in self.some(BASES[:1], 1)]
        entries += [self.entry(group) for group in self.slots if group != "experiment"]
        entries += [("optional crew: none",) * 2] * self.chance(0.2)
        self.random.shuffle(entries)
        if "experiment" in self.slots:
            entries += [
                ("experiment: '???'",) * 2 if self.chance(0.2) else self.entry("experiment")
            ]
        entries += [self.entry("site", "override ")] * self.chance(0.15)
        files["config"] = self.file(["name", *self.keys(3)], [("first", "first"), *entries])
        return files

    def command(self):
        words = []
        for group in self.some(list(OPTIONS), 2):
            ours, theirs = self.name(self.random.choice(OPTIONS[group]))
            if group in self.slots and self.chance(0.15):
                words.append(self.differing(PLUS, f"+{group}={ours}", f"{group}={theirs}"))
            elif group in self.slots:
                words.append((f"{group}={ours}", f"{group}={theirs}"))
            elif group == "experiment" and self.chance(0.4):
                both = "+experiment=dear\n+experiment=quick", "+experiment=[dear,quick]"
                words.append(self.differing(ADDED, *both))
            else:
                words.append((f"+{group}={ours}", f"+{group}={theirs}"))
        for key in self.keys(3):
            if key in SECTIONS and (self.chance(0.6) or any(key in word for word, _ in words)):
                key = f"{key}.{self.random.choice(SECTIONS[key])}"
            ours, theirs = self.value(key, in_file=False)
            if key == "params":
                theirs = f"~params.shape\n~params.scale\n++params={theirs}"
                words.append(self.differing(WHOLE, f"params={ours}", theirs))
            elif key in ("tp", "tk") and self.chance(0.3):
                words.append((f"~{key}",) * 2)
            else:
                plus = self.random.choice(["", "+", "++"])
                words.append(self.differing(PLUS, f"{plus}{key}={ours}", f"++{key}={theirs}"))
        return [[word for pair in words for word in pair[side].split("\n")] for side in (0, 1)]


def ours(folder, words):
    try:
        catalog = Catalog([str(folder)])
        tree = make_request(catalog, folder / "config.yaml", parse_overrides(words, False)).tree
        return pruned(resolved(tree, catalog)[0])
    except StudyError:
        return REFUSED


@pytest.fixture(scope="module")
def listed(checkout):
    """The first cell of each row in the manual's table of differences."""
    page = (checkout / "docs/composing.md").read_text("utf-8")
    section = page.partition("## Differences from Hydra")[2].partition("\n## ")[0]
    return re.findall(r"(?m)^\| (.*?) \|", section)


def test_only_the_listed_differences(write, hydra_composed, tmp_path, listed):
    seen = Counter()
    for seed in range(CASES):
        generator = Generator(seed)
        files, words = generator.folder(), generator.command()
        for side in (0, 1):
            write({f"{seed}/{side}/{name}.yaml": texts[side] for name, texts in files.items()})
        found = ours(tmp_path / f"{seed}/0", words[0])
        try:
            expected = hydra_composed(tmp_path / f"{seed}/1", words[1])
        except (HydraException, OmegaConfBaseException, RecursionError):
            expected = REFUSED
        assert found == expected, f"{tmp_path / str(seed)}: {words}"
        seen.update([REFUSED] if found == REFUSED else generator.differences)
    assert seen.pop(REFUSED, 0) < CASES / 3
    assert seen.keys() == {NAME, PLUS, ADDED, PACKAGE, WHOLE}
    assert [each for each in seen if not any(row.startswith(each) for row in listed)] == []
