"""Paths as people type them, and as messages show them."""

import os
from pathlib import Path


def at_home(path: str | os.PathLike[str]) -> Path:
    """The path, with the home folder in place of a leading `~`."""
    # Unlike `Path.expanduser`, this leaves a name such as `~results.h5` as it is.
    return Path(os.path.expanduser(path))  # noqa: PTH111


def shown(text: object) -> str:
    """The text with its control characters spelt out, so that they cannot steer a terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(text))
