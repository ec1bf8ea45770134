"""Cut a text's words into clauses, each with at most one verb and the phrases around it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from studyrunner.data.work.kinds import Work
from studyrunner.data.work.lexicon import CONTENT, FAULTS, NOUNS, PARTS, VERBS, Role, lexicon
from studyrunner.data.work.tokens import Word

_BREAKS = frozenset({Role.AND, Role.COMMA, Role.STOP})
_PREPOSITIONS = frozenset({Role.PLACE, Role.PURPOSE, Role.CAUSE})
_AMBIGUOUS = VERBS | {Role.NOUN_OR_WORK, Role.NEW, Role.CONSUMABLE}
_SILENT = frozenset({Role.FILLER, Role.OF})
_IN_PHRASE = CONTENT | {Role.SIDE, Role.TAG}
_STATEMENTS = VERBS | FAULTS | {Role.NEGATION}
_SIZE = {Role.MACHINE: 1, Role.ASSEMBLY: 2, Role.PART: 3, Role.ELEMENT: 3}
_REACH = 8  # words; nothing further away decides a word's role, so long texts take linear time


@dataclass(slots=True)
class Group:
    """The words of one noun phrase."""

    link: Role | None  # the preposition before it
    words: list[Word] = field(default_factory=list)
    has_noun: bool = False
    smallness: int = 0  # of its smallest listed part: from 1 for a machine to 3, or 0 for none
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


def _nearby(words: Sequence[Word], place: int, step: int) -> list[Word]:
    """The words on one side of a word, nearest first, up to a conjunction or a stop."""
    side = words[place + 1 : place + _REACH] if step > 0 else words[max(place - _REACH, 0) : place]
    found = []
    for word in side[::step]:
        if word.role in _BREAKS:
            break
        if word.role is not Role.FILLER:
            found.append(word)
    return found


def _role_in_context(words: Sequence[Word], place: int) -> Role:
    """The role of a word that may or may not name the work: 'check', 'grease', 'new'."""
    word = words[place]
    if word.role is Role.VERB and word.work is Work.REPLACE:
        return word.role
    before, after = _nearby(words, place, -1), _nearby(words, place, 1)
    if word.role is Role.CONSUMABLE:
        beside = [other for other in before if other.role is not Role.OF][:1] + after[:1]
        return Role.QUALIFIER if any(other.role is Role.LEAK for other in beside) else word.role
    stated = any(other.role in _STATEMENTS for other in before)
    before_access = bool(after) and after[0].key in lexicon().access
    if word.role is Role.NEW:
        spoken_for = any(other.role in VERBS for other in before + after)
        failed = any(other.role in FAULTS for other in after)
        return Role.FILLER if spoken_for or failed else Role.VERB
    if word.role is Role.NOUN_OR_WORK:
        alone = not stated and not any(other.role in _STATEMENTS for other in after)
        if (
            alone
            and not before_access
            and not (before and after and before[0].role in _IN_PHRASE - {Role.TAG})
        ):
            return Role.VERB
        ends = not after or after[0].role not in _IN_PHRASE | FAULTS
        return Role.CONSUMABLE if ends and word.key in lexicon().fluids else Role.QUALIFIER
    if len(before) > 1 and before[0].role is Role.OF and before[1].role in PARTS:
        # "pompe de lavage", but "pompe à réparer"
        return Role.QUALIFIER if before[0].key != "a" else word.role
    follows_verb = bool(before) and before[0].role is Role.VERB and before[0].work <= Work.REPAIR
    before_noun = bool(after) and after[0].role in CONTENT
    if (stated and before_access) or (follows_verb and before_noun and word.work > Work.REPAIR):
        return Role.QUALIFIER
    return word.role


def settle_roles(words: Sequence[Word], recast: Callable[[Word, Role], Word]) -> list[Word]:
    settled = list(words)
    for place, word in enumerate(words):
        if word.role in _AMBIGUOUS and (role := _role_in_context(settled, place)) is not word.role:
            settled[place] = recast(word, role)
    return settled


class _Cutter:
    def __init__(self) -> None:
        self.clause = Clause(None)
        self.clauses = [self.clause]
        self.group: Group | None = None
        self.link: Role | None = None
        self.negated = False
        self.faulty = False

    def start_clause(self, link: Role | None) -> None:
        self.clause = Clause(link)
        self.clauses.append(self.clause)
        self.group = self.link = None

    def add_word(self, word: Word) -> None:
        if self.negated and word.role not in PARTS:
            self.negated = False
            if word.role is not Role.TAG:  # "won't start", but "no. 2"
                self.add_fault()
                return
        if self.group is None:
            self.group = Group(self.link)
            self.clause.groups.append(self.group)
        self.group.words.append(word)
        if word.role in NOUNS:
            self.group.has_noun = True
            self.group.smallness = max(self.group.smallness, _SIZE.get(word.role, 0))

    def add_fault(self) -> None:
        self.faulty = self.clause.faulty = True
        if self.group and self.group.has_noun:
            self.group.faulty = True
            self.group = None

    def add_verb(self, word: Word) -> None:
        clause, negated, self.negated = self.clause, self.negated, False
        if self.link is Role.CAUSE and (clause.verb or clause.faulty or not self.group):
            # "test after motor replacement" doesn't replace, but "replaced" may end the clause.
            if (
                clause.verb
                or not word.spelling.endswith(("ed", "t", "en"))
                or word.spelling.endswith("ment")
            ):
                self.group = None
                if not clause.verb and not clause.groups:
                    self.link = None
                return
        if clause.verb:
            if clause.verb.role is Role.PREPARATION or (
                self.link is Role.PURPOSE and clause.work is Work.INSPECT
            ):
                return
            moved = []
            if (
                word.role is Role.PREPARATION
                and not self.link
                and clause.verb_place == len(clause.groups)
            ):
                clause.work = Work.OTHER  # "Motortausch vorbereiten"
                return
            if clause.verb_place and len(clause.groups) > clause.verb_place:
                if any(
                    group.has_noun and not group.faulty
                    for group in clause.groups[: clause.verb_place]
                ):
                    moved = clause.groups[clause.verb_place :]  # "belt checked bearing replaced"
                    del clause.groups[clause.verb_place :]
            self.start_clause(Role.AND)
            clause = self.clause
            clause.groups = moved
        clause.verb, clause.verb_place = word, len(clause.groups)
        clause.work = Work.OTHER if negated else word.work
        self.group = self.link = None

    def add(self, word: Word) -> None:
        role = word.role
        if role in _IN_PHRASE:
            self.add_word(word)
        elif role in _SILENT:
            if self.negated and word.spelling.endswith("ing"):  # "not working"
                self.negated = False
                self.add_fault()
        elif role in VERBS:
            self.add_verb(word)
        elif role in FAULTS:
            if self.negated:  # "no leaks"
                self.negated = False
            else:
                self.add_fault()
        elif role is Role.NEGATION:
            self.negated = True
        elif role in _PREPOSITIONS:
            self.group, self.link = None, Role.CAUSE if self.link is Role.CAUSE else role
        elif role in _BREAKS:
            self.negated = False
            if self.clause.groups or self.clause.verb or self.clause.doubt or self.clause.faulty:
                self.start_clause(role)
            elif role is Role.AND:
                self.clause.link = role
        else:
            self.clause.doubt = role
            if self.clause.verb and self.clause.work is not Work.INSPECT:
                self.group, self.link = None, Role.CAUSE


def _apply_doubts(clauses: list[Clause]) -> None:
    """Turn work that is conditional or cancelled into OTHER."""
    for place, clause in enumerate(clauses):
        if clause.doubt is None:
            continue
        most = Work.REPAIR if clause.doubt is Role.CONDITION else Work.SERVICE
        before, after = clauses[max(place - 1, 0) : place], clauses[place + 1 : place + 2]
        near = [clause] if clause.verb else (after + before if most is Work.REPAIR else before)
        if clause.verb and clause.link is Role.AND:  # "repair or replace if worn"
            near += [other for other in before if not other.groups]
        for other in near:
            if other.work <= most:
                other.work = Work.OTHER
                if not clause.verb:
                    break


def cut(words: Sequence[Word]) -> tuple[list[Clause], bool]:
    """The clauses of a text, and whether it reports a fault."""
    cutter = _Cutter()
    for word in words:
        cutter.add(word)
    _apply_doubts(cutter.clauses)
    return cutter.clauses, cutter.faulty
