"""OmegaConf's containers, from a user's own Hydra app, as dicts and lists."""

import re
import sys
from typing import Any

from studyrunner.config.interpolate.references import OPERATORS
from studyrunner.errors import ConfigError

_KEY = re.compile(r"\$\{\s*([^\s:{}$][^:{}$]*?)\s*\}")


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
                own = None if study is None else _own(raw[key], container, study)
                raw[key] = as_values(container[key]) if own is None else own
            elif isinstance(raw[key], dict | list):
                raw[key] = _converted(container[key], study)
    except OmegaConfBaseException as error:
        cause = str(error).splitlines()[0]
        raise ConfigError(f"{error.full_key} has no value: {cause}. Correct it.") from None
    return raw


def _own(text: str, holder: Any, study: Any) -> str | None:
    """As a study's reference, with the app's other keys filled in; None if it can't be one."""
    from omegaconf import OmegaConf

    resolvers = set(re.findall(r"\$\{\s*([\w.\-]+)\s*:", text))
    if not resolvers <= set(OPERATORS) or "\\${" in text:
        return None
    top, here = (_steps(node._get_full_key(None)) for node in (study, holder))

    def absolute(key: str) -> list[str]:
        up = len(key) - len(key.lstrip("."))
        return [*(here[: len(here) + 1 - up] if up else ()), *_steps(key)]

    def changed(found: re.Match[str]) -> str:
        path = absolute(found[1])
        if path[: len(top)] != top:
            return str(OmegaConf.select(study._get_root(), ".".join(path), default=found[0]))
        # Within a component, a key with no dots would be the component's own.
        dots = "." * (len(here) - len(top) + 1) * (here[len(top) :][:1] == ["components"])
        return f"${{{dots}{'.'.join(path[len(top) :])}}}"

    whole = _KEY.fullmatch(text)
    return None if whole and absolute(whole[1])[: len(top)] != top else _KEY.sub(changed, text)


def _steps(key: str) -> list[str]:
    return re.findall(r"[^.\[\]]+", key)
