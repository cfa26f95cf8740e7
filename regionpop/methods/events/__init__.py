"""Rates from the births, deaths and moves abroad that an office counted. docs/counts.md has the method."""
