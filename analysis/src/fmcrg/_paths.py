"""Paths as people type them, and as messages show them."""

import os
from pathlib import Path


def at_home(path: str | os.PathLike[str]) -> Path:
    """With a leading `~` expanded, unless only a folder of that very name has the file."""
    typed, expanded = Path(path), Path(os.path.expanduser(path))  # noqa: PTH111  It never raises.
    return typed if typed.exists() and not expanded.exists() else expanded


def shown(text: object) -> str:
    """With control characters spelt out, so that they cannot steer a terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(text))
