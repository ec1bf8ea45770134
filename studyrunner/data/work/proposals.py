"""Propose the parts that a log's descriptions are about."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from heapq import nsmallest
from typing import NamedTuple

import numpy as np

from studyrunner.arrays import BoolArray, FloatArray, IntArray
from studyrunner.data.work.heads import Phrase, is_consumable, qualifier_of
from studyrunner.data.work.index import Index
from studyrunner.data.work.kinds import Work
from studyrunner.data.work.lexicon import Role, fold
from studyrunner.data.work.nouns import Nouns, may_be_part
from studyrunner.data.work.search import Search
from studyrunner.data.work.tokens import Word

_LEAST_ORDERS = 2
_MOST_SPELLINGS = 5
_EXAMPLES = 3
# How much an order counts towards a part's rank. A bare symptom often ends in a replacement.
_WEIGHTS = np.array([1.0, 0.1, 0.01, 0.01, 0.0, 0.25, 0.0])  # by Work, then for a mention
_COST_CAP = 0.95  # the quantile of the orders' costs above which a cost counts no further
_LEAST_SHARE = 0.08  # of a noun's weight, for a qualifier to name a part of its own
_LEAST_COVER = 0.5  # of a noun's weight, for its qualified parts to take its place
_MOST_OVERLAP = 0.1  # of a qualified part's weight that another may hold too
_MACHINE_WEIGHT = 0.2  # a whole machine is rarely the part to study
_SHORTLIST = 3  # candidates counted exactly for each one returned


@dataclass(frozen=True)
class ProposedPart:
    """A part that the descriptions name. `Descriptions.work_on(words)` gives its orders."""

    name: str
    words: tuple[str, ...]
    orders: int  # rows in which it is more than a mention
    replacements: int
    cost: float | None
    examples: tuple[str, ...]


class _Names(NamedTuple):
    name: str
    spellings: tuple[str, ...]  # as the texts have them, the best first


def _values(orders: IntArray, cost: FloatArray | None) -> FloatArray:
    """Each text's worth in typical orders: half for its orders and half for their capped cost."""
    if cost is None or not (paid := (cost > 0) & (orders > 0)).any():
        return orders.astype(np.float64)
    each = cost[paid] / orders[paid]
    level = min(
        _COST_CAP, max(1 - 1.5 / orders[paid].sum(), 0)
    )  # the most expensive order is always capped
    cap = np.quantile(each, level, weights=orders[paid], method="inverted_cdf")
    capped = np.clip(cost, 0, cap * orders)
    share = capped / math.fsum(capped) * orders.sum()
    # Multiples of a power of two add up exactly, so the order of the rows can't change a rank.
    values: FloatArray = np.round((orders + share) / 2 * 1024) / 1024
    return values


