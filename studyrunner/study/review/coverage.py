"""The assets that have left service, or that the new export leaves out."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from studyrunner import words
from studyrunner.data.lives.grouping import name_key
from studyrunner.data.logs import JoinedLog
from studyrunner.errors import Notice
from studyrunner.study.review.comparison import Pair
from studyrunner.study.review.service import Period

_IMPLAUSIBLE = 0.01  # a probability, over all assets


def silent_assets(pairs: Sequence[Pair], log: JoinedLog) -> list[str]:
    """The assets whose parts can hardly all have lasted since the asset's last record.

    If most assets are silent, the lives have changed instead.
    """
    hazards: dict[str, float] = {}
    for pair in pairs:
        if not (advice := pair.then and pair.then.advice):
            continue
        life, period = advice.life_model.life, pair.period
        service, quiet = period.service(pair.now.group), _shortened(period, period.new.assets, log)
        running = ~(service.failed | service.planned)
        asset, age = service.asset[running], service.age[running]
        silence = (period.ends - quiet.ends)[asset] / period.new.per_unit
        ends = np.array([np.maximum(age - silence, 0.0), age])
        with np.errstate(all="ignore"):
            since = np.diff(life.cumulative_hazard(ends), axis=0)[0] if len(age) else age
        for place, hazard in zip(asset.tolist(), since.tolist(), strict=True):
            name = period.new.assets[place]
            hazards[name] = hazards.get(name, 0.0) + (hazard if np.isfinite(hazard) else 0.0)
    silent = {a for a, hazard in hazards.items() if np.exp(-hazard) < _IMPLAUSIBLE / len(hazards)}
    absent = {name for name in hazards if name_key(name) in log.absent}
    return sorted(absent | silent if 2 * len(silent) < len(hazards) else absent)


def up_to_silence(pair: Pair, silent: Sequence[str], log: JoinedLog) -> Pair:
    if not silent:
        return pair
    assets = (pair.period.new.assets[a] for a in pair.period.service(pair.now.group).asset)
    period = _shortened(pair.period, silent, log)
    return replace(pair, period=period, on_silent_assets=not set(silent).isdisjoint(assets))


def _shortened(period: Period, assets: Sequence[str], log: JoinedLog) -> Period:
    """The period, with these assets observed only up to their last records."""
    names, last = set(assets), log.last_records
    ends = [last.get(name_key(a), -np.inf) if a in names else np.inf for a in period.new.assets]
    latest = np.maximum(ends, period.starts)
    np.maximum.at(latest, period.new.asset, period.new.when)  # installations are in no export
    return replace(period, ends=np.minimum(period.ends, latest))


def silence_warning(assets: Sequence[str]) -> Notice:
    return Notice(
        "silent_assets",
        f"There has long been no record of {words.listed(assets, most=4)}, so the time since each "
        "one's last record is not reviewed. The updated advice still counts that time, and is "
        "tentative. If they are in use, export their orders too. If they were retired, set "
        "data.end=last_record.",
    )
