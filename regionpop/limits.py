"""The largest input accepted. Each limit is far above real use and is checked before the work starts."""

FILE_BYTES = 512 * 2**20
"""Size of one input file, packed or unpacked."""

REGIONS = 50_000
AGE = 130
HORIZON_YEARS = 300

RESULT_CELLS = 100_000_000
"""Years x regions x sexes x ages of one projection; the ledger takes 72 bytes for each."""

DRAWS = 1_000_000
SIMULATED_VALUES = 1_500_000_000
"""Draws x indicators x years x regions of one simulation; each takes 4 bytes until its quantiles are found."""
