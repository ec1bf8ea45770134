"""The kinds of work."""

from enum import IntEnum


class Work(IntEnum):
    """What was done. Where a text says several things, the lowest value counts."""

    REPLACE = 0  # replaced, renewed or overhauled
    REPAIR = 1  # mended in place
    INSPECT = 2
    SERVICE = 3  # greased, cleaned, adjusted or topped up
    OTHER = 4  # other work, work that wasn't done, or a mere mention of the part
    UNKNOWN = 5  # only a symptom or a noun


# A mention is reported as OTHER, but yields to anything else that the text says about the part.
MENTION = len(Work)
