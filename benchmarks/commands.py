"""Whole processes, against the time it takes just to import the scientific stack."""

import tempfile
from functools import partial

from measure import process, report, seconds

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        imports, tables, whole = seconds(
            partial(process, "-c", "import pandas, xarray, scipy.sparse"),
            partial(process, "-m", "regionpop", "run", "--out", folder, "--no-report"),
            partial(process, "-m", "regionpop", "run", "--out", folder),
        )
    report("run --no-report / imports", (tables, imports), 2.5)
    report("run / run --no-report", (whole, tables), 5)
