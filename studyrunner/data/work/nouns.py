"""What the texts themselves show about unlisted words: which are the same, and which are parts."""

from collections import Counter, defaultdict

import numpy as np

from studyrunner.data.work.heads import head_of
from studyrunner.data.work.index import Index
from studyrunner.data.work.kinds import Work
from studyrunner.data.work.lexicon import PARTS, Role
from studyrunner.data.work.spelling import Speller

_PLURAL_ENDINGS = ("e", "n", "en")  # what `tokens.singular` leaves of a Spanish or German plural
_SHORTEST_STEM = 4
_MOST_SPELLED = 20_000  # only the commonest words attract misspellings, which bounds the memory
# A brand or a name that often follows a part may stand alone now and then, but rarely.
_LEAST_SHARE_ALONE = 0.25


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
        self._merged = self._merge(uses)
        self.learned = self._learn(replaced.tolist(), faulty.tolist())
        self.heads = [head_of(p.words, p.language, self.learned) for p in self.phrases]
        self.phrases_with: dict[str, list[int]] = defaultdict(list)
        for number, phrase in enumerate(self.phrases):
            for key in {self.key(word.key) for word in phrase.words}:
                self.phrases_with[key].append(number)

    def key(self, key: str) -> str:
        """The key that stands for all spellings of a word."""
        return self._merged.get(key, key)

    def _merge(self, uses: list[float]) -> dict[str, str]:
        counts: dict[str, float] = defaultdict(float)
        for phrase, count in zip(self.phrases, uses, strict=True):
            for word in phrase.words:
                if word.role is Role.UNLISTED:
                    counts[word.key] += count
        ranked = sorted(counts, key=lambda key: (-counts[key], -len(key), key))
        speller = Speller(ranked[:_MOST_SPELLED])
        rank = {key: place for place, key in enumerate(ranked)}
        merged: dict[str, str] = {}
        for key in ranked:
            forms = [key + ending for ending in _PLURAL_ENDINGS]
            forms += [key.removesuffix(ending) for ending in _PLURAL_ENDINGS]
            forms = [form for form in forms if min(len(form), len(key)) >= _SHORTEST_STEM]
            for form in (*forms, speller.correct(key) or key):
                if rank.get(form, len(rank)) < rank[key]:
                    merged[key] = merged.get(form, form)
                    break
        return merged

    def _learn(self, replaced: list[float], faulty: list[float]) -> frozenset[str]:
        """The unlisted words that are replaced, or fail, with no listed part beside them."""
        alone: Counter[str] = Counter()
        beside: Counter[str] = Counter()
        for phrase, replacements, faults in zip(self.phrases, replaced, faulty, strict=True):
            unlisted = [word for word in phrase.words if word.role is Role.UNLISTED]
            if not unlisted or not replacements + faults:
                continue
            key = self.key(unlisted[-1 if phrase.language == "en" else 0].key)
            if any(word.role in PARTS for word in phrase.words):
                beside[key] += 2 * int(replacements + faults)
            elif not any(word.role is Role.CONSUMABLE for word in phrase.words):
                alone[key] += int(2 * replacements + faults)  # a fault is weaker evidence
        parts = {
            key for key, n in alone.items() if n >= max(2, _LEAST_SHARE_ALONE * (n + beside[key]))
        }
        return frozenset(parts | {key for key, main in self._merged.items() if main in parts})
