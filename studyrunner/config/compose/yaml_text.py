"""Read and write study files as YAML. Reading one runs no code and has bounded cost."""

import re
from typing import Any

import yaml

from studyrunner.config.compose.spelling import spelled
from studyrunner.config.interpolate.references import escaped
from studyrunner.data.tables import marked_encoding
from studyrunner.errors import ConfigError

MOST_BYTES = 1_000_000
MOST_VALUES = 200_000  # with every alias expanded
_MOST_DEPTH = 30
# Never reword this: it tells a config.yaml with escapes from one that was written before them.
_HAS_ESCAPES = "# A backslash before ${ makes it plain text.\n"

# YAML 1.2's scalars. PyYAML's own make `no` false, `1:30` 90, `010` 8 and `1e3` text.
_SCALARS = {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?(?:0|[1-9][0-9]{0,30})",
    "float": r"[-+]?(?:(?:\.[0-9]+|[0-9]+\.[0-9]*)(?:[eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+)",
    "merge": r"<<",
}


class _Valueless(yaml.MarkedYAMLError):
    """A key without a value: YAML reads {cost: 0,7} as cost 0 and a key 7, {cost:1} as one key."""


class _Loader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    yaml_implicit_resolvers: dict[Any, Any] = {}  # noqa: RUF012 (PyYAML's interface)

    def construct_mapping(self, node: Any, deep: bool = False) -> dict[str, Any]:
        seen = set()
        for key, value in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise yaml.MarkedYAMLError(None, None, "a key must be plain text", key.start_mark)
            if (
                node.flow_style
                and isinstance(value, yaml.ScalarNode)
                and not (value.value or value.style)
            ):
                raise _Valueless(None, None, f"'{key.value}' has no value", key.start_mark)
            if key.value in seen:
                problem = f"the key '{key.value}' is given twice; keep one"
                raise yaml.MarkedYAMLError(None, None, problem, key.start_mark)
            seen.add(key.value)
        self.flatten_mapping(node)
        return {key.value: self.construct_object(value, deep) for key, value in node.value}


class _SpellingLoader(_Loader):
    def construct_spelled(self, node: Any) -> Any:
        return spelled(node.value, _Loader.yaml_constructors[node.tag](self, node))


for _kind in ("bool", "int", "float"):
    _SpellingLoader.add_constructor(f"tag:yaml.org,2002:{_kind}", _SpellingLoader.construct_spelled)


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True


for _kind, _pattern in _SCALARS.items():
    for _side in (_Loader, _Dumper):
        _side.add_implicit_resolver(
            f"tag:yaml.org,2002:{_kind}", re.compile(f"(?:{_pattern})$"), None
        )


def parse_yaml(content: bytes, name: str, *, keep_spelling: bool = False) -> Any:
    """The file's values. With `keep_spelling`, they must go through `as_meant` before use."""
    if len(content) > MOST_BYTES:
        raise ConfigError(
            f"{name} is larger than a study file may be ({MOST_BYTES:,} bytes). Keep tables in a "
            "data file, and write long sweeps with range()."
        )
    text = decoded(content)
    try:
        _check_events(text, name)
        return yaml.load(text, _SpellingLoader if keep_spelling else _Loader)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        line = text.splitlines()[mark.line : mark.line + 1] if mark else []
        remedy = "Check the indentation, and put text that holds : # [ or { in quotes."
        if isinstance(error, _Valueless):
            remedy = (
                "Put a space after each colon. Inside { } a comma ends a value, so write numbers "
                "like 1200.5, and put range(...) or other text with commas in quotes."
            )
        elif line and "\t" in line[0]:
            remedy = "Indent with spaces, not tabs."
        elif line and re.search(r'".*\\', line[0]):
            remedy = "Put a path with backslashes in single quotes."
        where = f", line {mark.line + 1}" if mark else ""
        raise ConfigError(f"{name}{where} isn't valid YAML: {error.problem}. {remedy}") from None
    except yaml.YAMLError:
        raise ConfigError(f"{name} isn't a text file. Save it as UTF-8 YAML.") from None


def parse_archived(content: bytes, name: str) -> Any:
    """The values of an output folder's config.yaml, as they were meant when it was written.

    Its names are in quotes, so a number in it was a number. Before there were escapes, a backslash
    in front of a reference was an ordinary one.
    """
    values = parse_yaml(content, name)
    is_earlier = b"${" in content and _HAS_ESCAPES.strip().encode() not in content
    return escaped(values, only_backslashes=True) if is_earlier else values


def decoded(content: bytes) -> str:
    unmarked = "utf-8"
    if b"\0" in content[:2]:
        unmarked = "utf-16-le" if content[0] else "utf-16-be"
    try:
        text = content.decode(marked_encoding(content) or unmarked)
    except UnicodeDecodeError:
        # A wrong code page can garble a name, or miss a file or column, but can't change a number.
        text = content.decode("cp1252", errors="replace")
    # Text pasted from a page or a mail has no-break spaces where YAML needs plain ones.
    text = re.sub(r"(?m)^[ \xa0]+|(?<=:)\xa0", lambda spaces: " " * len(spaces[0]), text)
    return text.lstrip("\ufeff").rstrip("\x1a\0")


def _check_events(text: str, name: str) -> None:
    """Refuse tags, deep nesting and alias bombs before anything is built."""
    sizes: dict[str | None, int] = {}
    opened: list[tuple[str | None, int]] = []
    total = 0
    for event in yaml.parse(text, _Loader):
        if getattr(event, "tag", None) and event.start_mark:
            raise ConfigError(
                f"{name}, line {event.start_mark.line + 1} has a YAML tag (!). A study file is "
                "data and can't run code: remove the tag, or put the text in quotes."
            )
        if isinstance(event, yaml.AliasEvent):
            total += sizes.get(event.anchor, 0)
        elif isinstance(event, yaml.ScalarEvent):
            sizes[event.anchor] = 1 + len(event.value) // 50
            total += sizes[event.anchor]
        elif isinstance(event, yaml.CollectionStartEvent):
            sizes[event.anchor] = MOST_VALUES + 1  # an alias inside its own anchor never ends
            opened.append((event.anchor, total))
            total += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = opened.pop()
            sizes[anchor] = total - before
        if total > MOST_VALUES or len(opened) > _MOST_DEPTH:
            raise ConfigError(
                f"{name} is too large: with its aliases expanded it passes the limit of "
                f"{MOST_VALUES:,} values or {_MOST_DEPTH} levels. Write it out more simply."
            )


def _refuse_object(dumper: Any, value: Any) -> Any:
    raise ConfigError(
        f"A {type(value).__name__} object can't be written in a study file. Give plain values, and "
        "name a strategy by its option or its _target_."
    )


_Dumper.add_multi_representer(object, _refuse_object)


def dump_yaml(tree: Any, *, escape: bool = True) -> str:
    """A study file's text. Without `escape`, any `${` is written as it is."""
    flat = isinstance(tree, dict) and not any(isinstance(v, dict | list) for v in tree.values())
    style = False if flat else None
    text = yaml.dump(
        escaped(tree) if escape else tree,
        Dumper=_Dumper,
        sort_keys=False,
        allow_unicode=True,
        default_flow_style=style,
        width=99,
    )
    return _HAS_ESCAPES + text if escape and "${" in text and "\\" in text else text


def inline_yaml(value: Any) -> str:
    """A value as YAML on one line."""
    listed = yaml.dump(
        [escaped(value)],
        Dumper=_Dumper,
        allow_unicode=True,
        default_flow_style=True,
        sort_keys=False,
        width=MOST_BYTES,
    )
    return listed.strip()[1:-1]
