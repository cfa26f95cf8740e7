"""Print the parameters of `regionpop/methods/model_life_table.py`. `REGIONPOP_REFERENCE` must be set.

They are fitted to the Japanese Mortality Database for 1950-2019, without the earthquake years 1995 and 2011.
"""

import os
from pathlib import Path

import numpy as np
from accuracy import deaths

import regionpop

if __name__ == "__main__":
    table = regionpop.life_table(deaths(Path(os.environ["REGIONPOP_REFERENCE"])), abridged=True)["life_table"]
    table = table.query("1950 <= year <= 2019 and year not in (1995, 2011) and age <= 100")
    for sex, rows in table.groupby("sex", sort=False):
        log_rates = np.log(rows.pivot(index="year", columns="age", values="mx"))
        latest = log_rates.loc[2015:].mean()
        level = (log_rates - latest)[[70, 75, 80]].mean(axis=1)
        slope = level @ (log_rates - latest) / (level @ level)
        print(sex, "a", latest.round(2).tolist(), "b", slope.round(2).tolist(), sep="\n")
