"""Put small faults into a copy of the package, one at a time, and count those that the tests catch.

    python tools/mutate.py --seed 1 --count 100 --map ../reach.json
    python tools/mutate.py --count 20 regionpop/methods/auto/rates.py
    python tools/mutate.py --named

The tests are those of a user's clone: none that needs the reference data or a browser.
"""

import argparse
import math
import random
import subprocess
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from queue import SimpleQueue

from mutation.copy import Copy
from mutation.faults import Fault, mutants, named
from mutation.reach import Reach

ROOT = Path(__file__).resolve().parents[1]
ARITHMETIC = [ROOT / "regionpop" / name for name in ("engine", "migration", "methods", "assembly", "results")]
CAUGHT, TIMED_OUT, SURVIVED = "caught", "timed out", "SURVIVED"
SECONDS_TO_START, SLOWDOWN = 60, 3
"""A run of tests has timed out after this long, plus so many times what they took when they were measured."""


def options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("paths", nargs="*", type=Path, help="files or folders to mutate; by default the arithmetic")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=100, help="how many mutants to draw")
    parser.add_argument("--named", action="store_true", help="try those of tools/faults.toml; all must be caught")
    parser.add_argument("--map", type=Path, help="a file in which to keep what each test reaches, for later runs")
    parser.add_argument("--jobs", type=int, default=1, help="how many faults to try at once")
    parser.add_argument(
        "--limit", type=float, default=math.inf, help="seconds of tests for each fault; a slower test might catch more"
    )
    return parser.parse_args()


def choose(asked: argparse.Namespace) -> list[Fault]:
    paths = [path.resolve() for path in asked.paths] or ([ROOT / "regionpop"] if asked.named else ARITHMETIC)
    if wrong := [path for path in paths if not (path.exists() and path.is_relative_to(ROOT / "regionpop"))]:
        raise SystemExit(f"{wrong[0]} is not a file or folder in {ROOT / 'regionpop'}.")
    found = [file for path in paths for file in (path.rglob("*.py") if path.is_dir() else [path])]
    files = sorted({file.relative_to(ROOT).as_posix() for file in found})
    if asked.named:
        return [fault for fault in named(ROOT, ROOT / "tools" / "faults.toml") if fault.file in files]
    every = [fault for file in files for fault in mutants(ROOT, file)]
    print(f"Drawing {min(asked.count, len(every))} of {len(every)} mutants with seed {asked.seed}.", flush=True)
    return random.Random(asked.seed).sample(every, min(asked.count, len(every)))


def trial(fault: Fault, copy: Copy, reach: Reach, limit: float) -> tuple[str, str | None]:
    """The verdict, and the test that failed. There is none if the fault stops the tests from being loaded."""
    with copy.with_fault(fault):
        for tests in reach.batches(fault, limit):
            try:
                run = copy.run(tests, timeout=SECONDS_TO_START + SLOWDOWN * reach.seconds(tests))
            except subprocess.TimeoutExpired:
                return TIMED_OUT, None
            if not run.passed:
                return CAUGHT, next(iter(run.found.get("failed", ())), None)
    return SURVIVED, None


def try_all(faults: list[Fault], copies: list[Copy], reach: Reach, limit: float) -> list[tuple[str, str | None]]:
    idle: SimpleQueue[Copy] = SimpleQueue()
    for copy in copies:
        idle.put(copy)

    def in_an_idle_copy(fault: Fault) -> tuple[str, str | None]:
        copy = idle.get()
        try:
            verdict, test = trial(fault, copy, reach, limit)
        finally:
            idle.put(copy)
        print(f"{verdict:9} {fault}" + (f"\n{'':9} by {test}" if test else ""), flush=True)
        return verdict, test

    with ThreadPoolExecutor(len(copies)) as pool:
        return list(pool.map(in_an_idle_copy, faults))


def check_without_faults(tests: list[str], copy: Copy) -> None:
    """A saved map does not show that the tests which failed would have passed."""
    if not (run := copy.load_all_and_run(tests)).passed:
        raise SystemExit(f"{run.output}\nThe tests fail without any fault, so no figure can be given.")


def main() -> None:
    asked = options()
    if not (faults := choose(asked)):
        raise SystemExit("There is no fault to try.")
    with tempfile.TemporaryDirectory() as folder:
        copies = [Copy(ROOT, Path(folder).resolve() / str(job)) for job in range(max(asked.jobs, 1))]
        reach = Reach.measure(copies[0], asked.map)
        outcomes = try_all(faults, copies, reach, asked.limit)
        check_without_faults(sorted({test for _, test in outcomes if test}), copies[0])

    verdicts = [verdict for verdict, _ in outcomes]
    print()
    for line in sorted(str(fault) for fault, verdict in zip(faults, verdicts, strict=True) if verdict == SURVIVED):
        print(SURVIVED, line)
    count = Counter(verdicts)
    print(
        f"Of {len(faults)} faults, {count[CAUGHT]} were caught ({count[CAUGHT] / len(faults):.0%}), "
        f"{count[TIMED_OUT]} timed out and {count[SURVIVED]} survived."
    )
    if asked.named and count[SURVIVED]:
        raise SystemExit(1)


if __name__ == "__main__":
    main()
