"""Simulations as whole processes, against single runs and against a bare NumPy loop."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from measure import process, report, seconds
from municipal import measured, municipalities

import regionpop


@np.errstate()
def bare(draws: int, batch: int = 50, periods: int = 9, ages: int = 18, regions: int = 47) -> None:
    """Random survival, births and migration under Rogers, keeping only the quantiles of regions' totals."""
    np.setbufsize(256)  # as a simulation does
    rng = np.random.default_rng(0)
    hazard, fertility = rng.uniform(0, 0.1, (2, ages, 1, regions)), rng.uniform(0, 0.1, (ages, regions))
    moves = rng.dirichlet(np.ones(regions), (2, ages, regions))
    totals = np.empty((periods, draws, regions))
    for first in range(0, draws, batch):
        people = np.full((2, ages, batch, regions), 1e5)
        for period in range(periods):
            births, deaths, abroad = 1 + 0.05 * rng.standard_normal((3, batch, 1))
            start = np.roll(people, 1, axis=1)
            start[:, -1] += people[:, -1]
            start[:, 0] = np.einsum("adr,ar->dr", people[1], fertility) * births
            end = (start * np.exp(np.multiply(hazard, -deaths, dtype=np.float32))) @ moves + 100 * abroad
            people = end * (1 + 0.01 * rng.standard_normal((batch, regions)))
            people *= end.sum(axis=-1, keepdims=True) / people.sum(axis=-1, keepdims=True)
            totals[period, first : first + batch] = people.sum(axis=(0, 1))
    np.quantile(totals, [0.1, 0.5, 0.9], axis=1)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        command = partial(process, "-m", "regionpop")
        simulate = partial(command, "simulate", "--out", name, "--no-report", "--draws")
        single = partial(command, "run", "--out", name, "--no-report")
        run, one, half, whole = seconds(single, *(partial(simulate, n) for n in (1, 5000, 10_000)), repeats=3)
        report("10,000 draws / run --no-report", (whole, run), 12)
        report("10,000 draws / 5,000, both less one draw", (whole - one, half - one), 2.2)
        print(f"10,000 draws: {simulate(10_000):,.0f} MiB (target 2,048)")

        tasks = [partial(regionpop.simulate, draws=10_000, indicators=names) for names in ([], None)]
        loop, totals, everything = seconds(partial(bare, 10_000), *tasks, repeats=3)
        report("population alone / bare loop", (totals, loop), 3)
        report("all indicators / bare loop", (everything, loop), 3)

        taken, peak = measured(Path(name), "simulate", municipalities(Path(name)), "--draws", 1000)
        print(f"1,000 municipal draws: {taken / run:.0f} single runs, {peak:,.0f} MiB (target 4,096)")
