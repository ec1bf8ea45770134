"""Find the texts that name a part, and the work done on it in each."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from studyrunner.arrays import IntArray
from studyrunner.data.work.codes import NUMBER, Codes
from studyrunner.data.work.context import BREAKS
from studyrunner.data.work.heads import Phrase, head_of, is_consumable, qualifier_of
from studyrunner.data.work.index import Index
from studyrunner.data.work.kinds import MENTION, Work
from studyrunner.data.work.lexicon import CONTENT, FAULTS, NOUNS, VERBS, Role, fold, lexicon
from studyrunner.data.work.nouns import Nouns, other_numbers
from studyrunner.data.work.tokens import Word

_NAMING = CONTENT | {Role.SIDE, Role.NOUN_OR_WORK}
_SHORTEST_START = 4  # of an abbreviation that no list has
_SHORTEST_END = 5  # of the last element of a compound that no list has
_NONE = np.empty(0, np.intp)


class _Query(NamedTuple):
    """A keyword as it reads in one language."""

    language: str
    head: frozenset[str]  # the keys that may stand for its head
    others: tuple[frozenset[str], ...]  # the same for each other word
    unlisted: frozenset[str]  # a user who asks for an unlisted word says that it is a part
    consumable: bool


def _starting_with(ordered: list[str], start: str) -> Iterator[str]:
    for place in range(bisect_left(ordered, start), len(ordered)):
        if not ordered[place].startswith(start):
            return
        yield ordered[place]


class Search:
    """Answers `Descriptions.work_on` from the indexes, without reading the texts again."""

    def __init__(self, texts: Sequence[str], index: Index, nouns: Nouns) -> None:
        self._index, self._nouns, self._codes = index, nouns, Codes(texts)
        self._keys = sorted(nouns.phrases_with)
        self._reversed_keys = sorted(key[::-1] for key in self._keys)

    def work_on(self, keywords: Sequence[str]) -> tuple[IntArray, IntArray]:
        # Spellings of one word give the same queries, which are run once.
        searches = {self._queries(k) or k if not NUMBER.search(k) else k: k for k in keywords}
        found = [self._find(keyword) for keyword in searches.values()]
        texts = np.concatenate([_NONE, *(texts for texts, _ in found)])
        works = np.concatenate([_NONE, *(works for _, works in found)])
        order = np.lexsort((works, texts))
        texts, first = np.unique(texts[order], return_index=True)
        works = works[order][first]
        return texts, np.where(works == MENTION, int(Work.OTHER), works)

    def _find(self, keyword: str) -> tuple[IntArray, IntArray]:
        index = self._index
        if queries := self._queries(keyword):
            found = [self._run(query) for query in queries]
            wordings, works = (np.concatenate(side) for side in zip(*found, strict=True))
        else:
            wordings = self._wordings_with_all(index.tokenizer.read(keyword)[1])
            works = index.kinds[wordings]
        texts, counts = index.texts_of(wordings)
        works = np.repeat(works, counts)
        if NUMBER.search(keyword):
            kept = np.isin(texts, self._codes.texts_with(keyword))
            return texts[kept], works[kept]
        return texts, works

    def _queries(self, keyword: str) -> tuple[_Query, ...]:
        """A query for each of the texts' languages in which the keyword has a noun."""
        queries = []
        for language in sorted(self._nouns.languages):
            read = self._index.tokenizer.read(keyword, language)[1]
            words = [word for word in read if word.role in _NAMING]
            places = [place for place, word in enumerate(words) if word.role in NOUNS]
            if not places:
                continue
            keys = [self._same_things(word) for word in words]
            unlisted = frozenset(
                key for place in places if words[place].role is Role.UNLISTED for key in keys[place]
            )
            consumable = is_consumable(words, language)
            head = head_of(words, language, self._nouns.learned | unlisted)
            if consumable or head is None:
                head = next(place for place in places if words[place].role is Role.CONSUMABLE)
            # In a part's name, a verb is a qualifier: "check valve".
            others = keys[:head] + keys[head + 1 :]
            others += [frozenset({word.key}) for word in read if word.role in VERBS | FAULTS]
            queries.append(_Query(language, keys[head], tuple(others), unlisted, consumable))
        return tuple(queries)

    def _same_things(self, word: Word) -> frozenset[str]:
        """The keys of the words that name the same thing as a keyword's word."""
        key = self._nouns.key(word.key)
        keys = {key, word.key}
        if word.role is Role.UNLISTED:
            keys.update(form for form in other_numbers(key) if form not in lexicon().entries)
            if len(key) >= _SHORTEST_START and key not in self._nouns.phrases_with:
                keys.update(_starting_with(self._keys, key))
            if len(key) >= _SHORTEST_END:
                keys.update(end[::-1] for end in _starting_with(self._reversed_keys, key[::-1]))
        return frozenset(keys)

    def _run(self, query: _Query) -> tuple[IntArray, IntArray]:
        """The wordings that name the query's part, and the work on it in each."""
        nouns, index = self._nouns, self._index
        learned = nouns.learned | query.unlisted | nouns.spellings_of(query.unlisted)
        numbers, is_head = [], []
        for number in {n for key in query.head for n in nouns.phrases_with.get(key, ())}:
            phrase, head = nouns.phrases[number], nouns.heads[number]
            if phrase.language != query.language:
                continue
            if query.unlisted:
                head = head_of(phrase.words, phrase.language, learned)
            if query.others and not self._holds_all(phrase, head, query.others):
                continue
            numbers.append(number)
            if query.consumable:
                is_head.append(is_consumable(phrase.words, phrase.language))
            else:
                is_head.append(head is not None and nouns.key(phrase.words[head].key) in query.head)
        uses, counts = index.uses_of(numbers)
        worked_on = np.repeat(np.array(is_head, dtype=np.bool_), counts)
        return index.use_wording[uses], np.where(worked_on, index.use_work[uses], MENTION)

    def _holds_all(
        self, phrase: Phrase, head: int | None, wanted: Sequence[frozenset[str]]
    ) -> bool:
        words = phrase.words + phrase.context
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
            if word.role not in BREAKS:
                long = len(word.key) >= _SHORTEST_START
                forms = _starting_with(ordered, word.key) if long else [word.key]
                same = [other for form in forms for other in by_spelling.get(form, ())]
                found.append(self._index.wordings_with(same))
        return reduce(np.intersect1d, found) if found else _NONE
