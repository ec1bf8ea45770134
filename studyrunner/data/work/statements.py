"""Work out which noun phrase each verb of a text is about."""

from collections.abc import Sequence
from typing import NamedTuple

from studyrunner.data.work.clauses import SMALL, Clause, Group, cut
from studyrunner.data.work.heads import NO_NOUN_ENDINGS, Phrase, is_consumable, is_plural
from studyrunner.data.work.kinds import MENTION, Work
from studyrunner.data.work.lexicon import CONTENT, NOUNS, PARTS, Role
from studyrunner.data.work.tokens import Word

_REACH = 6  # clauses; no verb looks further for its object, so long texts take linear time

_Objects = list[Group | None]  # what each clause is about


class Statement(NamedTuple):
    kind: Work
    reports_fault: bool
    phrases: list[tuple[Phrase, int]]  # each with the work done on its head, or MENTION


def _first_object(groups: Sequence[Group]) -> Group | None:
    """The first listed noun that no preposition governs, or else the first noun."""
    first = None
    for group in groups:
        if group.link is None and _is_listed(group):
            return group
        if first is None and group.has_noun and group.link is not Role.CAUSE:
            first = group
    return first


def _is_listed(group: Group | None) -> bool:
    return group is not None and (group.smallness > 0 or group.has_consumable)


def _object(clause: Clause, language: str) -> Group | None:
    """The noun phrase that the clause is about, which may come before its verb or after it."""
    if clause.verb is None or not clause.verb_place:
        return _first_object(clause.groups)
    earlier = clause.groups[: clause.verb_place]
    before, after = _first_object(earlier), _first_object(clause.groups[clause.verb_place :])
    if before and before.faulty:  # "pump leaking seal replaced"
        before = _first_object([g for g in earlier if g.smallness and not g.link][-1:]) or before
    if not before or not after:
        return before or after
    if after.link or (_is_listed(before) and (after.faulty or not _is_listed(after))):
        return before  # "motor replaced bearing failure"
    if not _is_listed(before) or before.faulty or after.has_consumable:
        return after
    if before.words[-1].role is Role.CONSUMABLE:
        return before  # "oil change gearbox"
    if clause.verb.spelling in ("replace", "renew"):  # an imperative precedes its object
        return after
    # The smaller part is the object. In a tie, "replacement" and German verbs follow theirs.
    follows = language == "de" or (language == "en" and clause.verb.spelling.endswith("ment"))
    return before if before.smallness + follows > after.smallness else after


def _continues_list(clauses: list[Clause], objects: _Objects, place: int) -> bool:
    """True if the clause adds an object to the one before: 'replace belt, seal and bearing'."""
    clause, previous = clauses[place], clauses[place - 1]
    this, last = objects[place], objects[place - 1]
    if this is None or this.link or this.faulty:
        return False
    if clause.link is Role.AND:
        link = previous.groups[-1].link if last and previous.groups[-1] is not last else None
        # "hose on motor and pump" lists places, and "due to seal and bearing" lists causes.
        return link is None or (link is not Role.CAUSE and this.smallness == SMALL)
    if clause.link is not Role.COMMA or last is None or (clause.faulty and not previous.faulty):
        return False
    following = clauses[place + 1 : place + 2]
    if following and following[0].link is Role.AND and not following[0].faulty:
        return True
    tagged = any(word.role is Role.TAG for word in this.words)  # "replace motor, pump 3"
    if clause.verb:  # "pump, seal replaced"
        return this.smallness == last.smallness == SMALL
    return this.smallness >= last.smallness and (this.smallness == SMALL or not tagged)


def _share_verbs(clauses: list[Clause], objects: _Objects) -> None:
    """Give the verb of a list to each of its members, whether it comes first or last."""
    listed = [
        place > 0 and _continues_list(clauses, objects, place) for place in range(len(clauses))
    ]
    leads = False
    for place, clause in enumerate(clauses):
        if clause.verb:
            leads = not clause.precedes_verb(objects[place])
        elif leads and listed[place]:
            clause.work = clauses[place - 1].work
        else:
            leads = False
    for place in range(len(clauses) - 1, 0, -1):
        clause, previous = clauses[place], clauses[place - 1]
        this, last = objects[place], objects[place - 1]
        trails = not clause.verb or clause.precedes_verb(this)
        # In "pump 3, seal and bearing replaced", the pump is the place.
        is_place = clause.link is Role.COMMA and this and last and last.smallness < this.smallness
        if (
            trails
            and listed[place]
            and previous.work is Work.UNKNOWN
            and not (previous.faulty or is_place)
        ):
            previous.work = clause.work


