"""Commands for people to paste."""

import re
import shlex
import sys
from collections.abc import Iterable


def command_line(words: Iterable[str]) -> str:
    """Double quotes mean the same to every shell, cmd.exe included, if nothing in them expands."""
    return " ".join(map(_spelled, words))


def _spelled(word: str) -> str:
    if shlex.quote(word) == word:
        return word
    if sys.platform == "win32":  # backslashes count only before a quote, the closing one too
        escaped = re.sub(r'(\\*)("|\Z)', lambda m: 2 * m[1] + '\\"' * bool(m[2]), word)
        return f'"{escaped}"'
    return shlex.quote(word) if re.search(r'["$`!]|\\(?!\w)', word) else f'"{word}"'
