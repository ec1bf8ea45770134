"""Studying many parts, with the fitting and the bootstrap done in batches.

Each part gets exactly the same numbers as in a single study. If a batch step fails, each part
repeats the step separately, so that one part's error doesn't affect the others.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from studyrunner.config.study import Study
from studyrunner.data.reading import Reading
from studyrunner.errors import StudyError, raise_interruption
from studyrunner.life.estimation.default_prior import DefaultPrior
from studyrunner.life.selection.candidate_fits import AICC_MARGINS, fit_candidates_batch
from studyrunner.life.selection.selected_model import draw_models_batch
from studyrunner.study.amounts import with_amounts
from studyrunner.study.cache import Cache
from studyrunner.study.fleet_runner import outcome_or_error
from studyrunner.study.part.compare.distributions import compare_fits, compare_fits_batch
from studyrunner.study.part.model.best_fit import candidate_fits_of
from studyrunner.study.part.model.fleet_prior import shared_prior
from studyrunner.study.part.model.inference import weighs_families
from studyrunner.study.part.output.assemble import PartOutcome, study_part
from studyrunner.study.part.recommend.advice import Advice
from studyrunner.study.part.validation import check_part


@dataclass(frozen=True, eq=False)
class Subject:
    study: Study
    reading: Reading | None
    group: str
    """The part's group name in `reading`; "" if the reading holds only this part."""


def prior_of_fleet(subjects: Iterable[Subject], cache: Cache) -> DefaultPrior | None:
    """The prior of the shape that these parts give one another, if there is one."""
    parts = [
        (s.study, s.reading.groups[s.group], s.reading.contexts[s.group])
        for s in subjects
        if s.reading
    ]
    with _if_possible():
        return shared_prior(parts, cache)
    return None


def study_parts(
    subjects: Sequence[Subject], cache: Cache, unit: str | None, prior: DefaultPrior | None = None
) -> list[PartOutcome | StudyError]:
    sets = [(s.study, s.reading.groups[s.group]) for s in subjects if s.reading]
    among = [candidate_fits_of(data, cache) for study, data in sets if weighs_families(study, data)]
    with _if_possible():
        fit_candidates_batch(among, AICC_MARGINS)
    found = [outcome_or_error(_advice, subject, cache, unit, prior) for subject in subjects]
    advices, fits = [each for each in found if isinstance(each, Advice)], {}
    with _if_possible():
        fits = dict(zip(advices, compare_fits_batch(advices, brief=True), strict=True))
        draw_models_batch(
            [b for each in advices if (b := each.life_model.basis) and b.is_estimated]
        )

    def studied(advice: Advice, subject: Subject) -> PartOutcome:
        notices = subject.reading.notices if subject.reading else ()
        compared = fits[advice] if fits else compare_fits(advice, brief=True)
        return study_part(advice, notices, advice.study.settings.uncertainty.samples or 0, compared)

    return [
        each if isinstance(each, StudyError) else outcome_or_error(studied, each, subject)
        for each, subject in zip(found, subjects, strict=True)
    ]


def _advice(subject: Subject, cache: Cache, unit: str | None, prior: DefaultPrior | None) -> Advice:
    study, reading, group = subject.study, subject.reading, subject.group
    check_part(study)
    study = with_amounts(study, reading, group, unit)
    data, context = (reading.groups[group], reading.contexts[group]) if reading else (None, None)
    return Advice.of(study, cache, data, unit, context, prior)


@contextmanager
def _if_possible() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        raise_interruption(error)
