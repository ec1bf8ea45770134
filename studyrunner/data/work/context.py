"""Settle the role of a word that may be a verb, a symptom or part of a name."""

from collections.abc import Callable, Sequence

from studyrunner.data.work.heads import NO_NOUN_ENDINGS
from studyrunner.data.work.kinds import Work
from studyrunner.data.work.lexicon import CONTENT, FAULTS, PARTS, VERBS, Role, lexicon
from studyrunner.data.work.senses import ORDINAL
from studyrunner.data.work.tokens import Word

BREAKS = frozenset({Role.AND, Role.COMMA, Role.STOP})
_STATEMENTS = VERBS | FAULTS | {Role.NEGATION}
_NOUN_ENDINGS = ("ing", "ion", "ment")
_REACH = 8  # words; nothing further away decides a word's role, so long texts take linear time

_Side = list[Word]  # the words on one side of a word, nearest first
_Rule = Callable[[Word, _Side, _Side], Role]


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
    if word.work is Work.REPLACE:  # "check replaced motor", but "checked replaced motor"
        inspected = before and before[0].spelling in ("check", "inspect")
        describes = inspected and word.spelling.endswith(("ed", "ment")) and _starts_name(after)
        return Role.FILLER if describes else word.role
    if len(before) > 1 and before[0].role is Role.OF and before[1].role in PARTS:
        # "pompe de lavage", but "pompe à réparer"
        return Role.QUALIFIER if before[0].key != "a" else word.role
    if not before or not after or after[0].role not in CONTENT:
        return word.role
    if after[0].key in lexicon().named_after_work and _has(before + after, _STATEMENTS):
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


def _unlisted(word: Word, before: _Side, after: _Side) -> Role:
    """The unlisted noun in 'changer cloche du moteur' is a part.

    The word straight after a noun such as 'remplacement' may be its adjective instead.
    """
    if not before or not _starts_name(after[1:]):
        return word.role
    if before[0].role is Role.OF:
        is_object = len(before) > 1 and before[1].work is Work.REPLACE
    else:
        is_object = before[0].work is Work.REPLACE and before[0].spelling.endswith("r")
    return Role.PART if is_object and not word.spelling.endswith(NO_NOUN_ENDINGS) else word.role


def _numbered(word: Word, before: _Side, after: _Side) -> Role:
    """A part with a number may be where another part is."""
    listed = lexicon()
    is_place = word.key in listed.places and after[0].spelling == ORDINAL
    is_driven = word.key in listed.driven and any(other.key == "motor" for other in before[:3])
    return Role.MACHINE if is_place or is_driven else word.role


# These rules apply only before a word with the given role.
_PAIR_RULES: dict[tuple[Role, Role], _Rule] = {
    (Role.UNLISTED, Role.OF): _unlisted,
    (Role.PART, Role.TAG): _numbered,
    (Role.ASSEMBLY, Role.TAG): _numbered,
}
_RULES: dict[Role, _Rule] = {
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
    settled, last = list(words), len(words) - 1
    for place, word in enumerate(words):
        rule = _RULES.get(word.role)
        if rule is None and place < last:
            rule = _PAIR_RULES.get((word.role, words[place + 1].role))
        if rule is None or (rule is _verb and not place):
            continue
        before = _side(settled[max(place - _REACH, 0) : place][::-1])
        role = rule(word, before, _side(words[place + 1 : place + _REACH]))
        if role is not word.role:
            settled[place] = recast(word, role)
    return settled
