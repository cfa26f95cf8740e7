"""Doing tasks in this process or on Dask, with a progress bar on a terminal."""

import logging
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from regionpop import at
from regionpop.errors import InputError, invalid_value
from regionpop.messages import Message
from regionpop.studies.blas import one_blas_thread

Result = TypeVar("Result")
_MOST_WORKERS, _CONNECT_SECONDS = 256, 10
WATCHER: ContextVar[Callable[[float], None] | None] = ContextVar("watcher", default=None)
"""A function that is told, after each task, what part of the work is done. It may raise to stop the work.

While it is set, no progress bar is shown.
"""


def as_done(
    function: Callable[..., Result],
    tasks: Sequence[tuple[Any, ...]],
    *,
    shared: tuple[Any, ...] = (),
    workers: int | None = None,
    scheduler: str | None = None,
) -> Iterator[tuple[int, Result]]:
    """The position of each task and `function(*shared, *task)`, in any order."""
    if workers is not None and scheduler is not None:
        raise InputError(
            at.option("workers"), "", Message("a scheduler has its own workers"), Message("Give one or the other")
        )
    if workers is not None and not 1 <= workers <= _MOST_WORKERS:
        raise InputError(
            at.option("workers"), "", invalid_value(workers), Message("Use 1 to {most}", most=_MOST_WORKERS)
        )
    results: Iterator[tuple[int, Result]] = enumerate(_do(function, *shared, *task) for task in tasks)
    if scheduler is not None or (workers or 1) > 1:
        results = _on_dask(function, tasks, shared, workers, scheduler)
    if (watch := WATCHER.get()) is not None:
        return _watched(results, len(tasks), watch)
    if len(tasks) == 1 or not (sys.stderr and sys.stderr.isatty()):
        return results
    from rich.console import Console
    from rich.progress import track

    return iter(track(results, "", len(tasks), console=Console(stderr=True), transient=True))


def _do(function: Callable[..., Result], *arguments: Any) -> Result:
    with one_blas_thread():
        return function(*arguments)


def _watched(results: Iterator[Result], count: int, watch: Callable[[float], None]) -> Iterator[Result]:
    for done, result in enumerate(results, start=1):
        watch(done / count)
        yield result


def in_order(function: Callable[..., Result], tasks: Sequence[tuple[Any, ...]], **options: Any) -> list[Result]:
    """The result of each task, in the order of the tasks. The `options` are those of `as_done`."""
    results = dict(as_done(function, tasks, **options))
    return [results[position] for position in range(len(tasks))]


class _Sealed:
    """Keeps Dask from looking inside the arguments for tasks of its own."""

    def __init__(self, arguments: tuple[Any, ...]) -> None:
        self.arguments = arguments

    def itself(self) -> "_Sealed":
        return self


def _call(function: Callable[..., Result], shared: _Sealed, own: _Sealed) -> Result | InputError:
    try:
        return _do(function, *shared.arguments, *own.arguments)
    except InputError as error:  # returned, or the worker would log it as a failure of its own
        return error


@contextmanager
def _deaf_to_interrupts() -> Iterator[None]:
    """Ignore Ctrl-C for a while, so that the processes started meanwhile go on ignoring it.

    Only this process is then interrupted, and it closes them quietly.
    """
    is_main = threading.current_thread() is threading.main_thread()
    before = signal.signal(signal.SIGINT, signal.SIG_IGN) if is_main else None
    try:
        yield
    finally:
        if before is not None:
            signal.signal(signal.SIGINT, before)


def _on_dask(
    function: Callable[..., Result],
    tasks: Sequence[tuple[Any, ...]],
    shared: tuple[Any, ...],
    workers: int | None,
    scheduler: str | None,
) -> Iterator[tuple[int, Result]]:
    try:
        import distributed
    except ImportError:
        remedy = Message('Install it with: pip install "dask[distributed]"')
        raise InputError(Message("the workers and scheduler options"), "", Message("they need Dask"), remedy) from None
    dask: Any = distributed

    with ExitStack() as stack:
        if scheduler is None:
            local = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.CRITICAL}
            size = {"n_workers": min(workers or 1, len(tasks)), "threads_per_worker": 1, "memory_limit": None}
            with _deaf_to_interrupts():
                scheduler = stack.enter_context(dask.LocalCluster(**local, **size)).scheduler_address
        try:
            client = stack.enter_context(dask.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False))
        except (OSError, ValueError):
            cause = Message("no Dask scheduler answers at {scheduler!r}", scheduler=scheduler)
            raise InputError(
                at.option("scheduler"), "", cause, Message("Give its address, like tcp://HOST:8786")
            ) from None
        try:
            client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
        except TimeoutError:
            cause = Message("the Dask cluster at {scheduler!r} has no workers", scheduler=scheduler)
            raise InputError(
                at.option("scheduler"), "", cause, Message("Start some workers there, or use `--workers` instead")
            ) from None
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            # A task, not scattered data, so that it is made again if its worker dies.
            common = client.submit(_Sealed.itself, _Sealed(shared), pure=False)
            pending = {client.submit(_call, function, common, _Sealed(t), pure=False): i for i, t in enumerate(tasks)}
        for future in dask.as_completed(list(pending), loop=client.loop):
            position, result = pending.pop(future), future.result()
            future.release()
            if isinstance(result, InputError):
                raise result
            yield position, result
