"""One study of wear, from its readings to its result."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from studyrunner import words
from studyrunner.config.schema.wear_keys import Wear
from studyrunner.config.study import Study
from studyrunner.errors import ConfigError, MissingCostError, Notice
from studyrunner.study.cache import Cache
from studyrunner.study.evidence import Doubt, misread
from studyrunner.study.reading import unit_of
from studyrunner.study.wear import evidence
from studyrunner.study.wear.advice import INSPECT, REPLACE, RUN_TO_FAILURE, Advice
from studyrunner.study.wear.forecast import Calendar, Forecast, day_of
from studyrunner.study.wear.history import History
from studyrunner.study.wear.models.curves import Curves
from studyrunner.study.wear.models.cycles import SIMULATED, cycles_of
from studyrunner.study.wear.models.paths import DRAWS, NEW
from studyrunner.study.wear.models.selection import fit_process
from studyrunner.study.wear.policy import Policies, Prices
from studyrunner.study.wear.reader import WearReading
from studyrunner.study.wear.result import Fit, Recommendation, Strategy, Unit, WearResult

_STRATEGIES = {INSPECT: "inspection", REPLACE: "age_replacement", RUN_TO_FAILURE: RUN_TO_FAILURE}


@dataclass(frozen=True, eq=False)
class Outcome:
    result: WearResult
    forecast: Forecast
    calendar: Calendar
    advice: Advice | None
    doubts: list[Doubt]
    order: list[int]
    """For each of the result's units, its place among the current parts."""
    unit: str | None
    label: str
    """What the readings measure."""

    @classmethod
    def of(cls, study: Study, cache: Cache, reading: WearReading) -> "Outcome":
        given, unit = study.settings, unit_of(study, reading)
        wear, prices = given.wear or Wear(), _prices(study)
        fit_keys = wear.model_dump_json(include={"limit", "start", "model", "curve"})
        key = ("wear", given.model_dump_json(include={"data", "unit", "uncertainty"}), fit_keys)
        forecast, found = cache.remember("table", key, lambda: _forecast(study, wear, reading))
        calendar, advice = Calendar.of(study, reading, unit), None
        doubts = [*misread(reading.notices, evidence.MISREAD), *found]
        if prices and forecast.fitted.is_wearing:
            best, pessimistic = cache.remember(
                "table", (*key, given.seed), lambda: _policies(forecast, given.seed)
            )
            advice = Advice.of(best, prices, wear, forecast.history)
            doubts += evidence.of_policy(forecast, advice, advice.regret_under(pessimistic))
        units, order = _units(forecast, calendar, advice)
        warnings = [Notice(doubt.code, doubt.message) for doubt in doubts if doubt.message]
        result = WearResult(
            _fit(forecast, wear),
            _recommendation(forecast.history, advice, doubts),
            _strategies(forecast.history, advice) if advice else None,
            units,
            {"level": forecast.level},
            given.currency,
            [*reading.notices, *warnings, *_remarks(study, wear, forecast, advice)],
        )
        label = "Reading" if "reading 2" in reading.columns else reading.columns.get("reading")
        return cls(result, forecast, calendar, advice, doubts, order, unit, label or "Reading")


def _prices(study: Study) -> Prices | None:
    given, wear = study.settings, study.settings.wear or Wear()
    asks = any(value is not None for value in (wear.Ci, wear.interval, wear.replace_from))
    if given.Ck is None and given.Cp is None and not asks:
        return None
    if given.Ck is None or given.Cp is None:
        raise MissingCostError(
            "An inspection policy needs Ck, the whole cost if a part reaches the limit in service, "
            "and Cp, the cost of a planned replacement. Give both, or no costs at all for the "
            "remaining lives alone."
        )
    return None if wear.Ci is None else Prices(wear.Ci, float(given.Cp), float(given.Ck))


def _forecast(study: Study, wear: Wear, reading: WearReading) -> tuple[Forecast, list[Doubt]]:
    if wear.limit is None:
        raise ConfigError(
            "analysis=wear needs wear.limit, the reading at which a part is worn out. Add it, as "
            "in wear.limit=12."
        )
    history, curves = History.of(reading, wear.limit, wear.start), None
    if wear.model == "path":
        curves = Curves.fit(history.paths, history.direction, history.limit, wear.curve)
    fitted, asked = fit_process(history.paths, wear.model), study.settings.uncertainty
    forecast = Forecast(history, fitted, curves, asked.level, asked.samples != 0)
    return forecast, list(evidence.of_forecast(forecast, wear.model))


