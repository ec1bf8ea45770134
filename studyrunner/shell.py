"""Shell commands, quoted so that users can paste them."""

import re
import shlex
import sys
from collections.abc import Iterable


def command_line(words: Iterable[str]) -> str:
    """The words as one shell command, quoted where needed.

    Double quotes are preferred: they mean the same to every shell, including cmd.exe, if nothing in
    them expands.
    """
    return " ".join(map(_quoted, words))


def _quoted(word: str) -> str:
    if shlex.quote(word) == word:
        return word
    if sys.platform == "win32":  # backslashes count only before a quote, the closing one too
        escaped = re.sub(r'(\\*)("|\Z)', lambda m: 2 * m[1] + ('\\"' if m[2] else ""), word)
        return f'"{escaped}"'
    return shlex.quote(word) if re.search(r'["$`!]|\\(?!\w)', word) else f'"{word}"'
