"""Timing for the benchmarks. Every figure that counts is a ratio within one run."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from statistics import median


def seconds(*tasks: Callable[[], object], repeats: int = 7) -> list[float]:
    """The median time of each task. They take turns, after a warm-up, so that a busy moment hits them alike."""
    times: list[list[float]] = [[] for _ in tasks]
    for _ in range(repeats + 1):
        for task, taken in zip(tasks, times, strict=True):
            start = time.perf_counter()
            task()
            taken.append(time.perf_counter() - start)
    return [median(taken[1:]) for taken in times]


def process(*arguments: object) -> float:
    """Run Python with these arguments; gives its peak memory in MiB, or NaN on Windows."""
    child = subprocess.Popen(
        [sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    peak = float("nan")
    if sys.platform == "win32":
        child.wait()
    else:
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        peak = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    if child.returncode:
        raise subprocess.CalledProcessError(child.returncode, child.args)
    return peak


def report(what: str, times: Sequence[float], target: float) -> None:
    measured, baseline = times
    verdict = "met" if measured / baseline <= target else "MISSED"
    print(f"{what}: {measured:.3f} s / {baseline:.3f} s = {measured / baseline:.2f} (target {target:g}: {verdict})")
