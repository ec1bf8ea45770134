"""Cut a text's words into clauses, each with at most one verb and the phrases around it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from studyrunner.data.work.context import BREAKS
from studyrunner.data.work.kinds import Work
from studyrunner.data.work.lexicon import CONTENT, FAULTS, NOUNS, PARTS, VERBS, Role, lexicon
from studyrunner.data.work.tokens import Word

SMALL = 3
_SMALLNESS = {Role.MACHINE: 1, Role.ASSEMBLY: 2, Role.PART: SMALL, Role.ELEMENT: SMALL}
_PREPOSITIONS = frozenset({Role.PLACE, Role.PURPOSE, Role.CAUSE})
_SILENT = frozenset({Role.FILLER, Role.OF})
_IN_PHRASE = CONTENT | {Role.SIDE, Role.TAG}
_FINAL_VERB_ENDINGS = ("ed", "cht", "elt", "ert", "zt", "aut", "en", "eln", "ern", "do", "da", "é")


@dataclass(slots=True)
class Group:
    """The words of one noun phrase."""

    link: Role | None  # the preposition before it
    context: tuple[Word, ...]  # the verb or symptom just before it, if that may start its name
    words: list[Word] = field(default_factory=list)
    has_noun: bool = False
    has_consumable: bool = False
    smallness: int = 0  # of its smallest listed part: from 1 for a machine to SMALL, or 0 for none
    faulty: bool = False  # a symptom follows it


@dataclass(slots=True)
class Clause:
    link: Role | None  # what joins it to the clause before
    groups: list[Group] = field(default_factory=list)
    verb: Word | None = None
    work: Work = Work.UNKNOWN
    verb_place: int = 0  # the number of groups before the verb
    faulty: bool = False
    doubt: Role | None = None  # a condition or a cancellation

    def precedes_verb(self, group: Group | None) -> bool:
        return any(other is group for other in self.groups[: self.verb_place])


class _Cutter:
    """Takes a text's words one by one."""

    def __init__(self) -> None:
        self.clause = Clause(None)
        self.clauses = [self.clause]
        self.group: Group | None = None
        self.link: Role | None = None
        self.previous: Word | None = None
        self.negated = False
        self.faulty = False

    def add(self, word: Word) -> None:
        role = word.role
        if role in _IN_PHRASE:
            self._add_to_phrase(word)
        elif role in _SILENT:
            return
        elif role in VERBS:
            self._add_verb(word)
        elif role in FAULTS:
            if not self.negated:  # "no leaks"
                self._add_fault()
            self.negated = False
        elif role is Role.NEGATION:
            self.negated = True
        elif role in _PREPOSITIONS:
            self.group, self.link = None, Role.CAUSE if self.link is Role.CAUSE else role
        elif role in BREAKS:
            self.end_clause(role)
        else:
            self.clause.doubt = role
            if self.clause.verb and self.clause.work is not Work.INSPECT:
                self.group, self.link = None, Role.CAUSE
        self.previous = word

    def end_clause(self, link: Role) -> None:
        clause = self.clause
        if self.negated and not clause.verb and clause.groups:  # "Pumpe läuft nicht"
            self._add_fault()
        self.negated = False
        if clause.groups or clause.verb or clause.doubt or clause.faulty:
            self.clause = Clause(link)
            self.clauses.append(self.clause)
        elif link is Role.AND:
            clause.link = link
        self.group = self.link = None

    def _add_to_phrase(self, word: Word) -> None:
        role = word.role
        if self.negated and role not in PARTS:
            self.negated = False
            if role is not Role.TAG:  # "won't start", but "no. 2"
                self._add_fault()
                return
        group = self.group
        if group is None:
            group = self.group = Group(self.link, self._context(word))
            self.clause.groups.append(group)
        group.words.append(word)
        if role in NOUNS:
            group.has_noun = True
            group.has_consumable |= role is Role.CONSUMABLE
            group.smallness = max(group.smallness, _SMALLNESS.get(role, 0))

    def _context(self, first: Word) -> tuple[Word, ...]:
        word, listed = self.previous, lexicon()
        if word is None or word.work is Work.REPLACE or word.role in BREAKS | _PREPOSITIONS:
            return ()
        named = word.spelling in listed.attributive or word.role is not Role.FAULT
        return (word,) if named and first.role in CONTENT else ()

    def _add_fault(self) -> None:
        clause = self.clause
        looked_for = self.link is Role.PURPOSE and clause.work is Work.INSPECT
        self.faulty |= not looked_for and clause.doubt is not Role.CONDITION
        clause.faulty = True
        if self.group and self.group.has_noun:
            self.group.faulty = True
            self.group = None

    def _is_background(self, verb: Word) -> bool:
        """True for the replacement in 'test after motor replacement' or 'quote to replace'."""
        clause = self.clause
        if clause.verb:
            looked_for = self.link is Role.PURPOSE and clause.work is Work.INSPECT
            return looked_for or self.link is Role.CAUSE or clause.verb.role is Role.PREPARATION
        if self.link is not Role.CAUSE:
            return False
        final = verb.spelling.endswith(_FINAL_VERB_ENDINGS)  # "Motor wegen Überlast getauscht"
        direct = self.previous is not None and self.previous.role is Role.CAUSE
        return direct or (self.group is not None and not final)

    def _add_verb(self, word: Word) -> None:
        clause, negated, self.negated = self.clause, self.negated, False
        if self._is_background(word):
            self.group = None
            return
        if clause.verb:
            before, after = clause.groups[: clause.verb_place], clause.groups[clause.verb_place :]
            if word.role is Role.PREPARATION and not after and not self.link:
                clause.work = Work.OTHER  # "Motortausch vorbereiten"
                return
            self.end_clause(Role.AND)
            if after and any(group.smallness and not group.faulty for group in before):
                # "belt checked bearing replaced"
                clause.groups, self.clause.groups = before, after
            clause = self.clause
        clause.verb, clause.verb_place = word, len(clause.groups)
        clause.work = Work.OTHER if negated else word.work
        self.group = self.link = None


def _apply_doubts(clauses: list[Clause]) -> None:
    """Turn work that is conditional or cancelled into OTHER."""
    for place, clause in enumerate(clauses):
        if clause.doubt is None:
            continue
        conditional = clause.doubt is Role.CONDITION
        before, after = clauses[max(place - 1, 0) : place], clauses[place + 1 : place + 2]
        if not clause.verb:  # "if worn, replace" and "replace, if worn"
            near = after + before if conditional else before
        elif clause.link is Role.AND:  # "repair or replace if worn"
            near = [clause, *(other for other in before if not other.groups)]
        else:
            near = [clause]
        doubtful = [c for c in near if c.work <= (Work.REPAIR if conditional else Work.SERVICE)]
        for other in doubtful if clause.verb else doubtful[:1]:
            other.work = Work.OTHER


def cut(words: Sequence[Word]) -> tuple[list[Clause], bool]:
    """The clauses of a text, and whether it reports a fault."""
    cutter = _Cutter()
    for word in words:
        cutter.add(word)
    if cutter.negated:
        cutter.end_clause(Role.STOP)
    _apply_doubts(cutter.clauses)
    return cutter.clauses, cutter.faulty
