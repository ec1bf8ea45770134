"""Split a header into its words, also where they are run together."""

import re
import unicodedata
from functools import lru_cache

from studyrunner.data.vocabulary import HEADERS, UNITS

_SHORT = frozenset({"id", "no", "nr", "wo", "pm", "of", "to", "at", "km"})
_KNOWN = frozenset(UNITS).union(*HEADERS.values())
# 'Manage' and 'postage' are no compounds.
_PIECES = {word for word in _KNOWN if len(word) > 2} - {"man", "pos"} | _SHORT
_LONGEST = 40


def terms(text: str) -> list[str]:
    """Lower-case words without accents: 'machineID' and 'Machine_id' give the same."""
    bare = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", bare).casefold())


def key(text: str) -> str:
    return "".join(terms(text)) or text.strip()


@lru_cache(maxsize=4096)
def words(header: str) -> tuple[str, ...]:
    """The header's terms, with those split that consist of known words, as 'ASSETID' does."""
    return tuple(word for term in terms(header) for word in _split(term))


def _split(term: str) -> list[str]:
    """The fewest known words that spell the term, or else the term itself."""
    if term in _KNOWN or len(term) > _LONGEST:
        return [term]
    spelled: dict[int, list[str]] = {0: []}
    for end in range(2, len(term) + 1):
        ways = [
            [*before, piece]
            for start, before in spelled.items()
            if (piece := _piece(term[start:end], inner=end < len(term)))
        ]
        if ways:
            spelled[end] = min(ways, key=len)
    return spelled.get(len(term), [term])


def _piece(text: str, *, inner: bool) -> str:
    if text in _PIECES:
        return text
    # German joins words with a letter, as in 'Maschinennummer' and 'Auftragsnummer'.
    joined = inner and len(text) > 5 and text[-1] in "ns" and text[:-1] in _PIECES
    return text[:-1] if joined else ""
