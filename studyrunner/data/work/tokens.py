"""Split a text into words, find its language, and give each word its role."""

import re
import unicodedata
from dataclasses import dataclass
from typing import NamedTuple

from studyrunner.data.tables.headers import terms
from studyrunner.data.work.kinds import Work
from studyrunner.data.work.lexicon import CONTENT, FAULTS, PARTS, Entry, Role, fold, lexicon

_TOKEN = re.compile(
    r"""[^\W\d_]{2,}(?![\w'’]|-\d)\.?      # a plain word, first because it is the most common
    | [^\W\d_]\ ?[/&]\ ?[^\W\d_]\b         # c/o
    | [^\W\d_]/[^\W\d_]+                   # g/box
    | (?:[^\W\d_]\.){1,3}[^\W\d_]\b\.?     # r.h.s.
    | [^\W\d_]*-?\d[^\W_]*(?:[.,/]\d+)*    # a number or a code
    | [^\W\d_]+(?:['’][stST]\b)?\.?
    | (?<!\w)-|-(?!\w) | [,;:.()!?&+/@|\n–—]""",
    re.VERBOSE,
)
_LETTERS = re.compile(r"[^\W\d_]+")
_ZEROS = str.maketrans("123456789", "0" * 9)
_VOTE_BITS = 20  # the votes for all languages are summed in one integer
_MOST_CACHED = 100_000
_SHORTEST_WORD = 3
_SHORTEST_LOAN = 4  # shorter words of another language coincide with abbreviations
_LONGEST_COMPOUND = 50
_LINKS = ("", "s", "n", "en", "es")  # between the elements of a German compound
_LAST_ELEMENTS = PARTS | FAULTS | {Role.CONSUMABLE, Role.VERB}

_Senses = dict[str, Entry]  # by language


@dataclass(frozen=True, eq=False, slots=True)
class Word:
    """A word in its role. Equal words are one object, which makes tuples of them quick keys."""

    spelling: str
    key: str
    role: Role
    work: Work
    compound: str  # the whole word, if this is only an element of it


class _Token(NamedTuple):
    folded: str
    votes: int
    words: tuple[tuple[Word, ...], ...]  # for each language


def singular(word: str) -> str:
    """An unlisted word without its plural ending."""
    if len(word) <= _SHORTEST_WORD or word.endswith(("ss", "us", "is")):
        return word
    return re.sub(r"(?<=ch|sh|ss)es$|(?<=x)es$|s$", "", re.sub("ies$", "y", word))


def _plain(key: str, role: Role) -> _Senses:
    return {"": Entry(key, role)}


