"""Find the word that a misspelling stands for."""

from collections import defaultdict
from collections.abc import Iterable

_SHORTEST = 5  # among shorter words, one letter too often makes another word
_LONG = 8  # from this length, a word one letter away is rarely another word
_LONGEST = 30  # bounds the work on a cell of noise
_VOWELS = frozenset("aeiouy")


def _shortened(word: str) -> set[str]:
    return {word[:place] + word[place + 1 :] for place in range(len(word))}


def is_misspelling(typed: str, word: str) -> bool:
    """True if one likely slip turns `word` into `typed`: 'baering', but not 'wearing'."""
    longest = max(len(typed), len(word))
    place = next(
        (place for place, (a, b) in enumerate(zip(typed, word, strict=False)) if a != b),
        min(len(typed), len(word)),
    )
    inside = 0 < place < longest - 1
    if len(typed) != len(word):
        short, long = sorted((typed, word), key=len)
        if long[:place] + long[place + 1 :] != short:
            return False
        doubled = place > 0 and long[place] == long[place - 1]
        stray = longest >= _LONG and (place > 0 or long is typed)
        return doubled or stray or (inside and longest > _SHORTEST)
    if typed[place + 1 :] == word[place + 1 :]:
        vowels = {typed[place], word[place]} <= _VOWELS
        unstressed = typed[place + 1 :] == "r"  # "moter"
        return inside and (longest >= _LONG or (vowels and (longest > _SHORTEST or unstressed)))
    swapped = word[:place] + word[place + 1] + word[place] + word[place + 2 :]
    return typed == swapped


class Speller:
    """An index of correct words, the preferred ones first."""

    def __init__(self, words: Iterable[str]) -> None:
        self._near: dict[str, list[tuple[int, str]]] = defaultdict(list)
        for rank, word in enumerate(words):
            if _SHORTEST - 1 <= len(word) <= _LONGEST:
                for form in (word, *_shortened(word)):
                    self._near[form].append((rank, word))

    def corrections(self, typed: str) -> list[str]:
        """The words that `typed` may be a misspelling of, the preferred one first."""
        if not _SHORTEST <= len(typed) <= _LONGEST:
            return []
        forms = self._near.keys() & {typed, *_shortened(typed)}
        near = sorted({hit for form in forms for hit in self._near[form]})
        return [word for _, word in near if word != typed and is_misspelling(typed, word)]
