"""The descriptions of a log's work orders, read once and then asked about any part."""

from collections.abc import Sequence
from functools import cached_property, lru_cache

from studyrunner.arrays import BoolArray, FloatArray, IntArray
from studyrunner.data.work.index import Index
from studyrunner.data.work.nouns import Nouns
from studyrunner.data.work.proposals import ProposedPart, Proposer
from studyrunner.data.work.search import Search

_MOST_REMEMBERED = 50_000  # texts; more would hold on to too much memory


class Descriptions:
    """The distinct texts of a column, in English, German, French, Spanish or Portuguese.

    `kinds` has the `Work` of each text as a whole, and `reports_fault` is true where a text names
    a fault or a symptom.
    """

    def __init__(self, texts: Sequence[str]) -> None:
        self._texts = list(texts)
        self._index = Index(self._texts)
        self.kinds: IntArray = self._index.kinds[self._index.wording_of_text]
        self.reports_fault: BoolArray = self._index.faults[self._index.wording_of_text]

    @staticmethod
    def of(texts: Sequence[str]) -> "Descriptions":
        """The same, remembered. A file is read again after each answer, and its texts stay."""
        return _remembered(tuple(texts)) if len(texts) <= _MOST_REMEMBERED else Descriptions(texts)

    @cached_property
    def _nouns(self) -> Nouns:
        return Nouns(self._index)

    @cached_property
    def _search(self) -> Search:
        return Search(self._texts, self._index, self._nouns)

    def work_on(self, words: Sequence[str]) -> tuple[IntArray, IntArray]:
        """The sorted indices of the texts that name a part, and the `Work` done on it in each.

        Any of `words` may name the part. A mere mention gives OTHER: "Replace motor guard" does
        nothing to the motor. A keyword that is no noun, such as "leak", gives the text's kind.
        """
        return self._search.work_on(words)

    def propose(
        self, orders: IntArray, cost: FloatArray | None, most: int = 30
    ) -> list[ProposedPart]:
        """The parts with at least two orders, ranked by their replacements and cost.

        `orders` has the number of rows with each text, and `cost` their total cost.
        """
        proposer = Proposer(self._texts, self._index, self._nouns, self._search)
        return proposer.propose(orders, cost, most)


_remembered = lru_cache(maxsize=4)(Descriptions)
