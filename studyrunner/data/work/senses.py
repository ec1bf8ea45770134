"""Look up one token: a listed word, a code, a compound, a misspelling or an unlisted word."""

import re
from typing import NamedTuple

from studyrunner.data.tables.headers import terms
from studyrunner.data.work.lexicon import CONTENT, FAULTS, PARTS, Entry, Role, fold, lexicon

ANY = ""  # stands for every language in which a word has no entry of its own
ORDINAL = "0"  # the spelling of every number below 100
_LETTERS = re.compile(r"[^\W\d_]+")
_INNER_MARKS = re.compile(r"['’.]| (?=[/&])|(?<=[/&]) ")
_SHORTEST_WORD = 3
_SHORTEST_ELEMENT = 4  # shorter words end other words by chance
_LONGEST_ABBREVIATION = 4
_LONGEST_COMPOUND = 50
_LINKS = ("", "s", "n", "en", "es")  # between the elements of a German compound
_LAST_ELEMENTS = PARTS | FAULTS | {Role.CONSUMABLE, Role.VERB}
_ASPECTS = frozenset({Role.QUALIFIER, Role.FILLER})  # "Lagertemperatur", "Lagersatz"


class Piece(NamedTuple):
    """A word within a token."""

    spelling: str
    senses: dict[str, Entry]  # by language
    compound: str = ""  # the whole word, if this is an element of a part's name

    @property
    def first_sense(self) -> Entry:
        return next(iter(self.senses.values()))


def _plain(spelling: str, key: str, role: Role, compound: str = "") -> Piece:
    return Piece(spelling, {ANY: Entry(key, role)}, compound)


_TAG, _ORDINAL = _plain("", "", Role.TAG), _plain(ORDINAL, "", Role.TAG)
_COMMA, _STOP = _plain(",", ",", Role.COMMA), _plain(".", ".", Role.STOP)


def singular(word: str) -> str:
    """An unlisted word without its plural ending."""
    if len(word) <= _SHORTEST_WORD or not word.endswith("s") or word.endswith(("ss", "us", "is")):
        return word
    if word.endswith("ies"):
        return word[:-3] + "y"
    return word[:-2] if word.endswith(("ches", "shes", "sses", "xes")) else word[:-1]


def pieces_of(token: str) -> list[Piece]:
    """The words in a token. Its digits must all be zeros."""
    entries = lexicon().entries
    if "0" in token:
        name = _LETTERS.match(token)
        if name and len(name[0]) >= _SHORTEST_WORD and fold(name[0]) in entries:
            return [*pieces_of(name[0]), _TAG]  # "fan-5"
        return [_ORDINAL if token in ("0", "00") else _TAG]
    lower = _INNER_MARKS.sub("", token.lower())
    folded = fold(lower)
    if folded in entries:
        pieces = [Piece(lower, entries[folded])]
    elif not _LETTERS.match(lower):
        return [_COMMA if token == "," else _STOP]
    elif ("/" in lower or token[1:] != token[1:].lower() != token[1:].swapcase()) and len(
        words := terms(token)
    ) > 1:
        pieces = [piece for word in words for piece in pieces_of(word)]  # "w/new", "FanBelt"
    else:
        pieces = _unlisted(lower, folded)
    last = pieces[-1].first_sense
    in_full = last.role in PARTS | FAULTS and last.key == folded
    abbreviated = last.role in (Role.QUALIFIER, Role.SIDE) or (
        not in_full and (len(lower) <= _LONGEST_ABBREVIATION or last.key.startswith(folded + "e"))
    )
    return [*pieces, _STOP] if token.endswith(".") and not abbreviated else pieces


def _unlisted(lower: str, folded: str) -> list[Piece]:
    if len(folded) < _SHORTEST_WORD and folded.isascii():
        return [_plain(lower, folded, Role.SIDE)]  # "pump B"
    if compound := _compound(lower, folded, listed_only=True):
        return compound
    guesses = lexicon().guess(folded)
    if not guesses and (compound := _compound(lower, folded, listed_only=False)):
        return compound
    # A guess holds only in its own language: in English, "moter" is not the French "monter".
    return [Piece(lower, guesses | {ANY: Entry(singular(folded), Role.UNLISTED)})]


def _compound(lower: str, folded: str, listed_only: bool) -> list[Piece]:
    """The elements of 'fanbelt' or 'Lagerwechsel'. Only in German may the first be unlisted."""
    entries = lexicon().entries
    written = lower if len(lower) == len(folded) else folded
    for cut in range(1, len(folded) - 1 if len(folded) <= _LONGEST_COMPOUND else 0):
        first, last = folded[:cut], folded[cut:]
        if last not in entries:
            continue
        long = len(last) >= _SHORTEST_ELEMENT
        senses = {
            language: entry
            for language, entry in entries[last].items()
            if (language == "de" and entry.role in _LAST_ELEMENTS)
            or (language == "de" and entry.role in _ASPECTS and listed_only and long)
            or (language == "en" and entry.role in PARTS and long)
        }
        pieces = _listed_element(written[:cut], first, senses)
        # "Steering" is no ring.
        distinct = len(last) >= _SHORTEST_ELEMENT + ("en" in senses) and cut >= _SHORTEST_WORD
        if not pieces and not listed_only and "de" in senses and distinct:
            pieces = _unlisted(written[:cut], first)
        if not pieces:
            continue
        head = Piece(written[cut:], senses)
        if head.first_sense.role not in PARTS:
            return [*pieces, head]
        qualifiers = [_plain(p.spelling, p.first_sense.key, Role.QUALIFIER, lower) for p in pieces]
        return [*qualifiers, head._replace(compound=lower)]
    return []


def _listed_element(spelling: str, folded: str, languages: dict[str, Entry]) -> list[Piece]:
    for link in _LINKS:
        found = lexicon().entries.get(folded.removesuffix(link), {})
        senses = {language: found[language] for language in languages if language in found}
        if any(entry.role in CONTENT for entry in senses.values()):
            return [Piece(spelling, senses)]
    return []
