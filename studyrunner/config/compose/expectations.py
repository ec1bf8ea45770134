"""Decide whether a study's `expect` checks still apply after the study has been changed."""

from studyrunner.config.catalog import Catalog
from studyrunner.config.compose.tree import GROUPS, Tree, overlap, pruned

# Config keys that affect only the result keys with these prefixes.
_SIDE_KEYS = {
    "output": (),
    "expect": (),
    "name": ("name",),
    "seed": ("uncertainty",),
    "uncertainty": ("uncertainty", "fit.bounds"),
    "current_interval": ("current", "recommendation.saving_vs_current"),
    "monitoring": ("strategies",),
    "period": ("strategies", "period", "recommendation.replacements", "recommendation.failures"),
    "units": ("components", "total", "plan"),
    "plan": ("plan",),
    "ages": ("components", "total", "plan"),
    "currency": ("currency",),
}


def with_checks_settled(before: Tree, after: Tree, given: Tree, catalog: Catalog) -> Tree:
    """`after`, with its checks skipped if the changes from `before` could alter their results.

    Checks are valid only for the study that they were written for.
    """
    checks = after.get("expect")
    if not (checks and isinstance(checks, list | dict)) or overlap("expect", given):
        return after
    keys = [str(c.get("key") if isinstance(c, dict) else c) for c in checks]
    ignored = [
        key for key, words in _SIDE_KEYS.items() if not any(k.startswith(words) for k in keys)
    ]

    def essence(tree: Tree) -> Tree:
        named = {g: {"name": catalog.defaults[g]} | (tree.get(g) or {}) for g in GROUPS}
        return {key: value for key, value in pruned(tree | named).items() if key not in ignored}

    return after if essence(before) == essence(after) else after | {"expect": "skipped"}
