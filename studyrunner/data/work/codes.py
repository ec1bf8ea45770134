"""Find the texts with a given number or code. The other indexes treat all codes as one word."""

import re
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from studyrunner.arrays import IntArray

NUMBER = re.compile(r"\d+")
_RUN = re.compile(r"\d+|[^\W\d_]+")


def _pattern(code: str) -> re.Pattern[str]:
    """Matches a code however its letters and digits are joined: 'P-101', 'p101' or 'P 101'."""
    runs = _RUN.findall(code)
    start = r"(?<!\d)" if runs[0].isdigit() else r"\b"
    return re.compile(start + r"[\W_]?".join(runs) + r"(?!\d)", re.IGNORECASE)


class Codes:
    """An index of the numbers in the texts, built when it is first needed."""

    def __init__(self, texts: Sequence[str]) -> None:
        self._texts = texts

    @cached_property
    def _numbers(self) -> tuple[IntArray, IntArray]:
        """A sorted hash of each number, and the text that holds it."""
        found = (
            (hash(number), place)
            for place, text in enumerate(self._texts)
            for number in NUMBER.findall(text)
        )
        pairs = np.fromiter(found, dtype=np.dtype((np.intp, 2)))
        order = np.argsort(pairs[:, 0])
        return pairs[order, 0], pairs[order, 1]

    def texts_with(self, keyword: str) -> list[int]:
        """The texts that hold each of the keyword's numbers and codes. It must have one."""
        hashes, places = self._numbers
        longest = hash(max(NUMBER.findall(keyword), key=len))
        near = places[np.searchsorted(hashes, longest) : np.searchsorted(hashes, longest, "right")]
        codes = [_pattern(word) for word in keyword.split() if NUMBER.search(word)]
        return [p for p in near.tolist() if all(code.search(self._texts[p]) for code in codes)]
