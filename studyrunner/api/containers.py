"""OmegaConf's containers, from a user's own Hydra app, as dicts and lists."""

import re
import sys
from typing import Any

from studyrunner.config.references import OPERATORS
from studyrunner.errors import ConfigError

_KEY = re.compile(r"\$\{\s*([^\s.:{}$][^:{}$]*?)\s*\}")


def as_values(value: Any) -> Any:
    """With every interpolation resolved by the app, as it would be if the app read it."""
    if type(value) is dict:
        return {key: as_values(item) for key, item in value.items()}
    if type(value) in (list, tuple) and any(map(_is_container, value)):
        return [as_values(item) for item in value]
    return _converted(value, None) if _is_container(value) else value


def as_study(value: Any) -> Any:
    """References among the study's own keys are kept, so that they follow overrides and sweeps."""
    return _converted(value, value) if _is_container(value) else as_values(value)


def _is_container(value: Any) -> bool:
    omegaconf = sys.modules.get("omegaconf")
    return bool(omegaconf and omegaconf.OmegaConf.is_config(value))


def _converted(container: Any, study: Any) -> Any:
    from omegaconf import DictConfig, OmegaConf
    from omegaconf.errors import OmegaConfBaseException

    raw: Any = OmegaConf.to_container(container, resolve=False, enum_to_str=True)
    try:
        for key in list(raw) if isinstance(container, DictConfig) else range(len(raw)):
            if raw[key] == "???":
                continue
            if OmegaConf.is_interpolation(container, key):
                own = _own(raw[key], study)
                raw[key] = as_values(container[key]) if own is None else own
            elif isinstance(raw[key], dict | list):
                raw[key] = _converted(container[key], study)
    except OmegaConfBaseException as error:
        cause = str(error).splitlines()[0]
        raise ConfigError(f"{error.full_key} has no value: {cause}. Correct it.") from None
    return raw


def _own(text: str, study: Any) -> str | None:
    """As a study's reference, with the app's other keys filled in; None if it can't be one."""
    from omegaconf import OmegaConf

    resolvers = set(re.findall(r"\$\{\s*([\w.\-]+)\s*:", text))
    if study is None or not resolvers <= set(OPERATORS) or "${.." in text or "\\${" in text:
        return None
    prefix = f"{study._get_full_key(None)}.".lstrip(".")
    outside = [key for key in _KEY.findall(text) if not key.startswith(prefix)]
    if outside and _KEY.fullmatch(text):
        return None

    def changed(found: re.Match[str]) -> str:
        if found[1] in outside:
            return str(OmegaConf.select(study._get_root(), found[1], default=found[0]))
        return f"${{{found[1].removeprefix(prefix)}}}"

    return _KEY.sub(changed, text)
