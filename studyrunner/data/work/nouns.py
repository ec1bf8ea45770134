"""What the texts themselves show about unlisted words: which are the same, and which are parts."""

from collections import defaultdict

import numpy as np

from studyrunner.data.work.heads import NO_NOUN_ENDINGS, Phrase, head_of
from studyrunner.data.work.index import Index
from studyrunner.data.work.kinds import Work
from studyrunner.data.work.lexicon import NOUNS, PARTS, Role, lexicon
from studyrunner.data.work.spelling import Speller

_PLURAL_ENDINGS = ("e", "n", "en")  # what `senses.singular` leaves of a Spanish or German plural
_SHORTEST_STEM = 4
_MOST_SPELLED = 20_000  # only the commonest words attract misspellings, which bounds the memory
# A brand or a name that often follows a part may stand alone now and then, but rarely.
_LEAST_SHARE_ALONE = 0.25
_FAULT_EVIDENCE = 0.25  # of a replacement: what stands next to a symptom is often no part
_LONGEST_TAG = 3


def other_numbers(key: str) -> list[str]:
    """The keys that an unlisted word's singular or plural may have."""
    forms = [form for end in _PLURAL_ENDINGS for form in (key + end, key.removesuffix(end))]
    return [form for form in forms if min(len(form), len(key)) >= _SHORTEST_STEM]


class Nouns:
    """The noun phrases of an index, by their words."""

    def __init__(self, index: Index) -> None:
        self.phrases = index.phrases
        self.languages = {phrase.language for phrase in self.phrases}
        size = len(self.phrases)
        texts = np.bincount(index.wording_of_text, minlength=len(index.kinds))[index.use_wording]
        uses = np.bincount(index.use_phrase, texts, size).tolist()
        replaced = np.bincount(index.use_phrase, texts * (index.use_work == Work.REPLACE), size)
        failed = (index.use_work == Work.UNKNOWN) & index.faults[index.use_wording]
        faulty = np.bincount(index.use_phrase, texts * failed, size)
        self.faults: list[float] = faulty.tolist()
        self._merged = self._merge(uses)
        self.learned = self._learn(replaced.tolist(), self.faults)
        self.heads = [head_of(p.words, p.language, self.learned) for p in self.phrases]
        self.phrases_with: dict[str, list[int]] = defaultdict(list)
        for number, phrase in enumerate(self.phrases):
            for key in {self.key(word.key) for word in phrase.words}:
                self.phrases_with[key].append(number)

    def key(self, key: str) -> str:
        """The key that stands for all spellings of a word."""
        return self._merged.get(key, key)

    def spellings_of(self, keys: frozenset[str]) -> set[str]:
        """The keys that were merged into any of these."""
        return {key for key, main in self._merged.items() if main in keys} if keys else set()

    def _merge(self, uses: list[float]) -> dict[str, str]:
        """The commoner spelling of each unlisted word that has one."""
        listed = lexicon().entries
        counts: dict[str, float] = defaultdict(float)
        for phrase, count in zip(self.phrases, uses, strict=True):
            for word in phrase.words:
                if word.role in NOUNS and word.key not in listed:
                    counts[word.key] += count
        ranked = sorted(counts, key=lambda key: (-counts[key], -len(key), key))
        speller = Speller(ranked[:_MOST_SPELLED])
        rank = {key: place for place, key in enumerate(ranked)}
        merged: dict[str, str] = {}
        for key in ranked:
            for form in (*other_numbers(key), *speller.corrections(key)):
                if rank.get(form, len(rank)) < rank[key]:
                    merged[key] = merged.get(form, form)
                    break
        return merged

    def _learn(self, replaced: list[float], faulty: list[float]) -> frozenset[str]:
        """The unlisted words that are replaced, or often fail, with no listed part beside them."""
        alone: dict[str, float] = defaultdict(float)
        beside: dict[str, float] = defaultdict(float)
        for phrase, replacements, faults in zip(self.phrases, replaced, faulty, strict=True):
            words = phrase.words
            places = [place for place, word in enumerate(words) if word.role is Role.UNLISTED]
            if not places or not replacements + faults:
                continue
            place = places[-1 if phrase.language == "en" else 0]
            key = self.key(words[place].key)
            if any(word.role in PARTS for word in words) or not may_be_part(phrase, place):
                beside[key] += replacements + faults
            else:
                alone[key] += replacements + faults * _FAULT_EVIDENCE
        parts = frozenset(
            key for key, n in alone.items() if n >= max(1, _LEAST_SHARE_ALONE * (n + beside[key]))
        )
        return parts | self.spellings_of(parts)


def may_be_part(phrase: Phrase, place: int) -> bool:
    """False if an unlisted word looks like a machine's tag ('EXC 12'), a verb or an adverb."""
    word, following = phrase.words[place], phrase.words[place + 1 : place + 2]
    if len(word.spelling) <= _LONGEST_TAG and following and following[0].role is Role.TAG:
        return False
    consumed = any(other.role is Role.CONSUMABLE for other in phrase.words)
    return not consumed and not word.spelling.endswith(NO_NOUN_ENDINGS)
