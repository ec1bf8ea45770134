"""Settle the role of a word that may be a verb, a symptom or part of a name."""

from collections.abc import Callable, Sequence

from studyrunner.data.work.kinds import Work
from studyrunner.data.work.lexicon import CONTENT, FAULTS, PARTS, VERBS, Role, lexicon
from studyrunner.data.work.tokens import Word

BREAKS = frozenset({Role.AND, Role.COMMA, Role.STOP})
_STATEMENTS = VERBS | FAULTS | {Role.NEGATION}
_NOUN_ENDINGS = ("ing", "ion", "ment")
_REACH = 8  # words; nothing further away decides a word's role, so long texts take linear time

_Side = list[Word]  # the words on one side of a word, nearest first


def _side(words: Sequence[Word]) -> _Side:
    found = []
    for word in words:
        if word.role in BREAKS:
            break
        if word.role is not Role.FILLER:
            found.append(word)
    return found


def _has(side: _Side, roles: frozenset[Role]) -> bool:
    return any(word.role in roles for word in side)


def _starts_name(after: _Side) -> bool:
    """True if the next words run on to a part with nothing in between: '... oil switch'."""
    for word in after:
        if word.role in PARTS or word.role not in CONTENT:
            return word.role in PARTS
    return False


def _verb(word: Word, before: _Side, after: _Side) -> Role:
    if len(before) > 1 and before[0].role is Role.OF and before[1].role in PARTS:
        # "pompe de lavage", but "pompe à réparer"
        return Role.QUALIFIER if before[0].key != "a" else word.role
    if not before or not after or after[0].role not in CONTENT:
        return word.role
    if after[0].key in lexicon().named_after_work and _has(before, _STATEMENTS):
        return Role.QUALIFIER  # "replace pump check valve"
    if word.work is Work.REPAIR:
        return word.role
    if before[0].role is Role.VERB and before[0].work <= Work.REPAIR:
        return Role.QUALIFIER  # "replace sample pump"
    as_noun = word.spelling.endswith(_NOUN_ENDINGS) or word.spelling in lexicon().attributive
    if as_noun and _starts_name(after) and _has(before + after, _STATEMENTS):
        return Role.QUALIFIER  # "seat adjustment lever broken"
    return word.role


def _noun_or_work(word: Word, before: _Side, after: _Side) -> Role:
    in_name = after and (
        after[0].key in lexicon().named_after_work or _has(before[:1], CONTENT | {Role.SIDE})
    )
    if not in_name and not _has(before + after, _STATEMENTS):
        return Role.VERB
    ends_phrase = not _has(after[:1], CONTENT | FAULTS)
    return Role.CONSUMABLE if ends_phrase and word.key in lexicon().media else Role.QUALIFIER


def _consumable(word: Word, before: _Side, after: _Side) -> Role:
    beside = [other for other in before if other.role is not Role.OF][:1] + after[:1]
    return Role.QUALIFIER if any(other.role is Role.LEAK for other in beside) else word.role


def _new(word: Word, before: _Side, after: _Side) -> Role:
    return Role.FILLER if _has(before, VERBS) or _has(after, VERBS | FAULTS) else Role.VERB


def _fault(word: Word, before: _Side, after: _Side) -> Role:
    if not after or word.spelling not in lexicon().attributive:
        return word.role
    if after[0].work is Work.INSPECT and not before:
        return Role.QUALIFIER  # "vibration round"
    # "replace pump vibration sensor", but "check vibration pump 3"
    in_name = _starts_name(after) and after[0].role not in (Role.ASSEMBLY, Role.MACHINE)
    stated = _has(before + after, _STATEMENTS)
    return Role.QUALIFIER if in_name and stated and word.role is not Role.LEAK else word.role


def _negation(word: Word, before: _Side, after: _Side) -> Role:
    """In 'no brakes replace cylinder', the 'no' reports a fault and leaves the verb alone."""
    verb = next((place for place, other in enumerate(after) if other.role not in PARTS), 0)
    if verb and after[verb].role is Role.VERB and _starts_name(after[verb + 1 :]):
        return Role.FAULT
    return word.role


_RULES: dict[Role, Callable[[Word, _Side, _Side], Role]] = {
    Role.VERB: _verb,
    Role.PREPARATION: _verb,
    Role.NOUN_OR_WORK: _noun_or_work,
    Role.CONSUMABLE: _consumable,
    Role.NEW: _new,
    Role.FAULT: _fault,
    Role.LEAK: _fault,
    Role.NEGATION: _negation,
}


def settle_roles(words: Sequence[Word], recast: Callable[[Word, Role], Word]) -> list[Word]:
    """The words, each with the role that its neighbours give it."""
    settled = list(words)
    for place, word in enumerate(words):
        rule = _RULES.get(word.role)
        if rule is None or (word.role is Role.VERB and (word.work is Work.REPLACE or not place)):
            continue
        before = _side(settled[max(place - _REACH, 0) : place][::-1])
        role = rule(word, before, _side(words[place + 1 : place + _REACH]))
        if role is not word.role:
            settled[place] = recast(word, role)
    return settled