class Proposer:
    def __init__(self, texts: Sequence[str], index: Index, nouns: Nouns, search: Search) -> None:
        self._texts, self._index, self._nouns, self._search = texts, index, nouns, search

    def propose(self, orders: IntArray, cost: FloatArray | None, most: int) -> list[ProposedPart]:
        values = _values(orders, cost)
        counts = self._by_phrase(orders, _WEIGHTS > 0)
        weights = self._by_phrase(values, np.round(_WEIGHTS * 1024))
        candidates = []
        for numbers in self._by_head(counts).values():
            for qualified, members in self._split(numbers, counts, weights):
                if sum(counts[number] for number in members) >= _LEAST_ORDERS:
                    weight = sum(weights[number] for number in members)
                    roles = {self._nouns.phrases[n].words[self._head(n)].role for n in members}
                    factor = _MACHINE_WEIGHT if roles == {Role.MACHINE} else 1.0
                    names = self._names(members, qualified, counts)
                    candidates.append((-weight * factor, names, factor))
        ranked = []
        for _, names, factor in nsmallest(most * _SHORTLIST, candidates):
            texts, works = self._search.work_on(names.spellings)
            kept = (works != Work.OTHER) & (orders[texts] > 0)
            texts, works = texts[kept], works[kept]
            if orders[texts].sum() >= _LEAST_ORDERS:
                score = factor * math.fsum(values[texts] * _WEIGHTS[works])
                ranked.append((-score, names, self._describe(names, texts, works, orders, cost)))
        return [part for _, _, part in sorted(ranked, key=lambda entry: entry[:2])[:most]]

    def _by_phrase(
        self, of_text: FloatArray | IntArray, by_work: FloatArray | BoolArray
    ) -> list[float]:
        index = self._index
        of_wording = np.bincount(index.wording_of_text, of_text, len(index.kinds))
        of_use = of_wording[index.use_wording] * by_work[index.use_work]
        totals: list[float] = np.bincount(index.use_phrase, of_use, len(index.phrases)).tolist()
        return totals

    def _head(self, number: int) -> int:
        return self._nouns.heads[number] or 0

    def _by_head(self, counts: list[float]) -> dict[str, list[int]]:
        """The phrases that name a part which was worked on, by the part's noun."""
        nouns, found = self._nouns, defaultdict(list)
        for number, (phrase, head) in enumerate(zip(nouns.phrases, nouns.heads, strict=True)):
            if head is None or not counts[number] or is_consumable(phrase.words, phrase.language):
                continue
            word = phrase.words[head]
            failing = nouns.faults[number] and may_be_part(phrase, head)
            if word.role is not Role.UNLISTED or word.key in nouns.learned or failing:
                found[nouns.key(word.key)].append(number)
        return found

    def _split(
        self, numbers: list[int], counts: list[float], weights: list[float]
    ) -> Iterator[tuple[bool, list[int]]]:
        """A noun's phrases as one part, or as several if their qualifiers tell them apart."""
        nouns = self._nouns
        groups: dict[str, list[int]] = defaultdict(list)
        for number in numbers:
            phrase = nouns.phrases[number]
            if (place := qualifier_of(phrase, self._head(number))) is not None:
                groups[nouns.key(phrase.words[place].key)].append(number)
        total = sum(weights[number] for number in numbers)
        weight = {key: sum(weights[n] for n in members) for key, members in groups.items()}
        chosen: list[str] = []
        taken: set[int] = set()
        for key in sorted(groups, key=lambda key: (-weight[key], key)):
            if weight[key] < _LEAST_SHARE * total:
                break
            holders = set(nouns.phrases_with[key]).intersection(numbers)
            overlap = sum(weights[number] for number in holders & taken)
            enough = sum(counts[number] for number in groups[key]) >= _LEAST_ORDERS
            if enough and overlap <= _MOST_OVERLAP * weight[key]:
                chosen.append(key)
                taken |= holders
        cover = sum(weights[number] for number in taken)
        whole = len(chosen) == 1 and len(groups[chosen[0]]) == len(numbers)
        if whole or (len(chosen) > 1 and cover >= _LEAST_COVER * total):
            yield from ((True, groups[key]) for key in chosen)
        else:
            yield False, numbers

    def _names(self, numbers: list[int], qualified: bool, counts: list[float]) -> _Names:
        seen: Counter[tuple[str, str]] = Counter()
        for number in numbers:
            naming = _naming(self._nouns.phrases[number], self._head(number), qualified)
            seen[naming] += int(counts[number])
        ranked = sorted(seen, key=lambda pair: (pair[0] != pair[1], -seen[pair], pair))
        spellings = tuple(dict.fromkeys(spelling for spelling, _ in ranked))
        return _Names(ranked[0][1], spellings[:_MOST_SPELLINGS])

    def _describe(
        self,
        names: _Names,
        texts: IntArray,
        works: IntArray,
        orders: IntArray,
        cost: FloatArray | None,
    ) -> ProposedPart:
        counts = orders[texts]
        shown = (self._texts[text] for text in texts.tolist())
        best = nsmallest(
            _EXAMPLES, zip((-_WEIGHTS[works]).tolist(), (-counts).tolist(), shown, strict=True)
        )
        return ProposedPart(
            name=names.name,
            words=names.spellings,
            orders=int(counts.sum()),
            replacements=int(counts[works == Work.REPLACE].sum()),
            cost=None if cost is None else math.fsum(cost[texts]),
            examples=tuple(text for _, _, text in best),
        )


def _naming(phrase: Phrase, head: int, qualified: bool) -> tuple[str, str]:
    """How a phrase writes its part, and the same with listed words in full and in the singular."""
    noun = phrase.words[head]
    words = [noun]
    if qualified and (place := qualifier_of(phrase, head)) is not None:
        other = phrase.words[place]
        if noun.compound and other.compound == noun.compound:
            return noun.compound, noun.compound.removesuffix(noun.spelling) + _in_full(noun)
        words = [other, noun] if phrase.language == "en" else [noun, other]
    return " ".join(word.spelling for word in words), " ".join(map(_in_full, words))


def _in_full(word: Word) -> str:
    as_written = word.role is Role.UNLISTED or fold(word.spelling) == word.key
    return word.spelling if as_written else word.key
