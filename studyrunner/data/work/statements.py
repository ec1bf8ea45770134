"""Work out which noun phrase each verb of a text is about."""

from collections.abc import Sequence
from typing import NamedTuple

from studyrunner.data.work.clauses import Clause, Group, cut
from studyrunner.data.work.heads import Phrase, is_consumable
from studyrunner.data.work.kinds import MENTION, Work
from studyrunner.data.work.lexicon import CONTENT, HEAD_FIRST, Role
from studyrunner.data.work.tokens import Word

_SMALL = 3  # a `Group.smallness` below this is a machine or an assembly
_REACH = 6  # clauses; no verb looks further for its object, so long texts take linear time


class Statement(NamedTuple):
    kind: Work
    reports_fault: bool
    phrases: list[tuple[Phrase, int]]  # each with the work done on its head, or MENTION


def _first_object(groups: Sequence[Group]) -> Group | None:
    """The first listed part that no preposition governs, or else the first noun."""
    nouns = [group for group in groups if group.has_noun and group.link is not Role.CAUSE]
    free = (group for group in nouns if group.smallness and group.link is None)
    return next(free, nouns[0] if nouns else None)


def _object(clause: Clause, language: str) -> Group | None:
    """The noun phrase that the clause is about."""
    if clause.verb is None:
        return _first_object(clause.groups)
    earlier = clause.groups[: clause.verb_place]
    before, after = _first_object(earlier), _first_object(clause.groups[clause.verb_place :])
    if before and before.faulty:  # "pump leaking seal replaced"
        before = _first_object([g for g in earlier if g.smallness and not g.link][-1:]) or before
    if not before or not after:
        return before or after
    if after.link or (after.faulty and before.smallness):
        return before
    if not after.smallness:
        consumable = any(word.role is Role.CONSUMABLE for word in after.words)
        return after if consumable or not before.smallness else before
    if any(word.role is Role.CONSUMABLE for word in before.words[-1:]) and not before.faulty:
        return before  # "oil change gearbox"
    noun_of_work = language not in HEAD_FIRST and clause.verb.spelling.endswith("ment")
    if language == "de" or noun_of_work:
        return before if before.smallness >= after.smallness else after
    return before if before.smallness > after.smallness and not before.faulty else after


def _continues_list(clauses: list[Clause], objects: list[Group | None], place: int) -> bool:
    """True if the clause adds an object to the one before: 'replace belt, seal and bearing'."""
    clause, previous = clauses[place], clauses[place - 1]
    this, last = objects[place], objects[place - 1]
    if this is None or this.link or this.faulty or (last and last.faulty and not previous.verb):
        return False
    if clause.link is Role.AND:
        after_place = last and previous.groups[-1].link and previous.groups[-1] is not last
        return not (after_place and this.smallness < _SMALL)  # "hose on motor and pump"
    if clause.link is not Role.COMMA or last is None:
        return False
    following = clauses[place + 1 : place + 2]
    if following and following[0].link is Role.AND and not following[0].verb:
        return True
    tagged = any(word.role is Role.TAG for word in this.words)
    return this.smallness >= last.smallness and (this.smallness == _SMALL or not tagged)


def _share_verbs(clauses: list[Clause], objects: list[Group | None]) -> None:
    """Give the verb of a list to each of its members, whether it comes first or last."""
    listed = [
        place > 0 and _continues_list(clauses, objects, place) for place in range(len(clauses))
    ]
    leads = False
    for place, clause in enumerate(clauses):
        if clause.verb:
            leads = not any(group is objects[place] for group in clause.groups[: clause.verb_place])
        elif leads and listed[place]:
            clause.work = clauses[place - 1].work
        else:
            leads = False
    for place in range(len(clauses) - 1, 0, -1):
        clause, previous = clauses[place], clauses[place - 1]
        trails = not clause.verb or any(
            g is objects[place] for g in clause.groups[: clause.verb_place]
        )
        if trails and listed[place] and previous.work is Work.UNKNOWN and not previous.faulty:
            previous.work = clause.work


def _borrowed(clauses: list[Clause], objects: list[Group | None], place: int) -> int | None:
    """The clause whose object a bare verb refers to: 'belt torn, replaced'."""
    earlier = [p for p in range(place - 1, max(place - _REACH, -1), -1) if objects[p]]
    later = [p for p in range(place + 1, min(place + _REACH, len(clauses))) if objects[p]]
    # A part is a likelier object than a name or an unlisted symptom.
    earlier.sort(key=lambda p: not _is_listed(objects[p]))
    joined = later and all(c.link is not Role.STOP for c in clauses[place + 1 : later[0] + 1])
    if earlier and joined and clauses[later[0]].verb and clauses[place + 1].link is Role.AND:
        waiting = not clauses[earlier[0]].verb and any(
            c.faulty for c in clauses[earlier[0] : place]
        )
        if not waiting and clauses[later[0]].work is Work.REPLACE:
            return later[0]
    return next(iter(earlier + later), None)


def _is_listed(group: Group | None) -> bool:
    return group is not None and (
        group.smallness > 0 or any(word.role is Role.CONSUMABLE for word in group.words)
    )


def _phrase(clause: Clause, place: int, language: str) -> Phrase:
    following = clause.groups[place + 1 : place + 2]
    located = following and following[0].link in (Role.PLACE, Role.PURPOSE)
    location = tuple(w for w in following[0].words if w.role in CONTENT) if located else ()
    return Phrase(tuple(clause.groups[place].words), location, language)


def interpret(words: Sequence[Word], language: str) -> Statement:
    """What a text says was done, as a whole and to each of its noun phrases."""
    clauses, faulty = cut(words)
    objects = [_object(clause, language) for clause in clauses]
    if len(clauses) > 1:
        _share_verbs(clauses, objects)
    works = [clause.work for clause in clauses]
    for place, clause in enumerate(clauses):
        target = objects[place]
        if clause.verb and (target is None or target.link):
            other = _borrowed(clauses, objects, place)
            if other is None or (target and (other > place or not clauses[other].faulty)):
                continue
            works[other], works[place] = min(works[other], clause.work), Work.UNKNOWN
    spent = [bool(group and is_consumable(group.words, language)) for group in objects]
    works = [
        Work.SERVICE if consumable and work is Work.REPLACE else work
        for work, consumable in zip(works, spent, strict=True)
    ]
    # In "motor noisy, replaced bearing", the motor is only where the symptom showed.
    explained = any(
        work <= Work.REPAIR and group for work, group in zip(works, objects, strict=True)
    )
    phrases: list[tuple[Phrase, int]] = []
    for clause, target, work, consumable in zip(clauses, objects, works, spent, strict=True):
        done = MENTION if work is Work.UNKNOWN and explained else work
        # "Change oil in gearbox" services the gearbox, and "insulation test on motor" tests it.
        passes_on = (
            target and not target.smallness and (consumable or Work.REPLACE < work < Work.OTHER)
        )
        for place, group in enumerate(clause.groups):
            concerned = group is target or (passes_on and group.link is not Role.CAUSE)
            phrases.append((_phrase(clause, place, language), done if concerned else MENTION))
    return Statement(min(works), faulty, phrases)
