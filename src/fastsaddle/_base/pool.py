"""Reuse of native memory within one set-up or solve."""

from collections.abc import Iterator
from contextlib import contextmanager

from .. import _core


@contextmanager
def memory_pool() -> Iterator[None]:
    """Keep freed native memory for the next allocation, and return it to the system at the end."""
    _core.open_pool()
    try:
        yield
    finally:
        _core.close_pool()
