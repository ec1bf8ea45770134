"""Find the texts that name a part, and the work done on it in each."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property, reduce

import numpy as np

from studyrunner.arrays import IntArray
from studyrunner.data.work.heads import Phrase, head_of, is_consumable, qualifier_of
from studyrunner.data.work.index import Index
from studyrunner.data.work.kinds import MENTION, Work
from studyrunner.data.work.lexicon import CONTENT, NOUNS, PARTS, VERBS, Role, fold
from studyrunner.data.work.nouns import Nouns
from studyrunner.data.work.tokens import Word

_NAMING = CONTENT | VERBS | {Role.SIDE, Role.NOUN_OR_WORK}
_NUMBER = re.compile(r"\d+")
_SHORTEST_START = 4  # of an abbreviation that no list has
_SHORTEST_END = 5  # of the last element of a compound that no list has


def _starting_with(ordered: list[str], start: str) -> Iterator[str]:
    for place in range(bisect_left(ordered, start), len(ordered)):
        if not ordered[place].startswith(start):
            return
        yield ordered[place]


class Search:
    def __init__(self, texts: Sequence[str], index: Index, nouns: Nouns) -> None:
        self._texts, self._index, self._nouns = texts, index, nouns
        self._keys = sorted(nouns.phrases_with)
        self._reversed_keys = sorted(key[::-1] for key in self._keys)

    def work_on(self, keywords: Sequence[str]) -> tuple[IntArray, IntArray]:
        found = [self._find(keyword) for keyword in self._distinct(keywords)]
        texts, works = (
            np.concatenate([np.empty(0, np.intp), *(pair[side] for pair in found)])
            for side in (0, 1)
        )
        order = np.lexsort((works, texts))
        texts, first = np.unique(texts[order], return_index=True)
        works = works[order][first]
        return texts, np.where(works == MENTION, int(Work.OTHER), works)

    def _distinct(self, keywords: Sequence[str]) -> list[str]:
        """One keyword for each set of spellings of the same words."""
        read = self._index.tokenizer.read
        return list(
            {
                keyword
                if _NUMBER.search(keyword) or not any(word.role in PARTS for word in words)
                else tuple((word.key, word.role) for word in words): keyword
                for keyword in keywords
                for words in [read(keyword)[1]]
            }.values()
        )

    def _find(self, keyword: str) -> tuple[IntArray, IntArray]:
        index = self._index
        words = index.tokenizer.read(keyword)[1]
        if any(word.role in NOUNS for word in words):
            wordings, works = self._work_on_noun([w for w in words if w.role in _NAMING])
        else:
            wordings = self._wordings_with_all(words)
            works = index.kinds[wordings]
        texts, counts = index.texts_of(wordings)
        works = np.repeat(works, counts)
        if _NUMBER.search(keyword):
            kept = np.isin(texts, self._texts_with_code(keyword))
            return texts[kept], works[kept]
        return texts, works

    def _same_things(self, word: Word) -> frozenset[str]:
        """The keys of the words that name the same thing as a keyword's word."""
        key = self._nouns.key(word.key)
        keys = {key}
        if word.role is Role.UNLISTED:
            if len(key) >= _SHORTEST_START and key not in self._nouns.phrases_with:
                keys.update(_starting_with(self._keys, key))
            if len(key) >= _SHORTEST_END:
                keys.update(end[::-1] for end in _starting_with(self._reversed_keys, key[::-1]))
        return frozenset(keys)

    def _work_on_noun(self, words: list[Word]) -> tuple[IntArray, IntArray]:
        nouns, index = self._nouns, self._index
        wanted = [self._same_things(word) for word in words]
        # A user who asks for an unlisted word says that it is a part.
        asked = {
            key
            for word, keys in zip(words, wanted, strict=True)
            if word.role is Role.UNLISTED
            for key in keys
        }
        learned = nouns.learned | asked if asked else nouns.learned
        numbers, heads = [], []
        for language in sorted(nouns.languages):
            head = None if is_consumable(words, language) else head_of(words, language, learned)
            if head is None:
                head = next(place for place, word in enumerate(words) if word.role in NOUNS)
            consumable = words[head].role is Role.CONSUMABLE
            for number in {n for key in wanted[head] for n in nouns.phrases_with.get(key, ())}:
                phrase = nouns.phrases[number]
                if phrase.language != language:
                    continue
                place = head_of(phrase.words, language, learned) if asked else nouns.heads[number]
                if len(wanted) == 1 or self._holds_all(phrase, place, wanted):
                    numbers.append(number)
                    if consumable:
                        heads.append(is_consumable(phrase.words, language))
                    else:
                        heads.append(
                            place is not None and nouns.key(phrase.words[place].key) in wanted[head]
                        )
        uses, counts = index.uses_of(numbers)
        is_head = np.repeat(np.array(heads, dtype=np.bool_), counts)
        return index.use_wording[uses], np.where(is_head, index.use_work[uses], MENTION)

    def _holds_all(self, phrase: Phrase, head: int | None, wanted: list[frozenset[str]]) -> bool:
        words = phrase.words
        if phrase.location and head is not None and qualifier_of(phrase, head) is None:
            words += phrase.location
        have = {self._nouns.key(word.key) for word in words}
        return not any(keys.isdisjoint(have) for keys in wanted)

    @cached_property
    def _by_spelling(self) -> tuple[list[str], dict[str, list[Word]]]:
        words: dict[str, list[Word]] = defaultdict(list)
        for word in self._index.vocabulary:
            for form in {word.key, fold(word.spelling)}:
                words[form].append(word)
        return sorted(words), words

    def _wordings_with_all(self, words: Sequence[Word]) -> IntArray:
        """The wordings with a form of each word: 'leak' finds 'leaking' and 'leakage'."""
        ordered, by_spelling = self._by_spelling
        found = []
        for word in words:
            long = len(word.key) >= _SHORTEST_START
            forms = _starting_with(ordered, word.key) if long else [word.key]
            if word.role not in (Role.STOP, Role.COMMA):
                same = [other for form in forms for other in by_spelling.get(form, ())]
                found.append(self._index.wordings_with(same))
        return reduce(np.intersect1d, found) if found else np.empty(0, np.intp)

    @cached_property
    def _numbers(self) -> tuple[IntArray, IntArray]:
        """A sorted hash of each number in the texts, and the text that holds it."""
        pairs = np.fromiter(
            (
                (hash(number), place)
                for place, text in enumerate(self._texts)
                for number in _NUMBER.findall(text)
            ),
            dtype=(np.intp, 2),
        )
        order = np.argsort(pairs[:, 0])
        return pairs[order, 0], pairs[order, 1]

    def _texts_with_code(self, keyword: str) -> list[int]:
        """The texts with each of the keyword's numbers and codes: 'P-101' finds 'p101'."""
        hashes, places = self._numbers
        longest = hash(max(_NUMBER.findall(keyword), key=len))
        near = places[np.searchsorted(hashes, longest) : np.searchsorted(hashes, longest, "right")]
        codes = [
            re.findall(r"\d+|[^\W\d_]+", part) for part in keyword.split() if _NUMBER.search(part)
        ]
        patterns = [
            re.compile(
                (r"(?<!\d)" if code[0].isdigit() else r"\b") + r"[\W_]?".join(code) + r"(?!\d)",
                re.IGNORECASE,
            )
            for code in codes
        ]
        return [p for p in near.tolist() if all(code.search(self._texts[p]) for code in patterns)]
