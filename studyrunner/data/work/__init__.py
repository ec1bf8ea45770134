"""Read the free text of work orders: what was done, and to which part."""

from studyrunner.data.work.descriptions import Descriptions
from studyrunner.data.work.kinds import Work
from studyrunner.data.work.proposals import ProposedPart

__all__ = ["Descriptions", "ProposedPart", "Work"]
