"""Converting OmegaConf containers from a user's Hydra app to dicts and lists."""

import re
import sys
from typing import Any

from studyrunner.config.interpolate.references import OPERATORS, escaped
from studyrunner.errors import ConfigError

_KEY = re.compile(r"\$\{\s*([^\s:{}$][^:{}$]*?)\s*\}")


def as_values(value: Any) -> Any:
    """`value` as plain dicts and lists, with every interpolation resolved as in the user's app."""
    if type(value) is dict:
        return {key: as_values(item) for key, item in value.items()}
    if type(value) in (list, tuple) and any(map(_is_container, value)):
        return [as_values(item) for item in value]
    return _converted(value, None) if _is_container(value) else value


def as_study(value: Any) -> Any:
    """`value` as plain dicts and lists, keeping the references between the study's keys.

    These references then follow overrides and sweeps.
    """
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
                kept = None if study is None else _study_reference(raw[key], container, study)
                raw[key] = _resolved(container[key]) if kept is None else kept
            elif isinstance(raw[key], dict | list):
                raw[key] = _converted(container[key], study)
    except OmegaConfBaseException as error:
        cause = str(error).splitlines()[0]
        raise ConfigError(f"{error.full_key} has no value: {cause}. Correct it.") from None
    return raw


def _resolved(value: Any) -> Any:
    """An interpolation's value. Text has been resolved, so a `${` in it is no reference."""
    return escaped(value) if isinstance(value, str) else as_values(value)


def _study_reference(text: str, holder: Any, study: Any) -> str | None:
    """An interpolation rewritten relative to the study, or None if the app must resolve it.

    References to keys outside the study are replaced by their values.
    """
    from omegaconf import OmegaConf

    resolvers = set(re.findall(r"\$\{\s*([\w.\-]+)\s*:", text))
    if not resolvers <= set(OPERATORS) or "\\${" in text:
        return None
    top, here = (_steps(node._get_full_key(None)) for node in (study, holder))

    def absolute(key: str) -> list[str]:
        up = len(key) - len(key.lstrip("."))
        return [*(here[: len(here) + 1 - up] if up else ()), *_steps(key)]

    def rewritten(found: re.Match[str]) -> str:
        path = absolute(found[1])
        if path[: len(top)] != top:
            return str(OmegaConf.select(study._get_root(), ".".join(path), default=found[0]))
        # Within a component, a key with no leading dots would refer to the component.
        in_component = here[len(top) :][:1] == ["components"]
        dots = "." * (len(here) - len(top) + 1) if in_component else ""
        return f"${{{dots}{'.'.join(path[len(top) :])}}}"

    whole = _KEY.fullmatch(text)
    return None if whole and absolute(whole[1])[: len(top)] != top else _KEY.sub(rewritten, text)


def _steps(key: str) -> list[str]:
    return re.findall(r"[^.\[\]]+", key)
