"""Parse each distinct wording once, and index the texts by their words and noun phrases."""

from array import array
from collections.abc import Sequence

import numpy as np

from studyrunner.arrays import IntArray
from studyrunner.data.work.context import settle_roles
from studyrunner.data.work.heads import Phrase
from studyrunner.data.work.statements import interpret
from studyrunner.data.work.tokens import Tokenizer, Word


class Postings:
    """For each of `size` owners, the places at which `owners` holds it."""

    def __init__(self, owners: Sequence[int], size: int) -> None:
        values = np.asarray(owners, dtype=np.int32)
        self._places = np.argsort(values, kind="stable").astype(np.int32)
        self._counts = np.bincount(values, minlength=size)
        self._starts = np.cumsum(self._counts) - self._counts

    def find(self, owners: Sequence[int] | IntArray) -> tuple[IntArray, IntArray]:
        """The places of the owners, one owner after another, and how many each has."""
        chosen = np.asarray(owners, dtype=np.intp)
        counts = self._counts[chosen]
        shifts = np.repeat(self._starts[chosen] - (np.cumsum(counts) - counts), counts)
        return self._places[shifts + np.arange(len(shifts))].astype(np.intp), counts


class Index:
    """Texts that differ only in numbers and codes share a wording.

    A use is one noun phrase in one wording, with the work done on it.
    """

    def __init__(self, texts: Sequence[str]) -> None:
        self.tokenizer = Tokenizer()
        wordings: dict[tuple[str | Word, ...], int] = {}
        phrases: dict[Phrase, int] = {}
        self._wordings_with: dict[Word, array[int]] = {}
        of_text, use_wording, use_phrase = array("i"), array("i"), array("i")
        kinds, faults, use_work = array("b"), array("b"), array("b")
        for text in texts:
            language, words = self.tokenizer.read(text)
            wording = wordings.setdefault((language, *words), len(wordings))
            of_text.append(wording)
            if wording < len(kinds):
                continue
            statement = interpret(settle_roles(words, self.tokenizer.recast), language)
            kinds.append(statement.kind)
            faults.append(statement.reports_fault)
            for phrase, work in statement.phrases:
                use_wording.append(wording)
                use_phrase.append(phrases.setdefault(phrase, len(phrases)))
                use_work.append(work)
            for word in words:
                if word not in self._wordings_with:
                    self._wordings_with[word] = array("i")
                self._wordings_with[word].append(wording)
        del wordings
        self.phrases = list(phrases)
        self.wording_of_text = np.asarray(of_text, dtype=np.intp)
        self.kinds = np.asarray(kinds, dtype=np.intp)
        self.faults = np.asarray(faults, dtype=np.bool_)
        self.use_wording = np.asarray(use_wording, dtype=np.intp)
        self.use_phrase = np.asarray(use_phrase, dtype=np.intp)
        self.use_work = np.asarray(use_work, dtype=np.intp)
        self._texts = Postings(of_text, len(kinds))
        self._uses = Postings(use_phrase, len(phrases))

    @property
    def vocabulary(self) -> list[Word]:
        return list(self._wordings_with)

    def wordings_with(self, words: Sequence[Word]) -> IntArray:
        """The wordings that hold any of the words."""
        found = [np.asarray(self._wordings_with[word], dtype=np.intp) for word in words]
        return np.unique(np.concatenate([np.empty(0, np.intp), *found]))

    def uses_of(self, phrases: Sequence[int]) -> tuple[IntArray, IntArray]:
        return self._uses.find(phrases)

    def texts_of(self, wordings: IntArray) -> tuple[IntArray, IntArray]:
        return self._texts.find(wordings)
