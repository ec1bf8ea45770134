"""When to replace a whole machine: the age with the least equivalent annual cost."""

from studyrunner.study.economic_life.advice import Advice
from studyrunner.study.economic_life.analysis import EconomicLifeAnalysis, EconomicLifeFindings
from studyrunner.study.economic_life.assemble import tails

__all__ = ["Advice", "EconomicLifeAnalysis", "EconomicLifeFindings", "tails"]
