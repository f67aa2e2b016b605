"""Tell the user why nothing seems to happen, when a compiler takes long."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Timer

PATIENCE_SECONDS = 8.0  # the catalogue's models compile in less, on a busy machine too
_MESSAGE = "Compiling the model. A long formula can take minutes; later runs of it start at once."


@contextmanager
def compiling() -> Iterator[None]:
    """Logs a warning, which Python prints on standard error unless logging is set up otherwise."""
    timer = Timer(PATIENCE_SECONDS, logging.getLogger("sweep").warning, [_MESSAGE])
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()