class Tokenizer:
    """Turns texts into words, and remembers the tokens that it has seen."""

    def __init__(self) -> None:
        self._lexicon = lexicon()
        self._tokens: dict[str, _Token] = {}
        self._words: dict[tuple[str, Entry, str], Word] = {}
        self._winners: dict[int, int] = {}

    def read(self, text: str) -> tuple[str, tuple[Word, ...]]:
        """The text's language and its words. All numbers and codes give the same word."""
        if not text.isascii():
            text = unicodedata.normalize("NFKC", text)
        known = self._tokens
        raws = _TOKEN.findall(text.translate(_ZEROS))
        tokens = self._join_phrases([known.get(raw) or self._token(raw) for raw in raws])
        language = self._winner(sum([token.votes for token in tokens]))
        words = [word for token in tokens for word in token.words[language]]
        return self._lexicon.languages[language], tuple(words)

    def word(self, spelling: str, entry: Entry, compound: str = "") -> Word:
        found = self._words.get((spelling, entry, compound))
        if found is None:
            found = self._words[spelling, entry, compound] = Word(spelling, *entry, compound)
        return found

    def recast(self, word: Word, role: Role) -> Word:
        return self.word(word.spelling, Entry(word.key, role, word.work), word.compound)

    def _winner(self, votes: int) -> int:
        if votes not in self._winners:
            places = range(len(self._lexicon.languages))
            counts = [(votes >> _VOTE_BITS * place) % (1 << _VOTE_BITS) for place in places]
            self._winners[votes] = counts.index(max(counts))
        return self._winners[votes]

    def _join_phrases(self, tokens: list[_Token]) -> list[_Token]:
        starts, joined, place = self._lexicon.phrase_starts, [], 0
        while place < len(tokens):
            token = tokens[place]
            phrase, end = token.folded, place + 1
            place = end
            while phrase in starts and end < len(tokens):
                phrase, end = f"{phrase} {tokens[end].folded}", end + 1
                if phrase in self._lexicon.entries:
                    token, place = self._tokens.get(phrase) or self._token(phrase), end
            joined.append(token)
        return joined

    def _token(self, raw: str) -> _Token:
        if len(self._tokens) >= _MOST_CACHED:
            self._tokens.clear()
        pieces, languages = self._pieces(raw), self._lexicon.languages
        votes = sum(
            1 << _VOTE_BITS * place
            for spelling, senses, _ in pieces
            for place, language in enumerate(languages)
            if language in senses and spelling[:1].isalpha()
        )
        words = [
            tuple(
                self.word(spelling, self._sense(spelling, senses, language), compound)
                for spelling, senses, compound in pieces
            )
            for language in (languages if votes else languages[:1])
        ]
        by_language = tuple(words if votes else words * len(languages))
        self._tokens[raw] = _Token(fold(raw.rstrip(".")), votes, by_language)
        return self._tokens[raw]

    @staticmethod
    def _sense(spelling: str, senses: _Senses, language: str) -> Entry:
        """The word's entry in the text's language, or else as a loan from another."""
        entry = senses.get(language) or senses.get("")
        if entry:
            return entry
        entry = next(iter(senses.values()))
        if len(spelling) >= _SHORTEST_LOAN or entry.role in CONTENT or not spelling.isalpha():
            return entry
        return Entry(entry.key, Role.FILLER)

    def _pieces(self, raw: str) -> list[tuple[str, _Senses, str]]:
        """The spelling, senses and enclosing compound of each word in a token."""
        entries = self._lexicon.entries
        lower = re.sub(r"['’.]| (?=[/&])|(?<=[/&]) ", "", raw.lower())
        stop = [(".", _plain(".", Role.STOP), "")]
        if any(character.isdigit() for character in raw):
            tag = [("", _plain("", Role.TAG), "")]
            name = _LETTERS.match(lower)
            if name and len(name[0]) >= _SHORTEST_WORD and fold(name[0]) in entries:
                return self._pieces(name[0]) + tag
            return tag
        folded = fold(lower)
        senses = entries.get(folded)
        if senses:
            pieces = [(lower, senses, "")]
        elif not _LETTERS.match(lower):
            return [(",", _plain(",", Role.COMMA), "")] if raw == "," else stop
        elif (
            len(words := terms(raw)) > 1 and raw.count(".") < 2 and lower.isalpha() == raw.isalpha()
        ):
            pieces = [piece for word in words for piece in self._pieces(word)]
        else:
            pieces = self._unlisted(lower, folded)
        last = next(iter(pieces[-1][1].values()))
        abbreviated = last.role in (Role.QUALIFIER, Role.SIDE) or (
            len(lower) <= _SHORTEST_LOAN
            and not (last.role in PARTS | FAULTS and last.key == folded)
        )
        return pieces + stop if raw.endswith(".") and not abbreviated else pieces

    def _unlisted(self, lower: str, folded: str) -> list[tuple[str, _Senses, str]]:
        lexicon = self._lexicon
        if len(folded) < _SHORTEST_WORD and folded.isascii():
            return [(lower, _plain(folded, Role.FILLER), "")]
        compound = self._compound(lower, folded, listed_only=True)
        if compound:
            return compound
        meant = lexicon.speller.correct(folded) or lexicon.completions.get(folded)
        if meant:
            return [(lower, lexicon.entries[meant], "")]
        return self._compound(lower, folded, listed_only=False) or [
            (lower, _plain(singular(folded), Role.UNLISTED), "")
        ]

    def _compound(
        self, lower: str, folded: str, listed_only: bool
    ) -> list[tuple[str, _Senses, str]]:
        """The elements of 'fanbelt' or 'Lagerwechsel'. Only in German may the first be unlisted."""
        entries = self._lexicon.entries
        for cut in range(1, min(len(folded), _LONGEST_COMPOUND) - _SHORTEST_WORD + 1):
            first, last = folded[:cut], folded[cut:]
            senses = {
                language: entry
                for language, entry in entries.get(last, {}).items()
                if (language == "de" and entry.role in _LAST_ELEMENTS)
                or (language == "en" and entry.role in PARTS and len(last) >= _SHORTEST_LOAN)
            }
            if not senses:
                continue
            stems = (first.removesuffix(link) for link in _LINKS)
            known = (entries[stem] for stem in stems if stem in entries)
            start = next(
                (s for s in known if any(s[k].role in CONTENT for k in s if k in senses)), None
            )
            if start:
                pieces = [(first, start, "")]
            elif listed_only or "de" not in senses or min(cut + 1, len(last)) < _SHORTEST_LOAN:
                continue
            elif "en" in senses and len(last) == _SHORTEST_LOAN:  # "steering" is no ring
                continue
            else:
                pieces = self._unlisted(first, first)
            if next(iter(senses.values())).role in CONTENT:
                pieces = [
                    (spelling, _plain(next(iter(found.values())).key, Role.QUALIFIER), lower)
                    for spelling, found, _ in pieces
                ]
                return [*pieces, (last, senses, lower)]
            return [*pieces, (last, senses, "")]
        return []
