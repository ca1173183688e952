"""What the commands print, and their exit statuses."""

import logging
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from ._paths import shown

SUCCESS, FAILURE, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


def say(text: str, stream: TextIO | None) -> None:
    """Print a line. A reader that has left, or that knows only ASCII, is no reason to stop."""
    if stream is not None:
        with suppress(OSError):
            os.write(stream.fileno(), f"{shown(text)}\n".encode(stream.encoding, "replace"))


def warn(message: str) -> None:
    say(f"warning: {message}", sys.stderr)


def fail(message: str, status: int) -> int:
    say(f"error: {message}", sys.stderr)
    return status


@contextmanager
def brief_warnings() -> Iterator[None]:
    """Print each warning once, as one line. matplotlib logs a missing font for every label."""
    said: set[str] = set()

    def warn_once(message: object, *_: object, **__: object) -> None:
        if str(message) not in said:
            said.add(str(message))
            warn(" ".join(str(message).split()))

    class Relay(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            warn_once(record.getMessage())

    relay, matplotlib_log = Relay(logging.WARNING), logging.getLogger("matplotlib")
    # Embedding matplotlib's own fonts in a PDF draws complaints about their timestamps.
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.simplefilter("ignore", DeprecationWarning)
        warnings.showwarning = warn_once
        matplotlib_log.addHandler(relay)
        try:
            yield
        finally:
            matplotlib_log.removeHandler(relay)
