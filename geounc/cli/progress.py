"""Shows what a long run is doing, on a terminal only."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_PATIENCE = 0.5  # seconds before anything is shown


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    started, width = time.monotonic(), 0

    def show(step: str) -> None:
        nonlocal width
        elapsed = time.monotonic() - started
        if elapsed > _PATIENCE and sys.stderr.isatty():
            line = f"{elapsed:.0f} s: {step}"
            print(f"\r{line:{width}}", end="", file=sys.stderr, flush=True)
            width = max(width, len(line))

    try:
        yield show
    finally:
        if width:
            print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)
