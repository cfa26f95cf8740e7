"""Damage good inputs at random; each reading must give a result or an `InputError`.

python tools/fuzz.py [ROUNDS] [SEED]
"""

import random
import sys
import tempfile
import traceback
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests" / "support"))

import estat
from world import World, assert_sound, write_scenario

import regionpop

SCRAPS = [
    "",
    ",",
    '"',
    "\n",
    "-",
    "X",
    "***",
    "…",
    "0",
    "-1",
    "1e400",
    "nan",
    "9" * 30,
    "総数",
    "男",
    "不詳",
    "２０２０",
    "\0",
    "[",
    "=",
    "/",
    "85+",
    "1.5",
    "true",
]
HMD = (
    "Japan, Death Rates (period 1x1) Last modified\n\nYear Age Female Male Total\n2020 0 0.1 0.1 0.1\n2020 1+ . 0.2 0.2"
)


def damaged(content, rng):
    for _ in range(rng.choice([1, 1, 2, 5])):
        mark = rng.choice([b"\n", b",", b",", b" "])
        parts = content.split(mark)
        at = min(int(rng.expovariate(0.05)), len(parts) - 1) if rng.random() < 0.5 else rng.randrange(len(parts))
        scrap = rng.choice(SCRAPS).encode(rng.choice(["utf-8", "cp932"]))
        change = rng.choice([[], [scrap], [scrap], [parts[at]] * 2, [rng.choice(parts)], [parts[at] + scrap]])
        content = mark.join([*parts[:at], *change, *(parts[at + 1 :] if rng.random() < 0.95 else [])])
    return content


def fuzz(folder, rounds, seed):
    """Returns how many readings gave a result and how many an error. Anything else is raised."""
    rng, world = random.Random(seed), World(regions=2, open_age=45, censuses=2)
    scenario = world.scenario(
        control={"file": world.control}, births={"rates": world.fertility}, what_if={"tfr": [{"path": 2}]}
    )
    moves = {"migration": {"moves": world.moves}, "survival": {"death_rates": world.death_rates}}
    scenarios = []
    for name, keys in (("a", scenario), ("b", scenario | moves)):
        (folder / name).mkdir()
        scenarios.append(write_scenario(keys, folder / name))
    flows = estat.flows("5年前の常住地別人口", "5年前の常住地", "現住地")
    downloads = [
        estat.crosstab(2020),
        estat.census_workbook(2020),
        flows,
        HMD.encode(),
        estat.long_export(2020)[:20_000],
    ]
    counts = [0, 0]
    for _ in range(rounds):
        path = rng.choice(scenarios)
        target = rng.choice([*sorted(path.parent.iterdir()), *[folder / "download"] * 4])
        good = rng.choice(downloads) if target.name == "download" else target.read_bytes()
        target.write_bytes(damaged(good, rng))
        try:
            if target.name == "download":
                regionpop.import_tables(target, level=rng.choice([None, "municipality"]))
            else:
                assert_sound(regionpop.run(path))
            counts[0] += 1
        except regionpop.InputError:
            counts[1] += 1
        target.write_bytes(good)
    return counts


if __name__ == "__main__":
    rounds, seed = (
        (int(word) for word in [*sys.argv[1:], "1000", "0"][:2]) if len(sys.argv) != 2 else (int(sys.argv[1]), 0)
    )
    totals = [0, 0, 0]
    for batch in range(rounds // 20):
        with tempfile.TemporaryDirectory() as scratch:
            try:
                totals[:2] = map(sum, zip(totals, fuzz(Path(scratch), 20, seed + batch), strict=False))
            except Exception:
                totals[2] += 1
                print(f"seed {seed + batch}:\n{traceback.format_exc()}")
    print("{} results, {} clean errors, {} crashes".format(*totals))
