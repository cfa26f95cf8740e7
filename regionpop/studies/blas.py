"""Keeping NumPy's linear algebra to one thread while a study runs.

A study's matrix products are small and many. Further threads finish them no sooner, and spin between them, which
nearly doubles the CPU time.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import numpy  # noqa: F401  # The controller finds only the libraries that are loaded already.
from threadpoolctl import ThreadpoolController

_LIMITING = threading.Lock()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Limit linear algebra to one thread, and afterwards restore the setting that the process had before.

    That setting is one for the whole process, where the tabs of the app or the tasks of a worker may overlap. Only the
    first of them changes it, since a later one would take the limit for the setting to put back.
    """
    if not _LIMITING.acquire(blocking=False):
        yield
        return
    try:
        with _controller().limit(limits=1, user_api="blas"):
            yield
    finally:
        _LIMITING.release()


@cache
def _controller() -> ThreadpoolController:
    """The controller of the loaded libraries. It is kept, since finding them takes as long as a small task."""
    return ThreadpoolController()
