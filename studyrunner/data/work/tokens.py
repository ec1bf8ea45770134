"""Split a text into words, find its language, and give each word its role."""

import re
import unicodedata
from dataclasses import dataclass
from typing import NamedTuple

from studyrunner.data.work.kinds import Work
from studyrunner.data.work.lexicon import CONTENT, Entry, Role, fold, lexicon
from studyrunner.data.work.senses import ANY, Piece, pieces_of

_TOKEN = re.compile(
    r"""[^\W\d_]{2,}+(?![\d'’]|-\d)\.?     # a plain word, first because it is the most common
    | [^\W\d_](?:\ ?[/&]\ ?[^\W\d_]\b)+    # c/o
    | [^\W\d_]/[^\W\d_]+                   # g/box
    | (?:[^\W\d_]\.){1,3}[^\W\d_]\b\.?     # r.h.s.
    | [^\W\d_]*+-?\d[^\W_]*(?:[.,/]\d+)*   # a number or a code
    | [^\W\d_]+(?:['’][stST]\b)?\.?
    | (?<!\w)-|-(?!\w) | [,;:.()!?&+/@|\n–—]""",
    re.VERBOSE,
)
_ZEROS = str.maketrans("123456789", "0" * 9)
_VOTE_BITS = 24  # the votes for all languages are summed in one integer
_MOST_CACHED = 100_000
_SHORTEST_LOAN = 4  # shorter words of another language coincide with abbreviations


@dataclass(frozen=True, eq=False, slots=True)
class Word:
    """A word in its role. Equal words are one object, which makes tuples of them quick keys."""

    spelling: str
    key: str
    role: Role
    work: Work
    compound: str  # the whole word, if this is an element of a part's name


class _Token(NamedTuple):
    folded: str
    votes: int
    words: tuple[tuple[Word, ...], ...]  # for each language


def _sense(piece: Piece, language: str) -> Entry:
    """The word's entry in the text's language, or else as a loan from another."""
    if entry := piece.senses.get(language) or piece.senses.get(ANY):
        return entry
    entry, spelling = piece.first_sense, piece.spelling
    if len(spelling) >= _SHORTEST_LOAN or entry.role in CONTENT or not spelling.isalpha():
        return entry
    return Entry(entry.key, Role.FILLER)


class Tokenizer:
    """Turns texts into words, and remembers the tokens that it has seen."""

    def __init__(self) -> None:
        self._lexicon = lexicon()
        self._tokens: dict[str, _Token] = {}
        self._words: dict[tuple[str, str, Role, Work, str], Word] = {}
        self._winners: dict[int, int] = {}

    def read(self, text: str, language: str | None = None) -> tuple[str, tuple[Word, ...]]:
        """The text's language and its words. All numbers and codes give the same word."""
        if not text.isascii():
            text = unicodedata.normalize("NFKC", text.replace("º", "").replace("´", "'"))
        known = self._tokens
        raws = _TOKEN.findall(text.translate(_ZEROS))
        tokens = self._join_phrases([known.get(raw) or self._token(raw) for raw in raws])
        languages = self._lexicon.languages
        votes = sum([token.votes for token in tokens])
        place = languages.index(language) if language else self._winner(votes)
        return languages[place], tuple([word for token in tokens for word in token.words[place]])

    def recast(self, word: Word, role: Role) -> Word:
        return self._word(word.spelling, word.key, role, word.work, word.compound)

    def _word(self, spelling: str, key: str, role: Role, work: Work, compound: str) -> Word:
        fields = spelling, key, role, work, compound
        if fields not in self._words:
            self._words[fields] = Word(*fields)
        return self._words[fields]

    def _winner(self, votes: int) -> int:
        if votes not in self._winners:
            places = range(len(self._lexicon.languages))
            counts = [(votes >> _VOTE_BITS * place) % (1 << _VOTE_BITS) for place in places]
            self._winners[votes] = counts.index(max(counts))
        return self._winners[votes]

    def _join_phrases(self, tokens: list[_Token]) -> list[_Token]:
        """The tokens, with each listed phrase as one. The longest phrase wins."""
        starts, entries = self._lexicon.phrase_starts, self._lexicon.entries
        joined, place, size = [], 0, len(tokens)
        while place < size:
            token = tokens[place]
            phrase = token.folded
            place = end = place + 1
            while phrase in starts and end < size:
                phrase, end = f"{phrase} {tokens[end].folded}", end + 1
                if phrase in entries:
                    token, place = self._tokens.get(phrase) or self._token(phrase), end
            joined.append(token)
        return joined

    def _token(self, raw: str) -> _Token:
        if len(self._tokens) >= _MOST_CACHED:
            self._tokens.clear()
        pieces, languages = pieces_of(raw), self._lexicon.languages
        votes = sum(
            (1 if ANY in piece.senses else 2) << _VOTE_BITS * place  # a guess counts half
            for piece in pieces
            for place, language in enumerate(languages)
            if language in piece.senses and piece.spelling[:1].isalpha()
        )
        words = tuple(
            tuple(self._word(p.spelling, *_sense(p, language), p.compound) for p in pieces)
            for language in (languages if votes else languages[:1])
        )
        token = _Token(fold(raw.rstrip(".")), votes, words if votes else words * len(languages))
        self._tokens[raw] = token
        return token