def _policies(forecast: Forecast, seed: int) -> tuple[Policies, Policies]:
    """The policies under the fit, and under the draw at the 90% point of early failures."""
    fitted, allowance = forecast.fitted, forecast.history.allowance
    best = Policies(cycles_of(fitted.process, allowance, seed))
    ages, alive, _ = best.life
    early = ages[[(alive < 0.98).argmax()]]
    draws = [fitted.draws.draw(row) for row in range(DRAWS)]
    draws = [draw for draw in draws if getattr(draw, "mu", 1.0) > 0]
    draws.sort(key=lambda draw: float(draw.lasting(NEW, allowance)(early)[0]))
    return best, Policies(cycles_of(draws[len(draws) // 10], allowance, seed, SIMULATED // 2))


def _fit(forecast: Forecast, wear: Wear) -> Fit:
    history, fitted = forecast.history, forecast.fitted
    ends = history.reading_at(0) + 0.0, history.direction * history.limit
    if forecast.curves:
        return Fit(wear.model, None, forecast.curves.curve, {}, None, *ends)
    power = fitted.process.power
    params = fitted.process.params | ({} if power == 1 else {"power": power})
    return Fit(wear.model, fitted.name, None, params, fitted.loglik, *ends)


def _units(
    forecast: Forecast, calendar: Calendar, advice: Advice | None
) -> tuple[list[Unit], list[int]]:
    """The units, most urgent first, and their places among the current parts."""
    history, remaining = forecast.history, forecast.remaining
    paths, moments = history.paths.take(history.current), calendar.moments(remaining)
    due = paths.level[:, -1] >= history.limit
    if advice and advice.action == INSPECT:
        due |= paths.level[:, -1] >= history.start + advice.chosen.threshold * history.allowance
    elif advice and history.ages_known:
        due |= paths.age[:, -1] >= advice.chosen.interval
    curves = np.transpose(forecast.curves.coefficients(paths)) if forecast.curves else None
    dated, units = not np.isnan(moments).any(), []
    for place, row in enumerate(history.current):
        part, (median, low, high) = history.series[row], remaining[:, place].tolist()
        date, first, last = map(day_of, moments[:, place])
        units.append(
            Unit(
                part.name,
                float(part.time[-1]),
                float(part.value[-1]),
                median,
                (low, high),
                date,
                (first, last) if dated else None,
                bool(due[place] or median == 0),
                None if curves is None else dict(zip("ab", curves[place].tolist(), strict=True)),
            )
        )

    def urgency(place: int) -> tuple[bool, str, float, str]:
        """Rounded, so that no last digit changes the order of equal units."""
        unit = units[place]
        return unit.remaining > 0, unit.date or "never", float(f"{unit.remaining:.6g}"), unit.name

    order = sorted(range(len(units)), key=urgency)
    return [units[place] for place in order], order


def _strategies(history: History, advice: Advice) -> dict[str, Strategy]:
    return {
        _STRATEGIES[action]: Strategy(
            None if action == RUN_TO_FAILURE else option.interval,
            history.reading_at(option.threshold) if action == INSPECT else None,
            option.cost,
            round(option.failure_chance, 9),
        )
        for action, option in advice.options.items()
    }


def _recommendation(history: History, advice: Advice | None, doubts: list[Doubt]) -> Recommendation:
    graded = (
        "tentative" if doubts else "firm",
        [doubt.code for doubt in doubts],
        doubts[0].next_step if doubts else None,
    )
    if advice is None:
        return Recommendation("forecast", None, None, None, None, *graded)
    chosen = advice.chosen
    reading = None if math.isnan(chosen.threshold) else history.reading_at(chosen.threshold)
    saving = 1 - chosen.cost / advice.options[RUN_TO_FAILURE].cost
    return Recommendation(advice.action, chosen.interval, reading, chosen.cost, saving, *graded)


def _remarks(
    study: Study, wear: Wear, forecast: Forecast, advice: Advice | None
) -> Iterator[Notice]:
    """The warnings that are no reason for doubt."""
    steps = forecast.history.paths.steps
    if (backward := int((steps <= 0).sum())) and wear.model in ("unit_rates", "gamma"):
        yield Notice(
            "backward_steps",
            f"{backward:,} of {len(steps):,} steps between readings show no wear or go backwards. "
            "All were kept, with a Wiener process and gauge error in place of a gamma process.",
        )
    if study.settings.Ck is not None and wear.Ci is None:
        yield Notice(
            "no_inspection_cost",
            "Ck and Cp weren't used. For an inspection policy, add wear.Ci, the cost of "
            "inspecting one unit.",
        )
    if advice and advice.is_fixed and advice.cheapest != INSPECT:
        other = words.spaced(_STRATEGIES[advice.cheapest])
        yield Notice(
            "inspection_does_not_pay",
            f"The inspections that were asked for don't pay: {other} costs about as much or less.",
        )
    if advice and evidence.at_shortest_interval(advice):
        yield Notice(
            "shortest_interval",
            "The interval is the shortest that was tried. Inspection is so cheap that continuous "
            "monitoring may pay. To price a shorter interval, set wear.interval.",
        )