def _borrowed(clauses: list[Clause], objects: _Objects, place: int) -> int | None:
    """The clause whose object a bare verb refers to: 'belt torn, replaced'."""
    earlier = [p for p in range(place - 1, max(place - _REACH, -1), -1) if objects[p]]
    later = [p for p in range(place + 1, min(place + _REACH, len(clauses))) if objects[p]]
    # A part is a likelier object than a name or an unlisted symptom.
    earlier.sort(key=lambda p: not _is_listed(objects[p]))
    if earlier and later and clauses[later[0]].verb:
        # "pump 3: replace and align coupling", but "belt torn, replaced and checked pulley"
        opens = clauses[place].link is not Role.AND and clauses[place + 1].link is Role.AND
        failed = not clauses[earlier[0]].verb and any(c.faulty for c in clauses[earlier[0] : place])
        if opens and not failed:
            return later[0]
    return next(iter(earlier + later), None)


def _works(clauses: list[Clause], objects: _Objects) -> list[Work]:
    """The work done on each clause's object. Drops the objects that turn out to be none."""
    if len(clauses) == 1:
        return [clauses[0].work]
    _share_verbs(clauses, objects)
    works = [clause.work for clause in clauses]
    for place, (clause, target) in enumerate(zip(clauses, objects, strict=True)):
        # Neither "replaced with spare" nor "replaced yesterday" has an object of its own.
        if clause.verb and (target is None or target.link or not _is_listed(target)):
            other = _borrowed(clauses, objects, place)
            if other is None:
                continue
            failed = other < place and any(c.faulty and not c.verb for c in clauses[other:place])
            if target is None or (target.link and failed) or _is_remark(clause):
                works[other], works[place] = min(works[other], clause.work), Work.UNKNOWN
    for place in range(len(clauses) - 1):
        if _only_qualifies(clauses, objects, place):
            objects[place] = None
    return works


def _is_remark(clause: Clause) -> bool:
    """True if the verb has only adverbs and unlisted circumstances: 'replaced by John'."""
    return all(
        word.role is Role.UNLISTED and (group.link or word.spelling.endswith(NO_NOUN_ENDINGS))
        for group in clause.groups
        for word in group.words
        if word.role in NOUNS
    )


def _only_qualifies(clauses: list[Clause], objects: _Objects, place: int) -> bool:
    """True for the pump in 'replace pump and motor bearings'."""
    this, following = objects[place], objects[place + 1]
    if not this or not following or not 0 < this.smallness < following.smallness or this.faulty:
        return False
    clause, joined = clauses[place], clauses[place + 1]
    if joined.link is not Role.AND or clause.groups[-1] is not this or clause.precedes_verb(this):
        return False
    parts = [word for word in following.words if word.role in PARTS]
    adjacent = not joined.verb or joined.precedes_verb(following)
    return adjacent and parts[0].role is Role.ASSEMBLY and is_plural(parts[-1])


def _phrase(clause: Clause, place: int, language: str) -> Phrase:
    location: tuple[Word, ...] = ()
    for following in clause.groups[place + 1 : place + 2]:
        if following.link in (Role.PLACE, Role.PURPOSE):
            location = tuple(word for word in following.words if word.role in CONTENT)
    group = clause.groups[place]
    return Phrase(tuple(group.words), group.context, location, language)


def interpret(words: Sequence[Word], language: str) -> Statement:
    """What a text says was done, as a whole and to each of its noun phrases."""
    clauses, faulty = cut(words)
    objects = [_object(clause, language) for clause in clauses]
    works = _works(clauses, objects)
    explained = False  # in "motor noisy, replaced bearing", the motor only showed the symptom
    for place, target in enumerate(objects):
        if target is None or works[place] > Work.REPAIR:
            continue
        if (
            target.has_consumable
            and works[place] is Work.REPLACE
            and is_consumable(target.words, language)
        ):
            works[place] = Work.SERVICE
        else:
            explained = True
    phrases: list[tuple[Phrase, int]] = []
    for clause, target, work in zip(clauses, objects, works, strict=True):
        done = MENTION if work is Work.UNKNOWN and explained else work
        # "Change oil in gearbox" services the gearbox, and "sound test on motor" tests the motor.
        passes_on = (
            target is not None
            and not target.smallness
            and (
                Work.REPLACE < work < Work.OTHER or (target.has_consumable and work > Work.REPLACE)
            )
        )
        for place, group in enumerate(clause.groups):
            concerned = (
                group is target
                or (passes_on and group.link is not Role.CAUSE)
                or (work is Work.UNKNOWN and group.link is None and group.smallness == SMALL)
            )
            phrases.append((_phrase(clause, place, language), done if concerned else MENTION))
    return Statement(min(works), faulty, phrases)
