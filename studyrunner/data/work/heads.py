"""Find the head of a noun phrase: 'motor bearing' and 'roulement moteur' are both bearings."""

from collections.abc import Container, Sequence
from typing import NamedTuple

from studyrunner.data.work.lexicon import CONTENT, HEAD_FIRST, PARTS, Role, lexicon
from studyrunner.data.work.tokens import Word

NO_NOUN_ENDINGS = ("ly", "ed", "mente")
_SEPARATORS = frozenset({Role.SIDE, Role.TAG})


class Phrase(NamedTuple):
    words: tuple[Word, ...]
    context: tuple[Word, ...]  # a verb or symptom that may start its name: "check" in "check valve"
    location: tuple[Word, ...]  # "boom" in "cylinder on boom"
    language: str


def head_of(words: Sequence[Word], language: str, learned: Container[str] = ()) -> int | None:
    """The place of the part that a phrase names. `learned` has the keys of unlisted parts.

    English puts the head last and the other languages put it first. Terse texts ignore that order
    ("bearing pump 3"), so a smaller part overrules a larger one where they form no compound.
    """
    places = [
        place
        for place, word in enumerate(words)
        if word.role in PARTS or (word.role is Role.UNLISTED and word.key in learned)
    ]
    if len(places) > 1:
        places = [place for place in places if words[place].role is not Role.MACHINE] or places
    if not places:
        places = [place for place, word in enumerate(words) if word.role is Role.UNLISTED]
        places = [p for p in places if not words[p].spelling.endswith(NO_NOUN_ENDINGS)] or places
    if language == "en":
        places.reverse()
    if not places:
        return None
    head = places[0]
    for place in places[1:]:
        if _overrules(words, place, head, language):
            return place
    return head


def _overrules(words: Sequence[Word], place: int, head: int, language: str) -> bool:
    """True if the part at `place` is the head, although word order points to `head`."""
    word = words[place]
    if words[head].role is not Role.ASSEMBLY or word.role is Role.ASSEMBLY:
        return False
    between = words[min(place, head) + 1 : max(place, head)]
    if language == "de" or any(other.role in _SEPARATORS for other in between):
        return True
    if language != "en":
        return False
    served = words[place + 1].key in lexicon().media  # "seal water pump"
    return is_plural(word) or (word.role is Role.ELEMENT and not served)  # "belts exhaust fan"


def is_plural(word: Word) -> bool:
    return word.spelling.endswith("s") and not word.key.endswith("s")


def is_consumable(words: Sequence[Word], language: str) -> bool:
    """True for 'gearbox oil' and 'huile moteur', but not for 'oil filter' or 'filtre à huile'."""
    if not any(word.role is Role.CONSUMABLE for word in words):
        return False
    nouns = [word for word in words if word.role in PARTS or word.role is Role.CONSUMABLE]
    first, last = nouns[0].role is Role.CONSUMABLE, nouns[-1].role is Role.CONSUMABLE
    if language == "de":
        return first or last
    return first if language in HEAD_FIRST else last


def qualifier_of(phrase: Phrase, head: int) -> int | None:
    """The place of the word that says which kind of part the head is: 'boom' in 'boom cylinder'."""
    words = phrase.words
    before = [place for place in range(head - 1, -1, -1) if words[place].role in CONTENT]
    after = [place for place in range(head + 1, len(words)) if words[place].role in CONTENT]
    if phrase.language == "en" or words[head].compound:
        places = before + [place for place in after if words[place].role in PARTS]
    else:
        places = after + [place for place in before if words[place].role in PARTS]
    return places[0] if places else None
