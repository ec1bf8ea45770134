"""The words in words.toml, with their inflections and their roles in a sentence."""

import re
import tomllib
from collections import defaultdict
from collections.abc import Iterator
from enum import IntEnum, auto
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from studyrunner.data.tables.headers import terms
from studyrunner.data.work.kinds import Work
from studyrunner.data.work.spelling import Speller


class Role(IntEnum):
    """What a word does in a sentence. words.toml describes the roles."""

    MACHINE = auto()
    ASSEMBLY = auto()
    PART = auto()
    ELEMENT = auto()
    CONSUMABLE = auto()
    UNLISTED = auto()
    QUALIFIER = auto()
    SIDE = auto()
    TAG = auto()  # a number or a code
    FILLER = auto()
    OF = auto()
    VERB = auto()
    PREPARATION = auto()
    NOUN_OR_WORK = auto()
    NEW = auto()
    NEGATION = auto()
    CONDITION = auto()
    CANCELLATION = auto()
    LEAK = auto()
    FAULT = auto()
    PLACE = auto()
    PURPOSE = auto()
    CAUSE = auto()
    AND = auto()
    COMMA = auto()
    STOP = auto()


PARTS = frozenset({Role.MACHINE, Role.ASSEMBLY, Role.PART, Role.ELEMENT})
NOUNS = PARTS | {Role.CONSUMABLE, Role.UNLISTED}
CONTENT = NOUNS | {Role.QUALIFIER}
FAULTS = frozenset({Role.LEAK, Role.FAULT})
VERBS = frozenset({Role.VERB, Role.PREPARATION})
HEAD_FIRST = frozenset({"es", "fr", "pt"})

_WORK = {work.name.lower(): work for work in Work} | {
    "preparation": Work.OTHER,
    "noun_or_service": Work.SERVICE,
    "noun_or_other": Work.OTHER,
    "new": Work.REPLACE,
}
_ROLES = {role.name.lower(): role for role in Role} | {
    "noun_or_service": Role.NOUN_OR_WORK,
    "noun_or_other": Role.NOUN_OR_WORK,
}
_GUESSED = CONTENT | FAULTS | {Role.VERB}
# What is left without one of these is a word of its own: "start" isn't short for "starter".
_DERIVING_ENDINGS = frozenset({"er", "or", "ler", "ter", "ed", "en", "ial", "ing"})
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_SHORTEST_PIECE = 3  # of a word written apart, as in "gear box"
_SHORTEST_CUT = 5  # of a word cut off by the end of the field, as in "cylin"


class Entry(NamedTuple):
    key: str  # the same for all spellings of a word
    role: Role
    work: Work = Work.UNKNOWN


def fold(word: str) -> str:
    """A word in lower case and without accents."""
    return word.lower() if word.isascii() else "".join(terms(word.lower())) or word


def _inflect(word: str, endings: dict[str, str]) -> Iterator[str]:
    for old, new in endings.items():
        if word.endswith(old):
            yield from (word.removesuffix(old) + ending for ending in new.split())


def _forms(word: str, role: Role, language: str, lists: dict[str, Any]) -> Iterator[str]:
    if role in CONTENT:
        yield from _inflect(word, lists["noun_endings"])
    elif role in VERBS | FAULTS | {Role.NOUN_OR_WORK}:
        for form in _inflect(word, lists["verb_endings"]):
            yield form
            if language == "de" and form.endswith("t"):
                yield "ge" + form


def _spellings(form: str) -> list[str]:
    forms = (form, form.translate(_UMLAUTS))
    return [" ".join(fold(word) for word in re.split("[_-]", each)) for each in forms]


def _entries(language: str, lists: dict[str, Any]) -> dict[str, Entry]:
    listed: dict[str, Entry] = {}
    inflected: dict[str, Entry] = {}
    for name, text in lists.items():
        if not isinstance(text, str):
            continue
        role = _ROLES.get(name, Role.VERB)
        for group in text.split():
            words = group.split("=")
            entry = Entry(_spellings(words[0])[0], role, _WORK.get(name, Work.UNKNOWN))
            for word in words:
                for spelling in _spellings(word):
                    listed.setdefault(spelling, entry)
                for form in _forms(word, role, language, lists):
                    for spelling in _spellings(form):
                        inflected.setdefault(spelling, entry)
    return inflected | listed


def _written_apart(entries: dict[str, Entry]) -> dict[str, Entry]:
    """Entries for 'gear box' and 're-fit'."""
    apart = {}
    for word, entry in entries.items():
        if entry.role is Role.VERB and word.startswith("re"):
            apart[f"re {word[2:]}"] = entry
        elif entry.role in PARTS and " " not in word:
            for cut in range(_SHORTEST_PIECE, len(word) - _SHORTEST_PIECE + 1):
                apart[f"{word[:cut]} {word[cut:]}"] = entry
    return apart


def _completions(words: list[str], entries: dict[str, Entry]) -> dict[str, str]:
    """The word that each start of a word stands for, where there is only one: 'accum'."""
    found: dict[str, set[str]] = defaultdict(set)
    for word in words:
        for end in range(_SHORTEST_CUT, len(word)):
            found[word[:end]].add(entries[word].key)
    return {
        start: word
        for start, (word, *others) in found.items()
        if not others and word[len(start) :] not in _DERIVING_ENDINGS
    }


class Lexicon:
    """Every listed form of a word, by language. The first language wins a tie."""

    def __init__(self, lists: dict[str, dict[str, Any]]) -> None:
        traits = {name: frozenset(text.split()) for name, text in lists["traits"].items()}
        self.named_after_work, self.attributive = traits["named_after_work"], traits["attributive"]
        self.media, self.places, self.driven = traits["media"], traits["places"], traits["driven"]
        self.languages = tuple(name for name in lists if name != "traits")
        self.entries: dict[str, dict[str, Entry]] = {}
        self._completions: dict[str, dict[str, Entry]] = defaultdict(dict)
        correct: list[str] = []
        for language in self.languages:
            entries = _entries(language, lists[language])
            words = [w for w, entry in entries.items() if entry.role in _GUESSED and " " not in w]
            plain = [word for word in words if entries[word].key == word]
            correct += plain + [word for word in words if _is_likely_form(word, entries[word])]
            for start, word in _completions(plain, entries).items():
                self._completions[start][language] = entries[word]
            if language == "en":
                entries = _written_apart(entries) | entries
            for form, entry in entries.items():
                self.entries.setdefault(form, {})[language] = entry
        phrases = [form.split() for form in self.entries if " " in form]
        self.phrase_starts = frozenset(
            " ".join(words[:end]) for words in phrases for end in range(1, len(words))
        )
        self._speller = Speller(dict.fromkeys(correct))

    def guess(self, word: str) -> dict[str, Entry]:
        """What an unlisted word may be a misspelling or the start of, in each language."""
        found: dict[str, Entry] = {}
        for meant in self._speller.corrections(word):
            found |= {k: entry for k, entry in self.entries[meant].items() if k not in found}
        return found | {k: e for k, e in self._completions.get(word, {}).items() if k not in found}


def _is_likely_form(word: str, entry: Entry) -> bool:
    """Endings make forms that don't exist ('worning'), and those mustn't attract other words."""
    return entry.role in CONTENT or (entry.work is Work.REPLACE and not word.endswith("ing"))


@cache
def lexicon() -> Lexicon:
    return Lexicon(tomllib.loads(Path(__file__).with_name("words.toml").read_text("utf-8")))
